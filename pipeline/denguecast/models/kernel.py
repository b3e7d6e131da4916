"""The compiled loops, which take many runs of a model through its months side by side.

Runs go LANES at a time in one flat work array with fixed offsets. That lets the compiler prove that
nothing overlaps and put them in vector registers, so that eight runs cost little more than one.
`integrator.py` is the readable way in.
"""

import hashlib
import inspect
import math
from collections.abc import Callable
from functools import cache, wraps
from pickle import UnpicklingError
from types import FunctionType
from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from denguecast.core.folders import cache_folder
from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.models.filter import Gains, correction
from denguecast.models.model import MONTH_DAYS, Model

LANES, _BLOCK = 32, 8

cache_folder()  # Numba refuses to compile with nowhere to keep the result

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_inline = register_jitable(forceinline=True, **_OPTIONS)
_inline(correction)


def _recompile_if_cache_damaged(compiled: Any) -> Callable[..., Any]:
    """Wrap a compiled function, to compile it again if Numba cannot read its disk cache.

    That happens when, for example, a power cut has emptied a file.
    """

    @wraps(compiled, updated=())
    def call(*arguments: Any) -> Any:
        try:
            return compiled(*arguments)
        except (EOFError, UnpicklingError):
            compiled.recompile()  # this also clears the disk cache
            return compiled(*arguments)

    return call


@cache
def kernel_for(model: Model) -> Callable[..., None]:
    """Return the compiled loop for the model's equations, from the disk cache if it is there."""
    # Numba files its cache under a function's name, and notices edits to this file only. So the
    # entry is named after everything else that goes into it, and reaches the loop as a global:
    # a closure would become part of the key, and a user's functions pickle differently each time.
    parts = model.checksum, inspect.getsource(inspect.getmodule(correction))  # type: ignore[arg-type]
    entry = FunctionType(_entry_point.__code__, {"__name__": __name__, "_run": _month_loop(model)})
    entry.__qualname__ = f"run_{hashlib.sha256(repr(parts).encode()).hexdigest()[:16]}"
    return _recompile_if_cache_damaged(njit(cache=True, **_OPTIONS)(entry))


def _entry_point(*arguments: Any) -> None:
    _run(*arguments)  # type: ignore[name-defined]  # noqa: F821


def _unrolled(arguments: str, item: str, count: int) -> Any:
    """Build a function that returns the tuple of `item` for each i below `count`.

    Numba cannot build a tuple in a loop, so the items are written out.
    """
    items = "".join(f"{item.format(i=i)}, " for i in range(count))
    return _inline(eval(f"lambda {arguments}: ({items})"))


def _runge_kutta_step(model: Model) -> Any:
    """Build a function that takes one step of the classical fourth-order Runge-Kutta method.

    It takes (state, parameters, imported, days). It returns the new state, and three totals over
    the step: the reported flow, all infections and first infections.
    """
    derivatives, reported, humans = model.derivatives, model.reported, model.infected_humans
    for function in list(derivatives.__globals__.values()):
        if isinstance(function, FunctionType) and function.__globals__ is derivatives.__globals__:
            _inline(function)
    size, flows_are_equal = len(model.states), model.reports_every_infection
    plus, add = (_unrolled("y, h, k", "y[{i}] + h * k[{i}]", count) for count in (size, 3))
    times = _unrolled("y, k", "y[{i}] * k[{i}]", size)
    no_vectors = tuple(float(row not in model.infected_vectors) for row in range(size))

    @_inline
    def flows(y: Any, p: Any, imported: float) -> tuple[float, float, float]:
        reported_flow = reported(y, p, imported)
        if flows_are_equal:
            return reported_flow, reported_flow, reported_flow
        # This repeats `Equations.infections` in a form that Numba can compile.
        caused = plus(derivatives(y, p, imported), -1.0, derivatives(times(y, no_vectors), p, 0.0))
        infections = 0.0
        for row in humans:
            infections += caused[row]
        return reported_flow, infections, -caused[0]

    @_inline
    def step(y1: Any, p: Any, imported: float, days: float) -> Any:
        k1 = derivatives(y1, p, imported)
        y2 = plus(y1, days / 2, k1)
        k2 = derivatives(y2, p, imported)
        y3 = plus(y1, days / 2, k2)
        k3 = derivatives(y3, p, imported)
        y4 = plus(y1, days, k3)
        k4 = derivatives(y4, p, imported)
        slope = plus(plus(plus(k1, 2.0, k2), 2.0, k3), 1.0, k4)
        ends = add(flows(y1, p, imported), 1.0, flows(y4, p, imported))
        middles = add(flows(y2, p, imported), 1.0, flows(y3, p, imported))
        return plus(y1, days / 6, slope), add((0.0, 0.0, 0.0), days / 6, add(ends, 2.0, middles))

    return step


def _month_loop(model: Model) -> Any:
    """Build the loop over lanes, months and steps. `integrate` prepares its arguments."""
    parameter_type, step = type(model.study_parameters), _runge_kutta_step(model)
    size, parameter_count = len(model.states), len(parameter_type._fields)
    infected, sources = model.infected, model.sources
    state_at, values_at = (
        _unrolled("work, at", f"work[at + {{i}} * {LANES}]", length)
        for length in (size, parameter_count)
    )
    # Where each row of the work array begins. The states come first.
    reporting, anomaly, unforced, usual, flows = ((size + n) * LANES for n in range(5))
    rates = flows + 3 * LANES
    imported = rates + parameter_count * LANES
    transmission = rates + parameter_type._fields.index(model.roles["vector_to_human"]) * LANES

    @_inline
    def run(
        start: Array,
        parameters: Array,
        gains: Array,
        forcing: Array,
        forced_index: int,
        steps: int,
        exposure: Array,
        observed: Array,
        shocks: Array,
        expected: Array,
        states: Array,
        infections: Array,
    ) -> None:
        work = np.zeros(imported + LANES)
        forced, h = rates + forced_index * LANES, MONTH_DAYS / steps
        months, lanes = expected.shape
        first_kept = months - len(states)
        for first in range(0, lanes, LANES):
            lanes_used = min(LANES, lanes - first)
            for lane in range(lanes_used):
                for row in range(size + 2):
                    work[row * LANES + lane] = start[row, first + lane]

            for month in range(months):
                if month < len(parameters):  # a single month of parameters applies throughout
                    for lane in range(lanes_used):
                        for row in range(parameter_count + 1):
                            work[rates + row * LANES + lane] = parameters[month, row, first + lane]
                        work[usual + lane] = work[transmission + lane]
                        work[unforced + lane] = work[forced + lane]
                for lane in range(lanes_used):
                    work[transmission + lane] = work[usual + lane] * math.exp(work[anomaly + lane])
                    if forced == transmission:
                        work[unforced + lane] = work[transmission + lane]
                    for row in range(3):
                        work[flows + row * LANES + lane] = 0.0

                first_step = month * steps % len(forcing)
                for step_index in range(first_step, first_step + steps):
                    for lane in range(lanes_used):
                        level = forcing[step_index, np.uint64(first + lane)]
                        work[np.uint64(forced + lane)] = work[unforced + lane] * level
                    for block in range((lanes_used + _BLOCK - 1) // _BLOCK):
                        part = work[block * _BLOCK :]
                        for lane in range(_BLOCK):
                            p = parameter_type(*values_at(part, rates + lane))
                            state, flowed = step(state_at(part, lane), p, part[imported + lane], h)
                            for row in range(size):
                                part[row * LANES + lane] = max(state[row], 0.0)
                            for row in range(3):
                                part[flows + row * LANES + lane] += flowed[row]

                for lane in range(lanes_used):
                    column = first + lane
                    cases = (
                        math.exp(work[reporting + lane])
                        * exposure[month, column]
                        * work[flows + lane]
                    )
                    expected[month, column] = math.log(1 + max(cases, 0.0))
                for lane in range(lanes_used):
                    column = first + lane
                    error = observed[month, column] - expected[month, column]
                    if math.isnan(error):
                        error = shocks[month, column]
                    lane_gains = Gains(
                        gains[0, column], gains[1, column], gains[2, column], gains[3, column]
                    )
                    factor, work[reporting + lane], work[anomaly + lane] = correction(
                        error, lane_gains, work[reporting + lane], work[anomaly + lane]
                    )
                    for n in range(len(infected)):
                        added = (factor - 1) * work[infected[n] * LANES + lane]
                        if sources[n] >= 0:  # move at most half of the susceptibles
                            added = min(added, work[sources[n] * LANES + lane] / 2)
                            work[sources[n] * LANES + lane] -= added
                        work[infected[n] * LANES + lane] += added
                if month >= first_kept:
                    for lane in range(lanes_used):
                        for row in range(size + 2):
                            states[month - first_kept, row, first + lane] = work[row * LANES + lane]
                        for row in range(2):
                            flowed_in = work[flows + (row + 1) * LANES + lane]
                            infections[month - first_kept, row, first + lane] = flowed_in

    return run


@_recompile_if_cache_damaged
@njit(cache=True)
def delay_weather(weather: Array, delay_months: Array, steps_per_month: int) -> Array:
    """Return the monthly `weather` at each step, shifted by each lane's delay."""
    months, lanes = weather.shape[0] - HISTORY_MONTHS, weather.shape[1]
    whole_months = delay_months.astype(np.int64)
    steps_late = (delay_months - whole_months) * steps_per_month
    older, newer = np.empty(lanes), np.empty(lanes)
    result = np.empty((months * steps_per_month, lanes))
    for month in range(months):
        for lane in range(lanes):
            newer[lane] = weather[HISTORY_MONTHS + month - whole_months[lane], lane]
            older[lane] = weather[HISTORY_MONTHS + month - whole_months[lane] - 1, lane]
        for step in range(steps_per_month):
            row = result[month * steps_per_month + step]
            for lane in range(lanes):
                share_older = min(max(steps_late[lane] - step, 0.0), 1.0)
                row[lane] = newer[lane] + share_older * (older[lane] - newer[lane])
    return result
