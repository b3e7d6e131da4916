"""A dropped file waits, beside what it would change, until the user says what it is for."""

import hashlib
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from denguecast.api.reading import guess_recipe
from denguecast.core.errors import InputError
from denguecast.core.notes import Note, text_of
from denguecast.data.periods import day_numbers
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.recipe import Recipe, recipe_path_for
from denguecast.ingest.sites import (
    FileInput,
    Joining,
    ReadResult,
    check_site,
    parts_in,
    unchecked_sites,
)
from denguecast.report.map.areas import read_areas
from denguecast.web import deliveries
from denguecast.web.changes import Changes, compare_tables
from denguecast.web.folder import Folder
from denguecast.web.preview import Preview, Reading, load_preview, options_of
from denguecast.workflow.inputs import InputTable

Kind = Literal["cases", "rainfall", "people", "ages", "boundaries"]


@dataclass(frozen=True)
class Update:
    """A waiting file, joined to a table by the library. `changes` is None if it cannot be."""

    file: Path
    preview: Preview
    refusal: str = ""
    changes: Changes | None = None
    fits: bool = False
    """Whether the library knows one of its places for one of the table's."""
    recipe: Recipe | None = None
    is_read_as_before: bool = False
    is_short: bool = False
    warnings: tuple[tuple[str, Note], ...] = ()

    @property
    def table(self) -> InputTable:
        return self.preview.table

    @property
    def is_cut_off(self) -> bool:
        """Whether it has counts after the last month that the table is set to use."""
        until, added = self.table.site.until, self.changes.added if self.changes else []
        return bool(until and added and added[0].period > f"{until}~")


def waiting_room(folder: Folder, name: str) -> Path:
    """Return the folder where a file waits. Each has its own, so it can keep its name."""
    return folder.private("incoming") / hashlib.sha256(name.encode()).hexdigest()[:12]


def waiting(folder: Folder) -> dict[str, Path]:
    """Return the dropped files that are not yet used, by id and oldest first."""
    files = (path for path in folder.private("incoming").glob("*/*") if path.suffix != ".yaml")
    inside = sorted(filter(folder.holds, files), key=lambda path: path.stat().st_mtime_ns)
    return {path.parent.name: path for path in inside}


def kind_of(file: Path) -> Kind:
    """Guess what a file holds. One that shows nothing else is taken for cases."""
    with suppress(InputError):
        if file.suffix.lower() in (".geojson", ".json", ".zip") and read_areas(file):
            return "boundaries"
    try:
        layouts = guess_recipe(file).tables
    except InputError:
        return "cases"
    roles = {u.role for t in layouts for u in (*t.columns.values(), *t.variables.values())}
    roles |= {part for layout in layouts for part in layout.across}
    if "cases" in roles or any(layout.each_row == "patient" for layout in layouts):
        is_yearly = not roles & {"date", "end", "month", "week", "fortnight", "day", "day_of_year"}
        return "ages" if is_yearly and {"age", "year"} <= roles else "cases"
    return "rainfall" if "rainfall" in roles else "people" if "population" in roles else "cases"


def update_by(file: Path, tables: list[InputTable]) -> Update:
    """Join the file to the table that it continues; else to its namesake, or the first."""
    tried = []
    for table in sorted(tables, key=lambda table: file.name not in [f.name for f in table.files]):
        tried.append(_update(file, load_preview(table)))
        if tried[-1].fits:
            return tried[-1]
    return tried[0]


def _update(file: Path, preview: Preview) -> Update:
    if not (preview.reading.sites and preview.recipe):
        return Update(file, preview)
    options, earlier = options_of(preview.table), parts_in(preview.table.site.file)

    def read(recipe: Recipe | None, others: list[FileInput], joining: Joining) -> ReadResult:
        new = FileInput(file, ReadingOptions(recipe=recipe))
        return unchecked_sites([new, *others], options, joining=joining)

    # The library reads a short file as it does the table. A long one gets the latest corrections.
    tried: list[tuple[Recipe | None, ReadResult]] = []
    refusal, as_listed = "", Joining(is_one_place=True)
    for recipe in (None, preview.recipe.for_another_file(), Recipe()):
        try:
            tried.append((recipe, read(recipe, earlier, as_listed)))
        except InputError as error:
            refusal = text_of(error)
            continue
        if recipe or _is_short(file, tried[-1][1]):
            break
    if not tried:
        return Update(file, preview, refusal)
    recipe, joined = tried[-1]
    used = joined.recipes[0][1]
    try:
        alone, by_names = read(used, [], Joining()), read(recipe, earlier, Joining("dropped"))
    except InputError as error:
        return Update(file, preview, text_of(error))
    reading = Reading(joined._replace(sites=list(map(check_site, joined.sites))))
    old_warnings = {note for _, note in preview.reading.warnings()}
    return Update(
        file,
        preview,
        changes=compare_tables(preview.reading.found, joined, alone),
        fits=any(place.files[0] == file.name and place.files[1:] for place in by_names.places),
        recipe=used,
        is_read_as_before=_columns(used) == _columns(preview.recipe),
        is_short=recipe is None,
        warnings=tuple(pair for pair in reading.warnings() if pair[1] not in old_warnings),
    )


def _is_short(file: Path, joined: ReadResult) -> bool:
    """Return whether the file, which is the newest, covers under a year."""
    newest = (site.deliveries[0] for site in joined.sites if site.deliveries)
    spans = [day_numbers([d.first_day, d.last_day]) for d in newest if d.file == file.name]
    return not spans or bool(np.ptp(spans) < 365)


def _columns(recipe: Recipe) -> set[tuple[str, str]]:
    uses = (pair for layout in recipe.tables for pair in layout.columns.items())
    return {(heading, use.role) for heading, use in uses if use.role != "ignore"}


def use(update: Update, folder: Folder, keep_old: bool) -> Path:
    """Make the file the table's newest, and return its path. The old ones follow it, or retire."""
    if update.recipe and update.is_read_as_before and not (update.is_short and keep_old):
        update.recipe.save(recipe_path_for(update.file))
    elif update.table.site.recipe and not update.is_read_as_before:  # That recipe does not fit it.
        Recipe().save(recipe_path_for(update.file))
    path = deliveries.add(update.file, update.preview, folder)
    if not keep_old:
        for file in update.table.files:
            deliveries.take_back(file, folder.table_of(file), folder)
    discard(update.file)
    return path


def discard(file: Path) -> None:
    shutil.rmtree(file.parent)
