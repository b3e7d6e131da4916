"""The models by name, and their parameters as a user sets them.

Only `load_model` runs a file, and only a caller that has its path from the user may call it. All
else goes by `key_of`, which holds no path: so no stored result can make code run.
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


def _built_in(name: str, module: ModuleType) -> Model:
    return Model.declared_in(vars(module), name, Path(str(module.__file__)).read_bytes())


SIRVG, SEIR = _built_in("sirvg", sirvg), _built_in("seir", seir)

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
_by_text: dict[str, Model] = {}
"""By the keys of releases up to 0.3, whose checksum was of the file's text alone."""


def is_model_file(name: object) -> bool:
    return isinstance(name, PathLike) or str(name).endswith(".py")


def load_model(path: str | PathLike[str]) -> Model:
    """Run a user's model file. From then on `model_named` knows it by its key."""
    path = Path(path).expanduser().absolute()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the model {path}: {error.strerror}") from None
    model = run_model_file(path, source)
    model = _loaded.setdefault(key_of(model), model)
    _by_text[f"{model.name}@{hashlib.sha256(source).hexdigest()[:12]}"] = model
    for text in model.warnings:
        warnings.warn(f"{path.name}: {text}", stacklevel=1)
    return model


def with_models_loaded(settings: Any, folder: Path = Path()) -> Any:
    """A user's own `settings`, with each `FILE.py/FORCING` run and put as `KEY/FORCING`.

    Paths start from `folder`.
    """

    def keyed(name: Any) -> Any:
        file, _, forcing = str(name).rpartition("/")
        if not is_model_file(file):
            return name
        return f"{key_of(load_model(folder / Path(file).expanduser()))}/{forcing}"

    def entry(key: Any, value: Any) -> Any:
        if key in ("candidates", "members") and isinstance(value, list | tuple):
            return [keyed(name) for name in value]
        if key == "fit" and isinstance(value, str):
            return keyed(value)
        return with_models_loaded(value, folder)

    if not isinstance(settings, Mapping):
        return settings
    return {key: entry(key, value) for key, value in settings.items()}


def files_loaded() -> list[Path]:
    """Those of the models that this process has been given."""
    return [Path(model.derivatives.__globals__["__file__"]) for model in _loaded.values()]


def key_of(model: Model) -> str:
    """Its name; for a user's model with a checksum, so that an edit makes it another model."""
    if model in MODELS.values():
        return model.name
    return f"{model.name}@{model.checksum[:12]}"


def model_named(key: str) -> Model:
    if model := MODELS.get(key) or _loaded.get(key) or _by_text.get(key):
        return model
    if "@" in key or is_model_file(key):
        raise InputError(
            f"{key.partition('@')[0]!r} is a user's own model, and no file is run because stored "
            "results name it: give that file, unchanged, as --model FILE (in Python, `models`)"
        )
    raise InputError(f"unknown model {key!r}: choose from {', '.join(MODELS)}, or name a .py file")


def latest_named(name: str) -> Model:
    """By its plain name: a built-in model, or the last one loaded."""
    return {model.name: model for model in _loaded.values()}.get(name) or model_named(name)


def parameter_names(model: Model) -> tuple[str, ...]:
    """The names that `set_parameters` accepts."""
    extra = (DISEASE_MORTALITY,) if model is THREE_SEASON else ()
    return (*model.study_parameters._fields, *extra)


def set_parameters(model: Model, base: Any, changes: Mapping[str, float]) -> Any:
    """`base` with the user's `changes`, each checked."""
    known = parameter_names(model)
    for name, value in changes.items():
        if name not in known:
            raise InputError(
                f"{model.name} has no parameter {name!r}: choose from {', '.join(known)}"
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
