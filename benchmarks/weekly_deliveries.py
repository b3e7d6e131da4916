"""Deliver the last weeks of three Sri Lankan districts one file at a time, with a `snakemake` each.

It fails unless that ends with the series and forecasts of one run on the whole table, and with a
round on record for each week.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from public_sites import add_data_option

from denguecast.core import shipped

DISTRICTS = ("Colombo", "Gampaha", "Jaffna")
COMPARED = ("series.csv", "forecast.csv", "forecast-weekly.csv")


def deliver(rows: pd.DataFrame, home: Path, name: str, run: bool = True) -> None:
    (drop := home / "data" / "surveillance").mkdir(parents=True, exist_ok=True)
    (home / "config.yaml").write_text("sites: {}\n")
    rows.to_csv(drop / name, index=False)
    if run:
        command = [sys.executable, "-m", "snakemake", "--snakefile", str(shipped.SNAKEFILE)]
        subprocess.run(command, cwd=home, check=True, capture_output=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=26)
    parser.add_argument("--from-year", type=int, default=2016)
    add_data_option(parser)
    args = parser.parse_args()
    table = pd.read_csv(args.data / "benchmarks" / "weekly_sri_lanka.csv")
    table = table[table["District"].isin(DISTRICTS) & (table["Year"] >= args.from_year)]
    ends = sorted(set(table["Week_End_Date"]))[-args.weeks :]
    with tempfile.TemporaryDirectory() as folder:
        weekly, whole = Path(folder, "weekly"), Path(folder, "whole")
        deliver(table[table["Week_End_Date"] < ends[0]], weekly, "history.csv", run=False)
        for end in ends:
            began = time.perf_counter()
            deliver(table[table["Week_End_Date"] == end], weekly, f"week_{end}.csv")
            print(f"{end}: {time.perf_counter() - began:.0f} s", flush=True)
        deliver(table, whole, "whole.csv")
        passed = []
        for district in DISTRICTS:
            ours, theirs = (home / "results" / district for home in (weekly, whole))
            same = [n for n in COMPARED if (ours / n).read_bytes() == (theirs / n).read_bytes()]
            rounds = sorted(path.stem for path in ours.glob("forecasts/*.csv"))
            withdrawn = list(ours.glob("forecasts/withdrawn/*"))
            print(f"{district}: {len(rounds)} rounds, {len(withdrawn)} withdrawn; the same {same}")
            passed.append(len(same) == len(COMPARED) and rounds == ends and not withdrawn)
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
