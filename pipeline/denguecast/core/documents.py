"""Documents that a user may edit in place. A run must not replace one that has been edited."""

from io import BytesIO
from itertools import count
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

_UNEDITED = b"denguecast"
"""The zip file's comment, which a word processor does not keep."""


def mark_as_unedited(document: BytesIO) -> bytes:
    """Return an Office file with our mark, and without the clock's time on its parts."""
    with ZipFile(document) as parts, ZipFile(result := BytesIO(), "w") as marked:
        marked.comment = _UNEDITED
        for name in parts.namelist():
            marked.writestr(ZipInfo(name), parts.read(name), ZIP_DEFLATED)
    return result.getvalue()


def keep_if_edited(path: Path) -> None:
    """Give the file another name if it has lost our mark."""
    try:
        with ZipFile(path) as parts:
            if parts.comment == _UNEDITED:
                return
    except FileNotFoundError:
        return
    except BadZipFile:
        pass
    names = (path.with_stem(f"{path.stem} (edited {number})") for number in count(1))
    path.rename(next(name for name in names if not name.exists()))
