"""Opening a file by what it holds, whatever its extension says."""

import re
from dataclasses import replace
from pathlib import Path, PurePosixPath

from denguecast.core.errors import InputError
from denguecast.core.names import tidy
from denguecast.core.notes import phrase, text_of, with_subject
from denguecast.ingest import limits
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.messages import quoted
from denguecast.ingest.opening.archives import tables_in_zip
from denguecast.ingest.opening.decode import decode
from denguecast.ingest.opening.delimited import read_delimited
from denguecast.ingest.opening.json_tables import read_json
from denguecast.ingest.opening.markup import read_markup
from denguecast.ingest.opening.workbooks import read_xls, read_xlsx
from denguecast.ingest.recipe import Recipe
from denguecast.ingest.source import Source, as_csv, name_of

_OTHER_FORMATS = {
    b"%PDF": phrase("a PDF"),
    b"\x1f\x8b": phrase("a gzip archive"),
    b"\x89HDF": phrase("NetCDF or HDF"),
    b"CDF\x01": "NetCDF",
    b"CDF\x02": "NetCDF",
    b"PAR1": "Parquet",
    b"\x89PNG": phrase("a picture"),
    b"\xff\xd8\xff": phrase("a picture"),
    b"version https://git-lfs": "a Git LFS pointer",
}
_ZIP = b"PK\x03\x04"
_MARKUP = re.compile(r"\s*<.*?<(?:ss:)?table\b", re.IGNORECASE | re.DOTALL)
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')


def read_grids(source: Source, recipe: Recipe) -> list[Grid]:
    """Return the file's sheets that are not blank; a text file is one, and so is each in a zip."""
    name = name_of(source)
    content = _content(source, name) if isinstance(source, Path) else as_csv(source).encode()
    members = tables_in_zip(content, name) if content.startswith(_ZIP) else None
    grids = _grids(content, name, recipe) if members is None else []
    warnings = []
    for member, packed in (members or {}).items():
        try:
            if packed.startswith(_ZIP):
                tables_in_zip(packed, name)  # For its limit on what a workbook unpacks to.
            member_grids = _grids(packed, name, recipe)
        except InputError as error:
            if len(members or ()) == 1:
                raise
            text = phrase(
                "{cause}; {cell} was left out{also}.",
                cause=text_of(error),
                cell=quoted(member),
                also="",
            )
            warnings.append(text)
            continue
        prefix = PurePosixPath(member).stem if len(members or ()) > 1 else ""
        grids += [replace(grid, sheet=f"{prefix} {grid.sheet}".strip()) for grid in member_grids]
    grids = [grid for grid in grids if grid.rows]
    if not grids:
        raise InputError(with_subject(name, phrase("the file is empty; export it again")))
    grids[0].warnings += warnings
    return grids


def _grids(content: bytes, name: str, recipe: Recipe) -> list[Grid]:
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(
                with_subject(
                    name, phrase("this is {kind}, not a table; use a CSV or Excel file", kind=kind)
                )
            )
    if content.startswith(_ZIP):
        return read_xlsx(content, name, recipe.sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(content, name, recipe.sheet)
    text, encoding = decode(content, name, recipe.encoding)
    if _JSON.match(text):
        grids = [read_json(text, name)]
    elif _MARKUP.match(text):
        grids = read_markup(text, name)
    else:
        grids = [read_delimited(text, name, recipe.separator)]
    return [replace(grid, encoding=encoding) for grid in grids]


def _content(path: Path, name: str) -> bytes:
    try:
        size = path.stat().st_size
        limits.FILE_MB.check(size / 1e6, name)
        with path.open("rb") as file:
            content = file.read(size or limits.FILE_MB.most * 10**6 + 1)  # A pipe reports no size.
    except OSError as error:
        cause = (error.strerror or "cannot be read").lower()
        raise InputError(
            with_subject(tidy(str(path)), phrase("{cause}; give the path of a table", cause=cause))
        ) from None
    limits.FILE_MB.check(len(content) / 1e6, name)
    return content
