"""Profiles: the cost with one parameter held at a series of values, and the rest refitted."""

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
    """`positions` ascend on the parameter's scale; `rise` is the cost there above the least."""

    parameter: FittedParameter
    positions: Array
    rise: Array
    data_rise: Array
    """The part of `rise` that comes from the counts, and not from a prior or serology."""
    values: tuple[dict[str, float], ...]
    """All the parameters, as refitted at each position."""
    improvement: float
    """How far below the fit's own cost the profile went: above zero, the starts missed a valley."""
    level: float
    """The square root of the rise at which the 90% interval ends."""

    def interval(self) -> tuple[float, float]:
        """The outermost positions within the 90% level."""
        low, high = (
            float(np.interp(i, range(len(self.rise)), self.positions)) for i in self._ends()
        )
        return low, high

    def values_at_ends(self) -> list[dict[str, float]]:
        """All the parameters at the two ends of the interval, for intervals of what follows."""
        steps = range(len(self.values))
        return [
            {n: float(np.interp(end, steps, [v[n] for v in self.values])) for n in self.values[0]}
            for end in self._ends()
        ]

    def data_share(self) -> float:
        """The counts' part in closing the interval, at the end where they do least.

        An end that only the parameter's range closes is not counted, unless both are.
        """
        steps = range(len(self.rise))
        closed = [end for end in self._ends() if end not in (steps[0], steps[-1])]
        return float(min(np.interp(closed, steps, self.data_rise), default=0)) / self.level**2

    def _ends(self) -> tuple[float, float]:
        """Fractional indices. The root of the rise is nearly linear, so that is interpolated."""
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


def profile(fit: Fit, name: str) -> Profile:
    """Profile a free parameter outwards until the cost has risen well past the 90% level."""
    index = [parameter.name for parameter in fit.problem.free].index(name)
    optimum = _assess(fit.problem, index, fit.point)
    below, above = (_walk(fit, index, direction, optimum) for direction in (-1, 1))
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


def _assess(problem: Problem, index: int, point: Array) -> _Point:
    squares = problem.residuals(point[:, None])[:, 0] ** 2
    values = {name: float(value) for name, value in problem.values(point).items()}
    return _Point(point[index], squares.sum(), squares[: problem.data.months_counted].sum(), values)


def _walk(fit: Fit, index: int, direction: int, optimum: _Point) -> list[_Point]:
    whole, last = fit.problem, optimum
    parameter, width = whole.free[index], whole.upper[index] - whole.lower[index]
    if whole.circular[index]:
        limit = optimum.position + direction * width / 2
    else:
        limit = (whole.upper if direction > 0 else whole.lower)[index]
    step = np.clip(0.9 * np.sqrt(fit.covariance[index, index]), width / 500, width / 6)
    found: list[_Point] = []
    root, far_enough = 0.0, fit.standard_errors_90(parameter) + _BEYOND_INTERVAL
    while root < far_enough and (room := direction * (limit - last.position)) > 1e-3 * width:
        last_chance = len(found) + 1 == _MOST_POINTS_A_SIDE
        position = last.position + direction * (room if last_chance else min(step, room))
        held = whole.fixed | {parameter.name: float(parameter.from_scale(position))}
        problem = Problem(fit.site, fit.data, held, fit.noise)
        others = problem.point(last.values)
        if len(others):
            others = minimise(problem, others, _TOLERANCE).point
        last = _assess(whole, index, np.insert(others, index, position))
        if not np.isfinite(last.cost):
            break
        found.append(last)
        # Aim the next step at raising the root of the rise by 0.9, as a quadratic would have it.
        previous, root = root, np.sqrt(max(last.cost - optimum.cost, 0))
        step *= np.clip(0.9 / max(root - previous, 1e-3), 0.5, 2)
    return found
