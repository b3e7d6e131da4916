"""Printing lines that hold users' text."""

import sys
from typing import TextIO


def say(line: str, stream: TextIO | None = None) -> None:
    """Print one line, in which no name can move the cursor or outrun the console's code page."""
    stream = stream or sys.stdout
    plain = "".join(char if char.isprintable() else " " for char in line)
    encoding = stream.encoding or "utf-8"
    print(plain.encode(encoding, "replace").decode(encoding), file=stream, flush=True)
