"""Run a user's model file, and refuse a faulty one with the reason."""

import re
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from denguecast.core.errors import InputError
from denguecast.models.equations import block
from denguecast.models.forcings import FORCINGS
from denguecast.models.model import ROLES, Model
from denguecast.models.model_warnings import misspelt_names, unbalanced_people
from denguecast.models.weather_response import TRIAL_WEATHER

_STATE_LISTS = ("HUMAN_STATES", "VECTOR_STATES", "INFECTED_STATES")
_REQUIRED = (*_STATE_LISTS, "Parameters", "FORCED", "derivatives", "reported")
# These names already have a meaning in `--set`, or as columns of `simulate`.
_RESERVED = {"day", "infections", "reported", "imported"} | {
    parameter.name for forcing in FORCINGS.values() for parameter in forcing.fitted
}


def run_model_file(path: Path, source: bytes) -> Model:
    """Run `source`, the text of the file at `path`, and check and return its model."""
    name = re.sub("[^a-z0-9]+", "-", path.stem.lower()).strip("-") or "own-model"
    module = ModuleType(f"denguecast_model_{name.replace('-', '_')}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    with _name_file_in_errors(path):
        exec(compile(source, str(path), "exec"), vars(module))
        _check_declaration(vars(module))
        model = Model.from_namespace(vars(module), name, source)
        model = replace(
            model,
            study_parameters=_as_floats(model.study_parameters),
            field_parameters=_as_floats(model.field_parameters),
        )
        with np.errstate(all="ignore"):
            _check_equations(model)
            _check_disease_free(model)
            _check_response(model)
            model.fitted_rates(model.field_parameters)
            return replace(
                model, warnings=(*misspelt_names(vars(module)), *unbalanced_people(model))
            )


@contextmanager
def _name_file_in_errors(path: Path) -> Iterator[None]:
    """Turn any error into an InputError that names the file and, if possible, the line."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = error.lineno if isinstance(error, SyntaxError) else (lines or [None])[-1]
        cause = " ".join(str(getattr(error, "msg", error)).split())
        place = f"{path.name}, line {line}" if line else path.name
        raise InputError(f"{place}: {type(error).__name__}: {cause}") from None


def _require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def _check_declaration(names: Mapping[str, Any]) -> None:
    missing = [name for name in _REQUIRED if name not in names]
    _require(not missing, f"it does not define {', '.join(missing)}: see docs/models.md")
    for key in _STATE_LISTS:
        is_name_list = isinstance(names[key], tuple | list) and all(
            isinstance(s, str) for s in names[key]
        )
        _require(is_name_list and names[key], f'{key} must be a tuple of names, such as ("V", "G")')
    _require(
        isinstance(names.get("FITTED", {}), dict),
        'FITTED must be a dict, such as {"recovery": (0.1, 0.3)}',
    )
    for key in names.keys() & {"derivatives", "reported", "respond_to_weather"}:
        _require(isinstance(names[key], FunctionType), f"{key} must be a function")
    parameter_type = names["Parameters"]
    _require(
        hasattr(parameter_type, "_fields")
        and len(parameter_type._field_defaults) == len(parameter_type._fields),
        "Parameters must be a NamedTuple with a default for each field",
    )
    field_parameters = names.get("FIELD_PARAMETERS", parameter_type())
    _require(
        isinstance(field_parameters, parameter_type), "FIELD_PARAMETERS must be a Parameters(...)"
    )

    humans, vectors, infected = (list(names[key]) for key in _STATE_LISTS)
    all_names = [*humans, *vectors, *parameter_type._fields]
    for name in all_names:
        _require(all_names.count(name) == 1, f"{name} names two states or parameters: rename one")
        _require(name not in _RESERVED, f"denguecast has its own use for {name}: rename it")
    for name in infected:
        _require(name in humans + vectors, f"INFECTED_STATES has {name!r}, which is not a state")
        _require(infected.count(name) == 1, f"INFECTED_STATES has {name} twice")
    _require(
        set(infected) & set(humans) and set(infected) & set(vectors),
        "INFECTED_STATES needs a state of people and one of mosquitoes",
    )
    _require(humans[0] not in infected, "the first of HUMAN_STATES must be the susceptible people")
    roles = names.get("ROLES", {})
    _require(
        isinstance(roles, dict) and roles.keys() <= set(ROLES),
        f"ROLES must be a dict with keys from {', '.join(ROLES)}",
    )
    for name in (names["FORCED"], *roles.values()):
        _require(
            name in parameter_type._fields,
            f"FORCED or ROLES has {name!r}, which is not a parameter",
        )


def _as_floats(parameters: Any) -> Any:
    for name, value in parameters._asdict().items():
        usable = isinstance(value, Real) and 0 <= float(value) < np.inf
        _require(usable, f"{name} is {value!r}: it must be a finite number, and not negative")
    return parameters._make(map(float, parameters))


def _check_equations(model: Model) -> None:
    parameters, size = model.study_parameters, len(model.states)
    state = np.linspace(0.1, 0.2, size)
    changes = model.derivatives(state, parameters, 0.0)
    _require(
        isinstance(changes, tuple) and len(changes) == size,
        f"derivatives must return a tuple of {size} rates of change, one for each state",
    )
    _require(np.isfinite(changes).all(), "derivatives gives a rate that is not a finite number")
    flow = model.reported(state, parameters, 0.0)
    _require(isinstance(flow, Real) and float(flow) > 0, "reported must return one flow above zero")
    # `abs` and its like give a wrong complex step, and `if`, `min` or `math.exp` none at all.
    nudged = state[:, None] + 1e-6 * np.hstack([np.eye(size), -np.eye(size)])
    try:
        slopes = model.jacobian(parameters, state)
        rates = np.broadcast_arrays(*model.derivatives(nudged, parameters, 0.0), nudged[0])[:size]
        differences = np.subtract(*np.hsplit(np.array(rates), 2)) / 2e-6
        smooth = np.allclose(
            slopes, differences, rtol=1e-3, atol=1e-8 * np.abs(changes).max() + 1e-9
        )
    except (TypeError, ValueError):
        smooth = False
    _require(smooth, "derivatives must be plain arithmetic: no if, min, max, abs or math functions")


def _check_response(model: Model) -> None:
    if model.respond_to_weather is None:
        return
    parameters = model.field_parameters
    _require(
        isinstance(model.respond_to_weather(parameters, 150.0, 27.0), type(parameters)),
        "respond_to_weather must return the parameters, as in p._replace(recovery=...)",
    )
    for name, values in model.apply_weather(parameters, TRIAL_WEATHER).items():
        _require(
            np.isfinite(values).all(),
            f"respond_to_weather must give a finite {name} for 0 to 700 mm and 20 to 33 °C",
        )


def _check_disease_free(model: Model) -> None:
    """Check the disease-free state and R0, and that closed forms agree with the equations."""
    parameters = model.study_parameters
    derived = replace(model, closed_forms={})
    free = derived.disease_free(parameters)
    changes = model.derivatives(free, parameters, 0.0)
    slopes = model.jacobian(parameters, free)
    for row in model.infected:
        _require(not changes[row], f"{model.states[row]} changes though nobody is infected")
    for rows, fault in (
        (model.uninfected, "the uninfected do not settle: give each population births and deaths"),
        (model.infected_humans, "infected people never recover or die"),
        (model.infected_vectors, "infected mosquitoes never die"),
    ):
        rates = np.linalg.eigvals(block(slopes, rows, rows)).real
        _require(rates.max() < -1e-12 * np.abs(rates).max(), fault)
    r0 = derived.r0(parameters)
    _require(r0 > 0, "R0 is 0 at its own parameters: check that INFECTED_STATES lists every stage")
    checkable = {"r0", "disease_free", "endemic"} if r0 > 1 else {"r0", "disease_free"}
    for name in model.closed_forms.keys() & checkable:
        closed_form = getattr(model, name)(parameters)
        numerical = getattr(derived, name)(parameters)
        agree = np.allclose(closed_form, numerical, rtol=1e-6, atol=1e-12)
        _require(agree, f"{name} does not follow from derivatives: correct it, or leave it out")
