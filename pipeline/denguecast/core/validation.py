"""Checking settings, with a mistake reported in one line."""

import difflib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from denguecast.core.errors import InputError
from denguecast.core.files import json_text, without_formulas, write_atomically
from denguecast.core.notes import cause_of

Section = TypeVar("Section", bound=BaseModel)
SiteKey = Annotated[str, AfterValidator(without_formulas)]
"""As `read_sites` gives it, even if an earlier release stored it unguarded."""


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """Read the file. Return None if it is missing, damaged or in a later release's format."""
        try:
            return cls.model_validate_json(path.read_bytes())
        except (OSError, ValidationError):
            return None

    def write(self, path: Path) -> None:
        write_atomically(path, json_text(self.model_dump(mode="json")))


def validated(kind: type[Section], values: Mapping[str, Any], origin: str) -> Section:
    """Validate settings. An error names their `origin`: a file, a flag or a function."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        raise InputError(f"{origin}: {_first_problem(error, kind)}") from None


def checked_seed(seed: Any) -> int:
    if not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"seed is {seed!r}: give a whole number, 0 or more")
    return int(seed)


def _first_problem(error: ValidationError, kind: type[BaseModel]) -> str:
    # A misspelt key is also reported as a missing one, and the misspelling is the better clue.
    problem = min(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
    place = ".".join(str(part) for part in problem["loc"] if part not in ("path", "list"))
    if problem["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(problem["loc"][-1]), set(_known_keys(kind)), n=1)
        misplaced = close == [problem["loc"][-1]]
        hint = f"did you mean {close[0]}?" if close and not misplaced else "see docs/settings.md"
        return f"unknown key {place}; {hint}"
    if problem["type"] == "missing":
        return f"{place} is missing; add it"
    if problem["type"] == "model_type":
        return f"{place}: write its settings as indented `key: value` lines"
    cause = cause_of(problem, longest_value=60)
    return f"{place}: {cause}" if place else cause


def _known_keys(kind: type[BaseModel]) -> Iterator[str]:
    schema = kind.model_json_schema()
    for section in (schema, *schema.get("$defs", {}).values()):
        yield from section.get("properties", ())
