"""`denguecast fetch`: download the public tables."""

from pathlib import Path
from typing import Annotated

import typer

from denguecast import public_tables


def fetch(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put them.")] = Path("data/raw"),
    mirror: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A copy of dhis2/climate-health-data to use instead."),
    ] = None,
) -> None:
    """Download the public Thailand and Laos tables. No other command uses the network."""
    for path in public_tables.download(out, mirror or public_tables.ADDRESS, public_tables.SHA256):
        print(path)
    print(public_tables.CREDIT)
