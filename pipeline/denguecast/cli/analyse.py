"""`denguecast analyse` and `simulate`: a model under parameters that the user gives."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

import denguecast
from denguecast.cli.common import only_site, read_sites_with
from denguecast.cli.inputs import print_notes, split_setting, with_input_options
from denguecast.core.errors import InputError
from denguecast.core.files import csv_text, json_text

if TYPE_CHECKING:
    import pandas as pd

    from denguecast.analysis.model_setup import ForcingChoice
    from denguecast.ingest.options import InputOptions

ModelName = Annotated[
    str,
    typer.Argument(metavar="MODEL", help="sirvg, seir or three-season; or your own, as FILE.py."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="A parameter of the model or the forcing, such as recovery=1/6. Repeatable.",
    ),
]
ForcingName = Annotated[
    str | None,
    typer.Option(
        "--forcing",
        metavar="NAME",
        help="constant, two-season, three-season, sine, sine-free-period, cosine, two-harmonics; "
        "or, with --rainfall, first-rains, first-rains-temperature, rainfall, "
        "rainfall-temperature or season-rainfall.",
    ),
]
SeasonSteps = Annotated[
    list[str] | None,
    typer.Option(
        "--season",
        metavar="DAYS=VALUE",
        help="In place of --forcing: the forced parameter holds this value for so many days. "
        "Give each season of the cycle in turn.",
    ),
]


def named_numbers(flag: str, settings: list[str] | None) -> dict[str, float]:
    """Parse NAME=VALUE settings. If a name is repeated, its last value counts."""
    pairs = (split_setting(flag, setting, "NAME=VALUE") for setting in settings or ())
    return {name: _number(f"{flag} {name!r}", value) for name, value in pairs}


def forcing_choice(name: str | None, seasons: list[str] | None) -> "ForcingChoice":
    if not seasons:
        return name
    if name is not None:
        raise InputError("--season and --forcing are two ways to give a forcing: choose one")
    pairs = (split_setting("--season", season, "DAYS=VALUE") for season in seasons)
    return [(_number("--season", days), _number("--season", value)) for days, value in pairs]


def read_weather(options: "InputOptions") -> "pd.DataFrame | None":
    """Return the one site's table in the --rainfall file, if there is such a file."""
    if options.rainfall is None:
        if options.model_fields_set:
            raise InputError("the input options say how to read --rainfall FILE: give that file")
        return None
    from denguecast.ingest.options import paths_in

    files = paths_in(options.rainfall)
    sites = read_sites_with(files, options.model_copy(update={"rainfall": None}))
    site = only_site(sites, files[0])
    print_notes(sites)
    return site.table


def _number(place: str, text: str) -> float:
    """Parse a number or a fraction, since rates are often written as 1/14."""
    above, slash, below = text.partition("/")
    try:
        return float(above) / (float(below) if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{place}: {text!r} is not a number; write it as 0.05 or 1/20") from None


@with_input_options
def analyse(
    model: ModelName,
    options: "InputOptions",
    settings: Settings = None,
    forcing: ForcingName = None,
    seasons: SeasonSteps = None,
) -> None:
    """Print a model's R0, equilibria and stability as JSON; with a forcing, its periodic R0 too."""
    analysis = denguecast.analyse(
        model,
        named_numbers("--set", settings),
        forcing=forcing_choice(forcing, seasons),
        weather=read_weather(options),
    )
    print(json_text(analysis.to_dict()), end="")


@with_input_options
def simulate(
    model: ModelName,
    options: "InputOptions",
    settings: Settings = None,
    forcing: ForcingName = None,
    seasons: SeasonSteps = None,
    start: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATE=VALUE",
            help="A state on day 0; the rest are disease-free. Repeatable. With none, one person "
            "in 10,000 is infectious.",
        ),
    ] = None,
    days: Annotated[float, typer.Option(metavar="N", help="How many days to run.")] = 365,
    every: Annotated[float, typer.Option(metavar="N", help="Days between rows.")] = 1,
) -> None:
    """Print a model's states day by day, as CSV."""
    parameters = named_numbers("--set", settings)
    table = denguecast.simulate(
        model,
        parameters,
        days=days,
        every=every,
        start=named_numbers("--start", start),
        forcing=forcing_choice(forcing, seasons),
        weather=read_weather(options),
    )
    print(csv_text(table), end="")
    assumed = [
        f"{name}={value:g}"
        for name, value in (table.attrs["forcing"] or {}).items()
        if isinstance(value, float) and name not in parameters
    ]
    if assumed:
        print(f"note: assumed {', '.join(assumed)}; --set changes that.", file=sys.stderr)
