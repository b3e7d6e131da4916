"""Starting and stopping `denguecast run`. How far it has got is read from the results folder."""

import json
import os
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import psutil
from filelock import FileLock, Timeout

from denguecast.core.files import write_atomically
from denguecast.web.folder import Folder
from denguecast.workflow.inputs import find_input_tables, fingerprint
from denguecast.workflow.layout import STAMP_SUFFIX, ResultsFolder
from denguecast.workflow.preload import DENGUECAST
from denguecast.workflow.status import ERROR_PREFIX, SiteStatus, site_statuses

_USUAL_SITE_SECONDS, _STOPPING_SECONDS = 8, 10

State = Literal["done", "working", "waiting", "failed", "skipped"]


@dataclass(frozen=True)
class Progress:
    running: bool
    has_read: bool
    """Whether the sites are those of today's tables and choices."""
    sites: list[tuple[SiteStatus, State]]
    seconds_left: float | None
    errors: list[str]
    """Why the last run failed, if no site's own reason says so."""

    def count(self, *states: State) -> int:
        return sum(state in states for _, state in self.sites)


class Runs:
    """The run is a process of its own, so closing the tab does not touch it."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._child: subprocess.Popen[bytes] | None = None
        self._log, self._record = (folder.private("run") / name for name in ("log", "process.json"))

    def start(self) -> None:
        """Start anew, so that the latest tables and choices count. Finished sites are kept."""
        self.stop()
        if self.is_running():
            return
        with self._folder.inside(self._log).open("wb") as log:
            self._child = subprocess.Popen(
                [*DENGUECAST, "run"],
                cwd=self._folder.home,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        began = psutil.Process(self._child.pid).create_time()
        write_atomically(self._record, json.dumps({"pid": self._child.pid, "began": began}))

    def stop(self, only_ours: bool = False) -> None:
        """Kill the run that the page started, even before a restart. The workflow loses nothing."""
        if (run := self._process()) is None or (only_ours and self._child is None):
            return
        # On Windows a virtual environment's Python is only a launcher, and the run is its child.
        family, children = [], [run]
        while children:
            family += children
            for process in children:
                with suppress(psutil.Error):
                    process.suspend()  # or it could start another job meanwhile
            children = []
            with suppress(psutil.Error):
                children = [child for child in run.children(recursive=True) if child not in family]
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        deadline = time.monotonic() + _STOPPING_SECONDS
        while time.monotonic() < deadline and (any(map(_is_alive, family)) or self.is_running()):
            time.sleep(0.02)

    def is_running(self) -> bool:
        """Return whether a run is under way, started here or from the command line."""
        if self._process():
            return True
        if not (lock := self._folder.results.lock).exists():
            return False
        try:
            with FileLock(lock).acquire(blocking=False):
                return False
        except Timeout:
            return True

    @property
    def can_stop(self) -> bool:
        return self._process() is not None

    def _process(self) -> psutil.Process | None:
        if self._child:
            self._child.poll()
        with suppress(OSError, ValueError, LookupError, TypeError, psutil.Error):
            record = json.loads(self._record.read_bytes())
            process = psutil.Process(record["pid"])
            is_same = abs(process.create_time() - record["began"]) < 1
            if is_same and process.status() != psutil.STATUS_ZOMBIE:
                return process
        return None

    def progress(self) -> Progress:
        request, running = self._folder.request, self.is_running()
        settings, results = request.settings(), self._folder.results
        stamp = fingerprint(request, settings, find_input_tables(request, settings)) + STAMP_SUFFIX
        stamps = [path for path in results.stamps() if path.name.endswith(stamp)]
        began = max(map(_modified, [self._record, *stamps]))
        sites = [(site, _state(site, results, running, began)) for site in site_statuses(results)]
        errors = []
        if not running and all(state != "failed" for _, state in sites if stamps):
            lines = (
                self._log.read_text("utf-8", "replace").splitlines() if self._log.exists() else []
            )
            is_latest = _modified(self._log) >= _modified(self._folder.home / "config.yaml")
            errors = [e.removeprefix(ERROR_PREFIX) for e in lines if e.startswith(ERROR_PREFIX)]
            errors = errors if is_latest else []
        left = _seconds_left(sites, results, began) if running and stamps else None
        return Progress(running, bool(stamps), sites, left, errors)


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _state(site: SiteStatus, results: ResultsFolder, running: bool, began: float) -> State:
    if site.status in ("ok", "skipped"):
        return "done" if site.status == "ok" else "skipped"
    logs = (results.work / (site.planned.folder or "")).glob("*.log")
    has_begun = max(map(_modified, logs), default=0) >= began
    if site.is_unfinished or (running and site.planned.runs and not has_begun):
        return "working" if running and has_begun else "waiting"
    return "failed"


def _seconds_left(
    sites: list[tuple[SiteStatus, State]], results: ResultsFolder, began: float
) -> float:
    """Estimate the time left from the pace of the sites finished since the run `began`."""
    pages = (results.root / str(site.folder) / "report.html" for site, s in sites if s == "done")
    ends = [end for end in map(_modified, pages) if end >= began]
    pace = (max(ends) - began) / len(ends) if ends else _USUAL_SITE_SECONDS / (os.cpu_count() or 1)
    left = sum(state in ("working", "waiting") for _, state in sites)
    return max(left * pace - (time.time() - max(ends, default=began)), 0) + _USUAL_SITE_SECONDS / 2


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0
