"""How long the Check page takes to redraw after a correction, for 77 provinces of 30 years."""

import io
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from denguecast.web.app import create_app
from denguecast.web.folder import Folder
from denguecast.web.runs import Runs


def simulated_table() -> bytes:
    months, rng = pd.period_range("1995-01", periods=360, freq="M"), np.random.default_rng(1)
    places = [f"Province {a}{b}" for a in "BKLMNPSTUY" for b in "aeiouwxy"][:77]
    rows = pd.MultiIndex.from_product([places, months], names=["province", "month"])
    season = np.exp(np.cos(np.tile(months.month, len(places)) * np.pi / 6))
    columns = {
        "cases": rng.poisson(60 * season * rng.lognormal(0, 0.3, len(rows))),
        "rain_mm": (100 * season * rng.lognormal(0, 0.3, len(rows))).round(1),
        "temperature": rng.normal(27, 1, len(rows)).round(1),
        "population": 800_000,
    }
    return pd.DataFrame(columns, rows).to_csv().encode()


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        folder = Folder.at(Path(home))
        client = create_app(folder, Runs(folder)).test_client()
        upload = {"file": (io.BytesIO(simulated_table()), "cases.csv")}
        steps = [("/drop", upload)]
        steps += [
            ("/table?name=cases.csv", {"columns-0-4": r}) for r in ("ignore", "temperature") * 2
        ]
        for address, form in steps:
            began = time.process_time()
            assert client.post(address, data=form, follow_redirects=True).status_code == 200
            print(f"{address}: {time.process_time() - began:.2f} s of processor time")


if __name__ == "__main__":
    main()
