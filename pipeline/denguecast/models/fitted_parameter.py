"""A quantity to be estimated: its range, its scale and its prior."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from denguecast.core.errors import InputError
from denguecast.core.numerics import Z_90


@dataclass(frozen=True)
class FittedParameter:
    """A fitted parameter. The optimiser works on its `scale`, and the prior is normal there.

    A "circular" parameter is a day of the cycle: `lower` and `upper` are the same day, and it has
    no prior.
    """

    name: str
    unit: str
    meaning: str
    lower: float
    upper: float
    typical: float
    """The median of the prior."""
    prior_sd: float = np.inf
    scale: Literal["linear", "log", "circular"] = "linear"
    z_90: float = Z_90
    """Standard errors from the estimate to each end of its 90% interval.

    It is larger for an effect whose delay is searched for, since some delay always fits by chance.
    """
    extra_starts: tuple[float, ...] = ()
    """Extra starting values, each of which is near a local minimum of the cost."""

    @classmethod
    def from_spec(cls, name: str, spec: Any, default: float) -> "FittedParameter":
        """Build a model's fitted rate from `spec`: (lower, upper) or (lower, upper, median, sd).

        It is fitted on the log scale if `lower` is above zero. If `spec` has no prior, it gets a
        weak one around `default`.
        """
        has_right_length = isinstance(spec, Sequence) and len(spec) in (2, 4)
        if not (has_right_length and all(isinstance(x, Real) and math.isfinite(x) for x in spec)):
            raise InputError(f"to fit {name}, give (lower, upper) or (lower, upper, median, sd)")
        lower, upper, *prior = map(float, spec)
        if lower >= upper:
            raise InputError(
                f"the bounds of {name} are {lower:g} and {upper:g}: put the lower first"
            )
        width = math.log(upper / lower) if lower > 0 else upper - lower
        typical, sd = prior or (default, width / 2)
        if not lower <= typical <= upper:
            raise InputError(
                f"{name} is {typical:g}, outside its bounds of {lower:g} to {upper:g}: change one"
            )
        if sd <= 0:
            raise InputError(f"the sd of {name}'s prior is {sd:g}: it must be above zero")
        scale: Literal["log", "linear"] = "log" if lower > 0 else "linear"
        return cls(name, "", "a parameter of the model", lower, upper, typical, sd, scale)

    def to_scale(self, value: Any) -> Any:
        return np.log(value) if self.scale == "log" else value

    def from_scale(self, value: Any) -> Any:
        return np.exp(value) if self.scale == "log" else value
