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
    """Return each table's bytes by its name; None if the zip is itself a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        limits.UNPACKED_MB.check(sum(info.file_size for info in archive.infolist()) / 1e6, name)
        paths = {member: PurePosixPath(member) for member in archive.namelist()}
        if any(path.name == "workbook.xml" for path in paths.values()):
            return None
        suffixes = {
            member: p.suffix.lower() for member, p in paths.items() if not p.name.startswith(".")
        }
        tables = [member for member, suffix in suffixes.items() if suffix in _TABLES]
        tables = tables or [member for member, suffix in suffixes.items() if suffix == ".txt"]
        limits.TABLES.check(len(tables), name)
        contents = {member: archive.read(member) for member in tables}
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
    if not contents:
        raise InputError(
            with_subject(
                name, phrase("an archive or document with no table in it; use CSV or .xlsx")
            )
        )
    return contents
