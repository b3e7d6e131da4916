"""Time and memory of whole commands, on Linux, once the integrator has been compiled.

python benchmarks/run_speed.py vientiane | country --peers-python PYTHON
python benchmarks/run_speed.py forecast
python benchmarks/run_speed.py districts [--sites 900] [--detail outlook] [--keep FOLDER]
"""

import argparse
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from public_sites import LAO_TABLE, THAI_TABLE, add_data_option, peer_backtest

from denguecast import SiteSeries, read_sites
from denguecast.data.observations import Observations
from denguecast.forecast.backtest import origins

ALL_CORES = sorted(os.sched_getaffinity(0))


def measure(what: str, *arguments: object, cores: int = 1, folder: Path | None = None) -> float:
    """Run denguecast in `folder`, or an empty one. The memory is that of its largest process."""
    os.sched_setaffinity(0, ALL_CORES[:cores])
    command = [sys.executable, "-m", "denguecast", *map(str, arguments), "--out", "out"]
    if arguments[0] == "run":
        command += ["--", "--cores", str(cores)]
    with TemporaryDirectory() as empty, (Path(empty) / "log").open("w+") as log:
        folder, began = folder or Path(empty), time.perf_counter()
        job = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(job.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            sys.exit(Path(log.name).read_text())
        reports = len(list(folder.glob("out/*/report.html")))
    megabytes, processor = usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime
    times = f"{seconds:.1f} s ({processor:.1f} s of processor time)"
    print(f"{what}: {times}, {megabytes:.0f} MB, {reports} reports", flush=True)
    return seconds


def beside_auto_arima(ours: float, sites: list[SiteSeries], python: str, cores: int) -> None:
    """The peer has the same cores and runs every fourth site. Its imports are not counted."""

    def backtest(site: SiteSeries) -> float:
        data = Observations.of(site)
        return peer_backtest(python, "auto_arima", data, origins(data, 14))[1]

    with ThreadPoolExecutor(cores) as pool:
        theirs = np.mean(list(pool.map(backtest, sites[::4]))) * len(sites) / cores
    print(f"AutoARIMA's backtest: {theirs:.1f} s, so a ratio of {ours / theirs:.2f}", flush=True)


def write_districts(folder: Path, count: int, months: int = 120) -> None:
    """Simulated districts on a grid, twelve to a province. The middle one has 4 cases a month."""
    rng, names = np.random.default_rng(1), [f"simulated-{n}" for n in range(count)]
    angle = 2 * np.pi * (np.arange(months) - 6 + rng.normal(0, 0.7, (count, 1))) / 12
    years = pd.DataFrame(rng.normal(0, 2, (months, count))).ewm(alpha=0.1).mean().to_numpy().T
    level = rng.normal(np.log(3), 1.4, (count, 1))
    columns = {
        "site": np.repeat(names, months),
        "province": np.repeat([f"simulated-province-{n // 12}" for n in range(count)], months),
        "month": np.tile(pd.period_range("2010-01", periods=months, freq="M").astype(str), count),
        "cases": rng.poisson(np.exp(level + np.cos(angle) + years.clip(-2, 2))).ravel(),
        "rainfall_mm": rng.gamma(8, (150 + 120 * np.cos(angle)) / 8).round(1).ravel(),
        "population": np.repeat((20_000 + 8_000 * np.exp(level)).round(), months),
    }
    pd.DataFrame(columns).to_csv(folder / "districts.csv", index=False)
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    rings = (0.2 * (square + divmod(n, 36)) + [99, 10] for n in range(count))
    features = [
        {"type": "Feature", "id": name, "geometry": {"type": "Polygon", "coordinates": [ring]}}
        for name, ring in zip(names, map(np.ndarray.tolist, rings), strict=True)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    (folder / "districts.geojson").write_text(json.dumps(collection))


def districts(folder: Path, count: int, detail: str) -> None:
    write_districts(folder, count)
    run = "run", "districts.csv", "--boundaries", "districts.geojson", "--group-by", "province"
    run += "--detail", detail
    measure(f"{count} districts and their provinces", *run, cores=2, folder=folder)
    on_disk = sum(path.stat().st_size for path in (folder / "out").rglob("*") if path.is_file())
    index = (folder / "out/index.html").stat().st_size
    print(f"{on_disk / 1e6:.0f} MB on disk; the index has {index / 1e6:.2f} MB")
    measure("with nothing to do", *run, cores=2, folder=folder)
    with (folder / "districts.csv").open("a") as table:
        table.write("simulated-0,simulated-province-0,2020-01,3,40,\n")
    measure("with a new month for one district", *run, cores=2, folder=folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["vientiane", "country", "forecast", "districts"])
    parser.add_argument("--peers-python", help="a Python that has statsforecast")
    parser.add_argument("--sites", type=int, default=900, help="how many districts")
    parser.add_argument("--detail", choices=["outlook", "full"], default="full")
    parser.add_argument("--keep", type=Path, help="an empty folder for the districts' results")
    add_data_option(parser)
    asked = parser.parse_args()
    thai, lao = asked.data.resolve() / THAI_TABLE, asked.data.resolve() / LAO_TABLE
    if asked.what in ("vientiane", "country") and not asked.peers_python:
        parser.error(f"{asked.what} needs --peers-python")

    if asked.what == "vientiane":
        for _ in range(3):
            ours = measure("whole workflow", "run", lao, "--site", "LA-VT")
            beside_auto_arima(ours, read_sites(lao, site="LA-VT"), asked.peers_python, 1)
    elif asked.what == "country":
        for what, table in (("Laos, 156 months", lao), ("Thailand, 360 months", thai)):
            ours = measure(what, "run", table, cores=2)
            sites = [site for site in read_sites(table) if site.table["cases"].count()]
            beside_auto_arima(ours, sites, asked.peers_python, 2)
    elif asked.what == "forecast":
        for _ in range(3):
            measure("Vientiane, 156 months", "forecast", lao, "--site", "LA-VT")
            measure("Bangkok, 360 months", "forecast", thai, "--site", "TH-10")
    else:
        with TemporaryDirectory() as folder:
            districts(asked.keep or Path(folder), asked.sites, asked.detail)


if __name__ == "__main__":
    main()
