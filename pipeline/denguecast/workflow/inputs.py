"""What a run is asked to do, and the tables that it will read."""

import datetime
import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from denguecast.api.config_file import load_settings
from denguecast.api.settings import Settings, SiteSettings
from denguecast.core import shipped
from denguecast.core.cache import digest
from denguecast.core.code_version import code_digest
from denguecast.core.errors import InputError
from denguecast.core.validation import validated
from denguecast.data import public_tables
from denguecast.ingest import limits
from denguecast.ingest.options import paths_in
from denguecast.ingest.recipe import recipe_path_for

# What editors and file managers leave in a folder, and its own README.
_NOT_TABLES = (".*", "~$*", "*~", "*.md", "*.yaml", "*.yml", "thumbs.db", "desktop.ini")


class Request(BaseModel, frozen=True):
    """How a run differs from the config.yaml and drop folder of the working directory."""

    home: Path = Path()
    changes: tuple[tuple[str, dict[str, Any]], ...] = ()
    """Settings laid over config.yaml, each with where it came from."""
    files: tuple[Path, ...] = ()
    """The tables to read, in place of the configured ones."""
    options: dict[str, Any] = {}
    """Input options, for `files` or else for every table."""

    def settings(self) -> Settings:
        return load_settings(self.home, self.changes)


@dataclass(frozen=True)
class InputTable:
    """One entry of the settings, or one file, with its paths found. It may hold many sites."""

    name: str
    """Its key in config.yaml, or else the file's name."""
    site: SiteSettings
    configured: bool = False
    """Whether it is in config.yaml, in which case a lone site takes `name` as its own."""
    checksums: dict[str, str | None] = field(default_factory=dict)
    """By path: the table, and its weather, people, outlook, age and recipe files."""
    instead_of: Path | None = None
    """If this is an entry's fallback, the entry's first file, which was not found."""
    recipes: dict[str, str] = field(default_factory=dict)
    """Once it has been read: by each file's name, the text of its recipe."""
    is_dropped: bool = False
    """Whether its files lie in the drop folder, and no setting names them."""

    @property
    def files(self) -> list[Path]:
        """The files of cases."""
        return paths_in(self.site.file)

    @property
    def simulated(self) -> bool:
        examples = {checksum(shipped.EXAMPLE), checksum(shipped.WEEKLY_EXAMPLE)}
        return any(self.checksums[str(file)] in examples for file in self.files)

    @property
    def not_fetched(self) -> list[Path]:
        return [f for f in self.files if f.name in public_tables.FILE_NAMES and not f.exists()]


def find_file(name: Path, request: Request, settings: Settings) -> Path:
    """Return the first match, or else the first place looked in. A link keeps its own name."""
    home = request.home.absolute()
    # A folder named by an unset variable keeps its "$", and so holds nothing.
    others = (
        Path(os.path.expandvars(folder_name)).expanduser() for folder_name in settings.data_folders
    )
    folders = [Path(), settings.drop_folder.expanduser(), *others]
    places = [home / folder / name.expanduser() for folder in folders]
    place = next((place for place in places if os.path.lexists(place)), places[0])
    return place.parent.resolve() / place.name


def find_boundaries(request: Request, settings: Settings) -> Path | None:
    return find_file(settings.boundaries, request, settings) if settings.boundaries else None


def find_input_tables(request: Request, settings: Settings) -> list[InputTable]:
    home = request.home.absolute()
    drop_folder = home / settings.drop_folder.expanduser()
    # Without a file, --site chooses among the sites of all tables, not among one table's rows.
    options = {k: v for k, v in request.options.items() if request.files or k != "site"}
    checksum_of = cache(checksum)

    def table(site: SiteSettings, name: str | None = None) -> InputTable:
        values: dict[str, Any] = (
            site.model_dump() | options | {"forecast": settings.forecast_for(site).model_dump()}
        )
        files, recipes = [], []
        named = [(values, "file"), (values, "rainfall"), (values, "people")]
        named += [(values["forecast"], "outlook")]
        if ages := (values["evidence"] or {}).get("cases_by_age"):
            named += [(ages, "file"), (ages, "people")]
        for section, key in named:
            several = isinstance(section[key], list)
            holders = [(f, "file") for f in section[key]] if several else [(section, key)]
            for holder, field_name in holders:
                if holder[field_name]:
                    holder[field_name] = find_file(Path(holder[field_name]), request, settings)
                    files.append(holder[field_name])
                if isinstance(holder.get("recipe"), str | Path):
                    holder["recipe"] = find_file(Path(holder["recipe"]), request, settings)
                    recipes.append(holder["recipe"])
        if isinstance(values["recipe"], str | Path):
            values["recipe"] = find_file(Path(values["recipe"]), request, settings)
            recipes.append(values["recipe"])
        recipes += filter(Path.exists, map(recipe_path_for, files))
        checksums = {str(file): checksum_of(file) for file in (*files, *recipes)}
        site = validated(SiteSettings, values, name or "the input options")
        return InputTable(name or as_utf8(files[0].name), site, name is not None, checksums)

    for file in request.files:
        if not (home / file).is_file():
            cause = "is not a file" if (home / file).exists() else "no such file"
            raise InputError(f"{file}: {cause}; give the path of a table of cases")
    if request.files:
        several = request.files if len(request.files) > 1 else request.files[0]
        return [table(SiteSettings.model_validate({"file": several}))]
    tables, named = [], set[str]()
    for name, site in settings.sites.items():
        primary, fallback = table(site, name), table(site.with_fallback_applied(), name)
        falls_back = site.fallback is not None and not primary.files[0].exists()
        tables.append(replace(fallback, instead_of=primary.files[0]) if falls_back else primary)
        named |= {*primary.checksums, *fallback.checksums}
    dropped = [table(SiteSettings(file=path)) for path in _dropped_files(drop_folder)]
    # A file that the settings already name, as cases, weather or outlook, is no extra site.
    named |= {path for candidate in dropped for path in list(candidate.checksums)[1:]}
    named.add(str(find_boundaries(request, settings)))
    tables += [
        replace(candidate, is_dropped=True)
        for candidate in dropped
        if str(candidate.site.file) not in named
    ]
    if all(candidate.not_fetched == candidate.files for candidate in tables):
        return [table(SiteSettings(file=[shipped.WEEKLY_EXAMPLE, shipped.EXAMPLE]))]
    return tables


def fingerprint(request: Request, settings: Settings, tables: list[InputTable]) -> str:
    """Return a hash of everything that the results depend on."""
    read = [(table.name, table.site.model_dump(), table.checksums) for table in tables]
    today = any(table.site.weather for table in tables) and datetime.date.today()
    outlines = checksum(find_boundaries(request, settings) or shipped.EXAMPLE_OUTLINES)
    values = settings.model_dump(exclude={"results"})
    return digest(code_digest(), values, request.options, read, today, outlines)


def checksum(path: Path) -> str | None:
    """Return the file's SHA-256, or None if it cannot be read. A later step will say why."""
    try:
        if not path.is_file() or path.stat().st_size > limits.FILE_MB.most * 10**6:
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def as_utf8(text: str) -> str:
    """Return a file's name as valid UTF-8, whatever encoding it has on disk."""
    mended = os.fsencode(text).decode(errors="replace")
    return text if mended == text else mended  # a phrase stays one


def _dropped_files(folder: Path) -> Iterable[Path]:
    try:
        paths = sorted(folder.iterdir())
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"cannot list {folder}: {error.strerror}") from None
    return (
        p for p in paths if not (p.is_dir() or any(map(Path(p.name.lower()).match, _NOT_TABLES)))
    )
