"""Reading every table of a request, so that one bad file costs only its own sites."""

import traceback
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

from denguecast.errors import InputError, InsufficientDataError
from denguecast.fit.observations import Observations
from denguecast.ingest.options import InputOptions
from denguecast.ingest.read import read_sites
from denguecast.series import Note, SiteSeries
from denguecast.workflow.layout import OVERVIEW_FILES, ResultsFolder
from denguecast.workflow.publish import receipt_of
from denguecast.workflow.records import Plan, PlannedSite, Request, Table


@dataclass(frozen=True)
class FoundSite:
    planned: PlannedSite
    table: Table
    series: SiteSeries | None = None
    """None if there is nothing to do for it."""


def find_sites(request: Request, previous: Plan, results: ResultsFolder) -> list[FoundSite]:
    """The sites of all tables, each under a name of its own."""
    tables = {table.name for table in request.tables}
    # A site keeps its name, and with it its past forecasts, when a namesake turns up.
    claims = {site.site: site.table for site in previous.sites if site.table in tables}
    found: dict[str, FoundSite] = {}
    for table in request.tables:
        for site in _sites_of(table, previous, results):
            own = site.planned.site
            name = next(
                name
                for name in _names_for(own, table)
                if name not in found and claims.get(name, table.name) == table.name
            )
            found[name] = site if name == own else _renamed(site, name)
    return _chosen(list(found.values()), request.only)


def _sites_of(table: Table, previous: Plan, results: ResultsFolder) -> list[FoundSite]:
    whole = PlannedSite(site=table.name, label=table.label or table.name, table=table.name)
    if table.not_fetched:
        reason = f"{table.path.name} is not here; `make data` or `denguecast fetch` downloads it"
        return [FoundSite(whole.model_copy(update={"skipped": reason}), table)]
    try:
        return [_found(series, table) for series in _read(table, results)]
    except InputError as error:
        reason = str(error)
    except Exception as error:  # a fault of ours, which must not stop the other tables either
        traceback.print_exc()
        reason = f"{table.path.name}: could not be read ({error!r:.200}); please report this"
    # Its sites of the last run stay listed, since their reports are now out of date.
    known = [site for site in previous.sites if site.table == table.name and site.folder]
    problem = {"error": reason, "skipped": "", "notes": ()}
    return [FoundSite(site.model_copy(update=problem), table) for site in known or [whole]]


def _read(table: Table, results: ResultsFolder) -> list[SiteSeries]:
    if table.error:
        raise InputError(table.error)
    for path in map(Path, table.checksums):
        if not path.exists():
            raise InputError(f"{path.name}: no such file in {path.parent} or the data folders")
        if _is_a_result(path.resolve(), results.root.resolve()):
            raise InputError(f"{path.name}: this run would replace it; copy it elsewhere first")
    sites = read_sites(table.path, InputOptions.model_validate(table.options))
    if table.configured and len(sites) == 1:
        lone = sites[0]
        has_own_label = lone.label != lone.site and not table.options["combine"]
        label = table.label or (lone.label if has_own_label else table.name)
        sites = [replace(lone, site=table.name, label=label)]
    return [
        replace(s, notes=(*table.notes, *s.notes), simulated=s.simulated or table.simulated)
        for s in sites
    ]


def _is_a_result(path: Path, root: Path) -> bool:
    if path.parent == root:
        return path.name in OVERVIEW_FILES
    receipt = receipt_of(path.parent) if path.parent.parent == root else None
    return receipt is not None and path.name in receipt.files


def _found(series: SiteSeries, table: Table) -> FoundSite:
    # What was inferred about a table is worth a look until the user has described it.
    unfamiliar = not (table.configured or table.simulated)
    planned = PlannedSite(
        site=series.site,
        label=series.label,
        table=table.name,
        simulated=series.simulated,
        notes=tuple(note for note in series.notes if unfamiliar or note.level == "warning"),
    )
    try:
        Observations.of(series)
    except InsufficientDataError as reason:
        return FoundSite(planned.model_copy(update={"skipped": str(reason)}), table)
    return FoundSite(planned, table, series)


def _names_for(site: str, table: Table) -> Iterator[str]:
    numbered = (f"{site} ({table.name}, {number})" for number in count(2))
    return chain([site, f"{site} ({table.name})"], numbered)


def _renamed(site: FoundSite, name: str) -> FoundSite:
    label = f"{site.planned.label} ({site.table.name})"
    note = Note("info", f"Another table also has a site {site.planned.site}; this one is {name}.")
    series = site.series and replace(
        site.series, site=name, label=label, notes=(*site.series.notes, note)
    )
    return FoundSite(
        site.planned.model_copy(update={"site": name, "label": label}), site.table, series
    )


def _chosen(found: list[FoundSite], only: tuple[str, ...]) -> list[FoundSite]:
    def goes_by(site: FoundSite, name: str) -> bool:
        return name.casefold() in (site.planned.site.casefold(), site.planned.label.casefold())

    for name in only:
        if not any(goes_by(site, name) for site in found):
            some = ", ".join(site.planned.site for site in found[:10])
            raise InputError(f"--site: there is no site {name!r}; there are {some}")
    return [site for site in found if not only or any(goes_by(site, name) for name in only)]
