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

_TEXT = {"model_id", "target", "season", "observed_peak", "forecast_peak"}
_FOR_BEDS = {"admitted_share", "days_in_hospital"}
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
_IN_FULL = names.OURS, names.model_id(names.MECHANISTIC), names.SEASONAL_AR
"""Single members are scored on twelve months and on the peak month alone."""


def origins(data: Observations, years: int) -> list[int]:
    """Quarter ends with six months to score, from 75 months of history if that leaves enough."""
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


def backtest(site: str, forecaster: Forecaster) -> pd.DataFrame:
    """A row for each scored forecast: the ensemble, every candidate and the baselines."""
    data, settings, yearly = forecaster.data, forecaster.settings, forecaster.yearly
    columns: Columns = {name: [] for name in COLUMNS}
    counts = Outcomes.of(data, *settings.incomplete)
    for origin in origins(data, settings.backtest_years):
        if yearly.cache is None:
            replayed = _replay(forecaster, counts, origin)
        else:
            reach = origin + LONGEST_FORECAST + 1, origin + _MONTHS_OF_WEEKS
            months = data.digest(*reach), counts.digest(*reach, data.first)
            inputs = (
                origin,
                *months,
                yearly.settings_key,
                settings.model_dump_json(exclude=_FOR_BEDS),
            )
            replayed = yearly.cache.get(inputs, partial(_replay, forecaster, counts, origin))
        for name, values in replayed.items():
            columns[name] += values
    return pd.DataFrame(columns).assign(location=site)


def _replay(forecaster: Forecaster, counts: Outcomes, origin: int) -> Columns:
    """The scored rows of one origin. They depend on no month past the longest forecast."""
    data, yearly, fits = forecaster.data, forecaster.yearly, None
    month_end = first_days(data.first + origin, 0)[0] - 1
    known = _known_on(forecaster, month_end)
    if known is not None and known.first_unsettled > known.last_day:
        known = None  # the month is whole once the week that ends it is in
    if forecaster.settings.backtest_refit:
        seen = data.between(0, origin).mask_last(forecaster.incomplete_months(origin, known))
        fits, _ = fit_candidates(seen, yearly.settings, yearly.seed)
    made = forecaster.forecast(origin, LONGEST_FORECAST, fits, known=known, show="candidates")
    outcomes = _outcomes(data, counts, made)
    tables = _month_end_rows(forecaster, made, outcomes)
    known = _known_on(forecaster, month_end + _MID_MONTH_DAY)
    if known is not None and known.by_week:
        made = forecaster.forecast(origin, LONGEST_FORECAST, fits, known=known, show="ensemble")
        tables += _mid_month_rows(data, counts, made, outcomes, known)

    columns: Columns = {name: [] for name in COLUMNS}
    for table in tables:
        scored = np.isfinite(table["score"])
        for name, values in columns.items():
            kept = np.broadcast_to(table.get(name, np.nan), len(scored))[scored]
            values += (kept.round(4) if kept.dtype == float else kept).tolist()
    return columns


def _table(rows: Iterable[Row]) -> ScoreTable:
    listed = list(rows)
    kinds = dict.fromkeys(COLUMNS, "f8") | dict.fromkeys(_TEXT, "O")
    return {c: np.array([row.get(c, np.nan) for row in listed], kind) for c, kind in kinds.items()}


def _known_on(forecaster: Forecaster, day: int) -> CountsAsOf | None:
    """The counts as they stood on `day`; None unless a period had ended in the week before."""
    days = forecaster.data.days
    if days is None or not ((day - 7 < days.last) & (days.last <= day)).any():
        return None
    return days.known_on(day, forecaster.settings.incomplete_weeks)


def _outcomes(data: Observations, counts: Outcomes, forecast: Simulation) -> Observations:
    """The months seen and those that followed, unknown from where counting next changed."""
    origin = len(forecast.seen)
    later = np.where(np.arange(len(data)) < data.next_break(origin), counts.months, np.nan)
    return replace(data, cases=np.r_[forecast.seen.cases, later[origin:]], level_shifts=())


def _month_end_rows(
    forecaster: Forecaster, forecast: Simulation, outcomes: Observations
) -> list[ScoreTable]:
    seen, origin, regression = forecast.seen, len(forecast.seen), forecaster.seasonal_ar
    paths = {names.model_id(name): each for name, each in forecast.paths.items()}
    level = forecaster.data.level[origin - 1]
    by_model = {name: quantiles(each.ahead[:SCORED_LEADS]) for name, each in paths.items()}
    by_model[names.CLIMATOLOGY] = baselines.climatology(seen, SCORED_LEADS)
    by_model[names.SEASONAL_AR] = level * baselines.seasonal_ar(regression, origin, SCORED_LEADS)
    rng = random_stream(forecaster.yearly.seed, "baseline", str(seen.last))
    if simulated := baselines.seasonal_ar_paths(regression, seen, level, rng):
        paths[names.SEASONAL_AR] = simulated
    tables = (
        _monthly_rows(names.CASES, by_model, seen, outcomes),
        _table(_season_rows(seen, outcomes, paths, forecaster.settings)),
        _table(alarm_rows(seen, outcomes, paths[names.OURS], forecaster.settings)),
    )
    return [rows | {"reference_date": names.last_day(seen.last)} for rows in tables]


def _mid_month_rows(
    data: Observations,
    counts: Outcomes,
    forecast: Simulation,
    outcomes: Observations,
    known: CountsAsOf,
) -> list[ScoreTable]:
    """The months and the weeks, from the last week that ended by the middle of the next month."""
    paths, origin = forecast.paths[names.ENSEMBLE], len(forecast.seen)
    assert paths.weeks is not None
    ends = known.last_day + 7 * np.arange(1, WEEKLY_HORIZONS + 1)
    observed = counts.weeks_to(ends)
    if (change := data.next_break(origin)) < len(data):
        observed[ends >= first_days(data.first + change, 0)[0]] = np.nan
    past = known.cases[len(known.cases) % 7 :].reshape(-1, 7).sum(axis=1)
    by_model = {
        names.OURS: quantiles(paths.weeks.ahead[:WEEKLY_HORIZONS]),
        names.LAST_WEEK: baselines.last_week(past, WEEKLY_HORIZONS),
        names.WEEKLY_AR: weekly_ar.baseline_quantiles(past, WEEKLY_HORIZONS),
        names.CLIMATOLOGY: baselines.usual_weeks(past, WEEKLY_HORIZONS),
    }
    months = {names.OURS: quantiles(paths.ahead[:_MID_MONTH_LEADS])}
    monthly = _monthly_rows(names.MID_MONTH, months, forecast.seen, outcomes)
    weekly = _rows(names.WEEKLY_CASES, by_model, observed, list(map(date_of, ends.tolist())))
    return [rows | {"reference_date": date_of(known.last_day)} for rows in (monthly, weekly)]


def _monthly_rows(
    target: str, by_model: dict[str, Array], seen: Observations, outcomes: Observations
) -> ScoreTable:
    leads = len(by_model[names.OURS])
    observed = np.r_[outcomes.cases[len(seen) :], np.full(leads, np.nan)][:leads]
    ends = [names.last_day(seen.last + lead) for lead in range(1, leads + 1)]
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
    seen: Observations, outcomes: Observations, paths: dict[str, Paths], settings: ForecastSettings
) -> Iterator[Row]:
    """For this season and the next, where all twelve counts came. `paths` are by model id."""
    current = current_season(seen, settings.season_start)
    earlier = past_seasons(seen, current)
    past = np.reshape(list(earlier.values()), (-1, 12))
    excess = past - np.reshape([thresholds(seen, first, settings) for first in earlier], (-1, 12))
    for first in (current, current + 12):
        counts = season_counts(outcomes, first)
        if not np.isfinite(counts).all():
            continue
        into = seen.last.ordinal - first.ordinal + 1
        so_far = counts[: max(into, 0)]
        reaching = {name: each for name, each in paths.items() if each.reaches_end_of(first)}
        seasons = {name: each.season(first) for name, each in reaching.items() if name in _IN_FULL}
        chances = {name: each.peak_month_probabilities(first) for name, each in reaching.items()}
        chances[names.PAST_PEAKS] = baselines.past_peak_months(past, so_far)
        for row in (
            *_peak_month(chances, counts, first),
            *_sizes(seasons, counts, past, so_far),
            *_outbreak(seasons, counts, excess, thresholds(seen, first, settings), len(so_far)),
        ):
            yield row | {"season": str(first), "months_into_season": into}


def _peak_month(chances: dict[str, Array], counts: Array, first: pd.Period) -> Iterator[Row]:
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


def _sizes(seasons: dict[str, Array], counts: Array, past: Array, so_far: Array) -> Iterator[Row]:
    for target, size in ((names.PEAK_CASES, np.maximum.reduce), (names.TOTAL, np.add.reduce)):
        levels = {name: quantiles(size(season)) for name, season in seasons.items()}
        levels[names.CLIMATOLOGY] = baselines.past_sizes(size(past, 1), size(so_far, initial=0))
        columns = score_columns(np.array(list(levels.values())), np.full(len(levels), size(counts)))
        for index, name in enumerate(levels):
            yield {"model_id": name, "target": target} | {c: v[index] for c, v in columns.items()}


def _outbreak(
    seasons: dict[str, Array], counts: Array, excess: Array, limits: Array, seen: int
) -> Iterator[Row]:
    """Score the chance that a month still to come passes the threshold given to it."""
    limits = limits[seen:]
    if np.isnan(limits).any():
        return
    happened = float((counts[seen:] > limits).any())
    chances = {name: chance_of_passing(each[seen:], limits) for name, each in seasons.items()}
    chances[names.CLIMATOLOGY] = baselines.past_outbreaks(excess[:, seen:])
    for name, chance in chances.items():
        if chance is not None:
            scored = {"observed": happened, "chance": chance, "score": (chance - happened) ** 2}
            yield {"model_id": name, "target": names.OUTBREAK, **scored}
