"""`denguecast forecast` and `denguecast backtest`: one table for all the sites of a file."""

import calendar
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from denguecast.cli.inputs import print_notes, with_input_options
from denguecast.errors import InputError, InsufficientDataError
from denguecast.terminal import say

if TYPE_CHECKING:
    import pandas as pd

    from denguecast.forecast.ensemble import Forecaster
    from denguecast.ingest.options import InputOptions
    from denguecast.series import SiteSeries

File = Annotated[Path, typer.Argument(metavar="FILE", help="A table of cases: CSV or Excel.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")]
SeasonStart = Annotated[
    str | None,
    typer.Option(
        metavar="MONTH", help="First month of a season, 1-12 or a name; else the low month."
    ),
]
Incomplete = Annotated[
    int, typer.Option(min=0, max=6, metavar="N", help="Treat the last N counts as lower bounds.")
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="Seed of all random draws.")]


@with_input_options
def forecast(
    file: File,
    out: Out,
    options: "InputOptions",
    season_start: SeasonStart = None,
    outlook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Rain expected in coming months, in mm.")
    ] = None,
    incomplete_months: Incomplete = 0,
    seed: Seed = 1,
) -> None:
    """Forecast twelve months and the seasonal peak into DIR/forecast.csv."""
    from denguecast.forecast.stage import forecast_site

    def one_site(
        series: "SiteSeries", forecaster: "Forecaster"
    ) -> tuple["pd.DataFrame", list[str]]:
        table, summary = forecast_site(series, forecaster)
        return table, [summary.peak_sentence(), *(note.text for note in summary.notes)]

    settings = {
        "season_start": _month_number(season_start),
        "outlook": outlook,
        "incomplete_months": incomplete_months,
    }
    _write_all_sites(file, options, settings, seed, one_site, out / "forecast.csv")


@with_input_options
def backtest(
    file: File,
    out: Out,
    options: "InputOptions",
    season_start: SeasonStart = None,
    incomplete_months: Incomplete = 0,
    refit: Annotated[
        bool, typer.Option("--refit", help="Refit at every origin, not yearly.")
    ] = False,
    seed: Seed = 1,
) -> None:
    """Replay past forecasts beside simple baselines, and score them into DIR/backtest.csv."""
    from denguecast.forecast import backtest as replay
    from denguecast.forecast.skill import skill_lines, summarise

    def one_site(
        series: "SiteSeries", forecaster: "Forecaster"
    ) -> tuple["pd.DataFrame", list[str]]:
        rows = replay.backtest(series.site, forecaster)
        summary = summarise(rows)
        if not summary.origins:
            raise InsufficientDataError(f"{series.label}: {summary.verdicts[0].text}")
        return rows, skill_lines(summary)

    settings = {
        "season_start": _month_number(season_start),
        "incomplete_months": incomplete_months,
        "backtest_refit": refit,
    }
    _write_all_sites(file, options, settings, seed, one_site, out / "backtest.csv")


def _write_all_sites(
    file: Path,
    options: "InputOptions",
    settings: dict[str, Any],
    seed: int,
    one_site: Callable[["SiteSeries", "Forecaster"], tuple["pd.DataFrame", list[str]]],
    path: Path,
) -> None:
    """A site with too little data is left out, with the reason; if all are, that is the error."""
    import pandas as pd

    from denguecast.files import csv_text, write_atomically
    from denguecast.fit.observations import Observations
    from denguecast.fit.settings import FitSettings
    from denguecast.forecast.ensemble import Forecaster
    from denguecast.forecast.settings import ForecastSettings
    from denguecast.ingest.read import read_sites

    if any(given and given.resolve() == path.resolve() for given in (file, options.rainfall)):
        raise InputError(f"{path} is an input and would be overwritten: choose another --out")
    if not (existing := next(p for p in path.absolute().parents if p.exists())).is_dir():
        raise InputError(f"--out: {existing.name} is not a folder")
    sites, chosen = read_sites(file, options), ForecastSettings(**settings)
    tables, skipped = [], []
    for number, series in enumerate(sites, start=1):
        try:
            forecaster = Forecaster(Observations.of(series), FitSettings(), chosen, seed)
            table, lines = one_site(series, forecaster)
        except InsufficientDataError as reason:
            skipped.append(str(reason))
            continue
        tables.append(table)
        say(f"[{number}/{len(sites)}] {series.label}: {lines[0]}")
        for line in lines[1:]:
            say(f"    {line}")
    if not tables:
        raise InsufficientDataError(f"{file.name}: {skipped[0]}")
    print_notes(sites)
    for why in skipped:
        say(f"skipped: {why}", sys.stderr)
    write_atomically(path, csv_text(pd.concat(tables)))
    say(f"wrote {path}")


def _month_number(text: str | None) -> int | None:
    if text is None:
        return None
    for number in range(1, 13):
        names = (
            str(number),
            f"{number:02}",
            calendar.month_name[number],
            calendar.month_abbr[number],
        )
        if text.strip().capitalize() in names:
            return number
    raise InputError(
        f"--season-start: {text!r} is not a month; write 1 to 12, or a name such as May"
    )
