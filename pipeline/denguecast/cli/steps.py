"""The commands that write a results folder: `report`, `publish` and `index`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

import denguecast
from denguecast.cli import common
from denguecast.core.errors import InputError
from denguecast.core.terminal import say
from denguecast.workflow.layout import ResultsFolder

Results = Annotated[Path, typer.Argument(metavar="RESULTS", help="The results folder.")]


def report(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="DIR", help="Where fit, analysis and forecast --for-report have written."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write; by default, that folder.")
    ] = None,
    published_in: common.PublishedIn = None,
    language: common.Language = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take language from this config.yaml.")
    ] = None,
    models: common.Models = None,
    stored: Annotated[
        Path | None,
        typer.Option("--fits", metavar="FILE", help="The fits; by default, DIR/fits.json."),
    ] = None,
    series: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The series.csv, if it has more weeks than the fits."),
    ] = None,
) -> None:
    """Write report.html, with its figures and every table behind it."""
    from denguecast.analysis.scenario_results import SCENARIOS_FILE
    from denguecast.api.settings import Settings
    from denguecast.core.validation import validated
    from denguecast.data.storage import load_series
    from denguecast.fit.stored import read_fits
    from denguecast.forecast.archive import add_to_archive
    from denguecast.workflow.layout import ANALYSIS, ARCHIVE, TABLES
    from denguecast.workflow.publish import finished_as, prepare

    settings = common.read_settings(config, models)
    if language is not None:
        settings = validated(Settings, {"language": language}, "--language")
    out = out or folder
    fits = read_fits(stored or folder / "fits.json", load_series(series) if series else None)
    site, archive = fits.series, (published_in or out) / ARCHIVE
    analysis = denguecast.SiteAnalysis.read(folder) if fits.detail == "full" else None
    forecast = denguecast.Forecast.read(site, folder)
    backtest = denguecast.Backtest.read(site, folder)
    has_scenarios = analysis is not None and (folder / SCENARIOS_FILE).exists()
    scenarios = denguecast.ScenarioResults.read(folder) if has_scenarios else None
    common.check_outputs([out / name for name in (*TABLES, ANALYSIS, "report.html")])
    # A draft takes its name only when it is whole, so that no kill can get half of one published.
    with finished_as(out) if published_in else nullcontext(out) as draft:
        denguecast.write_report(
            draft,
            site,
            fits,
            analysis,
            forecast,
            backtest,
            archive=archive,
            language=settings.language,
            overview="../index.html" if published_in else None,
            scenarios=scenarios,
            cache=folder / ".figures" if published_in else None,
        )
        if published_in:
            prepare(draft, published_in, site.site)
            add_to_archive(forecast, draft, archive)
    say(f"wrote {out / 'report.html'}")


def publish(
    draft: Annotated[Path, typer.Argument(metavar="DRAFT", help="The --out of `report --for`.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Its --for.")],
    weeks: Annotated[
        bool, typer.Option("--weeks", help="Only forecast-weekly.csv, from any folder with one.")
    ] = False,
    analysis: Annotated[bool, typer.Option("--analysis", help="Likewise analysis.json.")] = False,
) -> None:
    """Put a finished report and its files in the place of the last one's."""
    from denguecast.workflow import publish

    if weeks:
        publish.publish_weeks(draft, folder)
    elif analysis:
        publish.publish_analysis(draft, folder)
    else:
        publish.publish(draft, folder)


def index(
    results: Results,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; fail if one of the files is open.")
    ] = False,
) -> None:
    """Write index.html, the summaries, run.json and hubverse/ over the sites last ingested."""
    from denguecast.core.documents import keep_if_edited
    from denguecast.core.files import SITUATION_REPORT
    from denguecast.workflow.publish import check_replaceable
    from denguecast.workflow.status import write_overview_and_hub

    if not ResultsFolder(results).plan.is_file():
        raise InputError(f"{results} holds no run: start one with `denguecast run`")
    check_replaceable(ResultsFolder(results))
    keep_if_edited(results / SITUATION_REPORT)  # before Snakemake deletes it
    if not check:
        write_overview_and_hub(ResultsFolder(results))
        say(f"wrote {results / 'index.html'}")
