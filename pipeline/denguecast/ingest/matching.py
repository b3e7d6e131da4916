"""Sort the places of several files into sites, and the files into tables."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from denguecast.core.notes import Note, first_few, phrase
from denguecast.ingest.merge.changes import counts_of
from denguecast.ingest.merge.places import (
    Match,
    Meeting,
    Place,
    bare_name,
    could_be_one_place,
    match_places,
    place_in,
    without_dates,
)
from denguecast.ingest.messages import quoted
from denguecast.ingest.read.delivery import Delivery
from denguecast.ingest.read.duplicates import Periods
from denguecast.ingest.source_file import SourceFile

Item = TypeVar("Item", bound=Hashable)


@dataclass(frozen=True, eq=False)
class FileSite:
    """A site as one file has it."""

    file: SourceFile
    key: str
    place: Place
    summed: Delivery | None = None
    """If the file's sites were added up into this one."""


@dataclass
class SortedSites:
    """Each site's share of each file; and the unclear ones, with those they might continue."""

    sites: list[list[FileSite]]
    unclear: list[tuple[FileSite, list[FileSite]]]


def file_sites(
    file: SourceFile, keys: Iterable[str], renames: Mapping[str, str] | None = None
) -> list[FileSite]:
    """Return the file's sites that have these `keys`, under any new names that the user gave."""
    stem, sites = file.stem, []
    new_names = {bare_name(old): new for old, new in (renames or {}).items()}
    neighbours = frozenset(map(bare_name, file.labels))
    for key in keys:
        label, counts = file.labels[key], partial(_counts_in, file, key)
        place = Place(key, (file.name,), label, file.within[key], neighbours, counts)
        names = [key, label] if key else [stem, without_dates(stem)]
        names = [*(f"{name} ({file.name})" for name in names), *names] if renames else []
        if new := next(filter(None, map(new_names.get, map(bare_name, names))), None):
            place = replace(place, name=new, is_renamed=True)
        sites.append(FileSite(file, key, place))
    return sites


def _counts_in(file: SourceFile, key: str) -> Periods | None:
    """Return a place's counts; None for a list, which may hold only some of its patients."""
    delivery = None if file.readings.of_patients else file.delivery(key)
    return counts_of([delivery]) if isinstance(delivery, Delivery) else None


def sorted_into_sites(files: Sequence[Sequence[FileSite]], meeting: Meeting) -> SortedSites:
    """Sort the files' places into sites. Each site keeps the order of `files`."""
    result = SortedSites([], [])
    # The longest first, so that a short file meets every site that it might continue.
    for shares in sorted(files, key=lambda shares: -len(shares[0].file.days)):
        site_places = [[part.place for part in site] for site in result.sites]
        matches = match_places([part.place for part in shares], site_places, meeting)
        if meeting == "dropped" and matches == [Match()]:
            matches = [_by_headings(shares[0], result.sites)]
        for share, match in zip(shares, matches, strict=True):
            if match.unclear:
                result.unclear.append((share, [result.sites[n][0] for n in match.unclear]))
            elif match.site is None:
                result.sites.append([share])
            else:
                result.sites[match.site].append(share)
    order = {share: n for n, share in enumerate(part for shares in files for part in shares)}
    sites = (sorted(site, key=order.__getitem__) for site in result.sites)
    return SortedSites(sorted(sites, key=lambda site: order[site[0]]), result.unclear)


def _by_headings(share: FileSite, sites: Sequence[Sequence[FileSite]]) -> Match:
    """Match a short file that names no place, even in its own name, as update.csv does."""
    if (
        share.place.name
        or not share.file.earlier
        or any(map(str.isalpha, place_in(share.file.name)))
    ):
        return Match()
    alike = tuple(
        position
        for position, site in enumerate(sites)
        if any(not part.key and part.file.headings == share.file.headings for part in site)
    )
    return Match(alike[0]) if len(alike) == 1 else Match(unclear=alike)


def cannot_tell(share: FileSite, others: list[FileSite]) -> tuple[str, str]:
    """Return why a place was left out, and the remedy."""
    problem = phrase(
        "{site} could continue more than one site, of {files}",
        site=quoted(share.place.label or share.file.stem),
        files=first_few(list(dict.fromkeys(part.file.name for part in others))),
    )
    remedy = phrase(
        "name the file as that site's other files are named, or list it with them under `file` in "
        "config.yaml"
    )
    return problem, remedy


def place_of(site: Sequence[FileSite]) -> Place:
    """Return a site as all its files have it, under the name in the first that has one."""
    places = [share.place for share in site]
    return replace(
        next((place for place in places if place.name), places[0]),
        files=tuple(share.file.name for share in site),
        neighbours=frozenset().union(*(place.neighbours for place in places)),
        is_renamed=any(place.is_renamed for place in places),
    )


def names_differ(site: Sequence[FileSite]) -> list[Note]:
    """Return a warning if files that call a place by different names were joined."""
    first, *others = [share for share in site if share.place.name] or site[:1]
    for other in (part for part in others if not part.place.keys & first.place.keys):
        text = phrase(
            "{file} has {site} and {other_file} has {other_site}. They were joined as one place; "
            "if they are two, run each file alone.",
            file=first.file.name,
            site=quoted(first.place.label),
            other_file=other.file.name,
            other_site=quoted(other.place.label),
        )
        return [Note("warning", text, before_headline=True)]
    return []


def as_one_place(sites: Sequence[list[FileSite]], is_declared: bool) -> list[list[FileSite]]:
    """Join files of one site each, whatever they call it, unless their counts show two places."""
    joined: list[list[FileSite]] = []
    for site in sites:
        for other in joined:
            named = [(a.place, b.place) for a in site for b in other if a.key and b.key]
            if is_declared or all(could_be_one_place(*pair) for pair in named):
                other += site
                break
        else:
            joined.append(list(site))
    return joined


def tables_of(
    files: Sequence[SourceFile], sites: Sequence[Sequence[FileSite]]
) -> list[list[SourceFile]]:
    """Group the files that share a site. A short list belongs with the one that it was read as."""
    links = [[share.file for share in site] for site in sites]
    links += [
        [f, *(e for e in files if e.name == f.earlier)] for f in files if f.readings.of_patients
    ]
    return _connected(files, links)


def _connected(items: Sequence[Item], links: Iterable[Sequence[Item]]) -> list[list[Item]]:
    group_of = {item: frozenset([item]) for item in items}
    for link in set(map(frozenset, links)):
        merged = frozenset().union(*(group_of[item] for item in link if item in group_of))
        group_of |= dict.fromkeys(merged, merged)
    return [[item for item in items if item in group] for group in dict.fromkeys(group_of.values())]
