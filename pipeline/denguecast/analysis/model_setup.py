"""A model, parameters and forcing as a user names them, checked and made ready to use."""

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
        given: Mapping[str, float],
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
        values = _forcing_values(forcing, given)
        shared = {name: given[name] for name in parameter_names(model) if name in given}
        seasonal = _seasonal_names(model)
        check_names(given, [*parameter_names(model), *values, *seasonal], model.name, "parameter")
        parameters = set_parameters(model, model.study_parameters, shared)
        if choice is not None and (apart := [name for name in given if name in seasonal]):
            raise InputError(
                f"{apart[0]} belongs to three uncoupled populations, and a forcing acts on one: "
                "drop either"
            )
        by_season = {
            season: _in_season(model, parameters, season, given)
            for season in (SEASONS if seasonal and choice is None else ())
        }
        steps = None
        if choice is not None and not isinstance(choice, str):
            if model.forced in given:
                raise InputError(f"the seasons give {model.forced} its values: do not also set it")
            steps, parameters = _steps(choice), parameters._replace(**{model.forced: 1.0})
        return cls(model, parameters, by_season, forcing, values, steps, weather)

    def laid_out(self, days: float | None = None) -> tuple[Any, Schedule | None]:
        """Return the parameters, and one cycle of the forcing; with weather and `days`, so many.

        Parameters that respond to the weather are at their means, and the schedule varies them.
        """
        if self.forcing is None:
            return self.parameters, self.steps
        drivers, parameters = Drivers(0, 12), self.parameters
        responds = self.model.needs if self.weather is not None else ()
        if needs := tuple(dict.fromkeys((*self.forcing.needs, *responds))):
            months = None if days is None else math.floor(days / MONTH_DAYS) + 1
            reader = f"the {self.forcing.name} forcing" if self.forcing.needs else self.model.name
            drivers = weather_drivers(reader, needs, self.weather, months)
        drivers = replace(drivers, steps_per_month=_STEPS_PER_MONTH)
        lay_out = Schedule.of if needs and days else Schedule.one_cycle
        fine = lay_out(self.forcing, self.forcing_values, drivers)
        if responds:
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


def numbers(given: Mapping[str, Any] | None) -> dict[str, float]:
    return {name: number(name, value) for name, value in (given or {}).items()}


def number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} is {value!r}: it must be a finite number")
    return float(value)


def check_names(given: Iterable[str], known: Sequence[str], owner: str, noun: str) -> None:
    for name in given:
        if name not in known:
            plain = [other for other in known if other.partition("_")[0] not in SEASONS]
            plain += [other for other in known if other.endswith("_level")]
            example = f", or one season's, as in {known[-1]}" if len(plain) < len(known) else ""
            raise InputError(
                f"{owner} has no {noun} {name!r}: choose from {', '.join(plain)}{example}"
            )


def _seasonal_names(model: Model) -> list[str]:
    seasons = SEASONS if model is THREE_SEASON else ()
    return [f"{season}_{name}" for season in seasons for name in SEASONAL_PARAMETERS]


def in_season(season: str, given: Mapping[str, float]) -> dict[str, float]:
    """The values that are named for this season, under their plain names."""
    prefix = f"{season}_"
    return {n.removeprefix(prefix): value for n, value in given.items() if n.startswith(prefix)}


def _in_season(model: Model, shared: Any, season: str, given: Mapping[str, float]) -> Any:
    try:
        return set_parameters(model, shared, in_season(season, given))
    except InputError as error:
        raise InputError(f"{season}_{error}") from None


def _forcing_values(forcing: Forcing | None, given: Mapping[str, float]) -> dict[str, float]:
    values = {}
    for each in forcing.fitted if forcing else ():
        value = values[each.name] = float(given.get(each.name, each.typical))
        lower, upper = _PERIODS if each.name == "period" else (each.lower, each.upper)
        if not lower <= value <= upper:
            raise InputError(f"{each.name} is {value:g}: keep it from {lower:g} to {upper:g}")
    return values


def _steps(seasons: Sequence[tuple[float, float]]) -> Schedule:
    try:
        table = np.array([(number("days", d), number("a season's value", v)) for d, v in seasons])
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
    reader: str, needs: Sequence[str], weather: pd.DataFrame | None, months: int | None
) -> Drivers:
    """So many months from the table's first, or with None its usual year from January.

    As in a fit, a month that the table lacks has that calendar month's mean.
    """
    if weather is None:
        words = " and ".join(WEATHER[column] for column in needs)
        raise InputError(
            f"{reader} needs monthly {words}: give --rainfall FILE (in Python, `weather`)"
        )
    record = _record(weather)
    climate = Climate.of(record)
    first_month, length = (0, 12) if months is None else (record.first.month - 1, months)
    columns = {}
    for column in needs:
        if column not in climate.usual:
            raise InputError(
                f"{reader} needs {WEATHER[column]} ({column}) for every calendar "
                "month and half of all the months, not all of it zero: give a fuller table"
            )
        values = np.full((HISTORY_MONTHS + length, 1), np.nan)
        if months is not None:
            known = getattr(record, column)[: len(values)]
            values[: len(known), 0] = known
        columns[column] = values
    return climate.drivers(first_month, length, columns)


def _record(weather: pd.DataFrame) -> Observations:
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
