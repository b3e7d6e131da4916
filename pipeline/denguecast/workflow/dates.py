"""Correct file dates that lie in the future.

Snakemake compares dates. In a folder unzipped from a time zone further east, every result would
look newer than any new count.
"""

import os
from pathlib import Path

from denguecast.workflow.layout import HUB, REPRODUCTION, ResultsFolder
from denguecast.workflow.publish import folder_owners, our_files

_MARGIN_NS = 2 * 10**9


def undo_future_dates(results: ResultsFolder) -> None:
    """If any of our files is dated after now, move them all back together, keeping their order."""
    results.private.mkdir(parents=True, exist_ok=True)
    (clock := results.private / ".now").touch()  # A shared drive has a clock of its own.
    now = clock.stat().st_mtime_ns
    clock.unlink()
    dates = {path: path.stat().st_mtime_ns for path in _dated_by_rules(results) if path.exists()}
    if (ahead := max(dates.values(), default=now) - now) > 0:
        for path, date in dates.items():
            os.utime(path, ns=(now, max(date - ahead - _MARGIN_NS, 0)))


def _dated_by_rules(results: ResultsFolder) -> list[Path]:
    paths = [*results.overview, results.plan, *results.inputs.rglob("*"), *results.work.rglob("*")]
    for name in (*folder_owners(results.root), HUB, REPRODUCTION):
        folder = results.root / name
        stamps = list(folder.glob("*/.snakemake_timestamp"))
        paths += [*our_files(folder), *stamps, *(stamp.parent for stamp in stamps)]
    return paths
