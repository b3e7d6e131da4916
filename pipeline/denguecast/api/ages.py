"""The public functions for cases by age, and their use as a site's evidence."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from denguecast.api.settings import AgeOptions, CasesByAge
from denguecast.core.errors import InputError
from denguecast.core.files import plain
from denguecast.core.names import sites_matching
from denguecast.core.notes import Note, about, phrase
from denguecast.core.numerics import Z_90
from denguecast.core.validation import validated
from denguecast.data.series import SiteSeries
from denguecast.fit.ages import AgeEstimate, estimate_from_ages
from denguecast.fit.fits import evidence_of
from denguecast.ingest.ages import read_ages
from denguecast.ingest.source import TableLike, as_source


def fit_ages(
    table: TableLike, *, people: TableLike | None = None, **settings: Any
) -> list[AgeEstimate]:
    """Estimate each site's force of infection and R0 from the ages of its cases.

    Args:
        table: Cases by site, year and age group, or a line list with ages: a path or a DataFrame.
        people: People by age group, if `table` lacks them.
        **settings: The options of `read_sites` that say how a table is read, such as `site` or
            `recipe`. And `reporting_ratio`: how many times the intervals allow reporting to differ
            between ages thirty years apart; by default, 2.

    Raises:
        InputError: The table cannot be read, or there are no people by age.
    """
    options = validated(AgeOptions, settings, "fit_ages")
    second = None if people is None else as_source(people, "people")
    sites, recipe = read_ages(as_source(table, "table"), second, options)
    return [estimate_from_ages(site, recipe, options.reporting_ratio) for site in sites]


def write_age_report(folder: str | PathLike[str], estimates: Sequence[AgeEstimate]) -> Path:
    """Write force.csv, force-summary.csv and force.html, and give the page's path.

    Args:
        folder: Where to write. Files of the same names are replaced.
        estimates: From `fit_ages`.
    """
    from denguecast.report.ages import write_ages

    if not (isinstance(estimates, Sequence) and {*map(type, estimates)} == {AgeEstimate}):
        raise InputError("write_age_report needs the list that fit_ages gives")
    return write_ages(Path(folder), estimates)


def with_ages(sites: list[SiteSeries], given: CasesByAge, until: str | None) -> list[SiteSeries]:
    """The sites, each with the estimate from its own rows of the table as evidence."""
    if until:  # so that a forecast made as of then sees no later ages
        given = given.model_copy(update={"until": min(until, given.until or until)})
    people = given.people and given.people.expanduser()
    every, recipe = read_ages(given.file.expanduser(), people, given)
    tables = {each.site: each for each in every}
    labels = {key: each.label for key, each in tables.items()}
    found = []
    for site in sites:
        keys = sites_matching(site.site, site.label, labels)
        keys = list(tables) if len(sites) == len(tables) == 1 else keys
        own = [estimate_from_ages(tables[key], recipe, given.reporting_ratio) for key in keys[:2]]
        found.append(_with_estimate(site, own[0] if len(own) == 1 else None, given.file.name))
    return found


def _with_estimate(site: SiteSeries, found: AgeEstimate | None, file: str) -> SiteSeries:
    def noted(site: SiteSeries, text: str) -> SiteSeries:
        return replace(site, notes=(*site.notes, Note("warning", about(file, text))))

    if found is None:
        return noted(site, phrase("no site there has this one's name, so its ages are not used."))
    if found.simulated and not site.simulated:
        site = noted(site, phrase("these ages are simulated, not counted in any real place."))
    site = replace(site, notes=(*site.notes, *(n for n in found.notes if n.level == "warning")))
    if found.mean_force is None:
        return noted(site, phrase("the ages are not used: {cause}.", cause=found.cannot_tell))
    median, lower, upper = found.mean_force
    kept = {
        "median": median,
        "sd": np.log(upper / lower) / (2 * Z_90),
        "years": found.years,
        "file": file,
        "cases": found.fitted["cases"].sum(),
        "r0": found.r0,
        "infected_by_nine": found.infected_by_nine,
    }
    site = replace(site, evidence=site.evidence | {"from_ages": plain(kept)})
    if evidence_of(site).published_repeats_ages:
        text = phrase(
            "the published force of infection is not used, since it may rest on these same cases. "
            "If it does not, give it `independent: true`."
        )
        site = noted(site, text)
    return site
