"""Warn of what the newest delivery changes, where a reader must know before the forecast."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from denguecast.core.notes import Note, phrase
from denguecast.data.periods import redistribute
from denguecast.data.series import SiteSeries
from denguecast.ingest.merge.joining import as_delivery
from denguecast.ingest.merge.overlay import joined_cases, overlaid, sum_by_period
from denguecast.ingest.messages import Notes, day_name
from denguecast.ingest.read.delivery import Delivery
from denguecast.ingest.read.duplicates import Periods

_MUCH_LOWER, _FEWEST_CASES = 0.75, 10


def counts_of(deliveries: Sequence[Delivery]) -> Periods | None:
    """Return the joined counts, by week or day where there are those; None if there are none."""
    counting = {n: delivery for n, delivery in enumerate(deliveries) if "cases" in delivery.values}
    if not counting:
        return None
    rows = joined_cases(counting, defaultdict(Counter), Notes())
    counts = overlaid([sum_by_period(rows.finer), sum_by_period(rows.months)])[0]
    return counts if len(counts.start) else None


def series_counts(series: SiteSeries) -> Periods | None:
    """Return the same for a finished series."""
    return counts_of([as_delivery(series, "")]) if len(series.table) else None


def on_shared_periods(first: Periods, second: Periods) -> tuple[Periods, Periods]:
    """Return both sets of counts on the longer kind of period, wherever both cover it."""
    if np.median(first.end - first.start) < np.median(second.end - second.start):
        return on_shared_periods(second, first)[::-1]
    edges = np.union1d(first.start, first.end)
    sums, covered = (
        a[np.searchsorted(edges, first.start)] for a in redistribute(*second[:3], edges)
    )
    return first.take(covered == 1), first._replace(values=sums).take(covered == 1)


def lowered_count_warnings(file: str, before: Periods | None, now: Periods | None) -> list[Note]:
    """Return a warning if the file lowers some past counts by a quarter or more."""
    if before is None or now is None:
        return []
    before, now = on_shared_periods(before, now)
    fell = now.values < _MUCH_LOWER * before.values
    if (before.values - now.values)[fell].sum() < _FEWEST_CASES:
        return []
    text = phrase(
        "{file} lowers past counts between {first} and {last}, from {before} cases to {now}. "
        "If that is a mistake, take the file away.",
        file=file,
        first=day_name(now.start[fell][0]),
        last=day_name(now.end[fell][-1] - 1),
        before=f"{before.values[fell].sum():,.0f}",
        now=f"{now.values[fell].sum():,.0f}",
    )
    return [Note("warning", text, before_headline=True)]


def missing_site_warning(file: str, label: str, last_minute: int, has_zeros: bool) -> Note:
    """Return the warning for a site that the table's newest file does not have."""
    if has_zeros:
        text = phrase(
            "{file} has no rows for {site}, so it was taken to have had no cases after {day}.",
            file=file,
            site=label,
            day=day_name(last_minute),
        )
    else:
        text = phrase(
            "{file} has no counts for {site}, so they still end on {day}.",
            file=file,
            site=label,
            day=day_name(last_minute),
        )
    return Note("warning", text, before_headline=True)
