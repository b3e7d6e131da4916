"""The backtest in each country, against the better of the simple rules.

python benchmarks/forecast_skill.py                 every country, a spread of 16 places in each
python benchmarks/forecast_skill.py sites           the three sites of config.yaml
python benchmarks/forecast_skill.py thailand --places 77
python benchmarks/forecast_skill.py --members sirvg/two-harmonics sirvg/first-rains
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pandas as pd
from public_sites import (
    COUNTRIES,
    add_data_option,
    country_sites,
    shipped_sites,
    spread_of,
    standing_backtest,
)

from denguecast import forecast_site
from denguecast.forecast.names import ENSEMBLE_ID, MECHANISTIC, model_id
from denguecast.forecast.skill import SEASON_WINDOW, reliability, season_skills

TASK = ["location", "reference_date", "season", "horizon"]


def skill(rows: pd.DataFrame, score: str = "score") -> dict[str, float]:
    """Scores are over the better baseline's, on the forecasts that all made."""
    baselines = [name for name in rows["model_id"].unique() if name.startswith("baseline-")]
    scores = rows.pivot(index=TASK, columns="model_id", values=score)
    means = scores[[ENSEMBLE_ID, model_id(MECHANISTIC), *baselines]].dropna().mean()
    best, ours = means[baselines].min(), rows[rows["model_id"] == ENSEMBLE_ID]
    held = ours["observed"].between(ours["lower_90"], ours["upper_90"])
    return {
        "forecasts": len(ours),
        "score": means[ENSEMBLE_ID],
        "ratio": means[ENSEMBLE_ID] / best,
        "mechanistic ratio": means[model_id(MECHANISTIC)] / best,
        "in 90%": held[ours["lower_90"].notna()].mean(),
    }


def show(name: str, rows: pd.DataFrame) -> None:
    into = rows["months_into_season"]
    rows = rows[into.isna() | into.between(*SEASON_WINDOW)]
    every = rows[rows["target"] == "cases"]
    cases = every[every["horizon"] <= 12]
    parts = {
        "cases": cases,
        "cases, 1 to 6 months": cases[cases["horizon"] <= 6],
        "cases, 7 to 12 months": cases[cases["horizon"] > 6],
        "cases, 13 to 18 months": every[every["horizon"] > 12],
    } | dict(tuple(rows[rows["season"].notna()].groupby("target")))
    print(f"\n{name}: {rows['location'].nunique()} places")
    skills = {target: skill(part) for target, part in parts.items()}
    skills["4 to 18 months, in cases"] = skill(every[every["horizon"] >= 4], "count_score")
    print(pd.DataFrame(skills).T.round(3).to_string())
    for each in season_skills(parts["peak month"]):
        if each.model_id == ENSEMBLE_ID or each.model_id.startswith("baseline-"):
            print(f"peak month to within one, {each.model_id}: {each.hits / each.forecasts:.0%}")
    for band in reliability(parts["outbreak"]):
        print(
            f"outbreak chances of {band.lower:.0%} to {band.upper:.0%}: {band.forecasts}, mean "
            f"{band.mean_chance:.0%}, came true {band.came_true / band.forecasts:.0%}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("groups", nargs="*", default=COUNTRIES, help="countries, or `sites`")
    parser.add_argument("--places", type=int, default=16, help="at most so many in a country")
    parser.add_argument("--members", nargs="+", help="in place of the default `forecast.members`")
    add_data_option(parser)
    args, tables = parser.parse_args(), []
    replay = partial(standing_backtest, **({"members": args.members} if args.members else {}))
    with ProcessPoolExecutor(2) as pool:
        for group in args.groups:
            if group == "sites":
                for site in shipped_sites(args.data):
                    show(site.site, replay(site))
                    print("weights:", forecast_site(site).summary.weights)
                continue
            sites = spread_of(country_sites(group, args.data), args.places)
            tables.append(pd.concat(pool.map(replay, sites), ignore_index=True))
            show(group, tables[-1])
    if len(tables) > 1:
        show("all", pd.concat(tables, ignore_index=True))


if __name__ == "__main__":
    main()
