"""The simple forecasts that the ensemble has to beat. None is calibrated or blended."""

from statistics import NormalDist

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from denguecast.core.numerics import Array
from denguecast.data.observations import Observations
from denguecast.forecast.member import LONGEST_FORECAST
from denguecast.forecast.paths import PAST_MONTHS, Paths
from denguecast.forecast.scores import LEVELS
from denguecast.forecast.seasonal_ar import SeasonalArMember

_NORMAL = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
_PATHS = 500
_RECENT_SEASONS, _RECENT_WEEKS = 10, 260


def normal_quantiles(centre: Array, sd: Array) -> Array:
    """Return quantiles in cases, for normal errors on log(1 + cases)."""
    return np.expm1(np.maximum(centre[:, None] + sd[:, None] * _NORMAL, 0))


def climatology(history: Observations, leads: int) -> Array:
    """Return quantiles (leads, LEVELS) from each calendar month's past log counts."""
    centre, sd = np.full((2, leads), np.nan)
    for lead in range(leads):
        past = history.log_cases[(len(history) + lead) % 12 :: 12]
        past = past[np.isfinite(past)]
        if len(past) > 1:
            centre[lead], sd[lead] = past.mean(), past.std(ddof=1) * np.sqrt(1 + 1 / len(past))
    return normal_quantiles(centre, sd)


def seasonal_ar(member: SeasonalArMember, origin: int, leads: int) -> Array:
    """Return quantiles (leads, LEVELS) with the textbook intervals from in-sample errors."""
    centre, response = member.centre_and_response(origin)
    return normal_quantiles(centre, np.sqrt(np.cumsum(response**2)))[:leads]


def seasonal_ar_paths(
    member: SeasonalArMember, history: Observations, level: float, rng: np.random.Generator
) -> Paths | None:
    """Simulate paths from the regression with normal errors; None if it cannot be fitted."""
    centre, response = (x[:LONGEST_FORECAST] for x in member.centre_and_response(len(history)))
    if np.isnan(centre).any():
        return None
    half = rng.standard_normal((LONGEST_FORECAST, _PATHS // 2))
    logs = centre[:, None] + np.tril(toeplitz(response)) @ np.hstack([half, -half])
    past = np.tile(np.nan_to_num(history.cases[-PAST_MONTHS:, None]), _PATHS)
    return Paths(history.last, np.vstack([past, level * np.expm1(np.clip(logs, 0, 30))]))


def past_peak_months(past: Array, so_far: Array) -> Array:
    """Return each month's chance of the peak: past peaks smoothed, plus a uniform season.

    `past` is (seasons, 12). Of this season's months `so_far`, only the highest can be the peak.
    """
    votes = np.bincount(past[past.any(axis=1)].argmax(axis=1), minlength=12)
    votes = np.convolve(np.pad(votes, 1, "edge"), [0.25, 0.5, 0.25], "valid") + 1 / 12
    if len(so_far):
        votes[: len(so_far)] *= so_far == so_far.max()
    return np.asarray(votes / votes.sum())


def past_sizes(sizes: Array, floor: float) -> Array:
    """Return log-normal quantiles fitted to the last ten seasons, and at least `floor`."""
    logs = np.log1p(sizes[-_RECENT_SEASONS:])
    if len(logs) < 2:
        return np.full(len(LEVELS), np.nan)
    sd = logs.std(ddof=1, keepdims=True) * np.sqrt(1 + 1 / len(logs))
    return np.asarray(np.maximum(normal_quantiles(logs.mean(keepdims=True), sd)[0], floor))


def past_outbreak_rate(excess: Array) -> float:
    """Return the share of past seasons that had an outbreak in these months.

    `excess` is cases minus threshold, (seasons, months). Laplace's rule avoids exactly 0 or 1.
    """
    complete = excess[np.isfinite(excess).all(axis=1)]
    return float(((complete > 0).any(axis=1).sum() + 1) / (len(complete) + 2))


def last_week(weekly: Array, leads: int) -> Array:
    """Return quantiles (leads, LEVELS) around the last count, as wide as past changes."""
    logs = np.log1p(weekly[-_RECENT_WEEKS:])
    sd = [_root_mean_square(logs[lead:] - logs[:-lead]) for lead in range(1, leads + 1)]
    return normal_quantiles(np.full(leads, logs[-1]), np.array(sd))


def usual_weeks(weekly: Array, leads: int) -> Array:
    """Return quantiles (leads, LEVELS) from the same five weeks in past years."""
    back = np.round(np.arange(1, _RECENT_SEASONS + 1) * 365.25 / 7).astype(int)
    offsets = (np.arange(-2, 3) - back[:, None]).ravel()
    index = len(weekly) + np.arange(leads)[:, None] + offsets
    past = pd.DataFrame(np.where(index >= 0, np.log1p(weekly)[np.maximum(index, 0)], np.nan))
    return normal_quantiles(past.mean(axis=1).to_numpy(), past.std(axis=1).to_numpy())


def _root_mean_square(values: Array) -> float:
    finite = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(finite**2))) if len(finite) else np.nan
