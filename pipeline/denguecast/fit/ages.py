"""A site's force of infection, R0 and immune children, from the ages of its cases."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime

from denguecast.core.figures import HasFigures
from denguecast.core.notes import Note, phrase
from denguecast.core.numerics import Z_90, Array
from denguecast.data.ages import SiteAges, people_by_single_age
from denguecast.fit.catalytic import STEP, AgeFit, fit_catalytic
from denguecast.fit.settings import SEROTYPES
from denguecast.ingest.recipe import Recipe

_YEARS_BEFORE = 20
_FEWEST_CASES, _FEWEST_GROUPS = 100, 4
_LEAST_ENDEMIC = 0.01  # a year: four serotypes could not persist on less
_LEAST_LOWER_END = 0.05  # the interval's lower end, as a share of the estimate
_MOST_MISPLACED = 0.25  # of a year's cases, in other age groups than the fit expects
_NEVER_EMPTY = 50  # a group that expects more cases than this cannot have none
_AGES_FOR_R0 = 60  # R0 needs the population of every age below this
_COLUMNS = ["force_of_infection", "lower_90", "upper_90"]


class Interval(NamedTuple):
    value: float
    lower_90: float
    upper_90: float


@dataclass(frozen=True, eq=False)
class AgeEstimate(HasFigures):
    """Estimates from the ages of one site's cases. Each is None if the ages cannot give it.

    Attributes:
        site: The site's key.
        label: Its name.
        force: The rows of force.csv: the smooth yearly force of infection, of all serotypes.
        fitted: The `year`, `age_from`, `age_to`, `cases` and `people` that were used, with the
            `fitted` cases if there is an estimate.
        notes: What was inferred or left out.
        reporting_ratio: The assumption under which the intervals were made.
        simulated: Whether the table is the simulated example.
        recipe: How the table of cases was read.
        cannot_tell: Why there is no estimate, or "".
        mean_force: The mean force from the first year of the counts to the last.
        r0: In the last year, one over the share of people whom a serotype has not yet infected.
        infected_by_nine: In the last year, the share of nine-year-olds who have had dengue.
    """

    site: str
    label: str
    force: pd.DataFrame = field(repr=False)
    fitted: pd.DataFrame = field(repr=False)
    notes: tuple[Note, ...] = field(repr=False)
    reporting_ratio: float
    simulated: bool
    recipe: Recipe = field(repr=False)
    cannot_tell: str = ""
    mean_force: Interval | None = None
    r0: Interval | None = None
    infected_by_nine: Interval | None = None

    @property
    def years(self) -> tuple[int, int] | None:
        """The first and last years whose counts were used."""
        years = self.fitted["year"]
        return (int(years.min()), int(years.max())) if len(years) else None


def estimate_from_ages(ages: SiteAges, recipe: Recipe, reporting_ratio: float) -> AgeEstimate:
    """Fit the catalytic model to a site, leaving out years whose ages cannot be right."""
    # Infants' cases follow their mothers' antibodies, which the model lacks.
    rows = ages.rows[(ages.rows["age_to"] > 0) & (ages.rows["people"] > 0)].dropna()
    rows = rows[rows.groupby("year")["cases"].transform("sum") > 0]
    dropped_years = []
    while not (cannot_tell := _why_too_few(rows)):
        fit = fit_catalytic(rows)
        if (year := _impossible_year(fit)) is None:
            break
        rows = rows[rows["year"] != year]
        dropped_years.append(str(year))
    if len(ages.rows) and ages.rows["people"].isna().all():
        cannot_tell = phrase("there are no people by age for this site")
    text = phrase(
        "The ages of the cases in {years} cannot be right, and are left out: a large group is "
        "empty, or they are far from those of the other years.",
        years=", ".join(sorted(dropped_years)),
    )
    notes = (*ages.notes, Note("warning", text)) if dropped_years else ages.notes

    counted_years = ages.rows["year"]
    years = (
        range(counted_years.min() - _YEARS_BEFORE, counted_years.max() + 1)
        if len(counted_years)
        else range(0)
    )
    force = pd.DataFrame({"site": ages.site, "year": years} | dict.fromkeys(_COLUMNS, np.nan))
    empty = AgeEstimate(
        site=ages.site,
        label=ages.label,
        force=force,
        fitted=rows.reset_index(drop=True),
        notes=notes,
        reporting_ratio=reporting_ratio,
        simulated=ages.simulated,
        recipe=recipe,
        cannot_tell=cannot_tell,
    )
    return empty if cannot_tell else _add_estimates(empty, fit, ages.rows)


def _add_estimates(empty: AgeEstimate, fit: AgeFit, all_rows: pd.DataFrame) -> AgeEstimate:
    """Fill in the estimates and their intervals, or the reason why the fit gives none."""
    model = fit.model
    covariance = fit.covariance(np.log(empty.reporting_ratio) / Z_90)

    def with_interval(quantity: Callable[[Array], Array]) -> Array:
        """Return a positive quantity's value and 90% interval, by the delta method.

        Errors add to a low force and multiply a high one. The method is applied to the square root,
        a scale that lies between the two.
        """
        slopes = approx_fprime(fit.point, lambda point: np.sqrt(quantity(point)), STEP)
        sd = np.sqrt((slopes @ covariance * slopes).sum(axis=-1))
        roots = np.sqrt(quantity(fit.point)) + np.multiply.outer([0, -Z_90, Z_90], sd)
        return np.asarray(roots.clip(0).T ** 2)

    mean = with_interval(
        lambda point: model.force(point)[model.years >= model.counted_years[0]].mean()
    )
    if mean[0] < _LEAST_ENDEMIC or _misplaced_share(fit).mean() > _MOST_MISPLACED:
        why = phrase("the cases' ages are not those of a place where dengue has long been endemic")
        return replace(empty, cannot_tell=why)
    if not mean[1] > _LEAST_LOWER_END * mean[0]:
        why = phrase("these ages would also suit a force of infection near zero")
        return replace(empty, cannot_tell=why)

    yearly = pd.DataFrame(with_interval(model.force), model.years, _COLUMNS)
    by_nine = with_interval(lambda point: SEROTYPES * model.hazard(point)[-1, 9])
    last_year = all_rows[all_rows["year"] == model.counted_years[-1]]
    people = people_by_single_age(last_year.fillna(0)).sum(axis=0)
    r0 = None
    if (people[1:_AGES_FOR_R0] > 0).all():
        odds = with_interval(
            lambda point: people.sum() / (people @ np.exp(-model.hazard(point)[-1])) - 1
        )
        r0 = Interval(*(1 + odds).tolist())
    return replace(
        empty,
        force=empty.force[["site", "year"]].join(yearly, on="year", how="inner"),
        fitted=empty.fitted.assign(fitted=model.expected(fit.point)),
        mean_force=Interval(*mean.tolist()),
        r0=r0,
        infected_by_nine=Interval(*(-np.expm1(-by_nine)).tolist()),
    )


def _why_too_few(rows: pd.DataFrame) -> str:
    """Return why these rows are too few to fit, or "" if they are enough."""
    if (cases := rows["cases"].sum()) < _FEWEST_CASES:
        return phrase(
            "{cases} cases can be used, and {fewest} are needed",
            cases=round(cases),
            fewest=_FEWEST_CASES,
        )
    groups = rows.assign(young=rows["age_from"] < 15).groupby("year")["young"]
    if not ((groups.size() >= _FEWEST_GROUPS) & (groups.sum() >= 2)).any():
        return phrase("four age groups are needed besides infants, two of them starting under 15")
    return ""


def _misplaced_share(fit: AgeFit) -> Array:
    """Return each year's share of cases in other age groups than fitted, beyond chance."""
    model, expected = fit.model, fit.model.expected(fit.point)
    beyond_chance = (np.abs(model.cases - expected) - np.sqrt(expected)).clip(0)
    shares = beyond_chance / model.year_total(model.cases) / 2
    return np.asarray(np.bincount(model.year_of_row, shares), float)


def _impossible_year(fit: AgeFit) -> int | None:
    """Return the worst year whose ages cannot be right, or None.

    Such a year is far from the fit while others are near it, or has no case in a large age group.
    """
    model, misplaced = fit.model, _misplaced_share(fit)
    emptied = (model.cases == 0) & (model.expected(fit.point) > _NEVER_EMPTY)
    stands_out = (misplaced > _MOST_MISPLACED) & (misplaced > 2 * np.median(misplaced))
    wrong = stands_out | (np.bincount(model.year_of_row, emptied) > 0)
    return int(model.counted_years[np.argmax(misplaced * wrong)]) if wrong.any() else None
