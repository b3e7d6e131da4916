"""A finished fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from denguecast.fit.candidate import Candidate
from denguecast.fit.observations import Observations
from denguecast.fit.problem import Problem
from denguecast.fit.site_model import SiteModel
from denguecast.models.drivers import Array
from denguecast.models.integrator import Run, System


@dataclass(frozen=True)
class Start:
    """The record of one optimiser start. `cost` is the sum of squares, priors included."""

    began: dict[str, float]
    ended: dict[str, float]
    cost: float | None
    evaluations: int
    converged: bool
    message: str


@dataclass(frozen=True, eq=False)
class Fit:
    """A candidate's fitted `values`, of which those named in `fixed` were held."""

    site: SiteModel
    data: Observations
    values: dict[str, float]
    fixed: tuple[str, ...]
    noise: float
    converged: bool
    starts: tuple[Start, ...]

    @property
    def candidate(self) -> Candidate:
        return self.site.candidate

    @cached_property
    def system(self) -> System:
        """The fitted model, with the studies' parameters as they are when the forcing is 1."""
        return self.site.system(self.values)

    @cached_property
    def run(self) -> Run:
        """The pass through the fitted months, in one lane."""
        return self.site.follow(self.values, self.data)

    @cached_property
    def errors(self) -> Array:
        """Observed less expected log(1 + cases) for each month, NaN where there is no count."""
        return self.data.log_cases - self.run.expected[:, 0]

    @cached_property
    def problem(self) -> Problem:
        held = {name: self.values[name] for name in self.fixed}
        return Problem(self.site, self.data, held, self.noise)

    @cached_property
    def point(self) -> Array:
        return self.problem.point(self.values)

    @cached_property
    def jacobian(self) -> Array:
        """Of the residuals at the optimum: a row for each count, then one for each prior."""
        return self.problem.linearise(self.point)[1]

    @cached_property
    def covariance(self) -> Array:
        """Of the free unknowns on their scales, from the curvature at the optimum.

        An unknown that neither data nor prior restrains gets the spread of its whole range.
        """
        ranges = np.diag(12 / (self.problem.upper - self.problem.lower) ** 2)
        return np.linalg.inv(self.jacobian.T @ self.jacobian + ranges)
