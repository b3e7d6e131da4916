"""The correction for late reports, on Puerto Rico's real delays.

    python benchmarks/late_reports.py

At dates from 1994 to 2002, the table is cut to what had been reported, and the latest month's final
count is estimated. The rivals are the count so far, scaled up to the whole month, and the same with
the chain ladder's shares.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
from public_sites import add_data_option

from denguecast import fit_site, forecast_site, read_sites
from denguecast.data.observations import Observations
from denguecast.data.periods import first_days


def estimate(file: Path, day: str) -> dict[str, float]:
    (site,) = read_sites(file, until=day)
    fits = fit_site(site, candidates=["sirvg/two-harmonics"], starts=1)
    latest = forecast_site(site, fits).summary.filling[-1]
    known, edges = Observations.of(site).latest_daily(), first_days(pd.Period(latest.month), 1)
    days_seen = min(known.last_day + 1, edges[1]) - edges[0]
    return vars(latest.expected) | {
        "month": latest.month,
        "so far, scaled": latest.reported * (edges[1] - edges[0]) / days_seen,
        "chain ladder": latest.reported / max(known.totals(edges)[1][0], 0.02),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    file = parser.parse_args().data / "benchmarks" / "puerto_rico_reports.csv"
    # Five weeks apart, so that the dates fall all through the month.
    days = pd.date_range("1994-01-02", "2002-06-30", freq="35D").strftime("%Y-%m-%d")
    with ProcessPoolExecutor(2) as pool:
        rows = pd.DataFrame(pool.map(partial(estimate, file), days))
    final = read_sites(file)[0].table["cases"][pd.PeriodIndex(rows["month"], freq="M")].to_numpy()
    errors = rows[["median", "chain ladder", "so far, scaled"]].sub(final, axis=0).abs().mean()
    held = ((rows["lower_90"] <= final.round()) & (final.round() <= rows["upper_90"])).mean()
    print(f"{len(rows)} dates; the 90% range held {held:.0%}. Mean error, in cases:")
    print(errors.round(1).to_string())


if __name__ == "__main__":
    main()
