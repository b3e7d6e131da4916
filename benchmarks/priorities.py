"""Replay the priorities at every week and month of the public tables, beside two simple rules.

An outbreak is four weeks, or two months, that hold 40 cases or more and pass the sum of their
thresholds. It is caught by an alarm in the eight weeks, or three months, up to the period that
shows it. An alarm is false if there is no outbreak then or for as long afterwards.
"""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd
from public_sites import COUNTRIES, add_data_option, country_sites, spread_of

from denguecast import SiteSeries, read_sites
from denguecast.data.observations import Observations
from denguecast.forecast.alerts import medians, thresholds, weekly_limits
from denguecast.forecast.priority import PRIORITY_OF, Period, reason_for
from denguecast.forecast.settings import ForecastSettings

SETTINGS = ForecastSettings()
SPANS = {"week": (4, 8), "month": (2, 3)}


def weeks_of(site: SiteSeries) -> np.ndarray:
    """Return (3, periods): counts, thresholds and medians. Each limit is of earlier years alone."""
    data = Observations.of(site)
    known = data.latest_daily()
    ends = np.arange(known.last_day, known.last_day - len(known.cases), -7)[::-1]
    return np.array([known.trusted_weeks(ends), *weekly_limits(data, known, (), ends, SETTINGS)])


def months_of(site: SiteSeries) -> np.ndarray:
    data = Observations.of(site)
    limits = (
        np.concatenate([limit(data, first, SETTINGS) for first in data.months[::12]])[: len(data)]
        for limit in (thresholds, medians)
    )
    return np.array([data.cases, *limits])


def replayed(figures: np.ndarray, period: Period) -> Iterator[dict[str, object]]:
    counts, limits, usual = figures[:, np.isfinite(figures).all(axis=0)]
    span, lead = SPANS[period]
    total, limit = (pd.Series(each).rolling(span).sum() for each in (counts, limits))
    outbreak = (total > limit) & (total >= 40)
    starts = np.flatnonzero(outbreak & ~(outbreak.shift().astype(float).rolling(lead).max() > 0))
    is_near = (outbreak[::-1].rolling(lead + 1, min_periods=1).max()[::-1] > 0).to_numpy()
    said = [
        PRIORITY_OF[reason_for(counts[: n + 1], limits[n], usual[n], period)]
        for n in range(len(counts))
    ]
    over = counts > limits
    for rule, alarms in {
        "act": np.isin(said, ["act"]),
        "act or watch": np.isin(said, ["act", "watch"]),
        "over the threshold now": over,
        "twice in a row": over & np.r_[False, over[:-1]],
    }.items():
        before = alarms[starts[starts >= lead, None] - np.arange(lead, -1, -1)]
        yield {
            "rule": rule,
            "outbreaks": len(before),
            "caught": before.any(axis=1).sum(),
            "warning": (lead - before.argmax(axis=1))[before.any(axis=1)].sum(),
            "alarms": alarms[:-lead].sum(),
            "false": (alarms & ~is_near)[:-lead].sum(),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    folder = parser.parse_args().data
    weekly = read_sites(folder / "benchmarks" / "weekly_sri_lanka.csv")
    monthly = [site for c in COUNTRIES for site in spread_of(country_sites(c, folder), 16)]
    for period, sites, figures_of in ("week", weekly, weeks_of), ("month", monthly, months_of):
        rows = (row for site in sites for row in replayed(figures_of(site), period))
        table = pd.DataFrame(rows).groupby("rule", sort=False).sum()
        table["warning"] = (table["warning"] / table["caught"]).round(1)
        print(f"{len(sites)} places by {period}\n{table.to_string()}")


if __name__ == "__main__":
    main()
