"""Regions and totals: sites that are the sums of others, and are forecast from their own counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from denguecast.api.settings import GroupSettings
from denguecast.core.errors import InputError
from denguecast.core.files import without_formulas
from denguecast.core.names import sites_named
from denguecast.core.notes import Note, first_few, phrase
from denguecast.data.implausible import implausible_zeros
from denguecast.data.series import SiteSeries
from denguecast.ingest.cells.sums import find_subtotals
from denguecast.ingest.merge.combine import combine
from denguecast.ingest.messages import list_month_ranges
from denguecast.ingest.read.finer import outside


@dataclass(frozen=True)
class Group:
    site: str
    label: str
    members: tuple[str, ...]
    level: Literal["total", "group"] = "group"
    unplaced: tuple[str, ...] = ()
    """For a group made from a column, the sites that have no value there, and may belong in it."""


def groups_of(
    settings: GroupSettings, labels: Mapping[str, str], value_of: Mapping[str, str]
) -> list[Group]:
    """Return the groups that `settings` ask for, the total first.

    Args:
        settings: The `groups` section.
        labels: Every site's label, by key.
        value_of: What each site has in the column `settings.by`.
    """
    groups = []
    if settings.total:
        groups.append(Group(settings.total, settings.total, tuple(labels), "total"))
    for name, listed in settings.listed.items():
        members = dict.fromkeys(_site_named(member, labels, name) for member in listed)
        groups.append(Group(name, name, tuple(members)))
    if settings.by and not any(value_of.values()):
        raise InputError(f"--group-by: no site has a value in a column named {settings.by!r}")
    for value in dict.fromkeys(filter(None, value_of.values())):
        # Bangkok is both a province and a zone, and zone 10 is not province 10.
        key = f"{value} ({settings.by})" if without_formulas(value) in labels else value
        label = f"{settings.by} {value}" if value.isdigit() else value
        label = f"{value} ({settings.by})" if label in labels.values() else label
        inside, unplaced = (tuple(s for s in labels if value_of[s] == v) for v in (value, ""))
        groups.append(Group(key, label, inside, unplaced=unplaced))
    groups, taken = [replace(g, site=without_formulas(g.site)) for g in groups], set(labels)
    for group in groups:
        if group.site in taken:
            raise InputError(f"there is already a site {group.site!r}: give the group another name")
        taken.add(group.site)
    return groups


def _site_named(name: str, labels: Mapping[str, str], group: str) -> str:
    if len(matches := sites_named(name, labels)) != 1:
        raise InputError(
            f"groups.{group}: {len(matches) or 'no'} sites are called {name!r}; "
            f"use a key such as {first_few(matches or list(labels), 10)}"
        )
    return matches[0]


def sum_group(
    group: Group, sites: Mapping[str, SiteSeries], some_chosen: bool = False
) -> SiteSeries:
    """Add up the group's members. A month, or a week, that lacks any of them is unknown.

    Args:
        group: Which to add.
        sites: Every site's series, by key.
        some_chosen: Whether `--site` may have kept members from being read.
    """
    members, notes = [sites[key] for key in group.members], []
    counts = pd.concat([member.table["cases"] for member in members], axis=1, ignore_index=True)
    if (sums := find_subtotals(counts.to_numpy().T, [member.label for member in members])).any():
        names = first_few([members[n].label for n in np.flatnonzero(sums)])
        notes.append(Note("info", f"Left out, as each is a total of other sites: {names}."))
        members, counts = [members[n] for n in np.flatnonzero(~sums)], counts.loc[:, ~sums]
    if unplaced := [sites[key].label for key in group.unplaced if key in sites]:
        text = phrase(
            "No group is given for {names}, so this sum may lack some sites.",
            names=first_few(unplaced),
        )
        notes.append(Note("warning", text))
    combined = combine(members, group.site)
    counts = counts.reindex(combined.table.index)
    is_unreported = counts.apply(lambda cases: implausible_zeros(cases.to_numpy()))
    lacking = counts.isna() | is_unreported
    periods = outside(combined.periods, counts.index[is_unreported.any(axis=1)])
    if periods is not None:
        begun = max(
            member.periods["first_day"].min() for member in members if member.periods is not None
        )
        periods = periods[periods["first_day"] >= begun].reset_index(drop=True)
    return replace(
        combined,
        label=group.label,
        table=combined.table.assign(cases=counts.sum(axis=1).mask(lacking.any(axis=1))),
        notes=(*notes, *_notes(members, lacking, some_chosen)),
        simulated=any(member.simulated for member in members),
        periods=periods,
        reports=combined.reports if all(member.reports is not None for member in members) else None,
    )


def _notes(members: Sequence[SiteSeries], lacking: pd.DataFrame, some_chosen: bool) -> list[Note]:
    """Return a sum's notes. `lacking` has a row for each month and a column for each member."""
    names = first_few([member.label for member in members], 12)
    weights = "by population" if all(m.table["population"].notna().any() for m in members) else ""
    text = f"This is the sum of {names}. Its weather is their mean {weights}".strip() + "."
    notes = [Note("info", text)]
    if some_chosen:
        notes.append(Note("warning", phrase("Only the sites chosen with --site are in this sum.")))
    partly = lacking[lacking.any(axis=1) & ~lacking.all(axis=1)]
    if len(partly):
        text = phrase(
            "The sum is unknown in {months}, because counts from {names} are missing. If a place "
            "had no cases, or was counted within another, give it a count of 0.",
            months=list_month_ranges(pd.PeriodIndex(partly.index).asi8),
            names=first_few([m.label for m, n in zip(members, partly.any(), strict=True) if n]),
        )
        notes.append(Note("warning", text))
    warned = [[note for note in member.notes if note.level == "warning"] for member in members]
    shared = [
        note
        for note in warned[0]
        if not note.ledger and all(note in site_warnings for site_warnings in warned)
    ]
    if doubted := [
        m.label
        for m, site_warnings in zip(members, warned, strict=True)
        if {*site_warnings} - {*shared}
    ]:
        text = phrase(
            "The reports for {names} have warnings about their data.", names=first_few(doubted)
        )
        notes.append(Note("warning", text))
    return [*notes, *shared]
