"""Time as whole minutes, and months as whole numbers, both counted from the start of 1970."""

import datetime

import numpy as np

DAY = 1440
WEEK = 7 * DAY
LONGEST_MONTH = 35 * DAY
"""Five weeks. A longer period says too little about any one month to be used."""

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
    """The number of the month YYYY-MM, or of the day YYYY-MM-DD."""
    return int(np.datetime64(text[:7], "M").astype(np.int64))


def is_a_month(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Mark the periods that are exactly one calendar month."""
    month = month_of(start)
    return np.asarray((start == start_of(month)) & (end == start_of(month + 1)))


def opens_month(minutes: np.ndarray) -> np.ndarray:
    return np.asarray(minutes == start_of(month_of(minutes)))
