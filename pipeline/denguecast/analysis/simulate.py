"""`denguecast.simulate`: the course of a model under parameters that a user gives."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from denguecast.analysis.model_setup import (
    ForcingChoice,
    ModelSetup,
    check_names,
    check_number,
    check_numbers,
    values_for_season,
)
from denguecast.core.errors import InputError
from denguecast.core.numerics import Array
from denguecast.models.model import Model
from denguecast.models.schedule import Schedule
from denguecast.models.solve import parameters_on, solve

_MAX_DAYS = _MAX_ROWS = 1_000_000
_FIRST_INFECTED = 1e-4  # share of people, when no starting state is given


def simulate(
    model: str | PathLike[str],
    parameters: Mapping[str, float] | None = None,
    *,
    days: float = 365,
    every: float = 1,
    start: Mapping[str, float] | None = None,
    forcing: ForcingChoice = None,
    weather: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Run a model, and return its states and cumulative `infections` from day 0 to `days`.

    A model that reports only some infections, or has later ones, also gives cumulative `reported`.

    Args:
        model: As for `analyse`.
        parameters: As for `analyse`, and also `imported`.
        days: The length of the run. Day 0 is 1 January, or the start of the weather's first month.
        every: The days between rows.
        start: States on day 0; those left out are disease-free. By default one person in 10,000
            is infectious.
        forcing: As for `analyse`.
        weather: As for `analyse`, but used month by month.
    """
    overrides, start_values = check_numbers(parameters), check_numbers(start)
    imported = overrides.pop("imported", 0.0)
    for name, value in (("imported", imported), *start_values.items()):
        if value < 0:
            raise InputError(f"{name} is {value:g}: it must not be negative")
    setup = ModelSetup.of(model, overrides, forcing, weather)
    times = _output_days(check_number("days", days), check_number("every", every))
    states, (base_parameters, schedule) = (
        setup.model.states,
        setup.parameters_and_schedule(times[-1]),
    )
    seasonal_states = [f"{season}_{name}" for season in setup.by_season for name in states]
    check_names(start_values, [*states, *seasonal_states], setup.model.name, "state")
    shared = {name: value for name, value in start_values.items() if name in states}

    flows = ["infections", *([] if setup.model.reports_every_infection else ["reported"])]
    columns: dict[str, Array] = {"day": times}
    for season, rates in (setup.by_season or {"": base_parameters}).items():
        state = _starting_state(
            setup.model, rates, schedule, shared | values_for_season(season, start_values)
        )
        path = solve(setup.model, rates, state, times, schedule, imported)
        names = (f"{season}_{name}".removeprefix("_") for name in (*states, *flows))
        columns |= zip(names, path.T, strict=False)
    if schedule is not None:
        forced = parameters_on(setup.model, base_parameters, schedule, times)
        columns |= {name: getattr(forced, name) for name in (setup.model.forced, *schedule.factors)}
    table = pd.DataFrame(columns)
    table.attrs["forcing"] = setup.describe_forcing()
    return table


def _output_days(days: float, every: float) -> Array:
    if not 0 < days <= _MAX_DAYS:
        raise InputError(f"days is {days:g}: keep it above 0 and at most {_MAX_DAYS:,}")
    if every <= 0 or days / every > _MAX_ROWS:
        raise InputError(f"every is {every:g}: keep it above 0, for at most {_MAX_ROWS:,} rows")
    return np.r_[np.arange(0, days * (1 - 1e-12), every), days]


def _starting_state(
    model: Model, parameters: Any, schedule: Schedule | None, start_values: Mapping[str, float]
) -> list[float]:
    disease_free = model.disease_free(
        model.under_forcing(parameters, schedule.mean if schedule else 1)
    )
    humans, people = model.human_states, sum(disease_free[: model.human_states])
    start_values = start_values or {
        model.states[model.infected_humans[-1]]: _FIRST_INFECTED * people
    }
    state = [
        start_values.get(name, value)
        for name, value in zip(model.states, disease_free, strict=True)
    ]
    if model.states[0] not in start_values:
        state[0] = max(people - sum(state[1:humans]), 0.0)
    for part in (slice(humans), slice(humans, None)):
        if model.in_shares and sum(state[part]) > 1 + 1e-12:
            raise InputError(
                f"{' + '.join(model.states[part])} starts at {sum(state[part]):g}: they are shares "
                "of a population, so keep their sum at most 1"
            )
    return state
