"""The `denguecast` command.

The commands import the scientific packages only inside their functions, so
that `--help` stays quick.
"""

import atexit
import gc
import json
import os
import sys
import traceback
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from denguecast.cli.ages import ages
from denguecast.cli.analyse import analyse, simulate
from denguecast.cli.chap import chap
from denguecast.cli.common import announce_compiling
from denguecast.cli.fetch import fetch
from denguecast.cli.figure import figure
from denguecast.cli.fit import analysis, fit, profile
from denguecast.cli.forecast import backtest, forecast
from denguecast.cli.ingest import ingest, ingest_into
from denguecast.cli.reproduce import reproduce
from denguecast.cli.run import RunCommand, run
from denguecast.cli.scenarios import scenarios
from denguecast.cli.serve import serve
from denguecast.cli.steps import index, publish, report
from denguecast.core import __version__
from denguecast.core.errors import InputError
from denguecast.core.folders import cache_folder
from denguecast.core.terminal import redirect, say, write_logs_in_utf8
from denguecast.workflow.preload import serve_commands


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # Typer would take it for the user's wish to stop.
            raise RuntimeError(f"a file ended too soon: {error}") from error


app = typer.Typer(
    cls=_Commands,
    help="Fit host-vector models to monthly dengue counts and forecast the seasonal peak.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(serve)
app.command(cls=RunCommand)(run)
for command in (
    ingest,
    fit,
    profile,
    analysis,
    scenarios,
    forecast,
    backtest,
    report,
    figure,
    ages,
    analyse,
    simulate,
    reproduce,
    fetch,
):
    app.command()(command)
for step in (publish, index):
    app.command(rich_help_panel="For a results folder, as the workflow calls them")(step)
app.add_typer(chap, name="chap")
# The names of release 0.3.
app.command("analyse-fits", hidden=True)(analysis)
app.command("stage", hidden=True)(ingest_into)


def _show_version(requested: bool) -> None:
    if requested:
        print(f"denguecast {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
    log: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Print to this file, and end it with any error as JSON."),
    ] = None,
) -> None:
    if log:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("wb") as file:
            redirect(file.fileno(), file.fileno())
        context.ensure_object(dict)["json_errors"] = True
    cache_folder()
    # Before NumPy is imported. The matrices are tiny, so more threads only slow the other jobs.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")


@app.command(hidden=True)
def preload(socket_descriptor: int) -> None:
    """Load the libraries once, and run each command of a workflow's run in a fork."""
    serve_commands(socket_descriptor, _load_libraries, main)


def _load_libraries() -> None:
    gc.disable()
    import lmfit  # noqa: F401

    import denguecast.api.stages
    import denguecast.report.site
    import denguecast.report.situation_report
    import denguecast.workflow.ingest  # noqa: F401
    from denguecast.core.code_version import code_digest
    from denguecast.models.integrator import load_kernels
    from denguecast.report.chart import new_axes, render_chart
    from denguecast.report.pages import compile_templates
    from denguecast.report.style import our_style

    announce_compiling()
    load_kernels()
    compile_templates()
    code_digest()
    with our_style():
        render_chart(new_axes(), "", "", "")  # loads the fonts
    gc.freeze()
    gc.enable()


def main() -> None:
    """Run the command line, turning a user's error into one line and exit status 2."""
    # Or Python spends half a second on exit searching what it has imported for cycles.
    atexit.register(gc.freeze)
    gc.set_threshold(100_000)
    write_logs_in_utf8()
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    options, crashed = {"json_errors": False}, False
    try:
        return app(prog_name="denguecast", obj=options)
    except InputError as error:
        cause = str(error)
    except OSError as error:
        cause = f"cannot use {error.filename}: {error.strerror}" if error.filename else str(error)
    except Exception as error:
        if not options["json_errors"]:
            raise
        traceback.print_exc()
        cause, crashed = f"{type(error).__name__}: {error}", True
    as_json = json.dumps({"error": cause, "crashed": crashed}, ensure_ascii=False)
    say(as_json if options["json_errors"] else f"error: {cause}", sys.stderr)
    sys.exit(1 if crashed else 2)
