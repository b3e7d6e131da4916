"""How each site stands, judged from what is on disk."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from denguecast.workflow.layout import STAGES, ResultsFolder
from denguecast.workflow.publish import receipt_of
from denguecast.workflow.records import Plan, PlannedSite

ERROR_PREFIX = "error: "
UNFINISHED = "the update has not finished; if no run is under way, start one to resume it"


@dataclass(frozen=True)
class Outcome:
    planned: PlannedSite
    status: Literal["ok", "stale", "failed", "skipped"]
    """Stale is failed, with the last good results still in place."""
    reason: str = ""
    peak: str = ""
    explained: bool = True
    """False if the cause is a crash or an interruption, and so not in the user's input."""

    @property
    def folder(self) -> str | None:
        return self.planned.folder if self.status in ("ok", "stale") else None


@dataclass(frozen=True)
class Failure:
    reason: str
    explained: bool


def site_outcomes(results: ResultsFolder) -> list[Outcome]:
    return [_outcome(results, site) for site in Plan.read(results.plan).sites]


def logged_failure(results: ResultsFolder, log: Path) -> Failure | None:
    """Why the step that wrote this log failed, if it said."""
    lines = log.read_text("utf-8", "replace").strip().splitlines() if log.is_file() else []
    if lines and lines[-1].startswith(ERROR_PREFIX):
        return Failure(lines[-1].removeprefix(ERROR_PREFIX), explained=True)
    if not lines or lines[-1] == "KeyboardInterrupt":
        return None
    where = log.relative_to(results.root).as_posix()
    reason = f"{log.stem} failed ({lines[-1].strip()[:200]}); see {where} in the results folder"
    return Failure(reason, explained=False)


def _outcome(results: ResultsFolder, site: PlannedSite) -> Outcome:
    if site.skipped:
        return Outcome(site, "skipped", site.skipped)
    if site.folder is None:
        return Outcome(site, "failed", site.error)
    receipt = receipt_of(results.root / site.folder)
    report = results.stage(site.folder, "report")
    if site.error:
        failure = Failure(site.error, explained=True)
    elif report.skipped.exists():
        return Outcome(site, "skipped", report.skipped.read_text("utf-8"))
    elif report.output.exists() and receipt:
        return Outcome(site, "ok", peak=receipt.peak)
    else:
        logs = (stage.log for stage in map(report.sibling, STAGES) if not stage.output.exists())
        failures = filter(None, (logged_failure(results, log) for log in logs))
        failure = next(failures, Failure(UNFINISHED, explained=False))
    has_report = receipt is not None and (results.root / site.folder / "report.html").exists()
    status: Literal["stale", "failed"] = "stale" if has_report else "failed"
    return Outcome(site, status, failure.reason, explained=failure.explained)
