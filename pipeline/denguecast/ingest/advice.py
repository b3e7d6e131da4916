"""Try a refusal's hints, so that only those which make the file readable are suggested."""

from collections.abc import Callable
from functools import reduce
from itertools import groupby
from typing import TypeVar

from denguecast.core.errors import InputError
from denguecast.core.notes import joined_by, phrase
from denguecast.ingest.messages import any_of
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.refusals import Hint, RefusalError

_MOST_TRIALS = 16
_MOST_CELLS_TRIED = 300_000
_MOST_STEPS = 3
_SHOWN_OF_A_KIND = 2

Result = TypeVar("Result")
Options = TypeVar("Options", bound=ReadingOptions)
AppliedHints = tuple[Hint, ...]


def read_or_suggest_fixes(
    read: Callable[[AppliedHints], Result], cells: Callable[[], int]
) -> Result:
    """Call `read`. If it refuses the file, raise the error with the hints that would fix it.

    Trials take as long as reading does, so for files of many `cells` the hints are given untried.
    """

    trials = 0

    def leads_to_a_reading(applied: AppliedHints, causes: set[str]) -> bool:
        nonlocal trials
        if (trials := trials - 1) < 0:
            return is_large
        try:
            read(applied)
        except RefusalError as error:
            cause, following = error.cause, error.hints
        except InputError:
            return False
        else:
            return True
        if cause in causes or len(applied) == _MOST_STEPS:
            return False
        following = [hint for hint in following if not _undoes(hint, applied)]
        return any(leads_to_a_reading((*applied, hint), causes | {cause}) for hint in following[:3])

    try:
        return read(())
    except RefusalError as error:  # Trials come after this block, which holds the file in memory.
        refusal = error.with_traceback(None)
    trials = min(_MOST_CELLS_TRIED // max(cells(), 1), _MOST_TRIALS)
    ways, is_large = [], trials < _MOST_TRIALS
    for purpose, alike in groupby(refusal.hints, lambda hint: hint.purpose):
        working: list[str] = []
        for hint in alike:
            if len(working) < _SHOWN_OF_A_KIND and leads_to_a_reading((hint,), {refusal.cause}):
                working.append(hint.typed())
                refusal.working.append(hint)
        if working:
            ways.append(joined_by(" ", (purpose, any_of(working))))
    if ways:
        refusal.args = (joined_by("; ", (refusal.cause, reduce(_or_else, ways))),)
    raise refusal


def _or_else(first: str, second: str) -> str:
    return phrase("{first}, or {second}", first=first, second=second)


def with_hints(options: Options, applied: AppliedHints, only_set: bool = False) -> Options:
    """Return the options with the hints' flags applied.

    With `only_set`, change only the keys that are already set, as for a file's own options.
    """
    for name, value in (pair for hint in applied for pair in hint.flags):
        key = "from_" if name == "from" else name.replace("-", "_")
        if only_set and key not in options.model_fields_set:
            continue
        new: object = value
        if value is None:
            new = type(options).model_fields[key].default
        elif key in ("column", "select"):
            left, _, right = value.partition("=")
            new = getattr(options, key) | {left.strip(): right.strip()}
        elif key == "site":
            new = [value]
        options = options.model_copy(update={key: new})
    return options


def _undoes(hint: Hint, applied: AppliedHints) -> bool:
    def settings(hints: AppliedHints) -> set[tuple[str, str]]:
        pairs = (pair for other in hints for pair in other.flags)
        return {(name, (value or "").rpartition("=")[0]) for name, value in pairs}

    return bool(settings((hint,)) & settings(applied))
