"""Why a file cannot be read, and the options that might settle it.

No option is written into a refusal's text. It goes in as a `Hint`, which `advice` tries first.
"""

import shlex
from collections.abc import Iterable
from typing import Any, NamedTuple

from denguecast.core.errors import InputError
from denguecast.core.names import tidy
from denguecast.core.notes import Remedy, joined_by, phrase, with_subject
from denguecast.ingest.recipe import Recipe


class Hint(NamedTuple):
    """Flags as they would be typed, each with its value; None says to leave the flag out."""

    purpose: str
    flags: tuple[tuple[str, str | None], ...]

    def typed(self) -> str:
        """Return the flags, ready to paste into a shell."""
        return " ".join(
            f"--{name}" if value is None else f"--{name} {shlex.quote(value)}"
            for name, value in self.flags
        )


IF_ABSENT_IS_ZERO = Hint(phrase("if a date with no row had no cases, use"), (("absent", "zero"),))
MEND_THE_RECIPE = phrase("correct the recipe, or remove it to have the table guessed anew")


def hints(purpose: str, option: str, values: Iterable[str | None], of: str = "") -> list[Hint]:
    """Return a hint for each of the values of `--option`, or of `--option of=`."""
    settings = (value and tidy(value) for value in values)
    return [Hint(purpose, ((option, f"{of}={s}" if of else s),)) for s in settings]


def flag(option: str, value: str, of: str = "") -> str:
    """Return `--option value` or `--option of=value`, ready to paste."""
    return hints("", option, [value], of)[0].typed()


def too_many(faulty: int, total: int) -> bool:
    """Return whether so many faults suggest a wrong reading, and not single typing errors."""
    return faulty > 0 and (2 * faulty >= total or (faulty >= 3 and 5 * faulty > total))


class RefusalError(InputError):
    """A table that cannot be read.

    Attributes:
        cause: The file and row, and what is wrong there.
        remedy: What to change if none of the `hints` works.
        working: Those of the `hints` that were seen to lead to a reading.
        edits: The remedies that change the recipe. They are not tried.
        recipe: The likeliest recipe, which lists the columns; None if no table was found.
    """

    def __init__(
        self,
        place: str,
        problem: str,
        remedy: str,
        offered: Iterable[Hint] = (),
        edits: Iterable[Remedy] = (),
    ) -> None:
        self.cause, self.remedy, self.hints = with_subject(place, problem), remedy, list(offered)
        self.edits = list(edits)
        self.recipe: Recipe | None = None
        self.working: list[Hint] = []
        super().__init__(joined_by("; ", (self.cause, remedy)))

    @property
    def remedies(self) -> list[Remedy]:
        """The options that work, and then the changes to `recipe`."""
        labels = (joined_by(" ", (hint.purpose, hint.typed())) for hint in self.working)
        pairs = zip(labels, self.working, strict=True)
        return [*(Remedy("option", label, hint.flags) for label, hint in pairs), *self.edits]

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class NotDataError(RefusalError):
    """A block of cells is no table of cases or weather; other blocks of the file may still be."""
