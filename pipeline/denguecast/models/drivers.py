"""The calendar and weather that a forcing responds to."""

from dataclasses import dataclass, field

import numpy as np
from numba import njit
from numpy.typing import NDArray

from denguecast.models.model import MONTH_DAYS
from denguecast.models.seasons import Seasons

Array = NDArray[np.float64]

HISTORY_MONTHS = 6
"""Months of weather kept from before the first month, and so the longest possible delay."""


@dataclass(frozen=True, eq=False)
class Drivers:
    """A run of equal months of a 365-day year, for one or many parallel simulations ("lanes").

    `first_month` counts from a January, which is 0. `rain` is a multiple of the site's mean and
    `warmth` is in degrees above it; both are (HISTORY_MONTHS + months, lanes or 1).
    """

    first_month: int | NDArray[np.int64]
    months: int
    rain: Array | None = None
    warmth: Array | None = None
    seasons: Seasons = field(default_factory=Seasons)
    steps_per_month: int = 10

    def days(self) -> Array:
        """The middle of each step, in days since the start of month 0: (steps, lanes or 1)."""
        middles = (np.arange(self.months * self.steps_per_month) + 0.5) / self.steps_per_month
        return (middles[:, None] + self.first_month) * MONTH_DAYS

    def within(self, calendar_months: tuple[int, ...]) -> Array:
        """1 for the steps that fall in these months (January is 1), otherwise 0."""
        inside = np.isin(np.arange(1, 13), calendar_months).astype(float)
        return inside[(self.days() // MONTH_DAYS).astype(int) % 12]

    def lagged(self, weather: Array, delay_days: Array) -> Array:
        """Each step's mean of the monthly `weather`, `delay_days` earlier: (steps, lanes).

        A month's value holds for the whole month. Interpolating between months would be smoother,
        but would let a month see the weather of the next.
        """
        delay_months = (np.atleast_1d(delay_days) / MONTH_DAYS).clip(0, HISTORY_MONTHS - 1)
        lanes = max(len(delay_months), weather.shape[1])
        return _lagged(
            np.full((HISTORY_MONTHS + self.months, lanes), weather, float),
            np.full(lanes, delay_months, float),
            self.steps_per_month,
        )


@njit(cache=True)
def _lagged(weather: Array, delay_months: Array, steps_per_month: int) -> Array:
    months, lanes = weather.shape[0] - HISTORY_MONTHS, weather.shape[1]
    whole = delay_months.astype(np.int64)
    steps_late = (delay_months - whole) * steps_per_month
    older, newer = np.empty(lanes), np.empty(lanes)
    result = np.empty((months * steps_per_month, lanes))
    for month in range(months):
        for lane in range(lanes):
            newer[lane] = weather[HISTORY_MONTHS + month - whole[lane], lane]
            older[lane] = weather[HISTORY_MONTHS + month - whole[lane] - 1, lane]
        for step in range(steps_per_month):
            row = result[month * steps_per_month + step]
            for lane in range(lanes):
                share_older = min(max(steps_late[lane] - step, 0.0), 1.0)
                row[lane] = newer[lane] + share_older * (older[lane] - newer[lane])
    return result
