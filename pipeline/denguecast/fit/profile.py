"""Profiles: hold one unknown at a run of values, refit the rest, and see how much worse it gets."""

from dataclasses import dataclass

import numpy as np

from denguecast.fit.optimise import descend
from denguecast.fit.problem import Problem
from denguecast.fit.result import Fit
from denguecast.models.drivers import Array
from denguecast.models.unknown import Unknown

Z_90 = 1.6449
"""A 90% interval holds the values whose cost is within Z_90 squared of the least."""

_FAR_ENOUGH = 6.0
_MOST_POINTS_A_SIDE = 8
_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Profile:
    """`positions` ascend on the unknown's scale; `rise` is the cost there above the least."""

    unknown: Unknown
    positions: Array
    rise: Array
    values: tuple[dict[str, float], ...]
    """All the unknowns, as refitted at each position."""
    improvement: float
    """How far below the fit's own cost the profile went: above zero, the starts missed a valley."""

    def interval(self) -> tuple[float, float]:
        """The outermost positions within the 90% level."""
        low, high = (
            float(np.interp(i, range(len(self.rise)), self.positions)) for i in self._ends()
        )
        return low, high

    def values_at_ends(self) -> list[dict[str, float]]:
        """All the unknowns at the two ends of the interval, for intervals of what follows."""
        steps = range(len(self.values))
        return [
            {n: float(np.interp(end, steps, [v[n] for v in self.values])) for n in self.values[0]}
            for end in self._ends()
        ]

    def _ends(self) -> tuple[float, float]:
        """Fractional indices. The root of the rise is nearly linear, so that is interpolated."""
        root = np.sqrt(self.rise)
        inside = np.flatnonzero(root <= Z_90)

        def crossing(last: int, beyond: int) -> float:
            if not 0 <= beyond < len(root):
                return last
            return last + (beyond - last) * (Z_90 - root[last]) / (root[beyond] - root[last])

        return crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)


def profile(fit: Fit, name: str) -> Profile:
    """Profile a free unknown outwards until the cost has risen well past the 90% level."""
    index = [unknown.name for unknown in fit.problem.free].index(name)
    least = float((fit.problem.residuals(fit.point[:, None]) ** 2).sum())
    found = [(fit.point[index], least, fit.values)]
    for direction in (-1, 1):
        found += _walk(fit, index, direction, least)
    positions, costs, values = zip(*sorted(found, key=lambda point: point[0]), strict=True)
    rise = np.array(costs) - min(costs)
    return Profile(fit.problem.free[index], np.array(positions), rise, values, least - min(costs))


def _walk(
    fit: Fit, index: int, direction: int, least: float
) -> list[tuple[float, float, dict[str, float]]]:
    whole, position, values = fit.problem, fit.point[index], fit.values
    unknown, width = whole.free[index], whole.upper[index] - whole.lower[index]
    if whole.circular[index]:
        limit = position + direction * width / 2
    else:
        limit = (whole.upper if direction > 0 else whole.lower)[index]
    step = np.clip(0.9 * np.sqrt(fit.covariance[index, index]), width / 500, width / 6)
    found: list[tuple[float, float, dict[str, float]]] = []
    root = 0.0
    while root**2 < _FAR_ENOUGH and direction * (limit - position) > 1e-3 * width:
        room = abs(limit - position)
        last_chance = len(found) + 1 == _MOST_POINTS_A_SIDE
        position += direction * (room if last_chance else min(step, room))
        held = whole.fixed | {unknown.name: float(unknown.from_scale(position))}
        problem = Problem(fit.site, fit.data, held, fit.noise)
        descent = descend(problem, problem.point(values), _TOLERANCE)
        if not np.isfinite(descent.cost):
            break
        values = {name: float(value) for name, value in problem.values(descent.point).items()}
        cost = descent.cost + ((position - whole.typical[index]) * whole.prior_weight[index]) ** 2
        found.append((position, cost, values))
        # Aim the next step at raising the root of the rise by 0.9, as a quadratic would have it.
        previous, root = root, np.sqrt(max(cost - least, 0))
        step *= np.clip(0.9 / max(root - previous, 1e-3), 0.5, 2)
    return found
