"""Apply the recipe's entries that correct dates and leave out rows."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from denguecast.core.names import sites_named
from denguecast.ingest.cells.calendar import LONGEST_MONTH, month_number, month_of
from denguecast.ingest.cells.vocabulary import is_total
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, quoted
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.rows import TOTALS_LEFT_OUT, rows_meeting, rows_numbered
from denguecast.ingest.read.timing import week_numbers
from denguecast.ingest.recipe import LeftOutRows, Recipe


def with_dates_corrected(readings: Readings, recipe: Recipe, notes: Notes) -> Readings:
    """Apply `correct_dates`. A corrected week adds to any other row of that week, as its piece."""
    if not recipe.correct_dates:
        return readings
    when = readings["when"].copy()
    for entry in recipe.correct_dates:
        marked = readings.by_table(partial(rows_numbered, sheet=entry.sheet, numbers=entry.rows))
        when[marked := marked & (readings["when"] == entry.date)] = entry.to
        if not marked.any():
            notes.info(f"correct_dates names {quoted(entry.date)}, which no such row has.")
    are_pieces = (when != readings["when"]) & (week_numbers(when)[1] > 0)
    return readings.assign(when=when, adds=readings["adds"] | are_pieces)


def without_listed_rows(
    readings: Readings, recipe: Recipe, requested: Sequence[str], notes: Notes
) -> Readings:
    """Apply `leave_out_rows`, but keep a place that is a total if it is `requested`."""
    for entry in (item for item in recipe.leave_out_rows or () if not item.is_total_row):
        if not (marked := _meeting(entry, readings)).any():
            notes.info("an entry of leave_out_rows matches no row.")
        elif entry.why == "stray_date":
            is_short = readings["end"] - readings["start"] <= LONGEST_MONTH
            marked &= is_short & (readings["left_out"] == "")
            readings = readings.leaving_out(marked, Fate.STRAY_DATE)
        elif entry.why == "unwanted":
            readings = readings.without(marked, Fate.NOT_SELECTED)
        elif not (entry.place and _is_asked_for(readings, marked, requested)):
            place = f"{quoted(entry.place)} adds up the other places; --site gives it alone."
            notes.info(place if entry.place and not is_total(entry.place) else TOTALS_LEFT_OUT)
            readings = readings.without(marked, Fate.TOTALS)
    return readings


def _meeting(entry: LeftOutRows, readings: Readings) -> np.ndarray:
    marked = readings.by_table(partial(rows_meeting, [entry]))
    if entry.place:
        marked &= (readings["site"] == entry.place) | (readings["label"] == entry.place)
    if entry.month:
        marked &= month_of(readings["start"]) == month_number(entry.month)
    return marked


def _is_asked_for(readings: Readings, marked: np.ndarray, requested: Sequence[str]) -> bool:
    site, label = (readings[name][marked.argmax()] for name in ("site", "label"))
    return any(sites_named(name, {site: label}) for name in requested)
