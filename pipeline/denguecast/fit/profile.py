"""Profiles: the cost with one parameter fixed at a series of values, and the rest refitted."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from denguecast.core.numerics import Array
from denguecast.fit.optimise import minimise
from denguecast.fit.problem import Problem
from denguecast.fit.result import Fit
from denguecast.models.fitted_parameter import FittedParameter

_BEYOND_INTERVAL = 0.8  # in standard errors
_MOST_POINTS_A_SIDE = 8
_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Profile:
    """One parameter's profile.

    `positions` ascend on the parameter's scale, and `rise` is the cost at each above the lowest.
    """

    parameter: FittedParameter
    positions: Array
    rise: Array
    data_rise: Array
    """The part of `rise` that comes from the counts, and not from a prior or serology."""
    values: tuple[dict[str, float], ...]
    """All the parameters, as refitted at each position."""
    improvement: float
    """How far the profile went below the fit's cost. Above zero, the starts missed a minimum."""
    level: float
    """The square root of the rise at which the 90% interval ends."""

    def interval(self) -> tuple[float, float]:
        """Return the outermost positions within the 90% level."""
        low, high = (
            float(np.interp(i, range(len(self.rise)), self.positions)) for i in self._ends()
        )
        return low, high

    def values_at_ends(self) -> list[dict[str, float]]:
        """Return all the parameters at both ends of the interval, for derived quantities."""
        steps = range(len(self.values))
        return [
            {
                name: float(np.interp(end, steps, [values[name] for values in self.values]))
                for name in self.values[0]
            }
            for end in self._ends()
        ]

    def data_share(self) -> float:
        """Return the counts' share of the rise at an end of the interval, where it is smaller.

        An end that is only the limit of the parameter's range is ignored. If both are, this is 0.
        """
        steps = range(len(self.rise))
        closed = [end for end in self._ends() if end not in (steps[0], steps[-1])]
        return float(min(np.interp(closed, steps, self.data_rise), default=0)) / self.level**2

    def _ends(self) -> tuple[float, float]:
        """Return the interval's ends as fractional indices.

        The square root of the rise is nearly linear, so that is what is interpolated.
        """
        root, level = np.sqrt(self.rise), self.level
        inside = np.flatnonzero(root <= level)

        def crossing(last: int, beyond: int) -> float:
            if not 0 <= beyond < len(root):
                return last
            return last + (beyond - last) * (level - root[last]) / (root[beyond] - root[last])

        return crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)


class _Point(NamedTuple):
    position: float
    cost: float
    data_cost: float
    values: dict[str, float]


def profile_parameter(fit: Fit, name: str) -> Profile:
    """Profile a free parameter outwards until the cost has risen well past the 90% level."""
    index = [parameter.name for parameter in fit.problem.free].index(name)
    optimum = _evaluate_point(fit.problem, index, fit.point)
    below, above = (_profile_one_side(fit, index, direction, optimum) for direction in (-1, 1))
    points = [*reversed(below), optimum, *above]
    best = min(points, key=lambda point: point.cost)
    return Profile(
        parameter=fit.problem.free[index],
        positions=np.array([point.position for point in points]),
        rise=np.array([point.cost - best.cost for point in points]),
        data_rise=np.array([point.data_cost - best.data_cost for point in points]),
        values=tuple(point.values for point in points),
        improvement=optimum.cost - best.cost,
        level=fit.standard_errors_90(fit.problem.free[index]),
    )


def _evaluate_point(problem: Problem, index: int, point: Array) -> _Point:
    squares = problem.residuals(point[:, None])[:, 0] ** 2
    values = {name: float(value) for name, value in problem.values(point).items()}
    return _Point(point[index], squares.sum(), squares[: problem.data.months_counted].sum(), values)


def _profile_one_side(fit: Fit, index: int, direction: int, optimum: _Point) -> list[_Point]:
    """Step away from the optimum in one `direction`, refitting the other parameters each time."""
    problem = fit.problem
    parameter = problem.free[index]
    width = problem.upper[index] - problem.lower[index]
    if problem.circular[index]:
        limit = optimum.position + direction * width / 2
    else:
        limit = (problem.upper if direction > 0 else problem.lower)[index]
    step = np.clip(0.9 * np.sqrt(fit.covariance[index, index]), width / 500, width / 6)
    points: list[_Point] = []
    far_enough = fit.standard_errors_90(parameter) + _BEYOND_INTERVAL
    last, root = optimum, 0.0
    while root < far_enough and (room := direction * (limit - last.position)) > 1e-3 * width:
        is_last_point = len(points) + 1 == _MOST_POINTS_A_SIDE
        position = last.position + direction * (room if is_last_point else min(step, room))
        fixed = problem.fixed | {parameter.name: float(parameter.from_scale(position))}
        reduced = Problem(fit.site, fit.data, fixed, fit.noise)
        others = reduced.point(last.values)
        if len(others):
            others = minimise(reduced, others, _TOLERANCE).point
        last = _evaluate_point(problem, index, np.insert(others, index, position))
        if not np.isfinite(last.cost):
            break
        points.append(last)
        # Aim the next step at raising the root of the rise by 0.9, as a quadratic would have it.
        previous, root = root, np.sqrt(max(last.cost - optimum.cost, 0))
        step *= np.clip(0.9 / max(root - previous, 1e-3), 0.5, 2)
    return points
