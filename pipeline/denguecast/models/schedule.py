"""A forcing laid out in time, which is all that an analysis or a simulation needs of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from denguecast.core.numerics import Array
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import Forcing, Values
from denguecast.models.model import MONTH_DAYS, YEAR_DAYS, Model


@dataclass(frozen=True, eq=False)
class Schedule:
    """From day 0 the forcing is `levels[i]` for `durations[i]` days, and then it all repeats."""

    durations: Array
    levels: Array
    smooth: bool = False
    """Whether the levels are samples of a continuous curve, taken in the middle of each step."""
    factors: Mapping[str, Array] = field(default_factory=dict)
    """For each parameter that varies apart from the forcing, what multiplies it in each step."""

    @classmethod
    def of(cls, forcing: Forcing, values: Values, drivers: Drivers) -> "Schedule":
        """Build a schedule with a level for each step of `drivers`, which have one lane."""
        levels = forcing.shape(values, drivers)[:, 0]
        return cls(np.full(len(levels), MONTH_DAYS / drivers.steps_per_month), levels)

    @classmethod
    def one_cycle(cls, forcing: Forcing, values: Values, year: Drivers) -> "Schedule":
        """Build one cycle of the forcing: the `year`, or its own period if it has a free one."""
        if "period" not in values:
            return cls.of(forcing, values, year)
        stretch = values["period"] / YEAR_DAYS
        squeezed = {"period": values["period"] / stretch, "delay": values["delay"] / stretch}
        yearly = cls.of(forcing, {**values, **squeezed}, year)
        return replace(yearly, durations=yearly.durations * stretch)

    def with_monthly_parameters(self, by_month: Any, usual: Any) -> "Schedule":
        """Return this schedule of whole months, with factors that take `usual` to `by_month`."""
        factors = {
            name: np.repeat(values / level, len(self.levels) // len(values))
            for name, values, level in zip(usual._fields, by_month, usual, strict=True)
            if np.ndim(values) and level
        }
        return replace(self, factors=factors)

    def parameters(self, model: Model, usual: Any, steps: Any = slice(None)) -> Any:
        """Return the model's parameters in each of `steps`, or by default in every step."""
        varied = {
            name: getattr(usual, name) * factor[steps] for name, factor in self.factors.items()
        }
        return model.under_forcing(usual._replace(**varied), self.levels[steps])

    @property
    def edges(self) -> Array:
        """The day on which each level begins, and the day on which the last one ends."""
        return np.concatenate([[0.0], np.cumsum(self.durations)])

    @property
    def middles(self) -> Array:
        return self.edges[:-1] + self.durations / 2

    @property
    def period(self) -> float:
        return float(self.durations.sum())

    @property
    def mean(self) -> float:
        return float(np.average(self.levels, weights=self.durations))

    def split(self, longest_days: float) -> "Schedule":
        """Return the same forcing in steps no longer than `longest_days`."""
        parts = np.maximum(np.ceil(self.durations / longest_days), 1).astype(int)
        return self._take_steps(
            np.repeat(np.arange(len(parts)), parts), np.repeat(self.durations / parts, parts)
        )

    def merge_equal_steps(self) -> "Schedule":
        """Return the same forcing with each run of equal steps joined into one."""
        changes = np.abs(np.diff([self.levels, *self.factors.values()])).max(axis=0)
        firsts = np.flatnonzero(np.r_[True, changes > 1e-13])
        return self._take_steps(firsts, np.add.reduceat(self.durations, firsts))

    def _take_steps(self, steps: np.ndarray, durations: Array) -> "Schedule":
        factors = {name: factor[steps] for name, factor in self.factors.items()}
        return Schedule(durations, self.levels[steps], factors=factors)


def mean_of_months(by_month: Any) -> Any:
    """Return the parameters, with each one that varies by month replaced by its mean."""
    return by_month._make(float(np.mean(values)) for values in by_month)
