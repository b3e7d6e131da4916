"""A model's equations, and what follows from differentiating them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from denguecast.core.numerics import Array

# The equations use arithmetic only, so one definition serves floats, NumPy arrays, complex steps,
# SymPy symbols and the compiled integrator. `Any` stands for all of those.
State = Sequence[Any] | Array

_COMPLEX_STEP = 2.0**-100  # takes no difference, so it can be this small


@dataclass(frozen=True, eq=False)
class Equations:
    """The states of a host-vector model, and its differential equations.

    Parameters are a named tuple of rates per day. States and parameters may be arrays.
    `imported` is a force of infection from outside, per susceptible and day.
    """

    states: tuple[str, ...]
    """People first, beginning with those who have never been infected; then mosquitoes."""
    human_states: int
    """How many of the states are people."""
    infected: tuple[int, ...]
    """The indices of the states that carry the virus."""
    derivatives: Callable[..., tuple[Any, ...]]
    """(state, parameters, imported) -> change per day."""
    reported: Callable[..., Any]
    """(state, parameters, imported) -> the flow per day of which a fraction is counted."""

    @cached_property
    def infected_humans(self) -> tuple[int, ...]:
        return tuple(row for row in self.infected if row < self.human_states)

    @cached_property
    def infected_vectors(self) -> tuple[int, ...]:
        return tuple(row for row in self.infected if row >= self.human_states)

    @cached_property
    def uninfected(self) -> tuple[int, ...]:
        return tuple(row for row in range(len(self.states)) if row not in self.infected)

    def infections(self, state: State, parameters: Any, imported: Any) -> tuple[Any, Any]:
        """Return the human infections per day: all of them, and first infections only.

        They are the flows that would stop if no mosquito were infected and nothing were imported.
        """
        no_vectors = [0.0 if row in self.infected_vectors else x for row, x in enumerate(state)]
        changes = self.derivatives(state, parameters, imported)
        baseline = self.derivatives(no_vectors, parameters, 0.0)
        all_infections = sum(changes[row] - baseline[row] for row in self.infected_humans)
        return all_infections, baseline[0] - changes[0]

    def jacobian(self, parameters: Any, state: State) -> Array:
        """Return the Jacobian with no imported infection, per day: (..., states, states).

        It is found by complex-step differentiation.
        """
        size = len(self.states)
        shape = np.broadcast_shapes(*map(np.shape, (*state, *parameters)))
        nudges = 1j * _COMPLEX_STEP * np.eye(size).reshape(size, size, *(1 for _ in shape))
        nudged = tuple(value + nudge for value, nudge in zip(state, nudges, strict=True))
        slopes = np.empty((size, size, *shape))
        for row, change in enumerate(self.derivatives(nudged, parameters, 0.0)):
            slopes[row] = np.imag(change) / _COMPLEX_STEP
        return np.moveaxis(slopes, (0, 1), (-2, -1))

    def next_generation_radius(self, parameters: Any, state: State, disease_free: State) -> Array:
        """Return how many people one case infects, given the susceptibles of `state`.

        This is the spectral radius of the next-generation matrix from people, through mosquitoes,
        to people.
        """
        humans, vectors = self.infected_humans, self.infected_vectors
        # Time spent in each stage comes from the disease-free state, where no term for the using-up
        # of susceptibles is mixed in with the rates of progress and death.
        now, stages = self.jacobian(parameters, state), self.jacobian(parameters, disease_free)
        per_human = block(now, vectors, humans) @ np.linalg.inv(-block(stages, humans, humans))
        per_vector = block(now, humans, vectors) @ np.linalg.inv(-block(stages, vectors, vectors))
        return np.asarray(np.abs(np.linalg.eigvals(per_vector @ per_human)).max(axis=-1))


def block(matrices: Array, rows: Sequence[int], columns: Sequence[int]) -> Array:
    """Return these rows and columns of each matrix."""
    return matrices[..., rows, :][..., columns]
