"""The hub of a results folder, from every forecast that its sites have published."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from denguecast.data.storage import load_series
from denguecast.forecast.archive import DAMAGED_FILE_ERRORS, WEEKLY, valid_forecasts
from denguecast.integrations.hubverse.folder import LastHub, Submission, write_hub


def write_hub_of_run(
    hub: Path,
    folders: Iterable[tuple[str, Path, Path]],
    last: LastHub | None = None,
) -> None:
    """Write a hub of every standing forecast of a run. Damaged results are skipped.

    Args:
        hub: An empty folder.
        folders: Each site's key, its folder and its archive.
        last: Where to copy unchanged rounds from.
    """
    sites, submissions = [], list[Submission]()
    for site, folder, archive in folders:
        with suppress(*DAMAGED_FILE_ERRORS):
            sites.append(replace(load_series(folder / "series.csv"), site=site))
            submissions += _submissions(site, archive)
    write_hub(hub, sites, submissions, last=last)


def _submissions(site: str, archive: Path) -> Iterator[Submission]:
    """Yield the newest file of each round. Each week of a month remakes that month's round."""
    for files in (valid_forecasts(archive), valid_forecasts(archive, WEEKLY)):
        newest = {}
        for path in files:
            with (
                suppress(*DAMAGED_FILE_ERRORS, csv.Error),
                path.open(encoding="utf-8-sig", newline="") as file,
            ):
                first_row = next(csv.DictReader(file), {})
                newest[date.fromisoformat(first_row["reference_date"]).isoformat()] = path
        for day, path in newest.items():
            version = site, path.name, path.stat().st_size, path.stat().st_mtime_ns
            yield Submission(day, partial(_read, path, site), version)


def _read(path: Path, site: str) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"season": str, "output_type_id": str}).assign(location=site)
