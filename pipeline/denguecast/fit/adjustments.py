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

    def apply(self, value: Any) -> Array:
        """Return `value` in each month, moved towards its changed value by that month's share."""
        if self.operation == "earlier_months":
            target = _shift_earlier(value, self.amount)
        elif self.operation == "times":
            target = value * self.amount
        elif self.operation == "plus":
            target = value + self.amount
        else:
            target = self.amount
        if self.name != "temperature_c":  # nothing else may be made negative
            target = np.maximum(target, np.minimum(value, 0))
        return np.asarray(value + self.share * (target - value))


def apply_adjustments(adjustments: Sequence[Adjustment], name: str, value: Any) -> Any:
    """Apply to `value`, in order, each of the `adjustments` that changes `name`."""
    for adjustment in adjustments:
        if adjustment.name == name:
            value = adjustment.apply(value)
    return value


def _shift_earlier(weather: Array, months: Any) -> Array:
    """Return whole years of `weather` as they would be so many `months` earlier."""
    source = np.arange(len(weather))[:, None] + np.atleast_1d(months)
    month, fraction = np.floor(source).astype(int), source % 1
    before, after = (
        np.take_along_axis(weather, index % len(weather), 0) for index in (month, month + 1)
    )
    return np.asarray(before + fraction * (after - before))
