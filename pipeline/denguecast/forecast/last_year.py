"""The ensemble's correction for last year's weather.

No member looks more than a few months back at the weather, yet their errors follow how wet and how
warm it was 7 to 12 months before the origin, perhaps through the El Niño cycle. Each site learns
that link from its own earlier errors, starting from no link at all.
"""

import numpy as np

from denguecast.fit.observations import Observations, monthly_means
from denguecast.models.drivers import HISTORY_MONTHS, Array

_NEWEST, _OLDEST = 7, 12
_RIDGE = 20.0
_LARGEST = 0.7


def correction(seen: Observations, origins: np.ndarray, errors: Array) -> Array:
    """What to add at each lead, given the `errors` (origins, leads) of earlier `origins`."""
    weather = np.sqrt(seen.rainfall_mm[HISTORY_MONTHS:]), seen.temperature_c[HISTORY_MONTHS:]
    anomalies = np.column_stack([_standardised(values, seen.calendar) for values in weather])
    padded = np.vstack([np.zeros((_OLDEST, 2)), anomalies])
    window = np.r_[origins, len(seen)][:, None] + np.arange(_OLDEST - _NEWEST + 1)
    inputs = padded[window].mean(axis=1)
    past, now = inputs[:-1], inputs[-1]
    gram = np.einsum("oh,oi,oj->hij", np.isfinite(errors), past, past) + _RIDGE * np.eye(2)
    slopes = np.linalg.solve(gram, (np.nan_to_num(errors).T @ past)[:, :, None])[:, :, 0]
    return np.clip(slopes @ now, -_LARGEST, _LARGEST)


def _standardised(values: Array, calendar: np.ndarray) -> Array:
    """Departures from the calendar month's mean, in standard deviations; 0 where unknown."""
    departures = values - monthly_means(values, calendar)[calendar]
    known = np.isfinite(departures)
    size = departures[known].std() if known.any() else 0.0
    return np.nan_to_num(departures) / size if size > 1e-6 else np.zeros(len(values))
