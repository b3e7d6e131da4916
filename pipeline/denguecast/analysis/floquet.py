"""The threshold of a forced model: Floquet multipliers and the periodic R0.

A small infection obeys x' = A(t) x along the disease-free cycle. One period multiplies it by the
monodromy matrix, whose eigenvalues are the Floquet multipliers.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from denguecast.analysis.disease_free import DiseaseFreeCycle, halved_exponentials
from denguecast.core.numerics import Array
from denguecast.models.equations import block
from denguecast.models.model import Model
from denguecast.models.schedule import Schedule

# The fourth-order commutator-free Magnus method: A is sampled at the two Gauss points of a step,
# and the step is two exponentials of weighted sums. It is exact where A is constant in the step.
_GAUSS_POINTS = 0.5 - 3**0.5 / 6, 0.5 + 3**0.5 / 6
_WEIGHTS = 0.25 + 3**0.5 / 6 * np.array([[1, -1], [-1, 1]])
_MAX_STEPS = 4000
_SLOWEST_STAGE = 1e-10  # least rate, relative to the fastest stage or to one per step
_RESOLUTION = 1e-12  # a multiplier below this share of the largest is rounding error


@dataclass(frozen=True, eq=False)
class Invasion:
    """The linearised equations over one period, as matrices whose exponentials act in turn."""

    model: Model
    exponents: Array
    period: float
    r0_at_peak: float

    @classmethod
    def of(
        cls, model: Model, parameters: Any, schedule: Schedule, steps_per_lifetime: float = 20
    ) -> "Invasion":
        """Linearise the model along its disease-free cycle.

        If mosquito numbers vary, steps are split to give `steps_per_lifetime` in a mosquito's life,
        but are never made shorter than the period over _MAX_STEPS.
        """
        cycle = DiseaseFreeCycle.of(model, parameters, schedule)
        if cycle.varying:
            longest = 1 / (steps_per_lifetime * cycle.fastest_rate)
            finer = schedule.split(max(longest, schedule.period / _MAX_STEPS))
            if len(finer.levels) > len(schedule.levels):
                schedule, cycle = finer, DiseaseFreeCycle.of(model, parameters, finer)
        forced = schedule.parameters(model, parameters)
        samples = np.array([model.jacobian(forced, cycle.states(point)) for point in _GAUSS_POINTS])
        halves = np.tensordot(_WEIGHTS, samples, 1) * schedule.durations[:, None, None]
        in_order = halves.swapaxes(0, 1).reshape(-1, *samples.shape[-2:])
        return cls(model, in_order, schedule.period, float(np.max(model.r0(forced))))

    def growth_rate(self, transmission: float = 1.0) -> float:
        """Return the mean daily growth rate, with infection of humans times `transmission`."""
        monodromy, log_scale = _product_of_exponentials(self._infected_block(transmission))
        largest = max(np.abs(np.linalg.eigvals(monodromy)).max(), np.finfo(float).tiny)
        return (math.log(largest) + log_scale) / self.period

    def periodic_r0(self) -> float:
        """Return the divisor of transmission at which a small infection just persists."""
        if self.r0_at_peak == 0:
            return 0.0
        stages = -np.diagonal(self._infected_block(1.0).sum(axis=0))
        if stages.min() < _SLOWEST_STAGE * max(stages.max(), len(self.exponents)):
            raise FloatingPointError("the slowest stage of infection is lost in rounding")
        guess = math.log(self.r0_at_peak) - 0.5
        root = find_decreasing_root(lambda x: self.growth_rate(math.exp(-x)), guess)
        if math.isnan(root):
            raise FloatingPointError("the growth rate is lost in rounding")
        return math.exp(root)

    def multipliers(self) -> tuple[complex, ...]:
        """Return all the Floquet multipliers, largest first. Any too small to resolve are 0."""
        uninfected, multipliers = self.model.uninfected, []
        # A small change in the uninfected does not affect the infected, so the blocks separate.
        for exponents in (self._infected_block(1.0), block(self.exponents, uninfected, uninfected)):
            monodromy, log_scale = _product_of_exponentials(exponents)
            values = np.linalg.eigvals(monodromy).astype(complex)
            with np.errstate(over="ignore", invalid="ignore"):
                scaled = values * np.exp(log_scale)
            resolved = np.abs(values) > _RESOLUTION * np.abs(values).max()
            multipliers += np.where(resolved, scaled, 0).tolist()
        return tuple(sorted(multipliers, key=lambda value: (-abs(value), value.imag)))

    def _infected_block(self, transmission: float) -> Array:
        """Return the exponents of the infected states, with human infection times `transmission`.

        Mosquitoes are rescaled so that transmission is equally large in both directions. That
        changes no eigenvalue, and stops one huge entry from swamping the rest in rounding.
        """
        infected, humans = self.model.infected, len(self.model.infected_humans)
        exponents = block(self.exponents, infected, infected)
        to_humans, to_vectors = exponents[:, :humans, humans:], exponents[:, humans:, :humans]
        to_humans *= transmission
        sizes = np.abs(to_humans).max(), np.abs(to_vectors).max()
        unit = math.sqrt(sizes[1] / sizes[0]) if all(sizes) else 0.0
        to_humans *= unit
        to_vectors *= 1 / unit if unit else 0.0
        return exponents


def find_decreasing_root(function: Callable[[float], float], guess: float) -> float:
    """Return the root of a decreasing function of a logarithm; NaN if not within 64 of `guess`."""
    function = cache(function)  # the search below asks again for the ends of its bracket
    direction = 1.0 if function(guess) > 0 else -1.0
    near = guess
    for distance in 2.0 ** np.arange(-1, 7):
        far = guess + direction * distance
        if direction * function(far) <= 0:
            return float(brentq(function, near, far, xtol=1e-11))
        near = far
    return math.nan


def _product_of_exponentials(exponents: Array) -> tuple[Array, float]:
    """Return exp(last) ... exp(first), as a matrix and the logarithm of a scale factor.

    The factor is kept apart because, at a user's rates, a year's growth or decay may be outside the
    range of a float.
    """
    factors, halvings = halved_exponentials(exponents)
    log_scale = 0.0
    for _ in range(halvings):
        factors, log_norms = _normalise(factors @ factors)
        log_scale = 2 * log_scale + log_norms
    while len(factors) > 1:
        paired = len(factors) // 2 * 2
        products, log_norms = _normalise(factors[1:paired:2] @ factors[0:paired:2])
        factors, log_scale = np.concatenate([products, factors[paired:]]), log_scale + log_norms
    return factors[0], log_scale


def _normalise(matrices: Array) -> tuple[Array, float]:
    sizes = np.sqrt(np.einsum("kij,kij->k", matrices, matrices)) + np.finfo(float).tiny
    return matrices / sizes[:, None, None], float(np.log(sizes).sum())
