"""Run a model month by month, corrected by the counts where there are any.

Many runs, each with its own numbers, go through the months together. Each is called a "lane", and
is a position on the last axis of the arrays.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from denguecast.core.errors import InputError
from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.models.catalogue import MODELS
from denguecast.models.compile_error import compile_error
from denguecast.models.drivers import Drivers
from denguecast.models.filter import Gains
from denguecast.models.forcings import FORCINGS, Forcing, Values
from denguecast.models.kernel import kernel_for
from denguecast.models.model import MONTH_DAYS, Model
from denguecast.models.schedule import Schedule

_FEWEST_STEPS, _MOST_STEPS = 10, 300

LOG_REPORTING, ANOMALY = -2, -1
"""The last two rows of a run's state, which come after the model's states."""

Adjust = Callable[[str, Any], Any]
"""(a parameter's name, its value) -> its monthly values, (months, lanes or 1), or unchanged."""


def no_adjustment(name: str, value: Any) -> Any:
    return value


@dataclass(frozen=True, eq=False)
class System:
    """A model, its forcing and all their values. Each value may be an array, with one per lane."""

    model: Model
    parameters: Any
    forcing: Forcing
    forcing_values: Values
    imported: Any = 0.0
    """Force of infection from outside, per susceptible and day."""
    gains: Gains = field(default_factory=Gains)
    before_weather: Any = None
    """The input to the model's weather response. `parameters` hold its usual year's mean output."""
    recruitment_scale: Any = 1.0
    """The factor on the weather response's recruitment that gives the fitted R0."""

    def parameters_by_month(self, drivers: Drivers, adjust: Adjust = no_adjustment) -> Any:
        """Return the parameters before the forcing. Those that vary are (months, lanes or 1).

        A parameter that responds to the weather is adjusted after that response. The others are
        adjusted before it, so that the response sees their new values.
        """
        model, values = self.model, self.parameters._asdict()
        if model.response:
            inputs, affected = self.before_weather._asdict(), model.response.affected
            changed = {name: adjust(name, inputs[name]) for name in inputs if name not in affected}
            values |= model.apply_weather(self.before_weather._replace(**changed), drivers.weather)
            if (recruitment := model.roles["vector_recruitment"]) in affected:
                values[recruitment] = values[recruitment] * self.recruitment_scale
        return self.parameters._make(adjust(name, value) for name, value in values.items())

    def schedule(self, drivers: Drivers) -> Schedule:
        """Return the forcing and the response to weather through `drivers`, in one lane."""
        forcing = Schedule.of(self.forcing, self.forcing_values, drivers)
        return forcing.with_monthly_parameters(self.parameters_by_month(drivers), self.parameters)


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The result of `integrate`."""

    expected: Array
    """The log(1 + cases) expected in each month, before its count is used: (months, lanes)."""
    states: Array
    """The state after each month's correction, or only the last: (months or 1, rows, lanes)."""
    infections: Array
    """All human infections, and the first ones, in the same months: (months or 1, 2, lanes)."""


def integrate(
    system: System,
    start: Array,
    drivers: Drivers,
    exposure: Array | float,
    *,
    observed: Array | float = np.nan,
    shocks: Array | float = 0.0,
    keep_states: bool = False,
    adjust: Adjust = no_adjustment,
) -> Trajectory:
    """Run the system through the months of `drivers`.

    `start` is (rows, lanes): the model's states, then the log reporting fraction and log anomaly.
    Cases are reporting fraction x `exposure` (people) x the reported flow. `observed` is
    log(1 + cases), and where it is NaN the month's error is taken from `shocks`. Those three arrays
    broadcast to (months, lanes).
    """
    lanes = start.shape[1]
    forcing = system.forcing.table(system.forcing_values, drivers)
    monthly = (drivers.months, lanes)
    months_kept = drivers.months if keep_states else 1
    run = Trajectory(
        expected=np.empty(monthly),
        states=np.empty((months_kept, *start.shape)),
        infections=np.empty((months_kept, 2, lanes)),
    )
    rates = (*system.parameters_by_month(drivers, adjust), adjust("imported", system.imported))
    varies = system.model.response is not None or adjust is not no_adjustment
    by_month = np.empty((drivers.months if varies else 1, len(rates), lanes))
    for row, value in enumerate(rates):
        by_month[:, row] = value
    try:
        kernel_for(system.model)(
            _as_contiguous(start, (len(system.model.states) + 2, lanes)),
            by_month,
            stack_rows(system.gains, lanes),
            _as_contiguous(forcing, (len(forcing), lanes)),
            system.parameters._fields.index(system.model.forced),
            drivers.steps_per_month,
            _as_contiguous(exposure, monthly),
            _as_contiguous(observed, monthly),
            _as_contiguous(shocks, monthly),
            run.expected,
            run.states,
            run.infections,
        )
    except (NumbaError, UnsupportedBytecodeError) as error:
        raise compile_error(system.model, error) from None
    return run


def steps_per_month(model: Model, parameters: Any, extremes: Iterable[Any] = ()) -> int:
    """Return enough steps a month that none is much longer than the shortest stay in a state.

    They are also enough to stay stable if the parameters suddenly become any of `extremes`.
    """
    state = model.disease_free(parameters)

    def fastest_rate(rates: Any) -> float:
        return float(-np.diagonal(model.jacobian(rates, state), axis1=-2, axis2=-1).min())

    fastest = max([fastest_rate(parameters), *(fastest_rate(extreme) / 2 for extreme in extremes)])
    steps = max(_FEWEST_STEPS, math.ceil(MONTH_DAYS * fastest / 1.05))
    if steps > _MOST_STEPS:
        raise InputError(
            f"a rate of {fastest:.3g} a day is too fast for monthly counts: keep rates under 10"
        )
    return steps


def stack_rows(values: tuple[Any, ...], lanes: int) -> Array:
    """Stack values, each a number or one number per lane, into (len(values), lanes)."""
    rows = np.empty((len(values), lanes))
    for row, value in enumerate(values):
        rows[row] = value
    return rows


def _as_contiguous(values: Array | float, shape: tuple[int, int]) -> Array:
    # One memory layout for every call means one compiled version of the kernel.
    if isinstance(values, np.ndarray) and values.shape == shape:
        flags = values.flags
        if flags.c_contiguous and flags.writeable and values.dtype == np.float64:
            return values
    dense = np.empty(shape)
    dense[:] = values
    return dense


def load_kernels() -> None:
    """Compile the loops, or read them from the disk cache, before anything needs them."""
    weather, values = np.ones((HISTORY_MONTHS + 1, 1)), {"amplitude": 0.5, "delay": 0.0}
    for model in MODELS.values():
        system = System(model, model.field_parameters, FORCINGS["rainfall"], values)
        integrate(system, np.zeros((len(model.states) + 2, 1)), Drivers(0, 1, weather), 1.0)
