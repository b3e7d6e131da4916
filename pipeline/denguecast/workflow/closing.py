"""What the terminal says when a run ends, and its exit status."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from denguecast.core.errors import InputError
from denguecast.core.notes import Note
from denguecast.core.terminal import say
from denguecast.forecast.summary import ForecastSummary, load_summary
from denguecast.ingest.messages import group_notes
from denguecast.report.answers import terminal_sentences
from denguecast.workflow.layout import REPRODUCTION, ResultsFolder
from denguecast.workflow.plan import Plan
from denguecast.workflow.status import (
    ERROR_PREFIX,
    SiteStatus,
    logged_failure,
    publish_finished_drafts,
    refresh_overview,
    site_statuses,
)

_NOTES_SHOWN = 8
_REPORTS_LISTED, _PEAKS_LISTED = 12, 100

_SIMULATED = (
    "These sites are SIMULATED and describe no real place. For the real ones run "
    "`make data` or `denguecast fetch`; for your own, `denguecast run FILE`."
)


def conclude(results: ResultsFolder, succeeded: bool, shown_as: Path, since: float) -> int:
    """Say how each site stands after a run that began at `since`, and give the exit status."""
    status, printed = 0 if succeeded else 1, set()
    for log in sorted(results.private.glob("*.log")):
        if log.stat().st_mtime >= since and (failure := logged_failure(log, results)):
            say(f"{ERROR_PREFIX}{failure[0]}", sys.stderr)
            printed.add(failure[0])
            status = 2 if failure[1] else 1
    if not results.stamps():
        return status
    if succeeded and (results.root / REPRODUCTION / "index.html").exists():
        say(f"The studies reproduced: {shown_as / REPRODUCTION / 'index.html'}", sys.stdout)
    if not succeeded:
        publish_finished_drafts(results)
    sites = site_statuses(results)
    if succeeded:  # then a site that is unfinished was not asked for
        sites = [site for site in sites if site.explained]
    if not succeeded or (results.root / "index.html").exists():
        try:  # the index rule runs neither after a failure nor for a single target
            refresh_overview(results)
        except InputError as error:
            if str(error) not in printed:
                say(f"{ERROR_PREFIX}{error}", sys.stderr)
            status = 2
        except OSError as error:
            say(f"{ERROR_PREFIX}cannot update the index: {error.strerror}", sys.stderr)
    for note in Plan.at(results.plan).notes:
        say(f"warning: {note.text}", sys.stderr)
    _print_statuses(sites, results, shown_as)
    return _exit_status(sites) or status


def _print_statuses(sites: Sequence[SiteStatus], results: ResultsFolder, shown_as: Path) -> None:
    """Print peaks and paths on stdout, and notes, skipped sites and errors on stderr."""
    done = [site for site in sites if site.status == "ok"]
    by_word: dict[str, list[str]] = defaultdict(list)
    for is_group in (False, True):  # apart, so that what holds for every site need name none
        alike = [site.planned for site in done if bool(site.planned.members) == is_group]
        notes = [(planned.label, note) for planned in alike for note in planned.notes]
        for word, lines in group_notes(notes, len(done if is_group else alike)).items():
            by_word[word] += lines
    for word, lines in by_word.items():
        for line in lines[:_NOTES_SHOWN]:
            say(f"{word}: {line}", sys.stderr)
        if len(lines) > _NOTES_SHOWN:
            say(f"{word}: {len(lines) - _NOTES_SHOWN} more are in the reports.", sys.stderr)

    listed = done if len(done) <= _PEAKS_LISTED else [site for site in done if site.planned.members]
    for site in listed:
        planned, folder = site.planned, results.root / str(site.folder)
        forecast = load_summary(folder / "forecast.json", ForecastSummary)
        say(f"{planned.label}: {terminal_sentences(forecast, planned.simulated)}", sys.stdout)
        if len(done) <= _REPORTS_LISTED:
            say(f"  {shown_as / str(site.folder) / 'report.html'}", sys.stdout)
    if done and (results.root / "index.html").exists():
        say(f"All sites: {shown_as / 'index.html'}", sys.stdout)
    if any(site.planned.simulated for site in done):
        say(_SIMULATED, sys.stdout)

    nothing_to_do = all(site.status == "skipped" for site in sites)
    for status, start, end in (
        ("skipped", "error" if nothing_to_do else "skipped", ""),
        ("stale", "error", " (the last good results are kept)"),
        ("failed", "error", ""),
    ):
        reasons = [
            (site.planned.label, Note("warning", site.reason))
            for site in sites
            if site.status == status
        ]
        for line in group_notes(reasons)["warning"]:
            say(f"{start}: {line}{end}", sys.stderr)


def _exit_status(sites: Sequence[SiteStatus]) -> int:
    """Return 0 if all went well, 2 if the input is at fault or too short, and 1 otherwise."""
    if not all(site.explained for site in sites):
        return 1
    states = {site.status for site in sites}
    return 0 if states - {"skipped"} == {"ok"} or not sites else 2
