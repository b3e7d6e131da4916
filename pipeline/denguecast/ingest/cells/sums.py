"""Rows that are sums of other rows, known by their values whatever they are called."""

from collections.abc import Sequence

import numpy as np

from denguecast.ingest.cells.vocabulary import has_word

ENOUGH_DIGITS = 6.0
_NEIGHBOURS = 200
_MOST_PARTS = 100


def digits_of_agreement(counts: np.ndarray, tolerance: float = 1) -> float:
    """Return log10 of the odds against all these counts matching by chance.

    A count of c is matched by chance about once in sqrt(4 pi c) tries.
    """
    return float(np.log10(np.maximum(np.sqrt(4 * np.pi * counts) / tolerance, 1)).sum())


def find_subtotals(counts: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """Mark the series, a row each in the file's order, that add up some of the others."""
    filled = np.nan_to_num(counts)
    digits = np.array([digits_of_agreement(row) for row in filled])
    grouping = np.array([has_word(name, "grouping") for name in names])
    twins = np.zeros(len(filled), dtype=bool)  # A zone of one province, and that province.
    series_seen = set()
    for index in sorted(np.flatnonzero(digits >= ENOUGH_DIGITS), key=lambda i: (grouping[i], -i)):
        twins[index] = filled[index].tobytes() in series_seen
        series_seen.add(filled[index].tobytes())
    sums = np.zeros(len(filled), dtype=bool)
    totals = filled.sum(axis=1)
    for index in np.argsort(totals, kind="stable"):
        if digits[index] >= ENOUGH_DIGITS and not twins[index]:
            near = np.arange(max(index - _NEIGHBOURS, 0), min(index + _NEIGHBOURS, len(filled)))
            near = near[~(twins[near] | sums[near]) & (near != index) & (totals[near] > 0)]
            has_count = ~np.isnan(counts[index])
            others = filled[near] if has_count.all() else filled[near][:, has_count]
            sums[index] = _is_a_sum(filled[index, has_count], others, near < index, digits[index])
    is_subtotal = sums | (twins & (grouping | sums.any()))
    if (grand_total := _total_among(filled[~is_subtotal])) is not None:
        is_subtotal[np.flatnonzero(~is_subtotal)[grand_total]] = True
    return is_subtotal


def are_exact(counts: np.ndarray, sums: np.ndarray) -> bool:
    """Return whether each series marked in `sums` is exactly the sum of some that are not."""
    from scipy.optimize import nnls

    parts = np.nan_to_num(counts[~sums])
    for target in counts[sums]:
        has_count = ~np.isnan(target)
        within = parts[(parts[:, has_count] <= target[has_count] + 1e-6).all(axis=1)][:, has_count]
        if not len(within):
            return False
        if not np.allclose(within.sum(axis=0), target[has_count]):
            weights = nnls(within.T, target[has_count], maxiter=100 * len(within))[0]
            if not np.allclose(weights.round() @ within, target[has_count]):
                return False
    return True


def _is_a_sum(target: np.ndarray, others: np.ndarray, before: np.ndarray, digits: float) -> bool:
    """Return whether `target` adds up the rows next to it, or too few others to be chance."""
    for run in (others[before][::-1], others[~before]):
        length = np.abs(np.cumsum(run.sum(axis=1)) - target.sum()).argmin() + 1 if len(run) else 0
        if length > 1 and _is_rounded_sum(run[:length], target):
            return True
    smaller = others[(others <= target + 1e-6).all(axis=1)]
    if not 2 <= len(smaller) <= _MOST_PARTS or (smaller.sum(axis=0) < target - 1e-6).any():
        return False
    from scipy.optimize import nnls

    parts = smaller[nnls(smaller.T, target, maxiter=100 * len(smaller))[0] > 0.5]
    by_chance = min(len(parts) * np.log10(len(smaller)), len(smaller) * np.log10(2))
    is_evident = len(parts) > 1 and digits >= ENOUGH_DIGITS + by_chance
    return bool(is_evident and np.allclose(parts.sum(axis=0), target))


def _is_rounded_sum(parts: np.ndarray, target: np.ndarray) -> bool:
    """Return whether they agree to within rounding, and too closely to be chance."""
    apart = np.abs(parts.sum(axis=0) - target)
    if apart.max() < 1e-6:
        return True
    step = next((n for n in (100, 10, 5) if not (target % n).any()), 1)
    # Small counts are within rounding of anything, so they show nothing either way.
    rounding = step * np.sqrt(len(parts) + 1) / 2
    telling = np.maximum(target, parts.sum(axis=0)) > 4 * rounding
    target, apart = target[telling], apart[telling]
    return bool(
        telling.any()
        and (apart <= rounding + 1e-3 * target).mean() >= 0.95
        and digits_of_agreement(target, step + 4 * apart.mean()) >= 2 * ENOUGH_DIGITS
    )


def _total_among(counts: np.ndarray) -> int | None:
    """Return the row, if any, that is nearly the sum of all others, as a national row is."""
    if len(counts) < 3:
        return None
    largest = int(counts.sum(axis=1).argmax())
    busy = counts[largest] > 0
    largest_counts = counts[largest, busy]
    others = counts[:, busy].sum(axis=0) - largest_counts
    return (
        largest
        if busy.sum() >= 3 and np.isclose(largest_counts, others, 0.02).mean() >= 0.9
        else None
    )
