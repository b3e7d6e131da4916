"""`python -m denguecast.workflow.steps STEP INPUT OUTPUT`, the command of every rule."""

import gc
import importlib
import json
import re
import shutil
import sys
from pathlib import Path

from filelock import FileLock

from denguecast.errors import InputError, InsufficientDataError
from denguecast.threads import use_one_blas_thread
from denguecast.workflow.layout import ResultsFolder, Stage

_STEPS_OVER_ALL_SITES = ("ingest", "index")


def main(step: str, given: Path, output: Path) -> None:
    if step in _STEPS_OVER_ALL_SITES:
        results = ResultsFolder.holding(given)
        # The jobs of a killed run can outlive it, and must not work beside those of the next.
        with FileLock(output.with_suffix(".lock")):
            before = given.read_bytes()
            importlib.import_module(f"{__package__}.{step}").perform(results)
            _check_unchanged(given, before)
            output.touch()
    else:
        with FileLock(output.with_suffix(".lock")):
            _perform_task(step, given, Stage(output))


def _perform_task(step: str, task: Path, stage: Stage) -> None:
    """Work in a draft folder, which becomes the output only when it is complete."""
    text = task.read_bytes()
    shutil.rmtree(stage.draft, ignore_errors=True)
    stage.draft.mkdir()
    try:
        try:
            importlib.import_module(f"{__package__}.{step}").perform(json.loads(text), stage)
        except InsufficientDataError as reason:
            (stage.draft / stage.skipped.name).write_text(str(reason), "utf-8")
        _check_unchanged(task, text)
        stage.forget()
        stage.draft.rename(stage.output)
    finally:
        shutil.rmtree(stage.draft, ignore_errors=True)


def _check_unchanged(path: Path, before: bytes) -> None:
    if path.read_bytes() != before:
        raise InputError("a later run changed this step's task while it was working: run again")


if __name__ == "__main__":
    use_one_blas_thread()
    # Searching the libraries' many objects for cycles, above all on exit, costs a second a step.
    gc.set_threshold(100_000)
    try:
        main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
    except (InputError, OSError) as error:
        print("error:", *re.sub(r"^\[Errno \d+] ", "", str(error)).splitlines(), file=sys.stderr)
        sys.exit(2)
    gc.freeze()
