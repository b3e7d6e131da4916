"""What the newest weeks are worth, and the weekly forecasts' skill, from the backtest's own rows.

python benchmarks/weekly_skill.py                                Sri Lanka's districts
python benchmarks/weekly_skill.py FILE [--select COLUMN=VALUE]   any weekly table
python benchmarks/weekly_skill.py --doubts                       what doubting a last count is worth
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from public_sites import add_data_option, standing_backtest

from denguecast import SiteSeries, read_sites
from denguecast.data.observations import Observations
from denguecast.data.periods import day_numbers, month_of_day
from denguecast.fit.settings import FitSettings
from denguecast.fit.yearly import YearlyFits
from denguecast.forecast import backtest
from denguecast.forecast.ensemble import Forecaster
from denguecast.forecast.names import ENSEMBLE, ENSEMBLE_ID, MID_MONTH, WEEKLY_CASES
from denguecast.forecast.scores import quantiles, score_columns
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.skill import add_ensemble_score


def origins(data: Observations, years: int) -> list[int]:
    """Every fifth month, or every month of a short record, so that all calendar months are met."""
    months = range(24, len(data) - 2) if len(data) < 120 else range(75, len(data) - 2, 5)
    return [origin for origin in months if data.cases[origin - 1] >= 0]


def replayed(site: SiteSeries) -> pd.DataFrame:
    with patch.object(backtest, "origins", origins):
        return standing_backtest(site)


def after_doubts(site: SiteSeries) -> tuple[int, list[dict[str, object]]]:
    """Forecast from each doubted week both ways, and score against the counts as they stand.

    Every 13th week stands for those that were not doubted, where the two ways are the same.
    Returns the number of weeks judged, and a row for each forecast.
    """
    doubting, keeping = (Observations.of(site, keep) for keep in (False, True))
    assert doubting.days and keeping.days
    forecaster = Forecaster(doubting, YearlyFits(doubting, FitSettings(), 1), ForecastSettings())
    days = doubting.days.last[156:-1]
    doubts = {int(day_numbers(doubt.last)): doubt for doubt in doubting.days.doubts_by(None)}
    rows = []
    for day in sorted({*days[::13].tolist(), *doubts.keys() & set(days.tolist())}):
        origin, doubt = (month_of_day(day + 1) - doubting.first).n, doubts.get(day)
        row: dict[str, object] = {"kind": doubt.kind if doubt else "not doubted"}
        row["confirmed"] = doubt and doubt.is_confirmed
        for name, data in {"with": doubting, "without": keeping}.items():
            if doubt or name == "with":
                known = data.days.as_of(day, 0)
                made = forecaster.forecast(origin, 4, daily=known, show="ensemble")
                observed = data.days.weeks_to(day + 7 * np.arange(1, 9))
                scored = score_columns(quantiles(made.paths[ENSEMBLE].weeks.ahead[:8]), observed)
            row[f"week 1 {name}"] = scored["score"][0]
            row[f"weeks 1 to 8 {name}"] = pd.Series(scored["score"]).mean()
        rows.append(row)
    return len(days), rows


def print_doubts(sites: list[SiteSeries], workers: int) -> None:
    with ProcessPoolExecutor(workers) as pool:
        counts, parts = zip(*pool.map(after_doubts, sites), strict=True)
    rows = pd.DataFrame([row for part in parts for row in part]).astype({"confirmed": float})
    table = rows.groupby("kind").mean().assign(weeks=rows["kind"].value_counts())
    doubted = rows[rows["kind"] != "not doubted"].drop(columns="kind")
    table.loc["not doubted", "weeks"] = sum(counts) - len(doubted)
    overall = table.mul(table["weeks"], axis=0).sum() / sum(counts)
    table.loc["all doubted"] = {**doubted.mean(), "weeks": len(doubted)}
    table.loc["all weeks"] = {**overall, "confirmed": np.nan, "weeks": sum(counts)}
    print(table.round(4).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--select", action="append", default=[])
    parser.add_argument("--doubts", action="store_true")
    parser.add_argument("--workers", type=int, default=2)
    add_data_option(parser)
    args = parser.parse_args()
    file = args.file or args.data / "benchmarks" / "weekly_sri_lanka.csv"
    sites = read_sites(file, select=dict(pair.split("=") for pair in args.select))
    if args.doubts:
        return print_doubts(sites, args.workers)
    with ProcessPoolExecutor(args.workers) as pool:
        rows = add_ensemble_score(pd.concat(pool.map(replayed, sites), ignore_index=True))
    rows["in 90%"] = rows["observed"].between(rows["lower_90"], rows["upper_90"])

    ours = rows[rows["model_id"] == ENSEMBLE_ID]
    both = ours[ours["target"] == MID_MONTH].merge(
        ours[ours["target"] == "cases"],
        on=["location", "horizon", "target_end_date"],
        suffixes=("", " at month end"),
    )
    months = both.groupby("horizon")[["score", "score at month end", "in 90%"]].mean()
    months["ratio"] = months["score"] / months["score at month end"]
    print(f"{len(sites)} places, {len(both) // len(months)} mid-month origins")
    print(months.round(3).to_string())

    weeks = rows[rows["target"] == WEEKLY_CASES]
    for name, part in (
        ("1", weeks.query("horizon == 1")),
        ("2", weeks.query("horizon == 2")),
        ("3 to 4", weeks.query("3 <= horizon <= 4")),
        ("5 to 8", weeks.query("5 <= horizon <= 8")),
        ("1 to 26", weeks),
    ):
        means = part.groupby("model_id")[["score", "ensemble_score", "in 90%"]].mean()
        means["ours over it"] = means.pop("ensemble_score") / means["score"]
        print(f"\nweeks {name}\n{means.round(3).to_string()}")


if __name__ == "__main__":
    main()
