"""Working on whole columns of cells, once for each distinct one."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd


def map_cells(cells: np.ndarray, read: Callable[[str], Any], dtype: type = object) -> np.ndarray:
    """Apply `read` to every cell, calling it once for each distinct one."""
    codes, distinct = pd.factorize(cells)
    return np.fromiter(map(read, distinct), dtype, len(distinct))[codes]


def repeated(text: str, count: int) -> np.ndarray:
    return np.full(count, text, dtype=object)


def distinct(*columns: np.ndarray) -> int:
    """Count the different rows that these columns have together."""
    return int(row_codes(*columns).max(initial=-1)) + 1


def row_codes(*columns: np.ndarray) -> np.ndarray:
    """Return a number for each row, from 0, that is the same where all these columns are."""
    codes = np.zeros(len(columns[0]), dtype=np.int64)
    for cells in columns:
        column_codes, kinds = pd.factorize(cells, use_na_sentinel=False)
        codes = pd.factorize(codes * len(kinds) + column_codes)[0]
    return codes


def groups(keys: np.ndarray, among: np.ndarray | None = None) -> dict[str, np.ndarray]:
    """Return the positions of each distinct key, in order of appearance, out of `among`."""
    among = np.arange(len(keys)) if among is None else among
    codes, distinct = pd.factorize(keys[among])
    runs = np.split(among[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes)))
    return dict(zip(distinct, runs[:-1], strict=False))


def filled_down(cells: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """Replace each blank cell by the last filled one above it, as merged cells are meant."""
    return cells[np.maximum.accumulate(np.where(blank, 0, np.arange(len(cells))))]
