"""Finding the tables that a run should read."""

import os
import platform
from collections.abc import Iterator
from pathlib import Path

from denguecast import __version__, public_tables
from denguecast.errors import InputError
from denguecast.ingest.options import InputOptions
from denguecast.series import Note
from denguecast.settings import Settings, SiteSettings
from denguecast.workflow import shipped
from denguecast.workflow.fingerprint import checksum, library_versions, package_hash
from denguecast.workflow.records import Request, Table

# What editors and file managers leave in a folder, and its own README.
_NOT_TABLES = (".*", "~$*", "*~", "*.md", "thumbs.db", "desktop.ini")


def make_request(
    settings: Settings, home: Path, file: Path | None = None, options: InputOptions | None = None
) -> Request:
    """For `file` alone if there is one. Otherwise `options` apply to every table of `settings`."""
    options = options or InputOptions()
    finder = _Finder(settings, home)
    if file:
        if not file.is_file():
            cause = "is not a file" if file.exists() else "no such file"
            raise InputError(f"{file}: {cause}; give the path of a table of cases")
        tables = [finder.table(SiteSettings(file=file), options)]
    else:
        # Here --site chooses among the sites of all tables, not among one table's rows.
        given = options.model_dump(exclude_unset=True, exclude={"site"})
        tables = finder.all_tables(InputOptions.model_validate(given))
    versions = {"denguecast": __version__, "python": platform.python_version()}
    return Request(
        versions=versions | library_versions(),
        code=package_hash(),
        settings=settings.model_dump(mode="json", exclude={"results"}),
        tables=tuple(tables),
        only=() if file else tuple(options.site),
    )


class _Finder:
    def __init__(self, settings: Settings, home: Path) -> None:
        self._settings = settings
        self._drop_folder = home / settings.drop_folder.expanduser()
        # A folder named by an unset variable keeps its "$", and so holds nothing.
        others = (Path(os.path.expandvars(name)).expanduser() for name in settings.data_folders)
        self._folders = [home, self._drop_folder, *(home / folder for folder in others)]
        self._checksums: dict[Path, str | None] = {}
        self._example_checksum = checksum(shipped.EXAMPLE) or ""

    def all_tables(self, options: InputOptions) -> list[Table]:
        tables = [self.table(site, options, name) for name, site in self._settings.sites.items()]
        # A file that the settings already name, as cases, weather or outlook, is no extra site.
        outlook = self._settings.forecast.outlook
        named = {*self._checksums, *(self._find(p) for p in (options.rainfall, outlook) if p)}
        tables += [
            self.table(SiteSettings(file=path), options)
            for path in map(self._find, self._dropped_files())
            if path not in named
        ]
        if all(table.not_fetched for table in tables):
            return [self.table(SiteSettings(file=shipped.EXAMPLE), options)]
        return tables

    def table(self, site: SiteSettings, changes: InputOptions, name: str | None = None) -> Table:
        options = site.model_dump(mode="json", include=set(InputOptions.model_fields))
        options |= changes.model_dump(mode="json", exclude_unset=True)
        forecast = self._settings.forecast_for(site).model_dump(mode="json")
        path = self._find(site.file)
        if (legible := os.fsencode(path).decode(errors="replace")) != str(path):
            path = Path(legible)
            error = f"{path.name}: its name is not in UTF-8; rename it"
            return Table(name=name or path.name, path=path, error=error)
        files = [path]
        for section, key in ((options, "rainfall"), (forecast, "outlook")):
            if section[key]:
                files.append(self._find(Path(section[key])))
                section[key] = str(files[-1])
        for file in set(files) - self._checksums.keys():
            self._checksums[file] = checksum(file)
        return Table(
            name=name or path.name,
            path=path,
            configured=name is not None,
            options=options,
            forecast=forecast,
            checksums={str(file): self._checksums[file] for file in files},
            label=site.label,
            notes=(
                *(Note("warning", text) for text in site.warnings),
                *(Note("info", text) for text in site.notes),
            ),
            simulated=self._checksums[path] == self._example_checksum,
            not_fetched=path.name in public_tables.FILE_NAMES and not path.exists(),
        )

    def _find(self, name: Path) -> Path:
        """The first match, or else the first place looked in. A link keeps its own name."""
        places = [folder / name.expanduser() for folder in self._folders]
        found = next((place for place in places if os.path.lexists(place)), places[0])
        return found.parent.resolve() / found.name

    def _dropped_files(self) -> Iterator[Path]:
        try:
            paths = sorted(self._drop_folder.iterdir())
        except FileNotFoundError:
            return
        except OSError as error:
            raise InputError(f"cannot list {self._drop_folder}: {error.strerror}") from None
        for path in paths:
            if not (path.is_dir() or any(map(Path(path.name.lower()).match, _NOT_TABLES))):
                yield path
