"""A regression of the coming weeks on the latest ones and the season, on log(1 + cases).

Fitted by least squares it is a baseline. Fitted robustly, it steers the ensemble's next weeks.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.core.numerics import Array
from denguecast.data.periods import CountsAsOf
from denguecast.forecast.scores import LEVELS

_FEWEST_WEEKS, _RECENT_ERRORS = 40, 260
_WEEKS_A_YEAR = 365.25 / 7

# The robust fit is pulled towards a level that returns slowly to the last year's mean.
_PRIOR_STRENGTH, _KEPT_EACH_WEEK, _SHARES_OF_LATEST = 10.0, 0.93, np.array([0.45, 0.25, 0.2, 0.1])
_HALF_LIFE_WEEKS, _OUTLYING = 260, 1.5
_WEIGHTS = np.interp(np.arange(1, 16), [8, 16], [0.5, 0])
_NARROWING = 0.16  # for each unit of weight, since two forecasts together err less than one


def baseline_quantiles(weekly: Array, leads: int) -> Array:
    """Return (leads, LEVELS) in cases: least squares, with the quantiles of its latest errors."""
    logs, result = np.log1p(weekly), np.full((leads, len(LEVELS)), np.nan)
    predictors = _predictors(logs)
    for lead in range(1, leads + 1):
        rows, outcomes = _complete_rows(predictors, logs, lead)
        if len(outcomes) >= _FEWEST_WEEKS:
            slopes = np.linalg.solve(rows.T @ rows + 1e-6 * np.eye(rows.shape[1]), outcomes @ rows)
            errors = (outcomes - rows @ slopes)[-_RECENT_ERRORS:]
            result[lead - 1] = predictors[-1] @ slopes + np.quantile(errors, LEVELS)
    return np.asarray(np.expm1(np.maximum(result, 0)))


@dataclass(frozen=True)
class WeeklyCorrection:
    """The regression's prediction for each coming week, and its weight in the forecast."""

    centres: Array
    weights: Array

    @classmethod
    def of(cls, daily: CountsAsOf) -> "WeeklyCorrection | None":
        """Fit the weeks that are complete and not in doubt. Return None if they are too few."""
        ends = np.arange(daily.last_day, daily.last_day - len(daily.cases) + 6, -7)[::-1]
        logs = np.log1p(daily.trusted_weeks(ends))
        stale = int(np.isfinite(logs[::-1]).argmax()) if len(logs) else 0
        logs = logs[: len(logs) - stale]
        if len(logs) < _FEWEST_WEEKS:
            return None
        predictors = _predictors(logs)
        leads = range(stale + 1, stale + len(_WEIGHTS) + 1)
        centres = np.array([_robust_centre(predictors, logs, lead) for lead in leads])
        return cls(centres, _WEIGHTS / 2**stale) if np.isfinite(centres).all() else None

    def applied_to(self, rates: Array) -> Array:
        """Move these expected counts (weeks ahead, paths) towards the centres."""
        weeks = min(len(rates), len(self.weights))
        logs, weights = np.log1p(rates[:weeks]), self.weights[:weeks, None]
        middle = np.median(logs, axis=1, keepdims=True)
        logs += weights * (self.centres[:weeks, None] - middle - _NARROWING * (logs - middle))
        return np.vstack([np.maximum(np.expm1(logs), rates[:weeks] / 10), rates[weeks:]])


def _predictors(logs: Array) -> Array:
    """Return the regression's columns.

    They are a constant, the last two weeks, the means of the 2 and the 4 weeks before those, the
    mean of the last 52, and two harmonics.
    """
    weeks = pd.Series(logs).ffill(limit=3)

    def mean(count: int, back: int) -> pd.Series:
        return weeks.rolling(count, min_periods=(count + 1) // 2).mean().shift(back)

    angles = np.outer(2 * np.pi * np.arange(len(logs)) / _WEEKS_A_YEAR, [1, 2])
    means = weeks, weeks.shift(1), mean(2, 2), mean(4, 4), mean(52, 0)
    return np.column_stack([np.ones(len(logs)), *means, np.sin(angles), np.cos(angles)])


def _complete_rows(predictors: Array, logs: Array, lead: int) -> tuple[Array, Array]:
    rows, outcomes = predictors[:-lead], logs[lead:]
    complete = np.isfinite(rows.sum(axis=1) + outcomes)
    return rows[complete], outcomes[complete]


def _robust_centre(predictors: Array, logs: Array, lead: int) -> float:
    """Predict by ridge regression with Huber's weights, in which recent weeks count most."""
    rows, outcomes = _complete_rows(predictors, logs, lead)
    if len(outcomes) < _FEWEST_WEEKS:
        return np.nan
    persistence = _KEPT_EACH_WEEK**lead
    prior = np.r_[0, persistence * _SHARES_OF_LATEST, 1 - persistence, np.zeros(4)]
    strength = np.r_[0, np.full(len(prior) - 1, _PRIOR_STRENGTH)]
    weights = recency = 0.5 ** (np.arange(len(outcomes))[::-1] / _HALF_LIFE_WEEKS)
    for _ in range(3):
        weighted = rows.T * weights
        slopes = np.linalg.solve(
            weighted @ rows + np.diag(strength), weighted @ outcomes + strength * prior
        )
        errors = outcomes - rows @ slopes
        sizes = np.abs(errors) + 1e-9
        weights = recency * np.minimum(1, _OUTLYING * np.median(sizes) / sizes)
    return float(predictors[-1] @ slopes + np.median(errors[-_RECENT_ERRORS:]))
