"""Plain names for the ids in the result files. An id that is not listed is shown as it is."""

from collections.abc import Mapping
from typing import Any

from denguecast.forecast import names
from denguecast.report import formatting as fmt

_MODELS = {"sirvg": "SIR", "seir": "SEIR", "three-season": "Three-season"}
_FORCINGS = {
    "constant": "no seasons",
    "two-season": "wet and dry seasons",
    "three-season": "three seasons",
    "sine": "sine wave",
    "sine-free-period": "sine wave of free length",
    "cosine": "cosine wave",
    "two-harmonics": "two waves",
    "rainfall": "rain",
    "rainfall-temperature": "rain and temperature",
    "first-rains": "first rains",
    "first-rains-temperature": "first rains and temperature",
    "season-rainfall": "two waves and unusual rain",
}
_FORECASTERS = {
    names.model_id(names.ENSEMBLE): "This forecast",
    names.model_id(names.MECHANISTIC): "Transmission models alone",
    names.model_id("state_space"): "Statistical: trend and season",
    names.model_id("seasonal_ar"): "Statistical: autoregression",
    names.SEASONAL_AR: "Seasonal regression",
    names.CLIMATOLOGY: "Past years",
    names.LAST_WEEK: "Same as last week",
    names.WEEKLY_AR: "Regression on the latest weeks",
    names.PAST_PEAKS: "Past peak months",
}
_TERMS = {
    "r0": "R0",
    "biting": "biting rate",
    "vector_recruitment": "mosquito recruitment",
    "vector_mortality": "mosquito deaths",
    "vector_incubation": "incubation rate in mosquitoes",
    "vector_to_human": "transmission to people",
    "human_to_vector": "transmission to mosquitoes",
    "human_recruitment": "human births",
    "human_mortality": "human deaths",
    "human_incubation": "incubation rate in people",
    "humans": "number of people",
    "multiplier": "transmission multiplier",
    "waning": "waning immunity",
    "S": "susceptible people",
    "S_h": "susceptible people",
    "E_h": "incubating people",
    "I": "infectious people",
    "I_h": "infectious people",
    "R": "immune people",
    "V": "uninfected mosquitoes",
    "E_v": "incubating mosquitoes",
    "G": "infectious mosquitoes",
    "I_v": "infectious mosquitoes",
}


def fit_name(fit: Any) -> str:
    """Return a name such as "SIR with rain", for a row of fits.csv or an entry of analysis.json."""
    fields = fit if isinstance(fit, Mapping) else vars(fit)
    model, forcing = fields["model"], fields["forcing"]
    if model == forcing == "three-season":
        return f"{_MODELS[model]} model"
    return f"{_MODELS.get(model, model)} with {_FORCINGS.get(forcing, forcing)}"


def forecaster_name(model_id: str, fits: list[dict[str, Any]]) -> str:
    of_fits = {names.model_id(fit["candidate"]): fit_name(fit) for fit in fits}
    of_fits |= {names.steady_id(key): f"{name}, with fixed R0" for key, name in of_fits.items()}
    return (of_fits | _FORECASTERS).get(model_id, model_id)


def term(name: str, model: str | None = None, capital: bool = False) -> str:
    """Return a parameter's or a state's plain name. A user's `model` keeps its own names."""
    if model is not None and not is_built_in(model) and name != "r0":
        return name  # its V may be the vaccinated, and its s and S two different things
    words = _TERMS.get(name, name.replace("_", " "))
    return fmt.capital(words) if capital else words


def is_built_in(model: str) -> bool:
    return model in _MODELS
