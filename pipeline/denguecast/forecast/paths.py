"""Simulated case counts, from which every quantile and probability is read."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from denguecast.core.numerics import Array
from denguecast.data.observations import Observations
from denguecast.data.periods import first_days
from denguecast.forecast.weeks import WeeklyPaths

PAST_MONTHS = 12
# Dengue can take off where it is rare, which errors among zeros do not show.
_MORE_IF_RARE, _RARE_LOG_CASES = 0.8, 2.0
# In logs: how far paths go freely past the record, or further where it is small; and how softly
# they are held beyond that. An epidemic runs out of people to infect.
_FREE_ABOVE_RECORD, _SMALL_RECORD, _MORE_IF_SMALL, _SOFTNESS = 0.5, 6.0, 0.3, 0.7
_MIN_RATE = 0.02  # a run of zeros does not show that a case is impossible


@dataclass(frozen=True, eq=False)
class Paths:
    """Counts (months, paths) for the last twelve months seen and for the months ahead.

    In a past month all paths hold the count, unless it is missing or incomplete.
    """

    last_seen: pd.Period
    counts: Array
    weeks: WeeklyPaths | None = None

    @property
    def ahead(self) -> Array:
        return self.counts[PAST_MONTHS:]

    def reaches_end_of(self, first: pd.Period) -> bool:
        return len(self.season(first)) == 12

    def season(self, first: pd.Period) -> Array:
        start = PAST_MONTHS - 1 + first.ordinal - self.last_seen.ordinal
        return self.counts[start : start + 12]

    def peak_month_probabilities(self, first: pd.Period) -> Array:
        """Return the chance that each month of a season is its highest.

        Months that tie share a path. One extra path is spread over the months still ahead, for
        outcomes that the simulation was too small to show.
        """
        season = self.season(first)
        highest = season == season.max(axis=0)
        still_ahead = first.ordinal + np.arange(12) > self.last_seen.ordinal
        votes = (highest / highest.sum(axis=0)).sum(axis=1) + still_ahead / still_ahead.sum()
        return np.asarray(votes / votes.sum())


def past_year_paths(
    history: Observations, expected: Array, spread: float, paths: int, rng: np.random.Generator
) -> Array:
    """Return the last twelve months' counts. A gap is drawn around its `expected` log count."""
    reported = history.cases[-PAST_MONTHS:]
    past, gaps = np.tile(reported[:, None], paths), np.isnan(reported)
    draws = rng.normal(expected[gaps, None], spread, past[gaps].shape)
    past[gaps] = np.expm1(np.maximum(draws, 0)).round()
    return past


def expected_counts(centre: Array, departures: Array, spread: Array, record: float) -> Array:
    """Return paths around `centre`, scaled so that with Poisson noise their sd is `spread`."""
    centre, log_record = np.maximum(centre, 0)[:, None], np.log1p(record)
    poisson_variance, variance = np.expm1(centre) / np.exp(2 * centre), spread[:, None] ** 2
    logs = np.sqrt(np.maximum(variance - poisson_variance, variance / 4)) * departures
    logs += np.maximum(logs, 0) * _MORE_IF_RARE * np.exp(-centre / _RARE_LOG_CASES)
    # Poisson noise lowers the mean of a logarithm by half its variance; put that back.
    logs += centre + poisson_variance / 2
    free = _FREE_ABOVE_RECORD + _MORE_IF_SMALL * max(_SMALL_RECORD - log_record, 0)
    beyond = np.maximum(logs - np.maximum(log_record, centre) - free, 0)
    logs += _SOFTNESS * np.log1p(beyond / _SOFTNESS) - beyond
    return np.asarray(np.maximum(np.expm1(logs), _MIN_RATE))


def people_left(history: Observations) -> float:
    """Return the population minus the last year's cases; infinite if unknown or not positive."""
    people = history.population[history.population > 0][-1:]
    left = np.floor(people - np.nansum(history.cases[-PAST_MONTHS:]))
    return float(left[0]) if len(left) and left[0] > 0 else np.inf


def cap_paths(paths: Paths, people: float) -> Paths:
    """Return the paths, each capped at `people` cases in all the months ahead."""

    def limited(counts: Array, is_ahead: np.ndarray) -> Array:
        so_far = np.cumsum(counts * is_ahead[:, None], axis=0)
        return np.where(is_ahead[:, None], counts - np.clip(so_far - people, 0, counts), counts)

    if paths.ahead.sum(axis=0).max() <= people:
        return paths
    if weeks := paths.weeks:
        is_ahead = weeks.last_days >= first_days(paths.last_seen + 1, 0)[0]
        weeks = replace(weeks, counts=limited(weeks.counts, is_ahead))
    counts = limited(paths.counts, np.arange(len(paths.counts)) >= PAST_MONTHS)
    return Paths(paths.last_seen, counts, weeks)
