"""A model file's `respond_to_weather`, which gives its parameters from a month's weather."""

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
    affected: tuple[str, ...]
    """The parameters that it changes."""

    @classmethod
    def of(cls, function: Callable[..., Any], trial: Any) -> "WeatherResponse":
        """Find what the user's `function` reads and changes, at `trial` parameters with no zero."""
        try:
            function(
                trial._make(np.full((len(trial), 6), np.c_[list(trial)])), *TRIAL_WEATHER.values()
            )
        except (TypeError, ValueError):  # it uses `if`, `max` or `math`
            function = _vectorise(function, trial)

        def respond(**weather: Array) -> Array:
            response = function(trial, *(_ORDINARY_WEATHER | weather).values())
            return np.array(np.broadcast_arrays(*response, *weather.values())[: len(trial)], float)

        rain, temperature = (axis.ravel() for axis in np.meshgrid(*TRIAL_WEATHER.values()))
        grid = respond(rainfall_mm=rain, temperature_c=temperature).reshape(len(trial), 6, 6)
        varies = np.ptp(grid, axis=2).any(), np.ptp(grid, axis=1).any()
        return cls(
            function,
            needs=tuple(name for name, used in zip(TRIAL_WEATHER, varies, strict=True) if used),
            affected=tuple(n for i, n in enumerate(trial._fields) if (grid[i] != trial[i]).any()),
        )

    def evaluate(self, parameters: Any, weather: Mapping[str, Array]) -> dict[str, Array]:
        """Return each affected parameter as (months, lanes or 1), from weather of that shape.

        A value below zero is taken as zero.
        """
        response = self.function(parameters, *(_ORDINARY_WEATHER | dict(weather)).values())
        return {
            name: np.atleast_2d(np.maximum(getattr(response, name), 0.0)) for name in self.affected
        }


def _vectorise(function: Callable[..., Any], template: Any) -> Callable[..., Any]:
    """Make a function that takes only single numbers accept arrays, by calling it for each."""
    vectorised = np.vectorize(
        lambda rain, temperature, *values: tuple(
            function(template._make(values), rain, temperature)
        ),
        otypes=[float] * len(template),
    )
    return lambda parameters, rain, temperature: template._make(
        vectorised(rain, temperature, *parameters)
    )
