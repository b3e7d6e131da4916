"""The counts of a site that reports by week or day, and how complete its newest ones are.

Days are numbered from 1 January 1970, and each period's count is spread evenly over its days.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.numerics import Array
from denguecast.data.doubtful import DoubtfulCount
from denguecast.data.implausible import WEEKS, find_doubts
from denguecast.data.series import SiteSeries

_LONGEST_WEEK = 8
_ENOUGH_OF_A_MONTH = 0.5
_COMPLETE, _TOO_INCOMPLETE = 0.97, 0.1

LONGEST_DELAY = 150
_LEARNT_FROM_DAYS, _FEWEST_CASES = 730, 20
_USUAL_SHARE_SD, _WEEKS_OF_PRIOR = 0.3, 4


@dataclass(frozen=True, eq=False)
class ReportingDelays:
    share: Array
    """Of a period's cases, that is in within 0, 1, 2 ... days of its end."""
    share_sd: float
    """How much that varies from week to week: the sd of the log of -log(share)."""

    @classmethod
    def estimate(cls, reports: pd.DataFrame, now: int) -> "ReportingDelays":
        """Estimate the delays by the chain ladder.

        Each day's growth comes from the periods that are old enough to show it, since the newest
        periods have only their quickest reports.
        """
        first, last, reported = (reports[c] for c in ("first_day", "last_day", "reported"))
        rows = reports.assign(delay=(reported - last).clip(lower=0), age=now - last)
        # A table's first report may bring years of history at once, which says nothing of delays.
        watched = last + (last - first) >= reported.min() - 1
        recent = rows["age"].between(0, _LEARNT_FROM_DAYS)
        rows = rows[watched & recent & (reported <= now) & (rows["delay"] <= LONGEST_DELAY)]
        new, of_age = (
            np.bincount(rows[days].clip(upper=LONGEST_DELAY), rows["cases"], LONGEST_DELAY + 1)
            for days in ("delay", "age")
        )
        by_then = np.cumsum(new) - (np.cumsum(of_age) - of_age)
        growth = np.divide(new, by_then, out=np.zeros(len(new)), where=by_then >= _FEWEST_CASES)
        share = np.clip(np.r_[np.cumprod(1 - growth[:0:-1])[::-1], 1], 0, 1)
        return cls(share, _share_sd(rows, share))


def day_numbers(dates: Any) -> np.ndarray:
    return np.asarray(dates, "datetime64[D]").astype(int)


def first_days(first: pd.Period, months: int) -> np.ndarray:
    """Return the first days of that many months, and of the month after them."""
    return day_numbers((first.ordinal + np.arange(months + 1)).astype("datetime64[M]"))


def date_of(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def month_of_day(day: int) -> pd.Period:
    return pd.Period(date_of(day), "M")


def redistribute(
    start: np.ndarray, end: np.ndarray, totals: Array, edges: np.ndarray
) -> tuple[Array, Array]:
    """Spread each period's total evenly over its time, and add up what falls between the `edges`.

    A period runs from its `start` up to its `end`, in the unit of the ascending `edges`. Returns
    the sum from each edge up to the next, and the share of that time which the periods cover.
    """
    first = np.maximum(np.searchsorted(edges, start, "right") - 1, 0)
    pieces = np.maximum(np.minimum(np.searchsorted(edges, end), len(edges) - 1) - first, 0)
    period = np.repeat(np.arange(len(start)), pieces)
    index = first[period] + np.arange(len(period)) - (np.cumsum(pieces) - pieces)[period]
    overlap = np.minimum(end[period], edges[index + 1]) - np.maximum(start[period], edges[index])
    parts = totals[period] * overlap / (end - start)[period]
    sums, covered = (np.bincount(index, weights, len(edges) - 1) for weights in (parts, overlap))
    return sums.astype(float), covered / np.diff(edges)


@dataclass(frozen=True, eq=False)
class CountsAsOf:
    """What had been counted by `last_day`, day by day up to it."""

    last_day: int
    cases: Array
    """NaN where there is no count."""
    share: Array
    """How much of the final count has been reported; 0 for a lower bound, or for no count."""
    period_days: int
    share_sd: float
    """As in `ReportingDelays`."""
    doubts: tuple[DoubtfulCount, ...] = ()
    """The periods that are in doubt, or that the next one contradicted."""

    @property
    def newest_doubt(self) -> DoubtfulCount | None:
        return next((doubt for doubt in self.doubts if doubt.is_confirmed is None), None)

    @property
    def by_week(self) -> bool:
        """Or by day: finely enough to forecast weeks."""
        return self.period_days <= _LONGEST_WEEK

    @property
    def first_incomplete_day(self) -> int:
        """The first of the recent days whose count may still rise, or else the day after all."""
        rising = np.isfinite(self.cases) & (self.share < 1)
        if doubt := self.newest_doubt:
            rising[int(day_numbers(doubt.first)) - self.last_day - 1 :] = True
        rising = rising[-LONGEST_DELAY:]
        return self.last_day + 1 - (len(rising) - int(rising.argmax()) if rising.any() else 0)

    def as_lower_bounds_from(self, day: int) -> "CountsAsOf":
        """Return a copy in which the counts from that day on are lower bounds."""
        days = self.last_day - np.arange(len(self.share))[::-1]
        return replace(self, share=np.where(days < day, self.share, 0))

    def totals(self, edges: np.ndarray) -> tuple[Array, Array]:
        """Return the cases and the mean share reported from each of these days up to the next."""
        index = np.clip(edges - (self.last_day + 1 - len(self.cases)), 0, len(self.cases))
        cases, shares = (
            np.diff(np.r_[0, np.nancumsum(daily)][index]).round(7)
            for daily in (self.cases, self.share)
        )
        return cases, shares / np.diff(edges)

    def trusted_weeks(self, ends: np.ndarray) -> Array:
        """Return the cases of the weeks to these days; NaN if incomplete, in doubt or not seen."""
        return self._weeks(np.where(self._is_doubted | (self.share < 1), np.nan, self.cases), ends)

    def reported_weeks(self, ends: np.ndarray) -> Array:
        """Return the cases of the weeks to these days as reported, even if doubtful."""
        weeks = self._weeks(self.cases, ends)
        for doubt in self.doubts:
            weeks[ends == day_numbers(doubt.last)] = doubt.count
        return weeks

    def trusted_total(self, first_day: int) -> float:
        """Return the cases from that day on, without those in doubt."""
        cases = np.where(self._is_doubted, 0, self.cases)[first_day - self.last_day - 1 :]
        return float(np.nansum(cases).round(7))

    @property
    def _is_doubted(self) -> np.ndarray:
        doubted = np.zeros(len(self.cases), bool)
        for doubt in self.doubts:
            first, last = day_numbers([doubt.first, doubt.last]) + len(doubted) - self.last_day
            doubted[first - 1 : last] = True
        return doubted

    def _weeks(self, daily: Array, ends: np.ndarray) -> Array:
        index = np.asarray(ends)[..., None] - np.arange(7) + len(daily) - 1 - self.last_day
        inside = (index >= 0) & (index < len(daily))
        return np.asarray(np.where(inside, daily[index * inside], np.nan).sum(axis=-1).round(7))


@dataclass(frozen=True, eq=False)
class PeriodCounts:
    """Periods in order: the first and last day, and the cases, of each."""

    first: np.ndarray
    last: np.ndarray
    cases: Array
    reports: pd.DataFrame | None = None
    """`SiteSeries.reports`, with day numbers."""
    changes: tuple[int, ...] = ()
    """The first days of the months from which counting changed."""
    keeps_doubtful: bool = False
    """Whether the newest count is used unchanged."""

    @classmethod
    def of(cls, series: SiteSeries, keep_doubtful: bool = False) -> "PeriodCounts | None":
        """Return the site's periods; None if it has only months and no report dates."""
        reports = None
        if series.reports is not None and len(series.reports):
            dates = ("first_day", "last_day", "reported")
            reports = series.reports.assign(**{c: day_numbers(series.reports[c]) for c in dates})
        if (periods := series.periods) is not None and len(periods):
            first, last = day_numbers(periods["first_day"]), day_numbers(periods["last_day"])
            counts = periods["cases"].to_numpy(float)
            changes = day_numbers([f"{change.month}-01" for change in series.breaks])
            return cls(first, last, counts, reports, tuple(changes), keep_doubtful)
        if reports is None:
            return None
        cases = series.table["cases"].to_numpy()
        edges, counted = first_days(series.table.index[0], len(cases)), np.isfinite(cases)
        return cls(edges[:-1][counted], edges[1:][counted] - 1, cases[counted], reports)

    @property
    def last_day(self) -> int:
        return int(self.last[-1])

    def doubts_by(self, day: int | None) -> tuple[DoubtfulCount, ...]:
        """Return the doubtful weeks as they were judged on `day`, or else as they are now."""
        ended = len(self.last) if day is None else int(np.searchsorted(self.last, day, "right"))
        first, last, cases = self.first[:ended], self.last[:ended], self.cases[:ended]
        lengths = last - first + 1
        if not ended or lengths[-1] >= 28:
            return ()
        if by_day := np.median(lengths[-13:]) < 6:  # A single day's leap is a batch of reports.
            last = np.arange(last[-1], first[0] + 5, -7)[::-1]
            first, cases = last - 6, self.weeks_to(last) if len(last) else cases[:0]
        changes = np.array(self.changes)[:, None]
        exempt = ((changes <= last) & (first < changes + 7)).any(axis=0) | (last - first < 6)
        doubts = []
        for doubt in find_doubts(cases, exempt, WEEKS):
            is_typing_error = doubt.kind == "typing error" and not by_day
            # Report dates explain a low count, and put a backlog where it belongs.
            is_doubted = is_typing_error or (self.reports is None and (doubt.is_open or not by_day))
            if is_doubted and not (doubt.is_open and self.keeps_doubtful):
                days = date_of(first[doubt.index]), date_of(last[doubt.index])
                doubts.append(DoubtfulCount.of(doubt, *days, len(cases)))
        return tuple(doubts)

    def within(self, doubt: DoubtfulCount) -> np.ndarray:
        """Mark the periods of a doubtful count."""
        first, last = day_numbers([doubt.first, doubt.last])
        return np.asarray((self.last >= first) & (self.first <= last))

    def believed(self, doubts: Iterable[DoubtfulCount]) -> Array:
        """Return the counts, with NaN for the `doubts` that are taken for typing errors."""
        cases = self.cases.copy()
        for doubt in (d for d in doubts if d.kind == "typing error" and not d.is_confirmed):
            cases[self.within(doubt)] = np.nan
        return cases

    def arrays_before(self, day: int) -> list[np.ndarray]:
        """Return the periods that began before `day`, and the reports of them or from before it."""
        arrays = [array[self.first < day] for array in (self.first, self.last, self.cases)]
        if self.reports is not None:
            early = self.reports[self.reports[["first_day", "reported"]].min(axis=1) < day]
            arrays.append(early.to_numpy(float))
        return arrays

    def daily(self, first_day: int, last_day: int, cases: Array | None = None) -> Array:
        """Return cases by day; NaN outside every period. `cases` replace the periods' counts."""
        return self._between(np.arange(first_day, last_day + 2), cases)

    def weeks_to(self, ends: np.ndarray) -> Array:
        """Return the cases of the consecutive weeks to these days; NaN if one is incomplete."""
        return self._between(np.r_[ends[0] - 6, ends + 1]).round(7)

    def _between(self, edges: np.ndarray, cases: Array | None = None) -> Array:
        totals = self.cases if cases is None else cases
        sums, covered = redistribute(self.first, self.last + 1, totals, edges)
        return np.where(covered == 1, sums, np.nan)

    def estimate_month(self, month: pd.Period, cases: Array) -> float:
        """Estimate a month by interpolating its missing days; NaN if most are missing."""
        start, stop = first_days(month, 1)
        daily = self.daily(start, stop - 1, cases)
        counted = np.flatnonzero(np.isfinite(daily))
        if stop - 1 > self.last_day or len(counted) < _ENOUGH_OF_A_MONTH * len(daily):
            return np.nan
        weekly = pd.Series(daily[counted]).rolling(7, center=True, min_periods=1).mean()
        guessed = np.interp(np.arange(len(daily)), counted, weekly)
        return float(np.where(np.isnan(daily), guessed, daily).sum().round(3))

    def as_of(self, day: int | None, incomplete_weeks: int) -> CountsAsOf:
        """Return the counts as they were on `day`, or now. The last weeks may be lower bounds."""
        ended = len(self.last) if day is None else int(np.searchsorted(self.last, day, "right"))
        doubts = tuple(candidate for candidate in self.doubts_by(day) if not candidate.is_confirmed)
        cases, share, last_day = (
            self.believed(doubts),
            np.ones(len(self.cases)),
            int(self.last[ended - 1]),
        )
        sd = 0.0
        if self.reports is not None:
            now = max(self.reports["reported"].max(), last_day) if day is None else day
            late = self.reports[self.reports["reported"] > now]
            period = np.searchsorted(self.last, late["last_day"])
            still_to_come = np.bincount(period, late["cases"], len(cases) + 1)[: len(cases)]
            cases = np.maximum(cases - still_to_come, 0)
            delays = ReportingDelays.estimate(self.reports, now)
            share, sd = delays.share[np.clip(now - self.last, 0, LONGEST_DELAY)], delays.share_sd
            share = np.select([share >= _COMPLETE, share < _TOO_INCOMPLETE], [1, 0], share)
        share = np.where(self.last > last_day - 7 * incomplete_weeks, 0, share)
        for doubt in doubts:
            if doubt.is_confirmed is None or doubt.kind == "typing error":
                share[self.within(doubt)] = 0
        lengths, span = self.last - self.first + 1, (int(self.first[0]), last_day)
        return CountsAsOf(
            last_day,
            self.daily(*span, cases),
            np.nan_to_num(self.daily(*span, share * lengths)).round(9),
            int(np.median(lengths[:ended][-13:])),
            sd,
            doubts,
        )


def cases_between(series: SiteSeries, first_day: str, last_day: str) -> float:
    """Return the cases that a site has on these days and those between, where any are known."""
    edges, months = day_numbers([first_day, last_day]) + np.array([0, 1]), series.table["cases"]
    starts = first_days(months.index[0], len(months))
    first, end, cases = starts[:-1], starts[1:], np.nan_to_num(months.to_numpy())
    if (periods := series.periods) is not None:
        opens, closes = day_numbers(periods["first_day"]), day_numbers(periods["last_day"]) + 1
        alone = redistribute(opens, closes, periods["cases"].to_numpy(), starts)[1] == 0
        first, end = np.r_[first[alone], opens], np.r_[end[alone], closes]
        cases = np.r_[cases[alone], periods["cases"]]
    return float(redistribute(first, end, cases, edges)[0][0])


def _share_sd(rows: pd.DataFrame, share: Array) -> float:
    """Estimate `share_sd` from nearly complete weeks, at the delay when half had arrived."""
    delay = int(np.abs(share - 0.5).argmin())
    rows, usual = rows[rows["age"] >= (share >= 0.95).argmax()], share[delay]
    weeks = rows.assign(early=rows["cases"] * (rows["delay"] <= delay)).groupby(rows["age"] // 7)
    final, early = weeks[["cases", "early"]].sum().to_numpy().T
    if not (0 < usual < 1 and final.any()):
        return _USUAL_SHARE_SD
    beyond_chance = ((early - usual * final) ** 2 - final * usual * (1 - usual)).sum()
    variance = max(beyond_chance, 0) / (final**2).sum() / (usual * np.log(usual)) ** 2
    trust = len(final) / (len(final) + _WEEKS_OF_PRIOR)
    return float(np.sqrt(trust * min(variance, 0.5) + (1 - trust) * _USUAL_SHARE_SD**2))
