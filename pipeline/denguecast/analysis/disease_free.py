"""The cycle that a forced population settles into when nobody is infected."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
from scipy.special import exprel

from denguecast.core.numerics import Array
from denguecast.models.equations import block
from denguecast.models.model import Model
from denguecast.models.schedule import Schedule

_MOST_ROUNDS = 50
_TAYLOR_TERMS = 10


@dataclass(frozen=True, eq=False)
class DiseaseFreeCycle:
    """In `sirvg` the mosquitoes lag their recruitment by about a lifetime. In `seir`, whose states
    are shares, nothing moves.

    Within each step the equations are taken as linear, about the middle of that step. That is exact
    if they are linear, and is otherwise repeated until the middles settle.
    """

    mean: Array
    """The disease-free state at the mean forcing."""
    moving: list[int]
    """The states that the forcing reaches."""
    exponents: Array
    """A step's effect on their departures from `mean`, followed by a 1: (steps, n + 1, n + 1)."""
    departures: Array
    """As each step begins: (steps, n + 1)."""
    fastest_rate: float

    @classmethod
    def of(
        cls, model: Model, parameters: Any, schedule: Schedule, start: Array | None = None
    ) -> "DiseaseFreeCycle":
        """With a `start`, the course on which the states that move join the cycle from there."""
        mean = np.array(model.disease_free(model.under_forcing(parameters, schedule.mean)), float)
        forced, steps = schedule.parameters(model, parameters), len(schedule.levels)
        middles = np.tile(mean[:, None], steps)

        def changes() -> Array:
            return np.array(
                np.broadcast_arrays(*model.derivatives(middles, forced, 0.0), middles[0])[:-1]
            )

        slopes = model.jacobian(forced, middles)
        reached = np.ptp(changes(), axis=1) > 0
        for _ in model.uninfected:
            reached |= slopes[:, :, reached].any(axis=(0, 2))
        moving = [row for row in model.uninfected if reached[row]]
        exponents = np.zeros((steps, len(moving) + 1, len(moving) + 1))
        if not moving:
            return cls(mean, moving, exponents, np.ones((steps, 1)), 0.0)

        for _ in range(_MOST_ROUNDS):
            linear, offsets = block(slopes, moving, moving), middles[moving].T - mean[moving]
            exponents[:, :-1, :-1] = linear
            exponents[:, :-1, -1] = changes()[moving].T - np.einsum("kij,kj->ki", linear, offsets)
            exponents *= schedule.durations[:, None, None]
            first = None if start is None else start[moving] - mean[moving]
            fastest = float(-np.diagonal(linear, axis1=1, axis2=2).min())
            cycle = cls(
                mean, moving, exponents, _departures(_exponentials(exponents), first), fastest
            )
            middles = cycle.states(0.5)
            slopes = model.jacobian(forced, middles)
            if np.allclose(block(slopes, moving, moving), linear, rtol=0, atol=1e-10 * fastest):
                return cycle
        raise FloatingPointError("the disease-free cycle does not settle")

    def states(self, share_of_step: float) -> Array:
        """The states that far through each step: (states, steps)."""
        states = np.tile(self.mean[:, None], len(self.exponents))
        if self.moving:
            effects = _exponentials(share_of_step * self.exponents)
            states[self.moving] += np.einsum("kij,kj->ik", effects, self.departures)[:-1]
        return states


def halved_exponentials(exponents: Array) -> tuple[Array, int]:
    """Return exp(each matrix / 2ⁿ), and n. SciPy's `expm` would take the matrices one at a time."""
    halvings = math.ceil(math.log2(max(8 * np.abs(exponents).sum(axis=-1).max(), 1)))
    small, identity = exponents / 2.0**halvings, np.eye(exponents.shape[-1])
    factors = identity + small / _TAYLOR_TERMS
    for term in range(_TAYLOR_TERMS - 1, 0, -1):
        factors = identity + small @ factors / term
    return factors, halvings


def _exponentials(exponents: Array) -> Array:
    if exponents.shape[-1] > 2:
        powers, halvings = halved_exponentials(exponents)
        return np.linalg.matrix_power(powers, 2**halvings)
    # One moving state is the usual case, and has a closed form.
    rates, result = exponents[:, 0, 0], np.tile(np.eye(2), (len(exponents), 1, 1))
    result[:, 0, 0], result[:, 0, 1] = np.exp(rates), exprel(rates) * exponents[:, 0, 1]
    return result


def _departures(effects: Array, first: Array | None) -> Array:
    """As each step begins. Without a `first`, it is the one that the cycle brings back."""
    so_far = np.array(
        [*accumulate(effects, lambda a, b: b.dot(a), initial=np.eye(effects.shape[-1]))]
    )
    if first is None:
        first = np.linalg.solve(
            np.eye(len(so_far[0]) - 1) - so_far[-1, :-1, :-1], so_far[-1, :-1, -1]
        )
    return np.asarray(so_far[:-1] @ np.r_[first, 1])
