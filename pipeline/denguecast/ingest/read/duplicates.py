"""Resolve readings of the same period: add parts, count copies once, and drop contradictions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from denguecast.core.notes import Remedy, phrase
from denguecast.ingest import remedies
from denguecast.ingest.cells.arrays import distinct
from denguecast.ingest.cells.vocabulary import has_word, is_total
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, quoted, word
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.table import Column
from denguecast.ingest.refusals import Hint, RefusalError, hints, too_many


class Periods(NamedTuple):
    """One series' readings, with times in minutes from 1970 and the end exclusive."""

    start: np.ndarray
    end: np.ndarray
    values: np.ndarray
    rows: np.ndarray
    """The position of each among its file's readings."""
    files: np.ndarray
    """Once deliveries are joined, the position of each one's delivery."""

    @classmethod
    def of(cls, readings: Readings, rows: np.ndarray) -> "Periods":
        start, end, values = (readings[name][rows] for name in ("start", "end", "value"))
        return cls(start, end, values, rows, np.zeros(len(rows), int))

    @classmethod
    def made(cls, start: np.ndarray, end: np.ndarray, values: np.ndarray) -> "Periods":
        """Return periods that come from no row of a file."""
        return cls(start, end, values, *np.zeros((2, len(start)), int))

    @classmethod
    def stacked(cls, parts: Sequence["Periods"]) -> "Periods":
        """Return all the parts' periods, in order of their starts."""
        if len(parts) == 1:
            return parts[0]
        joined = cls(*map(np.concatenate, zip(*parts, strict=True)))
        return joined.take(np.argsort(joined.start, kind="stable"))

    def from_file(self, position: int) -> "Periods":
        return self._replace(files=np.full(len(self.start), position))

    def take(self, selection: np.ndarray) -> "Periods":
        return Periods(*(array[selection] for array in self))


def one_for_each_period(
    readings: Readings, periods: Periods, notes: Notes
) -> tuple[Periods, dict[str, float]]:
    """Return the periods in order and without overlap, and the cases left out by reason."""
    adds, part = readings["adds"][periods.rows], pd.factorize(readings["part"][periods.rows])[0]
    order = np.lexsort((periods.values, adds, part, periods.end, periods.start))
    periods, adds, part = periods.take(order), adds[order], part[order]
    if (periods.start[1:] >= periods.end[:-1]).all():
        return periods, {}
    quantity = readings["quantity"][periods.rows[0]]
    again = _same_period_as_previous(periods) & (np.diff(part, prepend=-1) == 0)
    copies = again & ~adds & (np.diff(periods.values, prepend=np.nan) == 0)
    # Two pieces of a week are no warmer than one.
    if quantity not in ("cases", "deaths", "rainfall"):
        copies |= again & adds
    if quantity == "cases" and copies.any():
        # Equal counts for men and for women are not copies.
        doubtful = np.flatnonzero(copies & (periods.values > 0))[:50]
        if any(
            _differences(readings, *periods.rows[[position - 1, position]]) for position in doubtful
        ):
            copies &= periods.values == 0
        if copies.any():
            notes.info("rows that repeat another exactly were counted once.")
    lost: dict[str, float] = {Fate.REPEATED: periods.values[copies].sum()}
    periods, rivals = periods.take(~copies), (again & ~adds)[~copies]
    firsts = np.flatnonzero(~_same_period_as_previous(periods) | rivals)
    before = periods.rows[firsts - 1]
    periods = periods.take(firsts)._replace(values=np.add.reduceat(periods.values, firsts))
    overlaps = periods.start[1:] < np.maximum.accumulate(periods.end)[:-1]
    if not overlaps.any():
        return periods, lost
    clashing = np.insert(overlaps, 0, False) | np.append(
        periods.start[1:] < periods.end[:-1], False
    )
    later = int(overlaps.argmax()) + 1
    error = _conflict(readings, before[later], periods.rows[later])
    if too_many(clashing.sum(), len(clashing)):
        raise error
    more = phrase(", as were {count} more such rows", count=clashing.sum() - 2)
    more = more if clashing.sum() > 2 else ""
    text = phrase("{cause}; both were left out{more}.", cause=error.cause, more=more)
    notes.add("warning", text, error.edits)
    return periods.take(~clashing), lost | {Fate.CONFLICT: periods.values[clashing].sum()}


def _same_period_as_previous(periods: Periods) -> np.ndarray:
    return np.insert((np.diff(periods.start) == 0) & (np.diff(periods.end) == 0), 0, False)


def _differences(readings: Readings, first: int, second: int) -> list[Column]:
    """Return the unread columns in which two readings' rows differ, the likeliest reason first."""
    first_row, second_row = readings.rows.iloc[first], readings.rows.iloc[second]
    table = readings.table_of(first_row)
    if table is not readings.table_of(second_row):
        return []
    columns = [
        column
        for column in table.with_role("ignore", "definition", "deaths")
        if column.name
        and column.cells[first_row["position"]] != column.cells[second_row["position"]]
        and not has_word(column.name, "index")
    ]
    return sorted(columns, key=lambda column: (column.is_numeric, len(column.sample)))


def _conflict(readings: Readings, first: int, second: int) -> RefusalError:
    first_row, second_row = (
        readings.rows.iloc[min(first, second)],
        readings.rows.iloc[max(first, second)],
    )
    table, other_table = readings.table_of(first_row), readings.table_of(second_row)
    when, other_when = (
        readings.quote(r, r["when"], phrase("the date")) for r in (first_row, second_row)
    )
    site = phrase(" at {site}", site=quoted(first_row["label"])) if first_row["site"] else ""
    elsewhere = table.rows_named([first_row["position"]])
    if (first_row["start"], first_row["end"]) == (second_row["start"], second_row["end"]):
        problem = phrase(
            "a duplicate of {elsewhere}: {quantity} for {other_when}{site} given as both "
            "{cell} and {other_cell}",
            quantity=word(first_row["quantity"]),
            site=site,
            cell=readings.quote(first_row, first_row["text"], phrase("the cell")),
            other_cell=readings.quote(second_row, second_row["text"], phrase("the cell")),
            elsewhere=elsewhere,
            other_when=other_when,
        )
    else:
        problem = phrase(
            "{other_when}{site} overlaps {when} of {elsewhere}",
            site=site,
            when=when,
            elsewhere=elsewhere,
            other_when=other_when,
        )
    if table.sheet == other_table.sheet:
        offered = _ways_to_tell_apart(readings, first_row, _differences(readings, first, second))
    else:
        offered = hints(phrase("choose one with"), "sheet", (table.sheet, other_table.sheet))
    remedy = phrase("correct or remove one of them")
    edits = [_leaving_out(readings, position) for position in sorted((first, second))]
    return RefusalError(readings.place(second_row), problem, remedy, offered, edits)


def _leaving_out(readings: Readings, position: int) -> Remedy:
    rows = readings.rows.iloc[[position]]
    label = phrase("Leave out {rows}", rows=readings.rows_named(rows))
    return replace(remedies.leave_out(*readings.entries_for(rows)), label=label, message=None)


def _ways_to_tell_apart(readings: Readings, row: "pd.Series", columns: list[Column]) -> list[Hint]:
    table, are_cases = readings.table_of(row), row["quantity"] == "cases"
    offered = []
    # A breakdown has few values, and a measurement many.
    columns = [c for c in columns if 2 * distinct(c.cells) <= len(table) + 2 and table.printable(c)]
    for column in columns[:2]:
        values = list(filter(None, table.printable(column)))
        of_this_row = [value for value in values if value == column.cells[row["position"]]]
        choices = dict.fromkeys([*filter(is_total, values), *of_this_row, *values])
        offered += hints(phrase("choose with"), "select", list(choices)[:2], column.key)
        if are_cases and not any(
            has_word(value, "not_a_count", "other_disease") for value in values
        ):
            offered += hints(phrase("add them up with"), "select", ["*"], column.key)
        if not row["site"]:
            offered += hints(phrase("if they are places, use"), "column", [column.key], "site")
    numbered = [c.key for c in table.with_role("ignore") if has_word(c.name, "index")]
    if are_cases and not columns:
        for key in numbered[:1]:
            offered += hints(
                phrase("if the rows are separate records, add them with"), "select", "*", key
            )
    return offered
