"""Estimate the factor by which a change in counting multiplied the counts, month by month."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from denguecast.core.numerics import Array
from denguecast.data.series import Break

_PRIOR_SD = 1.5  # of the log factor
# Variances of log counts: a passing anomaly, the level's drift in a month, and each yearly wave.
_ANOMALY, _PERSISTENCE, _DRIFT, _WAVES = 0.3, 0.85, 0.002, (0.5, 0.06, 0.006)
_FEWEST_SHARED_MONTHS = 2
_SAME_DEFINITION = 0.05  # a reference that keeps this close to the counts has changed with them


@dataclass(frozen=True, eq=False)
class LevelShift:
    """A break at month `index`. The arrays hold what was known at the end of each month."""

    index: int
    log_factor: Array
    sd: Array
    from_overlap: np.ndarray

    def as_of_months(self, months: np.ndarray) -> "LevelShift":
        return LevelShift(
            self.index, self.log_factor[months], self.sd[months], self.from_overlap[months]
        )


def level_shifts_of(
    reported: Array, first: pd.Period, breaks: Sequence[Break]
) -> tuple[LevelShift, ...]:
    """Estimate each break from the overlap with an unchanged source, or else from the counts."""
    index_of = {b.month: pd.Period(b.month).ordinal - first.ordinal for b in breaks}
    breaks = [b for b in breaks if 0 < index_of[b.month] < len(reported)]
    if not breaks:
        return ()
    indices = np.array([index_of[b.month] for b in breaks])
    means, sds = _from_counts(reported, indices)
    names = pd.period_range(first, periods=len(reported)).astype(str)
    shifts = []
    for change, index, mean, sd in zip(breaks, indices.tolist(), means.T, sds.T, strict=True):
        reference = np.array([change.reference.get(name, np.nan) for name in names])
        ratio, error = _from_overlap(reported, reference, index)
        usable = np.abs(ratio) > _SAME_DEFINITION
        # Rounded, or their last digits would change with the length of the record.
        factor, spread = np.where(usable, (ratio, error), (mean, sd)).round(6)
        shifts.append(LevelShift(index, factor, spread, usable))
    return tuple(shifts)


def _from_counts(reported: Array, indices: np.ndarray) -> tuple[Array, Array]:
    """Fit steps to log counts by generalised least squares. Return (months, breaks) means, sds.

    Whitening by Cholesky's factor uses only earlier months, so running sums give every estimate.
    """
    months = np.flatnonzero(np.isfinite(reported))
    logs, apart = np.log(reported[months] + 0.5), np.abs(months[:, None] - months)
    covariance = 100 + _DRIFT * np.minimum.outer(months, months) + _ANOMALY * _PERSISTENCE**apart
    for harmonic, variance in enumerate(_WAVES, start=1):
        covariance += variance * np.cos(apart * harmonic * np.pi / 6)
    covariance += np.diag(0.02 + 0.5 / (reported[months] + 1))
    columns = np.column_stack([months[:, None] >= indices, logs])
    whitened = np.zeros((len(reported), len(indices) + 1))
    whitened[months] = solve_triangular(np.linalg.cholesky(covariance), columns, lower=True)
    sums = np.cumsum(whitened[:, :, None] * whitened[:, None, :], axis=0)
    spread = np.linalg.inv(sums[:, :-1, :-1] + np.eye(len(indices)) / _PRIOR_SD**2)
    means = (spread @ sums[:, :-1, -1:])[:, :, 0]
    # The site's own errors, with a year's worth of the assumed ones, set the scale of them all.
    residual_sum = sums[:, -1, -1] - (means * sums[:, :-1, -1]).sum(axis=1)
    scale = (residual_sum + 12) / (np.cumsum(np.isfinite(reported)) + 12)
    return means, np.sqrt(np.diagonal(spread, axis1=1, axis2=2) * scale[:, None])


def _from_overlap(reported: Array, reference: Array, index: int) -> tuple[Array, Array]:
    """Return the change in log(counts / reference) and its error; NaN if too few overlap."""
    ratios = pd.Series(np.log(reported + 0.5) - np.log(reference + 0.5))
    before, after = ratios.iloc[:index].dropna(), ratios.where(ratios.index >= index).expanding()
    if len(before) < _FEWEST_SHARED_MONTHS:
        return np.full(len(reported), np.nan), np.full(len(reported), np.nan)

    def variance_of_mean(variance: Array | float, count: Array | int) -> Array:
        # Neighbouring months' ratios are alike, so about one in three is new evidence.
        return np.asarray(
            (np.nan_to_num(variance) + 0.1**2 / np.maximum(count, 1)) / np.maximum(count / 3, 1)
        )

    earlier = variance_of_mean(before.to_numpy().var(), len(before))
    later = variance_of_mean(after.var().to_numpy(), after.count().to_numpy())
    return after.mean().to_numpy() - before.mean(), np.sqrt(earlier + later)
