"""The dates of a whole column, with what the recipe says about how they are written."""

import calendar
import datetime
from collections.abc import Iterable

import numpy as np

from denguecast.core.names import fold
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.arrays import map_cells
from denguecast.ingest.cells.calendar import DAY, System, days_of_week, minute_of
from denguecast.ingest.cells.dates import Stamp
from denguecast.ingest.recipe import Recipe

Stamps = dict[str, Stamp]

_FROM_1900_TO_1904 = datetime.timedelta(1462)


def stamps_of(texts: Iterable[str], recipe: Recipe) -> Stamps:
    """Parse the texts that are dates, as (year, month, day) with years of the common era."""
    stamps = {}
    for text in texts:
        if not (stamp := text and dates.read_stamp(text)):
            continue
        stamp = (recipe.dhis2_periods and dates.read_span(fold(text))) or stamp
        if stamp.serial and recipe.serials_from_1904:
            later = datetime.date(*stamp.numbers) + _FROM_1900_TO_1904
            stamp = stamp._replace(numbers=later.timetuple()[:3])
        year, *parts = stamp.numbers
        if stamp.kind == "unordered" and recipe.date_order:
            year, *parts = dates.in_order(stamp.numbers, recipe.date_order)
            stamp = stamp._replace(kind="day")
        elif stamp.kind == "day" and recipe.swapped_days and parts[1] <= 12:
            parts.reverse()
        numbers = (dates.common_year(year, recipe.era), *parts)
        if stamp.kind != "unordered" and numbers != stamp.numbers:
            stamp = stamp._replace(numbers=numbers)
        # An end at a minute to midnight is already on its own day.
        if recipe.utc_midnights and stamp.utc and stamp.minute % 15 == 0 and (day := day_of(stamp)):
            stamp = Stamp("day", (day + datetime.timedelta(1)).timetuple()[:3])
        stamps[text] = stamp
    return stamps


def day_of(stamp: Stamp, closing: bool = False, weeks: System = "iso") -> datetime.date | None:
    """Return a stamp's day. With `closing`, a month or a week stands for its last day."""
    year, *parts = stamp.numbers
    try:
        if not dates.FIRST_YEAR <= year <= dates.LAST_YEAR:
            return None
        if stamp.kind == "day":
            return datetime.date(year, *parts)
        if closing and stamp.kind == "week":
            system = weeks if stamp.first_weekday is None else stamp.first_weekday
            days = days_of_week(year, parts[0], system)
            return days[1] - datetime.timedelta(1) if days else None
        if closing and stamp.kind == "month":
            return datetime.date(year, parts[0], calendar.monthrange(year, parts[0])[1])
    except ValueError:
        pass
    return None


def days_in(cells: np.ndarray, recipe: Recipe, closing: bool = False) -> np.ndarray:
    """Return days from 1970, and NaN for a cell that is no day."""
    day_by_text = {
        text: day_of(s, closing, recipe.week_system or "iso")
        for text, s in stamps_of(set(cells), recipe).items()
    }
    days = {text: minute_of(day) // DAY for text, day in day_by_text.items() if day}
    return map_cells(cells, lambda cell: days.get(cell, np.nan), float)
