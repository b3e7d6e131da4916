"""The quantile levels of every forecast."""

import numpy as np
from numpy.typing import NDArray

LEVELS = np.array([0.01, 0.025, *np.round(np.arange(1, 20) / 20, 2), 0.975, 0.99])
_NAMED = {"median": 0.5, "lower_50": 0.25, "upper_50": 0.75, "lower_90": 0.05, "upper_90": 0.95}


def quantiles(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """The LEVELS of the last axis, each a count that some path has."""
    ranks = np.ceil(LEVELS * counts.shape[-1] - 1e-9).astype(int) - 1
    return np.sort(counts, axis=-1)[..., ranks]


def ranges(at_levels: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    """The median and the ends of the 50% and 90% intervals, from (..., LEVELS)."""
    return {name: at_levels[..., list(LEVELS).index(level)] for name, level in _NAMED.items()}
