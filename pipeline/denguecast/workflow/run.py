"""The beginning and end of a run, which happen in Snakemake's own process."""

import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from denguecast.errors import InputError
from denguecast.terminal import say
from denguecast.workflow.closing import exit_status, print_closing
from denguecast.workflow.config import load_settings
from denguecast.workflow.layout import OVERVIEW_FILES, REPRODUCTION, ResultsFolder
from denguecast.workflow.outcomes import ERROR_PREFIX, logged_failure, site_outcomes
from denguecast.workflow.publish import forget_unless_intact, in_the_way
from denguecast.workflow.records import Plan, Request
from denguecast.workflow.request import make_request

# A bare `python` may be another one if the environment is not active. -P keeps the user's own
# files from being imported in place of a library.
STEP = [sys.executable, "-P", "-m", "denguecast.workflow.steps"]

BEGUN = "begun_by_denguecast_run"
"""The key in Snakemake's config by which `denguecast run` says that it has begun the run, and has
made the results folder the working directory."""


@dataclass(frozen=True)
class Run:
    folder: ResultsFolder
    lock: BaseFileLock | None = None
    """Held while this object lives. The system releases it however the process ends."""

    @classmethod
    def begin(cls, folder: ResultsFolder, request: Request) -> "Run":
        """Take the folder for this process, and remove the marks of what must be redone."""
        try:
            _check_nothing_is_in_the_way(folder, request)
            folder.work.mkdir(parents=True, exist_ok=True)
            lock = FileLock(folder.work.absolute() / "run.lock", thread_local=False)
            lock.acquire(blocking=False)
            _forget_what_was_deleted(folder)
            if Request.read_if_usable(folder.request) != request:
                folder.index_done.unlink(missing_ok=True)
                folder.ingest_done.unlink(missing_ok=True)
                request.write(folder.request)
        except Timeout:
            raise InputError(
                f"another run is writing to {folder.root}: wait for it, or use another folder"
            ) from None
        except OSError as error:
            raise InputError(
                f"cannot use {error.filename or folder.root}: {error.strerror}"
            ) from None
        return cls(folder, lock)

    def reports(self) -> list[Path]:
        """The output of the last step of each site. Known once the ingest step is done."""
        names = Plan.read(self.folder.plan).folders
        return [self.folder.stage(name, "report").output for name in names]

    def conclude(self, succeeded: bool) -> None:
        """Snakemake's last act: summarise, and leave with an error status if one is due."""
        if status := self.summarise(succeeded, self.folder.root):
            sys.exit(status)

    def summarise(self, succeeded: bool, shown_as: Path) -> int:
        """Say how each site stands, and give the exit status."""
        folder = self.folder
        status = 0 if succeeded else max(1, _report_failures_beyond_sites(folder))
        if not folder.ingest_done.exists():
            return status
        if succeeded and folder.reproduction.output.exists():
            say(f"The studies reproduced: {shown_as / REPRODUCTION / 'index.html'}", sys.stdout)
        if not folder.index_done.exists():
            if succeeded:  # only a part of the workflow was asked for
                return 0
            _update_overview(folder)
        outcomes = site_outcomes(folder)
        print_closing(outcomes, shown_as)
        return exit_status(outcomes) or status


def join_run(config: Mapping[str, Any], in_charge: bool) -> Run:
    """The run that a Snakefile belongs to, begun here unless another process is in charge of it.

    `config` holds what was given to Snakemake with --config and --configfile.
    """
    if config.get(BEGUN):
        return Run(ResultsFolder(Path()))
    try:
        settings = load_settings(Path.cwd(), [("--config or --configfile", config)])
        folder = ResultsFolder(settings.results.expanduser())
        if {"{", "}"} & set(str(folder.root)):
            raise InputError("Snakemake reads braces in `results` as wildcards: use another name")
        return Run.begin(folder, make_request(settings, Path.cwd())) if in_charge else Run(folder)
    except InputError as error:
        say(f"{ERROR_PREFIX}{error}", sys.stderr)
        sys.exit(2)


def _check_nothing_is_in_the_way(folder: ResultsFolder, request: Request) -> None:
    if folder.root.resolve() == Path(request.settings["drop_folder"]).expanduser().resolve():
        raise InputError(f"{folder.root} is the drop folder: choose another for the results")
    if folder.plan.exists() or _has_our_run_record(folder):
        return
    for name in OVERVIEW_FILES:
        if (folder.root / name).exists():
            raise in_the_way(folder.root / name)


def _has_our_run_record(folder: ResultsFolder) -> bool:
    try:
        return "denguecast" in json.loads((folder.root / "run.json").read_bytes())["versions"]
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _forget_what_was_deleted(folder: ResultsFolder) -> None:
    plan = Plan.read_if_usable(folder.plan)
    if plan is None:
        folder.index_done.unlink(missing_ok=True)
        folder.ingest_done.unlink(missing_ok=True)
        return
    published = {name: folder.stage(name, "report") for name in plan.folders}
    for name, stage in (published | {REPRODUCTION: folder.reproduction}).items():
        if not stage.task.exists():
            folder.ingest_done.unlink(missing_ok=True)
        forget_unless_intact(stage, folder.root / name)
    # A run that has nothing to do ends with status 0, which a standing problem must prevent.
    overview_is_there = all((folder.root / name).exists() for name in OVERVIEW_FILES)
    if not overview_is_there or exit_status(site_outcomes(folder)):
        folder.index_done.unlink(missing_ok=True)


def _report_failures_beyond_sites(folder: ResultsFolder) -> int:
    outputs = {
        "ingest": folder.ingest_done,
        "index": folder.index_done,
        REPRODUCTION: folder.reproduction.output,
    }
    status = 0
    for step, output in outputs.items():
        log = folder.work / f"{step}.log"
        if not output.exists() and (failure := logged_failure(folder, log)):
            say(f"{ERROR_PREFIX}{failure.reason}", sys.stderr)
            status = 2 if failure.explained else 1
    return status


def _update_overview(folder: ResultsFolder) -> None:
    """The index step does not run after a failure, yet the index must show that failure."""
    from denguecast.workflow.overview import write_overview

    try:
        write_overview(folder)
    except OSError as error:
        say(f"{ERROR_PREFIX}cannot update the index: {error.strerror}", sys.stderr)
