"""What a new file adds to the one before it, and which of its past counts it changes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from denguecast.data.series import SiteSeries
from denguecast.ingest.merge.places import match_places
from denguecast.ingest.sites import ReadResult


class Count(NamedTuple):
    site: str
    period: str
    """A month as YYYY-MM, or the last day of a week as YYYY-MM-DD."""
    before: float
    now: float


@dataclass(frozen=True)
class Changes:
    added: list[Count]
    changed: list[Count]
    lost: list[Count]
    """Those that the new file no longer has."""
    new_sites: list[str]
    lost_sites: list[str]
    is_only_the_latest: bool
    """Whether the new file begins later than the old, and so is meant to continue it."""


def compare_tables(before: ReadResult, joined: ReadResult, alone: ReadResult) -> Changes:
    """Compare a table as it is, as it would be with the new file, and that file alone."""
    with_it, in_it = _by_old_site(before, joined), _by_old_site(before, alone)
    if len(joined.sites) > len(before.sites) == len(alone.sites) == 1:
        in_it = {}
    counts = _differences(before, with_it)
    return Changes(
        added=[count for count in counts if np.isnan(count.before)],
        changed=[count for count in counts if not np.isnan(count.before + count.now)],
        lost=[count for count in _differences(before, in_it) if np.isnan(count.now)],
        new_sites=[s.label for s in alone.sites if not any(s is old for old in in_it.values())],
        lost_sites=[site.label for n, site in enumerate(before.sites) if n not in in_it],
        is_only_the_latest=bool(in_it)
        and all(site.table.index[0] > before.sites[n].table.index[0] for n, site in in_it.items()),
    )


def _by_old_site(before: ReadResult, now: ReadResult) -> dict[int, SiteSeries]:
    """Return the sites that continue an old one, by its position."""
    if len(before.sites) == len(now.sites) == 1:  # A lone site may be named after its file.
        return {0: now.sites[0]}
    matches = match_places(now.places, [[place] for place in before.places], "named together")
    return {m.site: site for m, site in zip(matches, now.sites, strict=True) if m.site is not None}


def _differences(before: ReadResult, now: dict[int, SiteSeries]) -> list[Count]:
    """Compare by week or day where both have those, and else by month. The latest come first."""
    counts = []
    for position, new in now.items():
        old = before.sites[position]
        finely = old.periods is not None and new.periods is not None
        both = pd.concat([_counts(old, finely), _counts(new, finely)], axis=1).sort_index()
        differs = ~np.isclose(both.iloc[:, 0], both.iloc[:, 1])
        counts += [Count(old.label, *row) for row in both[differs].itertuples(name=None)]
    return sorted(counts, key=lambda count: count.period, reverse=True)


def _counts(site: SiteSeries, finely: bool) -> pd.Series:
    if finely and site.periods is not None:
        return site.periods["cases"].set_axis(site.periods["last_day"].dt.strftime("%Y-%m-%d"))
    return site.table["cases"].set_axis(site.table.index.astype(str)).dropna()
