"""Levenberg-Marquardt from one start: through lmfit, or directly through the MINPACK under it.

Every reported fit comes from lmfit. The thousands of runs behind the starts, profiles and past
forecasts take the same steps without lmfit's bookkeeping, which costs more than the integration.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import leastsq

from denguecast.core.numerics import Array
from denguecast.fit.problem import Problem
from denguecast.models.fitted_parameter import FittedParameter

if TYPE_CHECKING:
    import lmfit

_MOST_EVALUATIONS = 200
_UNUSABLE = 1e3  # stands in for a residual that overflowed, so that the optimiser backs away


@dataclass(frozen=True, eq=False)
class OptimiserRun:
    """Where one start ended, and how."""

    start: Array
    point: Array
    cost: float
    evaluations: int
    converged: bool
    message: str


def minimise(problem: Problem, start: Array, tolerance: float) -> OptimiserRun:
    """Minimise the cost from `start`, until a step lowers it by less than the share `tolerance`."""
    objective = _Objective(problem)
    inside, lower, upper = _start_and_bounds(problem, start)
    half_range = (upper - lower) / 2

    # Each bounded parameter is the sine of a free angle, as in lmfit.
    def point(angles: Array) -> Array:
        return lower + (np.sin(angles) + 1) * half_range

    with _suppress_warnings():
        _, _, info, message, status = leastsq(
            lambda angles: objective.residuals(point(angles)),
            np.arcsin((inside - lower) / half_range - 1),
            Dfun=lambda angles: objective.jacobian(point(angles)) * (np.cos(angles) * half_range),
            full_output=True,
            maxfev=_MOST_EVALUATIONS,
            **_step_options(tolerance, len(start)),
        )
    return objective.outcome(start, info["nfev"], status in (1, 2, 3, 4), message)


def minimise_with_lmfit(
    problem: Problem, start: Array, tolerance: float
) -> tuple[OptimiserRun, "lmfit.minimizer.MinimizerResult"]:
    """Minimise as `minimise` does, but through lmfit, and return lmfit's result too."""
    import lmfit

    def point(parameters: lmfit.Parameters) -> Array:
        return np.array([parameter.value for parameter in parameters.values()])

    objective = _Objective(problem)
    minimizer = lmfit.Minimizer(
        lambda parameters: objective.residuals(point(parameters)),
        lmfit_parameters(problem, start),
        nan_policy="propagate",
        scale_covar=False,  # the residuals are already divided by their size
        max_nfev=_MOST_EVALUATIONS,
    )
    with _suppress_warnings():
        result = minimizer.leastsq(
            Dfun=lambda parameters: objective.jacobian(point(parameters)).copy(),
            **_step_options(tolerance, len(start)),
        )
    return objective.outcome(start, result.nfev, bool(result.success), result.message), result


def lmfit_parameters(problem: Problem, point: Array) -> "lmfit.Parameters":
    import lmfit

    parameters = lmfit.Parameters()
    for parameter, value, lower, upper in zip(
        problem.free, *_start_and_bounds(problem, point), strict=True
    ):
        parameters.add(lmfit_name(parameter), value, min=lower, max=upper)
    return parameters


def lmfit_name(parameter: FittedParameter) -> str:
    return f"log_{parameter.name}" if parameter.scale == "log" else parameter.name


def _start_and_bounds(problem: Problem, point: Array) -> tuple[Array, Array, Array]:
    """Return a start inside the bounds, and those bounds.

    A day of the year may move a whole cycle either way.
    """
    width = problem.upper - problem.lower
    # The sine's slope is zero at the bounds: a start exactly on one could never leave it.
    inside = np.clip(point, problem.lower + 1e-3 * width, problem.upper - 1e-3 * width)
    return (
        np.where(problem.circular, point, inside),
        np.where(problem.circular, point - width, problem.lower),
        np.where(problem.circular, point + width, problem.upper),
    )


def _step_options(tolerance: float, parameter_count: int) -> dict[str, Any]:
    # The angles all span one range, so they need no scaling, and a short first step keeps a start
    # from leaping on to the bounds.
    return {"ftol": tolerance, "xtol": 1e-8, "factor": 0.3, "diag": np.ones(parameter_count)}


@contextmanager
def _suppress_warnings() -> Iterator[None]:
    """Hide warnings, such as that a parameter at its bound has no covariance.

    The profiles give such a parameter its interval.
    """
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


class _Objective:
    """Serves the residual and Jacobian calls at one point from a single integration."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._last_point = b""
        self._best_cost, self._best_point = np.inf, problem.typical

    def residuals(self, point: Array) -> Array:
        self._evaluate_at(point)
        return self._residuals.copy()

    def jacobian(self, point: Array) -> Array:
        self._evaluate_at(point)
        return self._jacobian

    def outcome(
        self, start: Array, evaluations: int, converged: bool, message: str
    ) -> OptimiserRun:
        one_line = " ".join(message.split())
        return OptimiserRun(
            start, self._best_point, self._best_cost, evaluations, converged, one_line
        )

    def _evaluate_at(self, point: Array) -> None:
        if (key := point.tobytes()) == self._last_point:
            return
        self._last_point = key
        self._residuals, self._jacobian = self._problem.linearise(point)
        if not np.isfinite(self._jacobian).all():
            self._residuals = np.full_like(self._residuals, _UNUSABLE)
            self._jacobian = np.zeros_like(self._jacobian)
        cost = float(self._residuals @ self._residuals)
        if cost < self._best_cost:
            self._best_cost, self._best_point = cost, point
