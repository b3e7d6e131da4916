"""Counts that agree with another year's far better than counting allows, and so were not counted.

Agreement is weighed in digits, so a run of zeros or ones proves nothing and a few large counts do.
"""

from itertools import combinations

import numpy as np

from denguecast.core.notes import as_date, phrase
from denguecast.ingest import remedies
from denguecast.ingest.cells.sums import digits_of_agreement
from denguecast.ingest.messages import Notes, list_month_ranges, month_text

_ENOUGH_DIGITS = 7.0
_FEWEST_MONTHS = 6
_FEWEST_DIFFERENT_COUNTS = 4


def check_repeats(cases: np.ndarray, months: np.ndarray, notes: Notes) -> None:
    """Warn of copied years. `months` are those of `cases`, counted from January 1970."""
    if not len(cases):
        return
    if copies := _copies(cases):
        run, lag = max(copies, key=lambda copy: len(copy[0]))
        # A month next to a copied calendar year may match by chance.
        year = months[run] // 12
        in_whole_year = np.bincount(year - year[0])[year - year[0]] == 12
        run = run[in_whole_year] if in_whole_year.any() and (~in_whole_year).sum() <= 2 else run
        first, last = map(month_text, months[run[[0, -1]]])
        others = phrase(" Other years repeat too.") if len(copies) > 1 else ""
        notes.warn(
            phrase(
                "The counts of {first} to {last} are a copy of {months}, month for "
                "month.{others} If the later are false, leave them out with --missing "
                "{typed_first}:{typed_last}.",
                first=as_date(first),
                last=as_date(last),
                months=list_month_ranges(months[run - lag]),
                others=others,
                typed_first=first,
                typed_last=last,
            ),
            remedies=[remedies.missing(f"{first}:{last}")],
        )
    if years := _years_of_one_shape(cases, months):
        shaped = np.flatnonzero(np.isin(months // 12, years))
        run = np.split(shaped, np.flatnonzero(np.diff(shaped) > 1) + 1)[0]
        first, last = map(month_text, months[run[[0, -1]]])
        notes.warn(
            phrase(
                "The years {months} have one and the same shape, as when yearly totals are "
                "spread over the months. They say nothing of the seasons; leave them out, as "
                "with --missing {typed_first}:{typed_last}.",
                months=list_month_ranges(months[shaped]),
                typed_first=first,
                typed_last=last,
            ),
            remedies=[remedies.missing(f"{first}:{last}")],
        )


def _copies(cases: np.ndarray) -> list[tuple[np.ndarray, int]]:
    """Return each run of positions that repeats an earlier year's, with the lag in months."""
    copies = []
    for lag in range(12, len(cases), 12):
        same = np.flatnonzero(cases[lag:] == cases[:-lag]) + lag
        if len(same) < _FEWEST_MONTHS or digits_of_agreement(cases[same], 1) < _ENOUGH_DIGITS:
            continue
        for run in np.split(same, np.flatnonzero(np.diff(same) > 1) + 1):
            varied = len(set(cases[run])) >= _FEWEST_DIFFERENT_COUNTS
            if (
                varied
                and len(run) >= _FEWEST_MONTHS
                and digits_of_agreement(cases[run], 1) >= _ENOUGH_DIGITS
            ):
                copies.append((run, lag))
    return copies


def _years_of_one_shape(cases: np.ndarray, months: np.ndarray) -> list[int]:
    """Return calendar years, counted from 1970, that are another one scaled, to within rounding."""
    start = -months[0] % 12
    years = cases[start : start + (len(cases) - start) // 12 * 12].reshape(-1, 12)
    totals = years.sum(axis=1)
    usable = np.flatnonzero(totals > 0)
    shapes = years[usable] / totals[usable, None]
    smaller = np.minimum.outer(totals[usable], totals[usable])
    close = np.abs(shapes[:, None] - shapes).max(axis=2, initial=0) * smaller <= 1
    if close.sum() <= len(usable):
        return []
    alike = set()
    for pair in combinations(range(len(usable)), 2):
        small, large = sorted(years[usable[list(pair)]], key=np.sum)
        if (
            close[pair]
            and (small != large).any()
            and digits_of_agreement(small, 2) >= _ENOUGH_DIGITS
        ):
            alike.update(usable[list(pair)].tolist())
    return sorted((months[0] + start) // 12 + year for year in alike)
