"""Judge each site's status from what is on disk, and write the files that report it."""

import json
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from denguecast.core.cache import cache_in
from denguecast.core.code_version import code_digest
from denguecast.core.errors import InputError
from denguecast.core.files import json_text, write_atomically
from denguecast.core.notes import phrase
from denguecast.workflow.layout import ARCHIVE, HUB, ResultsFolder
from denguecast.workflow.plan import Plan, PlannedSite
from denguecast.workflow.publish import check_replaceable, publish, replacing_hub

if TYPE_CHECKING:
    from denguecast.report.site_summary import IndexEntry

ERROR_PREFIX = "error: "
_UNFINISHED = phrase("the update has not finished; if no run is under way, start one to resume it")


@dataclass(frozen=True)
class SiteStatus:
    planned: PlannedSite
    status: Literal["ok", "stale", "failed", "skipped"]
    """Stale is failed, with the last good results still in place."""
    reason: str = ""
    explained: bool = True
    """False if the cause is a crash or an interruption, and so not in the user's input."""

    @property
    def is_unfinished(self) -> bool:
        return self.reason is _UNFINISHED

    @property
    def folder(self) -> str | None:
        return self.planned.folder if self.status in ("ok", "stale") else None


def site_statuses(results: ResultsFolder) -> list[SiteStatus]:
    return [_status_of(results, site) for site in Plan.at(results.plan).sites]


def logged_failure(log: Path, results: ResultsFolder) -> tuple[str, bool] | None:
    """Return why this log's rule failed, and whether the input is the cause; else None."""
    try:  # with --log, a command that fails ends by saying why
        failure = json.loads(log.read_bytes().splitlines()[-1])
        cause, crashed = failure["error"], failure["crashed"]
    except (ValueError, LookupError, TypeError):
        return None
    if not crashed:
        return cause, True
    where = log.relative_to(results.root).as_posix()
    return phrase(
        "{step} failed ({error}); see {log} in the results folder",
        step=log.stem,
        error=cause[:200],
        log=where,
    ), False


def index_entries(results: ResultsFolder) -> list["IndexEntry"]:
    return _entries(site_statuses(results))


def _entries(statuses: list[SiteStatus]) -> list["IndexEntry"]:
    from denguecast.report.site_summary import IndexEntry

    return [
        IndexEntry(
            site.planned.site,
            site.planned.label,
            site.folder,
            site.status,
            site.reason,
            site.planned.simulated,
            site.planned.level,
            site.planned.members,
        )
        for site in statuses
    ]


def write_index_page(results: ResultsFolder) -> list["IndexEntry"]:
    """Write index.html, its tables and run.json, and return the index's entries."""
    from denguecast.report.index import write_index
    from denguecast.report.map.outlines import MapOutlines

    check_replaceable(results)
    plan = Plan.at(results.plan)
    statuses = [_status_of(results, site) for site in plan.sites]
    sites = [
        {
            "site": site.planned.site,
            "input": site.planned.table,
            "folder": site.folder,
            "status": site.status,
            "reason": site.reason,
        }
        for site in statuses
    ]
    record = {"format": 1, **plan.record, "sites": sites}
    write_atomically(results.root / "run.json", json_text(record))
    entries, outlines = _entries(statuses), MapOutlines.read(results.atlas)
    with cache_in(results.private / "index.cache", code_digest()) as cache:
        write_index(entries, results.root, outlines, plan.language, cache)
    return entries


def write_overview_and_hub(results: ResultsFolder) -> None:
    from denguecast.integrations.hubverse.folder import LastHub
    from denguecast.integrations.hubverse.of_run import write_hub_of_run
    from denguecast.report.situation_report import write_situation_report
    from denguecast.report.workbook import write_workbook

    entries = write_index_page(results)
    write_workbook(entries, results.root)
    write_situation_report(entries, results.root, Plan.at(results.plan).language)
    folders = {entry.site: results.root / entry.folder for entry in entries if entry.folder}
    sites = [(site, folder, folder / ARCHIVE) for site, folder in folders.items()]
    with (
        cache_in(results.private / "hub.cache", code_digest()) as cache,
        replacing_hub(results.root) as draft,
    ):
        write_hub_of_run(draft, sites, LastHub(results.root / HUB, cache))


def refresh_overview(results: ResultsFolder) -> None:
    """Write the overview again if a site's page or log, or the reproduction, is newer."""
    paths = chain(results.root.glob("*/*.html"), results.work.glob("*/*.log"), [results.plan])
    if max(map(_modified, paths)) > _modified(results.root / "index.html"):
        write_overview_and_hub(results)


def _status_of(results: ResultsFolder, site: PlannedSite) -> SiteStatus:
    if site.skipped or site.folder is None:
        return SiteStatus(site, "skipped" if site.skipped else "failed", site.reason)
    page = results.root / site.folder / "report.html"
    status: Literal["stale", "failed"] = "stale" if page.exists() else "failed"
    if site.error:
        return SiteStatus(site, status, site.reason)
    published = _modified(page)
    changed = _inputs_changed(results, site.folder)
    for log in sorted((results.work / site.folder).glob("*.log")):
        if _modified(log) >= max(changed, published) and (failure := logged_failure(log, results)):
            return SiteStatus(site, status, *failure)
    if 0 < changed <= published:
        return SiteStatus(site, "ok")
    return SiteStatus(site, status, _UNFINISHED, explained=False)


def is_up_to_date(results: ResultsFolder, folder: str, files: Iterable[Path]) -> bool:
    """Return whether all these `files` exist, and were made from the site's present inputs."""
    return 0 < _inputs_changed(results, folder) <= min(map(_modified, files))


def publish_finished_drafts(results: ResultsFolder) -> None:
    """Publish the reports that a failed run finished but did not get to publish.

    On a cluster, Snakemake gives up all the sites of a submission when one of them fails.
    """
    for folder in Plan.at(results.plan).running:
        draft = results.work / folder / "report"
        if is_up_to_date(results, folder, [draft / "report.html"]):
            with suppress(InputError, OSError):  # the site then stays unfinished
                publish(draft, results.root / folder)
                shutil.rmtree(draft)


def _inputs_changed(results: ResultsFolder, folder: str) -> int:
    return max(map(_modified, (results.inputs / folder).glob("[!.]*")), default=0)


def _modified(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except (FileNotFoundError, NotADirectoryError):
        return 0
