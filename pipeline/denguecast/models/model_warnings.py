"""Warnings about likely mistakes in a user's model file that can nevertheless be run."""

import difflib
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np

from denguecast.models.model import CLOSED_FORMS, Model

_OPTIONAL_NAMES = (
    *("FITTED", "FIELD_PARAMETERS", "ROLES", "POSITIVE", "IN_SHARES", "respond_to_weather"),
    *CLOSED_FORMS,
)


def misspelt_names(names: Mapping[str, Any]) -> list[str]:
    """Return a warning for each of a file's `names` that resembles an optional name it lacks."""
    unused = {key.lower(): key for key in _OPTIONAL_NAMES if key not in names}
    warnings = []
    for name, value in names.items():
        if name in (*_OPTIONAL_NAMES, "Parameters") or isinstance(value, ModuleType):
            continue
        prefixes = [key for key in unused if name.lower().startswith(f"{key}_") and key != "r0"]
        if close := prefixes or difflib.get_close_matches(name.lower(), unused, n=1, cutoff=0.82):
            warnings.append(f"{name} is ignored. Did you mean {unused[close[0]]}?")
    return warnings


def unbalanced_people(model: Model) -> list[str]:
    """Return a warning if infection, or moving between states, changes the number of people.

    In a balanced model, the total's rate of change has the same slope in every human state, which
    is minus the death rate, and no slope in the mosquito states.
    """
    humans = model.human_states
    slopes = model.jacobian(model.trial_parameters, model.trial_state)[:humans]
    total_slopes = slopes.sum(axis=0)
    # Shares may leave out a last state, into which people then seem to vanish.
    human_slopes = total_slopes[:humans]
    total_slopes[:humans] -= human_slopes if model.in_shares else np.median(human_slopes)
    unbalanced = np.abs(total_slopes) > 1e-9 * np.abs(slopes).max()
    if not unbalanced.any():
        return []
    states = ", ".join(np.array(model.states)[unbalanced])
    return [
        f"the equations lose or make people, in the terms with {states}. Unless that is meant, as "
        "deaths from dengue are, check that what leaves one state enters another."
    ]
