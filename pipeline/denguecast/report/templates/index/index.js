// Sorting and finding. Without scripts the table stays in order of priority.
const rows = [...document.querySelectorAll("#sites tr[data-names]")];
const headings = [...document.querySelectorAll("#sites thead th")];
const alphabet = new Intl.Collator(undefined, { numeric: true });

function sortBy(heading) {
  const column = headings.indexOf(heading);
  const reversed = { ascending: "descending", descending: "ascending" };
  const order = reversed[heading.getAttribute("aria-sort")] || heading.dataset.first;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", order);
  const sign = order === "ascending" ? 1 : -1;
  const compare = (first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[column].dataset.key);
    if (a === "" || b === "") return (a === "") - (b === "");
    return sign * (column === 0 ? alphabet.compare(a, b) : a - b);
  };
  // The total, the groups and the sites each keep to their own part of the table.
  for (const row of [...rows].sort(compare)) row.parentNode.append(row);
  shorten();
}

// Each part of a long table shows its first rows until asked, so that the next part is in reach.
function shorten() {
  for (const more of document.querySelectorAll("#sites .more")) {
    const found = [...more.previousElementSibling.rows].filter((row) => !row.hidden);
    const shown = Number(more.dataset.shown);
    found.forEach((row, position) => row.classList.toggle("later", position >= shown));
    more.hidden = found.length <= shown;
    const button = more.querySelector("button");
    button.textContent = button.dataset.words.replace("{count}", found.length);
    button.onclick = () => {
      more.dataset.shown = Infinity;
      shorten();
      found[shown].querySelector("a").focus();
    };
  }
}
shorten();

for (const heading of headings.filter((each) => each.dataset.first)) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}

const finder = document.querySelector("#finder");
if (finder) {
  finder.hidden = false;
  finder.addEventListener("input", (event) => {
    const wanted = event.target.value.trim().toLowerCase();
    const all = [...document.querySelectorAll("[data-names]")]; // with those that have no forecast
    all.forEach((each) => (each.hidden = !each.dataset.names.toLowerCase().includes(wanted)));
    shorten();
    const shown = all.filter((each) => !each.hidden).length;
    const status = finder.querySelector("[role=status]");
    const words = status.dataset.words.replace("{shown}", shown).replace("{total}", all.length);
    status.textContent = wanted ? words : "";
  });
}
