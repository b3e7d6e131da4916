"""The stretch of time that each reading covers."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.arrays import groups, map_cells, row_codes
from denguecast.ingest.cells.calendar import (
    DAY,
    WEEK,
    days_of_week,
    fortnight_of,
    last_week_of,
    minute_of,
    opens_month,
)
from denguecast.ingest.cells.numbers import is_above_zero, is_missing
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, listed
from denguecast.ingest.read.faults import date_refusal, values_without_date
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.spacing import periods_of
from denguecast.ingest.read.stamps import days_in, stamps_of
from denguecast.ingest.recipe import Period, Recipe

OPEN = np.iinfo(np.int64).min
"""For the side of a period that a bare date leaves unsaid."""
_FEWEST_FOR_A_PACE = 8  # A site with fewer dates is taken to keep the pace of the whole file.


def with_dates(readings: Readings, recipe: Recipe, notes: Notes) -> Readings:
    """Add the columns start and end: minutes from 1970, the end being exclusive.

    One is OPEN for a bare date, and both for what is no date. Reports become days from 1970.
    """
    codes, texts = pd.factorize(readings["when"])
    calendar = _Calendar(list(texts), recipe)
    start, end = np.array([calendar.bounds(text) for text in texts], dtype=np.int64)[codes].T
    ranged = np.array([all(calendar.halves[text]) for text in texts])[codes] & (start != OPEN)
    if ranged.any() and recipe.ends_on_next_start:
        notes.info("a period's end date was read as the first day of the next period.")
        end[ranged] -= DAY * shared_last_days(start[ranged], end[ranged], readings["site"][ranged])
    surplus = np.array([text in calendar.surplus_weeks for text in texts])[codes]
    holds = surplus & (np.isin(readings["quantity"], ("cases", "rainfall", "deaths")))
    holds[holds] = map_cells(readings["text"][holds], is_above_zero, bool)
    if holds.any():
        text = phrase(
            "that year has no week 53 in this system, so it was added to the week "
            "of 31 December; check --week-system."
        )
        notes.warn(text, listed(pd.unique(readings["when"][holds])))
    reported = days_in(readings["reported"], recipe, closing=True)
    dated = readings.assign(start=start, end=end, adds=readings["adds"] | holds, reported=reported)
    return dated.without(surplus & ~holds, Fate.NO_DATE)


def with_periods(readings: Readings, recipe: Recipe) -> Readings:
    """Widen each bare date to its period.

    A value without a usable date is left out, and spans the rows on each side of it, so that
    --from and --until can tell whether it matters.
    """
    start, end = readings["start"].copy(), readings["end"].copy()
    undated = (start == OPEN) & (end == OPEN)
    for quantity, positions in bare_dates(readings).items():
        period = recipe.period.get("cases" if quantity == "deaths" else quantity, "varies")
        start[positions], end[positions] = widened(
            readings, positions, period, recipe.date_is == "last_day"
        )
        if quantity not in ("cases", "deaths"):
            continue
        for change in recipe.period_changes:
            first, last = (
                np.datetime64(d, "m").astype(int) for d in (change.from_, change.until or "9999")
            )
            rows = positions[
                (readings["start"][positions] >= first)
                & (readings["start"][positions] < last + DAY)
            ]
            start[rows] = readings["start"][rows] // DAY * DAY - 6 * DAY * (
                change.date_is == "last_day"
            )
            end[rows] = start[rows] + WEEK
    if not undated.any():
        return readings.assign(start=start, end=end)
    dated = readings.assign(start=start, end=end).rows[~undated]
    lost = values_without_date(readings.where(undated))
    is_empty = undated & ~readings.rows.index.isin(lost.index)
    if len(lost) and dated.empty:
        raise date_refusal(readings, lost.iloc[0])
    if len(lost):
        after = np.searchsorted(dated.index, lost.index)
        sides = np.clip([after - 1, after], 0, len(dated) - 1)
        # At the top or bottom of a column, there is only the one side.
        is_beside = dated["source"].to_numpy()[sides] == lost["source"].to_numpy()
        sides = np.where(is_beside, sides, sides[::-1])
        lost = lost.assign(
            start=dated["start"].to_numpy()[sides].min(axis=0),
            end=dated["end"].to_numpy()[sides].max(axis=0),
            left_out=pd.Series(Fate.NO_DATE.value, lost.index, object),
        )
        dated = pd.concat([dated, lost]).sort_index()
    return replace(readings.without(is_empty, Fate.NO_DATE), rows=dated)


def bare_dates(readings: Readings) -> dict[str, np.ndarray]:
    """Return, by quantity, the positions of the readings that have one day for their date."""
    bare = (readings["start"] == OPEN) != (readings["end"] == OPEN)
    return groups(readings["quantity"], np.flatnonzero(bare))


def widened(
    readings: Readings, positions: np.ndarray, period: Period, are_last_days: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return the start and end of those readings, whose bare dates stand for such a period."""
    closes = readings["start"][positions] == OPEN
    moments = np.where(closes, readings["end"][positions], readings["start"][positions] + DAY) - DAY
    start, end = moments // DAY * DAY, moments // DAY * DAY + DAY
    if period == "day":
        return start, end
    # Blank days between weekly or monthly totals are no periods of their own.
    is_a_grid = period != "varies" and np.median(np.diff(np.unique(start), append=0)) <= DAY
    counts = ~map_cells(readings["text"][positions], is_missing, bool) if is_a_grid else np.True_
    for are_ends in (False, True):
        side = np.flatnonzero(counts & ((closes | are_last_days) == are_ends))
        everyone = np.unique(moments[side])
        bounds_cache: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}
        for rows in groups(readings["site"][positions], side).values():
            series = np.unique(moments[rows])
            series = everyone if len(series) < _FEWEST_FOR_A_PACE else series
            if series.tobytes() not in bounds_cache:
                bounds_cache[series.tobytes()] = periods_of(series, period, are_ends)
            index = np.searchsorted(series, moments[rows])
            start[rows], end[rows] = (bounds[index] for bounds in bounds_cache[series.tobytes()])
    return start, end


class _Calendar:
    """The bounds of a file's dates."""

    def __init__(self, texts: list[str], recipe: Recipe) -> None:
        self.halves = {text: dates.split_range(text) for text in texts}
        self._stamps = stamps_of((half for pair in self.halves.values() for half in pair), recipe)
        self._system = recipe.week_system or "iso"
        self._listed = {(s.kind, *s.numbers) for s in self._stamps.values()}
        self.surplus_weeks: set[str] = set()
        """Each week 53 of a year that has only 52, once `bounds` has met it."""

    def bounds(self, text: str) -> tuple[int, int]:
        first, last = self.halves[text]
        try:
            if not last:
                start, end = self._span(first)
                return start, OPEN if self._stamps[first].kind == "day" else end
            end = self._span(last)[1]
            if not first:
                return OPEN if self._stamps[last].kind == "day" else self._span(last)[0], end
            start = self._span(first)[0] // DAY * DAY
        except (KeyError, ValueError):
            return OPEN, OPEN
        return (start, end) if start < end else (OPEN, OPEN)

    def _span(self, half: str) -> tuple[int, int]:
        stamp = self._stamps[half]
        year, *parts = stamp.numbers
        if stamp.kind == "unordered" or not dates.FIRST_YEAR <= year <= dates.LAST_YEAR:
            raise ValueError(half)
        if stamp.kind == "day":
            start = minute_of(datetime.date(year, parts[0], parts[1]))
            return start + stamp.minute, start + DAY
        system = self._system if stamp.first_weekday is None else stamp.first_weekday
        if stamp.kind == "week":
            days = days_of_week(year, parts[0], system, ("week", year, 53) in self._listed)
            if days is None and parts[0] == 53:
                self.surplus_weeks.add(half)
                days = last_week_of(year, system)
        elif stamp.kind == "fortnight":
            has_last = stamp.first_weekday is not None or ("fortnight", year, 27) in self._listed
            days = fortnight_of(year, parts[0], system, has_last)
        else:
            month, length = (*parts, 1)[:2] if parts else (1, 12)
            years, following = divmod(month - 1 + length, 12)
            days = datetime.date(year, month, 1), datetime.date(year + years, following + 1, 1)
        if days is None:
            raise ValueError(half)
        return minute_of(days[0]), minute_of(days[1])


def shared_last_days(start: np.ndarray, end: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """Mark the ranges of each length at which most end on the day that the next begins."""
    site = row_codes(sites) * 10**6  # Added to a day, it makes one number of the two.
    first, last = site + start // DAY, site + end // DAY - 1
    doubtful = (last > first) & ~(opens_month(start) & opens_month(end))
    touches, abuts = doubtful & np.isin(last, first), np.isin(last + 1, first)
    length = row_codes(np.where(opens_month(start) & opens_month(end - DAY), 0, end - start))
    touching, followed = np.bincount(length, touches), np.bincount(length, touches | abuts)
    is_usual = (2 * touching >= followed) & (touching > 0)
    return np.asarray(doubtful & (touches | ~abuts) & is_usual[length])
