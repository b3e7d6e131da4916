"""The top of each of a file's tables, for a person to check against its recipe."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from denguecast.ingest.cells.arrays import distinct, map_cells, row_codes
from denguecast.ingest.cells.headings import is_dated
from denguecast.ingest.cells.numbers import is_number
from denguecast.ingest.cells.vocabulary import has_word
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
    """Return the first rows of each layout. Of a line list, only columns that are read show."""
    by_layout: dict[int, FirstRows] = {}
    tables = find_tables(read_grids(file, recipe), recipe, Notes())
    for table in sorted(tables, key=lambda item: item.sheet in recipe.skip_titles):
        if table.number in by_layout or len(by_layout) == _TABLES:
            continue
        # Columns under dates are not in the recipe, and can be thousands.
        unlisted = [c for c in table.columns if c.key not in table.layout.columns]
        columns = [c for c in table.columns if c not in unlisted[_UNLISTED_COLUMNS:]]
        cells = {column.key: _first_cells(column, table) for column in columns}
        count, groupings = min(len(table), _ROWS), _groupings(filled(table))
        by_layout[table.number] = FirstRows(table.number, table.sheet, count, cells, groupings)
    return list(by_layout.values())


def _first_cells(column: Column, table: Table) -> list[str] | None:
    """Return a column's first cells. In a list of people, hide rare text."""
    cells = column.cells[:_ROWS]
    if not table.is_private:
        return list(cells)
    is_a_part = not table.of_patients and column.role in ("", "part", "variable", "value")
    if not (column.role in _SHOWN_OF_PEOPLE or is_a_part) or has_word(column.name, "identifying"):
        return None
    is_visible = is_shared(column.cells)[:_ROWS] | (cells == "")
    if column.role in (*TIME_ROLES, "reported") and event_of(column.name) != "unrelated":
        is_visible |= map_cells(cells, is_dated, bool)
    if column.role not in ("site", "label"):
        is_visible |= map_cells(cells, lambda cell: len(cell) < 6 and is_number(cell), bool)
    return list(np.where(is_visible, cells, HIDDEN)) if is_visible.any() else None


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
