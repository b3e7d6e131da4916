"""Fit candidates from several starts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from denguecast.core.errors import InsufficientDataError
from denguecast.core.numerics import Array, random_stream
from denguecast.data.observations import Observations
from denguecast.fit.candidate import Candidate
from denguecast.fit.evidence import NO_EVIDENCE, Evidence
from denguecast.fit.lmfit_report import lmfit_report
from denguecast.fit.nesting import as_special_case, contains
from denguecast.fit.optimise import OptimiserRun, minimise, minimise_with_lmfit
from denguecast.fit.problem import Problem
from denguecast.fit.result import CLEAR_DIFFERENCE, Fit, Start
from denguecast.fit.settings import FitSettings
from denguecast.fit.site_model import SiteModel
from denguecast.models.fitted_parameter import FittedParameter
from denguecast.models.model import MONTH_DAYS

_QUICK, _ROUGH, _FINE = 1e-3, 1e-4, 1e-6
_REFIT_STARTS = 4
_SAME_DEVIANCE = 0.01
_USUAL_MORTALITY = 1 / (70 * 365)

_TRIED_PER_START = 16

RankedFits = tuple[tuple[Fit, ...], dict[str, str]]
"""The fits, best first, and by id why each of the other candidates could not be fitted."""


def fit_candidates(
    data: Observations, settings: FitSettings, seed: int, evidence: Evidence = NO_EVIDENCE
) -> RankedFits:
    """Fit the candidates that a forecast can use: the filtered ones, if the settings have any."""
    return _Search(data, settings, seed, evidence).fit_all(settings.forecast_candidates())


def with_trajectory_fits(
    fits: Sequence[Fit],
    data: Observations,
    settings: FitSettings,
    seed: int,
    evidence: Evidence = NO_EVIDENCE,
) -> RankedFits:
    """Add the candidates that `fit_candidates` left out to the `fits` that it gave.

    A trajectory is a filtered fit with no gain. So if one beats its filtered twin, the search
    missed an optimum, and that fit is made again with the trajectory among its starts.
    """
    tried = {each.id for each in settings.forecast_candidates()}
    rest = [each for each in settings.all_candidates() if each.id not in tried]
    added, _ = _Search(data, settings, seed, evidence).fit_all(rest)
    beaten = [fit.candidate for fit in fits if any(_is_beaten(fit, other) for other in added)]
    # A fit that contains a beaten one is made again too, or it could fall behind it.
    sound = [
        fit
        for fit in fits
        if not any(fit.candidate == each or contains(fit.candidate, each) for each in beaten)
    ]
    search = _Search(data, settings, seed, evidence, {fit.id: fit for fit in (*added, *sound)})
    return search.fit_all(settings.all_candidates())


def _is_beaten(fit: Fit, other: Fit) -> bool:
    """Return whether `other` is a special case of `fit`, and yet fits better."""
    is_better = other.deviance + _SAME_DEVIANCE <= fit.deviance
    return contains(fit.candidate, other.candidate) and is_better


def fit_candidate(
    candidate: Candidate,
    data: Observations,
    settings: FitSettings,
    seed: int,
    evidence: Evidence = NO_EVIDENCE,
) -> Fit:
    """The fit that `fit_candidates` gives this candidate."""
    return _Search(data, settings, seed, evidence).fit(candidate)


def fit_quickly(candidate: Candidate, data: Observations, settings: FitSettings, seed: int) -> Fit:
    """One start and no polish, for the many refits behind a site's past forecasts.

    Starting from the year before's fit would be quicker still, but forecasts worse: it stays in
    valleys that only the early years favoured. Outside evidence may be from after the fitted
    months, so none is used.
    """
    problem = Problem(SiteModel.of(candidate, data, settings), data, settings.held(candidate))
    best = _best([minimise(problem, start, _QUICK) for start in _drawn_starts(problem, 1, seed)])
    return _fit(problem, best, problem.noise_at(best.point), ())


def refit_with_rates(fit: Fit, **factors: float) -> Fit:
    """The nearest optimum to `fit` once these held rates, by their roles, are multiplied."""
    site = replace(fit.site, base=fit.candidate.model.scale_parameters(fit.site.base, **factors))
    problem = Problem(site, fit.data, fit.problem.fixed, fit.noise)
    return _fit(problem, minimise(problem, fit.point, _QUICK), fit.noise, ())


def refit_to(fit: Fit, data: Observations) -> Fit:
    """The nearest optimum to `fit` for the same counts with other weather."""
    problem = Problem(fit.site, data, fit.problem.fixed, fit.noise)
    return _fit(problem, minimise(problem, fit.point, _QUICK), fit.noise, ())


def refit_holding(fit: Fit, seed: int, **held: float) -> Fit:
    """The same candidate and evidence, searched again with these parameters held."""
    rough = Problem(fit.site, fit.data, fit.problem.fixed | held, fit.noise)
    starts = [rough.point(fit.values), *_drawn_starts(rough, _REFIT_STARTS, seed)]
    best = _best([minimise(rough, start, _ROUGH) for start in starts]).point
    problem = Problem(fit.site, fit.data, rough.fixed, rough.noise_at(best))
    return _fit(problem, minimise(problem, best, _FINE), problem.noise, ())


@dataclass
class _Search:
    """Fits each candidate once, after those among the settings' candidates that it contains."""

    data: Observations
    settings: FitSettings
    seed: int
    evidence: Evidence
    made: dict[str, Fit] = field(default_factory=dict)

    def fit_all(self, candidates: Sequence[Candidate]) -> RankedFits:
        fits, skipped = [], {}
        for candidate in candidates:
            try:
                fits.append(self.fit(candidate))
            except InsufficientDataError as reason:
                skipped[candidate.id] = str(reason)
        return tuple(sorted(fits, key=lambda fit: fit.aicc)), skipped

    def fit(self, candidate: Candidate) -> Fit:
        if candidate.id not in self.made:
            site = SiteModel.of(candidate, self.data, self.settings, self.evidence)
            rough = Problem(site, self.data, self.settings.held(candidate, self.evidence))
            drawn = _drawn_starts(rough, self.settings.starts, self.seed)
            self.made[candidate.id] = _from_starts(rough, drawn, self._contained(candidate))
        return self.made[candidate.id]

    def _contained(self, candidate: Candidate) -> list[Fit]:
        fits = []
        for inner in self.settings.all_candidates():
            is_at_hand = inner.method == candidate.method or inner.id in self.made
            if is_at_hand and contains(candidate, inner):
                with suppress(InsufficientDataError):
                    fits.append(self.fit(inner))
        return fits


def _from_starts(rough: Problem, drawn: list[Array], contained: list[Fit]) -> Fit:
    """The best of the starts, taken to its optimum by lmfit.

    The starts weigh the priors against a guess at the error size. lmfit's run uses the size that
    the best start left.
    """
    runs = [minimise(rough, start, _ROUGH) for start in drawn]
    # What has no effect in the special case, such as the timing of no swing, is the best start's.
    rest = _plain_values(rough, min(runs, key=lambda run: run.cost).point)
    outer = rough.site.candidate
    special = [
        rough.point(rest | as_special_case(outer, fit.candidate, fit.values)) for fit in contained
    ]
    runs += [minimise(rough, start, _ROUGH) for start in special]
    origins = [None] * len(drawn) + [fit.id for fit in contained]
    for parameter in rough.free:
        for values in _other_valleys(rough, _best(runs).point, parameter):
            runs.append(minimise(rough, rough.point(values), _ROUGH))
            origins.append(outer.id)
    starts = tuple(_record(rough, d, origin) for d, origin in zip(runs, origins, strict=True))
    best = _best(runs).point
    fit, result = _polished(rough, best, rough.noise_at(best), starts)
    # Large errors give the priors more weight, which can hold a fit in a valley of large errors.
    for inner, start in zip(contained, special, strict=True):
        if inner.deviance < fit.deviance:
            again = _polished(rough, start, inner.noise, starts)
            fit, result = min((fit, result), again, key=lambda pair: pair[0].deviance)
    if rough.site.calendar.parameters:  # a forcing with sharp turns may explain those months itself
        plain = Problem(rough.site.without_calendar(), rough.data, rough.fixed, fit.noise)
        run = minimise(plain, fit.point, _QUICK)
        if _fit(plain, run, fit.noise, ()).aicc < fit.aicc + CLEAR_DIFFERENCE:
            fit, result = _polished(plain, run.point, plain.noise_at(run.point), starts)
    return replace(fit, lmfit_report=lmfit_report(fit, result))


def _other_valleys(
    problem: Problem, point: Array, parameter: FittedParameter
) -> list[dict[str, float]]:
    """The values at `point`, with `parameter` moved to each of its valleys in turn."""
    if not parameter.extra_starts:
        return []
    values = _plain_values(problem, point)
    if parameter.name == "rain_delay":  # unusual rain can have the other sign at another delay
        values |= {"rain_effect": 0.0, "rain_reversal": 0.5}
    return [values | {parameter.name: position} for position in parameter.extra_starts]


def _polished(
    rough: Problem, start: Array, noise: float, starts: tuple[Start, ...]
) -> tuple[Fit, Any]:
    problem = Problem(rough.site, rough.data, rough.fixed, noise)
    run, result = minimise_with_lmfit(problem, start, _FINE)
    if not run.converged:  # it may only be creeping along a flat valley, or on to a bound
        run, result = minimise_with_lmfit(problem, run.point, _ROUGH)
    return _fit(problem, run, noise, starts), result


def _drawn_starts(problem: Problem, count: int, seed: int) -> list[Array]:
    return choose_starts(problem, count, random_stream(seed, "starts", problem.site.candidate.id))


def _best(runs: list[OptimiserRun]) -> OptimiserRun:
    best = min(runs, key=lambda run: run.cost)
    if not np.isfinite(best.cost):
        raise InsufficientDataError("no start gave a finite solution")
    return best


def _fit(problem: Problem, run: OptimiserRun, noise: float, starts: tuple[Start, ...]) -> Fit:
    values, fixed = _plain_values(problem, run.point), tuple(problem.fixed)
    return Fit(problem.site, problem.data, values, fixed, noise, run.converged, starts)


def _plain_values(problem: Problem, point: Array) -> dict[str, float]:
    within_cycle = problem.lower + (point - problem.lower) % (problem.upper - problem.lower)
    values = problem.values(np.where(problem.circular, within_cycle, point))
    return {name: float(value) for name, value in values.items()}


def _record(problem: Problem, run: OptimiserRun, taken_from: str | None) -> Start:
    return Start(
        began=_plain_values(problem, run.start),
        ended=_plain_values(problem, run.point),
        cost=run.cost if np.isfinite(run.cost) else None,
        evaluations=run.evaluations,
        converged=run.converged,
        message=run.message,
        taken_from=taken_from,
    )


def choose_starts(problem: Problem, count: int, rng: np.random.Generator) -> list[Array]:
    """`count` points, each the best of its own few draws around the priors.

    A rough look costs little, as the draws share one pass of the integrator, and it spares the
    optimiser the starts whose season is upside down.
    """
    draws = _draw(problem, count * _TRIED_PER_START, rng)
    costs = np.nan_to_num((problem.residuals(draws) ** 2).sum(axis=0), nan=np.inf)
    groups = np.arange(len(costs)).reshape(count, _TRIED_PER_START)
    return [draws[:, group[costs[group].argmin()]] for group in groups]


def _draw(problem: Problem, count: int, rng: np.random.Generator) -> Array:
    width = problem.upper - problem.lower
    spread = np.minimum([0.6 * u.prior_sd for u in problem.free], width / 4)
    points = problem.typical + spread * rng.standard_normal((count, len(problem.free)))
    anywhere = problem.lower + width * rng.random(points.shape)
    points = np.where(problem.circular, anywhere, points).T
    names = [parameter.name for parameter in problem.free]
    if "reporting_fraction" in names:
        points[names.index("reporting_fraction")] = np.log(_matching_fraction(problem, points))
    return np.clip(points.T, problem.lower + 0.02 * width, problem.upper - 0.02 * width).T


def _matching_fraction(problem: Problem, points: Array) -> Array:
    """The reporting fraction at which the endemic state gives the site's mean count."""
    site, values = problem.site, problem.values(points)
    immune_share = np.maximum(1 - 1 / values["r0"], 0.1)
    mortality = site.candidate.model.rate(site.base, "human_mortality") or _USUAL_MORTALITY
    infections = immune_share * (values.get("waning", 0) + mortality) * MONTH_DAYS
    return np.asarray((np.nanmean(problem.data.cases) + 0.1) / (infections * site.population))
