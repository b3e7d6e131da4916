"""The tables in a zip file, which is how OpenDengue and many portals hand them out."""

import io
import zipfile
import zlib
from pathlib import PurePosixPath

from denguecast.core.errors import InputError
from denguecast.core.notes import phrase, with_subject
from denguecast.ingest import limits

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".json")


def tables_in_zip(content: bytes, name: str) -> dict[str, bytes] | None:
    """Each table's bytes by its name; None if the zip is itself a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        limits.UNPACKED_MB.check(sum(each.file_size for each in archive.infolist()) / 1e6, name)
        paths = {each: PurePosixPath(each) for each in archive.namelist()}
        if any(path.name == "workbook.xml" for path in paths.values()):
            return None
        seen = {each: p.suffix.lower() for each, p in paths.items() if not p.name.startswith(".")}
        tables = [each for each, suffix in seen.items() if suffix in _TABLES]
        tables = tables or [each for each, suffix in seen.items() if suffix == ".txt"]
        limits.TABLES.check(len(tables), name)
        found = {each: archive.read(each) for each in tables}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise InputError(
            with_subject(
                name,
                phrase(
                    "the workbook or archive is damaged or has a password; open it and save the "
                    "table again as .xlsx or CSV"
                ),
            )
        ) from error
    if not found:
        raise InputError(
            with_subject(
                name, phrase("an archive or document with no table in it; use CSV or .xlsx")
            )
        )
    return found
