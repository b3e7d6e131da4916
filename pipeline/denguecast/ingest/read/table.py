"""A table found in a file: named columns of text, with the way back to each row's place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from denguecast.core.names import same_name, words
from denguecast.core.notes import first_few, joined_by, phrase
from denguecast.ingest.cells.numbers import is_missing, is_number
from denguecast.ingest.cells.vocabulary import has_word, is_just, is_summary
from denguecast.ingest.ledger import Fate
from denguecast.ingest.privacy import is_shared
from denguecast.ingest.recipe import ColumnSpec, Layout

_SAMPLE_CELLS = 40
_MOST_CATEGORIES = 30


def no_use() -> ColumnSpec:
    """Return the spec of a column that is not in the recipe, or not yet."""
    return ColumnSpec.model_construct(role="")


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one heading, whose `path` runs from the top header row to the lowest."""

    key: str
    """Its name in a recipe, which no other column of the table has."""
    path: tuple[str, ...]
    cells: np.ndarray
    use: ColumnSpec = field(default_factory=no_use)

    @property
    def name(self) -> str:
        return " ".join(self.path)

    @property
    def role(self) -> str:
        return self.use.role

    def is_called(self, name: str) -> bool:
        """Return whether a user would mean this column by `name`."""
        return any(same_name(name, heading) for heading in (self.key, *self.path[-1:]))

    @cached_property
    def sample(self) -> list[str]:
        """Some of the distinct cells that hold a value, taken from the top."""
        for cells in (self.cells[:2000], self.cells):
            values = [cell for cell in pd.unique(cells)[:_SAMPLE_CELLS] if not is_missing(cell)]
            if values:
                break
        return values

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the column holds values, at least half of them numbers."""
        return 0 < len(self.sample) <= 2 * sum(map(is_number, self.sample))

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Return whether at least half of the sample passes, not counting totals' labels."""
        cells = [cell for cell in self.sample if not is_summary(cell)]
        return 0 < len(cells) <= 2 * sum(bool(test(cell)) for cell in cells)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. `sections` has, for each row, the lines of text last above it."""

    file: str
    sheet: str
    title: str
    columns: tuple[Column, ...]
    row_numbers: np.ndarray
    sections: np.ndarray
    layout: Layout
    selected: bool = False
    """Whether rows were left out for being about something else."""
    number: int = 0
    """The position of its layout in the recipe."""
    looks_like_people: bool = False
    set_aside: tuple[tuple[np.ndarray, Fate], ...] = ()
    """The numbers of the rows that have been left out, and why."""
    before: "Table | None" = None
    """The table as it stood before that."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def of_patients(self) -> bool:
        return self.layout.each_row == "patient"

    @property
    def is_private(self) -> bool:
        """Whether it may be a list of people, so that `privacy` decides what is shown."""
        return self.of_patients or self.looks_like_people

    @property
    def whole(self) -> "Table":
        """The table with every row that stands under its header."""
        return self if self.before is None else self.before

    def place(self, position: int | None = None) -> str:
        """Return file, sheet and row, to begin an error with."""
        within = self._sheet_named() if position is None else [self.rows_named([position])]
        return joined_by(", ", [self.file, *within])

    def rows_named(self, positions: Sequence[int] | np.ndarray) -> str:
        """Name rows for the start of a note, as in "sheet '2020', rows 5, 9"."""
        numbers = [str(number) for number in pd.unique(self.row_numbers[np.asarray(positions)])]
        rows = phrase("rows {numbers}", numbers=first_few(numbers))
        rows = rows if numbers[1:] else phrase("row {number}", number=numbers[0])
        return joined_by(", ", [*self._sheet_named(), rows])

    def _sheet_named(self) -> list[str]:
        return [phrase("sheet {sheet}", sheet=repr(self.sheet))] if self.sheet else []

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def column(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    def called(self, name: str) -> Column | None:
        """Return the column that a user means by `name`, an exact match before a loose one."""
        exact = (column for column in self.columns if column.key == name)
        loose = (column for column in self.columns if column.is_called(name))
        return next(exact, None) or next(loose, None)

    def with_cells(self, key: str, cells: np.ndarray) -> "Table":
        columns = (replace(c, cells=cells) if c.key == key else c for c in self.columns)
        return replace(self, columns=tuple(columns))

    def printable(self, column: Column) -> list[str]:
        """Return the distinct cells of a column that a message or a recipe may hold."""
        if has_word(column.name, "identifying"):
            return []
        if not self.is_private:
            return list(pd.unique(column.cells))
        shared = list(pd.unique(column.cells[is_shared(column.cells)]))
        is_personal = has_word(column.name, "trait") or is_just(column.name, "age", "serial")
        return [] if is_personal or len(shared) > _MOST_CATEGORIES else shared

    def without(self, rows: np.ndarray, fate: Fate) -> "Table":
        """Leave out the marked rows, and record why."""
        if not rows.any():
            return self
        set_aside = (*self.set_aside, (self.row_numbers[rows], fate))
        return replace(self.take(~rows), set_aside=set_aside, before=self.whole)

    def take(self, rows: np.ndarray) -> "Table":
        """Return the rows picked by a mask or by their positions."""
        if rows.dtype == bool and rows.all():
            return self
        return replace(
            self,
            columns=tuple(replace(column, cells=column.cells[rows]) for column in self.columns),
            row_numbers=self.row_numbers[rows],
            sections=self.sections[rows],
        )


def names_in(setting: str, choices: Sequence[str]) -> list[str]:
    """Return the `choices` that a setting such as 'DF + DHF' names; none unless all are there."""
    for parts in ([setting], setting.split(" + "), setting.split("+")):
        matches = [[choice for choice in choices if same_name(part, choice)] for part in parts]
        if all(matches):
            return list(dict.fromkeys(name for names in matches for name in names))
    return [choice for choice in choices if words(choice) == words(setting) != ""]
