"""Describe a site's newest week or month, its weeks ahead, and the hospital beds needed."""

from dataclasses import replace

import numpy as np

from denguecast.core.numerics import Array
from denguecast.data.periods import CountsAsOf, date_of, first_days
from denguecast.forecast.alerts import medians, thresholds, weekly_limits
from denguecast.forecast.ensemble import Simulation
from denguecast.forecast.names import ENSEMBLE
from denguecast.forecast.output_tables import HORIZONS, WEEKLY_HORIZONS
from denguecast.forecast.paths import PAST_MONTHS
from denguecast.forecast.priority import periods_over, reason_for
from denguecast.forecast.scores import range_of
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.summary import Beds, Latest, WeekOutlook

_WEEKS_BACK, _YEARS_BACK = 156, 3


def latest_period(forecast: Simulation, reported: Array, settings: ForecastSettings) -> Latest:
    """Describe the last week seen, or else the last month. `reported` are the months as given."""
    daily, history = forecast.daily, forecast.history
    if daily is None or not daily.by_week:
        latest = _latest_month(forecast, reported, settings)
    else:
        latest = _latest_week(forecast, daily, settings)
    if daily is not None and daily.last_day >= first_days(history.last + 1, 0)[0]:
        so_far = daily.trusted_total(int(first_days(history.last + 1, 0)[0]))
        limit = thresholds(history, history.last + 1, settings)[0]
        latest = replace(latest, month_so_far=so_far, month_threshold=_or_none(limit))
        if latest.month_has_crossed and latest.reason == "under":
            latest = replace(latest, reason="month over")
    if (daily and daily.newest_doubt) or history.newest_doubt:
        latest = replace(latest, reason="doubtful")
    return latest


def _latest_week(forecast: Simulation, daily: CountsAsOf, settings: ForecastSettings) -> Latest:
    weeks = forecast.paths[ENSEMBLE].weeks
    assert weeks is not None
    ends = daily.last_day - 7 * np.arange(_WEEKS_BACK)[::-1]
    limits, usual = weekly_limits(forecast.history, daily, forecast.level_shifts, ends, settings)
    counts, reported = daily.trusted_weeks(ends), daily.reported_weeks(ends[-2:])
    # A week that is still filling is judged by the count expected in the end.
    filling = (ends >= daily.first_incomplete_day) & np.isin(ends, weeks.last_days)
    if not daily.newest_doubt:
        counts[filling] = np.median(weeks.counts[np.isin(weeks.last_days, ends[filling])], axis=1)
    return Latest(
        period="week",
        first_day=date_of(daily.last_day - 6),
        last_day=date_of(daily.last_day),
        cases=_or_none(reported[1]),
        previous=_or_none(reported[0]),
        expected=_or_none(counts[-1]) if counts[-1] != reported[1] else None,
        threshold=_or_none(limits[-1]),
        periods_over=periods_over(counts, limits) if np.isfinite(limits[-1]) else None,
        next=range_of(weeks.ahead[0]),
        reason=reason_for(np.r_[counts[:-1], _last_trusted(counts)], limits[-1], usual[-1], "week"),
    )


def _latest_month(forecast: Simulation, reported: Array, settings: ForecastSettings) -> Latest:
    history, paths = forecast.history, forecast.paths[ENSEMBLE]
    firsts = [history.last + 1 - 12 * back for back in range(_YEARS_BACK, 0, -1)]
    limits = np.concatenate([thresholds(history, first, settings) for first in firsts])
    counts = np.r_[np.full(len(limits), np.nan), history.cases][-len(limits) :]
    if not history.newest_doubt:
        counts[-1] = np.median(paths.counts[PAST_MONTHS - 1])
    start, stop = first_days(history.last, 1)
    usual = medians(history, history.last, settings)[0]
    return Latest(
        period="month",
        first_day=date_of(start),
        last_day=date_of(stop - 1),
        cases=_or_none(reported[-1]),
        previous=_or_none(reported[-2]),
        expected=_or_none(counts[-1]) if not np.isclose(counts[-1], reported[-1]) else None,
        threshold=_or_none(limits[-1]),
        periods_over=periods_over(counts, limits) if np.isfinite(limits[-1]) else None,
        next=range_of(paths.ahead[0]),
        reason=reason_for(np.r_[counts[:-1], _last_trusted(counts)], limits[-1], usual, "month"),
    )


def week_outlooks(forecast: Simulation, settings: ForecastSettings) -> tuple[WeekOutlook, ...]:
    """Return the last year's weeks and those ahead; none unless the counts come by week."""
    daily, weeks = forecast.daily, forecast.paths[ENSEMBLE].weeks
    if daily is None or weeks is None:
        return ()
    ends = daily.last_day + 7 * np.arange(1 - 53, WEEKLY_HORIZONS + 1)
    limits, usual = weekly_limits(forecast.history, daily, forecast.level_shifts, ends, settings)
    outlooks = []
    for end, limit, median in zip(ends.tolist(), limits, usual, strict=True):
        week = WeekOutlook(date_of(end), _or_none(limit), _or_none(median))
        if end > daily.last_day:
            counts = weeks.ahead[(end - daily.last_day) // 7 - 1]
            chance = float((counts > limit).mean()) if np.isfinite(limit) else None
            week = replace(week, cases=range_of(counts), chance=chance)
        outlooks.append(week)
    return tuple(outlooks)


def beds_needed(forecast: Simulation, settings: ForecastSettings) -> Beds | None:
    """Return the beds in use on an average day of each coming period: daily admissions by stay."""
    share, stay = settings.admitted_share, settings.days_in_hospital
    if share is None or stay is None:
        return None
    paths = forecast.paths[ENSEMBLE]
    if paths.weeks:
        cases = paths.weeks.ahead[:WEEKLY_HORIZONS]
        edges = paths.weeks.last_seen + 1 + 7 * np.arange(len(cases) + 1)
    else:
        cases, edges = paths.ahead[:HORIZONS], first_days(paths.last_seen + 1, HORIZONS)
    beds = cases / np.diff(edges)[:, None] * share * stay
    coming = {
        date_of(end - 1): range_of(period_beds)
        for end, period_beds in zip(edges[1:], beds, strict=True)
    }
    return Beds(share, stay, coming, range_of(beds.max(axis=0)))


def _last_trusted(counts: Array) -> float:
    """Return the last count, or the last that is believed."""
    return float(np.r_[0, counts[np.isfinite(counts)]][-1])


def _or_none(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
