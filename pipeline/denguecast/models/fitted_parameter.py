"""A quantity to be estimated: its range, its scale and its prior."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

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
    prior_sd: float = np.inf
    scale: Literal["linear", "log", "circular"] = "linear"
    z_90: float = Z_90
    """Larger for an effect whose timing is searched for, since some timing always suits chance."""
    valleys: tuple[float, ...] = ()
    """Values to search from as well, where the cost has a valley near each."""

    def to_scale(self, value: Any) -> Any:
        return np.log(value) if self.scale == "log" else value

    def from_scale(self, value: Any) -> Any:
        return np.exp(value) if self.scale == "log" else value
