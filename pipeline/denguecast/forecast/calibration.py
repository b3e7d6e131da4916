"""Set the members' weights and the forecast's spread from earlier out-of-sample errors.

`errors` are observed less hindcast, (models, origins, leads) with the latest origin last, and NaN
wherever a model gave none or the month had not been observed by the present origin. The constants
were chosen by benchmarks/forecast_skill.py.
"""

from typing import NamedTuple

import numpy as np

from denguecast.core.numerics import Array
from denguecast.data.observations import Observations
from denguecast.forecast.member import count_variance

_WEIGHED_LEADS = 18
_SHARPNESS, _HALF_TRUST_ORIGINS = 4.0, 36
_UNPROVEN_ORIGINS = 60

_HALF_LIFE_MONTHS = 36
_NEXT_MONTH_VARIANCE, _NEXT_MONTH_ORIGINS = 0.15, 6
# What good and bad years add to next month's variance at most sites, and how fast it builds up.
_GROWTH, _GROWTH_RATE, _GROWTH_ORIGINS = 0.6, 0.8, 240
_MAX_TIMES_SITE_GROWTH, _SITE_GROWTH_ORIGINS = 6.0, 48
_SHORT_RECORD_MONTHS = 6
_RECENT_HALF_LIFE, _RECENT_ERRORS, _SHORT_RANGE = 12, 6, 3
_SEASONAL_PRIOR = 8
_MARGIN, _MIN_SPREAD = 1.02, 0.15

_PERSISTENCE, _PASSING_SHARE = 0.945, 0.25


def weights(errors: Array, prior: Array, unproven: np.ndarray) -> Array:
    """Return weights (models, leads): `prior`, moved towards the members that erred least.

    Members are compared on the forecasts that all made, at each lead and those near it. An
    `unproven` one has no weight until there is a record, and is judged twice as sharply.
    """
    has_record = np.asarray(np.isfinite(errors).any(axis=(1, 2)))
    common = np.isfinite(errors[has_record]).all(axis=0) & has_record.any()
    lead = np.arange(errors.shape[2])
    near = np.minimum.outer(lead + 2, lead + 2) / np.maximum.outer(lead + 2, lead + 2)
    near *= (lead < _WEIGHED_LEADS)[:, None]
    near /= near.sum(axis=0)
    origins = common.sum(axis=0) @ near
    loss = np.log(np.where(common, np.abs(errors), 0).sum(axis=1) @ near + 1e-3)
    loss = np.where(
        has_record[:, None], loss - loss[has_record & ~unproven].min(axis=0, initial=np.inf), 0
    )
    evidence = np.nan_to_num(_SHARPNESS * origins / (origins + _HALF_TRUST_ORIGINS) * loss)
    unproven_factor = (
        (origins / (origins + _UNPROVEN_ORIGINS)) ** 2 * np.exp(-evidence) * has_record[:, None]
    )
    result = prior[:, None] * np.exp(-evidence) * np.where(unproven[:, None], unproven_factor, 1)
    return np.asarray(result / result.sum(axis=0))


def weighted_mean(values: Array, member_weights: Array) -> Array:
    """Return the weighted mean of the members that gave a value. The weights are by lead."""
    shares = member_weights[:, None] * np.isfinite(values)
    present, total = shares.sum(axis=0), (shares * np.nan_to_num(values)).sum(axis=0)
    return np.divide(total, present, out=np.full_like(total, np.nan), where=present > 0)


class Spread(NamedTuple):
    """The size of the forecast errors. Both arrays are (models, leads)."""

    sd: Array
    smooth_variance: Array
    """Rises steadily with the lead, unlike `sd`."""


def error_spread(errors: Array, centres: Array, months_counted: int) -> Spread:
    """Estimate the size of the errors at each lead, giving recent errors more weight.

    A record has few independent errors a year ahead, and quiet years say little about the next
    epidemic. So the errors are pooled with next month's errors plus the growth that is usual at
    other sites, unless they have clearly grown less. Calendar months with larger errors get a wider
    spread.
    """
    has_error, squares = np.isfinite(errors), np.nan_to_num(errors) ** 2
    lead = np.arange(errors.shape[2])
    age = np.maximum(np.arange(errors.shape[1])[::-1, None] - lead, 0)

    def faded(half_life: int) -> tuple[Array, Array]:
        weight = 0.5 ** (age / half_life)
        return (weight * squares).sum(axis=1), (weight * has_error).sum(axis=1)

    total, count = faded(_HALF_LIFE_MONTHS)
    usual = _NEXT_MONTH_VARIANCE + count_variance(centres[:, :1])
    next_month = _pooled(total[:, :1], count[:, :1], usual, _NEXT_MONTH_ORIGINS)
    growth = np.minimum(_GROWTH, _max_growth(squares, has_error, centres)) * (
        1 - _GROWTH_RATE**lead
    )
    smooth = (next_month + growth) * (1 + _SHORT_RECORD_MONTHS / months_counted) ** 2
    variance = _pooled(total, count, smooth, _GROWTH_ORIGINS)

    total, count = (sums[:, :_SHORT_RANGE].sum(axis=1) for sums in faded(_RECENT_HALF_LIFE))
    expected = variance[:, :_SHORT_RANGE].mean(axis=1)
    recent_ratio = _pooled(total, count, expected, _RECENT_ERRORS) / expected
    variance *= (
        _seasonal_factors(squares / variance[:, None], has_error) * np.sqrt(recent_ratio)[:, None]
    )
    return Spread(np.maximum(_MARGIN * np.sqrt(variance), _MIN_SPREAD), smooth)


def _pooled(total: Array, count: Array, prior: Array, prior_count: float) -> Array:
    return (total + prior_count * prior) / (count + prior_count)


def _max_growth(squares: Array, has_error: np.ndarray, centres: Array) -> Array:
    """Return a cap (models, 1) on the errors' growth with lead; higher if errors are few."""
    first, later = (
        squares[..., leads].sum(axis=(1, 2)) / np.maximum(has_error[..., leads].sum(axis=(1, 2)), 1)
        for leads in (slice(1), slice(_SHORT_RANGE, 12))
    )
    origins = has_error[..., _SHORT_RANGE:12].any(axis=2).sum(axis=1)
    allowance = np.exp(_SITE_GROWTH_ORIGINS / np.maximum(origins, 1))
    hidden_by_zeros = count_variance(centres[:, :12]).mean(axis=1) ** 2
    site_growth = np.maximum(later - first, 0.1 * first) + hidden_by_zeros + 1e-3
    return np.asarray((_MAX_TIMES_SITE_GROWTH * allowance * site_growth)[:, None])


def _seasonal_factors(squares: Array, has_error: np.ndarray) -> Array:
    """Return, for each lead, its calendar month's mean square over that of all months."""
    models, origins, leads = squares.shape
    month = (np.arange(-origins, 0)[:, None] + np.arange(leads)) % 12
    slot = (12 * np.arange(models)[:, None, None] + month).ravel()

    def by_month(values: np.ndarray) -> Array:
        sums = np.bincount(slot, values.ravel(), 12 * models).reshape(models, 12)
        return np.asarray(np.roll(sums, 1, axis=1) + 2 * sums + np.roll(sums, -1, axis=1), float)

    ratio = _pooled(by_month(squares), by_month(has_error), np.ones(1), _SEASONAL_PRIOR * leads)
    return np.asarray((ratio / ratio.mean(axis=1, keepdims=True))[:, np.arange(leads) % 12])


def correlated_anomalies(smooth_variance: Array, shocks: Array) -> Array:
    """Return anomalies (leads, paths) with variance 1, which mostly persist to the next month."""
    lead, passing = np.arange(len(shocks)), _PASSING_SHARE * smooth_variance[0]
    lasting = (smooth_variance - passing)[np.minimum.outer(lead, lead)]
    covariance = lasting * _PERSISTENCE ** np.abs(lead[:, None] - lead) + passing * np.eye(
        len(lead)
    )
    paths = np.linalg.cholesky(covariance) @ shocks
    return np.asarray(paths / paths.std(axis=1, keepdims=True))


def level_shift_sd(history: Observations, leads: int) -> Array:
    """Return the spread to add at each lead because a break's factor is uncertain.

    Next month follows the latest counts whatever the factor. Later ones return towards the earlier
    years' level, until the members have learnt the new one.
    """
    remaining = [
        shift.sd[-1] * 0.5 ** ((len(history) - shift.index) / 12) for shift in history.level_shifts
    ]
    return np.asarray(np.sqrt(np.sum(np.square(remaining))) * (1 - 0.8 ** np.arange(1, leads + 1)))
