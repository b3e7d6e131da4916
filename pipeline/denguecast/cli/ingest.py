"""`denguecast ingest`: show how a file is read, or read a run's tables into its results folder."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from denguecast.cli.common import RequestText, parse_request
from denguecast.cli.inputs import print_notes, with_input_options
from denguecast.core.errors import InputError
from denguecast.core.terminal import say
from denguecast.workflow.layout import ResultsFolder

if TYPE_CHECKING:
    from denguecast.ingest.options import InputOptions

SaveRecipe = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write how the table was read, to edit and use again."),
]


@with_input_options
def ingest(
    options: "InputOptions",
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE...", help="Tables of cases, CSV or Excel. List the newest first."
        ),
    ] = None,
    save_recipe: SaveRecipe = None,
    into: Annotated[
        Path | None,
        typer.Option(
            metavar="RESULTS",
            help="In place of FILE: read the tables of config.yaml and the drop folder, into a "
            "series.csv for each site.",
        ),
    ] = None,
    request: RequestText = "{}",
) -> None:
    """Print a file as a clean monthly table, and say how it was read."""
    if into and (files or save_recipe or options.model_fields_set):
        raise InputError("--into reads the tables of config.yaml: give no file and no input option")
    if into:
        ingest_into(into, request)
    elif files:
        _print_table(files, options, save_recipe)
    else:
        raise InputError("give a file, as in: denguecast ingest cases.csv")


def ingest_into(results: Path, request: RequestText = "{}") -> None:
    """Do the same as `denguecast ingest --into RESULTS`."""
    from denguecast.workflow.ingest import ingest_tables

    folder = ResultsFolder(results)
    for site in ingest_tables(parse_request(request), folder).sites:
        where = folder.inputs / str(site.folder) / "series.csv"
        say(f"site {site.label}: {site.skipped or site.error or where}")


def _print_table(files: list[Path], options: "InputOptions", save_recipe: Path | None) -> None:
    import pandas as pd

    from denguecast.api.reading import sites_and_recipes
    from denguecast.core.files import csv_text

    with saving_if_refused(save_recipe, files):
        result = sites_and_recipes(files, **options.model_dump(exclude_unset=True))
    if save_recipe and not result.recipes:
        raise InputError("--save-recipe: a stored series has no recipe; give its table")
    if save_recipe:
        result.recipes[0][1].save(save_recipe)
    table = pd.concat([series.to_frame() for series in result.sites], ignore_index=True)
    # Bytes, because a Windows console's code page cannot hold Thai or Lao names.
    sys.stdout.buffer.write(csv_text(table).encode())
    sys.stdout.buffer.flush()
    print_notes(result.sites)


@contextmanager
def saving_if_refused(path: Path | None, files: list[Path]) -> Iterator[None]:
    """Check that a recipe may go to `path`, and save the likeliest there if reading fails."""
    from denguecast.ingest.refusals import RefusalError

    if path:
        _check_can_save(path, files)
    try:
        yield
    except RefusalError as error:
        # A recipe that is there may hold corrections, so one that fails does not replace it.
        if path and error.recipe and not path.exists():
            error.recipe.save(path)
            say(f"note: the likeliest recipe is in {path}, to correct.", sys.stderr)
        raise


def _check_can_save(path: Path, files: list[Path]) -> None:
    from denguecast.ingest.recipe import Recipe

    if len(files) > 1:
        raise InputError("--save-recipe: a recipe is for one table; give one file at a time")
    if path.exists() and (path.is_dir() or (path.is_file() and path.stat().st_size)):
        try:
            Recipe.load(path)
        except InputError:
            raise InputError(
                f"--save-recipe: {path} is not a recipe; choose another name"
            ) from None
