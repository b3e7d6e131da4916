"""Replay the forecasts that the ensemble would have made at each quarter's end, and score them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.numerics import Array, random_stream
from denguecast.data.observations import FEWEST_MONTHS, Observations
from denguecast.data.periods import CountsAsOf, date_of, first_days
from denguecast.data.seasons import current_season, past_seasons, season_counts
from denguecast.fit.fitting import fit_candidates
from denguecast.forecast import baselines, names, weekly_ar
from denguecast.forecast.alerts import alarm_rows, chance_of_passing, thresholds
from denguecast.forecast.ensemble import Forecaster, Simulation
from denguecast.forecast.member import LONGEST_FORECAST
from denguecast.forecast.outcomes import Outcomes
from denguecast.forecast.output_tables import WEEKLY_HORIZONS
from denguecast.forecast.paths import Paths
from denguecast.forecast.scores import quantiles, ranked_probability_score, score_columns
from denguecast.forecast.settings import ForecastSettings

SCORED_LEADS = 18
COLUMNS = (
    *("model_id", "reference_date", "location", "target", "season", "horizon", "target_end_date"),
    *("observed", "median", "lower_50", "upper_50", "lower_90", "upper_90"),
    *("observed_peak", "forecast_peak", "score", "months_into_season", "chance"),
    *("months_to_outbreak", "count_score"),
)

_TEXT_COLUMNS = {"model_id", "target", "season", "observed_peak", "forecast_peak"}
_BED_SETTINGS = {"admitted_share", "days_in_hospital"}
_FEWEST_TO_SCORE = 6
_MID_MONTH_DAY, _MID_MONTH_LEADS = 17, 3
_MONTHS_OF_WEEKS = (_MID_MONTH_DAY + 7 * WEEKLY_HORIZONS) // 28 + 2
"""A replay reads no week later than this many months after its origin."""
_USUAL_HISTORY = 75
_FEWEST_ORIGINS = 8
Row = dict[str, Any]
ScoreTable = dict[str, Any]
"""A table has an array, or one value for all rows, under each column's name."""
Columns = dict[str, list[Any]]
_SCORED_ON_ALL_TARGETS = names.ENSEMBLE_ID, names.model_id(names.MECHANISTIC), names.SEASONAL_AR
"""Single members are scored on twelve months and on the peak month alone."""


def origins(data: Observations, years: int) -> list[int]:
    """Return the quarter ends to forecast from. Each leaves six months to score.

    They start after 75 months of history, unless that would leave too few.
    """
    counted = np.cumsum(np.isfinite(data.cases))
    possible = [
        month + 1
        for month in range(len(data) - _FEWEST_TO_SCORE)
        if data.calendar[month] % 3 == 2
        and counted[month] >= FEWEST_MONTHS
        and np.isfinite(data.cases[month])
    ]
    usual = [origin for origin in possible if origin >= _USUAL_HISTORY]
    return (usual if len(usual) >= _FEWEST_ORIGINS else possible)[-4 * years :]


def run_backtest(site: str, forecaster: Forecaster) -> pd.DataFrame:
    """Return a row for each scored forecast: the ensemble, every candidate and the baselines."""
    data, settings, yearly = forecaster.data, forecaster.settings, forecaster.yearly
    columns: Columns = {name: [] for name in COLUMNS}
    counts = Outcomes.of(data, *settings.incomplete)
    for origin in origins(data, settings.backtest_years):
        if yearly.cache is None:
            replayed = _replay(forecaster, counts, origin)
        else:
            months_read = origin + LONGEST_FORECAST + 1, origin + _MONTHS_OF_WEEKS
            months = data.digest(*months_read), counts.digest(*months_read, data.first)
            inputs = (
                origin,
                *months,
                yearly.settings_key,
                settings.model_dump_json(exclude=_BED_SETTINGS),
            )
            replayed = yearly.cache.get(inputs, partial(_replay, forecaster, counts, origin))
        for name, values in replayed.items():
            columns[name] += values
    return pd.DataFrame(columns).assign(location=site)


def _replay(forecaster: Forecaster, counts: Outcomes, origin: int) -> Columns:
    """Return the scored rows of one origin. They depend on no month past the longest forecast."""
    data, yearly, fits = forecaster.data, forecaster.yearly, None
    month_end = first_days(data.first + origin, 0)[0] - 1
    daily = _counts_as_of(forecaster, month_end)
    if daily is not None and daily.first_incomplete_day > daily.last_day:
        daily = None  # the month is whole once the week that ends it is in
    if forecaster.settings.backtest_refit:
        history = data.between(0, origin).mask_last(forecaster.incomplete_months(origin, daily))
        fits, _ = fit_candidates(history, yearly.settings, yearly.seed)
    simulation = forecaster.forecast(origin, LONGEST_FORECAST, fits, daily=daily, show="candidates")
    outcomes = _outcomes(data, counts, simulation)
    tables = _month_end_rows(forecaster, simulation, outcomes)
    daily = _counts_as_of(forecaster, month_end + _MID_MONTH_DAY)
    if daily is not None and daily.by_week:
        simulation = forecaster.forecast(
            origin, LONGEST_FORECAST, fits, daily=daily, show="ensemble"
        )
        tables += _mid_month_rows(data, counts, simulation, outcomes, daily)

    columns: Columns = {name: [] for name in COLUMNS}
    for table in tables:
        scored = np.isfinite(table["score"])
        for name, values in columns.items():
            kept = np.broadcast_to(table.get(name, np.nan), len(scored))[scored]
            values += (kept.round(4) if kept.dtype == float else kept).tolist()
    return columns


def _table(rows: Iterable[Row]) -> ScoreTable:
    listed = list(rows)
    kinds = dict.fromkeys(COLUMNS, "f8") | dict.fromkeys(_TEXT_COLUMNS, "O")
    return {c: np.array([row.get(c, np.nan) for row in listed], kind) for c, kind in kinds.items()}


def _counts_as_of(forecaster: Forecaster, day: int) -> CountsAsOf | None:
    """Return the counts as they were on `day`; None unless a period ended that week."""
    days = forecaster.data.days
    if days is None or not ((day - 7 < days.last) & (days.last <= day)).any():
        return None
    return days.as_of(day, forecaster.settings.incomplete_weeks)


def _outcomes(data: Observations, counts: Outcomes, forecast: Simulation) -> Observations:
    """Return the history and the months that followed it, up to the next change in counting."""
    origin = len(forecast.history)
    later = np.where(np.arange(len(data)) < data.next_break(origin), counts.months, np.nan)
    return replace(data, cases=np.r_[forecast.history.cases, later[origin:]], level_shifts=())


def _month_end_rows(
    forecaster: Forecaster, forecast: Simulation, outcomes: Observations
) -> list[ScoreTable]:
    history, origin, regression = forecast.history, len(forecast.history), forecaster.seasonal_ar
    paths = {names.model_id(name): model_paths for name, model_paths in forecast.paths.items()}
    level = forecaster.data.level[origin - 1]
    by_model = {
        name: quantiles(model_paths.ahead[:SCORED_LEADS]) for name, model_paths in paths.items()
    }
    by_model[names.CLIMATOLOGY] = baselines.climatology(history, SCORED_LEADS)
    by_model[names.SEASONAL_AR] = level * baselines.seasonal_ar(regression, origin, SCORED_LEADS)
    rng = random_stream(forecaster.yearly.seed, "baseline", str(history.last))
    if simulated := baselines.seasonal_ar_paths(regression, history, level, rng):
        paths[names.SEASONAL_AR] = simulated
    tables = (
        _monthly_rows(names.CASES, by_model, history, outcomes),
        _table(_season_rows(history, outcomes, paths, forecaster.settings)),
        _table(alarm_rows(history, outcomes, paths[names.ENSEMBLE_ID], forecaster.settings)),
    )
    return [rows | {"reference_date": names.last_day(history.last)} for rows in tables]


def _mid_month_rows(
    data: Observations,
    counts: Outcomes,
    forecast: Simulation,
    outcomes: Observations,
    daily: CountsAsOf,
) -> list[ScoreTable]:
    """Score months and weeks, as forecast from the last week before mid-month."""
    paths, origin = forecast.paths[names.ENSEMBLE], len(forecast.history)
    assert paths.weeks is not None
    ends = daily.last_day + 7 * np.arange(1, WEEKLY_HORIZONS + 1)
    observed = counts.weeks_to(ends)
    if (change := data.next_break(origin)) < len(data):
        observed[ends >= first_days(data.first + change, 0)[0]] = np.nan
    past = daily.cases[len(daily.cases) % 7 :].reshape(-1, 7).sum(axis=1)
    by_model = {
        names.ENSEMBLE_ID: quantiles(paths.weeks.ahead[:WEEKLY_HORIZONS]),
        names.LAST_WEEK: baselines.last_week(past, WEEKLY_HORIZONS),
        names.WEEKLY_AR: weekly_ar.baseline_quantiles(past, WEEKLY_HORIZONS),
        names.CLIMATOLOGY: baselines.usual_weeks(past, WEEKLY_HORIZONS),
    }
    months = {names.ENSEMBLE_ID: quantiles(paths.ahead[:_MID_MONTH_LEADS])}
    monthly = _monthly_rows(names.MID_MONTH, months, forecast.history, outcomes)
    weekly = _rows(names.WEEKLY_CASES, by_model, observed, list(map(date_of, ends.tolist())))
    return [rows | {"reference_date": date_of(daily.last_day)} for rows in (monthly, weekly)]


def _monthly_rows(
    target: str, by_model: dict[str, Array], history: Observations, outcomes: Observations
) -> ScoreTable:
    leads = len(by_model[names.ENSEMBLE_ID])
    observed = np.r_[outcomes.cases[len(history) :], np.full(leads, np.nan)][:leads]
    ends = [names.last_day(history.last + lead) for lead in range(1, leads + 1)]
    return _rows(target, by_model, observed, ends)


def _rows(target: str, by_model: dict[str, Array], observed: Array, ends: list[str]) -> ScoreTable:
    lengths = list(map(len, by_model.values()))
    lead = np.concatenate([np.arange(length) for length in lengths])
    return {
        "model_id": np.repeat(list(by_model), lengths),
        "target": target,
        "horizon": lead + 1,
        "target_end_date": np.array(ends)[lead],
        **score_columns(np.vstack(list(by_model.values())), observed[lead]),
    }


def _season_rows(
    history: Observations,
    outcomes: Observations,
    paths: dict[str, Paths],
    settings: ForecastSettings,
) -> Iterator[Row]:
    """Yield the scores of this season and the next, if complete. `paths` are by model id."""
    current = current_season(history, settings.season_start)
    earlier = past_seasons(history, current)
    past = np.reshape(list(earlier.values()), (-1, 12))
    excess = past - np.reshape(
        [thresholds(history, first, settings) for first in earlier], (-1, 12)
    )
    for first in (current, current + 12):
        counts = season_counts(outcomes, first)
        if not np.isfinite(counts).all():
            continue
        months_in = history.last.ordinal - first.ordinal + 1
        so_far = counts[: max(months_in, 0)]
        reaching = {
            name: model_paths
            for name, model_paths in paths.items()
            if model_paths.reaches_end_of(first)
        }
        seasons = {
            name: model_paths.season(first)
            for name, model_paths in reaching.items()
            if name in _SCORED_ON_ALL_TARGETS
        }
        chances = {
            name: model_paths.peak_month_probabilities(first)
            for name, model_paths in reaching.items()
        }
        chances[names.PAST_PEAKS] = baselines.past_peak_months(past, so_far)
        for row in (
            *_peak_month_rows(chances, counts, first),
            *_size_rows(seasons, counts, past, so_far),
            *_outbreak_rows(
                seasons, counts, excess, thresholds(history, first, settings), len(so_far)
            ),
        ):
            yield row | {"season": str(first), "months_into_season": months_in}


def _peak_month_rows(chances: dict[str, Array], counts: Array, first: pd.Period) -> Iterator[Row]:
    if not counts.any():
        return
    months, peak = pd.period_range(first, periods=12).astype(str).tolist(), int(counts.argmax())
    for name, probabilities in chances.items():
        yield {
            "model_id": name,
            "target": names.PEAK_MONTH,
            "observed_peak": months[peak],
            "forecast_peak": months[probabilities.argmax()],
            "score": ranked_probability_score(probabilities, peak),
        }


def _size_rows(
    seasons: dict[str, Array], counts: Array, past: Array, so_far: Array
) -> Iterator[Row]:
    for target, size in ((names.PEAK_CASES, np.maximum.reduce), (names.TOTAL, np.add.reduce)):
        levels = {name: quantiles(size(season)) for name, season in seasons.items()}
        levels[names.CLIMATOLOGY] = baselines.past_sizes(size(past, 1), size(so_far, initial=0))
        columns = score_columns(np.array(list(levels.values())), np.full(len(levels), size(counts)))
        for index, name in enumerate(levels):
            yield {"model_id": name, "target": target} | {c: v[index] for c, v in columns.items()}


def _outbreak_rows(
    seasons: dict[str, Array], counts: Array, excess: Array, limits: Array, history: int
) -> Iterator[Row]:
    """Score the chance that a month still to come passes the threshold given to it."""
    limits = limits[history:]
    if np.isnan(limits).any():
        return
    happened = float((counts[history:] > limits).any())
    chances = {
        name: chance_of_passing(season[history:], limits) for name, season in seasons.items()
    }
    chances[names.CLIMATOLOGY] = baselines.past_outbreak_rate(excess[:, history:])
    for name, chance in chances.items():
        if chance is not None:
            scored = {"observed": happened, "chance": chance, "score": (chance - happened) ** 2}
            yield {"model_id": name, "target": names.OUTBREAK, **scored}
