"""Identify the version of the program, so that stored work is redone when it changes."""

import hashlib
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

from denguecast.core import __version__, shipped
from denguecast.core.cache import digest

_LIBRARIES = ("jinja2", "lmfit", "matplotlib", "numba", "numpy", "pandas", "scipy", "snakemake")


@cache
def versions() -> dict[str, str]:
    program = {"denguecast": __version__, "python": platform.python_version()}
    return program | {name: version(name) for name in _LIBRARIES}


@cache
def code_digest() -> str:
    """Return a hash of our code, our templates and the libraries' versions."""
    paths = (path for path in shipped.PACKAGE.rglob("[!.]*") if "__pycache__" not in path.parts)
    files = filter(Path.is_file, [shipped.SNAKEFILE, *sorted(paths)])
    return digest(versions(), *(hashlib.sha256(file.read_bytes()).hexdigest() for file in files))
