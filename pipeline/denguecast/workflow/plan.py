"""plan.json: the sites that a run's tables hold."""

from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from denguecast.core.notes import Language, Message, Note, with_message
from denguecast.core.validation import Record, SiteKey
from denguecast.fit.settings import Detail


class PlannedSite(Record):
    site: SiteKey
    label: str
    table: str
    continued_by: tuple[str, ...] = ()
    """The other tables of the drop folder that it is made of."""
    folder: str | None = None
    level: Literal["total", "group", "site"] = "site"
    members: tuple[str, ...] = ()
    """The sites that a total or a group is the sum of."""
    group: str = ""
    """A site's value in the column of `groups.by`."""
    simulated: bool = False
    weekly: bool = False
    detail: Detail = "full"
    notes: tuple[Note, ...] = ()
    """Those for the terminal."""
    skipped: str = ""
    """Why there is nothing to do for it."""
    error: str = ""
    """Why its table could not be read."""
    message: Message | None = None
    """What `skipped` or `error` was made from."""

    @property
    def reason(self) -> str:
        return with_message(self.skipped or self.error, self.message)

    @property
    def tables(self) -> tuple[str, ...]:
        return self.table, *self.continued_by

    @property
    def runs(self) -> bool:
        return not (self.skipped or self.error)


class Plan(Record):
    format: Literal[1] = 1
    sites: tuple[PlannedSite, ...] = ()
    language: Language = "en"
    has_scenarios: bool = False
    record: dict[str, Any] = Field(default_factory=dict)
    """What run.json says of the versions, settings and inputs."""
    notes: tuple[Note, ...] = ()
    """Those about the run as a whole."""
    good_until: date | None = None
    """After this day the same files may be read differently, as when a month has ended."""

    @property
    def running(self) -> dict[str, PlannedSite]:
        """The sites that can be run, by folder."""
        return {site.folder: site for site in self.sites if site.runs and site.folder}

    @classmethod
    def at(cls, path: Path) -> "Plan":
        return cls.read(path) or cls()
