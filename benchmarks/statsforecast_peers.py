"""AutoARIMA or AutoETS from each origin, for the other benchmarks: JSON in, JSON out.

It runs in the environment of benchmarks/requirements.txt, and imports nothing of denguecast.
"""

import json
import sys
import time
import warnings
from functools import partial

import numpy as np
from statsforecast.models import AutoARIMA, AutoETS

# With the approximation, AutoARIMA is as someone in a hurry would run it.
PEERS = {"auto_arima": partial(AutoARIMA, approximation=True), "auto_ets": AutoETS}


def quantiles(peer: str, history: np.ndarray, leads: int, levels: list[float]) -> np.ndarray:
    """(leads, levels) on the scale of `history`, whose gaps these models need bridged."""
    known = np.flatnonzero(np.isfinite(history))
    bridged = np.interp(np.arange(len(history)), known, history[known])
    widths = sorted({round(200 * abs(level - 0.5)) for level in levels} - {0})
    result = PEERS[peer](season_length=12).forecast(bridged, leads, level=widths)
    names = [
        "mean" if q == 0.5 else f"{'lo' if q < 0.5 else 'hi'}-{round(200 * abs(q - 0.5))}"
        for q in levels
    ]
    return np.column_stack([result[name] for name in names])


def main() -> None:
    warnings.simplefilter("ignore")
    task = json.load(sys.stdin)
    series, began = np.array(task["log_cases"], float), time.process_time()
    found = [
        quantiles(task["peer"], series[:origin], task["leads"], task["levels"]).tolist()
        for origin in task["origins"]
    ]
    json.dump({"quantiles": found, "seconds": time.process_time() - began}, sys.stdout)


if __name__ == "__main__":
    main()
