"""`denguecast ages`: the force of infection and R0, from the ages of cases."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import denguecast
from denguecast.cli import common
from denguecast.cli.ingest import SaveRecipe, saving_if_refused
from denguecast.cli.inputs import print_notes, with_input_options
from denguecast.core.terminal import say

if TYPE_CHECKING:
    from denguecast.ingest.options import InputOptions

_NOT_FOR_AGES = ("rainfall", "people", "population", "breaks", "rainfall_unit", "temperature_unit")


@partial(with_input_options, without=_NOT_FOR_AGES)
def ages(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Cases by year and age.")],
    out: common.Out,
    options: "InputOptions",
    people: Annotated[
        Path | None,
        typer.Option(
            "--people",
            "--population",
            metavar="FILE",
            help="People by age, if the table of cases lacks them.",
        ),
    ] = None,
    reporting_ratio: Annotated[
        float | None,
        typer.Option(
            metavar="N",
            help="How many times reporting may differ between ages 30 years apart; by default, 2.",
        ),
    ] = None,
    save_recipe: SaveRecipe = None,
) -> None:
    """Estimate each site's force of infection and R0 from the ages of its cases."""
    from denguecast.report.ages import FILES
    from denguecast.report.formatting import chance, fixed, number

    common.check_outputs([out / name for name in FILES], file, people)
    settings = common.keywords(options, people=people, reporting_ratio=reporting_ratio)
    with saving_if_refused(save_recipe, [file]):
        estimates = denguecast.fit_ages(file, **settings)
    if save_recipe:
        estimates[0].recipe.save(save_recipe)
    page = denguecast.write_age_report(out, estimates)
    for estimate in estimates:
        name = estimate.label + " (simulated)" * estimate.simulated
        if not (estimate.mean_force and estimate.infected_by_nine):
            say(f"{name}: cannot tell: {estimate.cannot_tell}")
            continue
        force = "{} ({} to {})".format(*(number(end, 2) for end in estimate.mean_force))
        nine = "{} ({} to {})".format(*map(chance, estimate.infected_by_nine))
        r0 = (
            "{} ({} to {})".format(*(fixed(end, 1) for end in estimate.r0))
            if estimate.r0
            else "unknown"
        )
        first, last = estimate.years or ("", "")
        mean = f"force of infection {force} in {first}" + f" to {last}" * (last != first)
        say(f"{name}: {mean}; in {last}, R0 {r0} and infected by age nine {nine}")
    print_notes(estimates)
    say(f"wrote {page}, which names the assumptions behind these 90% intervals")
