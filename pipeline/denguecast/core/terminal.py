"""Printing lines that hold users' text."""

import io
import os
import sys
from typing import TextIO


def write_logs_in_utf8(*others: object) -> None:
    """Use UTF-8 for output to a file or a pipe, in place of the locale's code page."""
    for stream in (sys.stdout, sys.stderr, *others):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def say(line: str, stream: TextIO | None = None) -> None:
    """Print one line, in which no name can move the cursor or outrun the console's code page."""
    stream = stream or sys.stdout
    plain = "".join(char if char.isprintable() else " " for char in line)
    encoding = stream.encoding or "utf-8"
    print(plain.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def redirect(stdout: int, stderr: int) -> None:
    """Send all further output, that of compiled libraries too, to these file descriptors."""
    os.dup2(stdout, 1)
    os.dup2(stderr, 2)
    # Python's own objects remember what kind of file the descriptors were.
    sys.stdout, sys.stderr = (
        os.fdopen(number, "w", 1, "utf-8", "backslashreplace", closefd=False) for number in (1, 2)
    )
