"""Count a file's cases, rows and columns from its cells, to check the sites' ledgers against."""

from collections import Counter

import numpy as np
import pandas as pd

from denguecast.core.notes import FileAccount
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.cells.headings import dates_in
from denguecast.ingest.cells.vocabulary import is_summary
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes
from denguecast.ingest.read.readings import Readings, measured_fields
from denguecast.ingest.read.rows import filled, unpivoted
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.read.values import numbers_in
from denguecast.ingest.recipe import Recipe

_READ = "read"


def cases_by_row(table: Table, recipe: Recipe) -> np.ndarray:
    """Return the cases in each row of a table as it was found, under each date across its top."""
    long = unpivoted(filled(table))
    cases = np.zeros(len(long))
    for column, rows in measured_fields(long, ("cases",), Notes()):
        values = numbers_in(column.cells, "cases", recipe, table.of_patients).values
        cases[rows] += np.nan_to_num(values)
    return cases.reshape(len(table), -1)


def account_of(grids: list[Grid], readings: Readings, recipe: Recipe) -> FileAccount:
    """Count what the tables held before any rule, and what became of all that reached no site."""
    cases, set_aside = 0.0, Counter[str]()
    dropped = pd.concat(readings.set_aside) if readings.set_aside else readings.rows[:0]
    rows, columns = Counter[str](), Counter[str]()
    all_readings = pd.concat(
        [part[["source", "position", "left_out"]] for part in (dropped, readings.rows)]
    )
    for table in readings.tables:
        by_row = cases_by_row(table.whole, recipe).sum(axis=1)
        cases += by_row.sum()
        for numbers, fate in table.set_aside:
            set_aside[fate.value] += by_row[np.isin(table.whole.row_numbers, numbers)].sum()
        is_here = np.array([source.table is table for source in readings.sources])
        rows.update(_fates_of_rows(table, all_readings[is_here[all_readings["source"]]]))
        columns.update(_fate_of(c, table) for c in table.whole.columns if c.is_numeric)
    for reason, cells in dropped[dropped["quantity"] == "cases"].groupby("left_out")["text"]:
        values = numbers_in(cells.to_numpy(object), "cases", recipe, readings.of_patients).values
        set_aside[str(reason)] += np.nansum(values)
    sheets = {table.sheet for table in readings.tables}
    rows["on other sheets"] = sum(len(grid.rows) for grid in grids if grid.sheet not in sheets)
    rows["of headings, notes or other tables"] = sum(len(g.rows) for g in grids) - rows.total()
    at_sites = np.nansum(readings["value"][readings["quantity"] == "cases"])
    return FileAccount(
        float(cases), dict(set_aside), float(at_sites), dict((+rows).most_common()), dict(columns)
    )


def _fates_of_rows(table: Table, readings: pd.DataFrame) -> dict[str, int]:
    """Count the rows by fate. A row is read if any of its cells is."""
    numbers = table.whole.row_numbers
    fates = np.full(len(numbers), Fate.NOT_SELECTED.value, dtype=object)
    for left_out, fate in table.set_aside:
        fates[np.isin(numbers, left_out)] = fate.value
    rows = np.searchsorted(numbers, table.row_numbers[readings["position"]])
    reasons = readings["left_out"].to_numpy()
    fates[rows] = reasons
    fates[rows[reasons == ""]] = _READ
    return {fate.replace("_", " "): count for fate, count in Counter(fates).items()}


def _fate_of(column: Column, table: Table) -> str:
    if column.role not in ("", "ignore") or (
        table.layout.across and dates_in(column.path, table.layout.across) and not column.role
    ):
        return _READ
    return "totals" if is_summary(column.name) else "not used"
