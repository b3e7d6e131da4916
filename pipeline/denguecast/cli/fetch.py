"""`denguecast fetch`: download the public tables, or a place's weather."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from denguecast.core.errors import InputError
from denguecast.core.terminal import say
from denguecast.data import public_tables


def fetch(
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The tables' folder (data/raw), or the weather's file."),
    ] = None,
    weather: Annotated[
        str | None,
        typer.Option(metavar="LAT,LON", help="Get daily rain and temperature from NASA POWER."),
    ] = None,
    mirror: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A copy of dhis2/climate-health-data, or of POWER's API."),
    ] = None,
) -> None:
    """Download the public Thailand and Laos tables, or bring a file of weather up to date."""
    if weather is None:
        paths, warnings = public_tables.download_tables(out or Path("data/raw"), mirror)
        credit = public_tables.CREDIT
    else:
        from denguecast.data import power

        point = power.parse_point(weather)
        if out is None or out.is_dir():
            raise InputError("--weather needs a file to keep it in, as in --out weather.csv")
        paths, credit = [out], power.CREDIT
        warnings = list(filter(None, [power.update_weather(out, point, mirror)]))
    for line in (*paths, credit):
        say(str(line))
    for warning in warnings:
        say(f"warning: {warning}", sys.stderr)
