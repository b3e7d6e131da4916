"""The calendar: minutes and months counted from the start of 1970, and numbered weeks."""

import datetime

import numpy as np

from denguecast.core.notes import phrase

DAY = 1440
WEEK = 7 * DAY
LONGEST_MONTH = 35 * DAY
"""Five weeks. A longer period says too little about any one month to be used."""

Days = tuple[datetime.date, datetime.date]
"""The first, and the one after the last."""
System = str | int
"""A recipe's `week_system`, or the weekday on which weeks start, with 0 for Monday."""

FIRST_WEEKDAY = {"iso": 0, "mmwr": 6}
WEEK_SYSTEMS = {
    "iso": phrase("ISO weeks, which start on Monday"),
    "mmwr": phrase("MMWR weeks, which start on Sunday"),
    "jan1": phrase("weeks counted from 1 January"),
    "jan1-sunday": phrase("weeks that start on Sunday, and again on 1 January"),
}
_WEEK = datetime.timedelta(7)
_EPOCH = datetime.date(1970, 1, 1).toordinal()


def minute_of(day: datetime.date) -> int:
    return (day.toordinal() - _EPOCH) * DAY


def month_of(minutes: np.ndarray) -> np.ndarray:
    return minutes.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64)


def start_of(months: np.ndarray) -> np.ndarray:
    return months.astype("datetime64[M]").astype("datetime64[m]").astype(np.int64)


def start_of_year(minutes: np.ndarray, later: int = 0) -> np.ndarray:
    return start_of((month_of(minutes) // 12 + later) * 12)


def month_number(text: str) -> int:
    """Return the number of the month YYYY-MM, or of the day YYYY-MM-DD."""
    return int(np.datetime64(text[:7], "M").astype(np.int64))


def is_a_month(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Mark the periods that are exactly one calendar month."""
    month = month_of(start)
    return np.asarray((start == start_of(month)) & (end == start_of(month + 1)))


def opens_month(minutes: np.ndarray) -> np.ndarray:
    return np.asarray(minutes == start_of(month_of(minutes)))


def week_one(year: int, first_weekday: int) -> datetime.date:
    """Return the first day of week 1: in ISO, MMWR and DHIS2, the week of 4 January."""
    return _start_of_week(datetime.date(year, 1, 4), first_weekday)


def days_of_week(year: int, number: int, system: System, has_week_53: bool = True) -> Days | None:
    """Return a week's days, or None if the year has no such week.

    Where weeks end with the year, the last week takes the remaining days.
    """
    weekday = _weekday(system)
    if weekday is None:
        first, following = datetime.date(year, 1, 1), datetime.date(year + 1, 1, 1)
    else:
        first, following = week_one(year, weekday), week_one(year + 1, weekday)
    origin = _start_of_week(first, FIRST_WEEKDAY["mmwr"]) if system == "jan1-sunday" else first
    start = origin + (number - 1) * _WEEK
    if not 1 <= number <= 53 or start >= following:
        return None
    is_last = number == 53 or (system == "jan1" and number == 52 and not has_week_53)
    return max(start, first), following if is_last else start + _WEEK


def last_week_of(year: int, system: System) -> Days:
    """Return the week of 31 December."""
    start = _start_of_week(datetime.date(year, 12, 31), _weekday(system) or 0)
    return start, start + _WEEK


def fortnight_of(year: int, number: int, system: System, has_27th: bool) -> Days | None:
    """Return a fortnight's days. The 26th includes a week 53, unless there is a 27th."""
    numbers = range(2 * number - 1, 2 * number + 1 + (number == 26 and not has_27th))
    weeks = [days for week in numbers if (days := days_of_week(year, week, system))]
    return (weeks[0][0], weeks[-1][1]) if weeks else None


def _weekday(system: System) -> int | None:
    return system if isinstance(system, int) else FIRST_WEEKDAY.get(system)


def _start_of_week(day: datetime.date, first_weekday: int) -> datetime.date:
    return day - datetime.timedelta((day.weekday() - first_weekday) % 7)
