"""Where the optimiser starts."""

import numpy as np

from denguecast.fit.problem import Problem
from denguecast.models.drivers import Array
from denguecast.models.model import MONTH_DAYS

_TRIED_PER_START = 16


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
    names = [unknown.name for unknown in problem.free]
    if "reporting_fraction" in names:
        points[names.index("reporting_fraction")] = np.log(_matching_fraction(problem, points))
    return np.clip(points.T, problem.lower + 0.02 * width, problem.upper - 0.02 * width).T


def _matching_fraction(problem: Problem, points: Array) -> Array:
    """The reporting fraction at which the endemic state gives the site's mean count."""
    site, values = problem.site, problem.values(points)
    immune_share = np.maximum(1 - 1 / values["r0"], 0.1)
    infections = immune_share * (values["waning"] + site.base.human_mortality) * MONTH_DAYS
    return np.asarray((np.nanmean(problem.data.cases) + 0.1) / (infections * site.population))
