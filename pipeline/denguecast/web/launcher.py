"""The file that starts the page again with a double click."""

import shlex
import sys
from pathlib import Path

from denguecast.core.files import write_atomically

_MARK = "Made by denguecast, which rewrites it at each start."


def write_launcher(home: Path) -> Path:
    """Write it in the page's folder, unless a file of the user's has its name. Return its path."""
    if sys.platform == "win32":
        # Code page 65001 lets the next lines hold a Thai path, and pushd copes with a network one.
        python = sys.executable.replace("%", "%%")
        lines = ["@echo off", f"rem {_MARK}", "chcp 65001 >nul", 'pushd "%~dp0"']
        suffix, text = (
            "cmd",
            "\r\n".join([*lines, f'"{python}" -P -m denguecast serve || pause', ""]),
        )
    else:
        command = (
            f'cd "$(dirname "$0")" && exec {shlex.quote(sys.executable)} -P -m denguecast serve'
        )
        suffix = "command" if sys.platform == "darwin" else "sh"
        text = f"#!/bin/sh\n# {_MARK}\n{command}\n"
    path = home / f"Start denguecast.{suffix}"
    # A shell reads its script as it goes, so the one that is running must not change under it.
    before = path.read_bytes() if path.exists() else _MARK.encode()
    if _MARK.encode() in before and before != text.encode(errors="replace"):
        write_atomically(path, text.encode(errors="replace"))
        path.chmod(0o755)
    return path
