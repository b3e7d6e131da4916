"""Check the model, parameters and forcing that a user names, and prepare them for use."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.errors import InputError
from denguecast.core.numerics import HISTORY_MONTHS
from denguecast.data.observations import Observations
from denguecast.fit.climate import WEATHER, Climate
from denguecast.models.catalogue import (
    SEASONAL_PARAMETERS,
    SEASONS,
    THREE_SEASON,
    find_model,
    is_model_file,
    load_model_file,
    parameter_names,
    set_parameters,
)
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import Forcing, find_forcing
from denguecast.models.model import MONTH_DAYS, Model
from denguecast.models.schedule import Schedule, mean_of_months

ForcingChoice = str | Sequence[tuple[float, float]] | None
"""A forcing's name, or repeating seasons as (days, value of the forced parameter)."""

_STEPS_PER_MONTH = 120  # steps of six hours stand in for a smooth wave to better than 1e-6
_SEASON_DAYS = 0.01, 36_500
_PERIODS = 7.0, 36500.0  # a fit keeps the period near a year, but a user need not


@dataclass(frozen=True, eq=False)
class ModelSetup:
    model: Model
    parameters: Any
    by_season: dict[str, Any]
    """The uncoupled copies' parameters, for `three-season` with no forcing."""
    forcing: Forcing | None
    forcing_values: dict[str, Any]
    steps: Schedule | None
    weather: pd.DataFrame | None

    @classmethod
    def of(
        cls,
        model_name: str | PathLike[str],
        overrides: Mapping[str, float],
        choice: ForcingChoice,
        weather: pd.DataFrame | None,
    ) -> "ModelSetup":
        model = (
            load_model_file(model_name)
            if is_model_file(model_name)
            else find_model(str(model_name))
        )
        if choice is None and weather is not None and model.needs:
            choice = "constant"
        forcing = find_forcing(choice) if isinstance(choice, str) else None
        if weather is not None and not (forcing and (forcing.needs or model.needs)):
            raise InputError("the weather would not be used: choose a rainfall forcing with it")
        values = _forcing_values(forcing, overrides)
        shared = {name: overrides[name] for name in parameter_names(model) if name in overrides}
        seasonal = _seasonal_names(model)
        check_names(
            overrides, [*parameter_names(model), *values, *seasonal], model.name, "parameter"
        )
        parameters = set_parameters(model, model.study_parameters, shared)
        if choice is not None and (
            seasonal_overrides := [name for name in overrides if name in seasonal]
        ):
            raise InputError(
                f"{seasonal_overrides[0]} belongs to three uncoupled populations, "
                "and a forcing acts on one: "
                "drop either"
            )
        by_season = {
            season: _season_parameters(model, parameters, season, overrides)
            for season in (SEASONS if seasonal and choice is None else ())
        }
        steps = None
        if choice is not None and not isinstance(choice, str):
            if model.forced in overrides:
                raise InputError(f"the seasons give {model.forced} its values: do not also set it")
            steps, parameters = (
                _seasons_schedule(choice),
                parameters._replace(**{model.forced: 1.0}),
            )
        return cls(model, parameters, by_season, forcing, values, steps, weather)

    def parameters_and_schedule(self, days: float | None = None) -> tuple[Any, Schedule | None]:
        """Return the parameters and the forcing's schedule.

        The schedule covers one cycle, or `days` if that is given and weather is used. Parameters
        that respond to the weather are at their means, and the schedule varies them.
        """
        if self.forcing is None:
            return self.parameters, self.steps
        drivers, parameters = Drivers(0, 12), self.parameters
        model_needs = self.model.needs if self.weather is not None else ()
        if needs := tuple(dict.fromkeys((*self.forcing.needs, *model_needs))):
            months = None if days is None else math.floor(days / MONTH_DAYS) + 1
            needed_by = (
                f"the {self.forcing.name} forcing" if self.forcing.needs else self.model.name
            )
            drivers = weather_drivers(needed_by, needs, self.weather, months)
        drivers = replace(drivers, steps_per_month=_STEPS_PER_MONTH)
        make_schedule = Schedule.of if needs and days else Schedule.one_cycle
        fine = make_schedule(self.forcing, self.forcing_values, drivers)
        if model_needs:
            by_month = parameters._replace(**self.model.apply_weather(parameters, drivers.weather))
            parameters = mean_of_months(by_month)
            fine = fine.with_monthly_parameters(by_month, parameters)
        merged = fine.merge_equal_steps()
        is_smooth = 2 * len(merged.levels) > len(fine.levels)
        return parameters, replace(fine, smooth=True) if is_smooth else merged

    def describe_forcing(self) -> dict[str, Any] | None:
        if self.steps is not None:
            seasons = np.column_stack([self.steps.durations, self.steps.levels]).tolist()
            return {"name": "seasons", "parameter": self.model.forced, "seasons": seasons}
        if self.forcing is not None:
            return {"name": self.forcing.name, "parameter": self.model.forced} | self.forcing_values
        return None


def check_numbers(values: Mapping[str, Any] | None) -> dict[str, float]:
    return {name: check_number(name, value) for name, value in (values or {}).items()}


def check_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} is {value!r}: it must be a finite number")
    return float(value)


def check_names(names: Iterable[str], valid_names: Sequence[str], owner: str, noun: str) -> None:
    for name in names:
        if name not in valid_names:
            choices = [valid for valid in valid_names if valid.partition("_")[0] not in SEASONS]
            choices += [valid for valid in valid_names if valid.endswith("_level")]
            example = (
                f", or one season's, as in {valid_names[-1]}"
                if len(choices) < len(valid_names)
                else ""
            )
            raise InputError(
                f"{owner} has no {noun} {name!r}: choose from {', '.join(choices)}{example}"
            )


def _seasonal_names(model: Model) -> list[str]:
    seasons = SEASONS if model is THREE_SEASON else ()
    return [f"{season}_{name}" for season in seasons for name in SEASONAL_PARAMETERS]


def values_for_season(season: str, values: Mapping[str, float]) -> dict[str, float]:
    """Return the values whose names start with this season, with that prefix removed."""
    prefix = f"{season}_"
    return {n.removeprefix(prefix): value for n, value in values.items() if n.startswith(prefix)}


def _season_parameters(
    model: Model, shared: Any, season: str, overrides: Mapping[str, float]
) -> Any:
    try:
        return set_parameters(model, shared, values_for_season(season, overrides))
    except InputError as error:
        raise InputError(f"{season}_{error}") from None


def _forcing_values(forcing: Forcing | None, overrides: Mapping[str, float]) -> dict[str, float]:
    if forcing is None:
        return {}
    values = {}
    for parameter in forcing.fitted:
        value = values[parameter.name] = float(overrides.get(parameter.name, parameter.typical))
        lower, upper = (
            _PERIODS if parameter.name == "period" else (parameter.lower, parameter.upper)
        )
        if not lower <= value <= upper:
            raise InputError(f"{parameter.name} is {value:g}: keep it from {lower:g} to {upper:g}")
    return values


def _seasons_schedule(seasons: Sequence[tuple[float, float]]) -> Schedule:
    try:
        table = np.array(
            [
                (check_number("days", days), check_number("a season's value", value))
                for days, value in seasons
            ]
        )
    except InputError:
        raise
    except (TypeError, ValueError):
        table = np.empty(0)
    if not len(table):
        raise InputError("forcing must be a name, or seasons as pairs of (days, value)")
    durations, levels = table.T
    shortest, longest = _SEASON_DAYS
    if durations.min() < shortest or durations.max() > longest or levels.min() < 0:
        raise InputError(
            f"each season must last from {shortest} to {longest:,} days, and have a value that is "
            "not negative"
        )
    return Schedule(durations, levels)


def weather_drivers(
    needed_by: str, needs: Sequence[str], weather: pd.DataFrame | None, months: int | None
) -> Drivers:
    """Return drivers for `months` from the table's first, or if None for its usual calendar year.

    As in a fit, a month that the table lacks gets that calendar month's mean.
    """
    if weather is None:
        words = " and ".join(WEATHER[column] for column in needs)
        raise InputError(
            f"{needed_by} needs monthly {words}: give --rainfall FILE (in Python, `weather`)"
        )
    record = _read_weather(weather)
    climate = Climate.of(record)
    first_month, length = (0, 12) if months is None else (record.first.month - 1, months)
    columns = {}
    for column in needs:
        if column not in climate.usual:
            raise InputError(
                f"{needed_by} needs {WEATHER[column]} ({column}) for every calendar "
                "month and half of all the months, not all of it zero: give a fuller table"
            )
        values = np.full((HISTORY_MONTHS + length, 1), np.nan)
        if months is not None:
            measured = getattr(record, column)[: len(values)]
            values[: len(measured), 0] = measured
        columns[column] = values
    return climate.drivers(first_month, length, columns)


def _read_weather(weather: pd.DataFrame) -> Observations:
    try:
        months = pd.PeriodIndex(weather.get("month", weather.index).astype(str), freq="M")
        table = weather.reindex(columns=list(WEATHER)).astype(float).set_axis(months)
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            "weather must be a DataFrame with `month` (YYYY-MM) and numbers in `rainfall_mm`"
        ) from None
    table = table.dropna(how="all")
    if table.empty:
        raise InputError("the weather table holds no rain: check its columns")
    if table.index.has_duplicates or table.index.hasnans:
        raise InputError("the weather table must name each month once: keep one site's rows")
    if (table["rainfall_mm"] < 0).any() or np.isinf(table).any(axis=None):
        raise InputError("the weather table holds negative rain or an infinite value: correct it")
    first = table.index.min()
    table = table.reindex(pd.period_range(first - HISTORY_MONTHS, table.index.max()))
    unknown = np.full(len(table) - HISTORY_MONTHS, np.nan)
    return Observations(
        first, unknown, unknown, table["rainfall_mm"].to_numpy(), table["temperature_c"].to_numpy()
    )
