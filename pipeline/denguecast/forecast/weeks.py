"""Split monthly paths into weeks, and correct both by the newest weekly counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaln

from denguecast.core.numerics import Array
from denguecast.data.periods import CountsAsOf, day_numbers, first_days, month_of_day
from denguecast.forecast.shocks import outbreak_factors
from denguecast.forecast.weekly_ar import WeeklyCorrection

_MIN_DAILY_RATE = 1e-3
_SMOOTHING_DAYS = 17
_LEARNT_FROM_MONTHS = 60
_PERSISTENCE = 0.2
# Each month's total is known when its weeks are compared with it, which hides part of their noise.
_HIDDEN_BY_TOTALS = 1.8
_CLUSTERING = np.array([0, 0.25, 0.5, 1, 2, 4, 8])
_VARIATION = np.geomspace(0.002, 1, 16)
_USUAL_VARIATION = 0.03
_SETTLED_DAYS_USED = 7
_LARGEST_SURPRISE = 3.0
_SHOCKS_CARRY_WEEKS = 3


class WeekGrid:
    """The weeks, one of which ends on `anchor`, that cover a run of months."""

    def __init__(self, first: pd.Period, months: int, anchor: int) -> None:
        self.month_edges = first_days(first, months)
        starts, stops = self.month_edges[:-1, None], self.month_edges[1:, None]
        self.edges = np.arange(starts[0, 0] - (starts[0, 0] - anchor - 1) % 7, stops[-1, 0] + 7, 7)
        self.last_days = self.edges[1:] - 1
        overlap = np.minimum(stops, self.edges[1:]) - np.maximum(starts, self.edges[:-1])
        self.shares = np.maximum(overlap, 0) / 7
        """(months, weeks): how much of each week lies in each month."""
        middles = (starts + stops - 1)[:, 0] / 2
        # Straight lines between the months' middles would put every peak in the middle of one.
        apart = np.abs(self.last_days[:, None] - 3 - middles) / _SMOOTHING_DAYS
        nearness = np.exp(-(apart**2) / 2) * (apart < 5)
        self._between = nearness / nearness.sum(axis=1, keepdims=True)

    def rates(self, monthly: Array, noise: Array | float = 0.0) -> Array:
        """Split `monthly` into (weeks, paths) that add up to it, smooth in logs but for `noise`."""
        lengths = np.diff(self.month_edges)[:, None]
        targets = np.maximum(monthly, _MIN_DAILY_RATE * lengths)
        weekly = np.exp(self._between @ np.log(7 * targets / lengths) + noise)
        for _ in range(5):
            weekly *= np.exp(self._between @ np.log(targets / (self.shares @ weekly)))
        within = self.shares.T / self.shares.sum(axis=0)[:, None]
        for _ in range(2):
            weekly *= within @ (targets / (self.shares @ weekly))
        return np.asarray(weekly)


@dataclass(frozen=True)
class WeeklyNoise:
    """Beyond Poisson's, a week's variance is clustering x mean + variation x mean²."""

    clustering: float
    variation: float

    @classmethod
    def estimate(cls, daily: CountsAsOf) -> "WeeklyNoise":
        """Fit a negative binomial to the last years' weeks, around their smooth curve."""
        first = month_of_day(daily.last_day) - _LEARNT_FROM_MONTHS
        grid = WeekGrid(first, _LEARNT_FROM_MONTHS, daily.last_day)
        totals, share_reported = daily.totals(grid.month_edges)
        counts = daily.totals(grid.edges)[0]
        means = grid.rates(totals[:, None])[:, 0]
        with_neighbours = np.convolve(share_reported > 0.999, np.ones(3), "same") == 3
        used = with_neighbours @ grid.shares > 0.999
        counts, means = counts[used], means[used]
        size = 1 / (_CLUSTERING[:, None, None] / means + _VARIATION[:, None])
        fit = gammaln(counts + size) - gammaln(size) - size * np.log1p(means / size)
        fit = (fit - counts * np.log(size + means)).sum(axis=2)
        prior = np.log(_VARIATION / _USUAL_VARIATION) ** 2 / 4 + _CLUSTERING[:, None] / 2
        row, column = np.unravel_index((fit - prior).argmax(), fit.shape)
        return cls(float(_CLUSTERING[row]), float(_VARIATION[column]))

    def sd(self, means: Array) -> Array:
        """Return the sd of the log of a week's rate."""
        relative = self.clustering / (means + 1) + self.variation
        return np.sqrt(np.log1p(_HIDDEN_BY_TOTALS * relative))


def draw_weekly_shocks(weeks: int, paths: int, rng: np.random.Generator) -> Array:
    """Draw shocks with variance 1, of which a little persists into the next week."""
    shocks = rng.standard_normal((weeks, paths))
    for week in range(1, weeks):
        shocks[week] = _PERSISTENCE * shocks[week - 1] + np.sqrt(1 - _PERSISTENCE**2) * shocks[week]
    return shocks


@dataclass(frozen=True, eq=False)
class WeeklyPaths:
    """Counts (weeks, paths) over the same months as the monthly paths, and adding up to them."""

    last_days: np.ndarray
    counts: Array
    last_seen: int
    """The last day of the last week seen."""

    @property
    def ahead(self) -> Array:
        return self.counts[self.last_days > self.last_seen]

    def season(self, first: pd.Period) -> tuple[np.ndarray, Array]:
        """Return the last days and the counts of the weeks that lie mostly in a season."""
        start, stop = first_days(first, 12)[[0, -1]]
        inside = (start <= self.last_days - 3) & (self.last_days - 3 < stop)
        return self.last_days[inside], self.counts[inside]

    def peak_week_probabilities(self, first: pd.Period) -> Array:
        """Return the chance that each week of a season is its highest.

        Which of two close weeks is higher is mostly noise, so the weeks ahead are smoothed.
        """
        days, counts = self.season(first)
        highest = counts == counts.max(axis=0)
        votes, ahead = (highest / highest.sum(axis=0)).sum(axis=1), days > self.last_seen
        if weeks := int(ahead.sum()):
            padded = np.pad(votes[ahead], 1, "edge")
            votes[ahead] = np.convolve(padded, [0.25, 0.5, 0.25], "valid") + 1 / weeks
        return np.asarray(votes / votes.sum())


def nowcast(
    rates: Array,
    first: pd.Period,
    complete_months: int,
    daily: CountsAsOf,
    noise: WeeklyNoise,
    rng: np.random.Generator,
    correction: WeeklyCorrection | None = None,
) -> tuple[Array, WeeklyPaths]:
    """Return the monthly counts after the first `complete_months`, and all the weekly paths.

    An ensemble Kalman update moves each path by its error in the weeks already seen.
    `rates` is (months from `first`, paths): counts in the complete months, then expected counts.
    """
    grid, paths = WeekGrid(first, len(rates), daily.last_day), rates.shape[1]
    counted, share = daily.totals(grid.edges)
    shocks = draw_weekly_shocks(len(counted), paths, rng)
    sd = noise.sd(grid.rates(np.median(rates, axis=1, keepdims=True)))
    lateness = rng.standard_normal((1, paths))

    def reported_share() -> Array:
        return np.asarray(share[:, None] ** np.exp(daily.share_sd * lateness))

    recent = grid.last_days >= grid.month_edges[complete_months] - _SETTLED_DAYS_USED
    for doubt in daily.doubts:
        first_day, last_day = day_numbers([doubt.first, doubt.last])
        recent &= (grid.last_days < first_day) | (grid.edges[:-1] > last_day)
    if len(observed_weeks := np.flatnonzero(recent & (share > 0))):
        # A fortnight or a month is one observation, however many weeks it is spread over.
        group = np.arange(len(observed_weeks))[::-1] // max(round(daily.period_days / 7), 1)
        sums = (group == np.unique(group)[:, None]).astype(float)
        expected = sums @ (reported_share() * grid.rates(rates, sd * shocks))[observed_weeks]
        near = slice(observed_weeks[0], observed_weeks[-1] + 1 + _SHOCKS_CARRY_WEEKS)
        logs = np.log(rates[complete_months:] + 0.5)
        _kalman_update(
            [logs, shocks[near], lateness], rng.poisson(expected), sums @ counted[observed_weeks]
        )
        rates = np.vstack([rates[:complete_months], np.maximum(np.exp(logs) - 0.5, 0)])
        sd = noise.sd(grid.rates(np.median(rates, axis=1, keepdims=True)))

    weekly = grid.rates(rates, sd * shocks)
    days_ahead = grid.last_days - daily.last_day
    if correction:
        weekly[days_ahead > 0] = correction.applied_to(weekly[days_ahead > 0])
    weekly *= outbreak_factors(daily.newest_doubt, days_ahead, paths, rng)
    to_come = rng.poisson((1 - reported_share()) * weekly)
    to_come = np.where(share[:, None] > 0, to_come, np.maximum(to_come - counted[:, None], 0))
    so_far = daily.totals(grid.month_edges)[0][:, None]
    months = np.maximum(np.round(so_far + grid.shares @ to_come), np.ceil(so_far))
    return months[complete_months:], WeeklyPaths(
        grid.last_days, counted[:, None] + to_come, daily.last_day
    )


def _kalman_update(states: list[Array], simulated: np.ndarray, observed: Array) -> None:
    """Update `states` in place. An extreme week, such as one not yet reported, is capped."""
    logs = np.log(simulated + 1.0)
    mean, departures = logs.mean(axis=1), logs - logs.mean(axis=1, keepdims=True)
    covariance = departures @ departures.T / logs.shape[1] + 1e-4 * np.eye(len(logs))
    surprise = np.log(observed + 1) - mean
    size = np.sqrt(surprise @ np.linalg.solve(covariance, surprise))
    limit = _LARGEST_SURPRISE + np.sqrt(len(logs)) - 1
    errors = surprise[:, None] * min(1, limit / max(size, 1e-9)) - departures
    pull = np.linalg.solve(covariance, errors) / logs.shape[1]
    for state in states:
        state += ((state - state.mean(axis=1, keepdims=True)) @ departures.T) @ pull
