"""The steady states of any equations, by Newton's method. Results are (states, ...) arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from denguecast.core.errors import InputError
from denguecast.core.numerics import Array
from denguecast.models.equations import Equations, State, block

_FAR_ABOVE = 1e13
_MOST_STEPS, _HOST_AND_VECTOR_ROUNDS = 120, 12


def find_disease_free(equations: Equations, parameters: Any) -> Array:
    """Find the disease-free state.

    The search starts from above, so that a self-limiting population is not found to be extinct.
    """
    start = [
        0.0 if row in equations.infected else _FAR_ABOVE for row in range(len(equations.states))
    ]
    state = solve_steady_state(equations, parameters, start, equations.uninfected, "disease-free")
    return np.where(state < 1e-14 * state.max(axis=0), 0.0, state)


def find_endemic(equations: Equations, parameters: Any, disease_free_state: State) -> Array:
    """Find the endemic state for an R0 above 1, starting from the disease-free state.

    The search starts with many infected mosquitoes, and first solves for people and for mosquitoes
    in turn. Unlike a simulation, that also approaches an endemic state which is unstable.
    """
    humans, vectors = np.split(np.arange(len(equations.states)), [equations.human_states])
    state = np.array(np.broadcast_arrays(*disease_free_state), float)
    mosquitoes = state[vectors].sum(axis=0)
    state[list(equations.infected_vectors)] = 0.1 * np.where(mosquitoes > 0, mosquitoes, 1)
    for rows in (humans, vectors) * _HOST_AND_VECTOR_ROUNDS:
        state = solve_steady_state(equations, parameters, state, rows.tolist(), "endemic")
    return solve_steady_state(equations, parameters, state, range(len(state)), "endemic")


def solve_steady_state(
    equations: Equations, parameters: Any, start: State, rows: Sequence[int], kind: str
) -> Array:
    """Find the state near `start` in which `rows` do not change, with the other rows fixed.

    `kind` names that state in the error message.
    """
    rows, size = list(rows), len(equations.states)
    state = np.array(np.broadcast_arrays(*start, *parameters)[:size], float)
    for _ in range(_MOST_STEPS):
        changes = np.broadcast_arrays(*equations.derivatives(state, parameters, 0.0), state[0])
        slopes = block(equations.jacobian(parameters, state), rows, rows)
        try:
            step = np.linalg.solve(slopes, np.stack(changes, axis=-1)[..., rows, None])
        except np.linalg.LinAlgError:
            break
        step = np.moveaxis(step[..., 0], -1, 0)
        state[rows] -= step
        rounding = 1e-14 * np.abs(state[rows]).max(axis=0)
        if (np.abs(step) <= 1e-9 * np.abs(state[rows]) + rounding).all():
            if (state[rows] >= -rounding).all():
                return np.maximum(state, 0)
            break
    raise InputError(
        f"no single {kind} state was found at these parameters. If a population's total never "
        "changes, make its births a constant, or leave one of its states out"
    )
