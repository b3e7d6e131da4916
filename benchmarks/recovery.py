"""How often the 90% profile intervals hold the parameters that made a simulated series.

python benchmarks/recovery.py [--series 200] [--chance] [--short-immunity] [--waning free]

By default the series have a wandering transmission anomaly and overdispersed counts. With --chance
they are of whole people, infected and reported by chance, in places of 30,000 to 2 million.
"""

import argparse

import numpy as np
import pandas as pd
from chance_epidemics import Town, chance_site

from denguecast import SiteSeries, fit_site
from denguecast.models.model import YEAR_DAYS
from denguecast.studies.example import Truth, simulate_site

CHECKED = ("amplitude", "delay", "r0")


def draw_series(number: int, asked: argparse.Namespace) -> tuple[Truth | Town, SiteSeries]:
    """Return a site and what made it. The ranges are not the fit's priors."""
    rng = np.random.default_rng([asked.seed, number])
    shared = {
        "forcing": ("sine", "rainfall")[number % 2],
        "amplitude": rng.uniform(0.15, 0.6),
        "delay": rng.uniform(5, 60),
        "r0": float(np.exp(rng.uniform(np.log(1.2), np.log(4)))),
        "immunity_years": rng.uniform(*((2, 8) if asked.short_immunity else (20, 27))),
        "imported": 10 ** rng.uniform(-5.7, -4.5),
    }
    if asked.chance:
        people = int(rng.choice([30_000, 200_000, 2_000_000]))
        town = Town(**shared, people=people, reported_share=10 ** rng.uniform(-1.7, -0.5))
        return town, chance_site(town, int(rng.choice([72, 144, 240])), rng)
    truth = Truth(
        f"simulated-{number}",
        **shared,
        population=10 ** rng.uniform(5, 7),
        transmission_sd=rng.uniform(0.04, 0.16),
        count_cv=rng.uniform(0.1, 0.3),
    )
    return truth, simulate_site(truth, int(rng.choice([72, 144, 240])), asked.seed)


def recover(number: int, asked: argparse.Namespace) -> dict[str, object]:
    truth, site = draw_series(number, asked)
    fits = fit_site(
        site,
        candidates=[f"sirvg/{truth.forcing}"],
        methods=["filtered"],
        waning=asked.waning,
        immunity_years=(),
        seed=asked.seed,
    )
    found, cases = fits.parameters().set_index("parameter"), site.table["cases"].mean()
    row: dict[str, object] = {
        "forcing": truth.forcing,
        "length": f"{len(site.table) // 12:2} years",
        "true R0": "R0 under 2.5" if truth.r0 < 2.5 else "R0 over 2.5",
        "size": f"{'under 5' if cases < 5 else '5 to 50' if cases < 50 else 'over 50'} a month",
        "people": "small town" if site.table["population"].max() < 1e5 else "larger place",
    }
    for name in CHECKED:
        true, estimate = getattr(truth, name), found.loc[name]
        if truth.forcing == "sine" and name == "delay":
            true += YEAR_DAYS * round((estimate.value - true) / YEAR_DAYS)
        row[name] = estimate.lower_90 <= true <= estimate.upper_90
        row[f"{name} error"] = estimate.value - true
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--short-immunity", action="store_true", help="2 to 8 years, not 20 to 27")
    parser.add_argument("--waning", choices=["lifetime", "free"], default="lifetime")
    parser.add_argument("--chance", action="store_true", help="infections by chance")
    asked = parser.parse_args()
    rows = pd.DataFrame(recover(number, asked) for number in range(asked.series))
    rows["all"] = "all"
    summary = {"series": ("all", "size")} | {name: (name, "mean") for name in CHECKED}
    summary |= {f"median {name} error": (f"{name} error", "median") for name in CHECKED}
    groups = ("all", "forcing", "length", "true R0", "size", "people")
    print(pd.concat(rows.groupby(group).agg(**summary) for group in groups).round(2).to_string())


if __name__ == "__main__":
    main()
