"""The second step: sites, groups, language, and the files that go with a table of cases."""

import re
from contextlib import suppress
from pathlib import Path

from werkzeug.datastructures import MultiDict

from denguecast.api.settings import AgeOptions
from denguecast.core.errors import InputError
from denguecast.core.notes import Note, phrase
from denguecast.ingest.ages import read_ages
from denguecast.ingest.options import paths_in
from denguecast.ingest.sites import Part, read_files
from denguecast.report.map.areas import read_areas
from denguecast.web import config
from denguecast.web.folder import EXTRA, Folder
from denguecast.web.preview import Preview, options_of
from denguecast.workflow.inputs import Table

EXTRAS = ("rainfall", "people", "ages", "boundaries")


def extras_of(table: Table, folder: Folder) -> dict[str, Path | None]:
    ages = table.site.evidence and table.site.evidence.cases_by_age
    return {
        "rainfall": next(iter(paths_in(table.site.rainfall)), None),
        "people": table.site.people,
        "ages": ages.file if ages else None,
        "boundaries": folder.settings().boundaries,
    }


def groupable(shown: Preview) -> list[str]:
    """The headings of the columns that could put sites into groups."""
    return list(dict.fromkeys(key for rows in shown.rows for key in rows.groupings))


def save(
    shown: Preview, folder: Folder, form: MultiDict[str, str], uploads: dict[str, Path]
) -> tuple[Path, list[Note]]:
    """Write the form into config.yaml, and take in the `uploads` by their kind.

    Returns the table's file, and any doubts about the uploads. If one of those cannot be read, or
    a choice is not valid, this raises InputError and changes nothing.
    """
    table, every = shown.table, [site.site for site in shown.reading.sites]
    picked = set(form.getlist("site"))
    sites = [site for n, site in enumerate(every) if str(n) in picked or not every[1:]]
    if not sites:
        raise InputError(phrase("Choose at least one site."))
    before = extras_of(table, folder)
    files = {kind: None if f"without-{kind}" in form else before[kind] for kind in EXTRAS} | uploads
    doubts, ages_need_people = _tried(table, files, uploads)
    # An entry gives its name to its only site, so that has to follow which site it is.
    is_another = len(every) > 1 and table.site.site != sites
    is_new_lone = len(sites) == 1 and (is_another or not table.configured)
    with config.editing(folder) as document:
        entry = config.entry_of(document, table, folder, sites[0] if is_new_lone else None)
        config.put(
            entry,
            site=sites if sites != every else None,
            population=_number(form.get("population", "")) if not sites[1:] else None,
            until=form.get("until", "").strip(),
            breaks=_listed(form.get("breaks", "")),
            missing=_listed(form.get("missing", "")),
        )
        weeks = int(_number(form.get("incomplete_weeks", "")) or 0)
        config.subsection(entry, "forecast", incomplete_weeks=weeks)
        if every[1:]:
            by = dict(enumerate(groupable(shown))).get(form.get("group_by", -1, int))
            config.subsection(document, "groups", by=by, total=form.get("total", "").strip())
        config.put(document, language=form.get("language"))
        config.check(document, folder)
        for kind, upload in uploads.items():
            files[kind] = folder.move(upload, folder.home / EXTRA)
        names = {k: f and _named(f, folder) for k, f in files.items() if f != before[k]}
        config.put(entry, **{key: names[key] for key in ("rainfall", "people") if key in names})
        if "boundaries" in names:
            config.put(document, boundaries=names["boundaries"])
        if "ages" in names or (files["ages"] and "people" in names):
            ages: object = files["ages"] and _named(files["ages"], folder)
            if ages_need_people and files["people"]:
                ages = {"file": ages, "people": _named(files["people"], folder)}
            config.subsection(entry, "evidence", cases_by_age=ages)
    return table.files[0], doubts


def _tried(
    table: Table, files: dict[str, Path | None], uploads: dict[str, Path]
) -> tuple[list[Note], bool]:
    """The warnings about the uploads, and whether the table of ages lacks its own people."""
    notes: list[Note] = []
    if "boundaries" in uploads:
        read_areas(uploads["boundaries"])
    if given := {kind: file for kind, file in uploads.items() if kind in ("rainfall", "people")}:
        sites = read_files([Part(table.files[0])], options_of(table).model_copy(update=given)).sites
        names = tuple(file.name for file in given.values())
        notes += [note for site in sites for note in site.notes if note.file in names]
    need_people = False
    if (ages := files["ages"]) and ("ages" in uploads or files["people"] != table.site.people):
        found = None
        with suppress(InputError):
            found = read_ages(ages, None, AgeOptions())[0]
        need_people = found is None
        found = found or read_ages(ages, files["people"], AgeOptions())[0]
        notes += [note for site in found for note in site.notes]
    doubts = {note.kind: note for note in notes if note.level == "warning"}
    return list(doubts.values()), need_people


def _named(file: Path, folder: Folder) -> str:
    return folder.relative(file) if file.is_absolute() else file.as_posix()


def _listed(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", text)


def _number(text: str) -> float | None:
    digits = re.sub(r"[\s,]", "", text)
    if digits and not (digits.isdecimal() and len(digits) < 12):
        raise InputError(phrase("{cell} is not a whole number.", cell=repr(text[:30])))
    return int(digits) if digits else None
