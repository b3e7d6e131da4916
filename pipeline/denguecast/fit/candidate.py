"""What is fitted: a model, a forcing, a method, and the parameters that these bring."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Literal

from denguecast.core.errors import InputError
from denguecast.models.catalogue import find_model, is_model_file, model_key
from denguecast.models.fitted_parameter import FittedParameter
from denguecast.models.forcings import FORCINGS, Forcing, find_forcing
from denguecast.models.model import YEAR_DAYS, Model

Method = Literal["filtered", "trajectory"]

# The studies' transmission rates and mosquito numbers reach the counts only as one product, so R0
# is fitted in their place. Columns: name, unit, meaning, lower, upper, typical, prior sd, scale.
# fmt: off
_EPIDEMIC = (
    FittedParameter("r0", "", "R0 when the forcing is at its mean", 0.5, 10, 2, 0.5, "log"),
    FittedParameter("waning", "per day", "loss of immunity, standing in for four serotypes",
                    1 / (50 * YEAR_DAYS), 2 / YEAR_DAYS, 1 / (3 * YEAR_DAYS), 1, "log"),
    FittedParameter("reporting_fraction", "share", "infections that are counted, at the start",
                    1e-7, 1, 0.01, 3, "log"),
    FittedParameter("imported", "per day", "risk of infection from outside",
                    1e-9, 3e-4, 3e-6, 2, "log"),
    FittedParameter("initial_reproduction", "", "R0 times the susceptible share, at the start",
                    0.3, 3, 1, 0.2, "log"),
    FittedParameter("initial_cases", "ratio", "starting incidence against the first count",
                    0.02, 50, 1, 1, "log"),
)
# Outside these bounds the filter can be unstable: it fits as well and forecasts far worse.
_GAINS = (
    FittedParameter("gain", "share", "part of a month's error that is corrected", 0, 1, 0.7, 0.5),
    FittedParameter("transmission_gain", "share", "error put down to transmission",
                    0, 0.4, 0.1, 0.2),
    FittedParameter("reporting_gain", "share", "error put down to reporting", 0, 0.4, 0.1, 0.2),
    FittedParameter("memory", "share", "transmission anomaly left after a month", 0, 0.8, 0.4, 0.3),
)
# fmt: on


@dataclass(frozen=True)
class Candidate:
    """A model, a forcing and a method of fitting.

    A `filtered` fit is corrected by each month's count. A `trajectory` runs free from its start.
    """

    model: Model
    forcing: Forcing
    method: Method = "filtered"

    @classmethod
    def from_name(cls, name: str, method: Method = "filtered") -> "Candidate":
        """Build the candidate that is written as `MODEL/FORCING`."""
        model, slash, forcing = name.rpartition("/")
        if not slash or is_model_file(forcing):
            raise InputError(f"{name!r} is no candidate: write MODEL/FORCING, as in sirvg/rainfall")
        return cls(_require_fittable(find_model(model)), find_forcing(forcing), method)

    @property
    def name(self) -> str:
        return f"{model_key(self.model)}/{self.forcing.name}"

    @property
    def id(self) -> str:
        """A unique name with no slash or hyphen, as file names and hub model ids need."""
        suffix = "" if self.method == "filtered" else f"_{self.method}"
        return f"{self.model.name}_{self.forcing.name}{suffix}".replace("-", "_")

    @property
    def needs(self) -> tuple[str, ...]:
        """The weather columns that its forcing or its model reads."""
        return tuple(dict.fromkeys((*self.forcing.needs, *self.model.needs)))

    @property
    def fitted(self) -> tuple[FittedParameter, ...]:
        """The parameters to fit, apart from any of the model's rates that are estimated too."""
        parameters = fitted_parameters_of(self.forcing, self.method)
        if "waning" in self.model.roles:
            return parameters
        return tuple(parameter for parameter in parameters if parameter.name != "waning")


@cache
def _require_fittable(model: Model) -> Model:
    """Return the model, or raise InputError if a fit could not set its R0 and transmission."""
    for role in ("vector_recruitment", "vector_to_human"):
        if role not in model.roles:
            raise InputError(f"to be fitted, {model.name} needs {role}: name its own in ROLES")
    doubled = model.scale_parameters(model.field_parameters, vector_recruitment=2)
    if not math.isclose(model.r0(doubled), 2 * model.r0(model.field_parameters), rel_tol=1e-6):
        raise InputError(
            f"to be fitted, {model.name} needs an R0 in proportion to its vector_recruitment: in "
            "ROLES, name the parameter that sets the number of mosquitoes"
        )
    return model


def fitted_parameters_of(
    forcing: Forcing, method: Method = "filtered"
) -> tuple[FittedParameter, ...]:
    """Return the epidemic's parameters, the forcing's, and the filter's if there is one."""
    return (*_EPIDEMIC, *forcing.fitted, *(_GAINS if method == "filtered" else ()))


def all_fitted_names() -> list[str]:
    """Return the name of every parameter that some candidate fits."""
    of_forcings = (parameter for forcing in FORCINGS.values() for parameter in forcing.fitted)
    return list(dict.fromkeys(parameter.name for parameter in (*_EPIDEMIC, *of_forcings, *_GAINS)))
