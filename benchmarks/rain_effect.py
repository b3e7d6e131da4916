"""How often a site's fits find an effect of rain, where there is one or none.

python benchmarks/rain_effect.py [--series 60] [--seed 1]

Neither way of making a series uses denguecast's models. In "level", rain shifts the log counts of
one later month, around a season and a slow anomaly. In "growth", a time-series SIR model, it
changes that month's rate of growth.
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd

from denguecast import SiteSeries, fit_site

MONTHS, SETTLING = 18 * 12, 120
MONSOON_MM = np.array([15, 25, 50, 95, 200, 220, 240, 290, 300, 160, 45, 15], float)
CLEAR = 0.15
"""The change in log counts, or in log growth, for one standard deviation of rain."""


def made_up_site(kind: str, effect: float, lag: int, rng: np.random.Generator) -> SiteSeries:
    total = SETTLING + MONTHS
    calendar = np.arange(total) % 12
    rain = MONSOON_MM[calendar] * rng.gamma(6, 1 / 6, total)
    excess = rain - MONSOON_MM[calendar]
    push = effect * np.roll(excess / excess.std(), lag)
    wave = np.cos(2 * np.pi * (calendar - rng.uniform(4, 7)) / 12)
    mean_cases, noise = 10 ** rng.uniform(1.7, 3.5), rng.normal(0, rng.uniform(0.12, 0.25), total)
    if kind == "level":
        persistence, anomaly = rng.uniform(0.6, 0.9), noise.copy()
        for month in range(1, total):
            anomaly[month] += persistence * anomaly[month - 1]
        relative = np.exp(rng.uniform(0.6, 1.1) * wave + anomaly + push)
    else:
        growth = np.exp(rng.uniform(0.3, 0.5) * wave + noise + push)
        relative, susceptible = np.ones(total), 1.0
        for month in range(1, total):
            relative[month] = growth[month] * susceptible * relative[month - 1] ** 0.85
            susceptible *= np.exp(0.01 * (1 - relative[month]))
    cases = rng.poisson(mean_cases * relative * rng.gamma(100, 0.01, total))
    table = pd.DataFrame(
        {"cases": 1.0 * cases, "rainfall_mm": rain, "temperature_c": np.nan, "population": 5e6}
    ).iloc[SETTLING:]
    months = pd.period_range("2005-01", periods=MONTHS, freq="M", name="month")
    return SiteSeries(kind, kind, table.set_axis(months), simulated=True)


def answers(site: SiteSeries) -> tuple[str, str]:
    """Return what a wetter month brings, and whether rain drives the season."""
    candidates = ["sirvg/two-harmonics", "sirvg/season-rainfall", "sirvg/first-rains"]
    fits = fit_site(site, candidates=candidates, methods=["filtered"], immunity_years=())
    effect, drive = fits.findings.rain_effect, fits.findings.rain_drive
    return effect.answer if effect else "cannot tell", drive.answer if drive else "cannot tell"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=60, help="of each kind and effect")
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    for number, (kind, effect) in enumerate(product(("level", "growth"), (0, CLEAR, -CLEAR))):
        streams = np.random.default_rng([asked.seed, number]).spawn(asked.series)
        lags = np.arange(asked.series) % 4
        sites = (made_up_site(kind, effect, *each) for each in zip(lags, streams, strict=True))
        given = np.array(list(map(answers, sites))).T
        for question, column in zip(("wetter month", "rain drives"), given, strict=True):
            counts = pd.crosstab(lags, column, rownames=["lag"], colnames=[question])
            print(f"{kind} {effect:+.2f}\n{counts}", flush=True)


if __name__ == "__main__":
    main()
