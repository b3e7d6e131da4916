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


def fit_candidate(
    candidate: Candidate, data: Observations, settings: FitSettings, seed: int
) -> tuple[Fit, Descent]:
    """The best of the starts, and the last run of the optimiser, which polished it.

    The starts weigh the priors against a guess at the error size. The polish uses the size that
    the best start left.
    """
    site = SiteModel.of(candidate, data, settings)
    rough = Problem(site, data, settings.fixed)
    rng = random_stream(seed, "starts", candidate.id)
    descents = [descend(rough, start) for start in choose_starts(rough, settings.starts, rng)]
    best = min(descents, key=lambda descent: descent.cost)
    if not np.isfinite(best.cost):
        raise InsufficientDataError("no start gave a finite solution")
    problem = Problem(site, data, settings.fixed, rough.noise_at(best.point))
    polished = descend(problem, best.point)
    fit = Fit(
        site=site,
        data=data,
        values=_plain_values(problem, polished.point),
        fixed=tuple(problem.fixed),
        noise=problem.noise,
        converged=polished.converged,
        starts=tuple(_record(rough, descent) for descent in descents),
    )
    return fit, polished


def lmfit_report(fit: Fit, polished: Descent) -> str:
    held = ", ".join(f"{name} = {fit.values[name]:g}" for name in fit.fixed) or "none"
    return (
        f"# {fit.candidate.name}, {fit.candidate.method}, {fit.data.first} to {fit.data.last}\n"
        f"# The data points are the errors on log(1 + cases) divided by {fit.noise:.4g}, and one\n"
        "# prior for each variable. Standard errors mislead near a bound; see parameters.csv.\n"
        f"# Held fixed: {held}.\n"
        f"{lmfit.fit_report(polished.result, min_correl=0.5)}\n"
    )


def _plain_values(problem: Problem, point: Array) -> dict[str, float]:
    return {name: float(value) for name, value in problem.values(point).items()}


def _record(problem: Problem, descent: Descent) -> Start:
    return Start(
        began=_plain_values(problem, descent.start),
        ended=_plain_values(problem, descent.point),
        cost=descent.cost if np.isfinite(descent.cost) else None,
        evaluations=descent.evaluations,
        converged=descent.converged,
        message=descent.message,
    )
