"""Past outbreaks flagged, how early, and false alarms, beside two simple rules.

python benchmarks/alerts.py [--without-highest]
"""

import argparse
from dataclasses import asdict

import pandas as pd
from public_sites import COUNTRIES, add_data_option, country_sites, spread_of, standing_backtest

from denguecast import SiteSeries
from denguecast.data.observations import Observations
from denguecast.forecast.alerts import ALARM_CHANCE, alarm_records, thresholds
from denguecast.forecast.names import ABOVE_MEDIAN, ENSEMBLE_ID, NEW_OUTBREAK
from denguecast.forecast.settings import ForecastSettings


def replayed(site: SiteSeries, without_highest: bool) -> pd.DataFrame:
    """The backtest's alarm rows, with each origin's count as a `share` of its threshold."""
    rows = standing_backtest(site, outbreak_without_highest=without_highest)
    rows = rows[rows["target"] == NEW_OUTBREAK]
    settings = ForecastSettings(outbreak_without_highest=without_highest)

    def share(day: str) -> float:
        seen = Observations.of(site.until(pd.Period(day, "M")))
        return float(seen.cases[-1] / thresholds(seen, seen.last, settings)[0])

    return rows.assign(share=rows["reference_date"].map(share))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--places", type=int, default=8, help="at most so many in a country")
    parser.add_argument("--without-highest", action="store_true", help="use that threshold")
    add_data_option(parser)
    args = parser.parse_args()
    sites = (s for c in COUNTRIES for s in spread_of(country_sites(c, args.data), args.places))
    rows = pd.concat([replayed(site, args.without_highest) for site in sites], ignore_index=True)
    ours, rule = (rows[rows["model_id"] == model] for model in (ENSEMBLE_ID, ABOVE_MEDIAN))

    def as_often_as_the_rule(column: str) -> pd.Series:
        return ours[column].rank(method="first", ascending=False) <= rule["chance"].sum()

    alarms = {
        "above the median now": rule["chance"].to_numpy() == 1,
        "nearest the threshold now, as often": as_often_as_the_rule("share"),
        "highest chances, as often": as_often_as_the_rule("chance"),
        f"chance of {ALARM_CHANCE:.0%} or more": ours["chance"] >= ALARM_CHANCE,
        "chance of 50% or more": ours["chance"] >= 0.5,
    }
    records = {
        name: asdict(alarm_records(ours.assign(chance=1.0 * raised))[0])
        for name, raised in alarms.items()
    }
    print(f"{rows['location'].nunique()} places")
    print(pd.DataFrame(records).T.drop(columns="model_id").to_string())
    bands = ours.groupby(pd.cut(ours["chance"], [-1, 0.1, 0.2, 0.5, 1]), observed=True)
    print(bands.agg(n=("chance", "size"), said=("chance", "mean"), came=("observed", "mean")))


if __name__ == "__main__":
    main()
