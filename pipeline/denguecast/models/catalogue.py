"""The models by name, and their parameters as a user sets them.

Only `load_model_file` runs a file, and only a caller that has the path from the user may call it.
All other code refers to a model by its `model_key`, which holds no path, so that no stored result
can make code run.
"""

import hashlib
import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from denguecast.core.errors import InputError
from denguecast.models import seir, sirvg
from denguecast.models.model import Model
from denguecast.models.model_file import run_model_file


def _built_in_model(name: str, module: ModuleType) -> Model:
    return Model.from_namespace(vars(module), name, Path(str(module.__file__)).read_bytes())


SIRVG, SEIR = _built_in_model("sirvg", sirvg), _built_in_model("seir", seir)

# The study (Mae Fah Luang conference, 2012) runs three uncoupled copies of `seir`. For a fit, one
# population passes through the three parameter sets by the calendar. Counts show only the product
# of a season's own parameters, so the fitted sets differ in the number of mosquitoes alone.
THREE_SEASON = replace(SEIR, name="three-season", forced="vector_recruitment")
SEASONS = ("rainy", "winter", "summer")
SEASONAL_PARAMETERS = (
    *("vector_to_human", "human_to_vector", "human_incubation", "vector_incubation"),
    *("humans", "vector_recruitment"),
)
DISEASE_MORTALITY = "disease_mortality"
"""A rate per day that the three-season study adds to `human_mortality`."""

MODELS = {model.name: model for model in (SIRVG, SEIR, THREE_SEASON)}
_loaded: dict[str, Model] = {}
_loaded_by_old_key: dict[str, Model] = {}
"""The same models by the keys of releases up to 0.3, whose checksum covered only the text."""


def is_model_file(name: object) -> bool:
    return isinstance(name, PathLike) or str(name).endswith(".py")


def load_model_file(path: str | PathLike[str]) -> Model:
    """Run a user's model file, and register the model so that `find_model` knows its key."""
    path = Path(path).expanduser().absolute()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the model {path}: {error.strerror}") from None
    model = run_model_file(path, source)
    model = _loaded.setdefault(model_key(model), model)
    _loaded_by_old_key[f"{model.name}@{hashlib.sha256(source).hexdigest()[:12]}"] = model
    for text in model.warnings:
        warnings.warn(f"{path.name}: {text}", stacklevel=1)
    return model


def load_models_in_settings(settings: Any, folder: Path = Path()) -> Any:
    """Load each model file that a user's `settings` name as `FILE.py/FORCING`.

    Return the settings with `KEY/FORCING` in its place. Paths are relative to `folder`.
    """

    def load_candidate(name: Any) -> Any:
        file, _, forcing = str(name).rpartition("/")
        if not is_model_file(file):
            return name
        return f"{model_key(load_model_file(folder / Path(file).expanduser()))}/{forcing}"

    def load_setting(key: Any, value: Any) -> Any:
        if key in ("candidates", "members") and isinstance(value, list | tuple):
            return [load_candidate(name) for name in value]
        if key == "fit" and isinstance(value, str):
            return load_candidate(value)
        return load_models_in_settings(value, folder)

    if not isinstance(settings, Mapping):
        return settings
    return {key: load_setting(key, value) for key, value in settings.items()}


def loaded_model_files() -> list[Path]:
    """Return the paths of the model files that this process has loaded."""
    return [Path(model.derivatives.__globals__["__file__"]) for model in _loaded.values()]


def model_key(model: Model) -> str:
    """Return the model's name, followed by a checksum if it is a user's model.

    An edited file therefore counts as another model.
    """
    if model in MODELS.values():
        return model.name
    return f"{model.name}@{model.checksum[:12]}"


def find_model(key: str) -> Model:
    """Return the built-in or already loaded model with this key. This never runs a file."""
    if model := MODELS.get(key) or _loaded.get(key) or _loaded_by_old_key.get(key):
        return model
    if "@" in key or is_model_file(key):
        raise InputError(
            f"{key.partition('@')[0]!r} is a user's own model, and no file is run because stored "
            "results name it: give that file, unchanged, as --model FILE (in Python, `models`)"
        )
    raise InputError(f"unknown model {key!r}: choose from {', '.join(MODELS)}, or name a .py file")


def find_latest_model(name: str) -> Model:
    """Return the model last loaded under this plain name, or else the built-in one."""
    return {model.name: model for model in _loaded.values()}.get(name) or find_model(name)


def parameter_names(model: Model) -> tuple[str, ...]:
    """Return the names that `set_parameters` accepts."""
    extra = (DISEASE_MORTALITY,) if model is THREE_SEASON else ()
    return (*model.study_parameters._fields, *extra)


def set_parameters(model: Model, base: Any, changes: Mapping[str, float]) -> Any:
    """Check the user's `changes`, and return `base` with them applied."""
    valid_names = parameter_names(model)
    for name, value in changes.items():
        if name not in valid_names:
            raise InputError(
                f"{model.name} has no parameter {name!r}: choose from {', '.join(valid_names)}"
            )
        if not math.isfinite(value) or value < 0:
            raise InputError(f"{name} is {value}: it must be a finite number, and not negative")
        if value == 0 and name in model.positive:
            raise InputError(f"{name} is 0: it must be above zero")
    values = {name: float(value) for name, value in changes.items()}
    if model is THREE_SEASON:
        deaths = values.pop(DISEASE_MORTALITY, 0.0)
        values["human_mortality"] = values.get("human_mortality", base.human_mortality) + deaths
    return base._replace(**values)
