"""A host-vector model: its declaration, and all that the package works out from it."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from denguecast.core.errors import InputError
from denguecast.core.numerics import Array
from denguecast.models import equilibria
from denguecast.models.equations import Equations, State, block
from denguecast.models.fitted_parameter import FittedParameter
from denguecast.models.weather_response import TRIAL_WEATHER, WeatherResponse

YEAR_DAYS = 365.0
MONTH_DAYS = YEAR_DAYS / 12

ROLES = (
    "vector_recruitment",  # a fit scales it to give R0, and a campaign cuts it
    "vector_to_human",  # the filter moves it
    "human_to_vector",  # with the one before, it is what less biting lowers
    "vector_mortality",
    "human_mortality",
    "waning",
)
"""The parameters that fits and control measures act on. A model needs only some of them."""
CLOSED_FORMS = ("r0", "disease_free", "endemic", "initial_state")

_TABULATED_R0 = np.geomspace(1.02, 35, 30)


@dataclass(frozen=True, eq=False)
class Model(Equations):
    """R0 is for the whole human-mosquito-human cycle. docs/models.md explains the declaration."""

    name: str
    source: bytes
    """The text of its file."""
    study_parameters: Any
    field_parameters: Any
    """Rates typical of dengue, for fitting surveillance data."""
    forced: str
    """The parameter that a forcing multiplies."""
    roles: Mapping[str, str]
    """Its own name for each of ROLES that it has."""
    positive: tuple[str, ...]
    """The parameters that cannot be zero."""
    in_shares: bool
    """Whether the states are shares of each population."""
    closed_forms: Mapping[str, Callable[..., Any]]
    """Shortcuts for the methods of these names."""
    fitted: Mapping[str, Any]
    """The bounds, and perhaps a prior, of each parameter of its own that a fit estimates."""
    respond_to_weather: Callable[..., Any] | None
    warnings: tuple[str, ...] = ()

    @classmethod
    def declared_in(cls, names: Mapping[str, Any], name: str, source: bytes) -> "Model":
        """From the `names` that a model's file defines."""
        states = (*names["HUMAN_STATES"], *names["VECTOR_STATES"])
        parameters = names["Parameters"]()
        roles = {role: role for role in ROLES if role in parameters._fields}
        return cls(
            states=states,
            human_states=len(names["HUMAN_STATES"]),
            infected=tuple(sorted(map(states.index, names["INFECTED_STATES"]))),
            derivatives=names["derivatives"],
            reported=names["reported"],
            name=name,
            source=source,
            study_parameters=parameters,
            field_parameters=names.get("FIELD_PARAMETERS", parameters),
            forced=names["FORCED"],
            roles=roles | names.get("ROLES", {}),
            positive=tuple(names.get("POSITIVE", ())),
            in_shares=bool(names.get("IN_SHARES")),
            closed_forms={form: names[form] for form in CLOSED_FORMS if form in names},
            fitted=names.get("FITTED", {}),
            respond_to_weather=names.get("respond_to_weather"),
        )

    @cached_property
    def response(self) -> WeatherResponse | None:
        function = self.respond_to_weather
        return WeatherResponse.of(function, self.trial_parameters) if function else None

    @property
    def needs(self) -> tuple[str, ...]:
        """The weather columns that its parameters respond to."""
        return self.response.needs if self.response else ()

    def moved_by(self, parameters: Any, weather: Mapping[str, Array]) -> dict[str, Array]:
        """The parameters that respond to weather, each as (months, lanes or 1), as `weather` is."""
        return self.response.moved(parameters, weather) if self.response else {}

    def own_fitted(self, base: Any, freed: Mapping[str, Any] = {}) -> tuple[FittedParameter, ...]:
        """Its `fitted` parameters and those that the settings have `freed`, centred on `base`."""
        parameters = []
        for name, given in {**self.fitted, **freed}.items():
            if name not in base._fields:
                known = ", ".join(base._fields)
                raise InputError(f"cannot fit {name!r}, which is no parameter: choose from {known}")
            if name == self.roles.get("vector_recruitment"):
                raise InputError(f"{name} is fitted already, by way of R0: leave it out")
            parameter = FittedParameter.declared(name, given, getattr(base, name))
            if name in self.positive and parameter.lower <= 0:
                raise InputError(f"{name} cannot be zero: raise its lower bound")
            is_waning = name == self.roles.get("waning")
            parameters.append(replace(parameter, name="waning") if is_waning else parameter)
        return tuple(parameters)

    @cached_property
    def trial_parameters(self) -> Any:
        """Parameters of which none is 0 or 1, so that every term is at work."""
        return self.study_parameters._make(1.07 * (x or 0.003) for x in self.study_parameters)

    @cached_property
    def checksum(self) -> str:
        """Of its text and of what it computes, since numbers may come from an array or a file."""
        trial, state = self.trial_parameters, np.linspace(0.1, 0.2, len(self.states))
        rainy_to_dry = TRIAL_WEATHER["rainfall_mm"][::-1], TRIAL_WEATHER["temperature_c"]
        parts = [
            *(self.study_parameters, self.field_parameters, *self.fitted.values()),
            *(self.derivatives(y, trial, 0.01) for y in (state, state[::-1] / 100)),
            self.reported(state, trial, 0.01),
            *self.moved_by(trial, dict(zip(TRIAL_WEATHER, rainy_to_dry, strict=True))).values(),
        ]
        # Rounded, so that processors which differ in a last digit agree.
        numbers = " ".join(f"{x:.10e}" for part in parts for x in np.ravel(part))
        return hashlib.sha256(self.source + numbers.encode()).hexdigest()

    @property
    def forces_recruitment(self) -> bool:
        """Whether the forced parameter is Q(t), the rate at which mosquitoes emerge."""
        return self.forced == self.roles.get("vector_recruitment")

    def rate(self, parameters: Any, role: str) -> Any:
        """The value of one of ROLES; 0 if the model has no such parameter."""
        return getattr(parameters, self.roles[role]) if role in self.roles else 0.0

    def scaled(self, parameters: Any, **factors: Any) -> Any:
        """The parameters with each of these ROLES multiplied by its factor."""
        changes = {self.roles[r]: self.rate(parameters, r) * by for r, by in factors.items()}
        return parameters._replace(**changes)

    def under_forcing(self, parameters: Any, forcing: Any) -> Any:
        """The parameters while the forcing is at `forcing` times its usual level."""
        return parameters._replace(**{self.forced: getattr(parameters, self.forced) * forcing})

    def with_r0(self, parameters: Any, r0: Any) -> Any:
        """The parameters with as many mosquitoes as it takes to give `r0`."""
        now = self.r0(parameters) if any(map(np.ndim, parameters)) else _r0_of(self, parameters)
        recruitment = self.rate(parameters, "vector_recruitment") * r0 / now
        return parameters._replace(**{self.roles["vector_recruitment"]: recruitment})

    def r0(self, parameters: Any) -> Any:
        if form := self.closed_forms.get("r0"):
            return form(parameters)
        free = self.disease_free(parameters)
        return self.next_generation_radius(parameters, free, free)

    def reproduction_number(self, parameters: Any, state: State) -> Array:
        """What R0 is with the susceptible people and mosquitoes of `state`."""
        return self.next_generation_radius(parameters, state, self.disease_free(parameters))

    def disease_free(self, parameters: Any) -> State:
        form = self.closed_forms.get("disease_free")
        return form(parameters) if form else equilibria.disease_free(self, parameters)

    def endemic(self, parameters: Any) -> State:
        """It is a real state only where R0 > 1."""
        if form := self.closed_forms.get("endemic"):
            return tuple(form(parameters))
        return equilibria.endemic(self, parameters, self.disease_free(parameters))

    def people(self, parameters: Any) -> Any:
        """What the human states add up to."""
        return sum(self.disease_free(parameters)[: self.human_states])

    def initial_state(self, base: Any, parameters: Any, susceptible: Any, incidence: Any) -> State:
        """Where a fit starts: R0 is lowered to the share `susceptible` of itself by immunity, and
        the reported flow is `incidence` per person and day.

        People are as immune as at the endemic state of `base` with an R0 of 1 / `susceptible`.
        """
        if form := self.closed_forms.get("initial_state"):
            return tuple(form(parameters, susceptible, incidence))
        log_r0, table = -np.log(susceptible) + 0 * incidence, _endemic_states(self, base)
        state = np.array([np.interp(log_r0, np.log(_TABULATED_R0), row) for row in table])
        vectors = range(self.human_states, len(self.states))
        state[self.human_states :] *= 100  # from above, where mosquitoes limit their own numbers
        state = equilibria.steady(self, parameters, state, vectors, "starting")
        wanted = incidence * table[: self.human_states, 0].sum()
        factor = wanted / self.reported(state, parameters, 0.0)
        for row, source in zip(self.infected, self.sources, strict=True):
            more = np.minimum((factor - 1) * state[row], state[source] / 2 if source >= 0 else 0.1)
            state[row] += more
            state[source] -= more * (source >= 0)
        return state

    @cached_property
    def sources(self) -> tuple[int, ...]:
        """For each infected state, the uninfected one that fills it; -1 if that is not a state."""
        slopes, found = self.jacobian(self.study_parameters, self.any_state), []
        for infected in (self.infected_humans, self.infected_vectors):
            human = infected[0] < self.human_states
            rows = [row for row in self.uninfected if (row < self.human_states) == human]
            filled = np.linalg.solve(
                -block(slopes, infected, infected), block(slopes, infected, rows)
            )
            found += [rows[row.argmax()] if rows else -1 for row in filled]
        return tuple(found)

    @cached_property
    def reports_every_infection(self) -> bool:
        """Whether the reported flow is of all infections, and every one is as a first."""
        given = self.any_state, self.study_parameters, 1e-4
        return bool(np.allclose(self.infections(*given), self.reported(*given), rtol=1e-7, atol=0))

    @property
    def any_state(self) -> Array:
        """One in which no state is empty or equal to another, so that every term is at work."""
        free = np.array(self.disease_free(self.study_parameters), float)
        return free + np.linspace(0.01, 0.02, len(free)) * np.concatenate(
            [np.full(len(part), part.sum() or 1) for part in np.split(free, [self.human_states])]
        )


@lru_cache(maxsize=64)
def _r0_of(model: Model, parameters: Any) -> float:
    return float(model.r0(parameters))


@lru_cache(maxsize=64)
def _endemic_states(model: Model, base: Any) -> Array:
    return np.array(model.endemic(model.with_r0(base, _TABULATED_R0)))
