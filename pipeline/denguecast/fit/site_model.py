"""A candidate tied to one site: the step from fitted values to a system that can be run."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.errors import InsufficientDataError
from denguecast.core.numerics import Array
from denguecast.data.observations import Observations
from denguecast.fit.candidate import Candidate
from denguecast.fit.climate import WEATHER, Climate
from denguecast.fit.evidence import NO_EVIDENCE, Evidence
from denguecast.fit.reporting_calendar import MONTH_LENGTHS, ReportingCalendar, reporting_calendar
from denguecast.fit.serology import ObservedForce, observed_forces
from denguecast.fit.settings import FitSettings
from denguecast.models.drivers import Drivers, Seasons
from denguecast.models.filter import Gains
from denguecast.models.fitted_parameter import FittedParameter
from denguecast.models.forcings import Values
from denguecast.models.integrator import (
    System,
    Trajectory,
    integrate,
    stack_rows,
    steps_per_month,
)
from denguecast.models.model import MONTH_DAYS
from denguecast.models.schedule import mean_of_months

_MOST_INCIDENCE = 0.01  # per person and day; so that even a wild start is a possible state
_NO_CALENDAR = ReportingCalendar()


@dataclass(frozen=True, eq=False)
class SiteModel:
    """Everything about a fit that is decided before the optimiser starts.

    Months are numbered from the January of `first`'s year, which is month 0.
    """

    candidate: Candidate
    base: Any
    """The model's parameters before R0 and waning are set."""
    seasons: Seasons
    climate: Climate
    population: float
    first: pd.Period
    first_count: float
    evidence: Evidence = NO_EVIDENCE
    forces: tuple[ObservedForce, ...] = ()
    """What the evidence says of the force of infection."""
    calendar: ReportingCalendar = _NO_CALENDAR
    r0_is_at_mean: bool = True
    """False in fits of releases up to 0.3, whose `r0` is that with the forcing at 1."""
    fitted_rates: tuple[FittedParameter, ...] = ()
    """The parameters of the model itself that are estimated."""

    @classmethod
    def of(
        cls,
        candidate: Candidate,
        data: Observations,
        settings: FitSettings,
        evidence: Evidence = NO_EVIDENCE,
    ) -> "SiteModel":
        """Prepare the candidate for a site, or raise InsufficientDataError if it lacks weather."""
        climate = Climate.of(data)
        for column in candidate.needs:
            if column not in climate.usual:
                raise InsufficientDataError(
                    f"needs {WEATHER[column]} for half of the months and for every calendar month"
                )
        return cls(
            candidate=candidate,
            base=settings.base_parameters(candidate.model),
            seasons=settings.seasons,
            climate=climate,
            population=population_of(data),
            first=data.first,
            first_count=float(data.cases[np.isfinite(data.cases)][0]),
            evidence=evidence,
            forces=observed_forces(evidence, data),
            calendar=reporting_calendar(data) if settings.calendar_effects else _NO_CALENDAR,
            fitted_rates=settings.fitted_rates(candidate.model),
        )

    @cached_property
    def fitted(self) -> tuple[FittedParameter, ...]:
        """The candidate's parameters and the model's fitted rates, with the site's priors."""
        by_name = {
            parameter.name: parameter for parameter in (*self.candidate.fitted, *self.fitted_rates)
        }
        forcing = self.candidate.forcing
        return tuple(
            self.evidence.apply_prior(parameter, forcing) for parameter in by_name.values()
        )

    @cached_property
    def people(self) -> float:
        """The total of the model's human states."""
        return float(self.candidate.model.people(self.base))

    @cached_property
    def _steps_per_month(self) -> int:
        model = self.candidate.model
        rates = [rate for rate in self.fitted_rates if rate.name != "waning"]
        weather = self.climate.drivers(0, 12, dict.fromkeys(model.needs)).weather
        at_bounds = (
            self.base._replace(**{rate.name: end})
            for rate in rates
            for end in (rate.lower, rate.upper)
        )
        extremes = [p._replace(**model.apply_weather(p, weather)) for p in (self.base, *at_bounds)]
        return steps_per_month(model, mean_of_months(extremes[0]), extremes)

    @cached_property
    def usual_year(self) -> Drivers:
        """A year of the site's usual weather, from January."""
        return self.drivers(0, 12)

    def without_calendar(self) -> "SiteModel":
        return replace(self, calendar=_NO_CALENDAR)

    def month_number(self, month: pd.Period) -> int:
        return (month.year - self.first.year) * 12 + month.month - 1

    def system(self, values: Values) -> System:
        """Turn fitted `values` into a system that can be run.

        Parameters that respond to weather take their means over the usual year. Mosquito
        recruitment is then scaled to give the fitted R0.
        """
        model, forcing = self.candidate.model, self.candidate.forcing
        forcing = forcing.with_unit_mean() if self.r0_is_at_mean else forcing
        rates = self.base._replace(
            **{rate.name: values[rate.name] for rate in self.fitted_rates if rate.name != "waning"}
        )
        waning = {model.roles["waning"]: values["waning"]} if "waning" in model.roles else {}
        before_weather = rates._replace(**waning)
        responses = model.apply_weather(before_weather, self.usual_year.weather)
        means = {name: by_month.mean(axis=0).squeeze()[()] for name, by_month in responses.items()}
        usual = rates._replace(**means)
        parameters = model.with_r0(usual, values["r0"])._replace(
            **{name: value for name, value in waning.items() if name not in responses}
        )
        recruitment = model.rate(parameters, "vector_recruitment")
        return System(
            model=model,
            parameters=parameters,
            forcing=forcing,
            forcing_values=values,
            imported=values["imported"],
            gains=Gains(*(values.get(name, 0.0) for name in Gains._fields)),
            before_weather=before_weather,
            recruitment_scale=recruitment / model.rate(usual, "vector_recruitment"),
        )

    def initial_state(self, system: System, values: Values, lanes: int) -> Array:
        """Return the state at the beginning of the first month: (rows, lanes)."""
        cases_per_incidence = values["reporting_fraction"] * self.population * MONTH_DAYS
        incidence = values["initial_cases"] * (1 + self.first_count) / cases_per_incidence
        state = system.model.initial_state(
            self.base,
            system.parameters,
            np.minimum(values["initial_reproduction"] / values["r0"], 1),
            np.minimum(incidence, _MOST_INCIDENCE),
        )
        return stack_rows((*state, np.log(values["reporting_fraction"]), 0.0), lanes)

    def drivers(
        self,
        first_month: int | np.ndarray,
        months: int,
        rainfall_mm: Array | None = None,
        temperature_c: Array | None = None,
    ) -> Drivers:
        """Build the drivers for these months, from the weather that the candidate reads.

        Weather is (HISTORY_MONTHS + months, lanes or 1). None or NaN means the usual weather.
        """
        weather = {"rainfall_mm": rainfall_mm, "temperature_c": temperature_c}
        needed = {column: weather[column] for column in self.candidate.needs}
        drivers = self.climate.drivers(first_month, months, needed)
        return replace(drivers, seasons=self.seasons, steps_per_month=self._steps_per_month)

    def drivers_of(self, data: Observations) -> Drivers:
        weather = data.rainfall_mm[:, None], data.temperature_c[:, None]
        return self.drivers(self.month_number(data.first), len(data), *weather)

    def exposure(self, drivers: Drivers) -> Array:
        """Return the people per unit of human density, weighted by month length and reporting."""
        weights = MONTH_LENGTHS * np.exp(self.calendar.log_factors)
        calendar = (np.arange(drivers.months)[:, None] + drivers.first_month) % 12
        return np.asarray(weights[calendar] * (self.population / self.people))

    def run_filter(
        self, values: Values, data: Observations, *, keep_states: bool = True
    ) -> Trajectory:
        """Run the filter through `data`, which begins at `first` and may outlast the fit."""
        system, drivers = self.system(values), self.drivers_of(data)
        start = self.initial_state(system, values, max(np.size(value) for value in values.values()))
        return integrate(
            system,
            start,
            drivers,
            self.exposure(drivers),
            observed=data.log_cases[:, None],
            keep_states=keep_states,
        )

    def forces_of_infection(self, start: Array, run: Trajectory) -> Array:
        """Return each month's yearly rate of first infections among susceptibles.

        `run` began at `start` and kept its states. The result is (months, lanes).
        """
        susceptible = (np.vstack([start[0], run.states[:-1, 0]]) + run.states[:, 0]) / 2
        return np.asarray(12 * run.infections[:, 1] / np.maximum(susceptible, 1e-9 * self.people))

    def advance(
        self, system: System, state: Array, drivers: Drivers, shocks: Any = 0.0
    ) -> Trajectory:
        """Run on from `state` through months that have no count."""
        return integrate(system, state, drivers, self.exposure(drivers), shocks=shocks)


def population_of(data: Observations) -> float:
    """Return the latest known population.

    If there is none, assume a power of ten under which about 1 in 1,000 is a case each year.
    """
    populations = data.population[data.population > 0]
    if len(populations):
        return float(populations[-1])
    yearly_cases = 12 * np.nanmean(data.cases)
    return float(10 ** np.round(np.log10(max(1000 * yearly_cases, 1e5))))
