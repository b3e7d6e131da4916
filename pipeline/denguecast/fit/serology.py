"""Serology as an observation of a site's mean force of infection."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import xlog1py, xlogy

from denguecast.data.observations import Observations
from denguecast.fit.evidence import Evidence, Serosurvey

_FORCES = np.geomspace(1e-4, 2, 4000)  # a year
_FEWEST_MONTHS = 60  # a mean over less would be that of one good or bad year


@dataclass(frozen=True)
class ObservedForce:
    """A log-normal observation of the yearly force of infection over some of the fitted months."""

    kind: Literal["serosurvey", "published", "ages"]
    median: float
    sd: float
    months: slice


def observed_forces(evidence: Evidence, data: Observations) -> tuple[ObservedForce, ...]:
    """Return the forces of infection from a serosurvey, cases by age and a publication."""
    forces = []
    if survey := evidence.serosurvey:
        median, sd = catalytic_force(survey)
        oldest = max(last for _, last in survey.ages)
        lifetime = _months_in_years(
            data, (survey.year - oldest, survey.year) if survey.year else None
        )
        forces.append(ObservedForce("serosurvey", median, float(np.hypot(sd, survey.sd)), lifetime))
    if ages := evidence.from_ages:
        forces.append(
            ObservedForce("ages", ages.median, ages.sd, _months_in_years(data, ages.years))
        )
    if (published := evidence.force_of_infection) and not evidence.published_repeats_ages:
        months = _months_in_years(data, published.years)
        forces.append(ObservedForce("published", published.median, published.sd, months))
    return tuple(forces)


def catalytic_force(survey: Serosurvey) -> tuple[float, float]:
    """Estimate a constant force of infection from the survey. Return it, and the sd of its log.

    The share that is positive is 1 - exp(-force x age). The results are moments of the binomial
    likelihood over the log force, which exist even if everybody or nobody is positive. Age groups
    that scatter more than chance allows raise the sd.
    """
    youngest, oldest = np.array(survey.ages, float).T
    tested, positive = np.array(survey.tested), np.array(survey.positive)
    force, years = _FORCES[:, None], oldest + 1 - youngest
    uninfected = np.exp(-force * youngest) * -np.expm1(-force * years) / (force * years)
    likelihood = (xlog1py(positive, -uninfected) + xlogy(tested - positive, uninfected)).sum(axis=1)
    best = uninfected[likelihood.argmax()]
    pearson = ((tested - positive - tested * best) ** 2 / (tested * best * (1 - best))).sum()
    dispersion = max(pearson / (len(tested) - 1), 1) if len(tested) > 1 else 1
    weights = np.exp((likelihood - likelihood.max()) / dispersion)
    mean = np.average(np.log(_FORCES), weights=weights)
    variance = np.average((np.log(_FORCES) - mean) ** 2, weights=weights)
    return float(np.exp(mean)), float(max(np.sqrt(variance), np.log(_FORCES[1] / _FORCES[0])))


def _months_in_years(data: Observations, years: tuple[int, int] | None) -> slice:
    """Return the record's months in those years or, if too few, the nearest five years."""
    if years is None:
        return slice(0, len(data))
    start, stop = (
        12 * (year - data.first.year) - (data.first.month - 1) for year in (years[0], years[1] + 1)
    )
    stop = min(max(stop, _FEWEST_MONTHS), len(data))
    return slice(max(min(start, stop - _FEWEST_MONTHS), 0), stop)
