"""Which outline is which site's.

Every source names its properties differently, so all are tried, and the one whose values fit the
most sites is believed first. A doubtful site gets no outline: a wrong one would go unnoticed.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from denguecast.core.errors import InputError
from denguecast.core.names import CUT_SHORT, name_and_kind, place_key, sites_named, words
from denguecast.core.notes import first_few

Properties = Sequence[Mapping[str, str]]
"""Those of each outline."""


@dataclass(frozen=True)
class SiteNames:
    """The key, label and codes by which a site can be found on a map."""

    site: str
    label: str
    codes: tuple[str, ...] = ()
    """What its tables call it, if the settings have given it another name."""

    def names(self) -> tuple[tuple[str, ...], ...]:
        """Return its names by kind, the most reliable first.

        The key `mexico` of a site labelled "Mexico City" is left out, since it is not Mexico.
        """
        shortened = set(words(self.site).split()) < set(words(self.label).split())
        return self.codes, () if shortened and self.site.isalpha() else (self.site,), (self.label,)


@dataclass
class Matches:
    outline_of: dict[str, int] = field(default_factory=dict)
    """The position of each site's outline."""
    by: list[str] = field(default_factory=list)
    """The properties in which they were found."""
    unconfirmed: list[str] = field(default_factory=list)
    """Properties whose numbers fit sites that were left over, with no names for or against."""

    def add(self, key: str, outline_of: Mapping[str, int]) -> None:
        """Take those of the pairs whose site and outline are both still free."""
        taken = set(self.outline_of.values())
        free = {s: n for s, n in outline_of.items() if s not in self.outline_of and n not in taken}
        self.outline_of |= free
        if free and key not in self.by:
            self.by.append(key)

    def votes(self, outline_of: Mapping[str, int]) -> tuple[int, int]:
        """Count the pairs that agree with those made so far, and the pairs that conflict."""
        taken = set(self.outline_of.values())
        agreed = [
            self.outline_of.get(site) == number
            for site, number in outline_of.items()
            if site in self.outline_of or number in taken
        ]
        return sum(agreed), len(agreed) - sum(agreed)


def match_outlines(
    places: Sequence[SiteNames],
    outlines: Properties,
    named: str | None = None,
    pairs: Mapping[str, str] | None = None,
) -> Matches:
    """Pair sites with outlines: by the user's word, then by text, and last by confirmed numbers.

    Args:
        places: The sites.
        outlines: Each outline's properties.
        named: The property that the user says holds the sites' codes or names.
        pairs: For a site's key or label, a value that only its outline has.
    """
    if named is not None and named not in _keys(outlines):
        available = first_few(_keys(outlines), 20)
        raise InputError(f"the boundaries have no property {named!r}; they have {available}")
    matches = Matches(_paired_by_user(places, outlines, pairs or {}))
    pairings = sorted(_pairings(places, outlines), key=lambda p: len(p[2]), reverse=True)
    for key, _, outline_of in pairings:
        if key == named:
            matches.add(key, outline_of)
    for key, numeric, outline_of in pairings:
        agree, conflict = matches.votes(outline_of)
        # One conflict may be the user's own correction.
        if not numeric and conflict <= agree + len(pairs or {}):
            matches.add(key, outline_of)
    # A list's own serial numbers fit official codes just as well as the codes themselves do.
    for key, numeric, outline_of in pairings:
        agree, conflict = matches.votes(outline_of)
        if numeric and not conflict and agree < len(outline_of):
            if agree >= max(2, len(outline_of) / 2):
                matches.add(key, outline_of)
            elif key not in matches.unconfirmed:
                matches.unconfirmed.append(key)
    return matches


def outline_names(outlines: Properties) -> list[str]:
    """Name the outlines by the property that looks most like names, or else by a unique one."""

    def merit(key: str) -> tuple[int, bool, int]:
        values = {outline[key] for outline in outlines if key in outline}
        wordy = sum(
            any(map(str.isalpha, v)) and not re.search(r"[\d|]|^[A-Z-]+$", v) for v in values
        )
        return wordy, "name" in key.lower(), len(values)

    keys = sorted(_keys(outlines), key=merit, reverse=True)
    return [next((outline[key] for key in keys if key in outline), "?") for outline in outlines]


def _keys(outlines: Properties) -> list[str]:
    return list(dict.fromkeys(key for outline in outlines for key in outline))


def _paired_by_user(
    places: Sequence[SiteNames], outlines: Properties, pairs: Mapping[str, str]
) -> dict[str, int]:
    """Return the user's own pairs. A site that `--site` left out of this run is skipped."""
    labels, outline_of = {place.site: place.label for place in places}, dict[str, int]()
    for name, value in pairs.items():
        key, equals, rest = value.partition("=")
        keys, target = ([key], rest) if equals else (_keys(outlines), value)
        fitting = [
            number
            for number, outline in enumerate(outlines)
            if any(place_key(outline[k]) == place_key(target) for k in keys if k in outline)
        ]
        if len(fitting) != 1:
            raise InputError(
                f"{name} cannot be paired with {value!r}, which fits {len(fitting)} outlines: "
                "give a name or code that only one has, or PROPERTY=VALUE"
            )
        for site in sites_named(name, labels):
            if fitting[0] in outline_of.values():
                raise InputError(f"two sites are paired with the outline {value!r}")
            outline_of[site] = fitting[0]
    return outline_of


def _pairings(
    places: Sequence[SiteNames], outlines: Properties
) -> Iterator[tuple[str, bool, dict[str, int]]]:
    """Yield a property, whether bare numbers were compared, and the pairs that this gives."""
    for kind in zip(*(place.names() for place in places), strict=True):
        names = [
            (p.site, n) for p, place_names in zip(places, kind, strict=True) for n in place_names
        ]
        texts = [(site, name) for site, name in names if any(map(str.isalpha, name))]
        numbers = [(site, number) for site, name in names if (number := _number_in(name))]
        for key in _keys(outlines):
            values = [outline.get(key, "") for outline in outlines]
            yield key, False, _pairs(texts, values, outlines)
            yield key, True, _pairs(numbers, list(map(_number_in, values)), outlines)


def _number_in(code: str) -> str:
    """Return a bare number, or the 10 of TH-10, which one file may have where another has both."""
    number = re.sub(r"^[A-Z]{2,3}-?(?=\d)", "", code)
    return "" if any(map(str.isalpha, number)) else number


def _pairs(
    names: Sequence[tuple[str, str]], values: Sequence[str], outlines: Properties
) -> dict[str, int]:
    """Pair the sites and outlines that fit one another better than they fit anything else."""
    spelt: dict[str, list[tuple[int, str, str]]] = {}
    for number, value in enumerate(values if names else ()):
        for spelling in value.split("|"):  # as GADM joins an outline's other names
            stem, kind = name_and_kind(spelling)
            spelt.setdefault(stem, []).append((number, place_key(spelling), kind))

    def fits(name: str) -> set[tuple[int, int]]:
        """Return the distance from the name, and the position, of each outline that may match."""
        stem, name_kind = name_and_kind(name)
        stems = [s for s in spelt if s.startswith(stem)] if name.endswith(CUT_SHORT) else [stem]
        return {
            (0 if key == place_key(name) else 1 if kind == name_kind else 2, number)
            for candidate in stems
            for number, key, kind in spelt.get(candidate, ())
            if stem and (kind == name_kind or not (kind and name_kind))
        }

    best = {}
    for site, name in names:
        distances = fits(name)
        if not distances and ", " in name:  # as namesakes are told apart on reading: "Pua, Nan"
            name, wider, *_ = name.split(", ")
            distances = {pair for pair in fits(name) if _lies_in(outlines[pair[1]], wider)}
        nearest = [pair for pair in distances if pair[0] == min(distances)[0]]
        if len(nearest) == 1:
            best[site] = nearest[0]
    claims = Counter(best.values())
    return {
        site: number
        for site, (distance, number) in best.items()
        if sum(claims[nearer, number] for nearer in range(distance + 1)) == 1
    }


def _lies_in(outline: Mapping[str, str], wider: str) -> bool:
    return name_and_kind(wider)[0] in (name_and_kind(value)[0] for value in outline.values())
