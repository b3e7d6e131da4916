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
_MOST_STEPS = 4000
_SLOWEST_STAGE = 1e-10  # against the fastest, or against one step
_RESOLUTION = 1e-12  # of the largest multiplier; below it an eigenvalue is rounding error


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
        """Where mosquito numbers move, each mosquito lifetime gets at least so many steps."""
        cycle = DiseaseFreeCycle.of(model, parameters, schedule)
        if cycle.moving:
            longest = 1 / (steps_per_lifetime * cycle.fastest_rate)
            finer = schedule.split(max(longest, schedule.period / _MOST_STEPS))
            if len(finer.levels) > len(schedule.levels):
                schedule, cycle = finer, DiseaseFreeCycle.of(model, parameters, finer)
        forced = schedule.parameters(model, parameters)
        samples = np.array([model.jacobian(forced, cycle.states(at)) for at in _GAUSS_POINTS])
        halves = np.tensordot(_WEIGHTS, samples, 1) * schedule.durations[:, None, None]
        in_order = halves.swapaxes(0, 1).reshape(-1, *samples.shape[-2:])
        return cls(model, in_order, schedule.period, float(np.max(model.r0(forced))))

    def growth_rate(self, transmission: float = 1.0) -> float:
        """Per day over the period, with infection of humans multiplied by `transmission`."""
        monodromy, log_scale = _product_of_exponentials(self._of_infected(transmission))
        largest = max(np.abs(np.linalg.eigvals(monodromy)).max(), np.finfo(float).tiny)
        return (math.log(largest) + log_scale) / self.period

    def periodic_r0(self) -> float:
        """What transmission must be divided by for a small infection neither to grow nor fade."""
        if self.r0_at_peak == 0:
            return 0.0
        stages = -np.diagonal(self._of_infected(1.0).sum(axis=0))
        if stages.min() < _SLOWEST_STAGE * max(stages.max(), len(self.exponents)):
            raise FloatingPointError("the slowest stage of infection is lost in rounding")
        guess = math.log(self.r0_at_peak) - 0.5
        root = falling_root(lambda x: self.growth_rate(math.exp(-x)), guess)
        if math.isnan(root):
            raise FloatingPointError("the growth rate is lost in rounding")
        return math.exp(root)

    def multipliers(self) -> tuple[complex, ...]:
        """Of all the states, largest first. One too small to resolve is given as 0."""
        others, found = self.model.uninfected, []
        # The infected do not feel a small change in the others, so the two blocks stand apart.
        for exponents in (self._of_infected(1.0), block(self.exponents, others, others)):
            monodromy, log_scale = _product_of_exponentials(exponents)
            values = np.linalg.eigvals(monodromy).astype(complex)
            with np.errstate(over="ignore", invalid="ignore"):
                scaled = values * np.exp(log_scale)
            resolved = np.abs(values) > _RESOLUTION * np.abs(values).max()
            found += np.where(resolved, scaled, 0).tolist()
        return tuple(sorted(found, key=lambda value: (-abs(value), value.imag)))

    def _of_infected(self, transmission: float) -> Array:
        """Mosquitoes are counted in the unit that makes both ways of infection equally large.

        That changes no eigenvalue, and keeps one huge entry from drowning the rest in rounding.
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


def falling_root(function: Callable[[float], float], guess: float) -> float:
    """Where a falling function of a logarithm crosses zero; NaN if nowhere within reach."""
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
    """exp(last) ... exp(first), as a matrix and the logarithm of a factor taken out of it.

    The growth or decay of a year at a user's own rates may not be within the range of a float.
    """
    factors, halvings = halved_exponentials(exponents)
    log_scale = 0.0
    for _ in range(halvings):
        factors, taken = _normalised(factors @ factors)
        log_scale = 2 * log_scale + taken
    while len(factors) > 1:
        paired = len(factors) // 2 * 2
        products, taken = _normalised(factors[1:paired:2] @ factors[0:paired:2])
        factors, log_scale = np.concatenate([products, factors[paired:]]), log_scale + taken
    return factors[0], log_scale


def _normalised(matrices: Array) -> tuple[Array, float]:
    sizes = np.sqrt(np.einsum("kij,kij->k", matrices, matrices)) + np.finfo(float).tiny
    return matrices / sizes[:, None, None], float(np.log(sizes).sum())
