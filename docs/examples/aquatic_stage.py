"""Dengue with larvae (L): rain sets how many there is room for, and warmth how fast they develop.

People are susceptible (S), infected (I) or immune (R), and adult mosquitoes susceptible (V) or
infected (G). The numbers are illustrations, not measurements. The weather makes the seasons, so
fit it with no forcing:

    fit:
      candidates: [docs/examples/aquatic_stage.py/constant]
"""

from typing import Any, NamedTuple

import numpy as np

HUMAN_STATES = ("S", "I", "R")
VECTOR_STATES = ("L", "V", "G")
INFECTED_STATES = ("I", "G")
FORCED = "capacity"
ROLES = {"vector_recruitment": "capacity"}  # R0 is in proportion to it
FITTED = {"rain_share": (0, 0.8), "warmth_effect": (0, 0.15)}

HALF_FULL_MM = 100.0  # the month's rain that fills half of the breeding sites that rain can fill


class Parameters(NamedTuple):
    """Rates per day."""

    human_recruitment: float = 1 / (70 * 365)
    human_mortality: float = 1 / (70 * 365)
    recovery: float = 1 / 6
    waning: float = 3 / (70 * 365)
    vector_to_human: float = 0.15
    human_to_vector: float = 0.15
    vector_mortality: float = 1 / 14
    capacity: float = 1.0
    laying: float = 0.5
    development: float = 0.1  # at 27 °C
    larval_mortality: float = 0.05
    rain_share: float = 0.4  # of the capacity in an ordinary month
    warmth_effect: float = 0.06  # log change in development for a degree


def respond_to_weather(p: Parameters, rainfall_mm: Any, temperature_c: Any) -> Parameters:
    filled = 2 * rainfall_mm / (rainfall_mm + HALF_FULL_MM)
    return p._replace(
        capacity=p.capacity * (1 - p.rain_share + p.rain_share * filled),
        development=p.development * np.exp(p.warmth_effect * (temperature_c - 27)),
    )


def reported(state: Any, p: Parameters, imported: float) -> Any:
    S, _, _, _, _, G = state
    return (p.vector_to_human * G + imported) * S


def derivatives(state: Any, p: Parameters, imported: float) -> tuple[Any, ...]:
    S, I, R, L, V, G = state
    humans_infected = reported(state, p, imported)
    vectors_infected = p.human_to_vector * V * I
    return (
        p.human_recruitment - humans_infected - p.human_mortality * S + p.waning * R,
        humans_infected - (p.recovery + p.human_mortality) * I,
        p.recovery * I - (p.waning + p.human_mortality) * R,
        p.laying * (V + G) * (1 - L / p.capacity) - (p.development + p.larval_mortality) * L,
        p.development * L - vectors_infected - p.vector_mortality * V,
        vectors_infected - p.vector_mortality * G,
    )


def disease_free(p: Parameters) -> tuple[Any, ...]:
    """Optional. It makes fits several times quicker where mosquitoes limit their own numbers."""
    offspring = p.laying * p.development / (p.development + p.larval_mortality) / p.vector_mortality
    L = p.capacity * np.maximum(1 - 1 / offspring, 0)
    people = p.human_recruitment / p.human_mortality
    return (people, 0.0, 0.0, L, p.development * L / p.vector_mortality, 0.0)
