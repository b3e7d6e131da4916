"""Fit candidates by least squares, each from several starts.

`fit_candidates` is the way in. For each candidate it draws starts, runs the optimiser from each to
a loose tolerance, and gives the best to lmfit for the final fit.
"""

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

_QUICK_TOLERANCE, _SEARCH_TOLERANCE, _FINAL_TOLERANCE = 1e-3, 1e-4, 1e-6
_REFIT_STARTS = 4
_SAME_DEVIANCE = 0.01
_USUAL_MORTALITY = 1 / (70 * 365)

_DRAWS_PER_START = 16

RankedFits = tuple[tuple[Fit, ...], dict[str, str]]
"""The fits, best first, and by id why each of the other candidates could not be fitted."""


def fit_candidates(
    data: Observations, settings: FitSettings, seed: int, evidence: Evidence = NO_EVIDENCE
) -> RankedFits:
    """Fit the candidates that a forecast can use: the filtered ones, if the settings have any."""
    return _CandidateFitter(data, settings, seed, evidence).fit_all(settings.forecast_candidates())


def add_trajectory_fits(
    fits: Sequence[Fit],
    data: Observations,
    settings: FitSettings,
    seed: int,
    evidence: Evidence = NO_EVIDENCE,
) -> RankedFits:
    """Fit the candidates that `fit_candidates` left out, and rank them with its `fits`.

    A trajectory is a filtered fit with no gain. So if it beats the filtered fit of the same model
    and forcing, the search missed an optimum, and that fit is repeated with the trajectory among
    its starts.
    """
    tried = {candidate.id for candidate in settings.forecast_candidates()}
    remaining = [candidate for candidate in settings.all_candidates() if candidate.id not in tried]
    added, _ = _CandidateFitter(data, settings, seed, evidence).fit_all(remaining)
    beaten = [fit.candidate for fit in fits if any(_is_beaten(fit, other) for other in added)]
    # A fit that contains a beaten one is repeated too, or it could end up worse than that one.
    unbeaten = [
        fit
        for fit in fits
        if not any(
            fit.candidate == candidate or contains(fit.candidate, candidate) for candidate in beaten
        )
    ]
    search = _CandidateFitter(
        data, settings, seed, evidence, {fit.id: fit for fit in (*added, *unbeaten)}
    )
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
    """Fit one candidate, with the same result as `fit_candidates` gives it."""
    return _CandidateFitter(data, settings, seed, evidence).fit(candidate)


def fit_quickly(candidate: Candidate, data: Observations, settings: FitSettings, seed: int) -> Fit:
    """Fit from one start to a loose tolerance, for the many refits behind past forecasts.

    Starting from the previous year's fit would be quicker still, but forecasts worse: it stays in
    local minima that only the early years favoured. Outside evidence may be from after the fitted
    months, so none is used.
    """
    problem = Problem(
        SiteModel.of(candidate, data, settings), data, settings.fixed_values(candidate)
    )
    best = _best_run(
        [minimise(problem, start, _QUICK_TOLERANCE) for start in _draw_starts(problem, 1, seed)]
    )
    return _build_fit(problem, best, problem.noise_at(best.point), ())


def refit_with_rates(fit: Fit, **factors: float) -> Fit:
    """Multiply fixed rates by `factors`, named by role, and find the optimum nearest to `fit`."""
    site_model = replace(
        fit.site, base=fit.candidate.model.scale_parameters(fit.site.base, **factors)
    )
    problem = Problem(site_model, fit.data, fit.problem.fixed, fit.noise)
    return _build_fit(problem, minimise(problem, fit.point, _QUICK_TOLERANCE), fit.noise, ())


def refit_with_weather(fit: Fit, data: Observations) -> Fit:
    """Find the optimum nearest to `fit` for `data`, which has its counts but other weather."""
    problem = Problem(fit.site, data, fit.problem.fixed, fit.noise)
    return _build_fit(problem, minimise(problem, fit.point, _QUICK_TOLERANCE), fit.noise, ())


def refit_with_fixed(fit: Fit, seed: int, **fixed: float) -> Fit:
    """Fit the same candidate and evidence again, with these parameters fixed as well."""
    problem = Problem(fit.site, fit.data, fit.problem.fixed | fixed, fit.noise)
    starts = [problem.point(fit.values), *_draw_starts(problem, _REFIT_STARTS, seed)]
    best = _best_run([minimise(problem, start, _SEARCH_TOLERANCE) for start in starts]).point
    final_problem = Problem(fit.site, fit.data, problem.fixed, problem.noise_at(best))
    return _build_fit(
        final_problem, minimise(final_problem, best, _FINAL_TOLERANCE), final_problem.noise, ()
    )


@dataclass
class _CandidateFitter:
    """Fits each candidate once, after any of the settings' candidates that are nested in it."""

    data: Observations
    settings: FitSettings
    seed: int
    evidence: Evidence
    finished: dict[str, Fit] = field(default_factory=dict)

    def fit_all(self, candidates: Sequence[Candidate]) -> RankedFits:
        fits, skipped = [], {}
        for candidate in candidates:
            try:
                fits.append(self.fit(candidate))
            except InsufficientDataError as reason:
                skipped[candidate.id] = str(reason)
        return tuple(sorted(fits, key=lambda fit: fit.aicc)), skipped

    def fit(self, candidate: Candidate) -> Fit:
        if candidate.id not in self.finished:
            site_model = SiteModel.of(candidate, self.data, self.settings, self.evidence)
            problem = Problem(
                site_model, self.data, self.settings.fixed_values(candidate, self.evidence)
            )
            drawn = _draw_starts(problem, self.settings.starts, self.seed)
            self.finished[candidate.id] = _fit_from_starts(
                problem, drawn, self._nested_fits(candidate)
            )
        return self.finished[candidate.id]

    def _nested_fits(self, candidate: Candidate) -> list[Fit]:
        """Return the fits of the candidates that are special cases of this one."""
        fits = []
        for inner in self.settings.all_candidates():
            is_available = inner.method == candidate.method or inner.id in self.finished
            if is_available and contains(candidate, inner):
                with suppress(InsufficientDataError):
                    fits.append(self.fit(inner))
        return fits


def _fit_from_starts(problem: Problem, drawn: list[Array], nested_fits: list[Fit]) -> Fit:
    """Optimise from each start, and let lmfit take the best to its optimum.

    The starts are the `drawn` points and the values of the `nested_fits`. They weigh the priors
    against a guess at the error size. lmfit's run uses the error size that the best start left.
    """
    runs = [minimise(problem, start, _SEARCH_TOLERANCE) for start in drawn]
    # A nested fit lacks some values, such as the timing of a swing of zero. Take the best start's.
    best_values = _values_at(problem, min(runs, key=lambda run: run.cost).point)
    candidate = problem.site_model.candidate
    nested_starts = [
        problem.point(best_values | as_special_case(candidate, fit.candidate, fit.values))
        for fit in nested_fits
    ]
    runs += [minimise(problem, start, _SEARCH_TOLERANCE) for start in nested_starts]
    origins = [None] * len(drawn) + [fit.id for fit in nested_fits]
    for parameter in problem.free:
        for values in _extra_starts(problem, _best_run(runs).point, parameter):
            runs.append(minimise(problem, problem.point(values), _SEARCH_TOLERANCE))
            origins.append(candidate.id)
    starts = tuple(
        _record_start(problem, run, origin) for run, origin in zip(runs, origins, strict=True)
    )
    best = _best_run(runs).point
    fit, result = _finish_with_lmfit(problem, best, problem.noise_at(best), starts)
    # Large errors give the priors more weight, which can trap a fit where the errors are large.
    for nested, start in zip(nested_fits, nested_starts, strict=True):
        if nested.deviance < fit.deviance:
            retry = _finish_with_lmfit(problem, start, nested.noise, starts)
            fit, result = min((fit, result), retry, key=lambda pair: pair[0].deviance)
    # Keep the reporting calendar only if it clearly helps. A sharp forcing may do as well alone.
    if problem.site_model.calendar.parameters:
        no_calendar = Problem(
            problem.site_model.without_calendar(), problem.data, problem.fixed, fit.noise
        )
        run = minimise(no_calendar, fit.point, _QUICK_TOLERANCE)
        if _build_fit(no_calendar, run, fit.noise, ()).aicc < fit.aicc + CLEAR_DIFFERENCE:
            fit, result = _finish_with_lmfit(
                no_calendar, run.point, no_calendar.noise_at(run.point), starts
            )
    return replace(fit, lmfit_report=lmfit_report(fit, result))


def _extra_starts(
    problem: Problem, point: Array, parameter: FittedParameter
) -> list[dict[str, float]]:
    """Return the values at `point`, with `parameter` moved to each of its extra starts."""
    if not parameter.extra_starts:
        return []
    values = _values_at(problem, point)
    if parameter.name == "rain_delay":  # unusual rain can have the other sign at another delay
        values |= {"rain_effect": 0.0, "rain_reversal": 0.5}
    return [values | {parameter.name: position} for position in parameter.extra_starts]


def _finish_with_lmfit(
    problem: Problem, start: Array, noise: float, starts: tuple[Start, ...]
) -> tuple[Fit, Any]:
    """Run lmfit from `start` with errors of size `noise`. Return the fit and lmfit's result."""
    final_problem = Problem(problem.site_model, problem.data, problem.fixed, noise)
    run, result = minimise_with_lmfit(final_problem, start, _FINAL_TOLERANCE)
    if not run.converged:  # it may only be creeping along a flat valley, or towards a bound
        run, result = minimise_with_lmfit(final_problem, run.point, _SEARCH_TOLERANCE)
    return _build_fit(final_problem, run, noise, starts), result


def _draw_starts(problem: Problem, count: int, seed: int) -> list[Array]:
    return choose_starts(
        problem, count, random_stream(seed, "starts", problem.site_model.candidate.id)
    )


def _best_run(runs: list[OptimiserRun]) -> OptimiserRun:
    best = min(runs, key=lambda run: run.cost)
    if not np.isfinite(best.cost):
        raise InsufficientDataError("no start gave a finite solution")
    return best


def _build_fit(problem: Problem, run: OptimiserRun, noise: float, starts: tuple[Start, ...]) -> Fit:
    values, fixed = _values_at(problem, run.point), tuple(problem.fixed)
    return Fit(problem.site_model, problem.data, values, fixed, noise, run.converged, starts)


def _values_at(problem: Problem, point: Array) -> dict[str, float]:
    """Return the values at `point` as floats, with days of the year wrapped into their cycle."""
    within_cycle = problem.lower + (point - problem.lower) % (problem.upper - problem.lower)
    values = problem.values(np.where(problem.circular, within_cycle, point))
    return {name: float(value) for name, value in values.items()}


def _record_start(problem: Problem, run: OptimiserRun, taken_from: str | None) -> Start:
    return Start(
        began=_values_at(problem, run.start),
        ended=_values_at(problem, run.point),
        cost=run.cost if np.isfinite(run.cost) else None,
        evaluations=run.evaluations,
        converged=run.converged,
        message=run.message,
        taken_from=taken_from,
    )


def choose_starts(problem: Problem, count: int, rng: np.random.Generator) -> list[Array]:
    """Return `count` starting points, each the best of a separate few draws around the priors.

    Scoring the draws costs little, as they share one pass of the integrator, and it spares the
    optimiser the starts whose season is upside down.
    """
    draws = _draw_points(problem, count * _DRAWS_PER_START, rng)
    costs = np.nan_to_num((problem.residuals(draws) ** 2).sum(axis=0), nan=np.inf)
    groups = np.arange(len(costs)).reshape(count, _DRAWS_PER_START)
    return [draws[:, group[costs[group].argmin()]] for group in groups]


def _draw_points(problem: Problem, count: int, rng: np.random.Generator) -> Array:
    """Draw points around the priors' medians, inside the bounds: (free parameters, count)."""
    width = problem.upper - problem.lower
    spread = np.minimum([0.6 * parameter.prior_sd for parameter in problem.free], width / 4)
    points = problem.typical + spread * rng.standard_normal((count, len(problem.free)))
    anywhere = problem.lower + width * rng.random(points.shape)
    points = np.where(problem.circular, anywhere, points).T
    names = [parameter.name for parameter in problem.free]
    if "reporting_fraction" in names:
        points[names.index("reporting_fraction")] = np.log(
            _matching_reporting_fraction(problem, points)
        )
    return np.clip(points.T, problem.lower + 0.02 * width, problem.upper - 0.02 * width).T


def _matching_reporting_fraction(problem: Problem, points: Array) -> Array:
    """Return the reporting fraction at which the endemic state gives the site's mean count."""
    site_model, values = problem.site_model, problem.values(points)
    immune_share = np.maximum(1 - 1 / values["r0"], 0.1)
    mortality = (
        site_model.candidate.model.rate(site_model.base, "human_mortality") or _USUAL_MORTALITY
    )
    infections = immune_share * (values.get("waning", 0) + mortality) * MONTH_DAYS
    return np.asarray((np.nanmean(problem.data.cases) + 0.1) / (infections * site_model.population))
