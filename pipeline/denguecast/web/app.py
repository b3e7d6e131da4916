"""The page's addresses. Each change is a form that is posted, and then shows where it leads."""

import sys
import tempfile
import threading
import traceback
from contextlib import ExitStack
from pathlib import Path
from typing import Any, get_args

import pandas as pd
from flask import Blueprint, Flask, abort, current_app, g, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue as Reply
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.exceptions import HTTPException

from denguecast.core import shipped
from denguecast.core.errors import InputError
from denguecast.core.files import SITUATION_REPORT, write_atomically
from denguecast.core.notes import Language, phrase, text_of
from denguecast.core.terminal import say
from denguecast.report.headlines import Headlines
from denguecast.report.pages import render
from denguecast.report.site_summary import rows_by_priority
from denguecast.report.translation import using_language
from denguecast.web import choices, config, corrections, deliveries, downloads, forms, updates
from denguecast.web.folder import LARGEST_UPLOAD, SUFFIXES, Folder, safe_name
from denguecast.web.preview import Preview, load_preview
from denguecast.web.runs import Runs
from denguecast.workflow.inputs import InputTable
from denguecast.workflow.plan import Plan
from denguecast.workflow.status import index_entries

_TEMPLATES = Path(__file__).parent / "templates"
# A report has its scripts and pictures within it, and may reach nothing else.
_REPORT_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
    "form-action 'none'; frame-ancestors 'none'; base-uri 'none'"
)
_ONE_AT_A_TIME = threading.Lock()

pages = Blueprint("page", __name__)


def create_app(folder: Folder, runs: Runs) -> Flask:
    app = Flask(__name__)
    app.config.update(FOLDER=folder, RUNS=runs, MAX_CONTENT_LENGTH=LARGEST_UPLOAD)
    app.config.update(MAX_FORM_PARTS=30_000, MAX_FORM_MEMORY_SIZE=10**7)  # a part for each site
    app.register_blueprint(pages)
    app.register_error_handler(Exception, _problem)
    return app


@pages.before_request
def _begin() -> None:
    g.folder, g.runs, g.cleanup = (
        current_app.config["FOLDER"],
        current_app.config["RUNS"],
        ExitStack(),
    )
    if request.method == "POST":
        g.cleanup.enter_context(_ONE_AT_A_TIME)


@pages.teardown_request
def _end(_: BaseException | None) -> None:
    g.pop("cleanup", ExitStack()).close()


def page_language() -> Language:
    """Return the reports' language; until one is chosen, the browser's."""
    offered, settings = get_args(Language), current_app.config["FOLDER"].settings()
    preferred: Any = request.accept_languages.best_match(offered, "en")
    return settings.language if "language" in settings.model_fields_set else preferred


def _page(name: str, language: Language | None = None, /, **context: Any) -> str:
    common = {"url": _url, "here": request.full_path, "problem": "", "table": None}
    common |= {"waiting": updates.waiting(current_app.config["FOLDER"]), "as_shown": forms.as_shown}
    common |= {"largest": LARGEST_UPLOAD, "suffixes": ",".join(SUFFIXES)}
    with using_language(language or page_language()):
        return render(_TEMPLATES / f"{name}.html", common | context)


def _url(view: str, **values: Any) -> str:
    return url_for(view if view == "static" else f"page.{view}", **values)


def _redirect(view: str, **values: Any) -> Reply:
    return redirect(_url(view, **values), 303)


def _problem(error: Exception) -> Reply:
    status, cause = 400, text_of(error)
    if isinstance(error, HTTPException):
        status, cause = error.code or 400, phrase("That is not here, or no longer.")
    elif isinstance(error, OSError):
        cause = phrase("A file could not be used: {cause}.", cause=error.strerror)
    elif not isinstance(error, InputError):  # Its message might quote a cell, so it is not logged.
        say("".join([*traceback.format_tb(error.__traceback__), type(error).__name__]), sys.stderr)
        status, cause = (
            500,
            phrase("That failed because of a fault in denguecast. Nothing is lost."),
        )
    try:
        return _page("problem", problem=cause), status
    except InputError:  # config.yaml itself is at fault
        return _page("problem", "en", problem=cause), status


def _table() -> InputTable:
    table: InputTable = g.folder.tables().get(request.args.get("name")) or abort(404)
    return table


def _requested_preview() -> Preview:
    return load_preview(_table(), request.args.get("file", type=int))


def _check(file: Path) -> Reply:
    """Go to the Check page of a delivery."""
    table = g.folder.table_of(file)
    return _redirect("table", name=table.name, file=table.files.index(file.resolve()) or None)


def _has_reports() -> bool:
    """Return whether a run has been made of the user's own tables."""
    return any(not site.simulated for site in Plan.at(g.folder.results.plan).sites)


def _save_upload(upload: FileStorage, where: Path) -> Path:
    path = where / safe_name(upload.filename or "")
    g.folder.inside(path).parent.mkdir(exist_ok=True)
    upload.save(path)
    return path


@pages.get("/")
def home() -> Reply:
    return _page("home", tables=g.folder.tables(), earlier=deliveries.taken_back(g.folder))


@pages.post("/language")
def language() -> Reply:
    with config.editing(g.folder) as document:
        config.put(document, language=request.form["language"])
    back = request.form.get("back", "")
    return redirect(
        back if back.startswith(("/?", "/table?", "/choices?", "/update?", "/run?")) else "/", 303
    )


@pages.post("/example")
def example() -> Reply:
    path = g.folder.inside(g.folder.drop_folder / shipped.WEEKLY_EXAMPLE.name)
    if not path.exists():
        write_atomically(path, shipped.WEEKLY_EXAMPLE.read_bytes())
    return _check(path)


@pages.post("/drop")
def drop() -> Reply:
    uploads = [item for item in request.files.getlist("file") if item.filename] or abort(400)
    rooms = {upload: safe_name(upload.filename or "") for upload in uploads}
    files = [
        _save_upload(upload, updates.waiting_room(g.folder, name)) for upload, name in rooms.items()
    ]
    if not _users_tables():
        # The largest is the history, to which the others are then added.
        for file in sorted(files, key=lambda file: -file.stat().st_size):
            if updates.kind_of(file) == "cases":
                return _add_table(file)
    return _redirect("update", id=files[0].parent.name)


def _users_tables() -> list[InputTable]:
    return [table for table in g.folder.tables().values() if not table.simulated]


def _add_table(file: Path) -> Reply:
    """Make the file a table of its own. The example goes, since real counts have come."""
    for example in (table for table in g.folder.tables().values() if table.simulated):
        for example_file in example.files:
            deliveries.take_back(example_file, g.folder.table_of(example_file), g.folder)
    added = deliveries.add_table(file, g.folder)
    updates.discard(file)
    return _next_waiting() or _check(added)


def _next_waiting() -> Reply | None:
    return next((_redirect("update", id=key) for key in updates.waiting(g.folder)), None)


@pages.route("/table", methods=["GET", "POST"])
def table() -> Reply:
    preview, action, problem = _requested_preview(), request.form.get("action"), ""
    if request.method == "POST":
        try:
            if action == "anew" and preview.recipe_file.is_file():
                g.folder.retire(preview.recipe_file)
            elif action != "anew":
                corrections.correct(preview, g.folder, request.form)
        except InputError as error:
            problem = text_of(error)
        table = g.folder.table_of(preview.file)
        preview = load_preview(table, table.files.index(preview.file))
        if not problem:
            is_done = action == "continue" and preview.reading.sites
            return _redirect("choose", name=table.name) if is_done else _check(preview.file)
    context = {"fields": corrections.recipe_fields(preview), "remedy_id": corrections.remedy_id}
    context |= {
        "listed": deliveries.list_deliveries(preview, g.folder),
        "earlier": deliveries.taken_back(g.folder),
    }
    page = _page("table", table=preview.table, preview=preview, problem=problem, **context)
    return page, 400 if problem else 200


@pages.route("/delivery", methods=["GET", "POST"])
def delivery() -> Reply:
    """Take a delivery back, restore it, or delete it. To GET is to be asked before deleting."""
    key, action = request.values.get("file", ""), request.form.get("action")
    in_use = {g.folder.relative(f): f for table in g.folder.tables().values() for f in table.files}
    earlier = deliveries.taken_back(g.folder)
    file = in_use.get(key) or earlier.get(key) or abort(404)
    if request.method == "GET":
        return _page("delete", file=file, key=key)
    had_reports, others = _has_reports(), []
    g.runs.stop()
    if key in in_use and action in ("take-back", "delete"):
        table = g.folder.table_of(file)
        others = [path for path in table.files if path != file]
        file = deliveries.take_back(file, table, g.folder)
    elif action == "restore" and key in earlier:
        others = [deliveries.restore(file, g.folder)]
    if action == "delete":
        deliveries.delete(file, g.folder)
    if had_reports and _users_tables():
        g.runs.start()
    return _check(others[0]) if others else _redirect("home")


@pages.route("/choices", methods=["GET", "POST"])
def choose() -> Reply:
    preview = load_preview(_table())
    if not preview.reading.sites:
        return _check(preview.file)
    if request.method == "GET":
        return _choices_page(preview)
    temporary = Path(
        g.cleanup.enter_context(tempfile.TemporaryDirectory(dir=g.folder.private("tmp")))
    )
    submitted = {kind: request.files.get(kind) for kind in choices.EXTRAS}
    try:
        uploads = {
            kind: _save_upload(upload, temporary / kind)
            for kind, upload in submitted.items()
            if upload
        }
        doubts = choices.save(preview, g.folder, request.form, uploads)
    except InputError as error:
        form = None if isinstance(error, forms.OutOfDateError) else request.form
        return _choices_page(preview, problem=text_of(error), form=form), 400
    if doubts:
        return _choices_page(load_preview(g.folder.table_of(preview.file)), doubts=doubts)
    g.runs.start()
    return _redirect("run")


def _choices_page(preview: Preview, form: MultiDict[str, str] | None = None, **context: Any) -> str:
    """Draw the settings' values, or those of a `form` that was refused."""
    fields = choices.choice_fields(preview, g.folder)
    values = MultiDict(
        {field.name: field.value for field in fields} | {"language": page_language()}
    )
    is_undecided = "detail" not in g.folder.settings().model_fields_set and not _has_reports()
    if is_undecided and len(preview.reading.sites) >= choices.MANY_PLACES:
        values["detail"] = "outlook"
    months = pd.PeriodIndex(preview.reading.monthly.index)
    return _page(
        "choices",
        table=preview.table,
        preview=preview,
        baseline=form.get("shown", "[]") if form else forms.as_shown(fields),
        values=form or values,
        places=choices.site_choices(preview),
        months=months.astype(str)[::-1],
        coming=pd.period_range(months[-1] + 1, periods=24).astype(str),
        extras=choices.extras_of(preview.table, g.folder),
        columns=choices.grouping_columns(preview),
        scenarios=g.folder.settings().scenarios,
        **{"doubts": []} | context,
    )


@pages.route("/update", methods=["GET", "POST"])
def update() -> Reply:
    file = updates.waiting(g.folder).get(request.args.get("id", "")) or abort(404)
    action, tables = request.form.get("action"), _users_tables()
    if action == "discard":
        updates.discard(file)
        return _next_waiting() or _redirect("home")
    if action == "add":
        return _add_table(file)
    if (kind := updates.kind_of(file)) != "cases" and action != "cases":
        return _extra_file(file, kind, tables)
    planned = updates.update_by(file, tables) if tables else None
    if planned is None or action not in ("replace", "extend"):
        return _page("update", file=file, update=planned)
    had_reports = _has_reports()
    g.runs.stop()
    file = updates.use(planned, g.folder, keep_old=action == "extend")
    if request.form.get("lift_cut_off"):
        choices.save(load_preview(g.folder.table_of(file)), g.folder, MultiDict({"until": ""}), {})
    return _after_adding(file, is_ready=had_reports and planned.is_read_as_before)


def _extra_file(file: Path, kind: str, tables: list[InputTable]) -> Reply:
    """Offer a file of rain, people, ages or outlines for each table, and use it as chosen."""
    context: dict[str, Any] = {"file": file, "kind": kind, "tables": tables}
    for table in (table for table in tables if table.name == request.form.get("table")):
        if not (preview := load_preview(table)).reading.sites:
            return _check(preview.file)
        try:
            doubts = choices.save(preview, g.folder, MultiDict(), {kind: file})
        except InputError as error:
            return _page("extra", problem=text_of(error), **context), 400
        updates.discard(file)
        if doubts:
            return _choices_page(load_preview(g.folder.table_of(preview.file)), doubts=doubts)
        return _after_adding(preview.file, is_ready=_has_reports())
    return _page("extra", **context)


def _after_adding(file: Path, is_ready: bool) -> Reply:
    """Go to the next file that waits. After the last, update the reports, or else check first."""
    if is_ready:
        g.runs.start()
    return _next_waiting() or (_redirect("run") if is_ready else _check(file))


@pages.route("/run", methods=["GET", "POST"])
def run() -> Reply:
    if request.method == "POST":
        if site := request.form.get("full_site"):
            with config.editing(g.folder) as document:
                config.put(document, full_sites=sorted({*g.folder.settings().full_sites, site}))
        (g.runs.stop if request.form.get("action") == "stop" else g.runs.start)()
        return _redirect("run")
    tables, progress, results = g.folder.tables(), g.runs.progress(), g.folder.results
    is_done = progress.has_read and not progress.running and (results.root / "index.html").exists()
    rows = rows_by_priority(index_entries(results), results.root) if is_done else []
    ready = [row for row in rows if row.summary]
    return _page(
        "run",
        progress=progress,
        table=next(iter(tables.values()), None),
        can_stop=g.runs.can_stop,
        has_index=(results.root / "index.html").exists(),
        has_word_page=(results.root / SITUATION_REPORT).exists(),
        headlines=Headlines(ready) if ready else None,
    )


@pages.get("/results/<path:name>")
def result(name: str) -> Reply:
    root = g.folder.results.root.resolve()
    if "\0" in name or not downloads.is_a_result(path := root / name, root):
        abort(404)
    response = send_file(path, as_attachment=path.suffix not in (".html", ".png"))
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    return response


@pages.get("/results.zip")
def everything() -> Reply:
    packed = tempfile.TemporaryFile(dir=g.folder.private("tmp"))  # noqa: SIM115 Flask closes it
    downloads.write_zip(g.folder, packed)
    packed.seek(0)
    return send_file(packed, as_attachment=True, download_name="denguecast-results.zip")
