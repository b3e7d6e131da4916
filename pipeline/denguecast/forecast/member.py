"""What the ensemble asks of a member.

An origin is a number of months seen: a forecast from origin t knows months 0 to t - 1, and its lead
1 is month t. Everything is on the scale log(1 + cases).
"""

from typing import Protocol

import numpy as np

from denguecast.core.numerics import Array
from denguecast.data.observations import MAX_INCOMPLETE_MONTHS, Observations

LONGEST_FORECAST = 24
"""Two whole seasons."""
LEADS = LONGEST_FORECAST + MAX_INCOMPLETE_MONTHS
"""A forecast begins with the incomplete months before its origin."""


class Member(Protocol):
    id: str

    def hindcasts(self, origins: np.ndarray) -> Array:
        """Return the central path (origins, LEADS) from each origin; NaN where there is none."""


def outcomes_from(history: Observations, origins: np.ndarray, leads: int) -> Array:
    """Return the log counts (origins, leads) that followed each origin; NaN after the last."""
    padded = np.r_[history.log_cases, np.full(leads, np.nan)]
    return np.asarray(padded[origins[:, None] + np.arange(leads)])


def count_variance(log_cases: Array) -> Array:
    """Return roughly what Poisson noise adds to the variance of log(1 + cases)."""
    return 0.5 / (0.5 + np.exp(np.maximum(log_cases, 0)))
