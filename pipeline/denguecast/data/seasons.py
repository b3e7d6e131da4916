"""Dengue seasons: twelve months from the site's usual low month."""

import numpy as np
import pandas as pd

from denguecast.core.numerics import Array
from denguecast.data.observations import Observations, monthly_means


def usual_low_month(history: Observations) -> int:
    """Return the month (1 to 12) with fewest cases, averaged with its two neighbours."""
    means = monthly_means(history.log_cases, history.calendar)
    means = np.where(np.isnan(means), np.nanmin(means), means)
    return int(np.argmin(np.roll(means, 1) + 2 * means + np.roll(means, -1))) + 1


def current_season(history: Observations, start_month: int | None) -> pd.Period:
    """Return the first month of the season that the first forecast month falls in."""
    following = history.last + 1
    return following - (following.month - (start_month or usual_low_month(history))) % 12


def season_counts(data: Observations, first: pd.Period) -> Array:
    """Return the twelve counts from `first`, NaN outside the record."""
    index = first.ordinal - data.first.ordinal + np.arange(12)
    inside = (index >= 0) & (index < len(data))
    return np.where(inside, data.cases[np.clip(index, 0, len(data) - 1)], np.nan)


def past_seasons(history: Observations, current: pd.Period) -> dict[pd.Period, Array]:
    """Return the seasons before `current` that have a count for every month, oldest first."""
    firsts = (current - 12 * back for back in range(len(history) // 12 + 1, 0, -1))
    seasons = {first: season_counts(history, first) for first in firsts}
    return {first: counts for first, counts in seasons.items() if np.isfinite(counts).all()}


def shortest_window(weights: np.ndarray, target: float) -> slice:
    """Return the shortest run whose `weights` reach `target`; if several, the heaviest."""
    for width in range(1, len(weights)):
        if (sums := np.convolve(weights, np.ones(width), "valid")).max() >= target:
            return slice(int(sums.argmax()), int(sums.argmax()) + width)
    return slice(0, len(weights))
