"""What a row of totals could be the sum of, and whether the file's totals agree with ours."""

import numpy as np

from denguecast.core.notes import phrase
from denguecast.ingest.cells.arrays import groups, map_cells, row_codes
from denguecast.ingest.cells.vocabulary import is_summary, is_total, without
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, quoted
from denguecast.ingest.read.account import cases_by_row
from denguecast.ingest.read.rows import filled
from denguecast.ingest.read.table import Table
from denguecast.ingest.read.values import numbers_in
from denguecast.ingest.recipe import PART_ROLES, TIME_ROLES, Recipe

_KEY_ROLES = (*TIME_ROLES, *PART_ROLES, "site", "label", "variable")
_MOST_APART = 1.5  # Further off, the rows have subtotals among them, or it is another total.


def possible_sums(table: Table, counts: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Return, by way of adding and then by row of `totals`, the sums of the other rows.

    The ways are: those with its date, place and part, where it names them; those above it, back to
    the last total; those below it; and all. A sum of fewer than two rows is NaN.
    """
    others = np.column_stack([counts, np.ones(len(counts))]) * ~totals[:, None]
    running = np.vstack([np.zeros(others.shape[1]), others.cumsum(axis=0)])
    total_rows = np.flatnonzero(totals)
    runs = np.diff(running[[0, *total_rows, len(table)]], axis=0)
    grand_totals = np.tile(running[-1], (len(total_rows), 1))
    keys = [column.cells for column in filled(table).with_role(*_KEY_ROLES)]
    alike = []
    # A blank cell of a total may stand for all, or be merged with the one above.
    for naming in (keys, [column.cells for column in table.with_role(*_KEY_ROLES)]):
        alike.append(grand_totals.copy())
        for marks, rows in groups(
            _naming([key[total_rows] for key in naming], len(total_rows))
        ).items():
            if cells := [key for key, mark in zip(keys, marks, strict=True) if mark == "1"]:
                codes = row_codes(*cells)
                sums = np.zeros((codes.max() + 1, others.shape[1]))
                np.add.at(sums, codes, others)
                alike[-1][rows] = sums[codes[total_rows[rows]]]
    ways = np.array([*alike, runs[:-1], runs[1:], grand_totals])
    return np.where(ways[..., -1:] > 1, ways[..., :-1], np.nan)


def _naming(columns: list[np.ndarray], count: int) -> np.ndarray:
    """Return, for each row, a 1 for each column in which it names something, and else a 0."""
    marks = np.full(count, "", dtype=object)
    for cells in columns:
        marks += map_cells(cells, lambda cell: "1" if cell and not is_summary(cell) else "0")
    return marks


def check_totals(table: Table, recipe: Recipe, notes: Notes) -> None:
    """Warn where a row or a column of totals is not the sum of the counts that were found."""
    full_table = table.whole
    totals = np.zeros(len(full_table), dtype=bool)
    for numbers in (numbers for numbers, fate in table.set_aside if fate == Fate.TOTALS):
        totals |= np.isin(full_table.row_numbers, numbers)
    for column in full_table.with_role("site", "label"):
        totals |= map_cells(column.cells, is_total, bool)
    columns = [c for c in full_table.with_role("ignore") if c.is_numeric and is_total(c.name)]
    columns = [c for c in columns if without(c.name, "sum", "cases", "filler") in ("", "grand")]
    is_wide = full_table.layout.across or any(column.use.site for column in full_table.columns)
    if table.of_patients or not (totals.any() or (is_wide and columns)):
        return
    counts = cases_by_row(full_table, recipe)
    if is_wide and len(columns) == 1:
        stated = numbers_in(columns[0].cells, "cases", recipe, False).values
        rows = np.flatnonzero(~totals)
        _compare(full_table, rows, stated[rows], counts[rows].sum(axis=1), columns[0].key, notes)
    if totals.any() and not totals.all():
        rows, ways = np.flatnonzero(totals), possible_sums(full_table, counts, totals)
        ways = np.where(counts[rows] > 0, ways, 0).sum(axis=2)  # A total may be left blank.
        stated = counts[rows].sum(axis=1)
        nearest = np.nan_to_num(np.abs(ways - stated), nan=np.inf).argmin(axis=0)
        for column in full_table.with_role(*TIME_ROLES):  # A mean or a median is no sum.
            stated[
                map_cells(column.cells[rows], lambda c: is_summary(c) and not is_total(c), bool)
            ] = 0
        _compare(full_table, rows, stated, ways[nearest, np.arange(len(rows))], "", notes)


def _compare(
    table: Table, rows: np.ndarray, stated: np.ndarray, sums: np.ndarray, column: str, notes: Notes
) -> None:
    differs = (np.abs(stated - sums) > 0.5) & (sums > 0) & (sums < _MOST_APART * stated)
    if differs.any():
        first = differs.argmax()
        text = phrase(
            "the file's total{under} is {stated}, but its counts add up to {sum}; check them.",
            under=phrase(" under {column}", column=quoted(column)) if column else "",
            stated=f"{stated[first]:,.0f}",
            sum=f"{sums[first]:,.0f}",
        )
        notes.warn(text, table.rows_named(rows[differs]))
