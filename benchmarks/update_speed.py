"""Processor time of a weekly update, of an outlook and of a full run, on Linux.

python benchmarks/update_speed.py week
python benchmarks/update_speed.py country --peers-python PYTHON

`week` runs 8 Sri Lankan districts from 2016, and again with a week that completes no month.
`country` runs 20 Thai provinces from 2002, beside AutoARIMA's backtest of every one of them.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from public_sites import add_data_option, peer_backtest

from denguecast import read_sites
from denguecast.data.observations import Observations
from denguecast.forecast.backtest import origins

PROVINCES = [f"TH-{code}" for code in (*range(10, 20), *range(40, 50))]


def processor_seconds(what: str, folder: Path, *arguments: str) -> float:
    """Run the workflow on `folder`/cases.csv, and count the time of all its processes."""
    command = [sys.executable, "-m", "denguecast", "run", "cases.csv", *arguments]
    with (folder / "log").open("w") as log:
        job = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(job.pid, 0)
    if status:
        sys.exit((folder / "log").read_text())
    seconds = usage.ru_utime + usage.ru_stime
    print(f"{what}: {seconds:.1f} s", flush=True)
    return seconds


def week(data: Path, folder: Path) -> None:
    rows = pd.read_csv(data / "benchmarks/weekly_sri_lanka.csv")
    rows = rows[rows["District"].isin(sorted(set(rows["District"]))[:8]) & (rows["Year"] >= 2016)]
    rows[rows["Week_End_Date"] <= "2026-06-14"].to_csv(folder / "cases.csv", index=False)
    first = processor_seconds("first run", folder)
    rows.to_csv(folder / "cases.csv", index=False)
    print(f"ratio {processor_seconds('one more week', folder) / first:.2f}")


def country(data: Path, folder: Path, python: str) -> None:
    rows = pd.read_csv(data / "benchmarks/thailand_dhf_1993_2014.csv")
    rows = rows[rows["location"].isin(PROVINCES) & (rows["time_period"] >= "2002")]
    rows.to_csv(folder / "cases.csv", index=False)
    outlook = processor_seconds("outlook", folder, "--detail", "outlook", "--out", "outlook")
    full = processor_seconds("full", folder)
    records = map(Observations.of, read_sites(folder / "cases.csv"))
    peer = sum(peer_backtest(python, "auto_arima", each, origins(each, 14))[1] for each in records)
    print(f"AutoARIMA: {peer:.1f} s; ratios {outlook / peer:.2f} and {full / peer:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["week", "country"])
    parser.add_argument("--peers-python", help="a Python that has statsforecast")
    add_data_option(parser)
    asked = parser.parse_args()
    if asked.what == "country" and not asked.peers_python:
        parser.error("country needs --peers-python")
    with TemporaryDirectory() as folder:
        if asked.what == "week":
            week(asked.data.resolve(), Path(folder))
        else:
            country(asked.data.resolve(), Path(folder), asked.peers_python)


if __name__ == "__main__":
    main()
