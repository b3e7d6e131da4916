"""`denguecast figure`: one of a site's figures, in a format for a paper."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import denguecast
from denguecast.cli import common
from denguecast.core.errors import InputError
from denguecast.core.files import write_atomically
from denguecast.core.terminal import say

_FORMATS = (".pdf", ".svg", ".png")


def figure(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A site's results.")],
    name: Annotated[str, typer.Argument(metavar="NAME", help="As in DIR/figures, such as qt.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .pdf, .svg or .png file to write.")],
    models: common.Models = None,
) -> None:
    """Draw one of a site's figures again, as PDF, SVG or PNG."""
    from denguecast.analysis.scenario_results import SCENARIOS_FILE
    from denguecast.report.figures.draw import figure_file

    if out.suffix.lower() not in _FORMATS:
        raise InputError(f"--out: end the file's name with one of {', '.join(_FORMATS)}")
    common.check_outputs([out])
    fits = denguecast.load_fits(folder / "fits.json", models=models or ())
    readers: dict[str, Callable[[], Any]] = {
        "analysis.json": lambda: denguecast.SiteAnalysis.read(folder),
        "forecast.json": lambda: denguecast.Forecast.read(fits.series, folder),
        "backtest.json": lambda: denguecast.Backtest.read(fits.series, folder),
        SCENARIOS_FILE: lambda: denguecast.ScenarioResults.read(folder),
    }
    results = [fits, *(read() for file, read in readers.items() if (folder / file).exists())]
    write_atomically(out, figure_file(results, name, out.suffix[1:].lower()))
    say(f"wrote {out}")
