"""What the benchmarks share: the public tables as sites, and the call to statsforecast."""

import argparse
import json
import os
import subprocess
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from denguecast import SiteSeries, backtest_site, read_sites
from denguecast.api.config_file import read_yaml
from denguecast.core import shipped
from denguecast.data.observations import Observations
from denguecast.forecast import backtest
from denguecast.forecast.scores import LEVELS

THAI_TABLE, LAO_TABLE = "chap_THA_admin1_monthly.csv", "chap_LAO_admin1_monthly.csv"
THAI_DHF_TABLE = "thailand_dhf_1993_2014.csv"
PEER_LEADS = 6
COUNTRIES = ("thailand", "laos", "brazil", "colombia", "malaysia", "peru")


def add_data_option(parser: argparse.ArgumentParser) -> None:
    default = os.environ.get("DENGUECAST_DATA", "data/raw")
    parser.add_argument("--data", type=Path, default=default, help="folder of the public tables")


def shipped_sites(folder: Path) -> list[SiteSeries]:
    """Thailand, Bangkok and Vientiane, as config.yaml has them. It never takes a fallback."""
    return [shipped_site(name, folder) for name in read_yaml(shipped.CONFIG)["sites"]]


def shipped_site(name: str, folder: Path, fallback: bool = False) -> SiteSeries:
    """The site `name` of config.yaml, or its `fallback`, from the tables in `folder`."""
    entry = read_yaml(shipped.CONFIG)["sites"][name]
    changes = entry.pop("fallback", {})
    entry |= changes if fallback else {}
    files = entry.pop("file")
    files = [{"file": files}] if isinstance(files, str) else files
    (site,) = read_sites([own | {"file": folder / own["file"]} for own in files], **entry)
    return replace(site, site=name)


def country_sites(country: str, folder: Path) -> list[SiteSeries]:
    """The provinces with two years of counts. Other countries' files are in `folder`/benchmarks."""
    if country == "thailand":
        # Chap's table changes what it counts in 2003, which gives every province a false trend.
        sites = read_sites(folder / "benchmarks" / THAI_DHF_TABLE, rainfall_unit="mm/day")
    elif country == "laos":
        sites = read_sites(folder / LAO_TABLE, rainfall_unit="mm/day")
    else:
        sites = read_sites(folder / "benchmarks" / f"monthly_{country}.csv", rainfall_unit="mm")
    return [site for site in sites if site.table["cases"].count() >= 36]


def spread_of(sites: list[SiteSeries], most: int) -> list[SiteSeries]:
    """Evenly from the busiest to the quietest that averages three cases a month."""
    busy = [site for site in sites if site.table["cases"].mean() >= 3]
    busy.sort(key=lambda site: -site.table["cases"].mean())
    return [busy[n] for n in np.unique(np.linspace(0, len(busy) - 1, most).round().astype(int))]


def standing_backtest(
    site: SiteSeries, every_origin: bool = False, **settings: object
) -> pd.DataFrame:
    """backtest.csv; `every_origin` starts it after two years of counts."""
    with patch.object(backtest, "_USUAL_HISTORY", 0) if every_origin else nullcontext():
        return backtest_site(site, **settings).table()


def peer_backtest(
    python: str, peer: str, data: Observations, origins: list[int]
) -> tuple[np.ndarray, float]:
    """Quantiles in cases (origins, leads, levels), and the processor seconds, imports left out."""
    task = {"peer": peer, "log_cases": data.log_cases.tolist(), "origins": origins}
    done = subprocess.run(
        [python, str(Path(__file__).with_name("statsforecast_peers.py"))],
        input=json.dumps(task | {"leads": PEER_LEADS, "levels": LEVELS.tolist()}),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
        # As our jobs have. With more, peers that run side by side slow each other down.
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
    )
    answer = json.loads(done.stdout)
    return np.expm1(np.clip(answer["quantiles"], 0, 30)), answer["seconds"]
