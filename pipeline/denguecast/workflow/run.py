"""One run, as the Snakefile sees it. Nothing is written before `start`, which a dry run skips."""

import json
import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from functools import cached_property
from logging.handlers import QueueHandler
from pathlib import Path
from queue import Queue
from typing import Any, ClassVar, NoReturn

from filelock import FileLock, Timeout
from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from denguecast.core.errors import InputError
from denguecast.core.files import WEEKLY_FILE, write_atomically
from denguecast.core.notes import first_few
from denguecast.core.terminal import say, write_logs_in_utf8
from denguecast.models.catalogue import loaded_model_files
from denguecast.report.map.areas import read_areas
from denguecast.workflow.closing import conclude
from denguecast.workflow.inputs import Request, find_boundaries, find_input_tables, fingerprint
from denguecast.workflow.layout import ANALYSIS, OVERVIEW_FILES, STAMP_SUFFIX, TABLES, ResultsFolder
from denguecast.workflow.plan import Plan, PlannedSite
from denguecast.workflow.preload import FOLDER, MODEL_FILES, preloaded
from denguecast.workflow.publish import check_replaceable, in_the_way
from denguecast.workflow.status import ERROR_PREFIX, is_up_to_date

LAUNCHED = "begun_by_denguecast_run"
"""The key in Snakemake's config by which `denguecast run` says that it has made the results folder
the working directory."""


class Run:
    launched: ClassVar["Run | None"] = None
    """That of `denguecast run`, in whose process Snakemake is working."""

    def __init__(self, results: Path, request: Request | None) -> None:
        """Prepare a run. A cluster's job has no `request`, and takes the tables as already read."""
        self.results, self.request = ResultsFolder(results), request
        self._results_from_anywhere = ResultsFolder(results.absolute())
        self.began, self.started = time.time(), False
        self.cleanup, self._progress = ExitStack(), ExitStack()
        self.stamp = self._stamp_for(request) if request else self.results.stamps()[0].name
        """The name of `ingest`'s output, so that the rule is due whenever the name is new."""

    def _stamp_for(self, request: Request) -> str:
        """Return a hash of the tables, the settings and the code.

        In `params` it would be compared with the records in .snakemake/, and nothing is redone
        where those are missing. `snakemake` and `denguecast run` each keep their own.
        """
        settings, plan = request.settings(), Plan.at(self.results.plan)
        _check_folder_is_ours(self.results, request.home / settings.drop_folder)
        stamp = fingerprint(request, settings, find_input_tables(request, settings)) + STAMP_SUFFIX
        names = stamp, f"retry-{stamp}"
        for name, other in (names, names[::-1]):
            if (path := self.results.inputs / name).exists():
                # A run with nothing to do ends with status 0, which a standing error must prevent.
                went_well = plan.running and not any(site.error for site in plan.sites)
                is_current = date.today() <= (plan.good_until or date.max)
                is_from_the_future = path.stat().st_mtime > time.time()
                return name if went_well and is_current and not is_from_the_future else other
        if boundaries := find_boundaries(request, settings):
            read_areas(boundaries)  # a bad file is refused before anything is touched
        return stamp

    @classmethod
    def of(cls, config: Mapping[str, Any], is_main_process: bool) -> "Run":
        """Return the run for Snakemake's `config`, which holds --config and --configfile."""
        write_logs_in_utf8(*(getattr(handler, "stream", None) for handler in logger.handlers))
        if config.get(LAUNCHED):
            here = cls.launched or cls(Path(), None)
            here.results = ResultsFolder(Path())
            return here
        try:
            request = Request(
                changes=(("--config or --configfile", dict(config)),) if config else ()
            )
            results = request.settings().results.expanduser()
            if {"{", "}"} & set(str(results)):
                raise InputError(
                    "Snakemake reads braces in `results` as wildcards: use another name"
                )
            return cls(results, request if is_main_process else None)
        except InputError as error:
            _refuse(str(error))

    @property
    def arguments(self) -> list[str]:
        """What tells a command how this run differs from config.yaml, if it does.

        That goes in a file, since cmd.exe takes 8,191 characters and acts on some of them.
        """
        changed = self.request and self.request.model_dump(exclude_defaults=True)
        return ["--request", str(self.results.request)] if changed else []

    @cached_property
    def plan(self) -> Plan:
        """The sites that the tables hold. A run must not ask before `ingest` has finished."""
        return Plan.at(self.results.plan)

    @cached_property
    def sites(self) -> dict[str, PlannedSite]:
        """Those that can be run, by folder."""
        return self.plan.running

    def files_of(self, folder: str) -> list[Path]:
        """Return the files that a finished site has in its `folder`, beside figures/ and lmfit/."""
        site, names = self.sites[folder], ["report.html", *TABLES]
        names += [WEEKLY_FILE] * site.weekly + [ANALYSIS] * (site.detail == "full")
        return [self.results.root / folder / name for name in names]

    @cached_property
    def due(self) -> list[str]:
        """The folders of the sites with something to redo.

        Snakemake would find the same, but takes half a minute to look through a thousand sites.
        """
        return [folder for folder in self.sites if not self._is_finished(folder)]

    def _is_finished(self, folder: str) -> bool:
        subfolders = (self.results.root / folder / name for name in ("figures", "lmfit"))
        is_current = is_up_to_date(self.results, folder, self.files_of(folder))
        return is_current and all(map(Path.is_dir, subfolders))

    def site_in(self, folder: str) -> PlannedSite:
        """Return the site that has this `folder`, or raise an error that says why none has."""
        if folder not in self.sites:
            reason = next((s.reason for s in self.plan.sites if folder in (s.folder, s.site)), "")
            raise WorkflowError(
                reason or f"no site {folder!r}; there are {first_few([*self.sites], 10)}"
            )
        return self.sites[folder]

    def start(self, brief: bool) -> None:
        """Lock the results folder. The system frees the lock however this process ends.

        If `brief`, a progress bar replaces Snakemake's description of each job.
        """
        try:
            self.results.private.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.results.lock.absolute(), thread_local=False)
            self.cleanup.enter_context(lock.acquire(blocking=False))
            check_replaceable(self.results)
            if self.request:
                request = self.request.model_dump(mode="json")
                write_atomically(self.results.request, json.dumps(request))
        except InputError as error:
            _refuse(str(error))
        except Timeout:
            where = self.results.root.absolute()
            _refuse(f"another run is writing to {where}: wait for it, or use another folder")
        except OSError as error:
            _refuse(f"cannot use {error.filename or self.results.root}: {error.strerror}")
        self.started = True
        models = json.dumps(list(map(str, loaded_model_files())))
        for name, value in {MODEL_FILES: models, FOLDER: str(Path.cwd())}.items():
            os.environ[name] = value
            self.cleanup.callback(os.environ.pop, name)
        self.cleanup.enter_context(preloaded())
        if brief:
            self._progress.enter_context(showing_progress())

    def finish(self, succeeded: bool) -> None:
        """Remove the progress bar. Under bare `snakemake`, also print the summary and exit."""
        self._progress.close()
        if self is not Run.launched:
            with self.cleanup:
                sys.exit(self.summarise(succeeded, shown_as=self.results.root))

    def summarise(self, succeeded: bool, shown_as: Path) -> int:
        """Print each site's status, with paths that start `shown_as`; return the exit status."""
        return conclude(self._results_from_anywhere, succeeded, shown_as, self.began)


def keep_going_in_cluster_job(workflow: Any) -> None:
    """Let a cluster's job finish its other sites when one fails.

    Snakemake does not pass --keep-going on to its jobs. It has these settings only after it has
    read the Snakefile, so an input function must call this.
    """
    if workflow.execution_settings and not workflow.is_main_process:
        workflow.execution_settings.keep_going = True


@contextmanager
def showing_progress() -> Iterator[None]:
    """Have our logger plugin show a progress bar, in place of Snakemake's usual messages."""
    logger.info("denguecast has started.", extra={"show_progress": True})
    try:
        yield
    finally:
        logger.info("denguecast has finished.", extra={"show_progress": False})
        # A plugin prints from a thread of its own, which must catch up before we print.
        for handler in logger.handlers:
            if isinstance(handler, QueueHandler) and isinstance(handler.queue, Queue):
                handler.queue.join()


def _refuse(cause: str) -> NoReturn:
    say(f"{ERROR_PREFIX}{cause}", sys.stderr)
    sys.exit(2)


def _check_folder_is_ours(results: ResultsFolder, drop_folder: Path) -> None:
    if results.root.resolve() == drop_folder.expanduser().resolve():
        raise InputError(f"{results.root} is the drop folder: choose another for the results")
    try:
        is_ours = "denguecast" in json.loads((results.root / "run.json").read_bytes())["versions"]
    except (OSError, ValueError, LookupError, TypeError):
        is_ours = results.plan.exists()
    for name in OVERVIEW_FILES:
        if not is_ours and (results.root / name).exists():
            raise in_the_way(results.root / name)
