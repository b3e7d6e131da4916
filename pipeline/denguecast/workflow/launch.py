"""Running the Snakefile for `denguecast run`.

Snakemake runs in this process, so that stopping the command stops the run and frees its folder.
It works inside the results folder, which keeps that folder's name out of its path patterns.
"""

import os
import re
from argparse import ArgumentError, ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from snakemake import cli as snakemake_cli
from snakemake.api import SnakemakeApi
from snakemake.scheduling import greedy
from snakemake.settings import types as snakemake
from snakemake.utils import available_cpu_count
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase

from denguecast.api.config_file import read_yaml
from denguecast.core import shipped
from denguecast.core.errors import InputError
from denguecast.core.folders import check_writable
from denguecast.ingest.options import InputOptions
from denguecast.workflow.inputs import Request
from denguecast.workflow.run import LAUNCHED, Run, showing_progress

_ONLY_CORES = re.compile(r"(?:(?:--cores|--jobs|-c|-j)[ =]?(?:(\d+)|all))?")


def launch(
    files: list[Path],
    options: InputOptions,
    out: Path | None,
    arguments: Sequence[str],
    settings: Mapping[str, Any],
) -> int:
    """Run the workflow on `files`, or on the configured sites, and return the exit status.

    `options` say how to read the tables, and `out` is the results folder. `arguments` are for
    Snakemake. `settings` are top-level ones that were given as flags, and overrule all others.
    """
    parsed, others = _split_arguments(arguments)
    flags = ((f"--{key}", {key: value}) for key, value in settings.items())
    request = Request(
        home=Path.cwd(),
        changes=(*_changed_settings(parsed), *flags),
        files=tuple(files),
        options=options.model_dump(mode="json", exclude_unset=True),
    )
    root = out or request.settings().results.expanduser()
    run = Run.launched = Run(root.absolute(), request)
    check_writable(run.results.root)

    only_cores = _ONLY_CORES.fullmatch(" ".join(others))
    with run.cleanup:
        if only_cores and not (parsed.report or os.environ.get("SNAKEMAKE_PROFILE")):
            succeeded = _run_locally(run.results.root, int(only_cores[1] or available_cpu_count()))
            up_to_date = succeeded
        else:
            report = ["--report", str(parsed.report.absolute())] if parsed.report else []
            succeeded = _run_command_line(run.results.root, [*report, *others])
            up_to_date = False  # if it is, Snakemake has said so
        if run.started or up_to_date:
            return run.summarise(succeeded, shown_as=root)
    return 0 if succeeded else 1


def _run_locally(results: Path, cores: int) -> bool:
    """Run through the API, with the settings of profiles/default, and say whether that succeeded.

    Only the API can turn off the limit on jobs a second, whose timers add a tenth to the processor
    time of a run of 76 sites.
    """
    output = snakemake.OutputSettings(log_handler_settings={"denguecast": LogHandlerSettingsBase()})
    dag = snakemake.DAGSettings(
        rerun_triggers={snakemake.RerunTrigger.MTIME},
        max_checksum_file_size=0,
        force_incomplete=True,
    )
    with SnakemakeApi(output) as api, showing_progress():
        try:
            workflow = api.workflow(
                snakemake.ResourceSettings(cores=cores),
                snakemake.ConfigSettings(config={LAUNCHED: 1}),
                snakefile=shipped.SNAKEFILE,
                workdir=results,
            )
            workflow.dag(dag).execute_workflow(
                execution_settings=snakemake.ExecutionSettings(keep_going=True, lock=False),
                scheduling_settings=snakemake.SchedulingSettings(scheduler="greedy"),
                scheduler_settings=greedy.SchedulerSettings(),
            )
        except Exception as error:
            api.print_exception(error)
            return False
    return True


def _run_command_line(results: Path, arguments: Sequence[str]) -> bool:
    """Run `snakemake ARGUMENTS`, and say whether that succeeded."""
    fixed = ["--config", f"{LAUNCHED}=1", "--directory", str(results)]
    fixed += ["--snakefile", str(shipped.SNAKEFILE), "--workflow-profile", str(shipped.PROFILE)]
    try:
        snakemake_cli.main([*fixed, *arguments])
    except SystemExit as stop:
        if stop.code == 2:  # the arguments or the results folder were refused, with the reason
            raise
        return not stop.code
    return True


def _split_arguments(arguments: Sequence[str]) -> tuple[Namespace, list[str]]:
    """Return snakemake's arguments that we must act on ourselves, and the others."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--config", "-C", nargs="*")
    parser.add_argument("--configfile", "--configfiles", nargs="+", type=Path, default=[])
    parser.add_argument("--report", nargs="?", type=Path, const=Path("report.html"))
    parser.add_argument("--directory", "-d")
    parser.add_argument("--no-hooks", action="store_true")  # dropped: a hook locks the folder
    try:
        parsed, others = parser.parse_known_args(arguments)
    except ArgumentError as error:
        raise InputError(f"Snakemake: {error}") from None
    if parsed.directory:
        raise InputError("--directory has no meaning here: use --out")
    if re.search(r"(^| )(--cores|--jobs|-c|-j)[ =]?0+( |$)", " ".join(others)):
        raise InputError("--cores 0 leaves nothing to run on: give 1 or more")
    return parsed, others


def _changed_settings(parsed: Namespace) -> list[tuple[str, dict[str, Any]]]:
    files = [(str(path), read_yaml(path)) for path in parsed.configfile]
    try:
        return [*files, ("--config", snakemake_cli.parse_config(parsed.config))]
    except ValueError:
        raise InputError("--config: write each setting as NAME=VALUE") from None
