"""Folders for caches and drafts."""

import atexit
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


@cache
def cache_folder() -> Path:
    """Return denguecast's folder in the user's cache.

    If that cannot be written, we and our libraries get a temporary one until this process ends.
    """
    try:
        check_writable(folder := user_cache_path("denguecast"))
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="denguecast-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        os.environ["XDG_CACHE_HOME"] = str(folder)
        os.environ.setdefault("MPLCONFIGDIR", str(folder))
    return folder


def check_writable(folder: Path) -> None:
    """Make `folder` if need be, and raise OSError unless things can be made in it."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with draft_folder(folder):
            pass
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """Give an empty, hidden folder in `parent`, and remove it afterwards.

    It has the parent's permissions. On Windows, files that are moved out of one made by `tempfile`
    stay private, and colleagues cannot open them.
    """
    (draft := parent / f".draft-{secrets.token_hex(4)}").mkdir()
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)
