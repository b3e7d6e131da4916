"""What the terminal says when a run ends, and its exit status."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from denguecast.messages import first_few
from denguecast.terminal import say
from denguecast.workflow.outcomes import Outcome

_NOTES_SHOWN = 8
_REPORTS_LISTED = 12

_SIMULATED = (
    "These sites are SIMULATED and describe no real place. For the real ones run "
    "`make data` or `denguecast fetch`; for your own, `denguecast run FILE`."
)


def print_closing(outcomes: Sequence[Outcome], shown_as: Path) -> None:
    """Peaks and paths on stdout; notes, skipped sites and errors on stderr."""
    done = [outcome for outcome in outcomes if outcome.status == "ok"]
    for level, word in (("info", "note"), ("warning", "warning")):
        notes = ((note.text, o) for o in done for note in o.planned.notes if note.level == level)
        lines = _by_cause(notes, everyone=len(done))
        for line in lines[:_NOTES_SHOWN]:
            say(f"{word}: {line}", sys.stderr)
        if len(lines) > _NOTES_SHOWN:
            say(f"{word}: {len(lines) - _NOTES_SHOWN} more are in the reports.", sys.stderr)

    for outcome in done:
        say(f"{outcome.planned.label}: {outcome.peak}", sys.stdout)
        if len(done) <= _REPORTS_LISTED:
            say(f"  {shown_as / str(outcome.folder) / 'report.html'}", sys.stdout)
    if done:
        say(f"All sites: {shown_as / 'index.html'}", sys.stdout)
    if any(outcome.planned.simulated for outcome in done):
        say(_SIMULATED, sys.stdout)

    nothing_to_do = all(outcome.status == "skipped" for outcome in outcomes)
    for status, start, end in (
        ("skipped", "error" if nothing_to_do else "skipped", ""),
        ("stale", "error", " (the last good results are kept)"),
        ("failed", "error", ""),
    ):
        for line in _by_cause((o.reason, o) for o in outcomes if o.status == status):
            say(f"{start}: {line}{end}", sys.stderr)


def exit_status(outcomes: Sequence[Outcome]) -> int:
    """0 if all went well, 2 if the input is at fault or allows nothing to be done, 1 otherwise."""
    if not all(outcome.explained for outcome in outcomes):
        return 1
    statuses = {outcome.status for outcome in outcomes}
    return 0 if statuses - {"skipped"} == {"ok"} else 2


def _by_cause(causes: Iterable[tuple[str, Outcome]], everyone: int = 0) -> list[str]:
    """A line for each text, led by its sites unless it names them or they are `everyone`."""
    labels_of = defaultdict(list)
    for text, outcome in causes:
        labels_of[text].append(outcome.planned.label)
    lines = []
    for text, labels in labels_of.items():
        named = first_few(labels)
        lines.append(
            text if len(labels) == everyone or text.startswith(named) else f"{named}: {text}"
        )
    return lines
