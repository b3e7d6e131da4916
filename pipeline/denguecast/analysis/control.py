"""Mosquito control: what each measure does to the parameters, and how much of it is enough."""

import math
from dataclasses import dataclass
from typing import Any

from denguecast.analysis.constant import threshold_verdict
from denguecast.analysis.floquet import Invasion, find_decreasing_root
from denguecast.analysis.settings import Measure
from denguecast.models.model import Model
from denguecast.models.schedule import Schedule

MEASURES: dict[Measure, str] = {
    "recruitment": "cut in mosquito recruitment",
    "biting": "cut in biting",
    "mortality": "rise in mosquito deaths",
}

# `sirvg` has no separate biting rate: biting is a factor of both transmission rates.
_AFFECTED_ROLES = {
    "recruitment": ("vector_recruitment",),
    "biting": ("vector_to_human", "human_to_vector"),
    "mortality": ("vector_mortality",),
}

THRESHOLD_ASSUMPTIONS = (
    "Each measure acts alone, everywhere, all year round and permanently.",
    "Everybody is taken to be susceptible, as they would in time be once transmission had stopped.",
    "A cut in biting acts twice, on the mosquito's infection and on the human's.",
    "Recruitment stays the same when deaths rise, so mosquitoes are both fewer and shorter-lived.",
    "Below the threshold, imported infections still bring cases, but no lasting spread.",
)


@dataclass(frozen=True)
class Threshold:
    """The cut or rise that brings the periodic R0 to 1 (0.3 is 30%), or why there is none."""

    change: float | None
    reason: str | None = None


def why_measure_is_impossible(model: Model, measure: Measure) -> str | None:
    """Return why the measure cannot be applied to the model, or None if it can."""
    absent = [role for role in _AFFECTED_ROLES[measure] if role not in model.roles]
    return f"not possible: the model has no {absent[0]}" if absent else None


def control_factors(measure: Measure, strength: float) -> dict[str, float]:
    """Return the factor by which a cut or rise of `strength` multiplies each role's parameter."""
    factor = 1 + strength if measure == "mortality" else 1 - strength
    return dict.fromkeys(_AFFECTED_ROLES[measure], factor)


def apply_control(model: Model, parameters: Any, measure: Measure, strength: float) -> Any:
    return model.scale_parameters(parameters, **control_factors(measure, strength))


def control_thresholds(
    model: Model, parameters: Any, schedule: Schedule, periodic_r0: float, steps_per_lifetime: float
) -> dict[Measure, Threshold]:
    def threshold(measure: Measure) -> Threshold:
        if threshold_verdict(periodic_r0) != "unstable":
            return Threshold(None, "not needed: the periodic R0 is not above 1")
        if reason := why_measure_is_impossible(model, measure):
            return Threshold(None, reason)
        # R0 is usually in proportion to recruitment and to the square of biting. Deaths also change
        # how closely mosquitoes follow the seasons, so their threshold has to be searched for.
        power, rising = len(_AFFECTED_ROLES[measure]), measure == "mortality"
        r0_at_half_strength = model.r0(apply_control(model, parameters, measure, 0.5))
        if not rising and math.isclose(
            r0_at_half_strength * 2**power, model.r0(parameters), rel_tol=1e-9
        ):
            return Threshold(1 - periodic_r0 ** (-1 / power))

        def strength(log_factor: float) -> float:
            return math.expm1(log_factor) if rising else -math.expm1(-log_factor)

        def growth_rate(log_factor: float) -> float:
            controlled = apply_control(model, parameters, measure, strength(log_factor))
            return Invasion.of(model, controlled, schedule, steps_per_lifetime).growth_rate()

        needed = strength(find_decreasing_root(growth_rate, math.log(periodic_r0) / 2))
        if math.isfinite(needed):
            return Threshold(needed)
        return Threshold(None, f"not possible: no {MEASURES[measure]} was found to be enough")

    return {measure: threshold(measure) for measure in MEASURES}
