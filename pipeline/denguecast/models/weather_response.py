"""A model file's `respond_to_weather`, which gives its parameters in a month of some weather."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from denguecast.core.numerics import Array

TRIAL_WEATHER = {
    "rainfall_mm": np.array([0.0, 20, 70, 150, 300, 700]),
    "temperature_c": np.array([20.0, 23, 26, 28, 30, 33]),
}
_ORDINARY_WEATHER = {"rainfall_mm": 150.0, "temperature_c": 27.0}


@dataclass(frozen=True, eq=False)
class WeatherResponse:
    function: Callable[..., Any]
    """(parameters, rainfall_mm, temperature_c) -> parameters, all of which may be arrays."""
    needs: tuple[str, ...]
    """The weather columns that make a difference to it."""
    moves: tuple[str, ...]
    """The parameters that it changes."""

    @classmethod
    def of(cls, function: Callable[..., Any], trial: Any) -> "WeatherResponse":
        """Find what the user's `function` reads and changes, at `trial` parameters with no zero."""
        try:
            function(
                trial._make(np.full((len(trial), 6), np.c_[list(trial)])), *TRIAL_WEATHER.values()
            )
        except (TypeError, ValueError):  # it uses `if`, `max` or `math`
            function = _one_month_at_a_time(function, trial)

        def results(**weather: Array) -> Array:
            found = function(trial, *(_ORDINARY_WEATHER | weather).values())
            return np.array(np.broadcast_arrays(*found, *weather.values())[: len(trial)], float)

        rain, temperature = (each.ravel() for each in np.meshgrid(*TRIAL_WEATHER.values()))
        grid = results(rainfall_mm=rain, temperature_c=temperature).reshape(len(trial), 6, 6)
        varies = np.ptp(grid, axis=2).any(), np.ptp(grid, axis=1).any()
        return cls(
            function,
            needs=tuple(name for name, used in zip(TRIAL_WEATHER, varies, strict=True) if used),
            moves=tuple(n for i, n in enumerate(trial._fields) if (grid[i] != trial[i]).any()),
        )

    def moved(self, parameters: Any, weather: Mapping[str, Array]) -> dict[str, Array]:
        """Return each of `moves` as (months, lanes or 1), from weather of that shape.

        A value below zero is taken as zero.
        """
        found = self.function(parameters, *(_ORDINARY_WEATHER | dict(weather)).values())
        return {name: np.atleast_2d(np.maximum(getattr(found, name), 0.0)) for name in self.moves}


def _one_month_at_a_time(function: Callable[..., Any], like: Any) -> Callable[..., Any]:
    each = np.vectorize(
        lambda rain, temperature, *values: tuple(function(like._make(values), rain, temperature)),
        otypes=[float] * len(like),
    )
    return lambda parameters, rain, temperature: like._make(each(rain, temperature, *parameters))
