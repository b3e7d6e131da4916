"""Read each site's cases and people, by year and age group, from a user's tables."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from denguecast.core import shipped
from denguecast.core.names import sites_matching
from denguecast.core.notes import first_few, phrase
from denguecast.core.numerics import Array
from denguecast.data.ages import OLDEST, SiteAges, people_by_single_age
from denguecast.ingest import remedies
from denguecast.ingest.advice import AppliedHints, read_or_suggest_fixes, with_hints
from denguecast.ingest.cells.ages import Group
from denguecast.ingest.cells.calendar import month_number, month_of
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.given import refuse_unknown_names
from denguecast.ingest.messages import Notes, listed
from denguecast.ingest.opening.formats import read_grids
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.read.by_age import Sums, is_apart, refuse_overlap, sums_by_age
from denguecast.ingest.read.faults import report_faults
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.values import in_window, within_window
from denguecast.ingest.recipe import Recipe
from denguecast.ingest.refusals import RefusalError
from denguecast.ingest.sites import choose_sites
from denguecast.ingest.source import Source, stem_of
from denguecast.ingest.source_file import SourceFile

ByYear = dict[int, dict[Group, float]]

_STALE_YEARS = 5
_OLD = 70  # An open group's people may stop at this age, since few are older.


def read_ages(
    table: Source, people: Source | None, options: ReadingOptions
) -> tuple[list[SiteAges], Recipe]:
    """Return the sites, and the recipe by which `table` was read.

    Raises InputError if a table cannot be read, or neither has people by age.
    """
    grids: dict[bool, list[Grid]] = {}  # Opened once, however many hints are tried.

    def read(applied: AppliedHints) -> tuple[list[SiteAges], Recipe]:
        hinted = with_hints(options, applied)
        # Every year is read, so that a site whose rows all fall outside is still known.
        all_years = hinted.model_copy(update={"from_": None, "until": None})
        draft = Draft.for_table(table, all_years, by_age=True)
        grids[True] = grids.get(True) or read_grids(table, draft.recipe)
        if people is not None:
            columns = {role: name for role, name in all_years.column.items() if role != "cases"}
            all_years = all_years.model_copy(
                update={"recipe": None, "sheet": None, "column": columns}
            )
            second = Draft.for_table(people, all_years, by_age=True)
            grids[False] = grids.get(False) or read_grids(people, second.recipe)
        refuse_unknown_names(list(grids.values()), hinted)
        quantities = ("cases", "population") if people is None else ("cases",)
        cases = census = SourceFile(grids[True], draft, quantities)
        if people is not None:
            census = SourceFile(grids[False], second, ("population",))
        with cases.refusing():
            return _sites(cases, census, table, hinted), cases.recipe

    return read_or_suggest_fixes(
        read, lambda: sum(len(row) for sheets in grids.values() for g in sheets for row in g.rows)
    )


def _sites(
    cases: SourceFile, census: SourceFile, table: Source, options: ReadingOptions
) -> list[SiteAges]:
    if _is_undated(cases):
        remedy = phrase("add a column of years, or set year in a recipe")
        raise RefusalError(
            cases.name, phrase("the cases have no year"), remedy, edits=[remedies.give_year(0)]
        )
    stem = stem_of(table)
    labels = {site or stem: label or stem for site, label in cases.labels.items()}
    chosen = choose_sites(options.site, labels, cases.name) or list(labels)
    counts = _by_site(
        _sum_by_age(cases, "cases", _within_requested_years(cases.readings, options)), stem
    )
    living = _by_site(_sum_by_age(census, "population", census.readings), stem)
    _check_people(living, census)
    population_site = _match_population_sites(
        {site: labels[site] for site in chosen}, living, census, census is cases
    )
    parts_by_site = (
        {stem: chosen} if options.combine and chosen[1:] else {site: [site] for site in chosen}
    )
    if (
        len(living) == 1 < len(parts_by_site)
        and census is not cases
        and all(population_site.values())
    ):
        text = phrase("every site was given these people's ages; --combine adds the sites up.")
        census.draft.notes.warn(text)
    is_simulated = isinstance(table, Path) and _is_the_example(table)
    sites = []
    for site, parts in parts_by_site.items():
        notes = Notes()
        notes.extend((*cases.notes, *census.notes))
        people = [living[home] for home in dict.fromkeys(map(population_site.get, parts)) if home]
        site_cases = _add_sites([counts.get(part, {}) for part in parts], cases.name)
        if not _is_undated(census):
            _check_years(list(site_cases), people, notes)
        rows = _rows(site_cases, people, notes)
        sites.append(SiteAges(site, labels.get(site, site), rows, tuple(notes), is_simulated))
    return sites


def _is_undated(file: SourceFile) -> bool:
    return any(table.layout.year == "any" for table in file.tables)


def _is_the_example(path: Path) -> bool:
    is_as_large = path.stat().st_size == shipped.AGES_EXAMPLE.stat().st_size
    return is_as_large and path.read_bytes() == shipped.AGES_EXAMPLE.read_bytes()


def _within_requested_years(readings: Readings, options: ReadingOptions) -> Readings:
    """Keep the readings within --from and --until and outside --missing, by whole years."""
    readings = within_window(readings, options)
    start, end = readings["start"], readings["end"]
    is_inside = month_of(end - 1) <= month_number(options.until or "9999-12")
    for first, last in (span.split(":") for span in options.missing):
        is_inside &= ~in_window(start, end, ReadingOptions(from_=first, until=last))
    return readings.where(is_inside)


def _sum_by_age(file: SourceFile, quantity: str, readings: Readings) -> Sums:
    readings = readings.where(readings["quantity"] == quantity)
    report_faults(readings, readings.rows, file.draft.notes)
    usable = readings.where(readings["left_out"] == "")
    return sums_by_age(usable, quantity, file.recipe, file.draft.notes)


def _by_site(sums: Sums, stem: str) -> dict[str, ByYear]:
    by_site: dict[str, ByYear] = {}
    for (site, year), groups in sorted(sums.items()):
        by_site.setdefault(site or stem, {})[int(year)] = groups
    return by_site


def _check_people(living: dict[str, ByYear], census: SourceFile) -> None:
    """Refuse people that are absent, or are one total beside groups of every width."""
    years = [groups for by_year in living.values() for groups in by_year.values()]
    years = [{g: n for g, n in groups.items() if n > 0} for groups in years]
    if any(len(set(groups.values())) > 1 for groups in years):
        return
    if any(years) and all(len({last - first for first, last in groups}) < 2 for groups in years):
        text = phrase("every age has the same population; check that it is not the site's total.")
        return census.draft.notes.warn(text)
    problem = phrase(
        "there are no people by age, and without them a young population alone looks like "
        "intense transmission"
    )
    remedy = phrase("add each age group's population, or give a second table with --people FILE")
    raise RefusalError(census.name, problem, remedy)


def _match_population_sites(
    labels: dict[str, str], living: dict[str, ByYear], census: SourceFile, is_one_table: bool
) -> dict[str, str | None]:
    """Return, for each site of the cases, the site of the population table that matches it."""
    if is_one_table:
        return {site: site if site in living else None for site in labels}
    names = {site: census.labels.get(site) or site for site in living}
    matches = {s: sites_matching(s, label, names) for s, label in labels.items()}
    if len(living) == 1 and (list(census.labels) == [""] or not any(matches.values())):
        matches = {site: list(living) for site in labels}
    if not any(matches.values()):
        problem = phrase("it has no people for {names}", names=listed(labels.values()))
        remedy = phrase("its sites are {names}", names=listed(names.values()))
        raise RefusalError(census.name, problem, remedy)
    return {site: keys[0] if len(keys) == 1 else None for site, keys in matches.items()}


def _add_sites(sites: list[ByYear], file: str) -> ByYear:
    total: ByYear = {}
    for year, groups in (pair for site in sites for pair in site.items()):
        year_total = total.setdefault(year, {})
        year_total |= {group: year_total.get(group, 0) + cases for group, cases in groups.items()}
        refuse_overlap(year_total, year, file)
    return total


def _check_years(years: list[int], people: list[ByYear], notes: Notes) -> None:
    stale = [
        y
        for y in years
        for by_year in people
        if min(abs(y - other) for other in by_year) > _STALE_YEARS
    ]
    if stale:
        text = phrase(
            "The people by age were counted over five years before or after {years}.",
            years=first_few([str(year) for year in sorted(set(stale))]),
        )
        notes.warn(text)


def _frame(by_year: ByYear, name: str) -> pd.DataFrame:
    rows = [(year, *group, n) for year, groups in by_year.items() for group, n in groups.items()]
    columns = ["year", "age_from", "age_to", name]
    return pd.DataFrame(sorted(rows), columns=columns, dtype=float).astype({"year": int})


def _rows(counts: ByYear, people: list[ByYear], notes: Notes) -> pd.DataFrame:
    """Return the cases with their groups' people, and the people of any other ages."""
    years = sorted(counts)
    if not (people and years):
        return _frame(counts, "cases").assign(people=np.nan)
    living = np.sum([_by_single_age(part, years) for part in people], axis=0)
    for year, by_age in zip(years, living, strict=True):
        groups = counts[year]
        others = (age for age in range(OLDEST) if by_age[age] > 0 and is_apart((age, age), groups))
        counts[year] = groups | {(age, age): math.nan for age in others}
    rows, ages = _frame(counts, "cases"), np.arange(OLDEST)
    first, last = rows[["age_from"]].to_numpy(), rows[["age_to"]].to_numpy()
    in_group = np.where(
        (first <= ages) & (ages <= last), living[np.searchsorted(years, rows["year"])], 0
    )
    is_known = ~(np.isnan(in_group) & (ages <= np.maximum(first, _OLD - 1))).any(axis=1)
    rows["people"] = np.where(is_known, np.nansum(in_group, axis=1), np.nan)
    if lost := rows["cases"][~(rows["people"] > 0)].sum():
        notes.warn(phrase("{count} cases are of ages with no people; left out.", count=round(lost)))
    return rows


def _by_single_age(people: ByYear, years: list[int]) -> Array:
    """Return people by year and age, interpolated between the years that have that age."""
    rows = _frame(people, "people").dropna()
    ages = np.arange(OLDEST)
    within = (rows[["age_from"]].to_numpy() <= ages) & (ages <= rows[["age_to"]].to_numpy())
    spread, result = people_by_single_age(rows), np.full((len(years), OLDEST), np.nan)
    for age in np.flatnonzero(within.any(axis=0)):
        has_it = within[:, age]
        result[:, age] = np.interp(years, rows["year"].to_numpy()[has_it], spread[has_it, age])
    return result
