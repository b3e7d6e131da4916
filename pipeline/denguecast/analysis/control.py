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


def under_control(parameters: Any, measure: Measure, strength: Any) -> Any:
    """The parameters with a cut or a rise of `strength`, a number or one number a lane."""
    factors = {
        "recruitment": {"vector_recruitment": 1 - strength},
        # `sirvg` has no biting rate of its own: it is inside both rates of transmission.
        "biting": {"vector_to_human": 1 - strength, "human_to_vector": 1 - strength},
        "mortality": {"vector_mortality": 1 + strength},
    }[measure]
    return parameters._replace(**{n: getattr(parameters, n) * by for n, by in factors.items()})


def thresholds(
    model: Model, parameters: Any, schedule: Schedule, periodic_r0: float, steps_per_lifetime: float
) -> dict[Measure, Threshold]:
    if threshold_verdict(periodic_r0) != "unstable":
        return dict.fromkeys(
            MEASURES, Threshold(None, "not needed: the periodic R0 is not above 1")
        )

    def growth_rate(log_factor: float) -> float:
        controlled = under_control(parameters, "mortality", math.expm1(log_factor))
        return Invasion.of(model, controlled, schedule, steps_per_lifetime).growth_rate()

    # The periodic R0 is in proportion to recruitment and to the square of biting. Deaths also
    # change how closely mosquitoes follow the seasons, so their threshold has to be searched for.
    rise = math.expm1(falling_root(growth_rate, math.log(periodic_r0) / 2))
    return {
        "recruitment": Threshold(1 - 1 / periodic_r0),
        "biting": Threshold(1 - periodic_r0**-0.5),
        "mortality": Threshold(rise)
        if math.isfinite(rise)
        else Threshold(None, "not possible: no rise in deaths was found to be enough"),
    }
