"""Summarise the ensemble's paths: peaks, totals, outbreak thresholds and notes."""

import numpy as np
import pandas as pd

from denguecast.core.notes import Note, as_date, first_few, phrase
from denguecast.core.numerics import Z_90, Array
from denguecast.data.observations import Observations
from denguecast.data.periods import date_of, first_days
from denguecast.data.seasons import past_seasons, season_counts, shortest_window
from denguecast.data.series import SiteSeries
from denguecast.forecast.alerts import alert, chance_of_passing, medians, thresholds
from denguecast.forecast.ensemble import Simulation
from denguecast.forecast.latest import beds_needed, latest_period, week_outlooks
from denguecast.forecast.names import ENSEMBLE, last_day, model_id
from denguecast.forecast.paths import PAST_MONTHS, people_left
from denguecast.forecast.scores import range_of
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.summary import (
    BreakFactor,
    FillingMonth,
    ForecastSummary,
    Latest,
    MonthOutlook,
    PastSeason,
    PeakWeeks,
    PeakWindow,
    SeasonOutlook,
)
from denguecast.forecast.weeks import WeeklyPaths

_WINDOW_CHANCE, _WEEKS_CHANCE, _SECOND_PEAK_CHANCE = 0.7, 0.5, 0.15
_PEAK_IS_PAST = 0.8
_USUAL_SEASONS = 10
_FEW_ERRORS = 24
_PATHS_AT_THE_LIMIT = 0.01


def summarise_forecast(
    forecast: Simulation,
    series: SiteSeries,
    current: pd.Period,
    settings: ForecastSettings,
    notes: list[Note],
) -> ForecastSummary:
    """Summarise a forecast of `series`, whose first month lies in the season from `current`."""
    reported = series.table["cases"].reindex(forecast.history.months).to_numpy(float)
    past = _past_seasons(forecast, current, settings)
    usual_peak, usual_total = _medians(past[-_USUAL_SEASONS:])
    recent_peak, recent_total = _medians(past[-settings.outbreak_years :])
    firsts = current - 12, current, current + 12
    limits = {first: thresholds(forecast.history, first, settings) for first in firsts}
    latest = latest_period(forecast, reported, settings)
    this_season, next_season = (
        _season_outlook(forecast, first, limits[first], latest, usual_peak, recent_peak)
        for first in firsts[1:]
    )
    weeks = forecast.paths[ENSEMBLE].weeks
    return ForecastSummary(
        reference_date=last_day(forecast.history.last),
        seasons=(this_season, next_season),
        headline_index=int(this_season.peak_passed_chance > _PEAK_IS_PAST),
        months=tuple(m for first in limits for m in _month_outlooks(forecast, first, settings)),
        past_seasons=past,
        usual_seasons=len(past[-_USUAL_SEASONS:]),
        usual_peak_cases=usual_peak,
        usual_total=usual_total,
        outbreak_years=settings.outbreak_years,
        outbreak_sd=settings.outbreak_sd,
        outbreak_floor=settings.outbreak_floor,
        weights={model_id(name): weight for name, weight in forecast.weights.items()},
        mechanistic_weight=forecast.mechanistic_weight,
        notes=(*notes, *_notes(forecast, current, settings, next_season.outbreak_chance)),
        breaks=_breaks(forecast),
        counts_to=date_of(weeks.last_seen) if weeks else None,
        cases_so_far=_cases_so_far(forecast),
        outbreak_without_highest=settings.outbreak_without_highest,
        alert=alert(forecast.history, forecast.paths[ENSEMBLE], settings),
        filling=_incomplete_months(forecast),
        doubtful=(forecast.daily and forecast.daily.newest_doubt) or forecast.history.newest_doubt,
        incomplete_months=settings.incomplete_months,
        incomplete_weeks=settings.incomplete_weeks,
        keep_doubtful=settings.keep_doubtful,
        latest=latest,
        weeks=week_outlooks(forecast, settings),
        beds=beds_needed(forecast, settings),
        recent_peak_cases=recent_peak,
        recent_total=recent_total,
        uncounted_months=tuple(forecast.history.months[np.isnan(reported)].astype(str)),
    )


def _medians(seasons: tuple[PastSeason, ...]) -> tuple[float | None, float | None]:
    """Return the median peak and the median total."""
    if not seasons:
        return None, None
    peak, total = np.median(
        [(season.peak_cases, season.total) for season in seasons], axis=0
    ).tolist()
    return peak, total


def _incomplete_months(forecast: Simulation) -> tuple[FillingMonth, ...]:
    """Return the incomplete months that have a count, and the month that has begun."""
    history, daily, months = forecast.history, forecast.daily, []
    for ahead in range(1 - forecast.incomplete_months, 2):
        edges, reported = first_days(history.last + ahead, 1), np.nan
        if daily is not None and daily.last_day >= edges[0]:
            reported = daily.totals(edges)[0][0]
        elif ahead <= 0:
            reported = history.with_doubtful_count()[ahead - 1]
        if np.isfinite(reported):
            expected = range_of(forecast.paths[ENSEMBLE].counts[PAST_MONTHS - 1 + ahead])
            months.append(FillingMonth(str(history.last + ahead), float(reported), expected))
    return tuple(months)


def _cases_so_far(forecast: Simulation) -> float | None:
    edges = first_days(forecast.history.last + 1, 1)
    if forecast.daily is None or forecast.daily.last_day < edges[0]:
        return None
    return float(forecast.daily.totals(edges)[0][0])


def _breaks(forecast: Simulation) -> tuple[BreakFactor, ...]:
    factors = []
    for shift in forecast.level_shifts:
        logs = shift.log_factor[-1] + np.array([0, -Z_90, Z_90]) * shift.sd[-1]
        month = str(forecast.history.first + shift.index)
        factor, lower, upper = np.exp(logs).tolist()
        factors.append(BreakFactor(month, factor, lower, upper, bool(shift.from_overlap[-1])))
    return tuple(factors)


def _season_outlook(
    forecast: Simulation,
    first: pd.Period,
    limits: Array,
    latest: Latest,
    usual_peak: float | None,
    recent_peak: float | None,
) -> SeasonOutlook:
    paths = forecast.paths[ENSEMBLE]
    counts, chances = paths.season(first), paths.peak_month_probabilities(first)
    observed = max(forecast.history.last.ordinal - first.ordinal + 1, 0)
    reported = season_counts(forecast.history, first)
    if first <= forecast.history.last + 1:
        reported[observed] = latest.month_so_far or np.nan
    over = np.flatnonzero(reported > limits)
    open_from = observed + (observed in over)
    window = shortest_window(chances, _WINDOW_CHANCE)
    peaks = counts.max(axis=0)
    return SeasonOutlook(
        first_month=str(first),
        months_observed=observed,
        likeliest_peak=str(first + int(chances.argmax())),
        likeliest_peak_chance=float(chances.max()),
        peak_from=str(first + window.start),
        peak_to=str(first + (window.stop - 1)),
        peak_window_chance=float(chances[window].sum()),
        peak_passed_chance=float(chances[:observed].sum()),
        peak_cases=range_of(peaks),
        total=range_of(counts.sum(axis=0)),
        above_usual_peak_chance=None if usual_peak is None else float((peaks > usual_peak).mean()),
        outbreak_chance=chance_of_passing(counts, limits),
        outbreak_ahead_chance=chance_of_passing(counts[open_from:], limits[open_from:]),
        months_over_threshold=tuple(str(first + int(month)) for month in over),
        peak_weeks=_peak_weeks(paths.weeks, first) if paths.weeks else None,
        above_recent_peak_chance=None
        if recent_peak is None
        else float((peaks > recent_peak).mean()),
        separate_peaks=_separate_peaks(first, chances),
    )


def _separate_peaks(first: pd.Period, chances: Array) -> tuple[PeakWindow, ...]:
    """Return the two likeliest runs of months, if they lie apart and neither is unlikely."""
    order = np.argsort(-chances, kind="stable")
    likely = np.sort(order[: np.searchsorted(np.cumsum(chances[order]), _WINDOW_CHANCE) + 1])
    runs = [
        PeakWindow(str(first + a), str(first + b), float(chances[a : b + 1].sum()))
        for run in np.split(likely, np.flatnonzero(np.diff(likely) > 2) + 1)
        for a, b in [run[[0, -1]].tolist()]
    ]
    two = sorted(runs, key=lambda run: -run.chance)[:2]
    return (
        tuple(run for run in runs if run in two)
        if two[1:] and two[1].chance >= _SECOND_PEAK_CHANCE
        else ()
    )


def _peak_weeks(weeks: WeeklyPaths, first: pd.Period) -> PeakWeeks:
    (days, counts), chances = weeks.season(first), weeks.peak_week_probabilities(first)
    window = shortest_window(chances, _WEEKS_CHANCE)
    chance, cases = float(chances[window].sum()), range_of(counts.max(axis=0))
    return PeakWeeks(date_of(days[window][0] - 6), date_of(days[window][-1]), chance, cases)


def _month_outlooks(
    forecast: Simulation, first: pd.Period, settings: ForecastSettings
) -> list[MonthOutlook]:
    ahead, months = forecast.paths[ENSEMBLE].ahead, []
    usual = [
        float(n) if np.isfinite(n) else None for n in medians(forecast.history, first, settings)
    ]
    for index, limit in enumerate(thresholds(forecast.history, first, settings)):
        month, has_threshold = first + index, np.isfinite(limit)
        lead = month.ordinal - forecast.history.last.ordinal
        chance = float((ahead[lead - 1] > limit).mean()) if has_threshold and lead > 0 else None
        cases = range_of(ahead[lead - 1]) if lead > 0 else None
        threshold = float(limit) if has_threshold else None
        months.append(MonthOutlook(str(month), threshold, chance, cases, usual[index]))
    return months


def _past_seasons(
    forecast: Simulation, current: pd.Period, settings: ForecastSettings
) -> tuple[PastSeason, ...]:
    seasons = []
    for first, counts in past_seasons(forecast.history, current).items():
        passed = chance_of_passing(counts[:, None], thresholds(forecast.history, first, settings))
        peak = str(first + int(counts.argmax())) if counts.any() else None
        outbreak = None if passed is None else bool(passed)
        seasons.append(PastSeason(str(first), peak, counts.max(), counts.sum(), outbreak))
    return tuple(seasons)


def _notes(
    forecast: Simulation, current: pd.Period, settings: ForecastSettings, outbreak: float | None
) -> list[Note]:
    notes, history = [], forecast.history
    for change in _breaks(forecast):
        text = (
            f"Counting changed in {change.month}. For thresholds and past seasons, earlier counts "
            f"were multiplied by {change.factor:.2f} (90% interval {change.lower_90:.2f} to "
            f"{change.upper_90:.2f}), as estimated from "
            f"{'the overlap of two sources' if change.from_overlap else 'the counts themselves'}."
        )
        notes.append(Note("info", text))
    if forecast.earlier_errors < _FEW_ERRORS:
        text = phrase(
            "The record is too short to test many forecasts against, so the ranges rest mostly on "
            "simulation and have been widened."
        )
        notes.append(Note("warning", text))
    if not forecast.mechanistic_weight:
        text = phrase("No transmission model could be fitted: the forecast is statistical.")
        notes.append(Note("warning", text))
    totals = forecast.paths[ENSEMBLE].ahead.sum(axis=0)
    if (share := (totals >= people_left(history)).mean()) >= _PATHS_AT_THE_LIMIT:
        text = phrase(
            "In {share} of the simulated futures the cases were stopped at the number of people, "
            "so the upper ends of the ranges rest on that limit. Check the population.",
            share=f"{share:.0%}",
        )
        notes.append(Note("warning", text))
    if outbreak is None:
        text = (
            f"An outbreak threshold needs counts for the same month in most of the "
            f"{settings.outbreak_years} years before, so the chance of an outbreak is unknown."
        )
        notes.append(Note("info", text))
    if (settings.admitted_share is None) != (settings.days_in_hospital is None):
        text = phrase("No beds are shown: they need both admitted_share and days_in_hospital.")
        notes.append(Note("warning", text))
    if months := settings.incomplete_months:
        text = f"Counts from {history.last - (months - 1)} on were treated as lower bounds."
        notes.append(Note("info", text))
    if np.isnan(
        season_counts(history, current)[: history.last.ordinal - current.ordinal + 1]
    ).any():
        text = "This season has months with no count; its peak and total include estimates of them."
        notes.append(Note("info", text))
    return notes


def notes_on_counts(series: SiteSeries, data: Observations, weeks: int) -> list[Note]:
    """Return notes on the counts that were estimated or corrected for the forecast.

    `weeks` is the setting `incomplete_weeks`.
    """
    reported, notes = series.table["cases"].reindex(data.months).to_numpy(), []
    if (estimated := np.isnan(reported) & np.isfinite(data.cases)).any():
        months = first_few(data.months[estimated].astype(str).tolist())
        text = f"Months with weeks or days absent were estimated from the rest: {months}."
        notes.append(Note("info", text))
    unreported = (reported == 0) & np.isnan(data.cases)
    unreported[-1] &= data.newest_doubt is None  # The headline names that one.
    if unreported.any():
        months = first_few([as_date(month) for month in data.months[unreported]])
        text = phrase(
            "A count of 0 just after busy months was taken as not reported: {months}.",
            months=months,
        )
        notes.append(Note("warning", text))
    daily = data.latest_daily()
    if weeks and daily is None:
        text = phrase(
            "incomplete_weeks has no effect, since the latest counts are not by week or day."
        )
        notes.append(Note("warning", text))
    elif weeks and daily:
        since = date_of(daily.last_day + 1 - 7 * weeks)
        notes.append(Note("info", f"Counts from {since} on were treated as lower bounds."))
    if daily and series.reports is not None and daily.first_incomplete_day <= daily.last_day:
        share, period = daily.share[-7:].mean(), "week" if daily.by_week else "period"
        text = (
            f"Counts from {date_of(daily.first_incomplete_day)} on were corrected for late "
            f"reports. By past delays, {f'about {share:.0%}' if share else 'few'} of the last "
            f"{period}'s cases are in."
        )
        notes.append(Note("info", text))
    return notes
