"""index.html, summary.csv and latest.csv: all sites at a glance."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from denguecast.core.cache import Cache
from denguecast.core.files import csv_text, write_atomically
from denguecast.core.notes import Language
from denguecast.report.headlines import Headlines, disagreements
from denguecast.report.map.colouring import SiteMap
from denguecast.report.map.outlines import MapOutlines
from denguecast.report.pages import render
from denguecast.report.site_summary import IndexEntry, RecentCases, SummaryColumns, rows_by_priority
from denguecast.report.translation import using_language
from denguecast.report.weather import write_weather_effects

SUMMARY_COLUMNS = [
    *("site", "label", "folder", "status", "reason", "simulated"),
    *SummaryColumns.model_fields,
    "level",
]
LATEST_COLUMNS = [
    *("site", "period", "period_end", "cases", "previous", "threshold", "periods_over"),
    *("next", "next_lower_90", "next_upper_90", "priority", "reason"),
]

_WIDTH, _HEIGHT, _MARGIN = 144, 40, 2  # of a sparkline


def write_index(
    entries: Sequence[IndexEntry],
    results: Path,
    outlines: MapOutlines | None = None,
    language: Language = "en",
    cache: Cache | None = None,
) -> None:
    """Write index.html and its tables in `results`, from the sites' folders."""
    rows = rows_by_priority(entries, results)
    ready = [row for row in rows if row.summary]
    within: dict[str, list[str]] = {entry.site: [] for entry in entries}
    for group in (entry for entry in entries if entry.level == "group"):
        for site in within.keys() & group.members:
            within[site].append(group.label)
    context = {
        "within": within,
        "rows": rows,
        "headlines": Headlines(ready) if ready else None,
        "map": SiteMap(outlines, [r for r in rows if r.entry.level == "site"])
        if outlines
        else None,
        "disagreements": disagreements(rows),
        "simulated": any(row.simulated for row in rows),
        "has_reproduction": (results / "reproduce" / "index.html").is_file(),
        "sparkline": sparkline,
        "weather": write_weather_effects(ready, results, cache),
    }
    with using_language(language):
        page = render("index.html", context)
    summary = pd.DataFrame([row.csv_row() for row in rows], columns=SUMMARY_COLUMNS)
    write_atomically(results / "summary.csv", csv_text(summary))
    latest = pd.DataFrame([row.latest_row() for row in rows], columns=LATEST_COLUMNS)
    write_atomically(results / "latest.csv", csv_text(latest))
    write_atomically(results / "index.html", page)


def sparkline(cases: RecentCases) -> dict[str, str | float]:
    """Return the size and SVG paths of a site's small chart. `now` is the last count's x."""
    past_months = len(cases.observed)
    step = (_WIDTH - 2 * _MARGIN) / max(past_months + len(cases.median) - 1, 1)
    top = max(1, *(value or 0 for value in cases.observed), *cases.upper_50)

    def point(month: int, value: float) -> str:
        y = _HEIGHT - _MARGIN - value / top * (_HEIGHT - 2 * _MARGIN)
        return f"{_MARGIN + month * step:.0f} {y:.1f}"

    def points(values: Sequence[float | None], first: int) -> list[str | None]:
        return [None if v is None else point(month, v) for month, v in enumerate(values, first)]

    median, lower, upper = (
        points([*cases.observed[-1:], *values], past_months - 1)
        for values in (cases.median, cases.lower_50, cases.upper_50)
    )
    return {
        "width": _WIDTH,
        "height": _HEIGHT,
        "observed": _path(points(cases.observed, 0)),
        "median": _path(median),
        "band": _path(filter(None, [*upper, *reversed(lower)])),
        "now": _MARGIN + (past_months - 1) * step,
    }


def _path(points: Iterable[str | None]) -> str:
    """Join points into a path that breaks at each None. `h0` draws a lone point as a dot."""
    moves, joined = [], False
    for point in points:
        if point:
            moves.append(f"L{point}" if joined else f"M{point}h0")
        joined = point is not None
    return "".join(moves)
