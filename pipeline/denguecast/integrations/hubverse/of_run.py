"""The hub of a results folder, from every forecast that its sites have published."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from denguecast.data.storage import load_series
from denguecast.forecast.archive import DAMAGE, WEEKLY, standing
from denguecast.integrations.hubverse.folder import Submission, write_hub


def write_hub_of_run(hub: Path, folders: Iterable[tuple[str, Path, Path]]) -> None:
    """`folders` has each site, its folder and its archive. Damaged results are passed over."""
    sites, submissions = [], list[Submission]()
    for site, folder, archive in folders:
        with suppress(*DAMAGE):
            sites.append(replace(load_series(folder / "series.csv"), site=site))
            submissions += _submissions(site, archive)
    write_hub(hub, sites, submissions)


def _submissions(site: str, archive: Path) -> Iterator[Submission]:
    """Yield the newest file of each round. Each week of a month remakes that month's round."""
    for files in (standing(archive), standing(archive, WEEKLY)):
        newest = {}
        for path in files:
            with suppress(*DAMAGE):
                day = pd.read_csv(path, nrows=1, dtype=str)["reference_date"][0]
                newest[date.fromisoformat(str(day)).isoformat()] = path
        yield from ((day, partial(_read, path, site)) for day, path in newest.items())


def _read(path: Path, site: str) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"season": str, "output_type_id": str}).assign(location=site)
