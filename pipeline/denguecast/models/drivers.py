"""The calendar and weather that a forcing responds to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, model_validator

from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.models.model import MONTH_DAYS

_MOST_RAIN = 4.0  # in mean months

Months = Annotated[
    tuple[Annotated[int, Field(ge=1, le=12)], ...], Field(min_length=1, max_length=11)
]


class Seasons(BaseModel):
    """The months of each season, where January is 1.

    The defaults are the studies': Laos for `wet`, and Thailand for the other three.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    wet: Months = Field((5, 6, 7, 8, 9, 10, 11), description="Wet months of `two-season`.")
    rainy: Months = Field((5, 6, 7, 8, 9), description="Rainy months of `three-season`.")
    winter: Months = Field((10, 11, 12, 1, 2), description="Winter months of `three-season`.")
    summer: Months = Field((3, 4), description="Summer months of `three-season`.")

    @model_validator(mode="after")
    def _check_each_month_once(self) -> Self:
        if sorted(self.rainy + self.winter + self.summer) != list(range(1, 13)):
            raise ValueError("rainy, winter and summer must hold each of the 12 months once")
        if len(set(self.wet)) != len(self.wet):
            raise ValueError("wet lists a month twice")
        return self


@dataclass(frozen=True, eq=False)
class Drivers:
    """The calendar and weather of one simulation, or of many parallel ones ("lanes").

    Months are of equal length, in a 365-day year. `first_month` counts from a January, which is 0.
    `rain` is a multiple of the site's mean, and `warmth` is in degrees above the site's mean.
    `excess_rain` is `rain` minus its usual value in that calendar month. These three have the shape
    (HISTORY_MONTHS + months, lanes or 1).
    """

    first_month: int | NDArray[np.int64]
    months: int
    rain: Array | None = None
    warmth: Array | None = None
    excess_rain: Array | None = None
    seasons: Seasons = field(default_factory=Seasons)
    steps_per_month: int = 10
    usual: "Drivers | None" = None
    """A year of the site's usual weather, from January. None if this weather is the usual."""
    weather: Mapping[str, Array] = field(default_factory=dict)
    """Each column in mm or °C, for a model's `respond_to_weather`: (months, lanes or 1)."""

    def days(self) -> Array:
        """Return each step's middle, in days since the start of month 0: (steps, lanes or 1)."""
        return self._days

    @cached_property
    def first_year(self) -> "Drivers":
        return replace(self, months=12) if self.months > 12 else self

    @cached_property
    def usual_year(self) -> "Drivers":
        """The year over which a forcing is scaled, with these drivers' steps and seasons."""
        if self.usual is None:
            return self
        return replace(self.usual, seasons=self.seasons, steps_per_month=self.steps_per_month)

    @cached_property
    def earlier_rain(self) -> Array:
        """The mean of `capped_rain` over the three months before each month."""
        rain = self.capped_rain
        padded = np.vstack([rain[:1]] * 3 + [rain])  # no delay reaches back to these first rows
        return (padded[:-3] + padded[1:-2] + padded[2:-1]) / 3

    @cached_property
    def capped_rain(self) -> Array:
        """`rain`, limited so that a cloudburst or a typing error cannot dominate a fit."""
        assert self.rain is not None
        return np.minimum(self.rain, _MOST_RAIN)

    @cached_property
    def _days(self) -> Array:
        middles = (np.arange(self.months * self.steps_per_month) + 0.5) / self.steps_per_month
        return (middles[:, None] + self.first_month) * MONTH_DAYS

    @cached_property
    def _calendar(self) -> NDArray[np.int64]:
        return (self._days // MONTH_DAYS).astype(int) % 12

    def in_months(self, calendar_months: tuple[int, ...]) -> Array:
        """Return 1 for the steps that fall in these months (January is 1), and 0 for the rest."""
        inside = np.array([month in calendar_months for month in range(1, 13)], float)
        return inside[self._calendar]

    def apply_delay(self, weather: Array, delay_days: Array) -> Array:
        """Return each step's mean of the monthly `weather`, `delay_days` earlier: (steps, lanes).

        A month's value holds for the whole month. Interpolating between months would be smoother,
        but would let a month see the weather of the next.
        """
        from denguecast.models.kernel import delay_weather  # reading settings needs no Numba

        delay_months = (np.atleast_1d(delay_days) / MONTH_DAYS).clip(0, HISTORY_MONTHS - 1)
        lanes = max(len(delay_months), weather.shape[1])
        return delay_weather(
            np.full((HISTORY_MONTHS + self.months, lanes), weather, float),
            np.full(lanes, delay_months, float),
            self.steps_per_month,
        )
