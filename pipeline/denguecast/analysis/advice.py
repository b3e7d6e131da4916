"""When to start a campaign and what it would avert, over all that the data leave open."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from denguecast.analysis.campaign import Effects, start_months
from denguecast.analysis.settings import AnalysisSettings
from denguecast.core.numerics import Array, random_stream
from denguecast.data.seasons import shortest_window
from denguecast.fit.fitting import refit_with_rates
from denguecast.fit.result import Fit, draw_parameters

Range = tuple[float, float]

_LIFESPANS = (0.5, 1.0, 1.5)  # times the one that the fits hold
_DRAWS = 16
_MOST_FITS = 5
_CLOSE_AICC, _CLOSE_RMSE = 10.0, 1.1
_AGREEING = 0.9
_WIDEST_WINDOW_MONTHS = 4
_WIDEST_RATIO = 3


@dataclass(frozen=True)
class Variant:
    """One fit at one mosquito lifespan, at its own best values."""

    candidate: str
    lifespan_days: float | None
    best_month: str | None
    share_averted: float | None


@dataclass(frozen=True)
class StartRange:
    month: str
    share_averted: tuple[float, float, float]
    """The 5%, 50% and 95% points over the runs."""
    share_best: float
    """Of the runs that have a best month, those in which it is this one."""


@dataclass(frozen=True)
class Advice:
    """The ranges hold 90% of the runs, for a start anywhere in the window."""

    window: tuple[str, str]
    """The shortest run of months that holds the best start of 90% of the runs."""
    timing_is_clear: bool
    share_averted: Range
    size_is_clear: bool
    averted: Range
    averted_with_next_season: Range
    runs: int
    starts: tuple[StartRange, ...]
    variants: tuple[Variant, ...]
    averted_by_year: tuple[Range, ...] = ()
    """By the end of each of five years from the start, with the cases that come back taken off."""
    put_off: Range | None = None
    """Of `averted`, those that come back in the five years."""


def advise(
    ranked: Sequence[Fit], settings: AnalysisSettings, counted: int, seed: int
) -> Advice | None:
    """Cases count for `counted` months. None if under half of the runs avert a case."""
    months = start_months(ranked[0].data)
    variants, runs = [], []
    for fit in chain.from_iterable(map(_at_each_lifespan, plausible_fits(ranked))):
        points = draw_parameters(fit, _DRAWS, random_stream(seed, "campaign", fit.id))
        runs.append(Effects.of(fit, settings, counted, fit.problem.values(points)))
        variants.append(_variant(fit, runs[-1], months))
    return summarise(Effects.pooled(runs), months, tuple(variants))


def plausible_fits(ranked: Sequence[Fit]) -> list[Fit]:
    """The best three filtered fits, and others near the best. Trajectories only if there is none.

    Every candidate is a rough likeness of the site, so AICc alone would trust the first too much,
    and the second is often the first with a term more or less.
    """
    fits = [fit for fit in ranked if fit.candidate.method == "filtered"] or list(ranked)
    best = fits[0]
    close = [
        fit
        for fit in fits[3:]
        if fit.aicc <= best.aicc + _CLOSE_AICC or fit.rmse <= _CLOSE_RMSE * best.rmse
    ]
    return [*fits[:3], *close][:_MOST_FITS]


def summarise(runs: Effects, months: list[str], variants: tuple[Variant, ...]) -> Advice | None:
    averted = runs.this_season
    helps = averted.max(axis=1) >= 1
    if 2 * helps.sum() <= len(helps):
        return None
    shares = averted / np.maximum(runs.without, 1e-12)
    votes = np.bincount(averted[helps].argmax(axis=1), minlength=len(months))
    window = shortest_window(votes, _AGREEING * votes.sum())
    lower, upper = _range(shares[:, window])
    points = np.quantile(shares, [0.05, 0.5, 0.95], axis=0).T.tolist()
    return Advice(
        window=(months[window][0], months[window][-1]),
        timing_is_clear=len(months[window]) <= _WIDEST_WINDOW_MONTHS,
        share_averted=(lower, upper),
        size_is_clear=upper <= _WIDEST_RATIO * lower,
        averted=_range(averted[:, window]),
        averted_with_next_season=_range(runs.with_next_season[:, window]),
        runs=len(shares),
        starts=tuple(map(StartRange, months, map(tuple, points), (votes / votes.sum()).tolist())),
        variants=variants,
        averted_by_year=tuple(map(_range, runs.by_year[:, window].T)),
        put_off=_range(runs.put_off[:, window]),
    )


def _at_each_lifespan(fit: Fit) -> list[Fit]:
    """Refitted, since another lifespan needs another R0 and forcing to follow the same counts."""
    name = fit.candidate.model.roles.get("vector_mortality")
    if name is None or name in fit.values:  # where it is estimated, the draws vary it
        return [fit]
    return [fit if n == 1 else refit_with_rates(fit, vector_mortality=1 / n) for n in _LIFESPANS]


def _variant(fit: Fit, effects: Effects, months: list[str]) -> Variant:
    mortality = fit.candidate.model.rate(fit.system.parameters, "vector_mortality")
    averted, lifespan = effects.this_season[0], 1 / mortality if mortality else None
    if not averted.max() >= 1:
        return Variant(fit.id, lifespan, None, None)
    share = float(averted.max() / effects.without[0, 0])
    return Variant(fit.id, lifespan, months[averted.argmax()], share)


def _range(values: Array) -> Range:
    lower, upper = np.quantile(values, [0.05, 0.95]).tolist()
    return lower, upper
