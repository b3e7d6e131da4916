"""Giving each site of a run the key that it had before, and with it its folder and record."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from denguecast.core.files import without_formulas
from denguecast.core.notes import Note, first_few, phrase
from denguecast.ingest.merge.places import Place, match_places, without_dates
from denguecast.workflow.plan import Plan
from denguecast.workflow.sites import FoundSite


def assign_site_keys(sites: Sequence[FoundSite], past: Mapping[str, Place]) -> list[FoundSite]:
    """Return the sites, each under a key of its own. One that is unclear gets an error.

    Args:
        sites: As their tables call them. Those that could not be read have their old keys.
        past: By key, the sites that the results folder has held.
    """
    keys = {n: _key_of(s) for n, s in enumerate(sites) if s.place and s.place.is_renamed}
    free = [key for key in past if key not in keys.values()]
    to_match = {
        n: s.place for n, s in enumerate(sites) if s.place and n not in keys and not s.is_declared
    }
    matches = match_places(list(to_match.values()), [[past[key]] for key in free], "next run")
    unclear = {}
    for number, match in zip(to_match, matches, strict=True):
        if match.site is not None:
            keys[number] = free[match.site]
        elif match.unclear:
            unclear[number] = [free[position] for position in match.unclear]

    broken = {site.planned.site for site in sites if site.planned.error and site.planned.folder}
    result: dict[str, FoundSite] = {}
    for number, site in enumerate(sites):
        if site.planned.site in broken and not site.place:
            result.setdefault(site.planned.site, site)
            continue
        if keys.get(number) in broken:  # Part of a record is not forecast.
            continue
        key = keys.get(number)
        if key is None or key in result:
            # The settings' own name for a site is its key, whatever that site's counts were.
            is_new = site.place and not site.is_declared
            taken = {*result, *keys.values(), *broken, *(past if is_new else ())}
            key = next(name for name in _names_for(site) if name not in taken)
        result[key] = _with_key(site, key)
        if number in unclear:
            result[key] = _with_ambiguity_error(result[key], site, unclear[number])
    return list(result.values())


def _key_of(site: FoundSite) -> str:
    return without_formulas(site.planned.site)


def _names_for(site: FoundSite) -> Iterator[str]:
    key, table = _key_of(site), site.table.name
    yield key
    yield without_formulas(f"{key} ({table})")
    yield from (without_formulas(f"{key} ({table}, {number})") for number in count(2))


def _with_key(site: FoundSite, key: str) -> FoundSite:
    name, label, notes = _key_of(site), site.planned.label, []
    if key.startswith(f"{name} ("):
        label += key.removeprefix(name)
        notes = [Note("info", f"Another table also has a site {name}; this one is {key}.")]
    elif key != name and site.place and not site.place.name:
        label = without_dates(key)
    series = site.series and replace(
        site.series, site=key, label=label, notes=(*site.series.notes, *notes)
    )
    planned = site.planned.model_copy(update={"site": key, "label": label})
    return replace(site, planned=planned, series=series)


def _with_ambiguity_error(site: FoundSite, as_read: FoundSite, earlier: list[str]) -> FoundSite:
    assert as_read.place
    file = as_read.place.files[0]
    error = phrase(
        "{file}: its counts and its other places do not show whether {site} is the earlier "
        "{earlier}. If it is, put {setting} in config.yaml; if not, give it a new name there",
        file=file,
        site=as_read.planned.label,
        earlier=first_few(earlier),
        setting=_setting(f"{as_read.place.name or as_read.planned.site} ({file})", earlier[0]),
    )
    return FoundSite(site.planned.model_copy(update={"error": error}), site.table)


def notes_on_lost_sites(
    sites: Sequence[FoundSite], past: Mapping[str, Place], previous: Plan
) -> list[Note]:
    """Name the last run's sites that are gone, and say how to reconnect one that has a new name."""
    keys = {site.planned.site for site in sites}
    gone = [
        site.site
        for site in previous.sites
        if site.folder and site.level == "site" and not site.simulated and site.site not in keys
    ]
    new = [site.planned.site for site in sites if site.place and site.planned.site not in past]
    if not gone:
        return []
    text = phrase("No table has {names} any more.", names=first_few(gone))
    if new:
        text = phrase(
            "No table has {names} any more, and {new} is new. If they are one place, put "
            "{setting} in config.yaml, and its past forecasts go with it.",
            names=first_few(gone),
            new=first_few(new),
            setting=_setting(new[0], gone[0]),
        )
    return [Note("warning", text)]


def _setting(name: str, site: str) -> str:
    return f"`rename_sites: {json.dumps({name: site}, ensure_ascii=False)}`"
