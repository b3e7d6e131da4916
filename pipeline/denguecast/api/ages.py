"""The public functions for cases by age, and their use as a site's evidence."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from denguecast.api.settings import AgeOptions, CasesByAge
from denguecast.core.errors import InputError
from denguecast.core.files import to_json_types
from denguecast.core.names import sites_matching
from denguecast.core.notes import Note, phrase, with_subject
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


def with_ages(sites: list[SiteSeries], options: CasesByAge, until: str | None) -> list[SiteSeries]:
    """Add to each site's evidence the estimate from its rows in the table of ages."""
    if until:  # so that a forecast made as of then sees no later ages
        options = options.model_copy(update={"until": min(until, options.until or until)})
    people = options.people and options.people.expanduser()
    all_sites, recipe = read_ages(options.file.expanduser(), people, options)
    tables = {table.site: table for table in all_sites}
    labels = {key: table.label for key, table in tables.items()}
    result = []
    for site in sites:
        keys = sites_matching(site.site, site.label, labels)
        keys = list(tables) if len(sites) == len(tables) == 1 else keys
        estimates = [
            estimate_from_ages(tables[key], recipe, options.reporting_ratio) for key in keys[:2]
        ]
        result.append(
            _with_estimate(site, estimates[0] if len(estimates) == 1 else None, options.file.name)
        )
    return result


def _with_estimate(site: SiteSeries, estimate: AgeEstimate | None, file: str) -> SiteSeries:
    def noted(site: SiteSeries, text: str) -> SiteSeries:
        return replace(site, notes=(*site.notes, Note("warning", with_subject(file, text))))

    if estimate is None:
        return noted(site, phrase("no site there has this one's name, so its ages are not used."))
    if estimate.simulated and not site.simulated:
        site = noted(site, phrase("these ages are simulated, not counted in any real place."))
    site = replace(site, notes=(*site.notes, *(n for n in estimate.notes if n.level == "warning")))
    if estimate.mean_force is None:
        return noted(site, phrase("the ages are not used: {cause}.", cause=estimate.cannot_tell))
    median, lower, upper = estimate.mean_force
    evidence = {
        "median": median,
        "sd": np.log(upper / lower) / (2 * Z_90),
        "years": estimate.years,
        "file": file,
        "cases": estimate.fitted["cases"].sum(),
        "r0": estimate.r0,
        "infected_by_nine": estimate.infected_by_nine,
    }
    site = replace(site, evidence=site.evidence | {"from_ages": to_json_types(evidence)})
    if evidence_of(site).published_repeats_ages:
        text = phrase(
            "the published force of infection is not used, since it may rest on these same cases. "
            "If it does not, give it `independent: true`."
        )
        site = noted(site, text)
    return site
