"""Reading every table of a run, so that one bad file costs only its own sites."""

import traceback
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from denguecast.api.reading import apply_site_options, downloaded_weather
from denguecast.api.settings import Settings
from denguecast.core.errors import InputError, InsufficientDataError
from denguecast.core.files import without_formulas
from denguecast.core.names import sites_named
from denguecast.core.notes import Note, phrase, text_of
from denguecast.data import public_tables
from denguecast.data.series import SiteSeries
from denguecast.fit.fits import check_fittable
from denguecast.ingest.dropped import sorted_into_tables
from denguecast.ingest.merge.changes import series_counts
from denguecast.ingest.merge.places import Meeting, Place
from denguecast.ingest.options import FileOptions
from denguecast.ingest.sites import Joining, ReadResult, check_site, parts_in, unchecked_sites
from denguecast.ingest.source import name_of
from denguecast.workflow.history import History
from denguecast.workflow.inputs import InputTable, as_utf8
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.plan import Plan, PlannedSite
from denguecast.workflow.publish import is_published


@dataclass(frozen=True)
class FoundSite:
    planned: PlannedSite
    table: InputTable
    series: SiteSeries | None = None
    """None if there is nothing to do for it."""
    unfitted: SiteSeries | None = None
    """The series of a site that was skipped, which still counts towards its groups."""
    place: Place | None = None
    """What its table calls it, if that could be read."""
    is_declared: bool = False
    """Whether its name is that of an entry in the settings."""

    @property
    def counts(self) -> SiteSeries | None:
        return self.series or self.unfitted


def find_sites(
    tables: list[InputTable], settings: Settings, previous: Plan, results: ResultsFolder
) -> list[FoundSite]:
    """Return the sites of all tables, under the names that their tables give them."""
    previous = Plan(sites=tuple(site for site in previous.sites if site.level == "site"))
    return [site for table in tables for site in _sites_of(table, settings, previous, results)]


def joined_tables(
    tables: list[InputTable], settings: Settings, history: History
) -> list[InputTable]:
    """Make one table of those files of the drop folder that continue one another."""
    dropped = {table.files[0]: table for table in tables if table.is_dropped}
    if len(dropped) < 2:
        return tables
    arrivals = {
        path: history.arrivals.get(table.checksums[str(path)] or "", 0)
        for path, table in dropped.items()
    }
    options, result = next(iter(dropped.values())).site, [t for t in tables if not t.is_dropped]
    for paths in sorted_into_tables(arrivals, options, settings.rename_sites):
        oldest = dropped[paths[-1]]
        site = oldest.site.model_copy(update={"file": tuple(FileOptions(file=p) for p in paths)})
        checksums = {name: sha for path in paths for name, sha in dropped[path].checksums.items()}
        result.append(replace(oldest, site=site, checksums=checksums) if paths[1:] else oldest)
    return result


def select_sites(sites: list[FoundSite], names: list[str]) -> list[FoundSite]:
    """Return the sites with one of these keys or labels; all of them if none is given."""
    labels = {site.planned.site: site.planned.label for site in sites}
    keys: set[str] = set()
    for name in names:
        keys.update(matches := sites_named(name, labels))
        if not matches:
            examples = ", ".join(site.planned.site for site in sites[:10])
            raise InputError(f"--site: there is no site {name!r}; there are {examples}")
    return [site for site in sites if not names or site.planned.site in keys]


def _sites_of(
    table: InputTable, settings: Settings, previous: Plan, results: ResultsFolder
) -> list[FoundSite]:
    whole_table = PlannedSite(
        site=table.name, label=table.site.label or table.name, table=table.name
    )
    if table.not_fetched == table.files:
        skipped = _how_to_fetch(_files_to_fetch(table))
        return [FoundSite(whole_table.model_copy(update={"skipped": skipped}), table)]
    names = {table.name, *(as_utf8(file.name) for file in table.files if table.is_dropped)}
    previous_sites = {
        s.site: s for s in previous.sites if s.folder and names.intersection(s.tables)
    }
    try:
        sites, left_out, recipes, places = _read(table, results, settings)
        texts = {name_of(source): recipe.to_yaml() for source, recipe in recipes}
        table, result = replace(table, recipes=texts), []
        for series, place in zip(sites, places, strict=True):
            first, *others = place.files[::-1] if table.is_dropped else [table.name]
            fields = {"site": series.site, "label": series.label, "table": first}
            planned = whole_table.model_copy(update=fields | {"continued_by": tuple(others)})
            place = replace(place, read_counts=partial(series_counts, series))
            is_declared = table.configured and series.site == without_formulas(table.name)
            result.append(FoundSite(planned, table, series, place=place, is_declared=is_declared))
        # Another of the table's files may hold what one had to leave out.
        read = {site.site for site in sites}
        for site in (item for item in left_out if without_formulas(item.site) not in read):
            fault = {"site": site.site, "label": site.label, "error": as_utf8(text_of(site.error))}
            planned = previous_sites.get(site.site, whole_table).model_copy(
                update=fault | {"notes": ()}
            )
            result.append(FoundSite(planned, table))
        return result
    except InputError as error:
        reason = as_utf8(text_of(error))
    except Exception as error:  # a fault of ours, which must not stop the other tables either
        traceback.print_exc()
        file = as_utf8(table.files[0].name)
        reason = phrase(
            "{file}: could not be read ({error}); please report this",
            file=file,
            error=repr(error)[:200],
        )
    # Its sites of the last run stay listed, since their reports are now out of date.
    problem = {"error": reason, "skipped": "", "notes": ()}
    return [
        FoundSite(site.model_copy(update=problem), table)
        for site in previous_sites.values() or [whole_table]
    ]


def _files_to_fetch(table: InputTable) -> list[Path]:
    """Return the public tables that the entry or its fallback lacks."""
    lacking = filter(None, [table.instead_of, *table.not_fetched])
    return [file for file in lacking if file.name in public_tables.FILE_NAMES]


def _how_to_fetch(files: list[Path]) -> str:
    return phrase(
        "{files}: not here; `make data` or `denguecast fetch` downloads what is missing",
        files=" and ".join(file.name for file in files),
    )


def _no_such_file(path: Path) -> str:
    return phrase(
        "{file}: no such file in {folder} or the data folders", file=path.name, folder=path.parent
    )


def _absent_file_warnings(table: InputTable) -> list[Note]:
    """Return warnings about the files that the site is read without."""
    to_fetch = _files_to_fetch(table)
    texts = [_how_to_fetch(to_fetch)] if to_fetch else []
    if table.instead_of and table.instead_of not in to_fetch:
        texts.append(_no_such_file(table.instead_of))
    return [Note("warning", phrase("{text}.", text=text)) for text in texts]


def _read(table: InputTable, results: ResultsFolder, settings: Settings) -> ReadResult:
    site, absent = table.site, table.not_fetched
    for path in set(map(Path, table.checksums)).difference(absent):
        if as_utf8(str(path)) != str(path):
            raise InputError(f"{path.name}: its name is not in UTF-8; rename it")
        if not path.exists():
            raise InputError(_no_such_file(path))
        if is_published(path, results.root):
            raise InputError(f"{path.name}: this run would replace it; copy it elsewhere first")
    cases, weather = (
        [p for p in parts_in(site.file) if not any(p.source is file for file in absent)],
        parts_in(site.rainfall),
    )
    notes = _absent_file_warnings(table)
    if site.weather:
        weather_part, weather_notes = downloaded_weather(site.weather, results.weather)
        weather, notes = [*weather, weather_part], [*notes, *weather_notes]
    meeting: Meeting = "dropped" if table.is_dropped else "named together"
    joining = Joining(meeting, table.configured, settings.rename_sites)
    sites, left_out, recipes, places = unchecked_sites(
        cases, site, weather, group_by=settings.groups.by, joining=joining
    )
    if table.configured and len(sites) == 1 and not left_out:
        lone = sites[0]
        has_own_label = lone.label != lone.site and not site.combine
        sites = [replace(lone, site=table.name, label=lone.label if has_own_label else table.name)]
    # The other forecast settings have a file of their own, but this one bears on the fits too.
    simulated, forecast = (
        table.simulated,
        {"keep_doubtful": True} if site.forecast.keep_doubtful else {},
    )
    sites = [
        replace(s, notes=(*notes, *s.notes), simulated=simulated, forecast=forecast)
        for s in apply_site_options(sites, site)
    ]
    return ReadResult(sites, left_out, recipes, places)


def checked_site(site: FoundSite, settings: Settings) -> FoundSite:
    """Add the warnings about a site's series, or mark it skipped if it is too short to fit."""
    assert site.series
    table = site.table
    planned = site.planned.model_copy(update={"simulated": site.series.simulated})
    series = check_site(site.series).drop_resolved_warnings(dict(table.site.forecast))
    try:
        check_fittable(series, settings.fit, table.site.forecast.incomplete_months)
    except InsufficientDataError as reason:
        planned = planned.model_copy(update={"skipped": text_of(reason)})
        return FoundSite(planned, table, unfitted=series)
    # What was inferred about a table is worth a look until the user has described it.
    unfamiliar = not (table.configured or series.simulated)
    notes = tuple(note for note in series.notes if unfamiliar or note.level == "warning")
    return replace(site, planned=planned.model_copy(update={"notes": notes}), series=series)
