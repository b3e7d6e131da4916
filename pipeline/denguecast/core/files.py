"""Writing files so that a failure loses nothing and a spreadsheet runs nothing."""

import csv
import errno
import io
import json
import math
import os
import re
import time
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from denguecast.core.errors import InputError
from denguecast.core.notes import first_few

if TYPE_CHECKING:
    import pandas as pd

# Where the decimal mark is a comma, a spreadsheet starts a cell at each semicolon.
_FORMULA_START = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[=+\-@＝＋－＠])|^(?=[\t\r\n])')

# A virus scanner or a syncing program lets go of a file by itself, and Excel does not.
_WAITS_SECONDS = (0.05, 0.2, 0.75)

WEEKLY_FILE = "forecast-weekly.csv"
WORKBOOK, WORKBOOK_AUTHOR = "summary.xlsx", "denguecast"
SITUATION_REPORT = "situation-report.docx"


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that a reader sees the old file or the new, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        replace_file(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def replace_file(new: Path, path: Path) -> None:
    try:
        new.replace(path)
    except OSError:
        check_closed([path])
        new.replace(path)


def check_closed(paths: Iterable[Path]) -> None:
    """Raise InputError if a file is open in another program, so Windows cannot replace it."""
    locked = [path for path in paths if _is_locked(path)]
    for seconds in _WAITS_SECONDS:
        if locked:
            time.sleep(seconds)
            locked = list(filter(_is_locked, locked))
    if locked:
        # In full, since a rule's paths start from the results folder and not from the user's.
        names = first_few([str(path.absolute()) for path in locked])
        raise InputError(
            f"cannot replace {names}: open in Excel or another program, or read-only. "
            f"Close {'it' if len(locked) == 1 else 'them'} and run again"
        )


def _is_locked(path: Path) -> bool:
    """Return whether another program has the file locked. Neither test changes the file."""
    if not path.is_file():
        return False
    try:
        path.rename(path)
    except OSError as error:
        return isinstance(error, PermissionError) or error.errno == errno.EBUSY
    try:
        path.open("r+b").close()
    except OSError as error:
        # Off Windows a read-only file can be replaced, but not one that is busy on a shared drive.
        return error.errno in (errno.EBUSY, errno.EACCES if os.name == "nt" else errno.EPERM)
    return False


def without_formulas(text: str) -> str:
    """Add an apostrophe wherever a spreadsheet could start a formula. A second call adds none."""
    return _FORMULA_START.sub("'", text)


def csv_text(frame: "pd.DataFrame") -> str:
    """Return CSV with unknowns empty, and an apostrophe before text that looks like a formula."""
    text = io.StringIO()
    rows = zip(*(_cells(column) for _, column in frame.items()), strict=True)
    csv.writer(text, lineterminator="\n").writerows([frame.columns, *rows])
    return text.getvalue()


def _cells(column: "pd.Series") -> list[Any]:
    """Format a column. On a site's small tables this is several times as quick as pandas."""
    if column.dtype.kind == "f":
        return ["" if math.isnan(n) else f"{n:.10g}" for n in column.to_numpy(float).tolist()]
    values = column.astype(str).where(column.notna()) if column.dtype.kind == "M" else column
    cells: list[Any] = values.to_numpy(object, na_value="").tolist()
    guarded = {cell: without_formulas(cell) for cell in set(cells) if isinstance(cell, str)}
    return [guarded.get(cell, cell) for cell in cells]


def json_text(value: Any) -> str:
    """Return strict JSON: NumPy values become plain ones, and NaN or infinity becomes null."""
    from pydantic_core import to_json

    return to_json(value, indent=1, inf_nan_mode="null", fallback=_numpy_to_plain).decode() + "\n"


def _numpy_to_plain(value: Any) -> Any:
    return value.tolist()


def to_json_types(value: Any) -> Any:
    """Convert for strict JSON: NumPy values become plain ones, and NaN or infinity None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if hasattr(value, "tolist"):
        return to_json_types(value.tolist())
    if isinstance(value, dict):
        return {key: to_json_types(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json_types(item) for item in value]
    return value


@contextmanager
def stored_json(path: Path, formats: Container[int]) -> Iterator[dict[str, Any]]:
    """Read one of our JSON files. An error while using it is reported as a damaged file."""
    try:
        document = json.loads(path.read_bytes())
        if document["format"] not in formats:
            raise InputError(f"{path.name} has format {document['format']}: upgrade denguecast")
        yield document
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError):
        raise InputError(
            f"{path} is damaged, or is not the kind of file needed here: make it again"
        ) from None
