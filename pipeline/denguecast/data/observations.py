"""A site's record as the arrays that fits and forecasts work on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from denguecast.core.cache import digest
from denguecast.core.errors import InsufficientDataError
from denguecast.core.notes import phrase
from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.data.breaks import LevelShift, level_shifts_of
from denguecast.data.doubtful import DoubtfulCount
from denguecast.data.implausible import MONTHS, Doubt, find_doubts, implausible_zeros
from denguecast.data.periods import CountsAsOf, PeriodCounts, first_days, month_of_day
from denguecast.data.series import SiteSeries

FEWEST_MONTHS = 24
MAX_INCOMPLETE_MONTHS = 6


@dataclass(frozen=True, eq=False)
class Observations:
    """Unbroken months from `first`, NaN where unknown.

    The weather arrays begin HISTORY_MONTHS earlier than the others. After a break, `cases` are
    as they would have been counted before it, by the factor that was known in each month: the
    models see no step, and no month depends on a later one. A month with a week absent is
    estimated from the rest, and a count that is not believed is unknown.
    """

    first: pd.Period
    cases: Array
    population: Array
    rainfall_mm: Array
    temperature_c: Array
    level_shifts: tuple[LevelShift, ...] = ()
    days: PeriodCounts | None = None
    """The weeks or days behind the whole record, and those of a month that has begun."""
    doubts: tuple[Doubt, ...] = ()
    """The months that were doubted while they were the newest."""
    estimated: tuple[int, ...] = ()
    """The months whose counts are estimates."""

    @classmethod
    def of(cls, series: SiteSeries, keep_doubtful: bool | None = None) -> "Observations":
        """Take the months from the first count to the last. Later weather is ignored.

        Args:
            series: The site.
            keep_doubtful: Use a newest count unchanged. By default, the site's own setting.
        """
        if keep_doubtful is None:
            keep_doubtful = bool(series.forecast.get("keep_doubtful"))
        days = PeriodCounts.of(series, keep_doubtful)
        cases = monthly_cases(series, days)
        counted = cases.index[cases.notna()]
        if len(counted) < FEWEST_MONTHS:
            raise InsufficientDataError(
                phrase(
                    "{site}: {count} months have a case count, and a fit needs {fewest}: "
                    "add earlier months",
                    site=series.label,
                    count=len(counted),
                    fewest=FEWEST_MONTHS,
                )
            )
        last = (
            counted[-1] if days is None else max(counted[-1], month_of_day(days.last_day + 1) - 1)
        )
        months = pd.period_range(counted[0] - HISTORY_MONTHS, last, freq="M")
        table = series.table.reindex(months)
        reported = cases.reindex(months).to_numpy(float)[HISTORY_MONTHS:]
        doubts = _monthly_doubts(series, cases.reindex(months[HISTORY_MONTHS:]))
        if keep_doubtful:
            doubts = tuple(d for d in doubts if d.kind == "typing error" and not d.is_open)
        as_given = table["cases"].to_numpy(float)[HISTORY_MONTHS:]
        reported = _mask_doubtful(reported, doubts, keep_doubtful)
        level_shifts = level_shifts_of(reported, counted[0], series.breaks)
        return cls(
            first=counted[0],
            cases=reported / _level(level_shifts, len(reported)),
            level_shifts=level_shifts,
            days=days,
            doubts=doubts,
            estimated=tuple(
                np.flatnonzero(np.isfinite(reported) & (reported != as_given)).tolist()
            ),
            population=table["population"].to_numpy(float)[HISTORY_MONTHS:],
            rainfall_mm=table["rainfall_mm"].to_numpy(float),
            temperature_c=table["temperature_c"].to_numpy(float),
        )

    def __len__(self) -> int:
        return len(self.cases)

    def between(self, start: int, stop: int) -> "Observations":
        """Return months `start` to `stop`, counted from 0 and without `stop`."""
        weather, cases = slice(start, stop + HISTORY_MONTHS), self.cases[start:stop]
        doubts = [replace(d, index=d.index - start) for d in self.doubts if start <= d.index < stop]
        if doubts and doubts[-1].index == stop - start - 1 and doubts[-1].kind != "catch-up":
            doubts[-1] = replace(doubts[-1], is_confirmed=None)  # The next had not yet come.
            cases = np.r_[cases[:-1], np.nan]
        return Observations(
            self.first + start,
            cases,
            self.population[start:stop],
            self.rainfall_mm[weather],
            self.temperature_c[weather],
            tuple(
                replace(
                    shift.as_of_months(np.arange(len(self))[start:stop]), index=shift.index - start
                )
                for shift in self.level_shifts
                if shift.index < stop
            ),
            doubts=tuple(doubts),
        )

    @property
    def newest_doubt(self) -> DoubtfulCount | None:
        """The last month, if its count is in doubt."""
        doubts = (doubt for doubt in self.doubts if doubt.index == len(self) - 1)
        month = str(self.last)
        return next((DoubtfulCount.of(doubt, month, month, len(self)) for doubt in doubts), None)

    def with_doubtful_count(self) -> Array:
        """Return `cases`, with a last count that is in doubt but is at least a lower bound."""
        if (doubt := self.newest_doubt) and doubt.kind in ("low", "high"):
            return np.r_[self.cases[:-1], doubt.count]
        return self.cases

    def latest_daily(self, incomplete_weeks: int = 0) -> CountsAsOf | None:
        """Return the weekly or daily counts, if the latest counts came that way."""
        if self.days is None or self.days.last_day + 1 < first_days(self.last, 1)[1]:
            return None
        return self.days.as_of(None, incomplete_weeks)

    @property
    def next_month_has_begun(self) -> bool:
        """Whether there are weeks or days after the last month."""
        return self.days is not None and month_of_day(self.days.last_day) > self.last

    def count_incomplete_months(self, daily: CountsAsOf | None) -> int:
        """Return how many of the last months lack days in `daily`, or may still rise."""
        if daily is None:
            return 0
        months = self.last.ordinal + 1 - month_of_day(daily.first_incomplete_day).ordinal
        return min(max(months, 0), MAX_INCOMPLETE_MONTHS)

    def mask_incomplete(self, incomplete_months: int, incomplete_weeks: int) -> "Observations":
        """Mask the months at the end that are, or may be, incomplete."""
        unsettled = self.count_incomplete_months(self.latest_daily(incomplete_weeks))
        return self.mask_last(max(incomplete_months, unsettled))

    def mask_last(self, months: int) -> "Observations":
        """Return the same months, with the counts of the last `months` taken as unknown."""
        complete = np.arange(len(self)) < len(self) - months
        if not np.isfinite(self.cases[complete]).any():
            raise InsufficientDataError("no complete month has a count")
        last_complete = np.minimum(np.arange(len(self)), complete.sum() - 1)
        shifts = tuple(shift.as_of_months(last_complete) for shift in self.level_shifts)
        return replace(self, cases=np.where(complete, self.cases, np.nan), level_shifts=shifts)

    @cached_property
    def level(self) -> Array:
        """What each month's `cases` must be multiplied by to be as reported."""
        return _level(self.level_shifts, len(self))

    @cached_property
    def reported(self) -> Array:
        return (self.cases * self.level).round(7) if self.level_shifts else self.cases

    def like_for_like(self, censored: "Observations | None" = None) -> "Observations":
        """Scale earlier counts to today's definition, by the factors of `censored` if given."""
        if not self.level_shifts:
            return self
        cases = self.reported.copy()
        for shift in (censored or self).level_shifts:
            cases[: shift.index] *= np.exp(shift.log_factor[-1])
        return replace(self, cases=cases, level_shifts=())

    def next_break(self, origin: int) -> int:
        """Return the first month from `origin` on that is counted differently, or else the end."""
        return min((s.index for s in self.level_shifts if s.index >= origin), default=len(self))

    def same_as(self, other: "Observations") -> bool:
        names = ("cases", "population", "rainfall_mm", "temperature_c", "level")
        return self.first == other.first and all(
            np.array_equal(getattr(self, n), getattr(other, n), equal_nan=True) for n in names
        )

    def digest(self, months: int, weeks_of: int | None = None) -> str:
        """Hash the first `months`, with the weeks and reports of the first `weeks_of`."""
        start = self.between(0, months)
        arrays = [start.cases, start.population, start.rainfall_mm, start.temperature_c]
        for shift in start.level_shifts:
            arrays += [np.array(shift.index), shift.log_factor, shift.sd]
        if self.days is not None and weeks_of is not None:
            arrays += self.days.arrays_before(first_days(self.first + weeks_of, 0)[0])
        return digest(str(self.first), repr(start.doubts), *arrays)

    @property
    def last(self) -> pd.Period:
        return self.first + (len(self) - 1)

    @property
    def months_counted(self) -> int:
        return int(np.isfinite(self.cases).sum())

    @property
    def months(self) -> pd.PeriodIndex:
        return pd.period_range(self.first, periods=len(self), freq="M", name="month")

    @cached_property
    def calendar(self) -> np.ndarray:
        """Each month's place in the year, with January as 0."""
        return (self.first.month - 1 + np.arange(len(self))) % 12

    @cached_property
    def log_cases(self) -> Array:
        """log(1 + cases), the scale of every error and score."""
        return np.log1p(self.cases)

    def r2(self, expected: Array) -> float:
        """Return R² on log(1 + cases); NaN if the counts never vary."""
        both = np.isfinite(self.log_cases - expected)
        observed = self.log_cases[both]
        if not len(observed) or np.ptp(observed) == 0:
            return np.nan
        return float(1 - np.mean((observed - expected[both]) ** 2) / observed.var())


def monthly_cases(series: SiteSeries, days: PeriodCounts | None) -> pd.Series:
    """Return monthly counts, estimating a month that has a missing or mistyped week."""
    cases = series.table["cases"].copy()
    if days is not None:
        doubts = days.doubts_by(None)
        believed = days.believed(doubts)
        unknown = np.isnan(believed)
        mistyped = set(map(month_of_day, [*days.first[unknown], *days.last[unknown]]))
        for month in cases.index[cases.isna() | cases.index.isin(mistyped)]:
            cases[month] = days.estimate_month(month, believed)
    return cases


def doubtful_counts(series: SiteSeries, recent: int | None = None) -> list[DoubtfulCount]:
    """Return the weeks and the months of a site that were doubted.

    Args:
        series: The site.
        recent: Before so many last months, only typing errors are sure to be returned.
    """
    days = PeriodCounts.of(series)
    weeks = days.doubts_by(None) if days else ()
    is_mistyped = any(doubt.kind == "typing error" for doubt in weeks)
    cases = monthly_cases(series, days) if is_mistyped else series.table["cases"]
    cases = cases.loc[: cases.last_valid_index()]
    months = (
        DoubtfulCount.of(doubt, (name := str(cases.index[doubt.index])), name, len(cases))
        for doubt in _monthly_doubts(series, cases, recent)
    )
    return [*weeks, *months]


def _monthly_doubts(
    series: SiteSeries, cases: pd.Series, recent: int | None = None
) -> tuple[Doubt, ...]:
    """Find doubtful months. Where there are weeks or report dates, only typing errors count."""
    doubts = find_doubts(cases.to_numpy(float), at_breaks(series, cases.index), MONTHS, recent)
    months_alone = np.full(len(cases), series.reports is None)
    if series.periods is not None and len(series.periods):
        first, last = series.periods["first_day"].iloc[0], series.periods["last_day"].iloc[-1]
        months_alone &= (cases.index < first.to_period("M")) | (cases.index > last.to_period("M"))
    return tuple(d for d in doubts if d.kind == "typing error" or months_alone[d.index])


def _mask_doubtful(reported: Array, doubts: tuple[Doubt, ...], keep_newest: bool) -> Array:
    """Set the counts that are not trusted to NaN. A backlog stays, since its cases are real."""
    believed = reported.copy()
    for doubt in (item for item in doubts if not item.is_confirmed):
        if doubt.kind == "catch-up":
            believed[doubt.index] = doubt.usual
        elif doubt.kind != "high" or doubt.is_open:
            believed[doubt.index] = np.nan
    lapsed = implausible_zeros(np.where(reported == 0, 0, believed))
    lapsed[-1] &= not keep_newest
    return np.where(lapsed, np.nan, believed)


def at_breaks(series: SiteSeries, months: pd.Index) -> np.ndarray:
    return np.asarray(months.isin([pd.Period(change.month) for change in series.breaks]))


def _level(level_shifts: tuple[LevelShift, ...], months: int) -> Array:
    return np.asarray(np.exp(sum((shift.log_factor for shift in level_shifts), np.zeros(months))))


def monthly_means(values: Array, calendar: np.ndarray) -> Array:
    """Return the mean of each calendar month, January first; NaN for a month that has no value."""
    is_finite = np.isfinite(values)
    totals = np.bincount(calendar[is_finite], values[is_finite], 12)
    counts = np.bincount(calendar[is_finite], minlength=12)
    return np.divide(totals, counts, out=np.full(12, np.nan), where=counts > 0)
