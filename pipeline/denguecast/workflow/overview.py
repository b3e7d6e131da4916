"""The files that cover all sites: index.html, summary.csv and run.json."""

from filelock import FileLock

from denguecast.files import json_text, write_atomically
from denguecast.report.index import IndexEntry, write_index
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.outcomes import Outcome, site_outcomes
from denguecast.workflow.records import Request

RUN_FORMAT = 1


def write_overview(results: ResultsFolder) -> None:
    # The index and reproduce steps both end with this, perhaps at the same time.
    with FileLock(results.work / "overview.lock"):
        outcomes = site_outcomes(results)
        write_index([_entry(outcome) for outcome in outcomes], results.root)
        record = _run_record(Request.read(results.request), outcomes)
        write_atomically(results.root / "run.json", json_text(record))


def _entry(outcome: Outcome) -> IndexEntry:
    site = outcome.planned
    return IndexEntry(
        site.site, site.label, outcome.folder, outcome.status, outcome.reason, site.simulated
    )


def _run_record(request: Request, outcomes: list[Outcome]) -> dict[str, object]:
    return {
        "format": RUN_FORMAT,
        "versions": request.versions,
        "source_sha256": request.code,
        "seed": request.settings["seed"],
        "settings": request.settings,
        "inputs": [
            {
                "name": table.name,
                "file": str(table.path),
                "options": table.options,
                "simulated": table.simulated,
                "sha256": table.checksums,
            }
            for table in request.tables
        ],
        "sites": [
            {
                "site": outcome.planned.site,
                "input": outcome.planned.table,
                "folder": outcome.folder,
                "status": outcome.status,
                "reason": outcome.reason,
            }
            for outcome in outcomes
        ],
    }
