"""A catalytic model of the ages of dengue cases, fitted with lmfit.

Four serotypes infect people of every age at the same rate, which changes smoothly over the years.
Cases are second infections, and smaller shares of the others. Each year's total is free.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime
from scipy.special import expit, kl_div, logit

from denguecast.core.numerics import Array
from denguecast.data.ages import OLDEST, people_by_single_age
from denguecast.fit.settings import SEROTYPES

STEP = 1e-6
"""The step of the finite differences in each parameter."""

# Priors, as a median and an sd. Forces are on the log scale, and shares on the logit scale.
_FORCE = 0.05, 1.5  # a year, in the last year of the counts
_SHARES = (0.15, 0.1), 0.8  # reporting of first and later infections, relative to second ones
_TREND_SD, _WANDER_SD = 0.2, 0.2  # of the log force, in a decade
_TREND_FADES = 40  # years: no trend is followed back for a century
_KNOT_YEARS = 5

# The counts cannot tell these from the force, so they are fixed, and only widen its interval.
_PROTECTION, _PROTECTION_SD = 0.5, 0.5  # years for which an infection protects from all serotypes
_REPORTING_DRIFT = 0.5  # in a decade, as a share of how far reporting varies with age


class AgeModel:
    """The expected cases in one site's rows of year, age_from, age_to, cases and people.

    Every parameter is in sds from its prior's median: the two shares, and then the force's level,
    trend and steps.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        self.cases = rows["cases"].to_numpy(float)
        self.counted_years, self.year_of_row = np.unique(rows["year"], return_inverse=True)
        self.years = np.arange(self.counted_years[0] - OLDEST, self.counted_years[-1] + 1)
        self.people = people_by_single_age(rows)
        years_back = self.years[-1] - self.years
        knots = np.arange(0, years_back[0], _KNOT_YEARS)
        steps = np.clip((years_back[:, None] - knots) / _KNOT_YEARS, 0, 1)
        decades = _TREND_FADES / 10 * -np.expm1(-years_back / _TREND_FADES)
        self.basis = np.column_stack(
            [
                np.full(len(years_back), _FORCE[1]),
                _TREND_SD * decades,
                _WANDER_SD * np.sqrt(_KNOT_YEARS / 10) * steps,
            ]
        )
        self.size = 2 + self.basis.shape[1]

    def force(self, point: Array) -> Array:
        """Return the force of infection in each of `years`, of all serotypes together."""
        return np.asarray(_FORCE[0] * np.exp(np.clip(self.basis @ point[2:], -10, 5)))

    def hazard(self, point: Array) -> Array:
        """Return one serotype's force of infection summed from birth to July: (years, ages).

        The years are those that have counts.
        """
        force = self.force(point) / SEROTYPES
        now = self.counted_years - self.years[0]
        before = np.cumsum(force) - force
        return np.asarray(
            (before + force / 2)[now, None] - before[now[:, None] - np.arange(OLDEST)]
        )

    def expected(self, point: Array, protection: float = _PROTECTION) -> Array:
        """Return each row's expected cases, scaled to add up to the cases of its year."""
        first, later = expit(logit(_SHARES[0]) + _SHARES[1] * point[:2])
        hazard = self.hazard(point)
        earlier = np.arange(SEROTYPES)[:, None, None]
        # Each earlier infection gave some time free of risk. An infant's hazard is half a year's.
        spared = earlier * protection * 2 * hazard[:, :1]
        escaped = np.exp(-(hazard - spared).clip(0))
        # The chance of that many earlier infections, times the serotypes that are left.
        at_risk = (1 - escaped) ** earlier * escaped ** (SEROTYPES - earlier)
        risk = np.tensordot([4 * first, 12, 12 * later, 4 * later], at_risk, 1)
        shares = (self.people * risk[self.year_of_row]).sum(axis=1) + 1e-300
        return np.asarray(shares * self.year_total(self.cases) / self.year_total(shares))

    def year_total(self, values: Array) -> Array:
        """Return, for each row, the sum of `values` over the rows of its year."""
        return np.asarray(np.bincount(self.year_of_row, values)[self.year_of_row], float)

    def deviance_residuals(self, point: Array) -> Array:
        expected = self.expected(point)
        deviance = 2 * kl_div(self.cases, expected).clip(0)
        return np.asarray(np.sign(self.cases - expected) * np.sqrt(deviance))


@dataclass(frozen=True, eq=False)
class AgeFit:
    model: AgeModel
    point: Array
    dispersion: float
    """The counts' variance about the fit, over that of Poisson counts. At least 1."""

    def covariance(self, reporting_sd: float) -> Array:
        """Return the covariance of `point`, from chance, priors, cross-protection and reporting.

        Reporting that falls with age looks like a higher force, so the counts cannot estimate it.
        The fit takes it as equal at all ages, and its error is carried through to the parameters.

        Args:
            reporting_sd: The sd of the log ratio of reporting at two ages thirty years apart.
        """
        model, expected = self.model, self.model.expected(self.point)
        slopes = approx_fprime(self.point, lambda point: np.log(model.expected(point)), STEP)
        weighted = slopes.T * expected / self.dispersion
        fit_covariance = np.linalg.inv(weighted @ slopes + np.eye(model.size))
        # Log reporting is a random walk over age. Each group has the mean of its people's.
        older = np.cumsum(model.people[:, ::-1], axis=1)[:, ::-1]
        walk = older / older[:, :1] * reporting_sd / np.sqrt(30)
        decades = (model.counted_years - model.counted_years.mean())[model.year_of_row, None] / 10
        protected = np.log(model.expected(self.point, _PROTECTION + _PROTECTION_SD) / expected)
        errors = np.column_stack([walk, _REPORTING_DRIFT * decades * walk, protected])
        shifts = fit_covariance @ weighted @ errors
        return np.asarray(fit_covariance + shifts @ shifts.T)


def fit_catalytic(rows: pd.DataFrame) -> AgeFit:
    """Maximise the quasi-Poisson likelihood times the priors."""
    import lmfit

    model = AgeModel(rows)
    parameters = lmfit.create_params(**{f"z{n}": 0.0 for n in range(model.size)})
    degrees_of_freedom = max(len(rows) - len(model.counted_years) - 2, 1)

    def residuals(values: lmfit.Parameters, dispersion: float) -> Array:
        point = np.array(list(values.valuesdict().values()))
        return np.concatenate([model.deviance_residuals(point) / np.sqrt(dispersion), point])

    # The first round, with a cautious dispersion, is there to estimate it.
    dispersion = max(model.cases.mean() / 10, 1)
    for _ in range(2):
        parameters = lmfit.minimize(residuals, parameters, args=(dispersion,), ftol=1e-6).params
        point = np.array(list(parameters.valuesdict().values()))
        dispersion = max((model.deviance_residuals(point) ** 2).sum() / degrees_of_freedom, 1)
    return AgeFit(model, point, dispersion)
