"""Which site each row belongs to."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from denguecast.core.names import tidy
from denguecast.ingest.cells.arrays import map_cells, repeated, row_codes
from denguecast.ingest.cells.numbers import is_error, is_missing
from denguecast.ingest.cells.vocabulary import is_total
from denguecast.ingest.privacy import is_shared
from denguecast.ingest.read.table import Table

SHARED = ""
"""The site of readings that name none; beside named sites, they are weather for all of them."""
UNKNOWN_PLACE = "unknown"

_GUARD = re.compile(r"^'(?=\s*[=+\-@＝＋－＠])")  # As core.files.csv_text puts before a formula.
_NO_PLACE = ("NA", "N/A", "NULL", "-")  # Not "Nan", which is a province of Thailand.


class Places(NamedTuple):
    """Each row's site, its readable name, and the wider place that it lies in; "" for none."""

    site: np.ndarray
    label: np.ndarray
    within: np.ndarray


def places_of(table: Table) -> Places:
    """Return the narrowest place that each row names. Namesakes get the wider place's name."""
    site = label = within = repeated("", len(table))
    levels = _levels(table)
    for number, (keys, names) in enumerate(levels):
        named = (keys != "") & ~map_cells(keys, is_error, bool)
        if len(levels) > 1:
            named &= ~map_cells(keys, _NO_PLACE.__contains__, bool)
        # A total has no code, and takes its word from the name.
        keys = np.where(map_cells(names, is_total, bool), names, keys)
        names = np.where(names == "", keys, names)
        if number and (shared := _namesakes(keys, label, set(site[~named]))).any():
            keys, names = (np.where(shared, texts + ", " + label, texts) for texts in (keys, names))
        within = np.where(named, site, within)
        site, label = np.where(named, keys, site), np.where(named, names, label)
    return Places(site, label, within)


def _levels(table: Table) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the keys and the names of each rank of place, from the widest."""
    ranks: dict[int, dict[str, np.ndarray]] = {}
    for column in sorted(
        table.with_role("site", "label"), key=lambda c: (-c.use.rank, c.role != "site")
    ):
        cells = map_cells(column.cells, lambda cell: tidy(_GUARD.sub("", cell)))
        if table.of_patients:
            narrowest = next(iter(ranks[max(ranks)].values())) if ranks else None
            cells = _of_patients(cells, narrowest)
        ranks.setdefault(column.use.rank, {})[column.role] = cells
    pairs = (
        [by_role[role] for role in ("site", "label") if role in by_role]
        for by_role in ranks.values()
    )
    return [(pair[0], pair[-1]) for pair in pairs][::-1]


def name_no_place(cells: np.ndarray) -> np.ndarray:
    """Mark the cells that are missing. NAN is a Thai province, if the others are typed like it."""
    lacking = map_cells(cells, is_missing, bool)
    others = "".join(pd.unique(cells[~lacking]))
    if others == others.upper():
        lacking &= cells != "NAN"
    return lacking & (cells != "nan") if others.islower() else lacking


def _of_patients(cells: np.ndarray, narrowest: np.ndarray | None) -> np.ndarray:
    """Fill in a patient's missing place from the other rows of that place, or as unknown."""
    places = pd.Series(cells, dtype=object).mask(name_no_place(cells))
    if narrowest is not None:
        places = places.mask(~is_shared(cells) & is_shared(narrowest))
        places = places.fillna(places.groupby(narrowest).transform("first"))
    return np.asarray(places.fillna(UNKNOWN_PLACE), dtype=object)


def _namesakes(keys: np.ndarray, wider: np.ndarray, taken: set[str]) -> np.ndarray:
    """Return the rows whose key occurs in more than one wider place, or is `taken` by one."""
    once_each = pd.Series(keys[np.unique(row_codes(keys, wider), return_index=True)[1]])
    again = {key for key in once_each[once_each.duplicated()] if not is_total(key)}
    return map_cells(keys, (again | taken).__contains__, bool)
