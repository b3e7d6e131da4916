"""The Choose page: sites, groups, language, beds, scenarios, and the files that go with a table."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from werkzeug.datastructures import MultiDict

from denguecast.api.settings import AgeOptions
from denguecast.core.cache import digest
from denguecast.core.errors import InputError
from denguecast.core.names import sites_named
from denguecast.core.notes import Note, as_date, phrase
from denguecast.data.observations import FEWEST_MONTHS
from denguecast.ingest.ages import read_ages
from denguecast.ingest.options import paths_in
from denguecast.ingest.sites import parts_in, read_files
from denguecast.report.map.areas import read_areas
from denguecast.web import config, forms
from denguecast.web.folder import EXTRA, Folder
from denguecast.web.forms import Field
from denguecast.web.preview import Preview, joining_of, options_of
from denguecast.workflow.inputs import InputTable

EXTRAS = ("rainfall", "people", "ages", "boundaries")
WHAT_CAN_CHANGE = ("vector_recruitment", "vector_to_human", "rainfall")
MANY_PLACES = 10
"""From this many, a first run is offered as an outlook."""
_FOR_BEDS = ("admitted_share", "days_in_hospital")


class SiteChoice(NamedTuple):
    site: str
    label: str
    is_readable: bool


def site_choices(preview: Preview) -> list[SiteChoice]:
    result = preview.reading.found
    places = {site.site: SiteChoice(site.site, site.label, False) for site in result.left_out}
    readable = {site.site: SiteChoice(site.site, site.label, True) for site in result.sites}
    return [*readable.values(), *(place for key, place in places.items() if key not in readable)]


def extras_of(table: InputTable, folder: Folder) -> dict[str, Path | None]:
    ages = table.site.evidence and table.site.evidence.cases_by_age
    return {
        "rainfall": next(iter(paths_in(table.site.rainfall)), None),
        "people": table.site.people,
        "ages": ages.file if ages else None,
        "boundaries": folder.settings().boundaries,
    }


def grouping_columns(preview: Preview) -> list[str]:
    """Return the headings of the columns that could put sites into groups."""
    return list(dict.fromkeys(key for rows in preview.rows for key in rows.groupings))


def choice_fields(preview: Preview, folder: Folder) -> list[Field]:
    """Return the form's fields, with the values that the settings now have."""
    site, settings, columns = preview.table.site, folder.settings(), grouping_columns(preview)
    share, days = (getattr(site.forecast, name) for name in _FOR_BEDS)
    values: dict[str, forms.Value] = {
        "population": f"{site.population:.0f}" if site.population else "",
        "until": site.until or "",
        "missing": site.missing,
        "breaks": site.breaks,
        "incomplete_weeks": str(site.forecast.incomplete_weeks or ""),
        "keep_doubtful": ["on"] if site.forecast.keep_doubtful else [],
        "admitted_share": f"{100 * share:g}" if share else "",
        "days_in_hospital": f"{days:g}" if days else "",
        "language": settings.language,
        "detail": settings.detail,
        "scenarios": list(settings.scenarios),
    }
    fields = [Field(name, name, value) for name, value in values.items()]
    if (places := site_choices(preview))[1:]:
        labels = {place.site: place.label for place in places}
        chosen = {key for name in site.site for key in sites_named(name, labels)} or labels
        ticked = [str(n) for n, place in enumerate(places) if place.site in chosen]
        by = str(columns.index(settings.groups.by)) if settings.groups.by in columns else ""
        fields.append(Field("site", f"site {digest(list(labels))}", ticked))
        fields.append(Field("group_by", f"group_by {columns}", by))
        fields.append(Field("total", "total", settings.groups.total or ""))
    return fields


def save(
    preview: Preview, folder: Folder, form: MultiDict[str, str], uploads: dict[str, Path]
) -> list[Note]:
    """Write what the form has changed into config.yaml, and take in the `uploads` by their kind.

    Returns any doubts about the uploads. If one of those cannot be read, or a choice is not valid,
    this raises InputError and changes nothing.
    """
    table, changes = preview.table, forms.changed(choice_fields(preview, folder), form)
    before = extras_of(table, folder)
    files = {kind: None if f"without-{kind}" in form else before[kind] for kind in EXTRAS} | uploads
    doubts, ages_need_people = _check_uploads(table, files, uploads)
    keys, of_forecast = _entry_keys(preview, changes, form), _forecast_keys(changes)
    new_files = [kind for kind in EXTRAS if files[kind] != before[kind]]
    with config.editing(folder) as document:
        entry: config.Section = config.existing_entry(document, table) or {}
        # Beds are for sums of sites too, unless the entry has assumptions of its own.
        shared = [
            k for k in _FOR_BEDS if k in of_forecast and k not in (entry.get("forecast") or ())
        ]
        config.subsection(document, "forecast", **{key: of_forecast.pop(key) for key in shared})
        if keys or of_forecast or set(new_files) - {"boundaries"}:
            sites = keys.get("site") or []
            entry = config.entry_of(
                document, preview, folder, sites[0] if len(sites) == 1 else None
            )
            config.put(entry, **keys)
            config.subsection(entry, "forecast", **of_forecast)
        _put_the_runs_keys(document, preview, changes, form)
        config.check(document, folder)
        for kind, upload in uploads.items():
            files[kind] = folder.move(upload, folder.home / EXTRA)
        names = {kind: file and _named(file, folder) for kind, file in files.items()}
        if "rainfall" in new_files:  # A new file of rain is one more delivery of it.
            earlier = [] if "without-rainfall" in form else config.files_of(entry, "rainfall")
            config.put_files(entry, [*filter(None, [names["rainfall"]]), *earlier], "rainfall")
        for kind, section in (("people", entry), ("boundaries", document)):
            if kind in new_files:
                config.put(section, **{kind: names[kind]})
        if "ages" in new_files or (files["ages"] and "people" in new_files):
            ages: object = names["ages"]
            if ages_need_people and files["people"]:
                ages = {"file": ages, "people": names["people"]}
            config.subsection(entry, "evidence", cases_by_age=ages)
    return doubts


def _entry_keys(
    preview: Preview, changes: Mapping[str, Any], form: Mapping[str, str]
) -> dict[str, Any]:
    keys = {key: changes[key] for key in ("until", "missing", "breaks") if key in changes}
    if "population" in changes:
        keys["population"] = round(_number(changes["population"], 1, 1e10) or 0)
    if "site" in changes:
        all_sites = [place.site for place in site_choices(preview)]
        if not (sites := [site for n, site in enumerate(all_sites) if str(n) in changes["site"]]):
            raise InputError(phrase("Choose at least one site."))
        keys["site"] = sites if sites != all_sites else None
    if ends := sorted(filter(None, (form.get("missing_from"), form.get("missing_to")))):
        spans = keys.get("missing", preview.table.site.missing)
        keys["missing"] = list(dict.fromkeys([*spans, f"{ends[0]}:{ends[-1]}"]))
    counted = preview.reading.monthly.dropna().index.astype(str)
    if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", until := keys.get("until", "")) and (
        (months := (counted <= until).sum()) < min(FEWEST_MONTHS, len(counted))
    ):
        text = phrase(
            "Ending with {month} would leave {count} months, and a forecast needs {fewest}.",
            month=as_date(until),
            count=months,
            fewest=FEWEST_MONTHS,
        )
        raise InputError(text)
    return keys


def _forecast_keys(changes: Mapping[str, Any]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if "incomplete_weeks" in changes:
        keys["incomplete_weeks"] = round(_number(changes["incomplete_weeks"], 0, 20) or 0)
    if "keep_doubtful" in changes:
        keys["keep_doubtful"] = bool(changes["keep_doubtful"])
    if "admitted_share" in changes:
        keys["admitted_share"] = round((_number(changes["admitted_share"], 0.1, 100) or 0) / 100, 6)
    if "days_in_hospital" in changes:
        keys["days_in_hospital"] = _number(changes["days_in_hospital"], 0.1, 60)
    return keys


def _put_the_runs_keys(
    document: config.Section, preview: Preview, changes: Mapping[str, Any], form: Mapping[str, str]
) -> None:
    """Write the choices that are about the whole run: groups, language, detail and scenarios."""
    if "group_by" in changes:
        columns = {str(n): column for n, column in enumerate(grouping_columns(preview))}
        config.subsection(document, "groups", by=columns.get(changes["group_by"]))
    if "total" in changes:
        config.subsection(document, "groups", total=changes["total"].strip())
    config.put(document, **{key: changes[key] for key in ("language", "detail") if key in changes})
    if "scenarios" in changes:
        for name in list(document.get("scenarios") or ()):
            if str(name) not in changes["scenarios"]:
                del document["scenarios"][name]
    if (quantity := form.get("scenario_change")) in WHAT_CAN_CHANGE:
        percent = _number(form.get("scenario_percent", ""), 1, 100)
        if not (percent and (name := form.get("scenario_name", "").strip())):
            raise InputError(phrase("A scenario needs a name and a percentage."))
        times = round(1 + percent / 100 * (1 if quantity == "rainfall" else -1), 6)
        start = {"from": form["scenario_from"]} if form.get("scenario_from") else {}
        config.subsection(
            document,
            "scenarios",
            **{config.yaml_quoted(name): [{"change": quantity, "times": times, **start}]},
        )
    elif "scenarios" in changes:
        config.put(document, scenarios=document.get("scenarios"))


def _check_uploads(
    table: InputTable, files: dict[str, Path | None], uploads: dict[str, Path]
) -> tuple[list[Note], bool]:
    """Read the uploads. Return their warnings, and whether the ages lack their own people."""
    notes: list[Note] = []
    if "boundaries" in uploads:
        read_areas(uploads["boundaries"])
    if tables := {kind: file for kind, file in uploads.items() if kind in ("rainfall", "people")}:
        options = options_of(table).model_copy(update=tables)
        sites = read_files(parts_in(table.site.file), options, joining=joining_of(table)).sites
        names = tuple(file.name for file in tables.values())
        notes += [note for site in sites for note in site.notes if note.file in names]
    need_people = False
    if (ages := files["ages"]) and ("ages" in uploads or files["people"] != table.site.people):
        age_sites = None
        with suppress(InputError):
            age_sites = read_ages(ages, None, AgeOptions())[0]
        need_people = age_sites is None
        age_sites = age_sites or read_ages(ages, files["people"], AgeOptions())[0]
        notes += [note for site in age_sites for note in site.notes]
    doubts = {note.kind: note for note in notes if note.level == "warning"}
    return list(doubts.values()), need_people


def _named(file: Path, folder: Folder) -> str:
    return folder.relative(file) if file.is_absolute() else file.as_posix()


def _number(text: str, least: float, most: float) -> float | None:
    """Read a number as it is typed, in any digits. Return None for an empty field."""
    typed = re.sub(r"[\s%]|,(?=\d{3}(?!\d))", "", text).replace(",", ".")
    with suppress(ValueError):
        if not typed or least <= float(typed) <= most:
            return float(typed) if typed else None
    problem = phrase(
        "{cell} is not a number from {low} to {high}.",
        cell=repr(text[:30]),
        low=f"{least:g}",
        high=f"{most:,.0f}",
    )
    raise InputError(problem)
