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

_MAX_ITERATIONS = 50
_TAYLOR_TERMS = 10


@dataclass(frozen=True, eq=False)
class DiseaseFreeCycle:
    """The periodic course of the uninfected states under a forcing.

    In `sirvg` the mosquitoes lag their recruitment by about a lifetime. In `seir`, whose states are
    shares, nothing varies.

    Within each step the equations are linearised about the step's midpoint. That is exact for
    linear equations, and is otherwise repeated until the midpoints converge.
    """

    mean: Array
    """The disease-free state at the mean forcing."""
    varying: list[int]
    """The indices of the states that vary with the forcing."""
    exponents: Array
    """Matrices whose exponentials advance `deviations` by one step: (steps, n + 1, n + 1)."""
    deviations: Array
    """The n varying states minus `mean`, and then a 1, as each step begins: (steps, n + 1)."""
    fastest_rate: float

    @classmethod
    def of(
        cls, model: Model, parameters: Any, schedule: Schedule, start: Array | None = None
    ) -> "DiseaseFreeCycle":
        """Compute the cycle, or with a `start`, the path from there as it approaches the cycle."""
        mean = np.array(model.disease_free(model.under_forcing(parameters, schedule.mean)), float)
        forced, steps = schedule.parameters(model, parameters), len(schedule.levels)
        midpoints = np.tile(mean[:, None], steps)

        def derivatives() -> Array:
            return np.array(
                np.broadcast_arrays(*model.derivatives(midpoints, forced, 0.0), midpoints[0])[:-1]
            )

        jacobians = model.jacobian(forced, midpoints)
        is_affected = np.ptp(derivatives(), axis=1) > 0
        for _ in model.uninfected:
            is_affected |= jacobians[:, :, is_affected].any(axis=(0, 2))
        varying = [row for row in model.uninfected if is_affected[row]]
        exponents = np.zeros((steps, len(varying) + 1, len(varying) + 1))
        if not varying:
            return cls(mean, varying, exponents, np.ones((steps, 1)), 0.0)

        for _ in range(_MAX_ITERATIONS):
            linear, offsets = (
                block(jacobians, varying, varying),
                midpoints[varying].T - mean[varying],
            )
            exponents[:, :-1, :-1] = linear
            exponents[:, :-1, -1] = derivatives()[varying].T - np.einsum(
                "kij,kj->ki", linear, offsets
            )
            exponents *= schedule.durations[:, None, None]
            initial = None if start is None else start[varying] - mean[varying]
            fastest = float(-np.diagonal(linear, axis1=1, axis2=2).min())
            cycle = cls(
                mean,
                varying,
                exponents,
                _deviations_by_step(_exponentials(exponents), initial),
                fastest,
            )
            midpoints = cycle.states(0.5)
            jacobians = model.jacobian(forced, midpoints)
            if np.allclose(
                block(jacobians, varying, varying), linear, rtol=0, atol=1e-10 * fastest
            ):
                return cycle
        raise FloatingPointError("the disease-free cycle does not settle")

    def states(self, share_of_step: float) -> Array:
        """Return the states at `share_of_step` through each step, as (states, steps)."""
        states = np.tile(self.mean[:, None], len(self.exponents))
        if self.varying:
            propagators = _exponentials(share_of_step * self.exponents)
            states[self.varying] += np.einsum("kij,kj->ik", propagators, self.deviations)[:-1]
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
    # One varying state is the usual case, and has a closed form.
    rates, result = exponents[:, 0, 0], np.tile(np.eye(2), (len(exponents), 1, 1))
    result[:, 0, 0], result[:, 0, 1] = np.exp(rates), exprel(rates) * exponents[:, 0, 1]
    return result


def _deviations_by_step(propagators: Array, initial: Array | None) -> Array:
    """Return the deviations as each step begins. Without `initial`, use the periodic solution."""
    products = np.array(
        [*accumulate(propagators, lambda a, b: b.dot(a), initial=np.eye(propagators.shape[-1]))]
    )
    if initial is None:
        initial = np.linalg.solve(
            np.eye(len(products[0]) - 1) - products[-1, :-1, :-1], products[-1, :-1, -1]
        )
    return np.asarray(products[:-1] @ np.r_[initial, 1])
