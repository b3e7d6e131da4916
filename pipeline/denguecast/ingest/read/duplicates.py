"""Readings that cover the same time: parts add up, copies count once, contradictions not at all."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from denguecast.core.notes import Remedy, phrase
from denguecast.ingest import remedies
from denguecast.ingest.cells.arrays import distinct
from denguecast.ingest.cells.vocabulary import has, is_total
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
        """Periods that stand on no row of a file."""
        return cls(start, end, values, *np.zeros((2, len(start)), int))

    @classmethod
    def stacked(cls, parts: Sequence["Periods"]) -> "Periods":
        """All of them, in order of their starts."""
        if len(parts) == 1:
            return parts[0]
        every = cls(*map(np.concatenate, zip(*parts, strict=True)))
        return every.take(np.argsort(every.start, kind="stable"))

    def from_file(self, position: int) -> "Periods":
        return self._replace(files=np.full(len(self.start), position))

    def take(self, which: np.ndarray) -> "Periods":
        return Periods(*(array[which] for array in self))


def one_for_each_period(
    readings: Readings, given: Periods, notes: Notes
) -> tuple[Periods, dict[str, float]]:
    """In order of time and without overlap; and the sum of those left out for each reason."""
    adds, part = readings["adds"][given.rows], pd.factorize(readings["part"][given.rows])[0]
    order = np.lexsort((given.values, adds, part, given.end, given.start))
    given, adds, part = given.take(order), adds[order], part[order]
    if (given.start[1:] >= given.end[:-1]).all():
        return given, {}
    quantity = readings["quantity"][given.rows[0]]
    again = _as_the_last(given) & (np.diff(part, prepend=-1) == 0)
    copies = again & ~adds & (np.diff(given.values, prepend=np.nan) == 0)
    if quantity not in (
        "cases",
        "deaths",
        "rainfall",
    ):  # Two pieces of a week are no warmer than one.
        copies |= again & adds
    if quantity == "cases" and copies.any():
        # Equal counts for men and for women are not copies.
        doubtful = np.flatnonzero(copies & (given.values > 0))[:50]
        if any(_differences(readings, *given.rows[[at - 1, at]]) for at in doubtful):
            copies &= given.values == 0
        if copies.any():
            notes.info("rows that repeat another exactly were counted once.")
    lost: dict[str, float] = {Fate.REPEATED: given.values[copies].sum()}
    given, rivals = given.take(~copies), (again & ~adds)[~copies]
    firsts = np.flatnonzero(~_as_the_last(given) | rivals)
    before = given.rows[firsts - 1]
    given = given.take(firsts)._replace(values=np.add.reduceat(given.values, firsts))
    overlaps = given.start[1:] < np.maximum.accumulate(given.end)[:-1]
    if not overlaps.any():
        return given, lost
    clashing = np.insert(overlaps, 0, False) | np.append(given.start[1:] < given.end[:-1], False)
    later = int(overlaps.argmax()) + 1
    error = _conflict(readings, before[later], given.rows[later])
    if too_many(clashing.sum(), len(clashing)):
        raise error
    more = phrase(", as were {count} more such rows", count=clashing.sum() - 2)
    more = more if clashing.sum() > 2 else ""
    text = phrase("{cause}; both were left out{more}.", cause=error.cause, more=more)
    notes.add("warning", text, error.edits)
    return given.take(~clashing), lost | {Fate.CONFLICT: given.values[clashing].sum()}


def _as_the_last(given: Periods) -> np.ndarray:
    return np.insert((np.diff(given.start) == 0) & (np.diff(given.end) == 0), 0, False)


def _differences(readings: Readings, first: int, second: int) -> list[Column]:
    """The unread columns in which two readings' rows differ, the likeliest reason first."""
    one, other = readings.rows.iloc[first], readings.rows.iloc[second]
    table = readings.table_of(one)
    if table is not readings.table_of(other):
        return []
    found = [
        column
        for column in table.with_role("ignore", "definition", "deaths")
        if column.name
        and column.cells[one["position"]] != column.cells[other["position"]]
        and not has(column.name, "index")
    ]
    return sorted(found, key=lambda column: (column.is_numeric, len(column.sample)))


def _conflict(readings: Readings, first: int, second: int) -> RefusalError:
    one, other = readings.rows.iloc[min(first, second)], readings.rows.iloc[max(first, second)]
    table, other_table = readings.table_of(one), readings.table_of(other)
    when, other_when = (readings.quote(r, r["when"], phrase("the date")) for r in (one, other))
    site = phrase(" at {site}", site=quoted(one["label"])) if one["site"] else ""
    elsewhere = table.rows_named([one["position"]])
    if (one["start"], one["end"]) == (other["start"], other["end"]):
        problem = phrase(
            "a duplicate of {elsewhere}: {quantity} for {other_when}{site} given as both "
            "{cell} and {other_cell}",
            quantity=word(one["quantity"]),
            site=site,
            cell=readings.quote(one, one["text"], phrase("the cell")),
            other_cell=readings.quote(other, other["text"], phrase("the cell")),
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
        offered = _ways_to_tell_apart(readings, one, _differences(readings, first, second))
    else:
        offered = hints(phrase("choose one with"), "sheet", (table.sheet, other_table.sheet))
    remedy = phrase("correct or remove one of them")
    edits = [_leaving_out(readings, position) for position in sorted((first, second))]
    return RefusalError(readings.place(other), problem, remedy, offered, edits)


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
        its = [value for value in values if value == column.cells[row["position"]]]
        own = dict.fromkeys([*filter(is_total, values), *its, *values])
        offered += hints(phrase("choose with"), "select", list(own)[:2], column.key)
        if are_cases and not any(has(value, "not_a_count", "other_disease") for value in values):
            offered += hints(phrase("add them up with"), "select", ["*"], column.key)
        if not row["site"]:
            offered += hints(phrase("if they are places, use"), "column", [column.key], "site")
    numbered = [c.key for c in table.with_role("ignore") if has(c.name, "index")]
    for key in numbered[:1] if are_cases and not columns else ():
        offered += hints(
            phrase("if the rows are separate records, add them with"), "select", "*", key
        )
    return offered
