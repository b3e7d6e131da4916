"""How the first-rains forcings fit in each country, beside two waves and the linear rain forcings.

python benchmarks/first_rains.py [--places 8]
"""

import argparse

import pandas as pd
from public_sites import COUNTRIES, add_data_option, country_sites, spread_of

from denguecast import SiteSeries, fit_site
from denguecast.fit.rain_drive import RainDrive

FIRST_RAINS, LINEAR = (
    ("first-rains", "first-rains-temperature"),
    ("rainfall", "rainfall-temperature"),
)


def compare(site: SiteSeries) -> dict[str, float]:
    """Return the AICc of the better first-rains fit above its rivals', and its test of rain."""
    candidates = [f"sirvg/{name}" for name in (*FIRST_RAINS, *LINEAR, "two-harmonics")]
    ranked = fit_site(site, candidates=candidates, methods=["filtered"]).ranked
    ours, linear, waves = (
        next(fit for fit in ranked if fit.candidate.forcing.name in names)
        for names in (FIRST_RAINS, LINEAR, ["two-harmonics"])
    )
    drive = RainDrive.of(ours, seed=1)
    return {
        "AICc over linear": ours.aicc - linear.aicc,
        "AICc over two waves": ours.aicc - waves.aicc,
        "beats linear": ours.aicc < linear.aicc,
        "beats two waves": ours.aicc < waves.aicc,
        "shuffles beaten": pd.Series(drive.leads_over_shuffled, dtype=float).gt(0).mean(),
        "rain drives": drive.answer == "yes",
        "has a calendar": ours.site.calendar.parameters > 0,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--places", type=int, default=8, help="at most so many in a country")
    add_data_option(parser)
    asked = parser.parse_args()
    rows = pd.DataFrame(
        {"country": country, **compare(site)}
        for country in COUNTRIES
        for site in spread_of(country_sites(country, asked.data), asked.places)
    )
    summary = {name: "median" if name.startswith("AICc") else "mean" for name in rows.columns[1:]}
    rows = pd.concat([rows, rows.assign(country="all")]).groupby("country", sort=False)
    print(rows.agg(summary).assign(places=rows.size()).round(2).to_string())


if __name__ == "__main__":
    main()
