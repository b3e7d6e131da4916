"""Finding what a user changed in a form, so that one that is out of date undoes no newer answer.

Each form carries the values that it was drawn with. Only a field that differs from those counts.
"""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from werkzeug.datastructures import MultiDict

from denguecast.core.errors import InputError
from denguecast.core.notes import phrase

Value = str | list[str]


class OutOfDateError(InputError):
    def __init__(self) -> None:
        super().__init__(
            phrase("That page was out of date, so nothing was changed. This page is up to date.")
        )


class Field(NamedTuple):
    name: str
    """In the form, where it may depend on a position."""
    meaning: str
    """What it is about, whatever its position."""
    value: Value
    """A list is of the boxes that are ticked."""


def as_shown(fields: Iterable[Field]) -> str:
    """Return the value of a form's hidden field `shown`."""
    return json.dumps([list(field) for field in fields], ensure_ascii=False)


def changed(fields: Sequence[Field], form: MultiDict[str, str]) -> dict[str, Value]:
    """Return the values that the user changed, by the names that their fields have now.

    Raises:
        OutOfDateError: One of those has been given another value since the form was drawn.
    """
    now, changes = {field.meaning: field for field in fields}, {}
    for original in _shown(form) or [field for field in fields if field.name in form]:
        submitted: Value = form.get(original.name, original.value)
        if isinstance(original.value, list):
            submitted = list(dict.fromkeys(filter(None, form.getlist(original.name))))
        current = now.get(original.meaning)
        if submitted == original.value or (current and submitted == current.value):
            continue
        if current is None or current.value != original.value:
            raise OutOfDateError
        changes[current.name] = submitted
    return changes


def _shown(form: MultiDict[str, str]) -> list[Field]:
    try:
        return [Field(*entry) for entry in json.loads(form.get("shown", "[]"))]
    except (ValueError, TypeError):
        raise OutOfDateError from None
