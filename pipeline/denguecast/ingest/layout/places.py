"""Which site each row belongs to, and which sites a user means."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.cells.quantities import are_places
from denguecast.ingest.cells.spelling import any_of, fold, for_each, tidy, words
from denguecast.ingest.cells.vocabulary import is_total, names_a_code, names_a_name, place_level
from denguecast.ingest.layout.table import Column, Table, filled_down
from denguecast.ingest.messages import Notes, listed, quoted

_GUARD = re.compile(
    r"^'(?=\s*[=+\-@＝＋－＠])"
)  # As denguecast.files.csv_text puts before a formula.
_NO_PLACE = ("NA", "N/A", "NULL", "-")  # Not "Nan", which is a province of Thailand.
_KIND_OF_PLACE = any_of("province district changwat ^[0-9]+(?=\\s\\D)", "^จังหวัด ^จ\\s ^ແຂວງ")
_DISTRICT_LEVEL = 3


@dataclass(frozen=True)
class Places:
    """Each row's site, its readable name, and the wider place that it lies in; "" for none."""

    site: np.ndarray
    label: np.ndarray
    within: np.ndarray
    columns: tuple[Column, ...] = ()


def find_places(table: Table, when: np.ndarray, notes: Notes) -> Places:
    """The narrowest place that each row names."""
    levels = _levels(table) or _unnamed_level(table, when)
    site = label = within = np.full(len(table), "", dtype=object)
    wider_given = np.zeros(len(table), dtype=bool)
    for level, (key, name) in sorted(levels.items()):
        keys, names = (for_each(column.cells, _site_name) for column in (key, name))
        merged = (keys == "") & ~wider_given
        wider_given |= keys != ""
        if merged.any() and not merged[0]:
            notes.info(f"empty cells of {quoted(key.name)} were read as repeating the one above.")
            keys, names = filled_down(keys, merged), filled_down(names, merged)
        named = keys != ""
        if len(levels) > 1:
            named &= ~for_each(keys, _NO_PLACE.__contains__, bool)
        # A total has no code, and takes its word from the name.
        keys = np.where(for_each(names, is_total, bool), names, keys)
        names = np.where(names == "", keys, names)
        if level >= _DISTRICT_LEVEL and len(levels) > 1:
            keys, names = _told_apart(keys, names, label)
        within = np.where(named, site, within)
        site, label = np.where(named, keys, site), np.where(named, names, label)
    return Places(site, label, within, tuple(c for pair in levels.values() for c in pair))


def same_site(name: str, labels: Mapping[str, str]) -> list[str]:
    """The sites that `name` may mean: by exact code or name first, and then ever more loosely."""
    for plain in (tidy, fold, _bare):
        wanted = plain(name)
        for names in (labels.keys(), labels.values()):
            pairs = zip(labels, names, strict=True)
            if found := [site for site, own in pairs if plain(own) == wanted != ""]:
                return found
    return []


def choose_sites(names: Sequence[str], labels: Mapping[str, str], file: str) -> list[str]:
    """The sites asked for, in the order asked."""
    chosen = []
    for name in names:
        found = same_site(name, labels)
        if len(found) > 1:
            raise InputError(f"{file}: {quoted(name)} may be {listed(found)}; give one to --site")
        if not found:
            known = list(dict.fromkeys(labels.values()))
            alike = [own for own in known if fold(name) in fold(own)]
            alike = alike or difflib.get_close_matches(name, known) or known
            raise InputError(f"{file}: no site is {quoted(name)}; --site can take {listed(alike)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def _site_name(cell: str) -> str:
    return tidy(_GUARD.sub("", cell))


def _bare(name: str) -> str:
    return _KIND_OF_PLACE.sub("", words(name)).replace(" ", "")


def _levels(table: Table) -> dict[int, tuple[Column, Column]]:
    """For each kind of place in the table, the column of its keys and that of its names."""
    by_level: dict[int, list[Column]] = {}
    for column in table.with_role("site"):
        if column.cells.any():
            level = next((n for n in map(place_level, column.path) if n is not None), 0)
            by_level.setdefault(level, []).append(column)
    labels = [column for column in table.with_role("label") if column.sample][:1]
    if not by_level:
        return {0: (labels[0], labels[0])} if labels else {}
    levels = {}
    for level, columns in by_level.items():
        key = min(columns, key=lambda c: (names_a_name(c.name), not names_a_code(c.name)))
        name = min(columns, key=lambda c: (not names_a_name(c.name), names_a_code(c.name)))
        levels[level] = (key, labels[0] if labels and level == max(by_level) else name)
    # A weather station named beside a province describes the province; it does not divide it.
    for level in sorted(levels)[1:]:
        wider = levels[max(other for other in levels if other < level)][0]
        if re.search("station|stn|สถานี", words(levels[level][0].name)):
            pairs = set(zip(wider.cells, levels[level][0].cells, strict=True))
            if len(pairs) == len(set(wider.cells)):
                del levels[level]
    return levels


def _unnamed_level(table: Table, when: np.ndarray) -> dict[int, tuple[Column, Column]]:
    """A column of words that gives the same dates again for each word, whatever it is called."""
    for column in table.columns:
        if column.role is not None or column.is_numeric or len(column.sample) < 2:
            continue
        if not (are_places([column.name]) and are_places(column.sample)):
            continue
        cells = filled_down(column.cells, column.cells == "")
        pairs = len(set(zip(cells, when, strict=True)))
        if cells[0] and pairs >= 1.5 * len(pd.unique(when)) and pairs >= 2 * len(set(cells)):
            return {0: (column, column)}
    return {}


def _told_apart(
    keys: np.ndarray, names: np.ndarray, wider: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Add the province to a district whose name occurs in more than one."""
    pairs = pd.DataFrame({"key": keys, "wider": wider}, dtype=object).drop_duplicates()
    repeated = {key for key in pairs["key"][pairs["key"].duplicated()] if not is_total(key)}
    shared = for_each(keys, repeated.__contains__, bool)
    return np.where(shared, keys + ", " + wider, keys), np.where(
        shared, names + ", " + wider, names
    )
