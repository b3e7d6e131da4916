"""The Laos model solved by SciPy, with a known past and known futures.

This uses none of denguecast's equations, forcings or integrator.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from chance_epidemics import BITING, DEATH, MONSOON_MM, RECOVERY, VECTOR_DEATH
from scipy.integrate import odeint

MONTH = 365 / 12
MONTH_LENGTHS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / (365.25 / 12)


@dataclass(frozen=True)
class Place:
    """`forcing` is "rainfall" or "first-rains", with a `delay` of under a month, in days."""

    forcing: str
    amplitude: float
    damping: float
    delay: float
    r0: float
    immunity_years: float
    imported: float

    def levels(self, rain_mm: np.ndarray) -> np.ndarray:
        """Each month's Q over its mean in the usual year, before the delay."""

        def unscaled(mm: np.ndarray) -> np.ndarray:
            r = pd.Series(mm / MONSOON_MM.mean())
            if self.forcing == "rainfall":
                return (1 - self.amplitude + self.amplitude * r).to_numpy()
            r = r.clip(upper=4)
            earlier = r.rolling(3).mean().shift().bfill()
            return np.exp(self.amplitude * r / (r + 0.3) - self.damping * earlier).to_numpy()

        return unscaled(rain_mm) / unscaled(np.tile(MONSOON_MM, 2))[12:].mean()

    def start(self) -> list[float]:
        """S, I, V and G, near the endemic state."""
        infected = (1 - 1 / self.r0) * (DEATH + 1 / (365 * self.immunity_years)) / RECOVERY
        vectors = self._recruitment / VECTOR_DEATH
        return [1 / self.r0, infected, vectors, BITING * infected * vectors / VECTOR_DEATH]

    def run(self, state: list[float], levels: np.ndarray) -> tuple[np.ndarray, list[float]]:
        """Return the share infected in each month of `levels` but the first, and the last state."""
        waning, infected = 1 / (365 * self.immunity_years), []

        def change(y: np.ndarray, _: float, recruitment: float) -> list[float]:
            S, I, V, G, _total = y.tolist()
            new, bitten = (BITING * G + self.imported) * S, BITING * V * I
            return [
                DEATH * (1 - S) + waning * (1 - S - I) - new,
                new - (DEATH + RECOVERY) * I,
                recruitment - bitten - VECTOR_DEATH * V,
                bitten - VECTOR_DEATH * G,
                new,
            ]

        for month in range(1, len(levels)):
            y = [*state, 0.0]
            for days, level in (
                (self.delay, levels[month - 1]),
                (MONTH - self.delay, levels[month]),
            ):
                y = odeint(
                    change, y, [0, days], (self._recruitment * level,), rtol=1e-8, atol=1e-13
                )[-1]
            state = list(y[:4])
            infected.append(y[4] * MONTH_LENGTHS[(month - 1) % 12])
        return np.array(infected), state

    @property
    def _recruitment(self) -> float:
        return self.r0 * VECTOR_DEATH**2 * (RECOVERY + DEATH) / BITING**2
