"""A site's usual weather, which fills the gaps in its record and sets the forcings' scale."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.data.observations import Observations, monthly_means
from denguecast.models.drivers import Drivers

WEATHER = {"rainfall_mm": "rain", "temperature_c": "temperature"}
_LEAST_KNOWN = 0.5


@dataclass(frozen=True, eq=False)
class Climate:
    """The mean of each calendar month, January first, for the weather columns that can be used."""

    usual: dict[str, Array]

    @classmethod
    def of(cls, observations: Observations) -> "Climate":
        """Average each column that has values for half its months and for every calendar month."""
        usual = {}
        for column in WEATHER:
            values = getattr(observations, column)
            calendar = (observations.first.month - 1 - HISTORY_MONTHS + np.arange(len(values))) % 12
            means = monthly_means(values, calendar)
            share_measured = np.isfinite(values[HISTORY_MONTHS:]).mean()
            if share_measured >= _LEAST_KNOWN and np.isfinite(means).all() and means.any():
                usual[column] = means
        return cls(usual)

    def fill_gaps(self, column: str, values: Array, first_month: int | np.ndarray) -> Array:
        """Replace NaN in `values`, (HISTORY_MONTHS + months, lanes), by the month's usual value."""
        calendar = (np.arange(len(values))[:, None] - HISTORY_MONTHS + first_month) % 12
        return np.where(np.isnan(values), self.usual[column][calendar], values)

    def drivers(
        self, first_month: int | np.ndarray, months: int, weather: Mapping[str, Array | None]
    ) -> Drivers:
        """Build drivers from these weather columns, with their gaps filled.

        Each column is shaped as for `fill_gaps`, or is None for the usual weather.
        """
        return replace(self._drivers(first_month, months, weather), usual=self._usual_year)

    @cached_property
    def _usual_year(self) -> Drivers:
        return self._drivers(0, 12, dict.fromkeys(self.usual))

    def _drivers(
        self, first_month: int | np.ndarray, months: int, weather: Mapping[str, Array | None]
    ) -> Drivers:
        unknown = np.full((HISTORY_MONTHS + months, 1), np.nan)
        filled = {
            column: self.fill_gaps(column, unknown if values is None else values, first_month)
            for column, values in weather.items()
        }
        rain = excess = warmth = None
        if "rainfall_mm" in filled:
            mean = self.usual["rainfall_mm"].mean()
            rain = filled["rainfall_mm"] / mean
            excess = rain - self.fill_gaps("rainfall_mm", unknown, first_month) / mean
        if "temperature_c" in filled:
            warmth = filled["temperature_c"] - self.usual["temperature_c"].mean()
        measured = {column: values[HISTORY_MONTHS:] for column, values in filled.items()}
        return Drivers(first_month, months, rain, warmth, excess, weather=measured)
