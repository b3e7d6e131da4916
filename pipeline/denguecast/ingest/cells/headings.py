"""Dates that stand in a header, as in a table with a column for each month, week or year."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from denguecast.ingest.cells import dates
from denguecast.ingest.cells.vocabulary import is_just, is_summary
from denguecast.ingest.recipe import TIME_ROLES


class TimeHeading(NamedTuple):
    """The part of a date that a heading holds, and the heading's other words."""

    role: str
    """"date", "year", "month", "week", or "number" for a bare 1 to 53."""
    text: str
    rest: str = ""


def is_full_date(text: str) -> bool:
    """Return whether a cell names a month, week or day, in a form that no count could have."""
    stamp = dates.read_stamp(dates.split_range(text)[0])
    if stamp is None or stamp.kind == "year" or re.fullmatch(r"\d*[., ]?\d+", text):
        return False
    return stamp.kind == "unordered" or _is_plausible(stamp)


def is_dated(cell: str) -> bool:
    """Return whether a cell is a date, or the name of a month or week."""
    return bool(is_full_date(cell) or dates.read_month(cell) or dates.read_week(cell))


def is_numeric_date(text: str) -> bool:
    """Return whether a bare number could be a date, such as 202301 or a serial number."""
    stamp = dates.read_stamp(text)
    return stamp is not None and stamp.kind in ("day", "month") and _is_plausible(stamp)


@lru_cache(maxsize=65_536)
def time_in(heading: str) -> TimeHeading | None:
    """Return the date in a heading, alone or at either end of it as in 'Cases Jan 2020'."""
    if len(heading) > 200:
        return None
    if role := _role_of_time(heading):
        return TimeHeading(role, heading)
    if (number := dates.read_whole(heading)) is not None:
        return TimeHeading("number", heading) if 1 <= number <= 53 else None
    tokens = re.split(r"[\s_]+|(?<=\S)(?=[(\[†‡])", heading)
    for size in range(min(len(tokens) - 1, 6), 0, -1):
        for time, rest in ((tokens[-size:], tokens[:-size]), (tokens[:size], tokens[size:])):
            if role := _role_of_time(" ".join(time).strip("()")):
                return TimeHeading(role, " ".join(time).strip("()"), " ".join(rest))
    return None


def times_in(path: tuple[str, ...]) -> dict[str, str]:
    """Return, by role, the parts of a date in a column's headings; none for a year's total."""
    times = {time.role: time for time in map(time_in, path) if time}
    if len(path) == 1 and "year" in times and is_summary(times["year"].rest):
        return {}
    if "date" in times and "number" not in times:
        return {"date": times["date"].text}
    return {role: time.text for role, time in times.items()}


def dates_in(path: tuple[str, ...], roles: Sequence[str]) -> dict[str, str]:
    """Return the text for each of these roles, if the headings hold them all and no other."""
    times = times_in(path)
    lacking = [role for role in roles if role not in times]
    if len(lacking) == 1 and "number" in times and lacking[0] not in ("year", "date"):
        times[lacking[0]] = times.pop("number")
    return times if set(times) == set(roles) else {}


def rest_of(path: tuple[str, ...]) -> str:
    """Return the words of a column's headings that are not about its date."""
    pieces = [time.rest if (time := time_in(piece)) else piece for piece in path]
    return " ".join(piece for piece in pieces if piece and not is_just(piece, *TIME_ROLES))


def _role_of_time(text: str) -> str | None:
    if dates.read_year(text):
        return "year"
    if dates.read_month(text):
        return "month"
    if dates.read_week(text):
        return "week"
    return "date" if is_full_date(text) or is_numeric_date(text) else None


def _is_plausible(stamp: dates.Stamp) -> bool:
    year, part = stamp.numbers[:2]
    first, last = (1970, 2100) if stamp.serial else (dates.FIRST_YEAR, dates.LAST_YEAR)
    return first <= dates.common_year(year) <= last and 1 <= part <= 53
