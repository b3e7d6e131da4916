"""The infections that a fit implies, and whether they are plausible."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from denguecast.core.numerics import Array
from denguecast.fit.result import Fit

Doubt = Literal[
    "few_infected",
    "few_at_first",
    "many_infected",
    "many_reported",
    "many_in_a_year",
    "few_reported",
]

# Rules of thumb. With 3 births a year per 100 people and four infections in a lifetime, at most 12%
# can be infected each year in the long run. About one infection in four causes illness.
_FEWEST_INFECTED, _MOST_INFECTED = 0.01, 0.12
_FEWEST_REPORTED, _MOST_REPORTED = 0.001, 0.25
_MOST_REPORTED_IN_A_YEAR = 0.5
_FIRST_MONTHS = 36


@dataclass(frozen=True)
class InfectionYear:
    """Totals over the months of a calendar year that have a count."""

    year: int
    months: int
    cases: float
    share_infected: float
    infections: float | None
    cases_per_infection: float | None


@dataclass(frozen=True)
class Infections:
    """A fit's infections. Shares infected and the force of infection are yearly.

    Numbers of infections, and cases per infection, are None if the population is unknown.
    """

    share_infected: float
    share_infected_at_first: float
    force_of_infection: float
    infections_a_year: float | None
    cases_per_infection: float | None
    doubts: tuple[Doubt, ...]
    years: tuple[InfectionYear, ...]


def implied_infections(fit: Fit) -> Infections:
    data, (infected, force) = fit.data, monthly_infections(fit)
    people = fit.site.population if (data.population > 0).any() else None
    if people:  # every case was an infection, though the model may have expected fewer
        infected = np.fmax(infected, data.reported / people)
    has_count, calendar_years = np.isfinite(data.cases), data.months.year.to_numpy()

    def cases_per_infection(months: np.ndarray) -> float | None:
        infections = float(infected[months].sum()) * (people or 0)
        cases = float(data.reported[months].sum())
        return cases / max(infections, cases) if infections > 0 else None

    def summarise_year(year: int) -> InfectionYear:
        months = has_count & (calendar_years == year)
        share = float(infected[months].sum())
        cases, infections = float(data.reported[months].sum()), people and people * share
        infections = infections and max(infections, cases)  # only corrects rounding
        return InfectionYear(
            year, int(months.sum()), cases, share, infections, cases_per_infection(months)
        )

    share, share_at_first = (
        12 * float(part.mean()) for part in (infected, infected[:_FIRST_MONTHS])
    )
    years = tuple(map(summarise_year, np.unique(calendar_years[has_count]).tolist()))
    highest_yearly_ratio = max(year.cases_per_infection or 0 for year in years)
    return Infections(
        share_infected=share,
        share_infected_at_first=share_at_first,
        force_of_infection=float(force.mean()),
        infections_a_year=people and people * share,
        cases_per_infection=cases_per_infection(has_count),
        doubts=_find_doubts(
            share, share_at_first, cases_per_infection(has_count), highest_yearly_ratio
        ),
        years=years,
    )


def monthly_infections(fit: Fit) -> tuple[Array, Array]:
    """Return each fitted month's share of people infected, and its force of infection per year."""
    start = fit.site.initial_state(fit.system, fit.values, 1)
    forces = fit.site.forces_of_infection(start, fit.run)
    return fit.run.infections[:, 0, 0] / fit.site.people, forces[:, 0]


def _find_doubts(
    share: float, share_at_first: float, reported: float | None, highest_yearly_ratio: float
) -> tuple[Doubt, ...]:
    checks: dict[Doubt, bool] = {
        "few_infected": share < _FEWEST_INFECTED,
        "few_at_first": share_at_first < _FEWEST_INFECTED <= share,
        "many_infected": share > _MOST_INFECTED,
        "many_reported": reported is not None and reported > _MOST_REPORTED,
        "many_in_a_year": highest_yearly_ratio > _MOST_REPORTED_IN_A_YEAR
        and (reported or 0) <= _MOST_REPORTED,
        "few_reported": reported is not None and reported < _FEWEST_REPORTED,
    }
    return tuple(doubt for doubt, applies in checks.items() if applies)
