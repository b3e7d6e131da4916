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
_inlined = register_jitable(forceinline=True, **_OPTIONS)
_inlined(correction)


def _mending(compiled: Any) -> Callable[..., Any]:
    """Compile anew if Numba cannot read its cache, as after a power cut has emptied a file."""

    @wraps(compiled, updated=())
    def call(*arguments: Any) -> Any:
        try:
            return compiled(*arguments)
        except (EOFError, UnpicklingError):
            compiled.recompile()  # which also forgets what is on disk
            return compiled(*arguments)

    return call


@cache
def kernel_for(model: Model) -> Callable[..., None]:
    """The compiled loop for the model's equations, from the disk cache if it is there."""
    # Numba files its cache under a function's name, and notices edits to this file only. So the
    # entry is named after everything else that goes into it, and reaches the loop as a global:
    # a closure would become part of the key, and a user's functions pickle differently each time.
    parts = model.checksum, inspect.getsource(inspect.getmodule(correction))  # type: ignore[arg-type]
    entry = FunctionType(_entry.__code__, {"__name__": __name__, "_run": _month_loop(model)})
    entry.__qualname__ = f"run_{hashlib.sha256(repr(parts).encode()).hexdigest()[:16]}"
    return _mending(njit(cache=True, **_OPTIONS)(entry))


def _entry(*arguments: Any) -> None:
    _run(*arguments)  # type: ignore[name-defined]  # noqa: F821


def _unrolled(arguments: str, item: str, count: int) -> Any:
    """A function that gives the tuple of `item` for i from 0. Numba cannot loop to build one."""
    items = "".join(f"{item.format(i=i)}, " for i in range(count))
    return _inlined(eval(f"lambda {arguments}: ({items})"))


def _runge_kutta_step(model: Model) -> Any:
    """(state, parameters, imported, days) -> the state so many days later, by the classical
    fourth-order method; and meanwhile the reported flow, all infections and the first ones."""
    derivatives, reported, humans = model.derivatives, model.reported, model.infected_humans
    for function in list(derivatives.__globals__.values()):
        if isinstance(function, FunctionType) and function.__globals__ is derivatives.__globals__:
            _inlined(function)
    size, all_alike = len(model.states), model.reports_every_infection
    plus, add = (_unrolled("y, h, k", "y[{i}] + h * k[{i}]", count) for count in (size, 3))
    times = _unrolled("y, k", "y[{i}] * k[{i}]", size)
    no_vectors = tuple(float(row not in model.infected_vectors) for row in range(size))

    @_inlined
    def flows(y: Any, p: Any, imported: float) -> tuple[float, float, float]:
        counted = reported(y, p, imported)
        if all_alike:
            return counted, counted, counted
        # As `Equations.infections`.
        caused = plus(derivatives(y, p, imported), -1.0, derivatives(times(y, no_vectors), p, 0.0))
        infections = 0.0
        for row in humans:
            infections += caused[row]
        return counted, infections, -caused[0]

    @_inlined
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
    kind, step = type(model.study_parameters), _runge_kutta_step(model)
    size, count = len(model.states), len(kind._fields)
    infected, sources = model.infected, model.sources
    state_at, values_at = (
        _unrolled("work, at", f"work[at + {{i}} * {LANES}]", length) for length in (size, count)
    )
    # Where each row of the work array begins. The states come first.
    reporting, anomaly, unforced, usual, flows = ((size + n) * LANES for n in range(5))
    rates = flows + 3 * LANES
    outside = rates + count * LANES
    transmission = rates + kind._fields.index(model.roles["vector_to_human"]) * LANES

    @_inlined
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
        work = np.zeros(outside + LANES)
        forced, h = rates + forced_index * LANES, MONTH_DAYS / steps
        months, lanes = expected.shape
        first_kept = months - len(states)
        for first in range(0, lanes, LANES):
            used = min(LANES, lanes - first)
            for lane in range(used):
                for row in range(size + 2):
                    work[row * LANES + lane] = start[row, first + lane]

            for month in range(months):
                if month < len(parameters):  # the first month's hold throughout, if they are alone
                    for lane in range(used):
                        for row in range(count + 1):
                            work[rates + row * LANES + lane] = parameters[month, row, first + lane]
                        work[usual + lane] = work[transmission + lane]
                        work[unforced + lane] = work[forced + lane]
                for lane in range(used):
                    work[transmission + lane] = work[usual + lane] * math.exp(work[anomaly + lane])
                    if forced == transmission:
                        work[unforced + lane] = work[transmission + lane]
                    for row in range(3):
                        work[flows + row * LANES + lane] = 0.0

                first_step = month * steps % len(forcing)
                for now in range(first_step, first_step + steps):
                    for lane in range(used):
                        level = forcing[now, np.uint64(first + lane)]
                        work[np.uint64(forced + lane)] = work[unforced + lane] * level
                    for block in range((used + _BLOCK - 1) // _BLOCK):
                        part = work[block * _BLOCK :]
                        for lane in range(_BLOCK):
                            p = kind(*values_at(part, rates + lane))
                            state, flowed = step(state_at(part, lane), p, part[outside + lane], h)
                            for row in range(size):
                                part[row * LANES + lane] = max(state[row], 0.0)
                            for row in range(3):
                                part[flows + row * LANES + lane] += flowed[row]

                for lane in range(used):
                    at = first + lane
                    cases = (
                        math.exp(work[reporting + lane]) * exposure[month, at] * work[flows + lane]
                    )
                    expected[month, at] = math.log(1 + max(cases, 0.0))
                for lane in range(used):
                    at = first + lane
                    error = observed[month, at] - expected[month, at]
                    if math.isnan(error):
                        error = shocks[month, at]
                    own = Gains(gains[0, at], gains[1, at], gains[2, at], gains[3, at])
                    factor, work[reporting + lane], work[anomaly + lane] = correction(
                        error, own, work[reporting + lane], work[anomaly + lane]
                    )
                    for n in range(len(infected)):
                        more = (factor - 1) * work[infected[n] * LANES + lane]
                        if sources[n] >= 0:  # at most half of the susceptible are taken
                            more = min(more, work[sources[n] * LANES + lane] / 2)
                            work[sources[n] * LANES + lane] -= more
                        work[infected[n] * LANES + lane] += more
                if month >= first_kept:
                    for lane in range(used):
                        for row in range(size + 2):
                            states[month - first_kept, row, first + lane] = work[row * LANES + lane]
                        for row in range(2):
                            flowed_in = work[flows + (row + 1) * LANES + lane]
                            infections[month - first_kept, row, first + lane] = flowed_in

    return run


@_mending
@njit(cache=True)
def delayed(weather: Array, delay_months: Array, steps_per_month: int) -> Array:
    """Monthly `weather` at each step, shifted by a delay that differs from run to run."""
    months, lanes = weather.shape[0] - HISTORY_MONTHS, weather.shape[1]
    whole = delay_months.astype(np.int64)
    steps_late = (delay_months - whole) * steps_per_month
    older, newer = np.empty(lanes), np.empty(lanes)
    result = np.empty((months * steps_per_month, lanes))
    for month in range(months):
        for lane in range(lanes):
            newer[lane] = weather[HISTORY_MONTHS + month - whole[lane], lane]
            older[lane] = weather[HISTORY_MONTHS + month - whole[lane] - 1, lane]
        for step in range(steps_per_month):
            row = result[month * steps_per_month + step]
            for lane in range(lanes):
                share_older = min(max(steps_late[lane] - step, 0.0), 1.0)
                row[lane] = newer[lane] + share_older * (older[lane] - newer[lane])
    return result
