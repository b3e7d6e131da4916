"""A table found in a file: named columns of text, with the way back to each row's place."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from denguecast.ingest.cells.numbers import is_missing, is_number
from denguecast.ingest.cells.spelling import fold, words

_SAMPLE_CELLS = 40


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one heading, whose `path` runs from the top header row to the lowest."""

    path: tuple[str, ...]
    cells: np.ndarray
    role: str | None = None

    @property
    def name(self) -> str:
        return " ".join(self.path)

    def is_called(self, name: str) -> bool:
        """Whether a user would mean this column by `name`."""
        return any(same_name(name, own) for own in (self.name, *self.path[-1:]))

    @cached_property
    def sample(self) -> list[str]:
        """Some of the distinct cells that hold a value, taken from the top."""
        for cells in (self.cells[:2000], self.cells):
            found = [cell for cell in pd.unique(cells)[:_SAMPLE_CELLS] if not is_missing(cell)]
            if found:
                break
        return found

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the column holds values, at least half of them numbers."""
        return 0 < len(self.sample) <= 2 * sum(map(is_number, self.sample))


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. `sections` has, for each row, the lines of text last above it."""

    file: str
    sheet: str
    title: str
    columns: tuple[Column, ...]
    row_numbers: np.ndarray
    sections: np.ndarray

    def __len__(self) -> int:
        return len(self.row_numbers)

    def place(self, position: int | None = None) -> str:
        """File, sheet and row, to begin an error with."""
        sheet = f", sheet {self.sheet!r}" if self.sheet else ""
        row = "" if position is None else f", row {self.row_numbers[position]}"
        return self.file + sheet + row

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def called(self, name: str) -> Column | None:
        """The column that a user means by `name`, an exact match before a loose one."""
        exact = (column for column in self.columns if column.name == name)
        loose = (column for column in self.columns if column.is_called(name))
        return next(exact, None) or next(loose, None)

    def take(self, rows: np.ndarray) -> "Table":
        """The rows picked by a mask or by their positions."""
        return replace(
            self,
            columns=tuple(replace(column, cells=column.cells[rows]) for column in self.columns),
            row_numbers=self.row_numbers[rows],
            sections=self.sections[rows],
        )


def same_name(given: str, own: str) -> bool:
    """Whether two names differ only in case, accents, spaces and underscores."""
    return fold(given).replace("_", " ") == fold(own).replace("_", " ")


def names_in(setting: str, known: list[str]) -> list[str] | None:
    """Which of `known` a setting such as 'DF + DHF' names; None unless all of them are there."""
    for parts in ([setting], setting.split(" + "), setting.split("+")):
        found = [[own for own in known if same_name(part, own)] for part in parts]
        if all(found):
            return list(dict.fromkeys(name for names in found for name in names))
    return [own for own in known if words(own) == words(setting) != ""] or None


def groups(keys: np.ndarray, among: np.ndarray | None = None) -> dict[str, np.ndarray]:
    """The positions of each distinct key, in order of first appearance, out of those `among`."""
    among = np.arange(len(keys)) if among is None else among
    codes, distinct = pd.factorize(keys[among])
    runs = np.split(among[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes)))
    return dict(zip(distinct, runs[:-1], strict=False))


def filled_down(cells: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """Each blank cell replaced by the last one above it that is not, as merged cells are meant."""
    return cells[np.maximum.accumulate(np.where(blank, 0, np.arange(len(cells))))]
