"""How often weather_effects.csv finds an effect in made-up countries, where there is one or none.

python benchmarks/weather_effects.py [--countries 100]

The counts come from an autoregression, and not from denguecast's models. The provinces share most
of their weather, which persists from month to month, and their good and bad years.
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from denguecast.analysis.weather_effects import weather_effects
from denguecast.core.numerics import HISTORY_MONTHS
from denguecast.data.observations import Observations

CLEAR, DELAY = 0.1, 1
"""The change in log counts for one standard deviation of rain, and its delay in months."""


def made_up_country(
    sites: int, years: int, effect: float, rng: np.random.Generator
) -> list[Observations]:
    months = 12 * years + HISTORY_MONTHS

    def anomalies(persistence: float, shared: float) -> np.ndarray:
        common, local = rng.normal(size=months), rng.normal(size=(sites, months))
        shocks = np.sqrt(shared) * common + np.sqrt(1 - shared) * local
        return lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], shocks)

    wave = np.cos(2 * np.pi * np.arange(months) / 12)
    wetness, warmth = anomalies(0.3, 0.7), anomalies(0.6, 0.8)
    push = effect * np.roll(wetness, DELAY, axis=1) + 0.25 * anomalies(0.2, 0.4)
    level = lfilter([1], [1, -0.7], push) + 0.4 * anomalies(0.95, 0.7)
    cases = rng.poisson(np.exp(rng.uniform(2.5, 6, (sites, 1)) + wave + level)).astype(float)
    rain, unknown = np.maximum(200 + 90 * wave + 35 * wetness, 0), np.full(12 * years, np.nan)
    return [
        Observations(pd.Period("2000-01"), counts[HISTORY_MONTHS:], unknown, mm, 27 + 0.6 * degrees)
        for counts, mm, degrees in zip(cases, rain, warmth, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--countries", type=int, default=100, help="of each size and effect")
    countries, rng = parser.parse_args().countries, np.random.default_rng(1)
    for sites, years, effect in product((5, 30), (6, 15), (0, CLEAR)):
        rows = pd.concat(
            weather_effects(made_up_country(sites, years, effect, rng)).table
            for _ in range(countries)
        )
        if effect:
            rows = rows[(rows["variable"] == "rainfall") & (rows["months_before"] == DELAY)]
        found = ((rows["lower_90"] > 0) | (rows["upper_90"] < 0)).mean()
        print(
            f"{sites} sites, {years} years, effect {effect}: {found:.0%} of intervals leave out 0; "
            f"median change {rows['change'].median():+.3f}"
        )


if __name__ == "__main__":
    main()
