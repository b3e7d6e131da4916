"""A quantity to be estimated: its range, its scale and its prior."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np


@dataclass(frozen=True)
class Unknown:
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

    def to_scale(self, value: Any) -> Any:
        return np.log(value) if self.scale == "log" else value

    def from_scale(self, value: Any) -> Any:
        return np.exp(value) if self.scale == "log" else value
