"""The top of each of a file's tables, for a person to check against its recipe."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from denguecast.ingest.cells.arrays import distinct, for_each, row_codes
from denguecast.ingest.cells.headings import is_dated
from denguecast.ingest.cells.numbers import is_number
from denguecast.ingest.cells.vocabulary import has
from denguecast.ingest.guess.meaning import event_of, personal_kind
from denguecast.ingest.messages import Notes
from denguecast.ingest.opening.formats import read_grids
from denguecast.ingest.privacy import is_shared
from denguecast.ingest.read.locate import find_tables
from denguecast.ingest.read.places import places_of
from denguecast.ingest.read.rows import filled
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.recipe import MEASURES, TIME_ROLES, Recipe

HIDDEN = "···"
"""In place of a cell that may be about a person."""

_ROWS, _UNLISTED_COLUMNS, _TABLES = 6, 14, 4
_SHOWN_OF_PEOPLE = (*TIME_ROLES, *MEASURES, "reported", "site", "label", "disease")


class FirstRows(NamedTuple):
    layout: int
    """Its place among the recipe's tables."""
    sheet: str
    length: int
    cells: dict[str, list[str] | None]
    """By heading; None for a column that may be about a person."""
    groupings: list[str]
    """The headings of the columns that have one value for each site, and fewer than the sites."""


def first_rows(file: Path, recipe: Recipe) -> list[FirstRows]:
    """One for each layout. Of a line list, only the columns that are read have cells."""
    shown: dict[int, FirstRows] = {}
    tables = find_tables(read_grids(file, recipe), recipe, Notes())
    for table in sorted(tables, key=lambda each: each.sheet in recipe.skip_titles):
        if table.number in shown or len(shown) == _TABLES:
            continue
        # Columns under dates are not in the recipe, and can be thousands.
        unlisted = [c for c in table.columns if c.key not in table.layout.columns]
        columns = [c for c in table.columns if c not in unlisted[_UNLISTED_COLUMNS:]]
        cells = {column.key: _first_cells(column, table) for column in columns}
        count, groupings = min(len(table), _ROWS), _groupings(filled(table))
        shown[table.number] = FirstRows(table.number, table.sheet, count, cells, groupings)
    return list(shown.values())


def _first_cells(column: Column, table: Table) -> list[str] | None:
    """Of what may be a list of people, only dates, counts, and text that enough rows share."""
    cells = column.cells[:_ROWS]
    if not table.is_private:
        return list(cells)
    is_a_part = not table.of_patients and column.role in ("", "part", "variable", "value")
    if not (column.role in _SHOWN_OF_PEOPLE or is_a_part) or has(column.name, "identifying"):
        return None
    shown = is_shared(column.cells)[:_ROWS] | (cells == "")
    if column.role in (*TIME_ROLES, "reported") and event_of(column.name) != "unrelated":
        shown |= for_each(cells, is_dated, bool)
    if column.role not in ("site", "label"):
        shown |= for_each(cells, lambda cell: len(cell) < 6 and is_number(cell), bool)
    return list(np.where(shown, cells, HIDDEN)) if shown.any() else None


def _groupings(table: Table) -> list[str]:
    sites = row_codes(places_of(table).site)
    count = distinct(sites)
    return [
        column.key
        for column in table.with_role("site", "label", "ignore")
        if column.path
        and not personal_kind(column.name)
        and 1 < distinct(column.cells) < count
        and distinct(sites, column.cells) < 1.2 * count  # A few may have moved.
    ]
