"""Shorten Numba's explanation of why it cannot compile a model to one line."""

import re
from pathlib import Path

from denguecast.core.errors import InputError
from denguecast.models.model import Model

_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_CAUSES = re.compile(
    r"Untyped global name .*|Unknown attribute .*|Use of unsupported .*|Cannot determine .*"
    r"|No implementation of function .*\s+>>> .*|Invalid use of .*|Cannot unify .*"
    r"|.* not supported"
)


def compile_error(model: Model, error: Exception) -> InputError:
    """Return the error to raise. Numba nests its messages, and the innermost comes last."""
    file = model.derivatives.__code__.co_filename
    text = _COLOURS.sub("", str(error))
    name = re.escape(Path(file).name)
    place = re.search(rf'{name}", line (\d+)|{name} \((\d+)', text)
    causes = _CAUSES.findall(text[: place.start()] if place else text) or text.splitlines()
    cause = re.sub(r"No implementation .*\s+>>>", "it has no", causes[-1]).strip()
    line = f", line {place[1] or place[2]}" if place else ""
    return InputError(
        f"{Path(file).name}{line}: Numba cannot compile this for fitting ({cause}). Use only "
        "arithmetic, numbers, tuples, arrays and functions of the same file"
    )
