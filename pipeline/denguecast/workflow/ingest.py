"""The ingest rule: each site's series and settings, rewritten only when they change."""

import shutil
from calendar import monthrange
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml

from denguecast.analysis.scenario_results import SCENARIOS_FILE
from denguecast.api.settings import Settings
from denguecast.core.cache import digest
from denguecast.core.code_version import code_digest, versions
from denguecast.core.files import write_atomically
from denguecast.core.names import sites_named
from denguecast.core.notes import message_of
from denguecast.data.observations import Observations
from denguecast.data.series import SiteSeries
from denguecast.data.storage import series_files
from denguecast.forecast.summary import is_a_year_old
from denguecast.ingest.ledger import Fate
from denguecast.ingest.options import InputOptions
from denguecast.ingest.recipe import SUFFIX
from denguecast.workflow.boundaries import write_outlines
from denguecast.workflow.dates import undo_future_dates
from denguecast.workflow.folders import assign_folders
from denguecast.workflow.groups import with_groups
from denguecast.workflow.history import History, past_places
from denguecast.workflow.inputs import (
    InputTable,
    Request,
    as_utf8,
    find_boundaries,
    find_input_tables,
)
from denguecast.workflow.layout import RECIPES, ResultsFolder
from denguecast.workflow.naming import assign_site_keys, notes_on_lost_sites
from denguecast.workflow.plan import Plan
from denguecast.workflow.publish import MANIFEST, Manifest, folder_owners
from denguecast.workflow.sites import (
    FoundSite,
    checked_site,
    find_sites,
    joined_tables,
    select_sites,
)
from denguecast.workflow.status import write_index_page


def ingest_tables(request: Request, results: ResultsFolder) -> Plan:
    """Read the tables that `request` asks for into `results`, and return the sites found."""
    for stamp in results.stamps():
        stamp.unlink()
    settings, previous = request.settings(), Plan.at(results.plan)
    undo_future_dates(results)
    tables = find_input_tables(request, settings)
    dropped = (table.checksums[str(table.files[0])] for table in tables if table.is_dropped)
    history = History.of(results).with_arrivals(filter(None, dropped))
    past = past_places(history, previous, results)
    read = find_sites(joined_tables(tables, settings, history), settings, previous, results)
    found_sites = [
        checked_site(site, settings) if site.series else site
        for site in assign_site_keys(read, past)
    ]
    notes = notes_on_lost_sites(found_sites, past, previous)
    found_sites = with_groups(found_sites, settings, previous)
    found_sites = select_sites(
        found_sites, [] if request.files else request.options.get("site", [])
    )
    write_outlines(find_boundaries(request, settings), settings, found_sites, results)

    _keep_recipes(found_sites, results)

    places = {site.planned.site: site.place for site in found_sites if site.place}
    history.with_sites(places).write(results.history)
    owners = folder_owners(results.root)
    running = [site.planned.site for site in found_sites if site.series]
    folder_of = {site: name for name, site in owners.items()} | assign_folders(running, owners)
    detail_of = _details(found_sites, settings)
    # Other sites' files stay, so a table that is unreadable for now needs no refit once mended.
    for table, table_sites in groupby(found_sites, key=lambda site: site.table):
        settings_files = _settings_files(table, settings)
        for site in table_sites:
            if site.series:
                folder = results.inputs / folder_of[site.planned.site]
                files = series_files(site.series) | settings_files
                files["fit.yaml"] += f"# counts {_fit_inputs_digest(site.series, table)}\n"
                # Not every report reads these, but the index calls it stale if one is newer.
                unread = (files[name] for name in ("analysis.yaml", "scenarios.yaml"))
                others = digest(detail_of[site.planned.site], *unread)
                files["report.yaml"] += f"# settings {others}\n"
                # A page says when its forecast is out of date, which a new month can bring about.
                files["report.yaml"] += f"# in {_current_month_if_recent(site.series)}\n"
                _write_changed(folder, files)
                if not settings.scenarios:
                    (results.work / folder.name / SCENARIOS_FILE).unlink(missing_ok=True)

    sites = (
        s.planned.model_copy(
            update={
                "folder": folder_of.get(s.planned.site),
                "weekly": _is_weekly(s),
                "detail": detail_of[s.planned.site],
                "message": message_of(s.planned.skipped or s.planned.error),
            }
        )
        for s in found_sites
    )
    plan = Plan(
        sites=tuple(sites),
        record=_record(settings, tables),
        language=settings.language,
        has_scenarios=bool(settings.scenarios),
        notes=tuple(notes),
        good_until=_good_until(found_sites),
    )
    plan.write(results.plan)
    shutil.rmtree(results.private / "sites", ignore_errors=True)  # the first release's work
    if (results.root / "index.html").exists():
        write_index_page(results)  # so that after a kill it says which reports are out of date
    return plan


def _details(found_sites: list[FoundSite], settings: Settings) -> dict[str, str]:
    """Return each site's level of detail. A name in `full_sites` may be of a table not yet sent."""
    labels = {site.planned.site: site.planned.label for site in found_sites}
    full = {site for name in settings.full_sites for site in sites_named(name, labels)}
    return {site: "full" if site in full else settings.detail for site in labels}


def _fit_inputs_digest(series: SiteSeries, table: InputTable) -> str:
    """Return a hash of what the fits and their analysis read beside series.csv.

    A week that completes no month leaves it as it was, and so Snakemake redoes neither.
    """
    metadata = series.label, series.simulated, series.breaks, series.evidence, series.forecast
    if series.periods is None and series.reports is None:
        return digest(*metadata)
    months, weeks = table.site.forecast.incomplete
    record = Observations.of(series)
    data, unsettled = (
        record.mask_incomplete(months, weeks),
        record.count_incomplete_months(record.latest_daily(weeks)),
    )
    return digest(*metadata, data.digest(len(data)), unsettled, data.next_month_has_begun)


def _current_month_if_recent(series: SiteSeries) -> str | None:
    """Return this month, unless the counts ended so long ago that no new month changes anything."""
    last = series.table["cases"].last_valid_index()
    return None if last is None or is_a_year_old(str(last)) else f"{date.today():%Y-%m}"


def _good_until(found_sites: list[FoundSite]) -> date | None:
    """Return the last day on which reading the same files would give the same result."""
    today, series = date.today(), [site.counts for site in found_sites if site.counts]
    ledgers = (note.ledger for site in series for note in site.notes if note.ledger)
    if any(Fate.STRAY_DATE in ledger.cases for ledger in ledgers):  # It may be only a day ahead.
        return today
    is_recent = any(map(_current_month_if_recent, series))
    return today.replace(day=monthrange(today.year, today.month)[1]) if is_recent else None


def _keep_recipes(found_sites: list[FoundSite], results: ResultsFolder) -> None:
    """Write how each file was read. Those of earlier runs stay, as their sites' results do."""
    texts: dict[str, str] = {}
    for table in {site.table.name: site.table for site in found_sites}.values():
        for file, text in table.recipes.items():
            # Two entries may read one file in different ways.
            is_taken = texts.get(file + SUFFIX, text) != text
            texts[f"{file}.{digest(table.name)[:6]}{SUFFIX}" if is_taken else file + SUFFIX] = text
    folder = results.root / RECIPES
    before = Manifest.read(folder / MANIFEST) or Manifest(site=RECIPES)
    if before.site != RECIPES:
        return  # A site of an earlier release has that name.
    # A file that we did not write stays as it is.
    texts = {n: text for n, text in texts.items() if n in before.files or not (folder / n).exists()}
    for name, text in texts.items():
        write_atomically(folder / name, text)
    if texts:
        Manifest(site=RECIPES, files=tuple(sorted({*before.files, *texts}))).write(
            folder / MANIFEST
        )


def _write_changed(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        path = folder / name
        if not path.exists() or path.read_bytes() != text.encode():
            write_atomically(path, text)


def _is_weekly(site: FoundSite) -> bool:
    if site.series is None or site.series.periods is None:
        return False
    daily = Observations.of(site.series).latest_daily()
    return daily is not None and daily.by_week


def _settings_files(table: InputTable, settings: Settings) -> dict[str, str]:
    """Return a settings file for each rule, so a change redoes only the rules that it affects."""
    values = settings.model_dump(mode="json", include={"seed", "fit", "analysis", "scenarios"})
    forecast = table.site.forecast.model_dump(mode="json")

    def only(*keys: str) -> dict[str, Any]:
        return {"forecast": {key: forecast[key] for key in keys}}

    fit = {key: values[key] for key in ("seed", "fit")}
    fit |= only("incomplete_months", "incomplete_weeks")
    scenarios = {"scenarios": values["scenarios"], "analysis": {"fit": settings.analysis.fit}}
    outlook = table.checksums.get(forecast["outlook"])
    return {
        "fit.yaml": f"# code {code_digest()}\n{yaml.safe_dump(fit)}",
        "profile.yaml": yaml.safe_dump({"analysis": scenarios["analysis"]}),
        "analysis.yaml": yaml.safe_dump({"analysis": values["analysis"], **only("season_start")}),
        "scenarios.yaml": yaml.safe_dump(scenarios, sort_keys=False),
        "forecast.yaml": f"# outlook {outlook}\n{yaml.safe_dump({'forecast': forecast})}",
        "report.yaml": yaml.safe_dump({"language": settings.language}),
    }


def _record(settings: Settings, tables: list[InputTable]) -> dict[str, Any]:
    return {
        "versions": versions(),
        "source_sha256": code_digest(),
        "seed": settings.seed,
        "settings": settings.model_dump(mode="json", exclude={"results"}),
        "inputs": [
            {
                "name": table.name,
                "file": as_utf8(str(table.files[0])),
                "options": table.site.model_dump(
                    mode="json", include=set(InputOptions.model_fields)
                ),
                "simulated": table.simulated,
                "sha256": {as_utf8(path): sha for path, sha in table.checksums.items()},
            }
            for table in tables
        ],
    }
