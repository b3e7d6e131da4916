"""`denguecast run`: the whole workflow, from any folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from denguecast.cli import common
from denguecast.cli.inputs import split_setting, with_input_options

if TYPE_CHECKING:
    from denguecast.ingest.options import InputOptions


class RunCommand(TyperCommand):
    """Keeps what follows `--` for Snakemake, where the parser would take its first word as FILE."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        split = args.index("--") if "--" in args else len(args)
        ctx.meta["snakemake"] = args[split + 1 :]
        return super().parse_args(ctx, args[:split])

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- SNAKEMAKE ARGUMENTS]"]


@with_input_options
def run(
    context: typer.Context,
    options: "InputOptions",
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE...",
            help="A table of cases, or several. Without any: the sites of config.yaml and "
            "every table in data/surveillance, or a simulated example if there are none.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the results go; by default, results."),
    ] = None,
    boundaries: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The sites' outlines, for a map: GeoJSON or a zipped shapefile."
        ),
    ] = None,
    boundary_property: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The outlines' property that holds the sites' codes."),
    ] = None,
    pair: Annotated[
        list[str] | None,
        typer.Option(metavar="SITE=OUTLINE", help="Put this site on that outline. Repeatable."),
    ] = None,
    group_by: common.GroupBy = None,
    total: common.Total = None,
    language: common.Language = None,
    detail: common.Detail = None,
    full_site: Annotated[
        list[str] | None,
        typer.Option(metavar="SITE", help="In an outlook, do this site in full. Repeatable."),
    ] = None,
    incomplete_months: common.Incomplete = None,
    incomplete_weeks: common.IncompleteWeeks = None,
    keep_doubtful: common.KeepDoubtful = False,
    outbreak_without_highest: common.WithoutHighest = False,
) -> None:
    """Fit, analyse and forecast each site, and write its report. Redoes only what has changed.

    Arguments after -- go to Snakemake, for example: -- --cores 1
    """
    from denguecast.workflow.launch import launch

    flags = {
        "boundaries": boundaries and str(boundaries),
        "groups": {key: name for key, name in (("by", group_by), ("total", total)) if name},
        "detail": detail and common.checked_detail(detail),
        "full_sites": full_site,
        "boundary_property": boundary_property,
        "boundary_pairs": dict(split_setting("--pair", p, "SITE=OUTLINE") for p in pair or ()),
    }
    settings: dict[str, Any] = {key: value for key, value in flags.items() if value}
    forecast = {
        "incomplete_months": incomplete_months,
        "incomplete_weeks": incomplete_weeks,
        "keep_doubtful": keep_doubtful or None,
        "outbreak_without_highest": outbreak_without_highest or None,
    }
    if given := {key: value for key, value in forecast.items() if value is not None}:
        settings["forecast"] = given
    if language is not None:
        settings["language"] = language
    raise typer.Exit(launch(files or [], options, out, context.meta["snakemake"], settings))
