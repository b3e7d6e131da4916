"""Open a table's files. One that is too short to guess from is read like the longest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from denguecast.core.errors import InputError
from denguecast.ingest.cells.calendar import DAY, WEEK
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.draft import Draft
from denguecast.ingest.ledger import Fate
from denguecast.ingest.merge.places import bare_name, place_in
from denguecast.ingest.opening.formats import read_grids
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.recipe import REPAIRS, Recipe
from denguecast.ingest.source import Source, stem_of
from denguecast.ingest.source_file import SourceFile

_YEAR = 365 * DAY
_FEWEST_DATES = 12


@dataclass(frozen=True)
class OpenedFile:
    """A file's cells."""

    source: Source
    grids: list[Grid]
    has_recipe: bool

    @classmethod
    def of(cls, source: Source, options: ReadingOptions) -> "OpenedFile":
        draft = Draft.for_table(source, options)
        return cls(source, read_grids(source, draft.recipe), not draft.is_new)

    def read(
        self,
        options: ReadingOptions,
        quantities: tuple[str, ...],
        recipe: Recipe | None = None,
        earlier: SourceFile | None = None,
    ) -> SourceFile:
        """Read the `quantities` quantities, by its own recipe or by that of an `earlier` file."""
        with_recipe = options.model_copy(update={"recipe": recipe}) if recipe else options
        draft = Draft.for_table(self.source, with_recipe)
        if recipe:  # Its own faults are still to be found.
            draft = replace(draft, open_repairs=frozenset(REPAIRS))
            draft.recipe.encoding = options.encoding
            draft.recipe.serials_from_1904 = self.grids[0].counts_from_1904
        return SourceFile(self.grids, draft, quantities, earlier, stem_of(self.source))


def read_deliveries(
    files: Sequence[tuple[OpenedFile, ReadingOptions]],
    quantities: tuple[str, ...],
    named_together: bool,
) -> list[SourceFile | InputError]:
    """Read each file, or say why it cannot be read.

    A few weeks cannot show their order of day and month, their units, or even that they are weeks.
    So a short file with no recipe takes that of the longest related file whose headings it has.
    """
    alone = [_try_reading(opened, options, quantities) for opened, options in files]
    longest = sorted(
        (f for f in alone if isinstance(f, SourceFile)), key=_recipe_rank, reverse=True
    )
    results = list(alone)
    for position, ((opened, options), file) in enumerate(zip(files, alone, strict=True)):
        if opened.has_recipe or not (files[1:] and _is_short(file)):
            continue
        place, tried = place_in(opened.grids[0].file), []
        for template in sorted(longest, key=lambda other: place_in(other.name) != place):
            is_longer = isinstance(file, InputError) or _recipe_rank(template) > _recipe_rank(file)
            if is_longer and (kind := (template.recipe, template.labels)) not in tried:
                tried.append(kind)
                again = _try_reading(
                    opened, options, quantities, _recipe_for(file, template), template
                )
                if _reads_as_well(again, file) and (named_together or _is_related(again, template)):
                    results[position] = again
                    break
    results = _with_lone_dates_as_weeks(results, files, quantities)
    read = [file for file in results if isinstance(file, SourceFile)]
    if read[1:]:
        for file in read:
            file.name_places(read)
    return results


def _try_reading(
    opened: OpenedFile,
    options: ReadingOptions,
    quantities: tuple[str, ...],
    recipe: Recipe | None = None,
    earlier: SourceFile | None = None,
) -> SourceFile | InputError:
    try:
        return opened.read(options, quantities, recipe, earlier)
    except InputError as error:
        return error


def _recipe_rank(file: SourceFile) -> tuple[bool, bool, int]:
    """Rank a recipe: a long file's is better than a short one's, and a user's than a guess."""
    return not _is_short(file), not file.draft.is_new, len(file.days)


def _is_short(file: SourceFile | InputError) -> bool:
    return (
        isinstance(file, InputError) or len(file.days) < _FEWEST_DATES or np.ptp(file.days) < _YEAR
    )


def _recipe_for(file: SourceFile | InputError, template: SourceFile) -> Recipe:
    """Return the template's recipe, with the file's own period if its dates show that."""
    recipe = template.recipe.for_another_file()
    if isinstance(file, SourceFile) and recipe.absent != "zero":
        period = file.recipe.period.get("cases")
        if period == "week" or (period in ("day", "month") and len(file.days) > 2):
            recipe.period = file.recipe.period
    return recipe


def _reads_as_well(again: SourceFile | InputError, alone: SourceFile | InputError) -> bool:
    if isinstance(again, InputError) or not _has_its_headings(again):
        return False
    undated = (
        (f.readings["left_out"] == Fate.NO_DATE).sum() if isinstance(f, SourceFile) else np.inf
        for f in (again, alone)
    )
    return bool(next(undated) <= next(undated))


def _has_its_headings(file: SourceFile) -> bool:
    """Return whether every named column is one that its recipe lists, or a date."""
    columns = (
        column for table in file.tables if not table.layout.across for column in table.columns
    )
    return all(column.role or not column.name for column in columns)


def _is_related(file: SourceFile | InputError, template: SourceFile) -> bool:
    """Return whether they share a place, or the file's name suggests no different place."""
    assert isinstance(file, SourceFile)
    places, model_places = (
        set(map(bare_name, filter(None, source.place_names))) for source in (file, template)
    )
    place = place_in(file.name)
    return (
        bool(places & model_places)
        or place == place_in(template.name)
        or not any(map(str.isalpha, place))
    )


def _with_lone_dates_as_weeks(
    results: list[SourceFile | InputError],
    files: Sequence[tuple[OpenedFile, ReadingOptions]],
    quantities: tuple[str, ...],
) -> list[SourceFile | InputError]:
    """Read files of one date each as weeks, if their dates are whole weeks apart."""
    lone = {
        position: file
        for position, file in enumerate(results)
        if isinstance(file, SourceFile) and file.draft.is_new and len(file.days) == 1
        if file.recipe.period and file.recipe.absent != "zero"
    }
    days = np.unique([file.days[0] for file in lone.values()])
    if len(days) < 3 or any(np.diff(days) % WEEK):
        return results
    for position, file in lone.items():
        recipe = file.recipe.model_copy(
            update={"period": dict.fromkeys(file.recipe.period, "week")}
        )
        results[position] = _try_reading(*files[position], quantities, recipe)
    return results
