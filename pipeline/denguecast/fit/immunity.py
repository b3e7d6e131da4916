"""Refits under other lengths of immunity, which monthly counts can hardly tell apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from denguecast.fit.fitting import refit_with_fixed
from denguecast.fit.profile import profile_parameter
from denguecast.fit.result import Fit
from denguecast.models.model import YEAR_DAYS

_SAME_LENGTH = 0.05


@dataclass(frozen=True)
class ImmunityFit:
    values: dict[str, float]
    at_r0_interval: tuple[dict[str, float], ...]
    """The values at each end of R0's 90% profile interval; none if R0 was fixed."""

    @classmethod
    def of(cls, fit: Fit) -> "ImmunityFit":
        if "r0" in fit.fixed:
            return cls(fit.values, ())
        curve = profile_parameter(fit, "r0")
        ends = zip(curve.values_at_ends(), curve.interval(), strict=True)
        return cls(fit.values, tuple(values | {"r0": math.exp(end)} for values, end in ends))


def immunity_years(values: dict[str, float]) -> float:
    """Return the mean length of immunity that these values give, or infinity with no waning."""
    return 1 / (values["waning"] * YEAR_DAYS) if values.get("waning") else math.inf


def refit_other_immunity(best: Fit, lengths: Sequence[float], seed: int) -> list[Fit]:
    """Refit at each of these `lengths` of immunity, in years, except the one that `best` has."""
    if "waning" not in best.values:  # the model has its own account of immunity
        return []
    current_years = immunity_years(best.values)
    return [
        refit_with_fixed(best, seed, waning=1 / (years * YEAR_DAYS))
        for years in sorted(set(lengths))
        if not math.isclose(years, current_years, rel_tol=_SAME_LENGTH)
    ]
