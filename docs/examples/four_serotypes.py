"""Dengue with four serotypes and a vaccine. Second infections are the ones that are reported.

A first infection with serotype 1 (I1) leaves a person (S1) open to the other three. A second
infection (Y1 is one with serotype 1) leaves them immune to all (R). Mosquitoes are susceptible (V)
or carry one serotype (G1 to G4).

`vaccination` is the share of people whom a vaccine makes immune to all four, each day. It is 0
until a scenario sets it. For 10% a year:

    scenarios:
      vaccine:
        - {change: vaccination, to: 0.00027}
"""

from typing import Any, NamedTuple

HUMAN_STATES = ("S", "I1", "I2", "I3", "I4", "S1", "S2", "S3", "S4", "Y1", "Y2", "Y3", "Y4", "R")
VECTOR_STATES = ("V", "G1", "G2", "G3", "G4")
INFECTED_STATES = ("I1", "I2", "I3", "I4", "Y1", "Y2", "Y3", "Y4", "G1", "G2", "G3", "G4")
FORCED = "vector_recruitment"


class Parameters(NamedTuple):
    """Rates per day."""

    human_recruitment: float = 1 / (70 * 365)
    human_mortality: float = 1 / (70 * 365)
    recovery: float = 1 / 6
    vector_recruitment: float = 0.1
    vector_mortality: float = 1 / 14
    vector_to_human: float = 0.15
    human_to_vector: float = 0.15
    vaccination: float = 0.0


def forces(state: Any, p: Parameters, imported: float) -> tuple[Any, ...]:
    """Each serotype's force of infection. They share the imported infections equally."""
    G1, G2, G3, G4 = state[15:]
    a, outside = p.vector_to_human, imported / 4
    return a * G1 + outside, a * G2 + outside, a * G3 + outside, a * G4 + outside


def reported(state: Any, p: Parameters, imported: float) -> Any:
    S1, S2, S3, S4 = state[5:9]
    f1, f2, f3, f4 = forces(state, p, imported)
    once = S1 + S2 + S3 + S4
    return f1 * (once - S1) + f2 * (once - S2) + f3 * (once - S3) + f4 * (once - S4)


def derivatives(state: Any, p: Parameters, imported: float) -> tuple[Any, ...]:
    S, I1, I2, I3, I4, S1, S2, S3, S4, Y1, Y2, Y3, Y4, R, V, G1, G2, G3, G4 = state
    f1, f2, f3, f4 = forces(state, p, imported)
    force, once = f1 + f2 + f3 + f4, S1 + S2 + S3 + S4
    ending = p.recovery + p.human_mortality
    leaving = p.vaccination + p.human_mortality
    biting = p.human_to_vector * V
    return (
        p.human_recruitment - (force + leaving) * S,
        f1 * S - ending * I1,
        f2 * S - ending * I2,
        f3 * S - ending * I3,
        f4 * S - ending * I4,
        p.recovery * I1 - (force - f1 + leaving) * S1,
        p.recovery * I2 - (force - f2 + leaving) * S2,
        p.recovery * I3 - (force - f3 + leaving) * S3,
        p.recovery * I4 - (force - f4 + leaving) * S4,
        f1 * (once - S1) - ending * Y1,
        f2 * (once - S2) - ending * Y2,
        f3 * (once - S3) - ending * Y3,
        f4 * (once - S4) - ending * Y4,
        p.recovery * (Y1 + Y2 + Y3 + Y4) + p.vaccination * (S + once) - p.human_mortality * R,
        p.vector_recruitment
        - biting * (I1 + I2 + I3 + I4 + Y1 + Y2 + Y3 + Y4)
        - p.vector_mortality * V,
        biting * (I1 + Y1) - p.vector_mortality * G1,
        biting * (I2 + Y2) - p.vector_mortality * G2,
        biting * (I3 + Y3) - p.vector_mortality * G3,
        biting * (I4 + Y4) - p.vector_mortality * G4,
    )
