"""Keeping the page's choices in the folder's config.yaml, beside whatever else it holds."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import StringIO
from itertools import chain, count
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from denguecast.api.config_file import load_settings
from denguecast.core.errors import InputError
from denguecast.core.files import write_atomically
from denguecast.forecast.settings import ForecastSettings
from denguecast.web.folder import Folder
from denguecast.web.preview import Preview
from denguecast.workflow.inputs import InputTable

Section = dict[str, Any]


@contextmanager
def editing(folder: Folder) -> Iterator[Section]:
    """Give config.yaml's keys to change. If valid, they are written back with its comments."""
    path, editor = folder.inside(folder.home / "config.yaml"), YAML()
    editor.preserve_quotes, editor.width = True, 100
    editor.indent(mapping=2, sequence=4, offset=2)
    try:
        document = (editor.load(path) if path.is_file() else None) or {"format": 1}
    except YAMLError:
        raise InputError("config.yaml: not valid YAML; correct it") from None
    editor.dump(document, before := StringIO())
    sites_of(document)  # or a run would take up the sites that come with denguecast
    yield document
    editor.dump(document, text := StringIO())
    if text.getvalue() != before.getvalue():
        check(document, folder)
        write_atomically(path, text.getvalue())


def check(document: Section, folder: Folder) -> None:
    """Raise InputError if one of the keys that the page sets is not valid."""
    keys = ("sites", "groups", "language", "detail", "forecast", "scenarios")
    edited = {key: document[key] for key in keys if key in document}
    load_settings(folder.home, [("config.yaml", json.loads(json.dumps(edited, default=str)))])


def put(section: Section, /, **values: Any) -> None:
    """Set these keys, or remove those that are empty."""
    for key, value in values.items():
        if not value:
            section.pop(key, None)
        elif section.get(key) != value:
            section[key] = yaml_quoted(value)


def yaml_quoted(value: Any) -> Any:
    """Quote every text, so that a site called No or 010 stays text in any version of YAML."""
    if isinstance(value, list):
        return list(map(yaml_quoted, value))
    if isinstance(value, dict):
        return {key: yaml_quoted(item) for key, item in value.items()}
    return DoubleQuotedScalarString(value) if isinstance(value, str) else value


def sites_of(document: Section) -> dict[Any, Section]:
    if document.get("sites") is None:
        document["sites"] = {}
    sites: dict[Any, Section] = document["sites"]
    return sites


def key_of(document: Section, name: str) -> Any:
    """Return an entry's key as YAML has it, which may be a number."""
    return next((key for key in sites_of(document) if str(key) == name), yaml_quoted(name))


def existing_entry(document: Section, table: InputTable) -> Section | None:
    return sites_of(document).get(key_of(document, table.name)) if table.configured else None


def entry_of(
    document: Section, preview: Preview, folder: Folder, lone: str | None = None
) -> Section:
    """Return the table's entry under `sites`, which is added if it was only in the drop folder.

    An entry gives its name to a table's only site. So a new one is named after that site, or after
    the `lone` one that has been chosen, which then keeps its past forecasts.
    """
    table, sites = preview.table, sites_of(document)
    entry = existing_entry(document, table)
    if entry is not None and (lone in (None, table.name) or table.site.combine):
        return entry
    if entry is None:
        put_files(entry := {}, list(map(folder.relative, table.files)))
        if len(preview.reading.sites) == 1:
            lone = preview.reading.sites[0].site
    else:
        del sites[key_of(document, table.name)]
    base = lone or table.files[0].stem
    names = chain([base], (f"{base} ({number})" for number in count(2)))
    sites[yaml_quoted(next(name for name in names if name not in sites))] = entry
    return entry


def files_of(entry: Section, key: str = "file") -> list[Any]:
    """Return an entry's files, each a path or a mapping with its own options."""
    files = entry.get(key) or []
    return list(files) if isinstance(files, list) else [files]


def put_files(entry: Section, files: list[Any], key: str = "file") -> None:
    put(entry, **{key: files[0] if len(files) == 1 and isinstance(files[0], str) else files})


def add_flags(entry: Section, flags: Iterable[tuple[str, str | None]]) -> None:
    """Write into an entry what these flags of `denguecast run` say."""
    for flag, value in flags:
        key = {"break": "breaks"}.get(flag, flag.replace("-", "_"))
        if key in ("breaks", "missing"):
            put(entry, **{key: list(dict.fromkeys([*map(str, files_of(entry, key)), value]))})
        elif key in ForecastSettings.model_fields:
            subsection(entry, "forecast", **{key: int(value) if value else value is not None})
        else:
            put(entry, **{key: value or value is not None})


def subsection(section: Section, key: str, /, **values: Any) -> None:
    """Do as `put`, within a section that exists only while it has keys."""
    inner = section.get(key) or {}
    if not values:
        return
    put(inner, **values)
    if inner:
        section[key] = inner
    else:
        section.pop(key, None)
