"""Least squares on the calendar month and the two months before: a member, and a baseline."""

import numpy as np

from denguecast.core.numerics import Array
from denguecast.data.observations import Observations
from denguecast.forecast.member import LEADS

_FEWEST_ROWS = 30  # for 14 coefficients
_LARGEST_ROOT = 0.99


class SeasonalArMember:
    id = "seasonal_ar"

    def __init__(self, data: Observations) -> None:
        self._data = data
        counts = np.r_[np.nan, np.nan, data.log_cases]
        self._rows = np.column_stack(
            [np.eye(12)[data.calendar], counts[1:-1], counts[:-2], counts[2:]]
        )
        self._usable = np.isfinite(self._rows).all(axis=1)
        self._fitted: dict[int, tuple[Array, Array]] = {}

    def hindcasts(self, origins: np.ndarray) -> Array:
        return np.array([self.centre_and_response(o)[0] for o in origins]).reshape(-1, LEADS)

    def centre_and_response(self, origin: int) -> tuple[Array, Array]:
        """Return the path ahead, and the impulse response to one sd; NaN with too few data."""
        if origin not in self._fitted:
            self._fitted[origin] = self._fit(origin)
        return self._fitted[origin]

    def _fit(self, origin: int) -> tuple[Array, Array]:
        rows = self._rows[:origin][self._usable[:origin]]
        if len(rows) < _FEWEST_ROWS or not rows[:, :12].any(axis=0).all():
            return np.full(LEADS, np.nan), np.full(LEADS, np.nan)
        inputs, counts = rows[:, :-1], rows[:, -1]
        gram = inputs.T @ inputs + 1e-8 * np.eye(14)  # constant counts would make it singular
        *by_month, one_back, two_back = coefficients = np.linalg.solve(gram, inputs.T @ counts)
        # The conditions for both roots to lie within the circle of radius _LARGEST_ROOT.
        first, second = one_back / _LARGEST_ROOT, two_back / _LARGEST_ROOT**2
        if second <= -1 or abs(first) + second >= 1:
            return np.full(LEADS, np.nan), np.full(LEADS, np.nan)

        last = int(np.flatnonzero(self._usable[:origin])[-1])
        path = list(self._data.log_cases[last - 1 : last + 1])
        for month in range(last + 1, origin + LEADS):
            observed = self._data.log_cases[month] if month < origin else np.nan
            usual = by_month[(self._data.calendar[0] + month) % 12]
            path.append(
                usual + one_back * path[-1] + two_back * path[-2]
                if np.isnan(observed)
                else observed
            )
        errors = counts - inputs @ coefficients
        response = [0.0, float(np.sqrt(errors @ errors / (len(rows) - 14)))]
        for _ in range(LEADS - 1):
            response.append(one_back * response[-1] + two_back * response[-2])
        return np.maximum(path[-LEADS:], 0), np.array(response[1:])
