"""The effective reproduction number through a fitted series."""

from dataclasses import dataclass

import numpy as np

from denguecast.analysis.disease_free import DiseaseFreeCycle
from denguecast.core.numerics import Array
from denguecast.data.observations import monthly_means
from denguecast.fit.result import Fit
from denguecast.models.integrator import ANOMALY
from denguecast.models.schedule import Schedule


@dataclass(frozen=True, eq=False)
class EffectiveReproduction:
    """People infected by each case, given the immunity, mosquitoes and weather of the time."""

    months: tuple[str, ...]
    values: Array
    susceptible_share: Array
    calendar_median: Array
    share_above_one: Array
    """For each calendar month, January first, the share of years with a value above 1."""
    months_above_one: tuple[int, ...]
    """The calendar months (January is 1) with a value above 1 in more than half of the years."""


def effective_reproduction(fit: Fit) -> EffectiveReproduction:
    """Return the monthly mean reproduction number, including the filter's transmission anomaly."""
    system, data, model = fit.system, fit.data, fit.system.model
    schedule = system.schedule(fit.site.drivers_of(data))
    month_ends = np.hstack(
        [fit.site.initial_state(system, fit.values, 1), fit.run.states[:, :, 0].T]
    )
    states = _interpolate_states(fit, schedule, month_ends[: len(model.states)])
    forced = schedule.parameters(model, system.parameters)
    by_step = model.reproduction_number(forced, states)
    values = by_step.reshape(len(data), -1).mean(axis=1) * np.exp(month_ends[ANOMALY, :-1])
    share = monthly_means((values > 1).astype(float), data.calendar)
    return EffectiveReproduction(
        months=tuple(data.months.astype(str)),
        values=values,
        susceptible_share=states[0].reshape(len(data), -1).mean(axis=1) / fit.site.people,
        calendar_median=np.array([np.median(values[data.calendar == m]) for m in range(12)]),
        share_above_one=share,
        months_above_one=tuple((np.flatnonzero(share > 0.5) + 1).tolist()),
    )


def _interpolate_states(fit: Fit, schedule: Schedule, month_ends: Array) -> Array:
    """Return the states at each step's midpoint, from the states at the ends of the months.

    Mosquito numbers change too fast for linear interpolation, but follow their disease-free course.
    So only the distance from that course, which changes slowly, is interpolated.
    """
    course = DiseaseFreeCycle.of(
        fit.system.model, fit.system.parameters, schedule, month_ends[:, 0]
    )
    steps = len(schedule.levels) // len(fit.data)
    at_ends = np.hstack([course.states(0)[:, ::steps], course.states(1)[:, -1:]])
    distance = [
        np.interp(schedule.middles, schedule.edges[::steps], row) for row in month_ends - at_ends
    ]
    return np.maximum(course.states(0.5) + distance, 0)
