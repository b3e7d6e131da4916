"""A finished fit."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.errors import InputError
from denguecast.core.numerics import Z_90, Array, random_stream
from denguecast.core.validation import checked_seed
from denguecast.data.observations import Observations
from denguecast.fit.candidate import Candidate
from denguecast.fit.problem import Problem
from denguecast.fit.projection import Projection
from denguecast.fit.site_model import SiteModel
from denguecast.fit.states import state_table
from denguecast.models.filter import Gains
from denguecast.models.fitted_parameter import FittedParameter
from denguecast.models.integrator import System, Trajectory

CLEAR_DIFFERENCE = 4.0
"""A smaller gap in AICc or deviance decides nothing."""
_CLOSE_DEVIANCE = 10.0
_CLEAR_LOSS = 2.58  # in standard errors: the 1% level
# Set on 250 simulated series; benchmarks/recovery.py checks it on others.
_WIDENING = 0.3
_SHRINKS = (1.0, 0.5, 0.25)


@dataclass(frozen=True)
class Start:
    """The record of one optimiser start. `cost` is the sum of squares, priors included."""

    began: dict[str, float]
    ended: dict[str, float]
    cost: float | None
    evaluations: int
    converged: bool
    message: str
    taken_from: str | None = None
    """The id of the fit whose values it began at; None if they were drawn.

    The fit's own id marks its best values so far, with a delay moved to an extra start.
    """


@dataclass(frozen=True, eq=False)
class Fit:
    """A candidate fitted to a site. Of its `values`, those named in `fixed` were not estimated."""

    site: SiteModel = field(repr=False)
    data: Observations = field(repr=False)
    values: dict[str, float]
    fixed: tuple[str, ...]
    noise: float
    converged: bool
    starts: tuple[Start, ...] = field(repr=False)
    lmfit_report: str = field(default="", repr=False)

    @property
    def candidate(self) -> Candidate:
        return self.site.candidate

    @property
    def id(self) -> str:
        """The fit's name in the `candidate` column of the tables."""
        return self.candidate.id

    @property
    def r2(self) -> float:
        return self.data.r2(self.run.expected[:, 0])

    @property
    def r2_free_running(self) -> float:
        """R² at the same values, if the state is never corrected by a count."""
        uncorrected = self.values | dict.fromkeys(Gains._fields, 0.0)
        run = self.site.run_filter(uncorrected, self.data, keep_states=False)
        return self.data.r2(run.expected[:, 0])

    @cached_property
    def rmse(self) -> float:
        return float(np.sqrt(np.nanmean(self.errors**2)))

    @cached_property
    def evidence_misfit(self) -> float:
        """The sum of the squared distances, in sds, from the site's serology and priors."""
        if not self.site.evidence:
            return 0.0
        rows = self.problem.residuals(self.point[:, None])[self.problem.evidence_rows]
        return float((rows**2).sum())

    @property
    def deviance(self) -> float:
        """Minus twice the log likelihood of the counts and the evidence, less a constant.

        Without the evidence, the fit that strayed furthest from it would rank first.
        """
        from_counts = self.data.months_counted * np.log(max(self.rmse**2, 1e-12))
        return float(from_counts) + self.evidence_misfit

    @property
    def parameter_count(self) -> float:
        """How many parameters were estimated, including the reporting calendar's."""
        return len(self.values) - len(self.fixed) + self.site.calendar.parameters

    @cached_property
    def aicc(self) -> float:
        """Akaike's criterion, corrected for short series."""
        months, estimated = self.data.months_counted, self.parameter_count + 1
        return self.deviance + 2 * estimated * months / max(months - estimated - 1, 1)

    def is_as_good_as(self, other: "Fit") -> bool:
        """Return whether the data fail to show that this fit is the worse of the two.

        No model here is the true model of a site, so a loss in AICc counts only if it is large
        beside its scatter from month to month (Vuong's test, 1989).

        Args:
            other: A fit to the same months.
        """
        squares, other_squares = ((fit.errors / max(fit.rmse, 1e-6)) ** 2 for fit in (self, other))
        error = np.sqrt(self.data.months_counted) * np.nanstd(squares - other_squares)
        return bool(self.aicc - other.aicc <= max(_CLOSE_DEVIANCE, _CLEAR_LOSS * error))

    def states(self) -> pd.DataFrame:
        """Return states.csv: the states at the end of each fitted month, and its infections."""
        return state_table(self.site, self.data.first, self.run, self.data.level)

    def draws(self, count: int = 1000, *, seed: int = 1) -> pd.DataFrame:
        """Draw the fitted parameters from the curvature at the optimum: a row for each draw.

        Args:
            count: How many draws.
            seed: The seed of the draws.
        """
        rng = random_stream(checked_seed(seed), "draws", self.id)
        points = draw_parameters(self, _require_whole_number("count", count, 1) + 1, rng)[:, 1:]
        return pd.DataFrame(self.problem.values(points)).rename_axis("draw")

    def simulate(self, months: int = 120, *, draws: int = 0, seed: int = 1) -> pd.DataFrame:
        """Run on from the last count, with usual weather and no chance events.

        The table has the same columns as `states`.

        Args:
            months: How many months to run.
            draws: If above 0, run each row of `draws(draws, seed=seed)`, numbered in `draw`.
            seed: The seed of those draws.
        """
        months = _require_whole_number("months", months, 1)
        values: dict[str, Any] = dict(self.values)
        if _require_whole_number("draws", draws, 0):
            values = {
                str(name): column.to_numpy()
                for name, column in self.draws(draws, seed=seed).items()
            }
        run = Projection.of(self.site, self.data, values).run(months, keep_states=True)
        table = state_table(self.site, self.data.last + 1, run, self.data.level[-1:])
        return table.assign(draw=table.index // months) if draws else table

    @property
    def widening(self) -> float:
        """The factor on standard errors, for the chance events that the filter leaves out.

        A fit that corrects little takes its own course as certain, and so trusts its values too
        much. The factor runs from 1 at a `gain` of 1, to 1.3 for a fit that never corrects.
        """
        return 1 + _WIDENING * (1 - self.values.get("gain", 0.0))

    def standard_errors_90(self, parameter: FittedParameter) -> float:
        """Return how many standard errors a 90% interval reaches either way.

        Args:
            parameter: One of the free ones. Those in days need no `widening`.
        """
        widening = 1.0 if parameter.unit.startswith("day") else self.widening
        return max(parameter.z_90, Z_90 * widening)

    @cached_property
    def system(self) -> System:
        """The fitted model, with the studies' parameters as they are when the forcing is 1."""
        return self.site.system(self.values)

    @cached_property
    def run(self) -> Trajectory:
        """The model's run through the fitted months, in one lane."""
        return self.site.run_filter(self.values, self.data)

    @cached_property
    def errors(self) -> Array:
        """Observed minus expected log(1 + cases) in each month; NaN where there is no count."""
        return self.data.log_cases - self.run.expected[:, 0]

    @cached_property
    def problem(self) -> Problem:
        fixed = {name: self.values[name] for name in self.fixed}
        return Problem(self.site, self.data, fixed, self.noise)

    @cached_property
    def point(self) -> Array:
        return self.problem.point(self.values)

    @cached_property
    def jacobian(self) -> Array:
        """The Jacobian of the residuals at the optimum, with the rows of `Problem`."""
        return self.problem.linearise(self.point)[1]

    @cached_property
    def covariance(self) -> Array:
        """The covariance of the free parameters on their scales, from the optimum's curvature.

        A parameter that neither data nor prior constrains gets the spread of its whole range.
        """
        return self.covariance_root @ self.covariance_root.T

    @cached_property
    def covariance_root(self) -> Array:
        """A square root of `covariance`.

        It is found by QR, since squaring the Jacobian first can lose the covariance in rounding.
        """
        ranges = np.diag(np.sqrt(12) / (self.problem.upper - self.problem.lower))
        return np.linalg.inv(np.linalg.qr(np.vstack([self.jacobian, ranges]), mode="r"))


def _require_whole_number(name: str, value: Any, least: int) -> int:
    if not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} is {value!r}: give a whole number, {least} or more")
    return int(value)


def draw_parameters(fit: Fit, count: int, rng: np.random.Generator) -> Array:
    """Draw (free parameters, count) points from the fit's covariance. The first is the optimum.

    The valley of good fits is curved, so a draw from the linear approximation can fit far worse
    than the approximation says. Such a draw is moved towards the optimum until its cost is
    plausible.
    """
    problem, free = fit.problem, len(fit.point)
    offsets = fit.widening * fit.covariance_root @ rng.standard_normal((free, count))
    offsets[:, 0] = 0
    points = np.tile(fit.point[:, None], count)
    pending = np.arange(count)
    highest_cost = np.nan
    for shrink in _SHRINKS:
        tried = fit.point + shrink * offsets.T[pending]
        tried = np.where(problem.circular, tried, np.clip(tried, problem.lower, problem.upper)).T
        costs = (problem.residuals(tried) ** 2).sum(axis=0)
        if shrink == _SHRINKS[0]:
            highest_cost = costs[0] + fit.widening**2 * (free + 3 * np.sqrt(2 * free))
        plausible = costs <= highest_cost
        points[:, pending[plausible]] = tried[:, plausible]
        pending = pending[~plausible]
        if not len(pending):
            break
    return points
