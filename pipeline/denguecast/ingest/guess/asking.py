"""Questions about one table's layout."""

from typing import Any

import numpy as np

from denguecast.core.notes import phrase
from denguecast.ingest.cells.numbers import rough_numbers
from denguecast.ingest.guess.meaning import subject_of
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.recipe import Answer, Key

THIS_TABLE: Key = ("tables", -1)
"""Begins the keys of a layout whose place in the recipe is not yet known."""


def about_layout(text: str, key: str, value: Any, option: str = "") -> Answer:
    return Answer(text, {(*THIS_TABLE, key): value}, option)


def about_roles(text: str, table: Table, roles: dict[Column, str], option: str = "") -> Answer:
    """Return the answer that gives these columns, or stacked variables, those roles."""
    edits: dict[Key, Any] = {}
    for column, role in roles.items():
        section = "variables" if table.layout.variables.get(column.key) is column.use else "columns"
        use = column.use.model_copy(update={"role": role, "unit": None})
        edits[*THIS_TABLE, section, column.key] = use.model_dump() if role != "ignore" else role
    return Answer(text, edits, option)


def cases_in(table: Table, rows: np.ndarray) -> str:
    """Say how much the marked rows hold, before it is sure which column has the cases."""
    headed = [c for c in table.with_role("", "value", "cases") if c.is_numeric]
    headed = [c for c in headed if c.role or subject_of(c.name) == "cases"]
    if table.of_patients or len(headed) != 1:
        return phrase("{count} rows", count=f"{rows.sum():,}")
    return phrase("{count} cases", count=f"{np.nansum(rough_numbers(headed[0].cells[rows])):,.0f}")
