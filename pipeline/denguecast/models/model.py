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
    "vector_to_human",  # the filter corrects it
    "human_to_vector",  # less biting lowers both this and vector_to_human
    "vector_mortality",
    "human_mortality",
    "waning",
)
"""The parameters that fits and control measures act on. A model needs only some of them."""
CLOSED_FORMS = ("r0", "disease_free", "endemic", "initial_state")

_TABULATED_R0 = np.geomspace(1.02, 35, 30)


@dataclass(frozen=True, eq=False)
class Model(Equations):
    """A model as its file declares it; docs/models.md explains the declaration.

    R0 is for the whole human-mosquito-human cycle.
    """

    name: str
    source: bytes
    """The text of its file."""
    study_parameters: Any
    field_parameters: Any
    """Rates typical of dengue, for fitting surveillance data."""
    forced: str
    """The parameter that a forcing multiplies."""
    roles: Mapping[str, str]
    """The model's name for each of ROLES that it has."""
    positive: tuple[str, ...]
    """The parameters that cannot be zero."""
    in_shares: bool
    """Whether the states are shares of each population."""
    closed_forms: Mapping[str, Callable[..., Any]]
    """The formulas that the file gives for any of CLOSED_FORMS, which the methods then use."""
    fitted: Mapping[str, Any]
    """The file's `FITTED`: the bounds, and perhaps a prior, of each parameter to estimate."""
    respond_to_weather: Callable[..., Any] | None
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_namespace(cls, names: Mapping[str, Any], name: str, source: bytes) -> "Model":
        """Build a model from the `names` that its file defines."""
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

    def apply_weather(self, parameters: Any, weather: Mapping[str, Array]) -> dict[str, Array]:
        """Return the parameters that respond to `weather`. Both are (months, lanes or 1)."""
        return self.response.evaluate(parameters, weather) if self.response else {}

    def fitted_rates(self, base: Any, freed: Mapping[str, Any] = {}) -> tuple[FittedParameter, ...]:
        """Return the model's parameters that a fit estimates: its `FITTED`, and those in `freed`.

        `freed` comes from the setting `fit.fitted`. Default priors are centred on `base`.
        """
        parameters = []
        for name, spec in {**self.fitted, **freed}.items():
            if name not in base._fields:
                valid_names = ", ".join(base._fields)
                raise InputError(
                    f"cannot fit {name!r}, which is no parameter: choose from {valid_names}"
                )
            if name == self.roles.get("vector_recruitment"):
                raise InputError(f"{name} is fitted already, by way of R0: leave it out")
            parameter = FittedParameter.from_spec(name, spec, getattr(base, name))
            if name in self.positive and parameter.lower <= 0:
                raise InputError(f"{name} cannot be zero: raise its lower bound")
            is_waning = name == self.roles.get("waning")
            parameters.append(replace(parameter, name="waning") if is_waning else parameter)
        return tuple(parameters)

    @cached_property
    def trial_parameters(self) -> Any:
        """Parameters for testing the equations. None is 0 or 1, so every term has an effect."""
        return self.study_parameters._make(1.07 * (x or 0.003) for x in self.study_parameters)

    @cached_property
    def checksum(self) -> str:
        """A hash of the file's text and of what it computes, as it may read numbers elsewhere."""
        trial, state = self.trial_parameters, np.linspace(0.1, 0.2, len(self.states))
        rainy_to_dry = TRIAL_WEATHER["rainfall_mm"][::-1], TRIAL_WEATHER["temperature_c"]
        parts = [
            *(self.study_parameters, self.field_parameters, *self.fitted.values()),
            *(self.derivatives(y, trial, 0.01) for y in (state, state[::-1] / 100)),
            self.reported(state, trial, 0.01),
            *self.apply_weather(
                trial, dict(zip(TRIAL_WEATHER, rainy_to_dry, strict=True))
            ).values(),
        ]
        # Rounded, so that processors which differ in a last digit agree.
        numbers = " ".join(f"{x:.10e}" for part in parts for x in np.ravel(part))
        return hashlib.sha256(self.source + numbers.encode()).hexdigest()

    @property
    def forces_recruitment(self) -> bool:
        """Whether the forced parameter is Q(t), the rate at which mosquitoes emerge."""
        return self.forced == self.roles.get("vector_recruitment")

    def rate(self, parameters: Any, role: str) -> Any:
        """Return the parameter that has this one of ROLES, or 0 if the model has none."""
        return getattr(parameters, self.roles[role]) if role in self.roles else 0.0

    def scale_parameters(self, parameters: Any, **factors: Any) -> Any:
        """Multiply parameters by `factors`, which are named by their ROLES."""
        changes = {
            self.roles[role]: self.rate(parameters, role) * factor
            for role, factor in factors.items()
        }
        return parameters._replace(**changes)

    def under_forcing(self, parameters: Any, forcing: Any) -> Any:
        """Return the parameters while the forcing is at `forcing` times its usual level."""
        return parameters._replace(**{self.forced: getattr(parameters, self.forced) * forcing})

    def with_r0(self, parameters: Any, r0: Any) -> Any:
        """Return the parameters with mosquito recruitment scaled to give this `r0`."""
        has_arrays = any(map(np.ndim, parameters))
        current_r0 = self.r0(parameters) if has_arrays else _cached_r0(self, parameters)
        recruitment = self.rate(parameters, "vector_recruitment") * r0 / current_r0
        return parameters._replace(**{self.roles["vector_recruitment"]: recruitment})

    def r0(self, parameters: Any) -> Any:
        """Return R0, from the model's closed form or else from the next-generation matrix."""
        if form := self.closed_forms.get("r0"):
            return form(parameters)
        free = self.disease_free(parameters)
        return self.next_generation_radius(parameters, free, free)

    def reproduction_number(self, parameters: Any, state: State) -> Array:
        """Return the reproduction number with the susceptible people and mosquitoes of `state`."""
        return self.next_generation_radius(parameters, state, self.disease_free(parameters))

    def disease_free(self, parameters: Any) -> State:
        form = self.closed_forms.get("disease_free")
        return form(parameters) if form else equilibria.find_disease_free(self, parameters)

    def endemic(self, parameters: Any) -> State:
        """Return the endemic equilibrium, which is a possible state only where R0 > 1."""
        if form := self.closed_forms.get("endemic"):
            return tuple(form(parameters))
        return equilibria.find_endemic(self, parameters, self.disease_free(parameters))

    def people(self, parameters: Any) -> Any:
        """Return the total of the human states."""
        return sum(self.disease_free(parameters)[: self.human_states])

    def initial_state(self, base: Any, parameters: Any, susceptible: Any, incidence: Any) -> State:
        """Return the state in which a fit starts.

        Immunity lowers R0 to the share `susceptible` of itself, and the reported flow is
        `incidence` per person and day. People are as immune as at the endemic state of `base` with
        an R0 of 1 / `susceptible`.
        """
        if form := self.closed_forms.get("initial_state"):
            return tuple(form(parameters, susceptible, incidence))
        log_r0 = -np.log(susceptible) + 0 * incidence  # broadcast to the lanes of both
        table = _endemic_states(self, base)
        state = np.array([np.interp(log_r0, np.log(_TABULATED_R0), row) for row in table])
        vectors = range(self.human_states, len(self.states))
        state[self.human_states :] *= 100  # from above, where mosquitoes limit their own numbers
        state = equilibria.solve_steady_state(self, parameters, state, vectors, "starting")
        target_flow = incidence * table[: self.human_states, 0].sum()
        factor = target_flow / self.reported(state, parameters, 0.0)
        for row, source in zip(self.infected, self.sources, strict=True):
            limit = state[source] / 2 if source >= 0 else 0.1
            added = np.minimum((factor - 1) * state[row], limit)
            state[row] += added
            state[source] -= added * (source >= 0)
        return state

    @cached_property
    def sources(self) -> tuple[int, ...]:
        """For each infected state, the uninfected one that fills it; -1 if that is not a state."""
        slopes = self.jacobian(self.study_parameters, self.trial_state)
        source_rows = []
        for infected in (self.infected_humans, self.infected_vectors):
            is_human = infected[0] < self.human_states
            rows = [row for row in self.uninfected if (row < self.human_states) == is_human]
            inflows = np.linalg.solve(
                -block(slopes, infected, infected), block(slopes, infected, rows)
            )
            source_rows += [rows[row.argmax()] if rows else -1 for row in inflows]
        return tuple(source_rows)

    @cached_property
    def reports_every_infection(self) -> bool:
        """Whether the reported flow, all infections and first infections are the same flow."""
        trial = self.trial_state, self.study_parameters, 1e-4
        return bool(np.allclose(self.infections(*trial), self.reported(*trial), rtol=1e-7, atol=0))

    @property
    def trial_state(self) -> Array:
        """A state with no two entries equal and none zero, so that every term has an effect."""
        free = np.array(self.disease_free(self.study_parameters), float)
        return free + np.linspace(0.01, 0.02, len(free)) * np.concatenate(
            [np.full(len(part), part.sum() or 1) for part in np.split(free, [self.human_states])]
        )


@lru_cache(maxsize=64)
def _cached_r0(model: Model, parameters: Any) -> float:
    return float(model.r0(parameters))


@lru_cache(maxsize=64)
def _endemic_states(model: Model, base: Any) -> Array:
    """Return the endemic state at each of _TABULATED_R0: (states, values of R0)."""
    return np.array(model.endemic(model.with_r0(base, _TABULATED_R0)))
