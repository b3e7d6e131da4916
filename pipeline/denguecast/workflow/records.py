"""What the steps of a run write down for one another: the request and the plan."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from denguecast.files import json_text, write_atomically
from denguecast.series import Note


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.model_validate_json(path.read_bytes())

    @classmethod
    def read_if_usable(cls, path: Path) -> Self | None:
        """None if there is no such file, or it is damaged or in another release's format."""
        try:
            return cls.read(path)
        except (OSError, ValidationError):
            return None

    def write(self, path: Path) -> None:
        write_atomically(path, json_text(self.model_dump(mode="json")))


class Table(Record):
    """One file to read in one way. It may hold any number of sites."""

    name: str
    """Its key in config.yaml, or else the file's name."""
    path: Path
    configured: bool = False
    """Whether it is in config.yaml, in which case a lone site takes `name` as its own."""
    options: dict[str, Any] = {}
    forecast: dict[str, Any] = {}
    checksums: dict[str, str | None] = {}
    """By path: the table, and its weather and outlook files."""
    label: str | None = None
    notes: tuple[Note, ...] = ()
    simulated: bool = False
    not_fetched: bool = False
    error: str = ""
    """Why it cannot be read, if that is known without trying."""


class Request(Record):
    """Everything that a run's results depend on."""

    format: Literal[1] = 1
    versions: dict[str, str]
    code: str
    settings: dict[str, Any]
    tables: tuple[Table, ...]
    only: tuple[str, ...] = ()
    """The sites to keep, by name or label; if empty, all."""


class PlannedSite(Record):
    site: str
    label: str
    table: str
    folder: str | None = None
    simulated: bool = False
    notes: tuple[Note, ...] = ()
    """Those for the terminal."""
    skipped: str = ""
    """Why there is nothing to do for it."""
    error: str = ""
    """Why its table could not be read."""

    @property
    def has_tasks(self) -> bool:
        return not (self.skipped or self.error)


class Plan(Record):
    """The sites that the ingest step found."""

    format: Literal[1] = 1
    sites: tuple[PlannedSite, ...] = ()

    @property
    def folders(self) -> list[str]:
        """Of the sites that have tasks."""
        return [site.folder for site in self.sites if site.folder and site.has_tasks]
