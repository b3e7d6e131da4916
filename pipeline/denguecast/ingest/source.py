"""Where a table comes from: a file, or a DataFrame."""

from os import PathLike
from pathlib import Path

import pandas as pd

from denguecast.core.errors import InputError
from denguecast.core.names import tidy

Source = Path | pd.DataFrame
TableLike = str | PathLike[str] | pd.DataFrame


def as_source(table: object, argument: str) -> Source:
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, str | PathLike):
        return Path(table).expanduser()
    raise InputError(f"{argument}: give a path or a DataFrame, not a {type(table).__name__}")


def name_of(source: Source) -> str:
    """Return the source's name, for messages."""
    return tidy(source.name) if isinstance(source, Path) else "the DataFrame"


def stem_of(source: Source) -> str:
    """Return the name of the source's site, for a table that names none."""
    return (tidy(source.stem) if isinstance(source, Path) else "") or "site"


def as_csv(frame: pd.DataFrame) -> str:
    """Return a DataFrame as CSV, with its index unless that only numbers the rows."""
    index = frame.index
    numbers_rows = index.name is None and pd.api.types.is_integer_dtype(index)
    if index.names == [None] and isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        frame = frame.rename_axis("date")
    return frame.to_csv(index=not numbers_rows, lineterminator="\n")
