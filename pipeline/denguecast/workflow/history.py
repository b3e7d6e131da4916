"""What a results folder remembers of earlier runs: when each file came, and who each site is."""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath
from typing import Literal

from denguecast.core.errors import InputError
from denguecast.core.validation import Record, SiteKey
from denguecast.data.series import SiteSeries
from denguecast.data.storage import load_series
from denguecast.ingest.merge.changes import series_counts
from denguecast.ingest.merge.places import Place, bare_name, without_dates
from denguecast.ingest.read.duplicates import Periods
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.plan import Plan
from denguecast.workflow.publish import folder_owners


class PastSite(Record):
    """A site as its table last had it."""

    name: str
    """Its code or name there; "" if the table named no place."""
    label: str = ""
    within: str = ""


class PastTable(Record):
    files: tuple[str, ...]
    places: tuple[str, ...]
    """The bare names of all its places, even those that were not run."""
    sites: dict[SiteKey, PastSite]


class History(Record):
    format: Literal[1] = 1
    arrivals: dict[str, int] = {}  # noqa: RUF012 pydantic copies it
    """By checksum, the number of the run that first saw each file of the drop folder."""
    tables: tuple[PastTable, ...] = ()

    @classmethod
    def of(cls, results: ResultsFolder) -> "History":
        return cls.read(results.history) or cls()

    def with_arrivals(self, checksums: Iterable[str]) -> "History":
        """Return a copy that records the arrival of those files which are new."""
        run = max(self.arrivals.values(), default=0) + 1
        return self.model_copy(update={"arrivals": dict.fromkeys(checksums, run) | self.arrivals})

    def with_sites(self, places: Mapping[str, Place]) -> "History":
        """Return a copy that records these sites, by key, as their tables now have them."""
        now: dict[tuple[frozenset[str], tuple[str, ...]], dict[str, PastSite]] = {}
        for key, place in places.items():
            site = PastSite(name=place.name, label=place.label, within=place.within)
            now.setdefault((place.neighbours, place.files), {})[key] = site
        tables = [
            PastTable(files=files, places=tuple(sorted(names)), sites=sites)
            for (names, files), sites in now.items()
        ]
        for table in self.tables:
            if sites := {key: site for key, site in table.sites.items() if key not in places}:
                tables.append(table.model_copy(update={"sites": sites}))
        return self.model_copy(update={"tables": tuple(tables)})

    def without_file(self, file: str, sites: Collection[str]) -> "History":
        """Return a copy without a file's name, and without the sites that only it had."""
        tables = [
            PastTable(
                files=tuple(f for f in table.files if f != file), places=table.places, sites=kept
            )
            for table in self.tables
            if (kept := {key: site for key, site in table.sites.items() if key not in sites})
        ]
        return self.model_copy(update={"tables": tuple(tables)})


def past_places(history: History, previous: Plan, results: ResultsFolder) -> dict[str, Place]:
    """Return, by key, every site that the folder has held."""
    folders = {site.site: results.inputs / site.folder for site in previous.sites if site.folder}
    folders |= {
        key: results.root / name
        for name, key in folder_owners(results.root).items()
        if (results.root / name / "series.csv").exists() or key not in folders
    }
    places = {}
    for table in history.tables:
        neighbours = frozenset(table.places)
        for key, site in table.sites.items():
            counts = partial(_counts, folders.get(key))
            places[key] = Place(site.name, table.files, site.label, site.within, neighbours, counts)
    sums = {site.site for site in previous.sites if site.level != "site"}
    older = {key: folders[key] for key in sorted(folders.keys() - places.keys() - sums)}
    return places | _from_an_earlier_release(older, previous)


def _from_an_earlier_release(folders: Mapping[str, Path], previous: Plan) -> dict[str, Place]:
    """Work out from each site's key and files what its table called it."""
    planned, names, files = {site.site: site.tables for site in previous.sites}, {}, {}
    for key, folder in folders.items():
        series = _series(folder)
        sources = [s.file for s in series.sources if s.quantity == "cases"] if series else []
        files[key] = tuple(dict.fromkeys([*planned.get(key, ()), *sources]))
        name = re.sub(r" \([^()]*\.\w+(, \d+)?\)$", "", key)
        stems = (PurePath(file).stem for file in files[key] if PurePath(file).suffix)
        names[key] = "" if without_dates(name) in map(without_dates, stems) else name
    names_by_files: dict[tuple[str, ...], set[str]] = {}
    for key, name in names.items():
        names_by_files.setdefault(files[key], set()).add(bare_name(name))
    return {
        key: Place(
            name,
            files[key],
            name,
            "",
            frozenset(names_by_files[files[key]]),
            partial(_counts, folders[key]),
        )
        for key, name in names.items()
    }


def _series(folder: Path | None) -> SiteSeries | None:
    with suppress(InputError, OSError, ValueError, LookupError):
        return load_series(folder / "series.csv") if folder else None
    return None


def _counts(folder: Path | None) -> Periods | None:
    series = _series(folder)
    return series_counts(series) if series else None
