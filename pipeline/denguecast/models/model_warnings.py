"""What is probably a mistake in a user's model file, though the model can be run."""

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
    """Return a warning for each of a file's `names` that is close to one of ours that it lacks."""
    lacking = {ours.lower(): ours for ours in _OPTIONAL_NAMES if ours not in names}
    warnings = []
    for name, value in names.items():
        if name in (*_OPTIONAL_NAMES, "Parameters") or isinstance(value, ModuleType):
            continue
        longer = [ours for ours in lacking if name.lower().startswith(f"{ours}_") and ours != "r0"]
        if close := longer or difflib.get_close_matches(name.lower(), lacking, n=1, cutoff=0.82):
            warnings.append(f"{name} is ignored. Did you mean {lacking[close[0]]}?")
    return warnings


def unbalanced_people(model: Model) -> list[str]:
    """Return a warning if infection, or moving between states, changes the number of people.

    Otherwise the total falls alike with each human state, by deaths, and not with mosquitoes.
    """
    humans = model.human_states
    slopes = model.jacobian(model.trial_parameters, model.any_state)[:humans]
    of_total = slopes.sum(axis=0)
    # Shares may leave out a last state, into which people then seem to vanish.
    of_total[:humans] -= of_total[:humans] if model.in_shares else np.median(of_total[:humans])
    unbalanced = np.abs(of_total) > 1e-9 * np.abs(slopes).max()
    if not unbalanced.any():
        return []
    states = ", ".join(np.array(model.states)[unbalanced])
    return [
        f"the equations lose or make people, in the terms with {states}. Unless that is meant, as "
        "deaths from dengue are, check that what leaves one state enters another."
    ]
