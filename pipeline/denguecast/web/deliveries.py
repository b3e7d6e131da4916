"""A table's deliveries: adding one, taking one back, and restoring it."""

import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal

from denguecast.core.validation import Record
from denguecast.data.series import Delivered
from denguecast.ingest.recipe import recipe_path_for
from denguecast.web import config
from denguecast.web.folder import EARLIER, Folder
from denguecast.web.preview import Preview, load_preview
from denguecast.workflow.erasing import erase_results_of
from denguecast.workflow.inputs import InputTable

_NOTE_SUFFIX = ".taken-back.json"


@dataclass(frozen=True)
class ListedDelivery:
    """A delivery as the page lists it. `used` is None if none of its counts stand."""

    file: Path
    key: str
    added: date
    used: Delivered | None


class TakenBack(Record):
    """What is needed to put a delivery back as it was. It lies beside the file."""

    format: Literal[1] = 1
    path: str
    """Where the file was, within the folder."""
    entry_name: str | None = None
    options: dict[str, Any] = {}  # noqa: RUF012 pydantic copies it
    """Those that were the file's own in its entry."""
    newer: tuple[str, ...] = ()
    older: tuple[str, ...] = ()
    entry: dict[str, Any] = {}  # noqa: RUF012
    """The entry's other keys, in case the entry has gone by then."""
    group_by: str | None = None


def list_deliveries(preview: Preview, folder: Folder) -> list[ListedDelivery]:
    """Return the deliveries, newest first, with the days and cases that each gives to the whole."""
    rows = []
    for file in preview.table.files:
        parts = [
            d for site in preview.reading.sites for d in site.deliveries if d.file == file.name
        ]
        used = None
        if parts:
            first, last = min(d.first_day for d in parts), max(d.last_day for d in parts)
            used = Delivered(file.name, first, last, sum(d.cases for d in parts))
        rows.append(
            ListedDelivery(
                file, folder.relative(file), date.fromtimestamp(file.stat().st_mtime), used
            )
        )
    return rows


def add(file: Path, preview: Preview, folder: Folder) -> Path:
    """Move a file into the folder as the table's newest delivery, and return its path."""
    with config.editing(folder) as document:
        entry = config.entry_of(document, preview, folder)
        earlier, path = config.files_of(entry), folder.move(file, folder.drop_folder)
        options = earlier[0] if isinstance(earlier[0], dict) else {}
        # A file's own span, breaks and recipe say nothing of the next.
        options = {k: v for k, v in options.items() if k in ("site", "combine", "select", "column")}
        if "recipe" in entry and recipe_path_for(path).exists():
            options["recipe"] = folder.relative(recipe_path_for(path))
        config.put_files(entry, [_item(folder.relative(path), options), *earlier])
    return path


def add_table(file: Path, folder: Folder) -> Path:
    """Move a file into the folder as a table of its own, and return its path.

    The tables already there get entries first, or the library might join it to one of them.
    """
    dropped = [load_preview(table) for table in folder.tables().values() if not table.configured]
    with config.editing(folder) as document:
        for preview in dropped:
            config.entry_of(document, preview, folder)
        return folder.move(file, folder.drop_folder)


def take_back(file: Path, table: InputTable, folder: Folder) -> Path:
    """Move a delivery to data/earlier, with a note of its place, and return its path there."""
    note = TakenBack(path=folder.relative(file))
    with config.editing(folder) as document:
        if table.configured:
            key = config.key_of(document, table.name)
            entry, position = document["sites"][key], table.files.index(file)
            plain = json.loads(json.dumps(entry, default=str))
            items, names = config.files_of(entry), tuple(map(_name_of, config.files_of(plain)))
            item = config.files_of(plain)[position]
            fields = {
                "entry_name": table.name,
                "options": item if isinstance(item, dict) else {},
                "newer": names[:position],
                "older": names[position + 1 :],
                "entry": {name: value for name, value in plain.items() if name != "file"},
            }
            note = note.model_copy(update=fields)
            config.put_files(entry, [*items[:position], *items[position + 1 :]])
            if not items[1:]:
                del document["sites"][key]
        if [other.files for other in folder.tables().values()] == [[file]]:
            note = note.model_copy(update={"group_by": folder.settings().groups.by})
            config.subsection(document, "groups", by=None)  # The next table may lack that column.
        moved = folder.retire(file)
        note.write(moved.with_name(moved.name + _NOTE_SUFFIX))
    return moved


def taken_back(folder: Folder) -> dict[str, Path]:
    """Return the files that can be restored, latest first, by their path within data/earlier."""
    root = folder.home / EARLIER
    notes = sorted(root.glob(f"*/*{_NOTE_SUFFIX}"), key=lambda note: -note.stat().st_mtime_ns)
    files = (note.with_name(note.name.removesuffix(_NOTE_SUFFIX)) for note in notes)
    return {f.relative_to(root).as_posix(): f for f in files if f.is_file() and folder.holds(f)}


def restore(file: Path, folder: Folder) -> Path:
    """Put a file that was taken back where it was among its table's deliveries."""
    note_file = file.with_name(file.name + _NOTE_SUFFIX)
    note = TakenBack.read(note_file) or TakenBack(
        path=folder.relative(folder.drop_folder / file.name)
    )
    home = folder.inside(folder.home / note.path)
    with config.editing(folder) as document:
        path = folder.move(file, home.parent, home.name)
        if note.entry_name is not None:
            entry = _entry_for(note, document)
            items = config.files_of(entry)
            names = list(map(_name_of, items))
            after = max(
                (n + 1 for n, name in enumerate(names) if name in note.newer), default=len(names)
            )
            position = next((n for n, name in enumerate(names) if name in note.older), after)
            items.insert(position, _item(folder.relative(path), note.options))
            config.put_files(entry, items)
        if note.group_by and not folder.settings().groups.by:
            config.subsection(document, "groups", by=note.group_by)
    note_file.unlink()
    return path


def delete(file: Path, folder: Folder) -> None:
    """Delete a file that was taken back, and the results that were made from it."""
    note_file = file.with_name(file.name + _NOTE_SUFFIX)
    name = Path(note.path).name if (note := TakenBack.read(note_file)) else file.name
    in_use = {used.name for table in folder.tables().values() for used in table.files}
    if name not in in_use:  # Otherwise the results under that name are of the file in use.
        erase_results_of(name, folder.results)
    for path in (folder.private("run") / "log", recipe_path_for(file), file, note_file):
        path.unlink(missing_ok=True)


def _entry_for(note: TakenBack, document: config.Section) -> config.Section:
    sites = config.sites_of(document)
    for entry in sites.values():
        if {*note.newer, *note.older} & set(map(_name_of, config.files_of(entry))):
            return entry
    if (key := config.key_of(document, str(note.entry_name))) not in sites:
        config.put(sites, **{key: note.entry | {"file": []}})
    return sites[key]


def _item(name: str, options: dict[str, Any]) -> Any:
    others = {key: value for key, value in options.items() if key != "file"}
    return {"file": name, **others} if others else name


def _name_of(item: Any) -> str:
    return str(item["file"] if isinstance(item, dict) else item)
