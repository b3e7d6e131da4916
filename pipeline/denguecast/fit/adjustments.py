"""A change to a fitted model's parameter or weather, month by month."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from denguecast.core.numerics import Array

Operation = Literal["times", "plus", "to", "earlier_months"]


@dataclass(frozen=True, eq=False)
class Adjustment:
    """A change to a parameter, to `imported`, or to a column of the weather."""

    name: str
    operation: Operation
    amount: Any
    """A number, or one for each lane."""
    share: Array
    """How much of it is in force in each month, from 0 to 1: (months, lanes or 1)."""

    def applied_to(self, value: Any) -> Array:
        if self.operation == "earlier_months":
            target = _earlier(value, self.amount)
        else:
            target = {"times": value * self.amount, "plus": value + self.amount}.get(
                self.operation, self.amount
            )
        if self.name != "temperature_c":
            target = np.maximum(target, np.minimum(value, 0))
        return np.asarray(value + self.share * (target - value))


def adjusted(adjustments: Sequence[Adjustment], name: str, value: Any) -> Any:
    """Return `value` after each of the `adjustments` that is of `name`, in their order."""
    for adjustment in adjustments:
        if adjustment.name == name:
            value = adjustment.applied_to(value)
    return value


def _earlier(weather: Array, months: Any) -> Array:
    """Return whole years of `weather` as they would be so many `months` earlier."""
    later = np.arange(len(weather))[:, None] + np.atleast_1d(months)
    whole, part = np.floor(later).astype(int), later % 1
    before, after = (np.take_along_axis(weather, at % len(weather), 0) for at in (whole, whole + 1))
    return np.asarray(before + part * (after - before))
