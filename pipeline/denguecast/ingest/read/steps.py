"""Reading, as a chain of steps that each see only the keys of the recipe that they name."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from denguecast.core.notes import Note
from denguecast.ingest import limits
from denguecast.ingest.cells.calendar import LONGEST_MONTH, month_of
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.messages import Notes
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.read import faults, periods, repairs, values
from denguecast.ingest.read.locate import find_tables
from denguecast.ingest.read.readings import Readings, gather
from denguecast.ingest.read.sites import with_sites
from denguecast.ingest.read.table import Table
from denguecast.ingest.recipe import Recipe

_WRITING = "date_order swapped_days era serials_from_1904 utc_midnights dhis2_periods"


class _Step(NamedTuple):
    keys: str
    run: Callable[[Any, Recipe, Notes], Any]


class _Done(NamedTuple):
    recipe: str
    """The keys that the step was given, as JSON."""
    result: Any
    notes: Notes


class Reader:
    """Reads one file's cells by any recipe, and guesses nothing.

    Guessing asks it for the readings part of the way, by a recipe that is not yet finished. So a
    step's result is kept, and used again while its keys and those of the steps before are the same.
    """

    def __init__(
        self, grids: list[Grid], quantities: tuple[str, ...], options: ReadingOptions, by_age: bool
    ) -> None:
        """Prepare to read.

        Args:
            grids: The file's cells.
            quantities: The quantities to read, the first of which is what the file was offered as.
            options: Which sites and months are asked for.
            by_age: Whether the rows are wanted by age and year, rather than by month.
        """
        self.grids, self.quantities = grids, quantities
        self._done: list[_Done] = []
        self._steps = {
            "tables": _Step("sheet skip_sheets tables", find_tables),
            "rows": _Step(
                f"{_WRITING} leave_out_rows", lambda t, recipe, n: gather(t, recipe, quantities, n)
            ),
            "sites": _Step("skip_titles sites_from_titles title_prefix rename_places", with_sites),
            "corrections": _Step("correct_dates", repairs.with_dates_corrected),
            "dates": _Step(f"{_WRITING} week_system ends_on_next_start", periods.with_dates),
            "periods": _Step(
                "period period_changes date_is",
                lambda r, recipe, _: periods.with_periods(r, recipe),
            ),
            "listed rows": _Step(
                "leave_out_rows",
                lambda r, recipe, n: repairs.without_listed_rows(r, recipe, options.site, n),
            ),
            "report dates": _Step("", lambda r, _, notes: faults.without_stray_reports(r, notes)),
            "window": _Step("", lambda r, *_: _within_limits(values.within_window(r, options))),
            "numbers": _Step("decimal dash missing_values", values.with_numbers),
            "rain": _Step(
                "rain_resets_at", lambda r, recipe, _: values.with_rain_since_the_last(r, recipe)
            ),
            "units": _Step("rainfall_unit temperature_unit unit_changes", values.convert_units),
            "reports": _Step("reports", lambda r, recipe, _: values.resolve_reports(r, recipe)),
            # By age no year's total is needed, so an unknown group costs only itself.
            "sums": _Step(
                "blank_as_zero",
                lambda r, recipe, _: r if by_age else values.without_incomplete_sums(r, recipe),
            ),
        }

    def tables(self, recipe: Recipe) -> list[Table]:
        """Return the tables that the recipe finds."""
        tables: list[Table] = self._after("tables", recipe)
        return tables

    def after(self, step: str, recipe: Recipe) -> Readings:
        """Return the readings as they are after the `step` of that name."""
        readings: Readings = self._after(step, recipe)
        return readings

    def read(self, recipe: Recipe) -> tuple[Readings, list[Note]]:
        """Return the readings after every step, and the steps' notes."""
        readings = self.after("sums", recipe)
        return readings, [note for done in self._done for note in done.notes]

    def _after(self, last: str, recipe: Recipe) -> Any:
        result: Any = self.grids
        totals = [entry for entry in recipe.leave_out_rows or () if entry.is_total_row]
        for position, (name, step) in enumerate(self._steps.items()):
            # Or every other entry would have the rows gathered again.
            step_recipe = (
                recipe.model_copy(update={"leave_out_rows": totals}) if name == "rows" else recipe
            )
            keys = set(step.keys.split())
            as_json = step_recipe.model_dump_json(include=keys)
            if position == len(self._done) or self._done[position].recipe != as_json:
                del self._done[position:]
                notes = Notes(self.grids[0].file)
                self._done.append(
                    _Done(as_json, step.run(result, step_recipe.frozen(keys), notes), notes)
                )
            result = self._done[position].result
            if name == last:
                return result
        raise KeyError(last)


def _within_limits(readings: Readings) -> Readings:
    dated = (readings["end"] - readings["start"] <= LONGEST_MONTH) & (readings["left_out"] == "")
    if len(months := month_of(np.unique(readings["start"][dated]))):
        limits.SPAN_YEARS.check(np.ptp(months) / 12, readings.tables[0].file)
    return readings
