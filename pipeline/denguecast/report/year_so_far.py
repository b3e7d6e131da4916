"""Cases and deaths so far this year and a year earlier, as reported, and the people."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.data.periods import PeriodCounts, day_numbers, first_days
from denguecast.data.series import SiteSeries
from denguecast.forecast.summary import Latest
from denguecast.report.latest import week_number


@dataclass(frozen=True)
class Deaths:
    """From 1 January. Last year's run to the end of the same month, and may be unknown."""

    this_year: float
    last_year: float | None


@dataclass(frozen=True)
class YearByPeriod:
    """The count of each week or month of the year, from its first; None where there is none."""

    this_year: tuple[float | None, ...]
    last_year: tuple[float | None, ...]


@dataclass(frozen=True)
class YearSoFar:
    cases: float | None
    """From 1 January. None if a month, or a day of the last month, has no count."""
    last_year: float | None
    """To the same date. Also None if counting has changed since."""
    population: float | None
    """The latest figure."""

    def per_100k(self, cases: float | None) -> float | None:
        is_known = cases is not None and np.isfinite(cases)
        return 1e5 * (cases or 0) / self.population if is_known and self.population else None


def year_so_far(series: SiteSeries, last_day: str) -> YearSoFar:
    """Count the calendar year of `last_day` (YYYY-MM-DD), up to and including that day."""
    day = pd.Timestamp(last_day)
    earlier = day - pd.DateOffset(years=1)
    earlier += pd.offsets.MonthEnd(0) if day.is_month_end else pd.Timedelta(0)
    changes = [change.month for change in series.breaks if change.month <= last_day[:7]]
    comparable = all(month <= f"{earlier.year}-01" for month in changes)
    people = series.table["population"][: day.to_period("M")].dropna()
    return YearSoFar(
        cases=_from_new_year(series, day),
        last_year=_from_new_year(series, earlier) if comparable else None,
        population=float(people.iloc[-1]) if len(people) else None,
    )


def _from_new_year(series: SiteSeries, day: pd.Timestamp) -> float | None:
    month = day.to_period("M")
    counts = series.table["cases"].reindex(pd.period_range(end=month, periods=month.month))
    if not day.is_month_end or np.isnan(counts.iloc[-1]):
        days, first = PeriodCounts.of(series), int(first_days(month, 0)[0])
        counts.iloc[-1] = days.daily(first, first + day.day - 1).sum() if days else np.nan
    return round(float(counts.sum()), 3) if counts.notna().all() else None


def deaths_so_far(series: SiteSeries, last_day: str) -> Deaths | None:
    """Return None unless every month of the year, up to that of `last_day`, has a number."""
    if series.deaths is None:
        return None
    month = pd.Period(last_day, "M")
    this_year, last_year = (
        series.deaths.reindex(pd.period_range(end=end, periods=month.month)).sum(skipna=False)
        for end in (month, month - 12)
    )
    return (
        None
        if np.isnan(this_year)
        else Deaths(float(this_year), None if np.isnan(last_year) else float(last_year))
    )


def year_by_period(series: SiteSeries, latest: Latest) -> YearByPeriod:
    """Return the year of the latest period, and the one before, as reported."""
    days = PeriodCounts.of(series)
    if latest.period == "week" and days:
        ends = day_numbers(latest.last_day) + 7 * (np.arange(1, 54) - week_number(latest.last_day))
        years = days.weeks_to(ends), days.weeks_to(ends - 364)
    else:
        months = pd.period_range(f"{int(latest.last_day[:4]) - 1}-01", periods=24, freq="M")
        counts = series.table["cases"].reindex(months).to_numpy(float)
        years = counts[12:], counts[:12]
    return YearByPeriod(*(tuple(None if np.isnan(n) else float(n) for n in year) for year in years))
