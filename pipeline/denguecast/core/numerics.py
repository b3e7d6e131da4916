"""The array type, the constants and the random streams that the numerical layers share."""

import zlib

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

HISTORY_MONTHS = 6
"""Months of weather kept from before the first month, and so the longest possible delay."""

Z_90 = 1.6449
"""A 90% interval reaches this many standard errors either way."""


def random_stream(seed: int, *purpose: str) -> np.random.Generator:
    """Return a stream that depends on the seed and its purpose, and on nothing that ran before."""
    return np.random.default_rng([seed, *(zlib.crc32(word.encode()) for word in purpose)])


def autocorrelation(errors: Array, lags: int) -> Array:
    """Return the autocorrelation at lags 1 to `lags`, leaving out the pairs with a gap."""
    centred = np.nan_to_num(errors - np.nanmean(errors))
    products = [centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]
    total = centred @ centred
    return np.array(products) / total if total > 0 else np.full(lags, np.nan)
