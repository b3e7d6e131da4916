"""Advise when to start a campaign and what it would avert, allowing for uncertainty in the fits."""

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

_LIFESPAN_FACTORS = (0.5, 1.0, 1.5)  # multiples of the mosquito lifespan that the fits assume
_DRAWS = 16
_MAX_FITS = 5
_CLOSE_AICC, _CLOSE_RMSE = 10.0, 1.1
_SHARE_IN_WINDOW = 0.9
_WIDEST_WINDOW_MONTHS = 4
_WIDEST_RATIO = 3


@dataclass(frozen=True)
class Variant:
    """The best start for one fit and one mosquito lifespan, at the fitted values."""

    candidate: str
    lifespan_days: float | None
    best_month: str | None
    share_averted: float | None


@dataclass(frozen=True)
class StartRange:
    month: str
    share_averted: tuple[float, float, float]
    """The 5%, 50% and 95% quantiles over the runs."""
    share_best: float
    """The share of runs whose best start is this month, among runs that avert a case."""


@dataclass(frozen=True)
class Advice:
    """When to start, and the effect. Ranges cover 90% of runs that start within the window."""

    window: tuple[str, str]
    """The shortest span of months that contains the best start of 90% of the runs."""
    timing_is_clear: bool
    share_averted: Range
    size_is_clear: bool
    averted: Range
    averted_with_next_season: Range
    runs: int
    starts: tuple[StartRange, ...]
    variants: tuple[Variant, ...]
    averted_by_year: tuple[Range, ...] = ()
    """Net cases averted by the end of each of the five years from the start."""
    put_off: Range | None = None
    """The part of `averted` that is only delayed, and occurs within the five years."""


def advise(
    ranked: Sequence[Fit], settings: AnalysisSettings, season_months: int, seed: int
) -> Advice | None:
    """Try the campaign on parameter draws from each plausible fit, and summarise the runs.

    Cases are counted for `season_months`. Return None unless most runs avert a case.
    """
    months = start_months(ranked[0].data)
    variants, runs = [], []
    for fit in chain.from_iterable(map(_refit_at_each_lifespan, plausible_fits(ranked))):
        points = draw_parameters(fit, _DRAWS, random_stream(seed, "campaign", fit.id))
        runs.append(Effects.of(fit, settings, season_months, fit.problem.values(points)))
        variants.append(_build_variant(fit, runs[-1], months))
    return summarise_runs(Effects.pooled(runs), months, tuple(variants))


def plausible_fits(ranked: Sequence[Fit]) -> list[Fit]:
    """Return the best three filtered fits, and up to two more that are close to the best.

    Trajectory fits are used only if there is no filtered fit. Every candidate only approximates the
    site, so AICc alone would trust the best too much, and the second is often the best with one
    term more or less.
    """
    fits = [fit for fit in ranked if fit.candidate.method == "filtered"] or list(ranked)
    best = fits[0]
    close_fits = [
        fit
        for fit in fits[3:]
        if fit.aicc <= best.aicc + _CLOSE_AICC or fit.rmse <= _CLOSE_RMSE * best.rmse
    ]
    return [*fits[:3], *close_fits][:_MAX_FITS]


def summarise_runs(
    runs: Effects, months: list[str], variants: tuple[Variant, ...]
) -> Advice | None:
    averted = runs.this_season
    averts_a_case = averted.max(axis=1) >= 1
    if 2 * averts_a_case.sum() <= len(averts_a_case):
        return None
    shares = averted / np.maximum(runs.cases_without, 1e-12)
    votes = np.bincount(averted[averts_a_case].argmax(axis=1), minlength=len(months))
    window = shortest_window(votes, _SHARE_IN_WINDOW * votes.sum())
    lower, upper = _range_90(shares[:, window])
    quantiles = np.quantile(shares, [0.05, 0.5, 0.95], axis=0).T.tolist()
    return Advice(
        window=(months[window][0], months[window][-1]),
        timing_is_clear=len(months[window]) <= _WIDEST_WINDOW_MONTHS,
        share_averted=(lower, upper),
        size_is_clear=upper <= _WIDEST_RATIO * lower,
        averted=_range_90(averted[:, window]),
        averted_with_next_season=_range_90(runs.with_next_season[:, window]),
        runs=len(shares),
        starts=tuple(
            map(StartRange, months, map(tuple, quantiles), (votes / votes.sum()).tolist())
        ),
        variants=variants,
        averted_by_year=tuple(map(_range_90, runs.by_year[:, window].T)),
        put_off=_range_90(runs.delayed[:, window]),
    )


def _refit_at_each_lifespan(fit: Fit) -> list[Fit]:
    """Return a fit for each mosquito lifespan, or only `fit` if it assumes no fixed lifespan.

    Another lifespan needs another R0 and forcing to follow the same counts, hence the refit.
    """
    name = fit.candidate.model.roles.get("vector_mortality")
    if name is None or name in fit.values:  # the draws already vary an estimated lifespan
        return [fit]
    return [
        fit if n == 1 else refit_with_rates(fit, vector_mortality=1 / n) for n in _LIFESPAN_FACTORS
    ]


def _build_variant(fit: Fit, effects: Effects, months: list[str]) -> Variant:
    mortality = fit.candidate.model.rate(fit.system.parameters, "vector_mortality")
    averted, lifespan = effects.this_season[0], 1 / mortality if mortality else None
    if not averted.max() >= 1:
        return Variant(fit.id, lifespan, None, None)
    share = float(averted.max() / effects.cases_without[0, 0])
    return Variant(fit.id, lifespan, months[averted.argmax()], share)


def _range_90(values: Array) -> Range:
    lower, upper = np.quantile(values, [0.05, 0.95]).tolist()
    return lower, upper
