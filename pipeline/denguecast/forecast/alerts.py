"""Set three alert levels from the same month in earlier years, and score past alarms."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.numerics import Array
from denguecast.data.breaks import LevelShift
from denguecast.data.observations import Observations
from denguecast.data.periods import CountsAsOf
from denguecast.forecast import names
from denguecast.forecast.paths import PAST_MONTHS, Paths
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.summary import AlarmRecord, Alert, AlertLevel

ALERT_MONTHS = 3
ALARM_CHANCE = 0.2
"""The backtest counts as an alarm a chance of passing the threshold that is at least this."""

# A few years can be alike by luck, and a count just above them is no outbreak.
_MIN_VARIATION = 0.25


def thresholds(history: Observations, first: pd.Period, settings: ForecastSettings) -> Array:
    """Return the outbreak thresholds of twelve months: earlier years' mean plus some sds."""
    past = _earlier_years(history, first, settings.outbreak_years)
    if settings.outbreak_without_highest:
        highest = np.nan_to_num(past, nan=-1).argmax(axis=0)
        past[highest, np.arange(12)] = np.nan
    return _threshold_of(past, settings)


def weekly_limits(
    history: Observations,
    daily: CountsAsOf,
    level_shifts: Sequence[LevelShift],
    ends: np.ndarray,
    settings: ForecastSettings,
) -> tuple[Array, Array]:
    """Return the threshold and the median of the weeks that end on these days.

    Each comes from the five weeks around the same date in earlier years. Where those years have
    only months, a week gets its share of its month.
    """
    back = np.round(np.arange(1, settings.outbreak_years + 1) * 365.25 / 7).astype(int)
    earlier = ends - 7 * (back[:, None, None] + np.arange(-2, 3)[:, None])
    past, months = daily.trusted_weeks(earlier), (earlier - 3).astype("M8[D]").astype("M8[M]")
    index = months.astype(int) - history.first.ordinal
    for shift in level_shifts:
        past[index < shift.index] *= np.exp(shift.log_factor[-1])
    days = ((months + 1).astype("M8[D]") - months.astype("M8[D]")).astype(int)
    inside = (index >= 0) & (index < len(history))
    from_months = np.where(inside, history.cases[index * inside] * 7 / days, np.nan)
    past = np.where(np.isnan(daily.reported_weeks(earlier)), from_months, past)
    past[..., 2 * np.isfinite(past).any(axis=1).sum(axis=0) <= len(back)] = np.nan
    enough = np.isfinite(past).any(axis=(0, 1))
    usual = np.where(enough, np.nanmedian(np.where(enough, past, 0), axis=(0, 1)), np.nan)
    if settings.outbreak_without_highest:
        past[np.nansum(past, axis=1).argmax(axis=0), :, np.arange(len(ends))] = np.nan
    return _threshold_of(past.reshape(-1, len(ends)), settings), usual


def _threshold_of(past: Array, settings: ForecastSettings) -> Array:
    """Return each column's mean plus `outbreak_sd` standard deviations."""
    counted = np.isfinite(past).sum(axis=0)
    counted = np.where(counted > 1, counted, np.nan)
    mean = np.nansum(past, axis=0) / counted
    variance = np.nansum((past - mean) ** 2, axis=0) / (counted - 1)
    sd = np.sqrt(np.maximum(variance, mean + (_MIN_VARIATION * mean) ** 2))
    return np.asarray(np.maximum(mean + settings.outbreak_sd * sd, settings.outbreak_floor))


def medians(history: Observations, first: pd.Period, settings: ForecastSettings) -> Array:
    """Return the median of earlier years, for the twelve months from `first`."""
    counts = _earlier_years(history, first, settings.outbreak_years)
    enough = np.isfinite(counts).any(axis=0)
    return np.where(enough, np.nanmedian(np.where(enough, counts, 0), axis=0), np.nan)


def _earlier_years(history: Observations, first: pd.Period, years: int) -> Array:
    """Return earlier counts (years, twelve months from `first`); NaN unless most are known.

    A month more than a year ahead uses the latest years that have been observed.
    """
    months = first.ordinal - history.first.ordinal + np.arange(12)
    latest = months - 12 * (1 + np.maximum((months - len(history)) // 12, 0))
    index = latest - 12 * np.arange(years)[:, None]
    past = np.where(index >= 0, history.cases[np.maximum(index, 0)], np.nan)
    return np.where(2 * np.isfinite(past).sum(axis=0) > years, past, np.nan)


def chance_of_passing(counts: Array, limits: Array) -> float | None:
    """Return the share of paths with a month over its limit; None if a limit is unknown."""
    passed = (counts > limits[:, None]).any(axis=0)
    return float(passed.mean()) if passed.all() or np.isfinite(limits).all() else None


def alert(history: Observations, paths: Paths, settings: ForecastSettings) -> Alert:
    """Return the last month's level, and the chance of each higher one in the next three."""
    upper = thresholds(history, history.last, settings)[: ALERT_MONTHS + 1]
    lower = np.minimum(medians(history, history.last, settings)[: ALERT_MONTHS + 1], upper)

    def level_of(count: float) -> AlertLevel | None:
        if np.isnan(count + upper[0]):
            return None
        if count > upper[0]:
            return "above threshold"
        return "above median" if count > lower[0] else "usual"

    # A count that is still rising has no level yet if it is expected to end in a higher one.
    reported, final = history.cases[-1], np.median(paths.counts[PAST_MONTHS - 1])
    level_is_final = level_of(reported) == level_of(max(reported, final))
    ahead = paths.ahead[:ALERT_MONTHS]
    return Alert(
        level=level_of(reported) if level_is_final else None,
        above_median_chance=chance_of_passing(ahead, lower[1:]),
        above_threshold_chance=chance_of_passing(ahead, upper[1:]),
    )


def alarm_rows(
    history: Observations, outcomes: Observations, paths: Paths, settings: ForecastSettings
) -> Iterator[dict[str, Any]]:
    """Yield the backtest's rows for whether an outbreak begins in the next three months.

    There are none while one is under way, when an alarm would be no news.
    """
    current = alert(history, paths, settings)
    limits = thresholds(history, history.last + 1, settings)[:ALERT_MONTHS]
    excess = outcomes.cases[len(history) :][:ALERT_MONTHS] - limits
    if current.level not in ("usual", "above median") or np.isnan(excess).any():
        return
    began = bool((excess > 0).any())
    our_chance, rule_chance = (
        current.above_threshold_chance or 0.0,
        float(current.level == "above median"),
    )
    for model, chance in ((names.ENSEMBLE_ID, our_chance), (names.ABOVE_MEDIAN, rule_chance)):
        yield {
            "model_id": model,
            "target": names.NEW_OUTBREAK,
            "observed": float(began),
            "chance": chance,
            "score": (chance - began) ** 2,
            "months_to_outbreak": (excess > 0).argmax() + 1 if began else np.nan,
        }


def alarm_records(
    rows: pd.DataFrame, alarm_chance: float = ALARM_CHANCE
) -> tuple[AlarmRecord, ...]:
    """Count the alarms of the ensemble and of the simple rule in the rows of backtest.csv."""
    records = []
    for model, model_rows in rows[rows["target"] == names.NEW_OUTBREAK].groupby(
        "model_id", sort=False
    ):
        alarms = model_rows[model_rows["chance"] >= alarm_chance]
        leads = alarms["months_to_outbreak"].dropna()
        records.append(
            AlarmRecord(
                model_id=str(model),
                forecasts=len(model_rows),
                outbreaks=int(model_rows["observed"].sum()),
                flagged=len(leads),
                months_early=float(leads.mean()) if len(leads) else None,
                alarms=len(alarms),
                false_alarms=len(alarms) - len(leads),
            )
        )
    return tuple(records)
