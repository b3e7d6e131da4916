"""`denguecast forecast` and `denguecast backtest`: one table for all the sites of a file."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

import denguecast
from denguecast.cli import common
from denguecast.cli.common import announce_compiling
from denguecast.cli.inputs import print_notes, with_input_options
from denguecast.core.cache import cache_in
from denguecast.core.errors import InsufficientDataError
from denguecast.core.files import WEEKLY_FILE, check_closed, csv_text, write_atomically
from denguecast.core.terminal import say

if TYPE_CHECKING:
    import pandas as pd

    from denguecast.api.settings import Settings
    from denguecast.data.series import SiteSeries
    from denguecast.fit.fits import Fits
    from denguecast.ingest.options import InputOptions

Result = TypeVar("Result")
StoredFits = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The site's fits.json; by default it is fitted afresh."),
]


@with_input_options
def forecast(
    files: common.Files,
    out: common.Out,
    options: "InputOptions",
    group_by: common.GroupBy = None,
    total: common.Total = None,
    season_start: common.SeasonStart = None,
    outlook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Rain expected in coming months, in mm.")
    ] = None,
    incomplete_months: common.Incomplete = None,
    incomplete_weeks: common.IncompleteWeeks = None,
    keep_doubtful: common.KeepDoubtful = False,
    seed: common.Seed = None,
    samples: Annotated[
        int | None,
        typer.Option(
            min=1, max=20_000, metavar="N", help="Also write N whole paths to samples.csv."
        ),
    ] = None,
    fits: StoredFits = None,
    models: common.Models = None,
    config: common.Config = None,
    for_report: Annotated[
        bool,
        typer.Option("--for-report", help="For one site, also the backtest and both summaries."),
    ] = False,
) -> None:
    """Forecast twelve months and the seasonal peak into DIR/forecast.csv.

    Counts by week or day also give DIR/forecast-weekly.csv. DIR/hubverse has the same as a hub.
    """
    from denguecast.api.forecasting import backtest_with, forecast_with, make_forecaster
    from denguecast.core.code_version import code_digest
    from denguecast.report.answers import terminal_sentences

    settings, start = common.read_settings(config, models), common.parse_month(season_start)
    overrides = common.keywords(
        settings.forecast,
        season_start=start,
        outlook=outlook,
        incomplete_months=incomplete_months,
        incomplete_weeks=incomplete_weeks,
        keep_doubtful=keep_doubtful or None,
    )
    seed = common.seed_of(settings, seed)
    if samples and samples > settings.forecast.paths:
        overrides["paths"] = samples
    written = [out / name for name in ("forecast.csv", WEEKLY_FILE, "samples.csv")]
    common.check_outputs(written, *files, overrides.get("outlook"), options=options)
    groups = common.keywords(settings.groups, by=group_by, total=total)
    sites = [
        site.drop_resolved_warnings(overrides)
        for site in common.read_sites_with(files, options, groups)
    ]
    if fits or for_report:
        common.only_site(sites, files[0])

    def one_site(site: "SiteSeries") -> tuple["denguecast.Forecast", list[str]]:
        fitted = _fits(site, fits, settings, seed, overrides)
        # The yearly fits and the backtest's rows are kept, so an update redoes only what changed.
        with cache_in(out / ".replays", code_digest()) if for_report else nullcontext() as cache:
            forecaster = make_forecaster("forecast", site, fitted, seed, overrides, cache)
            result = forecast_with(forecaster, site, fitted)
            if for_report:
                backtest_with(forecaster, site).write(out)
                result.write(out)
        headline = terminal_sentences(result.summary, site.simulated)
        return result, [headline, *(note.text for note in result.summary.notes)]

    forecasts = _each_site(sites, files[0], one_site)
    monthly = [site_forecast.table() for site_forecast in forecasts]
    weekly = [
        table for site_forecast in forecasts if (table := site_forecast.weekly_table()) is not None
    ]
    drawn = [site_forecast.sample_table(samples) for site_forecast in forecasts] if samples else []
    check_closed(written)
    for path, tables in zip(written, (monthly, weekly, drawn), strict=True):
        if tables and for_report and path.name != "samples.csv":
            say(f"wrote {path}")  # by `one_site`, beside the summary
        elif tables:
            _write(path, tables)
    if not for_report:
        from denguecast.integrations.hubverse.folder import submissions_of, write_hub
        from denguecast.workflow.layout import HUB
        from denguecast.workflow.publish import our_files, replacing_hub

        rounds = submissions_of([*monthly, *weekly, *drawn])
        with replacing_hub(out) as draft:
            write_hub(
                draft,
                [site_forecast.series for site_forecast in forecasts],
                rounds,
                our_files(out / HUB),
            )


@with_input_options
def backtest(
    files: common.Files,
    out: common.Out,
    options: "InputOptions",
    group_by: common.GroupBy = None,
    total: common.Total = None,
    season_start: common.SeasonStart = None,
    incomplete_months: common.Incomplete = None,
    incomplete_weeks: common.IncompleteWeeks = None,
    keep_doubtful: common.KeepDoubtful = False,
    outbreak_without_highest: common.WithoutHighest = False,
    refit: Annotated[
        bool, typer.Option("--refit", help="Refit at every origin, not yearly.")
    ] = False,
    seed: common.Seed = None,
    config: common.Config = None,
) -> None:
    """Replay past forecasts beside simple baselines, and score them into DIR/backtest.csv."""
    from denguecast.forecast.skill import skill_lines

    settings = common.read_settings(config)
    overrides = common.keywords(
        settings.forecast,
        season_start=common.parse_month(season_start),
        incomplete_months=incomplete_months,
        incomplete_weeks=incomplete_weeks,
        keep_doubtful=keep_doubtful or None,
        outbreak_without_highest=outbreak_without_highest or None,
        backtest_refit=refit or None,
    )
    seed = common.seed_of(settings, seed)
    common.check_outputs([out / "backtest.csv"], *files, options=options)

    def one_site(site: "SiteSeries") -> tuple["pd.DataFrame", list[str]]:
        fitted = _fits(site, None, settings, seed, overrides) if config else None
        replayed = denguecast.backtest_site(site, fitted, seed=seed, **overrides)
        if not replayed.summary.origins:
            raise InsufficientDataError(f"{site.label}: {replayed.summary.verdicts[0].text}")
        return replayed.table(), skill_lines(replayed.summary)

    groups = common.keywords(settings.groups, by=group_by, total=total)
    sites = [
        site.drop_resolved_warnings(overrides)
        for site in common.read_sites_with(files, options, groups)
    ]
    _write(out / "backtest.csv", _each_site(sites, files[0], one_site))


def _fits(
    site: "SiteSeries",
    path: Path | None,
    settings: "Settings",
    seed: int | None,
    overrides: dict[str, Any],
) -> "Fits":
    if path:
        return denguecast.load_fits(path)
    merged = site.forecast | overrides
    site = replace(site, forecast=merged) if merged.get("keep_doubtful") else site
    incomplete = (merged.get(f"incomplete_{periods}", 0) for periods in ("months", "weeks"))
    return denguecast.Fits.of(site, settings.fit, 1 if seed is None else seed, *incomplete)


def _each_site(
    sites: list["SiteSeries"],
    file: Path,
    one_site: Callable[["SiteSeries"], tuple[Result, list[str]]],
) -> list[Result]:
    """Call `one_site` for each site. Skip those with too little data, and fail if all have."""
    announce_compiling()
    results, skipped = [], []
    for number, series in enumerate(sites, start=1):
        try:
            result, lines = one_site(series)
        except InsufficientDataError as reason:
            skipped.append(str(reason))
            continue
        results.append(result)
        say(f"[{number}/{len(sites)}] {series.label}: {lines[0]}")
        for line in lines[1:]:
            say(f"    {line}")
    if not results:
        raise InsufficientDataError(f"{file.name}: {skipped[0]}")
    print_notes(sites)
    for message in skipped:
        say(f"skipped: {message}", sys.stderr)
    return results


def _write(path: Path, tables: list["pd.DataFrame"]) -> None:
    import pandas as pd

    write_atomically(path, csv_text(pd.concat(tables)))
    say(f"wrote {path}")
