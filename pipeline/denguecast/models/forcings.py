"""Seasonal forcings: how far above or below its usual level the forced parameter is at each step.

For `sirvg` that makes Q(t) = vector_recruitment x forcing, and for `seir` f(t) = forcing. To add
one, write its shape and list it in FORCINGS.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from denguecast.core.errors import InputError
from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.models.drivers import Drivers
from denguecast.models.fitted_parameter import FittedParameter
from denguecast.models.model import YEAR_DAYS

Values = Mapping[str, Any]
"""Parameter values by name, each a number or an array with one number for each lane."""

_MOST_EXCESS_RAIN = 3.0  # in mean months
_HALF_SATURATION = 0.3  # the rain, in mean months, that has half of rain's greatest effect
_HALF_MONTHS = np.linspace(0, YEAR_DAYS, 24, endpoint=False)[:, None]


@dataclass(frozen=True)
class Forcing:
    """A seasonal forcing and its fitted parameters.

    `shape` returns a non-negative (steps, lanes or 1) array whose yearly mean is about 1.
    """

    name: str
    shape: Callable[[Values, Drivers], Array]
    fitted: tuple[FittedParameter, ...] = ()
    needs: tuple[str, ...] = ()
    """The weather columns of the site's table that it reads."""
    averages_one: bool = True
    """Whether its mean over the usual year is exactly 1."""

    @property
    def is_weather_alone(self) -> bool:
        """Whether it reads the weather, and has no wave or season of the calendar."""
        return bool(self.needs) and all(parameter.scale != "circular" for parameter in self.fitted)

    def with_unit_mean(self) -> "Forcing":
        """Return the forcing divided by its mean over the usual year."""
        if self.averages_one:
            return self

        def shape(values: Values, drivers: Drivers) -> Array:
            return self.shape(values, drivers) / self.shape(values, drivers.usual_year).mean(axis=0)

        return replace(self, shape=shape, averages_one=True)

    def table(self, values: Values, drivers: Drivers) -> Array:
        """Return the forcing at each step, or only its first year if every year is the same."""
        repeats_yearly = not self.needs and _PERIOD not in self.fitted
        return self.shape(values, drivers.first_year if repeats_yearly else drivers)


def _wave(days: Array, peak: Array, period: Array | float = YEAR_DAYS) -> Array:
    """Return cos(2 pi (days - peak) / period), expanded so that lanes share the costly calls."""
    angle, peak_angle = days * (2 * np.pi / period), peak * (2 * np.pi / period)
    return np.cos(angle) * np.cos(peak_angle) + np.sin(angle) * np.sin(peak_angle)


def _constant(values: Values, drivers: Drivers) -> Array:
    return np.ones_like(drivers.days())


def _two_season(values: Values, drivers: Drivers) -> Array:
    wet = drivers.seasons.wet
    return 1 + values["amplitude"] * (drivers.in_months(wet) * 12 / len(wet) - 1)


def _three_season(values: Values, drivers: Drivers) -> Array:
    seasons = drivers.seasons
    levels = (
        (seasons.rainy, 1.0),
        (seasons.winter, values["winter_level"]),
        (seasons.summer, values["summer_level"]),
    )
    mean = sum(len(months) * level for months, level in levels) / 12
    return np.asarray(sum(drivers.in_months(months) * level for months, level in levels) / mean)


def _sine(values: Values, drivers: Drivers) -> Array:
    period = values.get("period", YEAR_DAYS)
    return 1 + values["amplitude"] * _wave(drivers.days(), values["delay"] + period / 4, period)


def _cosine(values: Values, drivers: Drivers) -> Array:
    return 1 + values["amplitude"] * _wave(drivers.days(), values["delay"])


def _two_harmonics(values: Values, drivers: Drivers) -> Array:
    # The waves add on the log scale, where no pair of amplitudes can make the forcing negative.
    def waves(days: Array) -> Array:
        yearly = values["amplitude"] * _wave(days, values["delay"])
        half = _wave(days, values["second_delay"], YEAR_DAYS / 2)
        return np.exp(yearly + values["second_amplitude"] * half)

    levels = waves(np.concatenate([_HALF_MONTHS + 0 * drivers.days()[:1], drivers.days()]))
    return levels[len(_HALF_MONTHS) :] / levels[: len(_HALF_MONTHS)].mean(axis=0)


def _rainfall(values: Values, drivers: Drivers) -> Array:
    monthly = 1 - values["amplitude"] + values["amplitude"] * drivers.rain
    return drivers.apply_delay(monthly, values["delay"])


def _temperature_factor(values: Values, drivers: Drivers) -> Array:
    monthly = np.exp(values["temperature_effect"] * drivers.warmth)
    return drivers.apply_delay(monthly, values["temperature_delay"])


def _rainfall_temperature(values: Values, drivers: Drivers) -> Array:
    return _rainfall(values, drivers) * _temperature_factor(values, drivers)


def _rain_after_dry_months(values: Values, drivers: Drivers) -> Array:
    """Return each month's level: its rain raises it, and that of the three before lowers it."""
    wetness = drivers.capped_rain / (drivers.capped_rain + _HALF_SATURATION)
    levels = values["amplitude"] * wetness - values["rain_damping"] * drivers.earlier_rain
    return np.asarray(np.exp(levels))


def _first_rains(values: Values, drivers: Drivers) -> Array:
    """Return the rainfall-driven Q(t), divided by its mean over the usual year.

    A delay does not change a year's mean, so that mean is taken from the monthly levels.
    """
    mean = _rain_after_dry_months(values, drivers.usual_year)[HISTORY_MONTHS:].mean(axis=0)
    return drivers.apply_delay(_rain_after_dry_months(values, drivers) / mean, values["delay"])


def _first_rains_temperature(values: Values, drivers: Drivers) -> Array:
    return _first_rains(values, drivers) * _temperature_factor(values, drivers)


def _season_rainfall(values: Values, drivers: Drivers) -> Array:
    """Return two harmonics, multiplied by the effect of more or less rain than usual."""
    assert drivers.excess_rain is not None
    # A cloudburst, or a typing error, must not multiply transmission without limit.
    excess = drivers.excess_rain.clip(-_MOST_EXCESS_RAIN, _MOST_EXCESS_RAIN)
    excess = excess - values["rain_reversal"] * np.vstack([0 * excess[:1], excess[:-1]])
    season = _two_harmonics(values, drivers.first_year)
    effect = values["rain_effect"] * excess * np.ones_like(season[:1])
    levels = drivers.apply_delay(effect, values["rain_delay"])
    np.exp(levels, out=levels)  # in place: allocating these long arrays is most of the cost
    for first in range(0, len(levels), len(season)):
        year = levels[first : first + len(season)]
        year *= season[: len(year)]
    return levels


_SWING = FittedParameter(
    "amplitude", "share of the mean", "size of the seasonal swing", 0, 1, 0.4, 0.5
)
_LINEAR_RAIN = (
    replace(_SWING, meaning="share of the forcing that follows rain"),
    FittedParameter("delay", "days", "time from rain to its effect", 0, 120, 20, 60),
)
_PEAK_DAY = FittedParameter(
    "delay", "day of the year", "when the yearly wave peaks", 0, YEAR_DAYS, 150, scale="circular"
)
_RISE_DAY = replace(_PEAK_DAY, meaning="when the wave rises through its mean", typical=60)
_PERIOD = FittedParameter("period", "days", "length of the cycle", 300, 450, YEAR_DAYS, 30)
_HARMONICS = (
    FittedParameter("amplitude", "log scale", "size of the yearly wave", 0, 2.5, 0.4, 0.7),
    _PEAK_DAY,
    FittedParameter(
        "second_amplitude", "log scale", "size of the half-year wave", 0, 1.5, 0.1, 0.3
    ),
    replace(
        _PEAK_DAY,
        name="second_delay",
        meaning="when the half-year wave first peaks",
        upper=YEAR_DAYS / 2,
    ),
)
_TEMPERATURE = (
    FittedParameter(
        "temperature_effect", "per °C", "log change for a warmer degree", -0.5, 0.5, 0.05, 0.2
    ),
    FittedParameter("temperature_delay", "days", "time from warmth to its effect", 0, 120, 30, 60),
)
# Weather differs from month to month, so the cost has a local minimum in each month of delay.
_MONTHLY_DELAYS = (5.0, 35.0, 65.0)
_FIRST_RAINS = (
    FittedParameter("amplitude", "log scale", "rise from no rain to heavy rain", 0, 4, 0.4, 0.5),
    FittedParameter(
        "rain_damping", "log scale", "fall after three months of mean rain", -1, 2, 0.3, 0.3
    ),
    FittedParameter(
        "delay", "days", "time from rain to its effect", 0, 90, 15, 30, extra_starts=_MONTHLY_DELAYS
    ),
)
_TEMPERATURE_SEARCHED = (
    _TEMPERATURE[0],
    replace(_TEMPERATURE[1], extra_starts=(*_MONTHLY_DELAYS, 95.0)),
)
_EXCESS_RAIN = (
    # A z of 2.6 shares the interval's 10% chance of error among about ten distinct delays and
    # shapes; see benchmarks/rain_effect.py.
    FittedParameter(
        "rain_effect",
        "log scale",
        "change if rain is above the usual by a mean month's rain",
        *(-2, 2, 0, 0.5),
        z_90=2.6,
    ),
    FittedParameter(
        "rain_delay",
        "days",
        "time from unusual rain to its effect",
        *(0, 90, 20, 60),
        extra_starts=_MONTHLY_DELAYS,
    ),
    # Without this, a rise in cases that lasts one month is fitted as well by the fall after it.
    FittedParameter(
        "rain_reversal", "share", "part of that effect undone a month later", 0, 1, 0.2, 0.7
    ),
)
_SEASON_LEVELS = tuple(
    FittedParameter(
        f"{name}_level", "ratio", f"{name} against the rainy season", 0.02, 20, 0.7, 1, "log"
    )
    for name in ("winter", "summer")
)
_RAIN = ("rainfall_mm",)
_RAIN_AND_TEMPERATURE = ("rainfall_mm", "temperature_c")

FORCINGS = {
    forcing.name: forcing
    for forcing in (
        Forcing("constant", _constant),
        Forcing("two-season", _two_season, (replace(_SWING, meaning="drop in the dry season"),)),
        Forcing("three-season", _three_season, _SEASON_LEVELS),
        Forcing("sine", _sine, (_SWING, _RISE_DAY)),
        Forcing("sine-free-period", _sine, (_SWING, _RISE_DAY, _PERIOD)),
        Forcing("cosine", _cosine, (_SWING, _PEAK_DAY)),
        Forcing("two-harmonics", _two_harmonics, _HARMONICS),
        Forcing("rainfall", _rainfall, _LINEAR_RAIN, _RAIN),
        Forcing(
            "rainfall-temperature",
            _rainfall_temperature,
            _LINEAR_RAIN + _TEMPERATURE,
            _RAIN_AND_TEMPERATURE,
            averages_one=False,
        ),
        Forcing("first-rains", _first_rains, _FIRST_RAINS, _RAIN),
        Forcing(
            "first-rains-temperature",
            _first_rains_temperature,
            _FIRST_RAINS + _TEMPERATURE_SEARCHED,
            _RAIN_AND_TEMPERATURE,
            averages_one=False,
        ).with_unit_mean(),
        Forcing("season-rainfall", _season_rainfall, _HARMONICS + _EXCESS_RAIN, _RAIN),
    )
}


def find_forcing(name: str) -> Forcing:
    if name not in FORCINGS:
        raise InputError(f"unknown forcing {name!r}: choose from {', '.join(FORCINGS)}")
    return FORCINGS[name]
