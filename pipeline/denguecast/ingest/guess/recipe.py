"""Finish a recipe. Each guess sees the readings that the keys known so far give."""

import numpy as np

from denguecast.core.names import same_name
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess import counts, dates, names, repairs, totals, units
from denguecast.ingest.guess.given import apply_options
from denguecast.ingest.guess.patients import guess_updated_rows
from denguecast.ingest.guess.places import guess_sites_from_titles
from denguecast.ingest.guess.tables import guess_tables
from denguecast.ingest.messages import Notes
from denguecast.ingest.read.locate import chosen_sheets, find_tables
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.steps import Reader
from denguecast.ingest.recipe import Recipe


def finish_recipe(reader: Reader, draft: Draft, earlier_days: np.ndarray) -> Recipe:
    """Guess each key of the draft that is open and that the file needs, and return the recipe.

    Args:
        reader: The file's cells.
        draft: What the user has said. It gains the guesses, even if the file is refused.
        earlier_days: The dates of an earlier delivery of the same table, in minutes from 1970.
    """
    recipe, options = draft.recipe, draft.options

    def after(step: str) -> Readings:
        return reader.after(step, recipe)

    _record_opening(reader.grids, draft)
    if draft.is_new:
        guess_tables(chosen_sheets(reader.grids, recipe), reader.quantities, draft)
    elif options.column or options.select:
        for table in find_tables(reader.grids, recipe, Notes()):
            apply_options(table, draft)
    guess_updated_rows(reader.tables(recipe), draft)
    dates.guess_writing(reader.tables(recipe), draft)
    totals.propose_total_rows(reader.tables(recipe), draft)
    if draft.is_new:
        guess_sites_from_titles(after("rows"), draft)
    names.propose_one_name_each(after("sites"), draft)
    repairs.propose_misfiled_weeks(after("sites"), draft)
    dates.guess_week_system(after("corrections"), draft)
    dates.guess_range_ends(after("dates"), draft)
    dates.guess_periods(after("dates"), draft)
    if any(grid.omits_zeros for grid in reader.grids):
        counts.guess_omitted_zeros(after("dates"), draft)
    totals.propose_total_places(after("listed rows"), draft)
    repairs.propose_stray_dates(after("listed rows"), draft, earlier_days)
    counts.guess_decimal(after("window"), draft)
    counts.guess_dash(after("window"), draft)
    repairs.propose_missing_values(after("window"), draft)
    names.ask_of_changed_names(after("numbers"), draft)
    units.guess_rain_resets(after("numbers"), draft)
    units.guess_units(after("rain"), draft)
    counts.guess_reports(after("units"), draft)
    counts.guess_cumulative(after("reports"), draft)
    if not draft.by_age:
        counts.guess_blank_parts(after("reports"), draft)
    return recipe.model_copy(deep=True)


def _record_opening(grids: list[Grid], draft: Draft) -> None:
    recipe = draft.recipe
    # Of several files, --sheet is for the one that has that sheet.
    if draft.options.sheet and not any(same_name(draft.options.sheet, g.sheet) for g in grids):
        recipe.sheet = None
    for key, kinds in (
        ("encoding", {grid.encoding for grid in grids} - {None}),
        ("separator", {grid.delimiter for grid in grids} - {""}),
    ):
        if len(kinds) == 1:
            setattr(recipe, key, kinds.pop())
    if draft.may_guess("serials_from_1904"):
        recipe.serials_from_1904 = all(grid.counts_from_1904 for grid in grids)
