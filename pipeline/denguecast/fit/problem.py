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
    """Residuals as a function of a point: the free parameters, each on its own scale.

    Errors are divided by `noise`, which sets their weight against the priors and makes the sum of
    squares minus twice a log posterior. The rows are the counts, then each observed force of
    infection, then a prior for each free parameter.
    """

    def __init__(
        self,
        site: SiteModel,
        data: Observations,
        fixed: Mapping[str, float],
        noise: float | None = None,
    ) -> None:
        parameters = site.fitted
        self.site, self.data = site, data
        self.fixed = {u.name: fixed[u.name] for u in parameters if u.name in fixed}
        self.free = [u for u in parameters if u.name not in fixed]
        self.noise = noise or _noise_before_fitting(data, site.candidate.method == "filtered")
        self.lower = np.array([u.to_scale(u.lower) for u in self.free])
        self.upper = np.array([u.to_scale(u.upper) for u in self.free])
        self.typical = np.array([u.to_scale(u.typical) for u in self.free])
        self.prior_weight = np.array([1 / u.prior_sd for u in self.free])
        self.circular = np.array([u.scale == "circular" for u in self.free], dtype=bool)
        self._days_with_prior = np.flatnonzero(self.circular & (self.prior_weight > 0))
        self._counted = np.isfinite(data.cases)
        self._observed = data.log_cases[:, None]
        self._drivers = site.drivers_of(data)
        self._exposure = site.exposure(self._drivers)
        self._steps = _STEP * (self.upper - self.lower)
        self._offsets = np.column_stack([np.zeros(len(self.free)), np.diag(self._steps)])

    @property
    def evidence_rows(self) -> list[int]:
        """The residuals that come from the site's outside evidence."""
        site = self.site
        own = [site.evidence.has_prior(u.name, site.candidate.forcing) for u in self.free]
        rows = np.flatnonzero([True] * len(site.forces) + own) + self.data.months_counted
        return list(rows)

    def values(self, point: Array) -> dict[str, Any]:
        """Every parameter in its own units, from a point or from (free, lanes) points."""
        return self.fixed | {u.name: u.from_scale(x) for u, x in zip(self.free, point, strict=True)}

    def point(self, values: Mapping[str, float]) -> Array:
        return np.array([u.to_scale(values[u.name]) for u in self.free])

    def errors(self, points: Array) -> Array:
        """Observed less expected in the months with a count, for (free, lanes) points."""
        return (self._observed - self._run(points)[1].expected)[self._counted]

    def residuals(self, points: Array) -> Array:
        start, run = self._run(points)
        rows = [(self._observed - run.expected)[self._counted] / self.noise]
        for seen in self.site.forces:
            force = self.site.forces_of_infection(start, run)[seen.months].mean(axis=0)
            rows.append(np.log(np.maximum(force, 1e-12) / seen.median)[None] / seen.sd)
        offsets = points - self.typical[:, None]
        for row in self._days_with_prior:
            cycle = self.upper[row] - self.lower[row]
            offsets[row] = (offsets[row] + cycle / 2) % cycle - cycle / 2
        return np.concatenate([*rows, offsets * self.prior_weight[:, None]])

    def _run(self, points: Array) -> tuple[Array, Trajectory]:
        values = self.values(points)
        system = self.site.system(values)
        start = self.site.start(system, values, points.shape[1])
        return start, integrate(
            system,
            start,
            self._drivers,
            self._exposure,
            observed=self._observed,
            keep_states=bool(self.site.forces),
        )

    def linearise(self, point: Array) -> tuple[Array, Array]:
        """The residuals and their Jacobian, from one pass with a lane for each column."""
        residuals = self.residuals(point[:, None] + self._offsets)
        return residuals[:, 0], (residuals[:, 1:] - residuals[:, :1]) / self._steps

    def noise_at(self, point: Array) -> float:
        """The error size that the fit at `point` leaves.

        A trajectory's errors persist for months, so each month says less than an independent one
        would; the size is raised by the usual factor for first-order autocorrelation.
        """
        errors = self.errors(point[:, None])[:, 0]
        spare = max(len(errors) - len(self.free) - self.site.calendar.parameters, len(errors) / 2)
        squares = float(errors @ errors)
        persistence = np.clip(errors[1:] @ errors[:-1] / (squares + 1e-12), 0, 0.95)
        inflation = (1 + persistence) / (1 - persistence)
        return max(float(np.sqrt(squares / spare * inflation)), _LEAST_NOISE)


def _noise_before_fitting(data: Observations, filtered: bool) -> float:
    anomalies = data.log_cases - monthly_means(data.log_cases, data.calendar)[data.calendar]
    anomalies = anomalies[np.isfinite(anomalies)]
    spread = np.diff(anomalies).std() if filtered else 2 * anomalies.std()
    return max(float(spread), 4 * _LEAST_NOISE)
