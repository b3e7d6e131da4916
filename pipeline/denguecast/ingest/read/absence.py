"""The zeros of the periods that have no row, where the recipe says that those had no cases."""

import datetime

import numpy as np
import pandas as pd

from denguecast.ingest.cells.calendar import DAY, LONGEST_MONTH, minute_of, month_of, start_of
from denguecast.ingest.read.readings import Readings

Span = tuple[int, int]
"""Minutes from 1970, the end being exclusive."""

_LONGEST_QUIET_EDGE = 7 * DAY


def dates_of_counts(readings: Readings) -> pd.DataFrame:
    """Return each distinct start, end and day of report among a file's usable counts."""
    rows = readings.rows
    short = rows["end"] - rows["start"] <= LONGEST_MONTH
    usable = short & (rows["quantity"] == "cases") & (rows["left_out"] == "")
    return rows.loc[usable, ["start", "end", "reported"]].drop_duplicates()


def span_of_zeros(rows: pd.DataFrame) -> Span:
    """Return the time that a table covers, given the `dates_of_counts` of all its files."""
    starts, last = np.unique(rows["start"]), int(rows["end"].max())
    if (rows["end"] - rows["start"] > DAY).any() or len(starts) < 2:
        return int(starts[0]), last
    # A list that starts on the 3rd, with a case every few days, covers its first month.
    opening, closing = start_of(month_of(np.array([starts[0], last - 1])) + np.arange(2))
    quiet = [
        min(np.diff(edge).max() - DAY, _LONGEST_QUIET_EDGE) for edge in (starts[:10], starts[-10:])
    ]
    first = opening if starts[0] - opening <= quiet[0] else starts[0]
    if closing - last <= quiet[1] and closing <= minute_of(datetime.date.today()):
        last = closing
    # And it runs to its last report, but that does not open another month.
    reported = np.nan_to_num((rows["reported"].max() + 1) * DAY, nan=last)
    return int(first), int(max(last, min(reported, closing)))


def absent_periods(start: np.ndarray, end: np.ndarray, span: Span) -> tuple[np.ndarray, np.ndarray]:
    """Return the parts of the span that a series has no rows for, in periods like its own."""
    short = end - start <= LONGEST_MONTH
    if not short.any():
        return start[:0], end[:0]
    # A year's total with nothing finer in it is no year of zeros.
    finer = np.sort(start[short])
    taken = short | (np.searchsorted(finer, start) == np.searchsorted(finer, end))
    step = int(np.median((end - start)[short]))
    order = np.argsort(start[taken])
    opens = np.insert(np.maximum.accumulate(end[taken][order]), 0, span[0])
    closes = np.append(start[taken][order], span[1])
    opens, closes = opens[opens < closes], closes[opens < closes]
    if step >= 28 * DAY:
        first = month_of(opens - 1) + 1
        counts = np.maximum(month_of(closes) - first, 0)
        months = np.repeat(first, counts) + _places_within(counts)
        return start_of(months), start_of(months + 1)
    counts = np.maximum(np.round((closes - opens) / step), 1).astype(int)
    # The odd day or two go to a gap's last period, as at the end of a year; or to the very first.
    anchors = np.where(opens == span[0], closes - counts * step, opens)
    place = _places_within(counts)
    starts = np.repeat(anchors, counts) + step * place
    ends = np.where(
        place == np.repeat(counts, counts) - 1, np.repeat(closes, counts), starts + step
    )
    return np.where(place == 0, np.repeat(opens, counts), starts), ends


def _places_within(counts: np.ndarray) -> np.ndarray:
    """Return 0, 1, 2, 0, 1 for counts of 3 and 2."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
