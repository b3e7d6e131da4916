"""Fit one candidate from several starts."""

import lmfit
import numpy as np

from denguecast.errors import InsufficientDataError
from denguecast.fit.candidate import Candidate
from denguecast.fit.observations import Observations
from denguecast.fit.optimise import Descent, descend
from denguecast.fit.problem import Problem
from denguecast.fit.result import Fit, Start
from denguecast.fit.settings import FitSettings
from denguecast.fit.site_model import SiteModel
from denguecast.fit.starts import choose_starts
from denguecast.models.drivers import Array
from denguecast.seeds import random_stream

_QUICK_STARTS = 2
_QUICK, _ROUGH, _FINE = 3e-4, 1e-4, 1e-6


def fit_candidate(
    candidate: Candidate, data: Observations, settings: FitSettings, seed: int
) -> tuple[Fit, Descent]:
    """The best of the starts, and the last run of the optimiser, which polished it.

    The starts weigh the priors against a guess at the error size. The polish uses the size that
    the best start left.
    """
    rough = Problem(SiteModel.of(candidate, data, settings), data, settings.fixed)
    best, starts = _search(rough, settings.starts, _ROUGH, seed)
    problem = Problem(rough.site, data, settings.fixed, rough.noise_at(best.point))
    polished = descend(problem, best.point, _FINE)
    return _fit(problem, polished, problem.noise, starts), polished


def fit_quickly(candidate: Candidate, data: Observations, settings: FitSettings, seed: int) -> Fit:
    """Two starts and no polish, for the many refits behind a site's past forecasts."""
    problem = Problem(SiteModel.of(candidate, data, settings), data, settings.fixed)
    best, starts = _search(problem, min(settings.starts, _QUICK_STARTS), _QUICK, seed)
    return _fit(problem, best, problem.noise_at(best.point), starts)


def lmfit_report(fit: Fit, polished: Descent) -> str:
    held = ", ".join(f"{name} = {fit.values[name]:g}" for name in fit.fixed) or "none"
    return (
        f"# {fit.candidate.name}, {fit.candidate.method}, {fit.data.first} to {fit.data.last}\n"
        f"# The data points are the errors on log(1 + cases) divided by {fit.noise:.4g}, and one\n"
        "# prior for each variable. Standard errors mislead near a bound; see parameters.csv.\n"
        f"# Held fixed: {held}.\n"
        f"{lmfit.fit_report(polished.result, min_correl=0.5)}\n"
    )


def _search(
    problem: Problem, count: int, tolerance: float, seed: int
) -> tuple[Descent, tuple[Start, ...]]:
    rng = random_stream(seed, "starts", problem.site.candidate.id)
    descents = [descend(problem, start, tolerance) for start in choose_starts(problem, count, rng)]
    best = min(descents, key=lambda descent: descent.cost)
    if not np.isfinite(best.cost):
        raise InsufficientDataError("no start gave a finite solution")
    return best, tuple(_record(problem, descent) for descent in descents)


def _fit(problem: Problem, descent: Descent, noise: float, starts: tuple[Start, ...]) -> Fit:
    values, fixed = _plain_values(problem, descent.point), tuple(problem.fixed)
    return Fit(problem.site, problem.data, values, fixed, noise, descent.converged, starts)


def _plain_values(problem: Problem, point: Array) -> dict[str, float]:
    within_cycle = problem.lower + (point - problem.lower) % (problem.upper - problem.lower)
    values = problem.values(np.where(problem.circular, within_cycle, point))
    return {name: float(value) for name, value in values.items()}


def _record(problem: Problem, descent: Descent) -> Start:
    return Start(
        began=_plain_values(problem, descent.start),
        ended=_plain_values(problem, descent.point),
        cost=descent.cost if np.isfinite(descent.cost) else None,
        evaluations=descent.evaluations,
        converged=descent.converged,
        message=descent.message,
    )
