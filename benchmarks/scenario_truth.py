"""How often a scenario's 90% range holds the true five-year change, and how wide it is.

python benchmarks/scenario_truth.py [--series 60] [--seed 1] [--immunity 23.3 8 4]

SciPy makes 15 years of overdispersed counts from known values, and then the true futures, with
usual rain. The fits hold immunity at 23 years, and scenarios also try 2 and 8.
"""

import argparse

import numpy as np
import pandas as pd
from scipy_epidemics import MONSOON_MM, Place

from denguecast import SiteSeries, fit_site, run_scenarios

SETTLING, COUNTED, AHEAD, PEOPLE = 360, 180, 60, 3e6
SCENARIOS = {
    "20% fewer mosquitoes": [{"change": "vector_recruitment", "times": 0.8}],
    "30% more rain": [{"change": "rainfall", "times": 1.3}],
}


def made_up(place: Place, rng: np.random.Generator) -> tuple[SiteSeries, dict[str, float]]:
    """Return the place's counts, and each scenario's true change."""
    months = SETTLING + COUNTED
    # From a December, which sets the first month's delayed level. Whole years are wet or dry too.
    wetness = rng.gamma(8, 1 / 8, months) * np.repeat(rng.gamma(60, 1 / 60, months // 12), 12)
    rain = np.r_[MONSOON_MM[-1], np.resize(MONSOON_MM, months) * wetness]
    infected, state = place.run(place.start(), place.levels(rain))
    expected = PEOPLE * rng.uniform(0.02, 0.1) * infected
    cases = rng.poisson(expected * rng.gamma(40, 1 / 40, months)).astype(float)

    def total(mosquitoes: float = 1, more_rain: float = 1) -> float:
        levels = place.levels(np.r_[rain, more_rain * np.resize(MONSOON_MM, AHEAD)])[months:]
        # The cut acts at once, where the weather's level comes with its delay.
        return place.run(state, mosquitoes * levels)[0].sum()

    columns = {"cases": cases, "rainfall_mm": rain[1:], "temperature_c": np.nan}
    table = pd.DataFrame(columns | {"population": PEOPLE}).iloc[SETTLING:]
    index = pd.period_range("2005-01", periods=COUNTED, freq="M", name="month")
    changes = np.array([total(mosquitoes=0.8), total(more_rain=1.3)]) / total() - 1
    site = SiteSeries("scipy", "scipy", table.set_axis(index), simulated=True)
    return site, dict(zip(SCENARIOS, changes, strict=True))


def trial(number: int, immunity_years: float, seed: int) -> list[dict[str, object]]:
    rng, forcing = np.random.default_rng([seed, number]), ("rainfall", "first-rains")[number % 2]
    place = Place(
        forcing,
        amplitude=rng.uniform(0.15, 0.5) if forcing == "rainfall" else rng.uniform(0.5, 1.2),
        damping=rng.uniform(0.15, 0.45),
        delay=rng.uniform(5, 28),
        r0=rng.uniform(1.4, 3),
        immunity_years=immunity_years,
        imported=10 ** rng.uniform(-5.5, -4.5),
    )
    site, truth = made_up(place, rng)
    fits = fit_site(site, candidates=["sirvg/rainfall", "sirvg/first-rains"], seed=seed)
    rows = run_scenarios(fits, SCENARIOS).table().query("years == 5")
    return [
        {
            "immunity": immunity_years,
            "scenario": row.scenario,
            "forcing": forcing,
            "effect": truth[row.scenario],
            "held": row.lower_90 <= truth[row.scenario] <= row.upper_90,
            "width": (row.upper_90 - row.lower_90) / abs(truth[row.scenario]),
        }
        for row in rows.dropna().itertuples()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=60, help="for each length of immunity")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--immunity", type=float, nargs="+", default=[70 / 3, 8, 4])
    asked = parser.parse_args()
    for years in asked.immunity:
        rows = pd.DataFrame(r for n in range(asked.series) for r in trial(n, years, asked.seed))
        rows = pd.concat([rows.assign(forcing="both"), rows]).assign(
            narrow=lambda x: x["width"] <= 1.5
        )
        summary = rows.groupby(["scenario", "forcing"]).agg(
            answered=("held", "size"),
            held=("held", "mean"),
            median_effect=("effect", "median"),
            median_width_over_effect=("width", "median"),
            width_within_1_5=("narrow", "mean"),
        )
        print(f"Immunity lasts {years:.0f} years\n{summary.round(2).to_string()}", flush=True)


if __name__ == "__main__":
    main()
