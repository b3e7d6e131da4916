"""The arguments, checks and messages that several commands share."""

import calendar
import json
import os
import sys
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from denguecast.core.errors import InputError
from denguecast.core.files import check_closed
from denguecast.core.terminal import say
from denguecast.workflow.layout import is_ingested
from denguecast.workflow.preload import MODEL_FILES

if TYPE_CHECKING:
    from denguecast.api.settings import Settings
    from denguecast.data.series import SiteSeries
    from denguecast.ingest.options import InputOptions
    from denguecast.workflow.inputs import Request

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="Tables of cases, CSV or Excel. List the newest first.",
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")]
Config = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Take seed, groups, fit, analysis and forecast from this config.yaml."
    ),
]
Language = Annotated[
    str | None,
    typer.Option(
        metavar="en|th|lo",
        help="English, or Thai or Lao as translated by a model and checked by no native speaker.",
    ),
]
Detail = Annotated[
    str | None,
    typer.Option(
        metavar="outlook|full",
        help="`outlook` leaves out trajectory fits, profiles, refits and control.",
    ),
]
SeasonStart = Annotated[
    str | None,
    typer.Option(
        metavar="MONTH", help="First month of a season, 1-12 or a name; else the low month."
    ),
]
Incomplete = Annotated[
    int | None,
    typer.Option(min=0, max=6, metavar="N", help="The last N counts are only lower bounds."),
]
IncompleteWeeks = Annotated[
    int | None,
    typer.Option(min=0, max=20, metavar="N", help="The last N weeks are only lower bounds."),
]
KeepDoubtful = Annotated[
    bool,
    typer.Option("--keep-doubtful", help="Use a newest count unchanged, even if it is unusual."),
]
WithoutHighest = Annotated[
    bool,
    typer.Option(
        "--outbreak-without-highest", help="Set thresholds without each month's highest past year."
    ),
]
GroupBy = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="Add a site for each value of this column, as a sum."),
]
Total = Annotated[
    str | None, typer.Option(metavar="NAME", help="Add a site of this name: the sum of all.")
]
Seed = Annotated[
    int | None, typer.Option(min=0, metavar="N", help="Seed of all random draws; by default, 1.")
]
Models = Annotated[
    list[Path] | None,
    typer.Option("--model", metavar="FILE", help="Your own model, for stored fits; repeatable."),
]
PublishedIn = Annotated[
    Path | None,
    typer.Option("--for", metavar="DIR", help="Make --out a draft for `publish` to put here."),
]
RequestText = Annotated[
    str,
    typer.Option(
        "--request",
        metavar="JSON|FILE",
        show_default=False,
        help="How a run differs from config.yaml; the workflow passes this on.",
    ),
]


def read_settings(config: Path | None, models: list[Path] | None = None) -> "Settings":
    """Run the user's model files, and then read the settings in `config`."""
    from denguecast.api.config_file import read_yaml
    from denguecast.api.settings import Settings
    from denguecast.core.validation import validated
    from denguecast.models.catalogue import load_model_file, load_models_in_settings

    for file in [*(models or ()), *json.loads(os.environ.get(MODEL_FILES, "[]"))]:
        load_model_file(file)
    if config is None:
        return Settings()
    values = read_yaml(config)
    # What a run ingested is part of a results folder, which may not name code to run.
    if not is_ingested(config):
        values = load_models_in_settings(values, config.parent)
    return validated(Settings, values, config.name)


def keywords(section: Any, **flags: Any) -> dict[str, Any]:
    """Return the keys that a section of the settings sets, overruled by the flags given."""
    overrides = {name: value for name, value in flags.items() if value is not None}
    return dict(section.model_dump(exclude_unset=True)) | overrides


def seed_of(settings: "Settings", flag: int | None) -> int | None:
    return settings.seed if flag is None and "seed" in settings.model_fields_set else flag


def parse_request(text: str) -> "Request":
    from pydantic import ValidationError

    from denguecast.workflow.inputs import Request

    try:
        return Request.model_validate_json(
            text if text.lstrip().startswith("{") else Path(text).read_bytes()
        )
    except ValidationError:
        raise InputError("--request: copy it whole from `snakemake --printshellcmds`") from None


def checked_detail(detail: str) -> str:
    if detail not in ("outlook", "full"):
        raise InputError(f"--detail is {detail!r}: choose from outlook, full")
    return detail


def read_sites_with(
    files: list[Path], options: "InputOptions", groups: dict[str, Any] | None = None
) -> "list[SiteSeries]":
    import denguecast

    return denguecast.read_sites(files, groups=groups, **options.model_dump(exclude_unset=True))


def only_site(sites: "list[SiteSeries]", file: Path) -> "SiteSeries":
    if len(sites) > 1:
        raise InputError(
            f"{file.name} holds {len(sites)} sites: choose one, as in --site {sites[0].site!r}"
        )
    return sites[0]


def check_outputs(
    outputs: list[Path], *files: Path | None, options: "InputOptions | None" = None
) -> None:
    from denguecast.ingest.options import paths_in

    inputs = [*files, *([*paths_in(options.rainfall), options.people] if options else [])]
    for path in outputs:
        if any(source and source.resolve() == path.resolve() for source in inputs):
            raise InputError(f"{path} is an input and would be overwritten: choose another --out")
        if not (existing := next(p for p in path.absolute().parents if p.exists())).is_dir():
            raise InputError(f"--out: {existing.name} is not a folder")
    check_closed(outputs)


def parse_month(text: str | None) -> int | None:
    if text is None:
        return None
    for number in range(1, 13):
        names = calendar.month_name[number], calendar.month_abbr[number]
        if text.strip().capitalize() in (str(number), f"{number:02}", *names):
            return number
    raise InputError(
        f"--season-start: {text!r} is not a month; write 1 to 12, or a name such as May"
    )


@cache
def announce_compiling() -> None:
    """From now on, say so if Numba has to compile and cannot use its cache."""
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            _say_once()

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Listener())


@cache
def _say_once() -> None:
    say("Compiling the models for this computer, which only a first run does.", sys.stderr)
