"""Months whose counts are high or low every year, for reasons such as holidays or closed books.

Transmission changes counts smoothly, over weeks. So what the calendar months' means hold beyond
a yearly and a half-yearly wave is put down to reporting. Every candidate is offered the same
effects, and keeps them if they clearly lower its AICc.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import fdtri

from denguecast.core.numerics import Array
from denguecast.data.observations import Observations, monthly_means

MONTH_LENGTHS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / (365.25 / 12)

_FEWEST_YEARS = 3
_CONFIDENCE = 0.95
_CLEAR_EFFECT = 2.6  # in standard errors: chance names some month in about one calendar in ten
_LEAST_NAMED = 0.08
_LENGTH_CHANGES = np.log(MONTH_LENGTHS / np.roll(MONTH_LENGTHS, 1))

_ANGLES = np.outer(np.arange(12), np.arange(7)) * np.pi / 6
_SMOOTH = np.hstack([np.cos(_ANGLES[:, :3]), np.sin(_ANGLES[:, 1:3])])
_FINE = np.hstack([np.cos(_ANGLES[:, 3:]), np.sin(_ANGLES[:, 3:6])])
_FINE /= np.linalg.norm(_FINE, axis=0)
# From the changes between months, which are nearly independent, to the months' own effects.
_FROM_CHANGES = np.linalg.pinv(np.eye(12) - np.roll(np.eye(12), 1, axis=0)) @ _FINE


@dataclass(frozen=True)
class ReportingCalendar:
    """Each calendar month's effect on reporting. By default no month has one."""

    log_factors: tuple[float, ...] = (0.0,) * 12
    """The logarithm of what each month's count is multiplied by, January first."""
    parameters: float = 0.0
    """How many parameters AICc counts for them: seven, times the share left after shrinkage."""
    clear_months: tuple[int, ...] = ()
    """The months (January is 1) whose effect stands out from chance, largest effect first."""

    def change(self, month: int) -> float:
        """Return the effect on a month (January is 1): -0.2 is 20% fewer cases reported."""
        return float(np.expm1(self.log_factors[month - 1]))


@lru_cache(maxsize=64)
def reporting_calendar(data: Observations) -> ReportingCalendar:
    """Estimate the effects from `data`. There are none unless an F test at 5% finds some.

    They are shrunk towards none by the share of their size that chance alone would give.
    """
    changes = np.r_[np.nan, np.diff(data.log_cases - np.log(MONTH_LENGTHS)[data.calendar])]
    is_finite = np.isfinite(changes)
    years = np.bincount(data.calendar[is_finite], minlength=12)
    if years.min() < _FEWEST_YEARS:
        return ReportingCalendar()
    means = monthly_means(changes, data.calendar)

    # The noise is measured in the same seven patterns, from how they differ between years.
    by_year = np.zeros((len(data) // 12 + 2, 12))
    by_year.flat[data.calendar[0] + np.flatnonzero(is_finite)] = (changes - means[data.calendar])[
        is_finite
    ]
    scatter = (by_year / np.sqrt(years * (years - 1))) @ _FINE
    variance = (scatter**2).sum(axis=0).mean()
    sizes = means @ _FINE
    patterns = _FINE.shape[1]
    signal = np.mean(sizes**2)
    # Counts for months of equal length would otherwise seem to have high Februaries.
    as_counted = np.mean(((means + _LENGTH_CHANGES) @ _FINE) ** 2)
    critical_f = fdtri(patterns, patterns * (years.min() - 1), _CONFIDENCE)
    if not min(signal, as_counted) > variance * critical_f:
        return ReportingCalendar()

    error = max(np.sqrt(variance * (_FROM_CHANGES**2).sum() / 12), 1e-3)
    shrinkage = 1 - variance / signal
    effects = _concentrate_effects(_FROM_CHANGES @ sizes, error)
    clear = (np.abs(effects) > _CLEAR_EFFECT * error) & (np.abs(shrinkage * effects) > _LEAST_NAMED)
    return ReportingCalendar(
        log_factors=tuple((shrinkage * effects).tolist()),
        parameters=float(patterns * shrinkage),
        clear_months=tuple(
            int(month) + 1 for month in np.argsort(-np.abs(effects)) if clear[month]
        ),
    )


def _concentrate_effects(effects: Array, error: float) -> Array:
    """Add the smooth season that leaves most months' effects near zero, by a robust regression.

    Counts cannot tell a smooth effect on reporting from the season. Without this, one low month
    would show as a smaller dip between two high months.
    """
    remainder = effects
    for _ in range(30):
        weighted = _SMOOTH.T / np.hypot(remainder, error / 4)
        remainder = effects - _SMOOTH @ np.linalg.solve(weighted @ _SMOOTH, weighted @ effects)
    return remainder
