"""The analysis of a model under a repeating forcing."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from denguecast.analysis.constant import threshold_verdict
from denguecast.analysis.control import THRESHOLD_ASSUMPTIONS, Threshold, control_thresholds
from denguecast.analysis.floquet import Invasion
from denguecast.analysis.routh import Verdict
from denguecast.analysis.settings import Measure
from denguecast.models.model import Model
from denguecast.models.schedule import Schedule


@dataclass(frozen=True, eq=False)
class PeriodicAnalysis:
    """Whether infection can take hold under a forcing. Each result is computed when first read."""

    _model: Model
    _parameters: Any
    _schedule: Schedule
    _steps_per_lifetime: float = 20

    @property
    def period_days(self) -> float:
        return round(self._schedule.period, 9)

    @cached_property
    def periodic_r0(self) -> float:
        """Return the threshold under the forcing: infection persists exactly when it is above 1."""
        return self._invasion.periodic_r0()

    @property
    def verdict(self) -> Verdict:
        """Return the stability of the disease-free cycle."""
        return threshold_verdict(self.periodic_r0)

    @property
    def r0_at_mean_forcing(self) -> float:
        return float(
            self._model.r0(self._model.under_forcing(self._parameters, self._schedule.mean))
        )

    @property
    def r0_range(self) -> tuple[float, float]:
        """Return R0 with the forcing fixed at its lowest, and at its highest."""
        by_step = self._model.r0(self._schedule.parameters(self._model, self._parameters))
        return float(np.min(by_step)), float(np.max(by_step))

    @cached_property
    def growth_rate(self) -> float:
        """Return a small infection's daily growth rate among susceptibles, over a whole period."""
        return self._invasion.growth_rate()

    @property
    def dominant_floquet_multiplier(self) -> float:
        """Return the factor by which a small infection grows in one period."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.growth_rate * self._schedule.period))

    @cached_property
    def floquet_multipliers(self) -> tuple[complex, ...]:
        """Return the multipliers of all the states along the disease-free cycle, largest first."""
        return self._invasion.multipliers()

    @cached_property
    def control(self) -> dict[Measure, Threshold]:
        return control_thresholds(
            self._model,
            self._parameters,
            self._schedule,
            self.periodic_r0,
            self._steps_per_lifetime,
        )

    def to_dict(self, *, with_control: bool = True) -> dict[str, Any]:
        document: dict[str, Any] = {
            "period_days": self.period_days,
            "periodic_r0": self.periodic_r0,
            "verdict": self.verdict,
            "r0_at_mean_forcing": self.r0_at_mean_forcing,
            "r0_range": list(self.r0_range),
            "growth_rate": self.growth_rate,
            "dominant_floquet_multiplier": self.dominant_floquet_multiplier,
            "floquet_multipliers": [[value.real, value.imag] for value in self.floquet_multipliers],
        }
        if with_control:
            document["control"] = {
                name: asdict(threshold) for name, threshold in self.control.items()
            }
            document["control_assumptions"] = list(THRESHOLD_ASSUMPTIONS)
        return document

    @cached_property
    def _invasion(self) -> Invasion:
        return Invasion.of(self._model, self._parameters, self._schedule, self._steps_per_lifetime)
