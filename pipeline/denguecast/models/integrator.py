"""Run a model month by month, corrected by counts where there are any, in many lanes at once."""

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
"""The rows of a run's state that follow the model's own."""

Adjust = Callable[[str, Any], Any]
"""(a parameter's name, its value) -> its value in each month: (months, lanes or 1), or as given."""


def unadjusted(name: str, value: Any) -> Any:
    return value


@dataclass(frozen=True, eq=False)
class System:
    """A forced model with all its numbers. Each number may be an array with one value a lane."""

    model: Model
    parameters: Any
    forcing: Forcing
    forcing_values: Values
    imported: Any = 0.0
    """Force of infection from outside, per susceptible and day."""
    gains: Gains = field(default_factory=Gains)
    before_weather: Any = None
    """What the model's response to weather is given. `parameters` are its means in a usual year."""
    recruitment_scale: Any = 1.0
    """What the recruitment that it returns is multiplied by, to give the fitted R0."""

    def parameters_by_month(self, drivers: Drivers, adjust: Adjust = unadjusted) -> Any:
        """Return the parameters before the forcing. Those that vary are (months, lanes or 1).

        A parameter that responds to the weather is adjusted after it has, and any other before.
        """
        model, values = self.model, self.parameters._asdict()
        if model.response:
            given, moves = self.before_weather._asdict(), model.response.moves
            changed = {name: adjust(name, given[name]) for name in given if name not in moves}
            values |= model.moved_by(self.before_weather._replace(**changed), drivers.weather)
            if (recruitment := model.roles["vector_recruitment"]) in moves:
                values[recruitment] = values[recruitment] * self.recruitment_scale
        return self.parameters._make(adjust(name, value) for name, value in values.items())

    def schedule(self, drivers: Drivers) -> Schedule:
        """Return the forcing and the response to weather through `drivers`, in one lane."""
        forcing = Schedule.of(self.forcing, self.forcing_values, drivers)
        return forcing.varying(self.parameters_by_month(drivers), self.parameters)


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The result of `integrate`."""

    expected: Array
    """log(1 + cases) of each month, before its count was seen: (months, lanes)."""
    states: Array
    """After each month's correction, or only the last month's: (months or 1, rows, lanes)."""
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
    adjust: Adjust = unadjusted,
) -> Trajectory:
    """Run from `start`: (rows, lanes), the model's states, log reporting fraction and anomaly.

    Cases are reporting fraction x `exposure` (people) x the reported flow. Where `observed`, as
    log(1 + cases), is NaN, the month's error is taken from `shocks`. Those three broadcast to
    (months, lanes).
    """
    lanes = start.shape[1]
    forcing = system.forcing.table(system.forcing_values, drivers)
    monthly, kept = (drivers.months, lanes), drivers.months if keep_states else 1
    run = Trajectory(np.empty(monthly), np.empty((kept, *start.shape)), np.empty((kept, 2, lanes)))
    rates = (*system.parameters_by_month(drivers, adjust), adjust("imported", system.imported))
    varies = system.model.response is not None or adjust is not unadjusted
    by_month = np.empty((drivers.months if varies else 1, len(rates), lanes))
    for row, value in enumerate(rates):
        by_month[:, row] = value
    try:
        kernel_for(system.model)(
            _dense(start, (len(system.model.states) + 2, lanes)),
            by_month,
            stack_rows(system.gains, lanes),
            _dense(forcing, (len(forcing), lanes)),
            system.parameters._fields.index(system.model.forced),
            drivers.steps_per_month,
            _dense(exposure, monthly),
            _dense(observed, monthly),
            _dense(shocks, monthly),
            run.expected,
            run.states,
            run.infections,
        )
    except (NumbaError, UnsupportedBytecodeError) as error:
        raise compile_error(system.model, error) from None
    return run


def steps_per_month(model: Model, parameters: Any, extremes: Iterable[Any] = ()) -> int:
    """Enough steps that none is much longer than the shortest stay in a state.

    They are also enough to stay stable if the parameters suddenly become any of `extremes`.
    """
    state = model.disease_free(parameters)

    def fastest_rate(rates: Any) -> float:
        return float(-np.diagonal(model.jacobian(rates, state), axis1=-2, axis2=-1).min())

    fastest = max([fastest_rate(parameters), *(fastest_rate(each) / 2 for each in extremes)])
    steps = max(_FEWEST_STEPS, math.ceil(MONTH_DAYS * fastest / 1.05))
    if steps > _MOST_STEPS:
        raise InputError(
            f"a rate of {fastest:.3g} a day is too fast for monthly counts: keep rates under 10"
        )
    return steps


def stack_rows(values: tuple[Any, ...], lanes: int) -> Array:
    """(len(values), lanes), from values that are each a number or one number a lane."""
    rows = np.empty((len(values), lanes))
    for row, value in enumerate(values):
        rows[row] = value
    return rows


def _dense(values: Array | float, shape: tuple[int, int]) -> Array:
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
