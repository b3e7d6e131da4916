"""Readings that cover the same time twice: harmless copies are dropped, conflicts refused."""

import numpy as np
import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.cells.vocabulary import is_total
from denguecast.ingest.layout.readings import Readings
from denguecast.ingest.layout.table import Column
from denguecast.ingest.messages import Notes, flag, quoted


def without_copies(
    readings: Readings, own: np.ndarray, arrays: tuple[np.ndarray, ...], notes: Notes
) -> np.ndarray:
    """Of one series' positions in `readings`, one for each period, in order of time.

    `arrays` are the start, end and value of all readings.
    """
    start, end, value = arrays
    own = own[np.lexsort((end[own], start[own]))]
    clashes = np.flatnonzero(start[own[1:]] < end[own[:-1]])
    if not len(clashes):
        return own
    earlier, later = own[clashes], own[clashes + 1]
    same = (start[earlier] == start[later]) & (end[earlier] == end[later])
    same &= value[earlier] == value[later]
    if not same.all():
        raise _conflict(readings, earlier[~same][0], later[~same][0])
    if readings.rows["quantity"].iloc[own[0]] == "cases":
        # Equal counts for men and for women, or a 1 for each patient, are not copies.
        for first, second in zip(earlier[:50], later[:50], strict=True):
            if value[first] > 0 and _differences(readings, first, second):
                raise _conflict(readings, first, second)
        if len(clashes) > 1 and (value[own] == 1).all():
            raise InputError(
                f"{readings.place(readings.rows.iloc[later[0]])}: there seems to be a row for each "
                "patient; count the patients of each month or week first"
            )
        notes.info("rows that repeat another exactly were counted once.")
    return np.delete(own, clashes + 1)


def _differences(readings: Readings, first: int, second: int) -> list[tuple[Column, str]]:
    """The descriptive columns in which two readings' rows differ, with the first one's cell."""
    one, other = readings.rows.iloc[first], readings.rows.iloc[second]
    source = readings.sources[one["source"]]
    table = source.table
    if table is not readings.sources[other["source"]].table:
        return []
    read = {each.field.name for each in readings.sources}
    found = [
        (column, column.cells[one["position"]])
        for column in table.columns
        if column.role not in ("index", "value", "site", "label")
        and column not in source.date_columns
        and column.name
        and column.name not in read
        and column.cells[one["position"]] != column.cells[other["position"]]
    ]
    return sorted(found, key=lambda pair: (pair[0].is_numeric, len(pair[0].sample)))


def _conflict(readings: Readings, first: int, second: int) -> InputError:
    one, other = readings.rows.iloc[first], readings.rows.iloc[second]
    table, other_table = (readings.sources[row["source"]].table for row in (one, other))
    elsewhere = table.place(one["position"]).removeprefix(f"{table.file}, ")
    site = f" at {quoted(one['label'])}" if one["site"] else ""
    if (one["start"], one["end"]) == (other["start"], other["end"]):
        problem = (
            f"a duplicate of {elsewhere}: {one['quantity']} for {quoted(other['when'])}{site} "
            f"given as both {quoted(one['text'])} and {quoted(other['text'])}"
        )
    else:
        problem = f"{quoted(other['when'])}{site} overlaps {quoted(one['when'])} of {elsewhere}"
    differences = _differences(readings, first, second)
    if differences:
        column, cell = differences[0]
        cell = next(filter(is_total, pd.unique(column.cells)), cell)
        remedy = f"choose with {flag('select', column.name, cell)}"
        if one["quantity"] == "cases":
            remedy += f", or add them up with {flag('select', column.name, '*')}"
        if column.role is None and not one["site"]:
            remedy += f"; if they are places, use {flag('column', 'site', column.name)}"
    elif table.sheet != other_table.sheet:
        remedy = "choose one sheet with --sheet"
    else:
        remedy = "correct or remove one of them, or leave them out with --from or --until"
    return InputError(f"{readings.place(other)}: {problem}; {remedy}")
