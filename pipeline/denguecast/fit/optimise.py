"""One run of lmfit's Levenberg-Marquardt from one start."""

import warnings
from dataclasses import dataclass
from typing import Any

import lmfit
import numpy as np

from denguecast.fit.problem import Problem
from denguecast.models.drivers import Array

_MOST_EVALUATIONS = 200
_UNUSABLE = 1e3  # stands in for a residual that overflowed, so that the optimiser backs away


@dataclass(frozen=True, eq=False)
class Descent:
    """Where one start ended, and how."""

    start: Array
    point: Array
    cost: float
    evaluations: int
    converged: bool
    message: str
    result: Any
    """lmfit's MinimizerResult."""


def descend(problem: Problem, start: Array, tolerance: float) -> Descent:
    """Go downhill until a step lowers the cost by less than the share `tolerance`."""
    objective = _Objective(problem)
    minimizer = lmfit.Minimizer(
        objective.residuals,
        lmfit_parameters(problem, start),
        nan_policy="propagate",
        max_nfev=_MOST_EVALUATIONS,
    )
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # A parameter at its bound has no covariance; the profiles deal with that.
        warnings.simplefilter("ignore")
        # lmfit's inner variables all span one range, so they need no scaling, and a short first
        # step keeps a start from leaping on to the bounds.
        result = minimizer.leastsq(
            Dfun=objective.jacobian, ftol=tolerance, xtol=1e-8, factor=0.3, diag=np.ones(len(start))
        )
    return Descent(
        start=start,
        point=objective.best_point,
        cost=objective.best_cost,
        evaluations=result.nfev,
        converged=bool(result.success),
        message=" ".join(result.message.split()),
        result=result,
    )


def lmfit_parameters(problem: Problem, point: Array) -> lmfit.Parameters:
    # lmfit maps a bounded parameter through a sine, whose slope is zero at the bounds: a start
    # exactly on one could never leave it.
    margin = np.where(problem.circular, -np.inf, 1e-3 * (problem.upper - problem.lower))
    inside = np.clip(point, problem.lower + margin, problem.upper - margin)
    parameters = lmfit.Parameters()
    for unknown, value, lower, upper in zip(
        problem.free, inside, problem.lower, problem.upper, strict=True
    ):
        if unknown.scale == "circular":
            lower, upper = value - (upper - lower), value + (upper - lower)
        name = f"log_{unknown.name}" if unknown.scale == "log" else unknown.name
        parameters.add(name, value, min=lower, max=upper)
    return parameters


class _Objective:
    """Serves lmfit's residual and Jacobian calls at one point from a single integration."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._at: list[float] = []
        self.best_cost = np.inf
        self.best_point = problem.typical

    def residuals(self, parameters: lmfit.Parameters) -> Array:
        self._move_to(parameters)
        return self._residuals.copy()

    def jacobian(self, parameters: lmfit.Parameters) -> Array:
        self._move_to(parameters)
        return self._jacobian.copy()

    def _move_to(self, parameters: lmfit.Parameters) -> None:
        at = [parameter.value for parameter in parameters.values()]
        if at == self._at:
            return
        self._at, point = at, np.array(at)
        self._residuals, self._jacobian = self._problem.linearise(point)
        if not np.isfinite(self._jacobian).all():
            self._residuals = np.full_like(self._residuals, _UNUSABLE)
            self._jacobian = np.zeros_like(self._jacobian)
        cost = float(self._residuals @ self._residuals)
        if cost < self.best_cost:
            self.best_cost, self.best_point = cost, point
