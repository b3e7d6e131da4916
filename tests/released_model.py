"""Dengue with two infections in a lifetime, of which the second is the one that is reported.

A first infection (I1) gives a passing immunity to all serotypes (C). After it a person (S2) can
catch the other three. Mosquitoes are susceptible (V) or infected (G).

    denguecast analyse docs/examples/two_infections.py
"""

from typing import Any, NamedTuple

HUMAN_STATES = ("S", "I1", "C", "S2", "I2", "R")
VECTOR_STATES = ("V", "G")
INFECTED_STATES = ("I1", "I2", "G")
FORCED = "vector_recruitment"
OTHER_SEROTYPES = 0.75


class Parameters(NamedTuple):
    """Rates per day."""

    human_recruitment: float = 0.0001
    vector_recruitment: float = 0.5
    human_mortality: float = 0.0001
    recovery: float = 0.05
    vector_to_human: float = 0.02
    human_to_vector: float = 0.02
    vector_mortality: float = 0.045
    cross_immunity_loss: float = 1 / 730


# Optional: the rates that a fit holds, if they are not those above.
FIELD_PARAMETERS = Parameters(
    human_recruitment=1 / (70 * 365),
    human_mortality=1 / (70 * 365),
    recovery=1 / 6,
    vector_to_human=0.15,
    human_to_vector=0.15,
    vector_mortality=1 / 14,
)


def reported(state: Any, p: Parameters, imported: float) -> Any:
    _, _, _, S2, _, _, _, G = state
    return OTHER_SEROTYPES * (p.vector_to_human * G + imported) * S2


def derivatives(state: Any, p: Parameters, imported: float) -> tuple[Any, ...]:
    S, I1, C, S2, I2, R, V, G = state
    first = (p.vector_to_human * G + imported) * S
    second = reported(state, p, imported)
    vectors_infected = p.human_to_vector * V * (I1 + I2)
    return (
        p.human_recruitment - first - p.human_mortality * S,
        first - (p.recovery + p.human_mortality) * I1,
        p.recovery * I1 - (p.cross_immunity_loss + p.human_mortality) * C,
        p.cross_immunity_loss * C - second - p.human_mortality * S2,
        second - (p.recovery + p.human_mortality) * I2,
        p.recovery * I2 - p.human_mortality * R,
        p.vector_recruitment - vectors_infected - p.vector_mortality * V,
        vectors_infected - p.vector_mortality * G,
    )
