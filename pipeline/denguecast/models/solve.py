"""Integrate a model with SciPy. A user's choice of parameters may make the equations stiff."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, cycle, pairwise
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint, solve_ivp
from scipy.interpolate import CubicSpline

from denguecast.core.errors import InputError
from denguecast.core.numerics import Array
from denguecast.models.model import Model
from denguecast.models.schedule import Schedule

_RELATIVE_ERROR = 1e-10
# Between outbreaks the infected fall by tens of orders of magnitude, and how far sets the date of
# the next one. So the error is controlled relative to each state, however small it is.
_ABSOLUTE_ERROR = 1e-280
# The count of infections is a difference of larger terms, so it has their rounding.
_ROUNDING = 1e-14
_STEP_FROM_ZERO = 1e-150  # days; LSODA's own first guess overflows where a state rises from zero
_CALLS_TO_BEGIN, _CALLS_A_DAY = 100_000, 500
_MOST_JUMPS = 100_000

ParametersOn = Callable[[float], Any]
"""A function from the day to the parameters."""
RightHandSide = Callable[[float, Array], list[float]]


def solve(
    model: Model,
    parameters: Any,
    start: Sequence[float],
    days: Array,
    schedule: Schedule | None = None,
    imported: float = 0.0,
) -> Array:
    """Return a row for each of the ascending `days`: the states, and two totals since day 0.

    The totals are the infections and the reported flow. LSODA changes to a stiff method by itself.
    It is restarted wherever the forcing jumps.
    """
    result = np.empty((len(days), len(start) + 2))
    result[:] = state = np.array([*start, 0.0, 0.0])
    for begin, end, rates in _continuous_spans(model, parameters, schedule, float(days[-1])):
        inside = slice(*np.searchsorted(days, (begin, end), side="right"))

        def change(
            day: float, y: Array, rates: ParametersOn = rates, begin: float = begin
        ) -> list[float]:
            forced, states = rates(begin + day), y.tolist()[:-2]
            reported = infections = model.reported(states, forced, imported)
            if not model.reports_every_infection:
                infections = model.infections(states, forced, imported)[0]
            return [*model.derivatives(states, forced, imported), infections, reported]

        path = _integrate_span(change, state, np.r_[begin, days[inside], end] - begin)
        result[inside], state = path[1:-1], path[-1]
    return result


def parameters_on(model: Model, parameters: Any, schedule: Schedule, days: Array) -> Any:
    """Return the parameters that `solve` applies on each of these days."""
    steps = np.searchsorted(schedule.edges[1:-1], days % schedule.period, side="right")
    if not schedule.smooth:
        return schedule.parameters(model, parameters, steps)
    unforced = _without_forcing(schedule).parameters(model, parameters, steps)
    return model.under_forcing(unforced, _periodic_spline(schedule)(days))


def _continuous_spans(
    model: Model, parameters: Any, schedule: Schedule | None, last_day: float
) -> Iterator[tuple[float, float, ParametersOn]]:
    """Yield each span of days in which no parameter jumps, and its parameters by day."""
    schedule = schedule or Schedule(np.array([last_day]), np.ones(1))
    curve = _periodic_spline(schedule) if schedule.smooth else None
    steps = (_without_forcing(schedule) if curve else schedule).merge_equal_steps()
    if len(steps.levels) == 1:
        steps = replace(steps, durations=np.array([last_day]))
    if last_day / steps.period * len(steps.levels) > _MOST_JUMPS:
        raise InputError(f"the forcing jumps over {_MOST_JUMPS:,} times: simulate fewer days")

    def parameters_in_step(step: int) -> ParametersOn:
        step_parameters = parameters._make(map(float, steps.parameters(model, parameters, step)))
        if curve is None:
            return lambda day: step_parameters
        return lambda day: model.under_forcing(step_parameters, max(float(curve(day)), 0.0))

    begins = (np.arange(0, last_day, steps.period)[:, None] + steps.edges[:-1]).ravel()
    edges = [*begins[begins < last_day].tolist(), last_day]
    for (begin, end), step in zip(pairwise(edges), cycle(range(len(steps.levels)))):
        yield begin, end, parameters_in_step(step)


def _without_forcing(schedule: Schedule) -> Schedule:
    return replace(schedule, levels=np.ones_like(schedule.levels))


def _periodic_spline(schedule: Schedule) -> CubicSpline:
    days = np.r_[schedule.middles, schedule.middles[0] + schedule.period]
    return CubicSpline(days, np.r_[schedule.levels, schedule.levels[0]], bc_type="periodic")


def _integrate_span(change: RightHandSide, start: Array, days: Array) -> Array:
    # LSODA can miss stiffness that is there from its first step, and then crawls. Radau's method
    # is slower on most problems, but need not detect stiffness.
    for method in (_lsoda, _radau):
        with warnings.catch_warnings(), suppress(ODEintWarning, ArithmeticError, ValueError):
            warnings.simplefilter("ignore", RuntimeWarning)
            warnings.simplefilter("error", ODEintWarning)
            path = method(_limit_calls(change), start, days)
            if np.isfinite(path).all():
                return np.asarray(np.maximum(path, 0))
    raise InputError(
        "the equations cannot be integrated with values so extreme: rates are per day, so check "
        "their units and the starting state"
    )


def _lsoda(change: RightHandSide, start: Array, days: Array) -> Array:
    rising = (start < _STEP_FROM_ZERO) & (np.abs(change(0.0, start)) > _STEP_FROM_ZERO)
    path = odeint(
        change,
        start,
        days,
        rtol=_RELATIVE_ERROR,
        atol=_tolerances(start, _ABSOLUTE_ERROR),
        h0=_STEP_FROM_ZERO if rising.any() else 0.0,
        mxstep=2**31 - 1,
        tfirst=True,
    )
    return np.asarray(path)


def _radau(change: RightHandSide, start: Array, days: Array) -> Array:
    distinct, positions = np.unique(days, return_inverse=True)
    atol = _tolerances(start, 1e-40)
    solution = solve_ivp(change, (0, days[-1]), start, "Radau", distinct, rtol=1e-8, atol=atol)
    if not solution.success:
        raise FloatingPointError(solution.message)
    return np.asarray(solution.y.T[positions])


def _tolerances(start: Array, least: float) -> Array:
    """Return the absolute error allowed in each state, the infections and the reported flow."""
    return np.array([*[least] * (len(start) - 2), least + _ROUNDING * start.max(), least])


def _limit_calls(change: RightHandSide) -> RightHandSide:
    """Wrap `change` so that it raises once the solver has taken far too many steps."""
    calls = count()

    def limited(day: float, state: Array) -> list[float]:
        if next(calls) > _CALLS_TO_BEGIN + _CALLS_A_DAY * day:
            raise FloatingPointError("too many steps")
        return change(day, state)

    return limited
