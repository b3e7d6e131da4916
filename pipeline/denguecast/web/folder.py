"""The folder that the page works in: its tables, and the files that are put into it."""

import os
import re
import time
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Self

from denguecast.api.settings import Settings
from denguecast.core.cache import digest
from denguecast.core.errors import InputError
from denguecast.core.files import replace_file
from denguecast.core.folders import check_writable
from denguecast.core.names import tidy
from denguecast.core.notes import phrase, with_subject
from denguecast.ingest import limits
from denguecast.ingest.recipe import recipe_path_for
from denguecast.workflow.history import History
from denguecast.workflow.inputs import InputTable, Request, checksum, find_input_tables, fingerprint
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.sites import joined_tables

LARGEST_UPLOAD = limits.FILE_MB.most * 10**6
SUFFIXES = (
    *(".xlsx", ".xls", ".xlsm", ".csv", ".tsv", ".txt"),
    *(".json", ".geojson", ".zip", ".html", ".htm", ".xml"),
)
"""None of these is ever run as code or taken as settings."""
EARLIER, EXTRA = Path("data", "earlier"), Path("data", "extra")

_LONGEST_STEM_BYTES = 150
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_joined: dict[str, list[InputTable]] = {}


@dataclass(frozen=True)
class Folder:
    home: Path

    @classmethod
    def at(cls, home: Path) -> Self:
        """Open a folder. Raise InputError if it is read-only, or its settings point outside it."""
        check_writable(home)
        folder = cls(home.resolve())
        folder.inside(folder.drop_folder)
        folder.inside(folder.results.root)
        return folder

    @property
    def request(self) -> Request:
        """The request of a bare `denguecast run` in this folder."""
        return Request(home=self.home)

    def settings(self) -> Settings:
        return _settings_in(self.home, checksum(self.home / "config.yaml"))

    @property
    def drop_folder(self) -> Path:
        return self.home / self.settings().drop_folder.expanduser()

    @property
    def results(self) -> ResultsFolder:
        return ResultsFolder(self.inside(self.home / self.settings().results.expanduser()))

    def private(self, name: str) -> Path:
        """Create and return a hidden folder for the page's own files."""
        (path := self.inside(self.home / ".denguecast" / name)).mkdir(parents=True, exist_ok=True)
        return path

    def holds(self, path: Path) -> bool:
        """Return whether the path, with its links followed, is in the folder."""
        return path.resolve().is_relative_to(self.home)

    def inside(self, path: Path) -> Path:
        if not self.holds(path):
            problem = phrase("this is outside the folder, so the page will not use it")
            raise InputError(with_subject(path.name, problem))
        return path

    def relative(self, path: Path) -> str:
        """Return the path as config.yaml names it, so that the folder can be moved."""
        return path.relative_to(self.home).as_posix()

    def tables(self) -> dict[str, InputTable]:
        """Return, by name, the tables of a run whose files are all in the folder."""
        settings = self.settings()
        local = [
            table
            for table in find_input_tables(self.request, settings)
            if all(self.holds(Path(path)) for path in table.checksums)
            and all(file.is_file() for file in table.files)
            and (table.configured or table.files[0].parent == self.drop_folder.resolve())
        ]
        history = History.of(self.results).with_arrivals(
            filter(None, (t.checksums[str(t.files[0])] for t in local if t.is_dropped))
        )
        key = digest(fingerprint(self.request, settings, local), history.arrivals)
        if (joined := _joined.get(key)) is None:  # To join dropped files, all must be read.
            joined = joined_tables(local, settings, history)
            _joined.clear()
            _joined[key] = joined
        return {table.name: table for table in joined}

    def table_of(self, file: Path) -> InputTable:
        """Return the table that has this file among its deliveries."""
        return next(table for table in self.tables().values() if file.resolve() in table.files)

    def move(self, file: Path, folder: Path, name: str = "") -> Path:
        """Move a file and its recipe into `folder`, under its `name` or one that is free there."""
        self.inside(folder).mkdir(parents=True, exist_ok=True)
        path = preferred = folder / (name or file.name)
        others = (f"{preferred.stem} ({number}){preferred.suffix}" for number in count(2))
        while os.path.lexists(path) or os.path.lexists(recipe_path_for(path)):
            path = folder / next(others)
        replace_file(self.inside(file), path)
        if recipe_path_for(file).is_file():
            replace_file(recipe_path_for(file), recipe_path_for(path))
        return path

    def retire(self, file: Path) -> Path:
        """Keep a file that is no longer used, with its recipe, under today's date."""
        return self.move(file, self.home / EARLIER / time.strftime("%Y-%m-%d"))


@lru_cache(1)
def _settings_in(home: Path, _checksum: str | None) -> Settings:
    return Request(home=home).settings()


def safe_name(upload_name: str) -> str:
    """Return the name to keep an upload under. Raise InputError if its type is not accepted."""
    name = re.sub(r'[<>:"/\\|?*]', "_", tidy(PureWindowsPath(upload_name).name))
    stem, suffix = Path(name).stem.lstrip(".~$ "), Path(name).suffix
    if suffix.lower() not in SUFFIXES:
        problem = phrase(
            "this kind of file is not taken; use one of {names}", names=" ".join(SUFFIXES)
        )
        raise InputError(with_subject(name, problem))
    stem = stem.encode(errors="replace")[:_LONGEST_STEM_BYTES].decode(errors="ignore") or "table"
    return f"{'_' * bool(_DEVICE.match(stem))}{stem}{suffix}"
