"""Where things are in a results folder. The Snakefile spells out the same paths."""

import shutil
from dataclasses import dataclass
from pathlib import Path

STAGES = ("fit", "analysis", "forecast", "report")
OVERVIEW_FILES = ("index.html", "summary.csv", "run.json")
REPRODUCTION = "reproduce"


@dataclass(frozen=True)
class ResultsFolder:
    root: Path

    @classmethod
    def holding(cls, path: Path) -> "ResultsFolder":
        """The results folder whose private part contains `path`."""
        return cls(next(p.parent for p in path.parents if p.name == cls(path).work.name))

    @property
    def work(self) -> Path:
        """The private part: a cache, which can be deleted at the cost of redoing the work."""
        return self.root / ".denguecast"

    @property
    def request(self) -> Path:
        return self.work / "request.json"

    @property
    def plan(self) -> Path:
        return self.work / "plan.json"

    @property
    def ingest_done(self) -> Path:
        return self.work / "ingest.done"

    @property
    def index_done(self) -> Path:
        return self.work / "index.done"

    @property
    def reproduction(self) -> "Stage":
        return Stage(self.work / REPRODUCTION)

    def stage(self, site_folder: str, name: str) -> "Stage":
        return Stage(self.work / "sites" / site_folder / name)


@dataclass(frozen=True)
class Stage:
    """One stage of one site. Its output folder exists only when it is complete and up to date."""

    output: Path

    @property
    def task(self) -> Path:
        return self.output.with_suffix(".task")

    @property
    def log(self) -> Path:
        return self.output.with_suffix(".log")

    @property
    def draft(self) -> Path:
        return self.output.with_suffix(".draft")

    @property
    def skipped(self) -> Path:
        """Holds the reason, if there was too little data for this stage or an earlier one."""
        return self.output / "skipped.txt"

    def sibling(self, name: str) -> "Stage":
        return Stage(self.output.with_name(name))

    def forget(self) -> None:
        """Remove the output, by a rename first so that a kill cannot leave half of it."""
        discarded = self.output.with_suffix(".old")
        shutil.rmtree(discarded, ignore_errors=True)
        if self.output.exists():
            self.output.rename(discarded)
            shutil.rmtree(discarded)
