"""Mosquito control: what each measure does to the parameters, and how much of it is enough."""

import math
from dataclasses import dataclass
from typing import Any

from denguecast.analysis.constant import threshold_verdict
from denguecast.analysis.floquet import Invasion, falling_root
from denguecast.analysis.settings import Measure
from denguecast.models.model import Model
from denguecast.models.schedule import Schedule

MEASURES: dict[Measure, str] = {
    "recruitment": "cut in mosquito recruitment",
    "biting": "cut in biting",
    "mortality": "rise in mosquito deaths",
}

# `sirvg` has no biting rate of its own: it is inside both rates of transmission.
_ACTS_ON = {
    "recruitment": ("vector_recruitment",),
    "biting": ("vector_to_human", "human_to_vector"),
    "mortality": ("vector_mortality",),
}

THRESHOLD_ASSUMPTIONS = (
    "Each measure acts alone, everywhere, all year round and for good.",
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


def lacking(model: Model, measure: Measure) -> str | None:
    """Why this measure cannot be tried on the model, if it cannot."""
    absent = [role for role in _ACTS_ON[measure] if role not in model.roles]
    return f"not possible: the model has no {absent[0]}" if absent else None


def control_factors(measure: Measure, strength: float) -> dict[str, float]:
    """By role, what a cut or a rise of `strength` multiplies the parameters by."""
    factor = 1 + strength if measure == "mortality" else 1 - strength
    return dict.fromkeys(_ACTS_ON[measure], factor)


def under_control(model: Model, parameters: Any, measure: Measure, strength: float) -> Any:
    return model.scale_parameters(parameters, **control_factors(measure, strength))


def thresholds(
    model: Model, parameters: Any, schedule: Schedule, periodic_r0: float, steps_per_lifetime: float
) -> dict[Measure, Threshold]:
    def threshold(measure: Measure) -> Threshold:
        if threshold_verdict(periodic_r0) != "unstable":
            return Threshold(None, "not needed: the periodic R0 is not above 1")
        if reason := lacking(model, measure):
            return Threshold(None, reason)
        # R0 is usually in proportion to recruitment and to the square of biting. Deaths also change
        # how closely mosquitoes follow the seasons, so their threshold has to be searched for.
        power, rising = len(_ACTS_ON[measure]), measure == "mortality"
        halved = model.r0(under_control(model, parameters, measure, 0.5))
        if not rising and math.isclose(halved * 2**power, model.r0(parameters), rel_tol=1e-9):
            return Threshold(1 - periodic_r0 ** (-1 / power))

        def strength(log_factor: float) -> float:
            return math.expm1(log_factor) if rising else -math.expm1(-log_factor)

        def growth_rate(log_factor: float) -> float:
            controlled = under_control(model, parameters, measure, strength(log_factor))
            return Invasion.of(model, controlled, schedule, steps_per_lifetime).growth_rate()

        found = strength(falling_root(growth_rate, math.log(periodic_r0) / 2))
        if math.isfinite(found):
            return Threshold(found)
        return Threshold(None, f"not possible: no {MEASURES[measure]} was found to be enough")

    return {measure: threshold(measure) for measure in MEASURES}
