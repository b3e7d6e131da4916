"""How each site stands, judged from what is on disk; and the files that say so."""

import json
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from denguecast.core.files import json_text, write_atomically
from denguecast.core.notes import phrase
from denguecast.workflow.layout import ARCHIVE, ResultsFolder
from denguecast.workflow.plan import Plan, PlannedSite
from denguecast.workflow.publish import check_replaceable, replacing_hub

if TYPE_CHECKING:
    from denguecast.report.site_summary import IndexEntry

ERROR_PREFIX = "error: "
_UNFINISHED = phrase("the update has not finished; if no run is under way, start one to resume it")


@dataclass(frozen=True)
class Outcome:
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


def site_outcomes(results: ResultsFolder) -> list[Outcome]:
    return [_outcome(results, site) for site in Plan.at(results.plan).sites]


def logged_failure(log: Path, results: ResultsFolder) -> tuple[str, bool] | None:
    """Why the rule that wrote this log failed, if it did, and whether the input explains that."""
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
    from denguecast.report.site_summary import IndexEntry

    listed = ((outcome.planned, outcome) for outcome in site_outcomes(results))
    return [
        IndexEntry(p.site, p.label, o.folder, o.status, o.reason, p.simulated, p.level, p.members)
        for p, o in listed
    ]


def write_index_page(results: ResultsFolder) -> list["IndexEntry"]:
    """Write index.html, its tables and run.json, and return the index's entries."""
    from denguecast.report.index import write_index
    from denguecast.report.map.outlines import MapOutlines

    check_replaceable(results)
    listed = [(outcome.planned, outcome) for outcome in site_outcomes(results)]
    entries = index_entries(results)
    sites = [
        {
            "site": p.site,
            "input": p.table,
            "folder": o.folder,
            "status": o.status,
            "reason": o.reason,
        }
        for p, o in listed
    ]
    plan = Plan.at(results.plan)
    record = {"format": 1, **plan.record, "sites": sites}
    write_atomically(results.root / "run.json", json_text(record))
    write_index(entries, results.root, MapOutlines.read(results.atlas), plan.language)
    return entries


def write_overview_and_hub(results: ResultsFolder) -> None:
    from denguecast.integrations.hubverse.of_run import write_hub_of_run
    from denguecast.report.situation_report import write_situation_report
    from denguecast.report.workbook import write_workbook

    entries = write_index_page(results)
    write_workbook(entries, results.root)
    write_situation_report(entries, results.root, Plan.at(results.plan).language)
    folders = {o.planned.site: results.root / o.folder for o in site_outcomes(results) if o.folder}
    with replacing_hub(results.root) as draft:
        write_hub_of_run(draft, [(site, path, path / ARCHIVE) for site, path in folders.items()])


def refresh_overview(results: ResultsFolder) -> None:
    """Write them again if a site's page or log, or the reproduction, is newer."""
    paths = chain(results.root.glob("*/*.html"), results.work.glob("*/*.log"), [results.plan])
    if max(map(_modified, paths)) > _modified(results.root / "index.html"):
        write_overview_and_hub(results)


def _outcome(results: ResultsFolder, site: PlannedSite) -> Outcome:
    if site.skipped or site.folder is None:
        return Outcome(site, "skipped" if site.skipped else "failed", site.reason)
    page = results.root / site.folder / "report.html"
    status: Literal["stale", "failed"] = "stale" if page.exists() else "failed"
    if site.error:
        return Outcome(site, status, site.reason)
    published = _modified(page)
    changed = max(map(_modified, (results.inputs / site.folder).glob("[!.]*")), default=0)
    for log in sorted((results.work / site.folder).glob("*.log")):
        if _modified(log) >= max(changed, published) and (failure := logged_failure(log, results)):
            return Outcome(site, status, *failure)
    if 0 < changed <= published:
        return Outcome(site, "ok")
    return Outcome(site, status, _UNFINISHED, explained=False)


def _modified(path: Path) -> int:
    return path.stat().st_mtime_ns if path.exists() else 0
