"""Epidemics of the Laos model among whole people and mosquitoes, each infected by chance.

This uses none of denguecast's equations, forcings or integrator.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit

from denguecast import SiteSeries

MONSOON_MM = np.array([15, 25, 50, 95, 200, 220, 240, 290, 300, 160, 45, 15], float)
STEPS_A_MONTH, SETTLING_MONTHS = 120, 360
STEP = 365 / 12 / STEPS_A_MONTH
DEATH, RECOVERY, VECTOR_DEATH, BITING = 1 / (70 * 365), 1 / 6, 1 / 14, 0.15


@dataclass(frozen=True)
class Town:
    """`forcing` is "sine" or "rainfall". Rates are per day."""

    forcing: str
    amplitude: float
    delay: float
    r0: float
    people: int
    reported_share: float
    imported: float
    immunity_years: float = 70 / 3


def chance_site(town: Town, months: int, rng: np.random.Generator) -> SiteSeries:
    """Return the town's last `months` of counts, after thirty years in which it settles."""
    total = SETTLING_MONTHS + months
    rain = MONSOON_MM[np.arange(total) % 12] * rng.gamma(6, 1 / 6, total)
    days = (np.arange(total * STEPS_A_MONTH) + 0.5) * STEP
    if town.forcing == "sine":
        season = np.sin(2 * np.pi * (days - town.delay) / 365)
    else:
        season = rain[((days - town.delay) // (365 / 12)).astype(int)] / MONSOON_MM.mean() - 1
    infections = _infections(
        1 + town.amplitude * season,
        *(town.r0, town.people, town.imported, 1 / (365 * town.immunity_years)),
        rng,
    )
    cases = rng.binomial(infections, town.reported_share).astype(float)
    columns = {"cases": cases, "rainfall_mm": rain, "temperature_c": np.nan}
    table = pd.DataFrame(columns | {"population": float(town.people)}).iloc[SETTLING_MONTHS:]
    index = pd.period_range("2005-01", periods=months, freq="M", name="month")
    return SiteSeries("chance", "chance", table.set_axis(index), simulated=True)


@njit
def _infections(
    forcing: np.ndarray,
    r0: float,
    people: int,
    imported: float,
    waning: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Each month's human infections. Whoever dies is replaced by a susceptible child."""
    vectors = r0 * people * VECTOR_DEATH * (RECOVERY + DEATH) / BITING**2
    S, V = int(people / r0), int(vectors)
    I = int((people - S) * (DEATH + waning) / RECOVERY)
    R, G = people - S - I, int(BITING * I / people * V / VECTOR_DEATH)
    monthly = np.zeros(len(forcing) // STEPS_A_MONTH, np.int64)
    for step, level in enumerate(forcing):
        infected = rng.binomial(S, STEP * (BITING * G / people + imported))
        recovered = rng.binomial(I, STEP * (RECOVERY + DEATH))
        susceptible_again = rng.binomial(R, STEP * (DEATH + waning))
        vectors_infected = rng.binomial(V, STEP * BITING * I / people)
        V += rng.poisson(STEP * VECTOR_DEATH * vectors * level) - vectors_infected
        V -= rng.binomial(V, STEP * VECTOR_DEATH / (1 + STEP * VECTOR_DEATH))
        G += vectors_infected - rng.binomial(G, STEP * VECTOR_DEATH)
        S, I = S + susceptible_again - infected, I + infected - recovered
        R += recovered - susceptible_again
        monthly[step // STEPS_A_MONTH] += infected
    return monthly
