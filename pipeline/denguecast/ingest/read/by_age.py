"""A file's readings, summed by site, year and age group."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase
from denguecast.ingest.cells.ages import Group, age_group, group_name, resolve_age_groups
from denguecast.ingest.cells.arrays import distinct, map_cells, row_codes
from denguecast.ingest.cells.calendar import month_of
from denguecast.ingest.cells.numbers import is_missing
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.messages import Notes, listed
from denguecast.ingest.read.duplicates import Periods, one_for_each_period
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.recipe import Recipe
from denguecast.ingest.refusals import RefusalError, hints

Sums = dict[tuple[str, int], dict[Group, float]]
"""By site and year, each age group's value."""

# Single ages are grouped so, since adults' are often rounded, and most have no case in a year.
_FIRST_AGES = (0, 1, 3, 5, 7, 10, 12, 15, 20, 25, 30, 35, 45, 55, 65)
_MANY_UNKNOWN = 0.1


def sums_by_age(readings: Readings, quantity: str, recipe: Recipe, notes: Notes) -> Sums:
    """Return each year's cases, or its mean population, in groups that do not overlap."""
    readings = readings.where(readings["quantity"] == quantity)
    is_tally = quantity == "cases" and (readings.of_patients or recipe.absent == "zero")
    group_of = _parse_groups(list(pd.unique(readings["age"])), is_tally, readings.of_patients)
    has_age = map_cells(readings["age"], group_of.__contains__, bool)
    if quantity == "cases" and len(has_age):
        _check_unknown_ages(readings, has_age, notes)
    if not has_age.any():
        return {}
    readings = readings.where(has_age)
    sites, start, values = (readings[key] for key in ("site", "start", "value"))
    groups = map_cells(readings["age"], group_of.__getitem__)
    keys = sites, start, readings["age"]
    if quantity == "population" and distinct(*keys) == distinct(*keys, values):
        # The same people stand beside each diagnosis or class of case.
        readings = readings.assign(part=readings["age"])
    over_a_year = np.mean if quantity == "population" else np.max if recipe.cumulative else np.sum
    sums: Sums = {}
    with_value = pd.Series(np.flatnonzero(~np.isnan(values)))
    for _, rows in with_value.groupby(row_codes(sites, groups)[with_value]):
        periods, _ = one_for_each_period(readings, Periods.of(readings, rows.to_numpy()), notes)
        years, first = _years(periods.start, periods.end), rows.iloc[0]
        for year in set(years):
            by_group = sums.setdefault((sites[first], year), {})
            by_group[groups[first]] = over_a_year(periods.values[years == year])
    sums = _resolve_groups(sums, is_tally)
    for (_, year), by_group in sums.items():
        refuse_overlap(by_group, year, readings.sources[0].table.file)
    # A wide table has blanks under the groups of other years, and those are no loss.
    blanks = zip(sites, _years(start, readings["end"]), groups, np.isnan(values), strict=True)
    if quantity == "cases" and any(
        is_blank and (site, year) in sums and is_apart(group, sums[site, year])
        for site, year, group, is_blank in blanks
    ):
        notes.warn(
            phrase("age groups with no count were left out; if they had none, use --absent zero.")
        )
    return sums


def is_apart(group: Group, others: Iterable[Group]) -> bool:
    return not any(group[0] <= last and first <= group[1] for first, last in others)


def _years(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return 1970 + month_of((start + end) // 2) // 12


def _parse_groups(cells: list[str], is_tally: bool, of_patients: bool) -> dict[str, Group]:
    """Return the group of each cell that names one."""
    group_of = {cell: group for cell in cells if (group := age_group(cell))}
    firsts = sorted({math.floor(first) for first, _ in group_of.values()})
    singles = [cell for cell, (first, last) in group_of.items() if first == last]
    if not group_of or len(singles) < 0.8 * len(group_of):
        return group_of
    if not of_patients and firsts[-1] > 2 * len(firsts) and not any(n % 5 for n in firsts[-3:]):
        edges = firsts  # 0, 5, 10... are where the groups begin.
    elif is_tally:
        edges = [first for first in _FIRST_AGES if first <= firsts[-1]]
    else:
        return group_of
    # A list from a children's hospital says nothing of adults.
    oldest = math.inf if edges is firsts or firsts[-1] >= _FIRST_AGES[-1] else firsts[-1]
    groups = [(first, following - 1) for first, following in pairwise([*edges, oldest + 1])]
    return {cell: groups[bisect_right(edges, first) - 1] for cell, (first, _) in group_of.items()}


def _check_unknown_ages(readings: Readings, has_age: np.ndarray, notes: Notes) -> None:
    cases, table = np.nan_to_num(readings["value"]), readings.sources[0].table
    lost, cells = cases[~has_age].sum(), pd.unique(readings["age"][~has_age])
    odd = [cell for cell in cells if not (is_missing(cell) or has_word(cell, "unknown_place"))]
    cause = phrase(
        "{count} of {total} cases have no age", count=round(lost), total=round(cases.sum())
    )
    if odd and not table.is_private:
        cause = phrase("{cause} ({ledger})", cause=cause, ledger=listed(odd))
    if 2 * lost > cases.sum() or not has_age.any():
        cause = cause if any(cells) else phrase("no ages found")
        free = (c for c in table.with_role("ignore", "part") if "." not in "".join(c.sample))
        unread = [column.key for column in free if column.mostly(age_group)]
        offered = hints(phrase("name the ages with"), "column", unread[:4], "age")
        remedy = phrase("give a column headed age, or a column for each group, such as 5-9")
        raise RefusalError(table.place(), cause, remedy, offered)
    if lost:
        is_serious = lost > _MANY_UNKNOWN * cases.sum() or (odd and not readings.of_patients)
        (notes.warn if is_serious else notes.info)(phrase("{cause}; left out.", cause=cause))


def _resolve_groups(sums: Sums, is_tally: bool) -> Sums:
    """Drop the groups that add others up. In a tally, give 0 to a group with no row."""
    of_year: dict[int, set[Group]] = {}
    for (_, year), by_group in sums.items():
        of_year.setdefault(year, set()).update(by_group)
    resolved: Sums = {}
    for (site, year), by_group in sums.items():
        group_of = resolve_age_groups(frozenset(of_year[year] if is_tally else by_group))
        resolved[site, year] = {}
        for written, value in by_group.items():
            if group := group_of[written]:
                resolved[site, year][group] = resolved[site, year].get(group, 0) + value
    if not is_tally:
        return resolved
    usual = Counter(group for by_group in resolved.values() for group in by_group)
    for group, _ in usual.most_common():
        for by_group in resolved.values():
            by_group |= {group: 0} if is_apart(group, by_group) else {}
    for by_group in resolved.values():
        by_group |= {
            (a + 1, b - 1): 0 for (_, a), (b, _) in pairwise(sorted(by_group)) if b > a + 1
        }
    return resolved


def refuse_overlap(groups: dict[Group, float], year: int, file: str) -> None:
    for younger, older in pairwise(sorted(groups)):
        if older[0] <= younger[1]:
            problem = phrase(
                "the age groups {names} overlap in {year}",
                names=listed(group_name(*group) for group in (younger, older)),
                year=str(year),
            )
            raise RefusalError(file, problem, phrase("correct or remove one of them"))
