"""A dropped file waits, beside what it would change, until the user says what it is for."""

import hashlib
import shutil
from dataclasses import dataclass
from pathlib import Path

from denguecast.core.errors import InputError
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.recipe import Recipe, beside
from denguecast.ingest.sites import Part, checked, parts_in, unchecked_sites
from denguecast.web import config
from denguecast.web.changes import Changes, changes
from denguecast.web.folder import Folder
from denguecast.web.preview import Reading, options_of, preview, read
from denguecast.workflow.inputs import Table


@dataclass(frozen=True)
class Update:
    """A waiting file, read by the recipe of the table that it would replace."""

    file: Path
    table: Table
    reading: Reading
    changes: Changes | None
    places: int = 0
    """How many the file has."""

    @property
    def fits(self) -> bool:
        return self.changes is not None and len(self.changes.new_sites) < self.places


def waiting_room(folder: Folder, name: str) -> Path:
    """A folder for each waiting file, which so keeps its own name."""
    return folder.private("incoming") / hashlib.sha256(name.encode()).hexdigest()[:12]


def waiting(folder: Folder) -> dict[str, Path]:
    """By id, the files that have been dropped and are not yet used."""
    files = (path for path in folder.private("incoming").glob("*/*") if path.suffix != ".yaml")
    return {path.parent.name: path for path in files if folder.holds(path)}


def update_by(file: Path, tables: list[Table]) -> Update:
    """For the table that the file continues; else for one of the same name, or the first."""
    tables = sorted(tables, key=lambda table: table.files[0].name != file.name)
    tried = []
    for table in tables:
        tried.append(_update(file, table))
        if tried[-1].fits:
            return tried[-1]
    return tried[0]


def _update(file: Path, table: Table) -> Update:
    options, old = options_of(table), preview(table).reading
    recipe = old.recipe if old.sites else Recipe()
    new, earlier = Part(file, ReadingOptions(recipe=recipe)), parts_in(table.site.file)
    try:
        before, joined, alone = (
            unchecked_sites(parts, options) for parts in (earlier, [new, *earlier], [new])
        )
    except InputError:
        return Update(file, table, read(file, options, recipe), None)
    sites = [checked(site) for site in joined.sites]
    reading = Reading(joined.recipes[0][1], sites)
    return Update(file, table, reading, changes(before, joined, alone), len(alone.sites))


def use(update: Update, folder: Folder, keep_old: bool) -> Path:
    """Make the file the table's newest, and return its path. The old ones follow it, or retire."""
    table, old = update.table, preview(update.table).reading
    lone = old.sites[0].site if len(old.sites) == 1 and not table.configured else None
    if update.reading.sites and update.reading.recipe:
        update.reading.recipe.save(beside(update.file))
    with config.editing(folder) as document:
        entry = config.entry_of(document, table, folder, lone)
        earlier = entry["file"] if isinstance(entry["file"], list) else [entry["file"]]
        for file in [] if keep_old else table.files:
            folder.retire(file)
        name = folder.relative(path := folder.move(update.file, folder.drop_folder))
        if isinstance(earlier[0], dict):  # with its own options
            config.put(entry, file=[{**earlier[0], "file": name}, *earlier * keep_old])
        else:
            config.put(entry, file=[name, *earlier] if keep_old else name)
        if not update.reading.sites:
            entry.pop("recipe", None)
    discard(update.file)
    return path


def discard(file: Path) -> None:
    shutil.rmtree(file.parent)
