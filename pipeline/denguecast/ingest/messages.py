"""Wording shared by the notes and errors about a file."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Literal

import numpy as np

from denguecast.core.names import tidy
from denguecast.core.notes import Note, Remedy, as_date, first_few, message_of, phrase, with_subject
from denguecast.ingest.ledger import Fate, file_notes

NOUNS = {"cases": "cases", "rainfall": "rain", "temperature": "temperature", "deaths": "deaths"}
"""What messages call each quantity."""

_LONGEST_QUOTE = 60
_MOST_ALIKE = 2
_WORDS: dict[str, str] = {
    name: name
    for name in (
        *(phrase("cases"), phrase("rainfall"), phrase("rain"), phrase("temperature")),
        *(
            phrase("population"),
            phrase("deaths"),
            phrase("month"),
            phrase("fortnight"),
            phrase("week"),
        ),
    )
}


class Notes:
    """The notes gathered so far, in order and without repeats, each after the same prefix."""

    def __init__(self, subject: str = "") -> None:
        self._subject = subject
        self._notes: dict[Note, None] = {}

    def info(self, text: str, remedies: Iterable[Remedy] = ()) -> None:
        if self._subject:
            text = (
                with_subject(self._subject, text)
                if message_of(text)
                else f"{self._subject}: {text}"
            )
        self.add("info", text, remedies)

    def warn(self, text: str, where: str = "", remedies: Iterable[Remedy] = ()) -> None:
        text = with_subject(where, text) if where else text
        self.add("warning", with_subject(self._subject, text) if self._subject else text, remedies)

    def ask(self, text: str) -> None:
        """Warn of one of the recipe's questions."""
        text = with_subject(self._subject, text) if self._subject else text
        self.extend([Note("warning", text, file=self._subject, is_question=True)])

    def add(
        self, level: Literal["info", "warning"], text: str, remedies: Iterable[Remedy] = ()
    ) -> None:
        """Add a note that already names its file, such as one that quotes a refusal's cause."""
        self.extend([Note(level, text, file=self._subject, remedies=tuple(remedies))])

    def extend(self, notes: Iterable[Note]) -> None:
        self._notes.update(dict.fromkeys(notes))

    def __iter__(self) -> Iterator[Note]:
        return iter(self._notes)


def group_notes(notes: Sequence[tuple[str, Note]], sites: int = 0) -> dict[str, list[str]]:
    """Return the lines to print under "note" and "warning", for notes with their sites' labels.

    Notes of one kind become one line, and so do the ledgers of one file. A line begins with its
    sites, unless they are all the `sites` or it names them itself.
    """
    ledgers = file_notes(note for _, note in notes)
    kinds: dict[tuple[str, ...], dict[Note, list[str]]] = {}
    for label, note in notes:
        # One site's heavy losses must not vanish into the file's sum.
        is_heavy = note.level == "warning" and sites != 1 and note not in ledgers
        if note.ledger is None or (is_heavy and Fate.BAD_SITE not in note.ledger.cases):
            kinds.setdefault(note.kind, {}).setdefault(note, []).append(label)
    lines = [(note.level, note.text) for note in ledgers]
    for labels_of in kinds.values():
        ordered = sorted(labels_of, key=lambda note: -len(labels_of[note]))
        printed = ordered[:1] if len(ordered) > _MOST_ALIKE else ordered
        for note in printed:
            named = first_few(labels := labels_of[note])
            is_clear = len(labels) == sites or note.text.startswith(named)
            text = note.text if is_clear else f"{named}: {note.text}"
            if others := ordered[len(printed) :]:
                elsewhere = [
                    site for other in others for site in labels_of[other] if site not in labels
                ]
                labelled = first_few(list(dict.fromkeys(elsewhere)))
                locations = f", at {labelled}; --site NAME shows one site's"
                text += f" And {len(others)} more like it{locations if elsewhere else ''}."
            lines.append((note.level, text))
    words = {"note": "info", "warning": "warning"}
    return {
        word: [text for line_level, text in lines if line_level == level]
        for word, level in words.items()
    }


def quoted(text: str) -> str:
    """Put a cell or name in quotes, on one line and cut to a limited length."""
    text = tidy(text)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(texts: Iterable[str], most: int = 6) -> str:
    """List the first few names, in quotes."""
    return first_few([quoted(text) for text in texts], most)


def any_of(texts: Iterable[str]) -> str:
    return reduce(lambda a, b: phrase("{first} or {second}", first=a, second=b), texts)


def word(name: str) -> str:
    """Return a quantity's or a period's name as a phrase that pages can translate."""
    return _WORDS.get(name, name)


def part_month(month: str, quantity: str) -> str:
    return phrase(
        "only part of {month} has {what}, so its total is unknown.",
        month=as_date(month),
        what=word(quantity),
    )


def month_text(month: int) -> str:
    """Return YYYY-MM for a month counted from January 1970."""
    return str(np.datetime64(int(month), "M"))


def day_name(minute: int) -> str:
    """Return the day of a minute counted from 1970, for a message."""
    return as_date(np.datetime64(int(minute), "m").astype("datetime64[D]"))


def list_month_ranges(months: np.ndarray, most: int = 6) -> str:
    """List ascending months counted from January 1970, as '2019-01 to 2019-03, 2020-07'."""
    runs = np.split(months, np.flatnonzero(np.diff(months) > 1) + 1)
    ends = [(as_date(month_text(run[0])), as_date(month_text(run[-1]))) for run in runs]
    spans = [a if a == b else phrase("{first} to {last}", first=a, last=b) for a, b in ends]
    return first_few(spans, most)


def nearly_sums(names: Iterable[str], cases: float) -> str:
    """Ask of parts or places that are left out as totals, though the sums do not prove it."""
    return phrase(
        "Are {names} totals? Their {count} cases are nearly, but not exactly, sums of others.",
        names=listed(names),
        count=f"{cases:,.0f}",
    )
