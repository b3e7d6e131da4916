"""Decide whether two places are the same: in two files, or in this run and an earlier one."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cached_property
from pathlib import PurePath
from typing import Literal, NamedTuple

import numpy as np

from denguecast.core.names import place_key
from denguecast.ingest.cells.calendar import DAY
from denguecast.ingest.cells.vocabulary import without
from denguecast.ingest.merge.changes import on_shared_periods
from denguecast.ingest.read.duplicates import Periods

_FEW_DAYS = 93  # The newest months are revised the most, so they cannot tell two places apart.
_ALIKE = np.log(1.2)
_DATE = re.compile(r"(?<!\d)(?:19|20|25)\d\d(?: ?\d\d(?!\d)| ?\d{4}(?!\d))*(?!\d)")
_DAY_FIRST = re.compile(r"(?<!\d)\d\d[-_. ]\d\d[-_. ](?=(?:19|20|25)\d\d(?!\d))| \(\d+\)$")

Meeting = Literal["named together", "dropped", "next run"]
"""How two places came to be compared."""


class Counts(IntEnum):
    """How the counts of two places compare on the periods that both have."""

    DIFFERENT = auto()
    UNKNOWN = auto()
    ALIKE = auto()
    EQUAL = auto()


@dataclass(frozen=True, eq=False)
class Place:
    """A place as one table has it."""

    name: str
    """Its code or name; "" if the table names no place."""
    files: tuple[str, ...]
    label: str = ""
    within: str = ""
    neighbours: frozenset[str] = frozenset()
    """The `bare_name` of each place in the table."""
    read_counts: Callable[[], Periods | None] = field(default=lambda: None, repr=False)
    is_renamed: bool = False
    """Whether the user gave it its name, and so said which site it is."""

    @cached_property
    def counts(self) -> Periods | None:
        return self.read_counts()

    @cached_property
    def file_names(self) -> set[str]:
        """What the names of its files say, apart from their dates."""
        return {place_in(file) for file in self.files}

    @cached_property
    def keys(self) -> set[str]:
        """Two places can be the same only if they share one of these."""
        if not self.name:
            return set(map(bare_name, self.file_names))
        if self.is_renamed:
            return {bare_name(self.name)}
        full = [f"{self.name}, {self.within}"] if self.within else []
        return set(map(bare_name, [self.name, self.label or self.name, *full]))

    @property
    def has_code(self) -> bool:
        return bool(self.name and self.label) and self.name != self.label and not self.is_renamed


class Match(NamedTuple):
    """The position of the site that a place continues, or those between which it is unclear."""

    site: int | None = None
    unclear: tuple[int, ...] = ()


def bare_name(name: str) -> str:
    return place_key(name, bare=True)


def place_in(file: str) -> str:
    """Return what a file's name says besides its dates and its role: "nan" for Nan_cases_2024."""
    stem = _DAY_FIRST.sub("", PurePath(file).stem)
    return " ".join(_DATE.sub(" ", without(stem, "about_the_file")).split())


def without_dates(stem: str) -> str:
    dates = r"[-_ ]*(?<!\d)(?:19|20|25)\d\d(?:[-_]?W?\d\d)*(?!\d)"
    return re.sub(dates, "", stem).strip("-_ ") or stem


def match_places(
    places: Sequence[Place], sites: Sequence[Sequence[Place]], meeting: Meeting
) -> list[Match]:
    """Say which of the known `sites` each place continues. No two places continue the same one.

    The names must agree, whatever their case or spacing. Between namesakes the counts decide, then
    the other places in the table, the exact spelling, and the names of the files.

    Args:
        places: Those of one file, or of one run.
        sites: Each known site, as the tables so far have had it.
        meeting: Files that were named together are expected to revise one another, and others not.
    """
    by_key = defaultdict(set)
    for position, site in enumerate(sites):
        for key in {key for known_place in site for key in known_place.keys}:
            by_key[key].add(position)
    pairs = [
        (number, position)
        for number, place in enumerate(places)
        for position in sorted(set().union(*(by_key[key] for key in place.keys)))
        if not all(_have_other_codes(place, known_place) for known_place in sites[position])
    ]
    verdicts = {pair: _verdict(places[pair[0]], sites[pair[1]], meeting) for pair in pairs}
    rivals = defaultdict(list)
    for pair in (pair for pair in pairs if verdicts[pair]):
        for side in enumerate(pair):
            rivals[side].append(pair)
    contested = {pair for alike in rivals.values() if alike[1:] for pair in alike}
    strength = {pair: _strength(places[pair[0]], sites[pair[1]]) for pair in contested}

    matches, taken = [Match()] * len(places), set[int]()

    def is_open(pair: tuple[int, int]) -> bool:
        return matches[pair[0]] == Match() and pair[1] not in taken

    for pair in sorted(
        filter(verdicts.get, pairs), key=lambda p: strength.get(p, ()), reverse=True
    ):
        if is_open(pair):
            others = {other for side in enumerate(pair) for other in rivals[side]}
            tied = [p for p in others if is_open(p) and strength.get(p) == strength.get(pair)]
            for number in {number for number, _ in tied}:
                between = tuple(sorted(position for n, position in tied if n == number))
                matches[number] = Match(unclear=between) if tied[1:] else Match(pair[1])
            taken.update([] if tied[1:] else [pair[1]])
    for pair in pairs:
        if verdicts[pair] is None and is_open(pair):
            matches[pair[0]] = Match(unclear=(pair[1],))
    return matches


def compare_counts(first: Place, other: Place, fewest_days: int = _FEW_DAYS) -> Counts:
    """Compare on the longer kind of period, where either has cases, if that is `fewest_days`."""
    if (first_counts := first.counts) is None or (second_counts := other.counts) is None:
        return Counts.UNKNOWN
    if (
        first_counts.start[0] >= second_counts.end[-1]
        or second_counts.start[0] >= first_counts.end[-1]
    ):
        return Counts.UNKNOWN
    first_counts, second_counts = on_shared_periods(first_counts, second_counts)
    busy = first_counts.values + second_counts.values > 0
    if (first_counts.end - first_counts.start)[busy].sum() <= fewest_days * DAY:
        return Counts.UNKNOWN
    if np.isclose(first_counts.values, second_counts.values, rtol=0.02)[busy].mean() > 0.7:
        return Counts.EQUAL
    apart = np.abs(np.log1p(first_counts.values) - np.log1p(second_counts.values))[busy]
    return Counts.ALIKE if np.median(apart) <= _ALIKE else Counts.DIFFERENT


def could_be_one_place(first: Place, other: Place) -> bool:
    """Return whether two places with different names have no counts that say they are two."""
    return compare_counts(first, other, fewest_days=0) in (Counts.UNKNOWN, Counts.EQUAL)


def _have_other_codes(first: Place, other: Place) -> bool:
    return first.has_code and other.has_code and bare_name(first.name) != bare_name(other.name)


def _counts_against(place: Place, site: Sequence[Place]) -> Counts:
    comparisons = {compare_counts(place, known_place) for known_place in site} - {Counts.UNKNOWN}
    return max(comparisons, default=Counts.UNKNOWN)


def _compare_neighbours(place: Place, site: Sequence[Place]) -> int:
    """Return 1 if their tables have mostly the same other places, -1 if not, and 0 if none."""
    signs = set()
    for known_place in site:
        if fewer := max(min(len(place.neighbours), len(known_place.neighbours)) - 1, 0):
            signs.add(
                1 if 2 * (len(place.neighbours & known_place.neighbours) - 1) >= fewer else -1
            )
        if place.within and known_place.within:
            signs.add(1 if bare_name(place.within) == bare_name(known_place.within) else -1)
    return max(signs, default=0)


def _files_are_named_alike(place: Place, site: Sequence[Place]) -> bool:
    return any(place.file_names & known_place.file_names for known_place in site)


def _share_a_file(place: Place, site: Sequence[Place]) -> bool:
    return any(set(place.files) & set(known_place.files) for known_place in site)


def _verdict(place: Place, site: Sequence[Place], meeting: Meeting) -> bool | None:
    """Return whether a place continues a site of the same name; None if that cannot be told."""
    if any(
        known_place.name == place.name and (place.is_renamed or known_place.is_renamed)
        for known_place in site
    ):
        return True
    same_neighbours, named_alike = (
        _compare_neighbours(place, site),
        _files_are_named_alike(place, site),
    )
    if same_neighbours >= 0 and (meeting == "named together" or _share_a_file(place, site)):
        return True
    if same_neighbours > 0 and (named_alike or meeting == "next run"):
        return True
    counts = _counts_against(place, site)
    if counts == Counts.EQUAL:
        return True
    if same_neighbours < 0:
        return counts == Counts.UNKNOWN and (named_alike or meeting == "named together")
    says_no_place = any("" in known_place.file_names for known_place in (place, *site))
    if counts == Counts.UNKNOWN or (counts == Counts.ALIKE and (named_alike or says_no_place)):
        return True
    return None if meeting == "next run" else False


def _strength(place: Place, site: Sequence[Place]) -> tuple[int, ...]:
    return (
        _counts_against(place, site) == Counts.EQUAL,
        _compare_neighbours(place, site),
        any(known_place.name == place.name for known_place in site),
        _files_are_named_alike(place, site),
        _counts_against(place, site),
        _share_a_file(place, site),
    )
