"""The quantile levels of every forecast, and proper scores; lower is better."""

import numpy as np

from denguecast.core.numerics import Array
from denguecast.forecast.summary import Range

LEVELS = np.array([0.01, 0.025, *np.round(np.arange(1, 20) / 20, 2), 0.975, 0.99])
_NAMED = {"median": 0.5, "lower_50": 0.25, "upper_50": 0.75, "lower_90": 0.05, "upper_90": 0.95}


def quantiles(counts: Array) -> Array:
    """Return the quantiles at LEVELS along the last axis. Each is one path's count."""
    ranks = np.ceil(LEVELS * counts.shape[-1] - 1e-9).astype(int) - 1
    return np.sort(counts, axis=-1)[..., ranks]


def ranges(at_levels: Array) -> dict[str, Array]:
    """Return the median and the ends of the 50% and 90% intervals, from (..., LEVELS)."""
    return {name: at_levels[..., list(LEVELS).index(level)] for name, level in _NAMED.items()}


def range_of(counts: Array) -> Range:
    """Return the median and ranges of the paths' counts."""
    return Range(**{name: float(value) for name, value in ranges(quantiles(counts)).items()})


def weighted_interval_score(quantiles: Array, observed: Array) -> Array:
    """Return twice the mean pinball loss on log(1 + cases). `quantiles` is (..., LEVELS)."""
    return _pinball(np.log1p(quantiles), np.log1p(observed))


def _pinball(quantiles: Array, observed: Array) -> Array:
    errors = observed[..., None] - quantiles
    return np.asarray(2 * np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean(axis=-1))


def score_columns(quantiles: Array, observed: Array) -> dict[str, Array]:
    """Return the columns that a table of scored monthly forecasts has."""
    score, in_cases = weighted_interval_score(quantiles, observed), _pinball(quantiles, observed)
    return {"observed": observed, **ranges(quantiles), "score": score, "count_score": in_cases}


def ranked_probability_score(probabilities: Array, outcome: int) -> float:
    happened = np.arange(len(probabilities)) >= outcome
    return float(((np.cumsum(probabilities) - happened) ** 2).sum())
