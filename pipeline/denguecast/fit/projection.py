"""A fitted model run on from its state at the last count, as it is or with adjustments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from denguecast.core.errors import InsufficientDataError
from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.data.observations import Observations
from denguecast.fit.adjustments import Adjustment, adjusted
from denguecast.fit.climate import WEATHER
from denguecast.fit.site_model import SiteModel
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import Values
from denguecast.models.integrator import Trajectory, integrate

_SPARE_SPEED = 1.5  # a fit's steps are short enough for rates so many times as fast
_MOST_STEPS = 1000


def usual_weather(
    site: SiteModel, first_month: int, months: int, adjustments: Sequence[Adjustment]
) -> dict[str, Array]:
    """Return the adjusted usual weather, for each column that is read: (months, lanes or 1)."""
    calendar = (first_month + np.arange(months)[:, None]) % 12
    return {
        column: adjusted(adjustments, column, site.climate.usual[column][calendar])
        for column in site.candidate.needs
    }


@dataclass(frozen=True, eq=False)
class Projection:
    """Each lane has its own `values`, and the `state` in which they leave the counts."""

    site: SiteModel
    data: Observations
    values: Values
    state: Array

    @classmethod
    def of(cls, site: SiteModel, data: Observations, values: Values) -> "Projection":
        return cls(site, data, values, site.follow(values, data, keep_states=False).states[-1])

    def repeated(self, times: int) -> "Projection":
        """The same, with each lane so many times in a row."""
        values = {n: np.repeat(v, times) if np.ndim(v) else v for n, v in self.values.items()}
        return replace(self, values=values, state=np.repeat(self.state, times, axis=1))

    def run(
        self,
        months: int,
        adjustments: Sequence[Adjustment] = (),
        steps: int | None = None,
        keep_states: bool = False,
    ) -> Trajectory:
        """Run through `months` of usual weather, by default in the `steps` that are needed."""
        drivers = replace(
            self._drivers(months, adjustments),
            steps_per_month=steps or self.steps_needed(months, adjustments),
        )
        return integrate(
            self.site.system(self.values),
            self.state,
            drivers,
            self.site.exposure(drivers),
            keep_states=keep_states,
            adjust=partial(adjusted, adjustments),
        )

    def cases(self, run: Trajectory) -> Array:
        """Return the reported cases of a run, as they are counted today: (months, lanes)."""
        return np.asarray(np.expm1(run.expected) * self.data.level[-1])

    def steps_needed(self, months: int, adjustments: Sequence[Adjustment]) -> int:
        """Return the fit's own steps a month, or a multiple if the adjustments speed it up."""
        speeding_up = self._speed(months, adjustments) / self._speed(months, ())
        steps = self.site.usual_year.steps_per_month * np.ceil(speeding_up / _SPARE_SPEED)
        if not steps <= _MOST_STEPS:
            raise InsufficientDataError("the change is too large for the model to be run")
        return math.ceil(steps)

    def _speed(self, months: int, adjustments: Sequence[Adjustment]) -> float:
        """The fastest rate of the equations, with the parameters all at their highest or lowest."""
        system = self.site.system(self.values)
        by_month = system.parameters_by_month(
            self._drivers(months, adjustments), partial(adjusted, adjustments)
        )
        model, (high, low) = (
            system.model,
            (by_month._make(map(f, by_month)) for f in (np.max, np.min)),
        )
        now = self.state[: len(model.states), 0]
        with np.errstate(all="ignore"):
            slopes = np.array(
                [model.jacobian(high, model.disease_free(high)), model.jacobian(low, now)]
            )
        return (
            float(np.abs(np.linalg.eigvals(slopes)).max()) if np.isfinite(slopes).all() else np.inf
        )

    def _drivers(self, months: int, adjustments: Sequence[Adjustment]) -> Drivers:
        first = self.site.month_number(self.data.last) + 1
        weather: dict[str, Array | None] = dict.fromkeys(WEATHER)
        for column, ahead in usual_weather(self.site, first, months, adjustments).items():
            # The recent weather's effect is still on its way.
            recent = getattr(self.data, column)[-HISTORY_MONTHS:, None]
            weather[column] = np.vstack([np.repeat(recent, ahead.shape[1], axis=1), ahead])
        return self.site.drivers(first, months, **weather)
