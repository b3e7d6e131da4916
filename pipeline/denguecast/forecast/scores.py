"""Proper scores of forecasts; lower is better."""

import numpy as np
from numpy.typing import NDArray

from denguecast.forecast.levels import LEVELS, ranges

Floats = NDArray[np.float64]


def weighted_interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """Twice the mean pinball loss on log(1 + cases); `quantiles` is (..., LEVELS), in cases."""
    errors = np.log1p(observed)[..., None] - np.log1p(quantiles)
    return np.asarray(2 * np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean(axis=-1))


def score_columns(quantiles: Floats, observed: Floats) -> dict[str, Floats]:
    """The columns that a table of scored monthly forecasts has."""
    score = weighted_interval_score(quantiles, observed)
    return {"observed": observed, **ranges(quantiles), "score": score}


def ranked_probability_score(probabilities: Floats, outcome: int) -> float:
    happened = np.arange(len(probabilities)) >= outcome
    return float(((np.cumsum(probabilities) - happened) ** 2).sum())
