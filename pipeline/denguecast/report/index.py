"""index.html and summary.csv: all sites at a glance."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

import pandas as pd

from denguecast.files import csv_text, write_atomically
from denguecast.report.pages import render


@dataclass(frozen=True)
class IndexEntry:
    """A site of the run. "stale" means that it failed this time, but has earlier results."""

    site: str
    label: str
    folder: str | None
    status: Literal["ok", "stale", "failed", "skipped"]
    reason: str
    simulated: bool


def write_index(entries: Sequence[IndexEntry], results: Path) -> None:
    write_atomically(results / "summary.csv", csv_text(pd.DataFrame(map(asdict, entries))))
    write_atomically(results / "index.html", render("index.html", {"entries": entries}))
