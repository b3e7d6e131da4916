"""One run of periods out of several deliveries, of which the newest comes first."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from denguecast.ingest.cells.calendar import LONGEST_MONTH, WEEK, is_a_month
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes
from denguecast.ingest.read.absence import absent_periods
from denguecast.ingest.read.delivery import Delivery, Rows
from denguecast.ingest.read.duplicates import Periods
from denguecast.ingest.read.running import new_cases
from denguecast.ingest.read.values import in_spans, in_window

Lost = dict[int, Counter[str]]
"""By delivery, its cases under each `Fate`."""


def overlaid(layers: Sequence[Periods]) -> tuple[Periods, list[Periods]]:
    """Return the periods that touch none of an earlier layer, and those that were dropped."""
    kept, dropped = layers[0], []
    for layer in layers[1:]:
        touches = touching(layer.start, layer.end, kept)
        kept = Periods.stacked([kept, layer.take(~touches)])
        dropped.append(layer.take(touches))
    return kept, dropped


def touching(start: np.ndarray, end: np.ndarray, periods: Periods) -> np.ndarray:
    """Mark the times that overlap one of the `periods`, which are in order."""
    following = np.searchsorted(periods.end, start, side="right")
    return np.asarray(np.append(periods.start, np.iinfo(np.int64).max)[following] < end)


def sum_by_period(periods: Periods) -> Periods:
    """Add up the rows of one period, as several lists of patients give it."""
    firsts = np.flatnonzero(np.diff(periods.start, prepend=periods.start[:1] - 1))
    if len(firsts) == len(periods.start):
        return periods
    return periods.take(firsts)._replace(values=np.add.reduceat(periods.values, firsts))


def joined_cases(deliveries: dict[int, Delivery], lost: Lost, notes: Notes) -> Rows:
    """Join the deliveries' counts, and only then fill in the zeros of periods that have no row.

    Args:
        deliveries: Those that have counts, by their position among all.
        lost: Gains the cases that are dropped.
        notes: Gains any warnings.
    """
    zeros = _zeros(deliveries)
    # Lists of patients add up, and running totals continue one another. So each kind is one layer.
    layers: dict[object, list[int]] = {}
    for position, delivery in deliveries.items():
        layer: object = "running totals" if delivery.running_totals else position
        if delivery.of_patients:
            layer = "list", pace_of(delivery.listed.start, delivery.listed.end)
        layers.setdefault(layer, []).append(position)
    kinds = []
    for kind in ("months", "finer"):
        stack, beneath = list[Periods](), list[Periods]()
        for positions in layers.values():
            rows = [
                getattr(deliveries[n].values["cases"][""], kind).from_file(n) for n in positions
            ]
            empty = [_of_kind(zeros[n], kind) for n in positions if n in zeros]
            if totals := {n: t for n in positions if (t := deliveries[n].running_totals)}:
                rises, dropped = new_cases(totals, overlaid(rows)[0], notes)
                lost[positions[0]].update(dropped)
                stack.append(rises)
            elif deliveries[positions[0]].of_patients:  # A list speaks for every day that it spans.
                stack.append(Periods.stacked([*rows, *empty]))
            else:
                stack, beneath = [*stack, *rows], [*beneath, *empty]
        kept, replaced = overlaid([*stack, *beneath])
        for periods in replaced:
            record_fate(lost, periods, Fate.EARLIER_FILE)
        kinds.append(kept)
    return Rows(kinds[0], kinds[1], kinds[0].take(np.arange(0)))


def record_fate(lost: Lost, periods: Periods, fate: Fate) -> None:
    """Enter the cases of these periods under `fate`, each for its own delivery."""
    for position in np.unique(periods.files):
        lost[position][fate] += periods.values[periods.files == position].sum()


def _of_kind(periods: Periods, kind: str) -> Periods:
    return periods.take(is_a_month(periods.start, periods.end) == (kind == "months"))


def pace_of(start: np.ndarray, end: np.ndarray) -> int:
    """Return the usual length of these periods in weeks: 0 for days, and 4 for months."""
    minutes = (end - start)[end - start <= LONGEST_MONTH]
    return round(np.median(minutes) / WEEK) if len(minutes) else 0


def _zeros(deliveries: dict[int, Delivery]) -> dict[int, Periods]:
    """Return the periods with no row that had no cases, under the oldest delivery of each table."""
    tables: dict[object, list[int]] = {}
    for position, delivery in deliveries.items():
        if delivery.zeros:
            kind = (
                delivery.zeros,
                delivery.of_patients,
                pace_of(delivery.listed.start, delivery.listed.end),
            )
            tables.setdefault(kind, []).append(position)
    zeros = {}
    for positions in tables.values():
        listed = Periods.stacked([deliveries[n].listed for n in positions])
        span = deliveries[positions[0]].zeros
        assert span
        start, end = absent_periods(listed.start, listed.end, span)
        unknown = [gap for n in positions for gap in deliveries[n].options.missing]
        allowed = np.any([in_window(start, end, deliveries[n].options) for n in positions], axis=0)
        is_zero = allowed & ~in_spans(start, end, unknown)
        empty = Periods.made(start, end, np.zeros(len(start))).take(is_zero)
        zeros[positions[-1]] = empty.take(np.argsort(empty.start)).from_file(positions[-1])
    return zeros
