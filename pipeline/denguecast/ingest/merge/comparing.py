"""Notes on a joined series: the months that it lacks, and where its files disagree."""

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase
from denguecast.data.series import Break
from denguecast.ingest.messages import NOUNS, Notes, list_month_ranges, month_text, part_month, word

# Two values differ if they are further apart than this share of the larger, and this amount.
_TOLERANCES = {"cases": (0.02, 1.0), "rainfall": (0.25, 20.0), "temperature": (0.0, 1.5)}
_WORTH_A_WARNING = 0.1
_STILL_FILLING_MONTHS = 3
_REFERENCE_MONTHS = 36


def disagreeing(first: np.ndarray, second: np.ndarray, quantity: str) -> np.ndarray:
    """Mark the values that differ by more than rounding or a stray case explains."""
    share, amount = _TOLERANCES[quantity]
    return np.asarray(np.abs(first - second) > np.maximum(share * np.fmax(first, second), amount))


def with_reference(
    month: str, changes: list[str], cases: pd.Series, files: list[np.ndarray]
) -> Break:
    """Return the break with the file that spans it and differs most nearly from `cases`."""
    names = cases.index.astype(str)
    position, place = np.searchsorted(names, month), np.arange(len(names))
    passed = np.searchsorted(changes, names, side="right") - changes.index(month)
    near = (np.abs(place - position + 0.5) < _REFERENCE_MONTHS) & np.isin(passed, (0, 1))
    spanning = []
    for counts in files:
        shared = near & np.isfinite(counts + cases.to_numpy())
        differs = shared & disagreeing(counts, cases.to_numpy(), "cases")
        if shared[:position].any() and shared[position:].any() and differs.any():
            reference = dict(zip(names[shared], counts[shared].tolist(), strict=True))
            spanning.append((np.abs(place[differs] - position + 0.5).min(), reference))
    return Break(month, min(spanning, key=lambda pair: pair[0])[1] if spanning else {})


def report_disagreements(
    quantity: str,
    used: np.ndarray,
    source: np.ndarray,
    alone: dict[int, np.ndarray],
    files: list[str],
    months: np.ndarray,
    eras: np.ndarray,
    notes: Notes,
) -> None:
    """Note where a file's months were replaced by other values.

    Args:
        quantity: One of the recipe's quantities.
        used: Each month's value in the joined series.
        source: The position in `files` of the file that each came from.
        alone: By position in `files`, the months as that file alone has them.
        files: The names of all the files.
        months: The months' numbers.
        eras: For each month, how many declared breaks have passed.
        notes: Where the notes go.
    """
    if quantity not in _TOLERANCES:
        return
    for later, other in alone.items():
        replaced = (source < later) & np.isfinite(used + other)
        differing = replaced & disagreeing(used, other, quantity)
        for first, era in sorted(set(zip(source[differing], eras[differing], strict=True))):
            shared = replaced & (source == first) & (eras == era)
            differs = shared & differing
            text = phrase(
                "{first} and {later} disagree on {quantity} in {count} of {shared} shared "
                "months ({months}): {used} against {other} on average. The first was used.",
                first=files[first],
                later=files[later],
                quantity=word(NOUNS[quantity]),
                count=differs.sum(),
                shared=shared.sum(),
                months=list_month_ranges(months[differs], 3),
                used=f"{used[differs].mean():,.0f}",
                other=f"{other[differs].mean():,.0f}",
            )
            # Throughout one side of a declared break, that is only to be expected.
            explained = eras.any() and differs.sum() > shared.sum() / 2
            # So is a rise in a file's last months, as late reports come in.
            filling = months > months[np.isfinite(other)][-1] - _STILL_FILLING_MONTHS
            large = (np.abs(used - other) > _WORTH_A_WARNING * used) & ~(filling & (used > other))
            worrying = quantity == "cases" and large[differs].any() and not explained
            (notes.warn if worrying else notes.info)(text)


def describe_coverage(
    values: np.ndarray, covered: np.ndarray, quantity: str, months: range, notes: Notes
) -> None:
    """Note the months that are only partly `covered` by periods."""
    if quantity not in ("cases", "rainfall") or not covered.any():
        return
    numbers = np.array(months)
    unknown = np.isnan(values)
    first, last = np.flatnonzero(covered)[[0, -1]]
    for month in (month_text(numbers[end]) for end in (first, last) if unknown[end]):
        notes.info(part_month(month, NOUNS[quantity]))
    gaps = numbers[first + 1 : last][unknown[first + 1 : last]]
    if len(gaps):
        tell = notes.warn if len(gaps) > 0.2 * (last - first) else notes.info
        lack = (
            phrase("no complete count of cases")
            if quantity == "cases"
            else phrase("rain for under 90% of days")
        )
        see = phrase(" (see --absent)") if quantity == "cases" else ""
        tell(
            phrase(
                "there is {what} in {months}; such months are unknown, not zero{see}.",
                what=lack,
                months=list_month_ranges(gaps),
                see=see,
            )
        )
    scaled = numbers[~unknown & (covered < 1)]
    if len(scaled):
        notes.info(
            phrase(
                "rain was scaled up for a few missing days in {months}.",
                months=list_month_ranges(scaled),
            )
        )
