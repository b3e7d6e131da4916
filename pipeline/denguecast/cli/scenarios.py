"""`denguecast scenarios`: what a site's stored fits imply if something changes."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import denguecast
from denguecast.cli import common
from denguecast.core.errors import InputError
from denguecast.core.terminal import say
from denguecast.workflow.layout import is_ingested


def scenarios(
    file: Annotated[Path, typer.Argument(metavar="FITS", help="A fits.json.")],
    config: Annotated[
        Path, typer.Option(metavar="FILE", help="Take scenarios and analysis.fit from this file.")
    ],
    out: common.Out,
    models: common.Models = None,
) -> None:
    """Run a site's fit with and without each scenario, into DIR/scenarios.csv and .json."""
    settings = common.read_settings(config, models)
    if not (settings.scenarios or is_ingested(config)):
        raise InputError(f"{config.name} has no `scenarios`: see docs/scenarios.md")
    common.check_outputs([out / "scenarios.csv", out / "scenarios.json"], file, config)
    fits = denguecast.load_fits(file)
    results = denguecast.run_scenarios(fits, settings.scenarios, fit=settings.analysis.fit)
    results.write(out)
    for scenario in results.scenarios:
        if scenario.answer is None:
            say(f"{scenario.name}: cannot tell: {scenario.cannot_tell}")
            continue
        total = scenario.answer.totals[4]
        say(
            f"{scenario.name}: {scenario.answer.candidate} implies {total.change:+z.0%} cases over "
            f"{total.years} years (90% range {total.lower_90:+z.0%} to {total.upper_90:+z.0%})"
        )
        for text in scenario.answer.warnings:
            say(f"warning: {scenario.name}: {text}", sys.stderr)
    say(f"wrote {out / 'scenarios.csv'}")
