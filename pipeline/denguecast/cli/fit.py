"""`denguecast fit`, `profile` and `analysis`: one site's fits, and what follows from them."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import denguecast
from denguecast.cli import common
from denguecast.cli.common import announce_compiling
from denguecast.cli.inputs import print_notes, with_input_options
from denguecast.core.files import csv_text, write_atomically
from denguecast.core.terminal import say

if TYPE_CHECKING:
    from denguecast.ingest.options import InputOptions


@with_input_options
def fit(
    files: common.Files,
    out: common.Out,
    options: "InputOptions",
    incomplete_months: common.Incomplete = None,
    incomplete_weeks: common.IncompleteWeeks = None,
    seed: common.Seed = None,
    config: common.Config = None,
    brief: Annotated[
        bool, typer.Option("--brief", help="Write only fits.json and, in full, forcing.csv.")
    ] = False,
    detail: common.Detail = None,
) -> None:
    """Fit every model to one site, into DIR/fits.json with its tables and lmfit's reports."""
    settings = common.read_settings(config)
    is_full = common.checked_detail(detail or settings.detail) == "full"
    names = ("fits", "parameters", "forcing", "states", "profiles", "fitted", "autocorrelation")
    common.check_outputs([out / f"{name}.csv" for name in names], *files, options=options)
    site = common.only_site(common.read_sites_with(files, options), files[0])
    announce_compiling()
    incomplete = common.keywords(
        settings.forecast, incomplete_months=incomplete_months, incomplete_weeks=incomplete_weeks
    )
    fits = denguecast.fit_site(
        site,
        incomplete_months=incomplete.get("incomplete_months"),
        incomplete_weeks=incomplete.get("incomplete_weeks"),
        seed=settings.seed if seed is None else seed,
        detail="outlook",
        **common.keywords(settings.fit),
    )
    if is_full:
        fits = denguecast.profile_fits(fits, settings.analysis.fit)
    print_notes([site.drop_resolved_warnings(vars(fits))])
    if brief:
        if is_full:
            write_atomically(out / "forcing.csv", csv_text(fits.forcing()))
        fits.save(out / "fits.json")
    else:
        fits.write(out)
    _print_findings(fits, out)


def profile(
    file: Annotated[Path, typer.Argument(metavar="FITS", help="An outlook's fits.json.")],
    out: common.Out,
    config: common.Config = None,
    models: common.Models = None,
) -> None:
    """Add trajectory fits, profiles and refits to an outlook's fits, into DIR/fits.json."""
    settings = common.read_settings(config, models)
    fits = denguecast.profile_fits(denguecast.load_fits(file), settings.analysis.fit)
    fits.save(out / "fits.json")
    _print_findings(fits, out)


def _print_findings(fits: "denguecast.Fits", out: Path) -> None:
    for note in fits.findings.diagnostics:
        say(f"warning: {note.text}", sys.stderr)
    say(f"{fits.series.label}: the best fit is {fits.best.id}.")
    for finding in (fits.findings.rain_drive, fits.findings.rain_effect):
        if finding:
            say(f"{finding.candidate}: {finding.sentence()}")
    say(f"With the studies' linear rainfall forcing: {fits.findings.rain_against_cosine}")
    say(f"wrote {out / 'fits.json'}")


def analysis(
    file: Annotated[Path, typer.Argument(metavar="FITS", help="A fits.json.")],
    out: common.Out,
    season_start: common.SeasonStart = None,
    config: common.Config = None,
    models: common.Models = None,
) -> None:
    """R0, equilibria, stability and control at the fitted values, into DIR/analysis.json."""
    settings, fits = common.read_settings(config, models), denguecast.load_fits(file)
    common.check_outputs([out / "analysis.json"], file)
    start = common.parse_month(season_start) or settings.forecast.season_start
    result = denguecast.analyse_fits(fits, season_start=start, **common.keywords(settings.analysis))
    result.write(out)
    say(f"{fits.series.label}: R0 {result.r0:.2f}, periodic R0 {result.periodic_r0:.2f}")
    if span := result.supported_range:
        low, high = span.r0
        say(f"R0 is {low:.2f} to {high:.2f} over the assumptions that the data cannot tell apart")
    say(f"wrote {out / 'analysis.json'}")
