"""The least-squares problem: errors on log(1 + cases), then serology and the priors."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from denguecast.core.numerics import Array
from denguecast.data.observations import Observations, monthly_means
from denguecast.fit.site_model import SiteModel
from denguecast.models.integrator import Trajectory, integrate

_LEAST_NOISE = 0.05
_STEP = 1e-7  # of each parameter's range, for the Jacobian


class Problem:
    """The residuals as a function of a point, which is the free parameters, each on its scale.

    Errors are divided by `noise`, which sets their weight against the priors and makes the sum of
    squares minus twice a log posterior. The rows are the counts, then each observed force of
    infection, then a prior for each free parameter.
    """

    def __init__(
        self,
        site_model: SiteModel,
        data: Observations,
        fixed: Mapping[str, float],
        noise: float | None = None,
    ) -> None:
        parameters = site_model.fitted
        self.site_model, self.data = site_model, data
        self.fixed = {p.name: fixed[p.name] for p in parameters if p.name in fixed}
        self.free = [p for p in parameters if p.name not in fixed]
        self.noise = noise or _noise_before_fitting(data, site_model.candidate.method == "filtered")
        self.lower = np.array([p.to_scale(p.lower) for p in self.free])
        self.upper = np.array([p.to_scale(p.upper) for p in self.free])
        self.typical = np.array([p.to_scale(p.typical) for p in self.free])
        self.prior_weight = np.array([1 / p.prior_sd for p in self.free])
        self.circular = np.array([p.scale == "circular" for p in self.free], dtype=bool)
        self._days_with_prior = np.flatnonzero(self.circular & (self.prior_weight > 0))
        self._has_count = np.isfinite(data.cases)
        self._observed = data.log_cases[:, None]
        self._drivers = site_model.drivers_of(data)
        self._exposure = site_model.exposure(self._drivers)
        self._steps = _STEP * (self.upper - self.lower)
        self._offsets = np.column_stack([np.zeros(len(self.free)), np.diag(self._steps)])

    @property
    def evidence_rows(self) -> list[int]:
        """The indices of the residuals that come from the site's outside evidence."""
        evidence, forcing = self.site_model.evidence, self.site_model.candidate.forcing
        is_evidence = [True] * len(self.site_model.forces)
        is_evidence += [evidence.has_prior(parameter.name, forcing) for parameter in self.free]
        return list(np.flatnonzero(is_evidence) + self.data.months_counted)

    def values(self, point: Array) -> dict[str, Any]:
        """Return every parameter in its own units, from a point or from (free, lanes) points."""
        pairs = zip(self.free, point, strict=True)
        return self.fixed | {parameter.name: parameter.from_scale(x) for parameter, x in pairs}

    def point(self, values: Mapping[str, float]) -> Array:
        """Return the free parameters among `values`, each on its scale."""
        return np.array([parameter.to_scale(values[parameter.name]) for parameter in self.free])

    def errors(self, points: Array) -> Array:
        """Return observed minus expected in the months with a count, for (free, lanes) points."""
        return (self._observed - self._run(points)[1].expected)[self._has_count]

    def residuals(self, points: Array) -> Array:
        """Return the weighted residuals of (free, lanes) points: (rows, lanes)."""
        start, run = self._run(points)
        rows = [(self._observed - run.expected)[self._has_count] / self.noise]
        for observed in self.site_model.forces:
            force = self.site_model.forces_of_infection(start, run)[observed.months].mean(axis=0)
            rows.append(np.log(np.maximum(force, 1e-12) / observed.median)[None] / observed.sd)
        offsets = points - self.typical[:, None]
        for row in self._days_with_prior:
            cycle = self.upper[row] - self.lower[row]
            offsets[row] = (offsets[row] + cycle / 2) % cycle - cycle / 2
        return np.concatenate([*rows, offsets * self.prior_weight[:, None]])

    def _run(self, points: Array) -> tuple[Array, Trajectory]:
        values = self.values(points)
        system = self.site_model.system(values)
        start = self.site_model.initial_state(system, values, points.shape[1])
        return start, integrate(
            system,
            start,
            self._drivers,
            self._exposure,
            observed=self._observed,
            keep_states=bool(self.site_model.forces),
        )

    def linearise(self, point: Array) -> tuple[Array, Array]:
        """Return the residuals and their Jacobian, from one pass with a lane for each column."""
        residuals = self.residuals(point[:, None] + self._offsets)
        return residuals[:, 0], (residuals[:, 1:] - residuals[:, :1]) / self._steps

    def noise_at(self, point: Array) -> float:
        """Estimate the size of the errors at `point`.

        A trajectory's errors persist for months, so each month says less than an independent one
        would; the size is raised by the usual factor for first-order autocorrelation.
        """
        errors = self.errors(point[:, None])[:, 0]
        degrees_of_freedom = len(errors) - len(self.free) - self.site_model.calendar.parameters
        degrees_of_freedom = max(degrees_of_freedom, len(errors) / 2)
        squares = float(errors @ errors)
        persistence = np.clip(errors[1:] @ errors[:-1] / (squares + 1e-12), 0, 0.95)
        inflation = (1 + persistence) / (1 - persistence)
        return max(float(np.sqrt(squares / degrees_of_freedom * inflation)), _LEAST_NOISE)


def _noise_before_fitting(data: Observations, filtered: bool) -> float:
    """Guess the size of the errors from how far the counts are from their monthly means."""
    anomalies = data.log_cases - monthly_means(data.log_cases, data.calendar)[data.calendar]
    anomalies = anomalies[np.isfinite(anomalies)]
    spread = np.diff(anomalies).std() if filtered else 2 * anomalies.std()
    return max(float(spread), 4 * _LEAST_NOISE)
