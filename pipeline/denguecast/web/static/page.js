// Every screen works without this. It spares clicks, and redraws without losing the reader's place.
const status = document.getElementById("status");
const find = (selector) => document.querySelector(selector);
let wait;
let isSending = false;
// The answers given since the last were sent. The server's reply does not know of them yet.
const unsent = new Map();

// Put the server's answer in place of <main>, keeping the focus and what is open or scrolled.
async function redraw(body) {
  let fresh;
  try {
    const reply = await fetch(location.href, body && { method: "POST", body });
    fresh = new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("main");
  } catch {}
  status.textContent = fresh ? "" : status.dataset.gone;
  if (!fresh) return;
  const focused = document.activeElement.id;
  const scrolled = [...document.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  const open = find("#details")?.open;
  find("main").replaceWith(fresh);
  if (open) find("#details")?.setAttribute("open", "");
  document.querySelectorAll(".scroll").forEach((box, n) => (box.scrollLeft = scrolled[n] ?? 0));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  prepare();
}

async function sendCorrections() {
  if (isSending) return;
  isSending = true;
  unsent.clear();
  status.textContent = status.dataset.busy;
  await redraw(new FormData(find("#corrections")));
  isSending = false;
  const form = find("#corrections");
  for (const [name, value] of unsent) if (form?.elements[name]) form.elements[name].value = value;
  if (form && unsent.size) sendCorrections();
}

function prepare() {
  document.querySelectorAll(".without-script").forEach((button) => (button.hidden = true));
  const all = find("#all-sites");
  if (all) {
    all.parentElement.hidden = false;
    all.checked = !find(".sites input:not(:checked)");
  }
  if (find("[data-running]")) wait = setTimeout(redraw, 1500);
}

function fits(input) {
  const files = [...input.form.querySelectorAll("[type=file]")].flatMap((each) => [...each.files]);
  const fit = files.reduce((sum, file) => sum + file.size, 0) < status.dataset.largest - 1e5;
  status.textContent = fit ? "" : status.dataset.tooLarge;
  if (!fit) input.value = "";
  return fit;
}

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    const isTaken = fits(target) && target.files.length;
    const names = [...target.files].map((file) => file.name).join(", ");
    target.parentElement.querySelector(".chosen-files").textContent = names;
    if (isTaken && target.form.id === "drop") target.form.requestSubmit();
  } else if (target.id === "all-sites") {
    document.querySelectorAll(".sites input").forEach((box) => (box.checked = target.checked));
  } else if (target.form?.id === "corrections" && !target.name.startsWith("remedy")) {
    unsent.set(target.name, target.value);
    clearTimeout(wait); // Arrow keys pass through choices that are not meant.
    wait = setTimeout(sendCorrections, 400);
  }
});
document.addEventListener("submit", () => {
  clearTimeout(wait);
  unsent.clear();
  status.textContent = status.dataset.busy;
});
// After Back, a browser may show the page as it was left.
addEventListener("pageshow", (event) => (event.persisted ? location.reload() : (status.textContent = "")));

for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    const input = find("#drop input");
    if (!input) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", kind === "dragover");
    if (kind !== "drop") return;
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

if (new URLSearchParams(location.search).has("key")) history.replaceState(null, "", location.pathname);
prepare();
