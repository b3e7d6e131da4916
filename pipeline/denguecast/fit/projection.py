"""A fitted model run on from its state at the last count, as it is or with adjustments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from denguecast.core.errors import InsufficientDataError
from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.data.observations import Observations
from denguecast.fit.adjustments import Adjustment, apply_adjustments
from denguecast.fit.climate import WEATHER
from denguecast.fit.site_model import SiteModel
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import Values
from denguecast.models.integrator import Trajectory, integrate

_SPARE_SPEED = 1.5  # a fit's steps are short enough for rates so many times as fast
_MOST_STEPS = 1000


def usual_weather(
    site_model: SiteModel, first_month: int, months: int, adjustments: Sequence[Adjustment]
) -> dict[str, Array]:
    """Return the adjusted usual weather, for each column that is read: (months, lanes or 1)."""
    calendar = (first_month + np.arange(months)[:, None]) % 12
    return {
        column: apply_adjustments(adjustments, column, site_model.climate.usual[column][calendar])
        for column in site_model.candidate.needs
    }


@dataclass(frozen=True, eq=False)
class Projection:
    """A fit that is ready to run on from its last count.

    Each lane has its own `values`, and the `state` that they give after that count.
    """

    site_model: SiteModel
    data: Observations
    values: Values
    state: Array

    @classmethod
    def of(cls, site_model: SiteModel, data: Observations, values: Values) -> "Projection":
        return cls(
            site_model,
            data,
            values,
            site_model.run_filter(values, data, keep_states=False).states[-1],
        )

    def repeat_lanes(self, times: int) -> "Projection":
        """Return the projection with each lane repeated so many `times` in a row."""
        values = {
            name: np.repeat(value, times) if np.ndim(value) else value
            for name, value in self.values.items()
        }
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
            self.site_model.system(self.values),
            self.state,
            drivers,
            self.site_model.exposure(drivers),
            keep_states=keep_states,
            adjust=partial(apply_adjustments, adjustments),
        )

    def cases(self, run: Trajectory) -> Array:
        """Return the reported cases of a run, as they are counted today: (months, lanes)."""
        return np.asarray(np.expm1(run.expected) * self.data.level[-1])

    def steps_needed(self, months: int, adjustments: Sequence[Adjustment]) -> int:
        """Return the fit's own steps a month, or a multiple if the adjustments speed it up."""
        speeding_up = self._fastest_rate(months, adjustments) / self._fastest_rate(months, ())
        steps = self.site_model.usual_year.steps_per_month * np.ceil(speeding_up / _SPARE_SPEED)
        if not steps <= _MOST_STEPS:
            raise InsufficientDataError("the change is too large for the model to be run")
        return math.ceil(steps)

    def _fastest_rate(self, months: int, adjustments: Sequence[Adjustment]) -> float:
        """Return the equations' fastest rate, with all parameters at their highest or lowest."""
        system = self.site_model.system(self.values)
        by_month = system.parameters_by_month(
            self._drivers(months, adjustments), partial(apply_adjustments, adjustments)
        )
        model = system.model
        high = by_month._make(map(np.max, by_month))
        low = by_month._make(map(np.min, by_month))
        now = self.state[: len(model.states), 0]
        with np.errstate(all="ignore"):
            slopes = np.array(
                [model.jacobian(high, model.disease_free(high)), model.jacobian(low, now)]
            )
        if not np.isfinite(slopes).all():
            return np.inf
        return float(np.abs(np.linalg.eigvals(slopes)).max())

    def _drivers(self, months: int, adjustments: Sequence[Adjustment]) -> Drivers:
        first = self.site_model.month_number(self.data.last) + 1
        weather: dict[str, Array | None] = dict.fromkeys(WEATHER)
        for column, future in usual_weather(self.site_model, first, months, adjustments).items():
            # The recent weather still has a delayed effect.
            recent = getattr(self.data, column)[-HISTORY_MONTHS:, None]
            weather[column] = np.vstack([np.repeat(recent, future.shape[1], axis=1), future])
        return self.site_model.drivers(first, months, **weather)
