"""Notes, and the pieces of wording that notes and errors share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal

Language = Literal["en", "th", "lo"]

DATE = "{date}"
"""The template of a month or a day, which each language writes in its own calendar."""


@dataclass(frozen=True)
class Message:
    """A text's template and values, so that a page can show it in another language."""

    template: str
    """In English, with {names} for the values. It is the key to the catalogues."""
    values: "dict[str, Message | str]"

    def kind(self) -> tuple[str, ...]:
        """Return its template, and those of the values that say what happened rather than where."""
        inner = (self.values.get(name) for name in ("text", "cause", "problem", "what"))
        kinds = (
            value.kind() if isinstance(value, Message) else [value] for value in inner if value
        )
        return (self.template, *chain.from_iterable(kinds))


class Phrase(str):
    """English text that knows its message. Joining or cutting it gives plain text."""

    message: Message


def phrase(template: str, /, **values: object) -> str:
    """Format text that pages translate: `phrase("{name} was not used.", name=file.name)`.

    A value that is itself a phrase is translated too, and any other is left as it is.
    """
    facts = {name: message_of(value) or str(value) for name, value in values.items()}
    return with_message(template.format(**values), Message(template, facts))


def with_message(text: str, message: Message | None) -> str:
    if message is None:
        return text
    result = Phrase(text)
    result.message = message
    return result


def message_of(text: object) -> Message | None:
    return text.message if isinstance(text, Phrase) else None


def text_of(error: Exception) -> str:
    """Return an error's text. Unlike `str(error)`, this keeps it translatable."""
    return error.args[0] if error.args and message_of(error.args[0]) else str(error)


def as_date(when: object) -> str:
    """Mark a month (YYYY-MM) or a day (YYYY-MM-DD), so that a page shows it in its calendar."""
    return phrase("{date}", date=when)


def joined_by(separator: str, texts: Iterable[str]) -> str:
    """Join like `separator.join(texts)`, but keep the texts translatable."""
    parts = {f"part{number}": text for number, text in enumerate(texts)}
    if not any(map(message_of, parts.values())):
        return separator.join(parts.values())
    return phrase(separator.join(f"{{{name}}}" for name in parts), **parts)


def with_subject(subject: str, text: str) -> str:
    """Put a subject before a text, as in "cases.csv, row 3: the date is not possible"."""
    return phrase("{subject}: {text}", subject=subject, text=text)


@dataclass(frozen=True)
class FileAccount:
    """A whole file as counted from its cells, before any rule."""

    cases: float
    set_aside: dict[str, float]
    """The cases that reach no site, by `ingest.ledger.Fate`."""
    at_sites: float
    """The cases that do, whether or not their site is asked for."""
    rows: dict[str, int]
    """How many met each fate, in words."""
    columns: dict[str, int]
    """The same for the columns that hold numbers."""


@dataclass(frozen=True)
class Ledger:
    """What became of the cases that one file gives for the months `first` to `last`."""

    file: str
    first: str
    last: str
    selected: bool = False
    """Whether only some of the file's rows were asked for."""
    cases: dict[str, float] = field(default_factory=dict)
    """By `ingest.ledger.Fate`."""
    # These two are not stored, or a change at one site would change every site's series.
    account: FileAccount | None = field(default=None, compare=False, metadata={"exclude": True})
    counted: float = field(default=0, compare=False, metadata={"exclude": True})
    """Its sites' share of the account's `at_sites`."""


Action = Literal[
    "missing", "until", "break", "keep_doubtful", "leave_out_rows", "leave_out_place",
    "join_places", "keep_places_apart", "correct_date", "name_missing_value", "choose_diagnoses",
    "give_year", "option",
]  # fmt: skip


@dataclass(frozen=True)
class Remedy:
    """A fix for a note or a refusal, which a terminal prints and a page offers as a button."""

    action: Action
    label: str
    """A few words for the button."""
    flags: tuple[tuple[str, str | None], ...] = ()
    """Names without their dashes, and values: "" for a switch, and None to leave the flag out."""
    edits: tuple[tuple[tuple[str | int, ...], Any], ...] = ()
    """Paths in the file's recipe, and values, for `Recipe.remedied`. The user gives a None."""
    choices: tuple[str, ...] = ()
    """What the user may pick several of, as that value."""
    message: Message | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", self.message or message_of(self.label))
        object.__setattr__(self, "label", str(self.label))

    @property
    def translatable(self) -> str:
        """The label, as a phrase that pages can translate."""
        return with_message(self.label, self.message)


@dataclass(frozen=True)
class Note:
    """Something inferred or assumed about the data ("info"), or a reason for doubt ("warning")."""

    level: Literal["info", "warning"]
    text: str
    message: Message | None = field(default=None, compare=False, repr=False)
    """Taken from `text`, if that is a phrase."""
    ledger: Ledger | None = field(default=None, compare=False, repr=False)
    """The figures of a note that accounts for a file's cases."""
    unless: str = field(default="", compare=False, repr=False)
    """The forecast's settings, with spaces between, of which any makes the note needless."""
    before_headline: bool = field(default=False, compare=False, repr=False)
    """Whether a reader must see it before the forecast."""
    file: str = field(default="", compare=False, repr=False)
    """The file that it is about, if it is about one."""
    is_question: bool = field(default=False, compare=False, repr=False)
    """Whether it only repeats one of the `questions` of that file's recipe."""
    remedies: tuple[Remedy, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", self.message or message_of(self.text))
        object.__setattr__(self, "text", str(self.text))

    @property
    def translatable(self) -> str:
        """The text, as a phrase that pages can translate."""
        return with_message(self.text, self.message)

    @property
    def kind(self) -> tuple[str, ...]:
        """What it shares with the notes that say the same of other sites, months or rows."""
        return (self.level, *(self.message.kind() if self.message else [self.text]))


def first_few(items: Sequence[str], most: int = 3) -> str:
    """List the first items, as in "Nan, Tak, Loei and 5 more"."""
    few, others = joined_by(", ", items[:most]), len(items) - most
    return phrase("{few} and {others} more", few=few, others=others) if others > 0 else few


def cause_of(problem: Mapping[str, Any], longest_value: int | None = None) -> str:
    """Describe one error of a pydantic ValidationError, with the value in place of "Input"."""
    cause: str = problem["msg"].removeprefix("Value error, ")
    if cause.startswith("Input should"):
        return repr(problem["input"])[:longest_value] + cause.removeprefix("Input")
    return cause
