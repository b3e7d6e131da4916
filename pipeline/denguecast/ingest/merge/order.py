"""Decide which of a table's files is the newer, where nobody has listed them in order."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from denguecast.ingest.cells.calendar import DAY, minute_of
from denguecast.ingest.cells.dates import common_year

_YEAR = 366 * DAY
_DATE = re.compile(r"(?<!\d)((?:19|20|25)\d\d)[-_.]?(\d\d)(?:[-_.]?(\d\d))?(?!\d)")


class Arrived(NamedTuple):
    """A file, the time that it covers in minutes from 1970, and the run that first saw it."""

    name: str
    start: int
    end: int
    run: int

    @property
    def length(self) -> int:
        return self.end - self.start

    def lies_within(self, other: "Arrived") -> bool:
        return other.start <= self.start and self.end <= other.end and self.length < other.length


def newest_first(files: Sequence[Arrived]) -> list[Arrived]:
    """Order files by their last count, or by a later date in their names.

    A revision is the exception: it is newer than the files that it revises, however early it ends.
    """
    dated: dict[Arrived, int] = {}
    for file in sorted(files, key=lambda f: (f.run, -f.length, _natural_sort_key(f.name))):
        revised = (when for other, when in dated.items() if _revises(file, other, files))
        dated[file] = max([file.end, _date_in(file.name), *revised])
    return sorted(dated, key=dated.__getitem__)[::-1]


def _revises(file: Arrived, other: Arrived, files: Sequence[Arrived]) -> bool:
    if file.start >= other.end or other.start >= file.end or file.length > _YEAR:
        return False
    if other.run < file.run:
        return True
    # A later export spans the files before it, and they fill most of it.
    inside = sum(inner.length for inner in files if inner.lies_within(other))
    is_dated_earlier = 0 < _date_in(file.name) < _date_in(other.name)
    return file.lies_within(other) and 2 * inside < other.length and not is_dated_earlier


def _date_in(name: str) -> int:
    """Return the minute at which the month or day in a file's name begins; 0 if it has none."""
    for year, month, day in _DATE.findall(name):
        with suppress(ValueError):
            return minute_of(datetime.date(common_year(int(year), None), int(month), int(day or 1)))
    return 0


def _natural_sort_key(name: str) -> list[str]:
    """Return a sort key by which week 9 comes before week 10."""
    return [part.zfill(20) for part in re.split(r"(\d+)", name)]
