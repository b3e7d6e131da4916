"""The remedies that notes and refusals carry as data."""

from collections.abc import Iterable
from typing import Any

from denguecast.core.notes import Action, Remedy, as_date, first_few, phrase
from denguecast.ingest.recipe import APPEND, Key

KEEP_DOUBTFUL = Remedy(
    "keep_doubtful", phrase("Use the count unchanged"), flags=(("keep-doubtful", ""),)
)


def missing(span: str) -> Remedy:
    """Take the counts of a span, written FIRST:LAST, as unknown."""
    first, last = map(as_date, span.split(":"))
    label = phrase("Leave out {first} to {last}", first=first, last=last)
    return Remedy("missing", label, flags=(("missing", span),))


def until(month: str) -> Remedy:
    """Use no count after this month."""
    label = phrase("End with {month}", month=as_date(month))
    return Remedy("until", label, flags=(("until", month),))


def break_at(month: str) -> Remedy:
    """Say that counting changed in this month."""
    label = phrase("Counting changed in {month}", month=as_date(month))
    return Remedy("break", label, flags=(("break", month),))


def leave_out(*entries: dict[str, Any]) -> Remedy:
    """Add entries to the recipe's `leave_out_rows`."""
    edits: Any = ((("leave_out_rows", APPEND), list(entries)),)
    if places := [entry["place"] for entry in entries if "place" in entry]:
        label = phrase("Leave out {site}", site=first_few(places))
        return Remedy("leave_out_place", label, edits=edits)
    return Remedy("leave_out_rows", phrase("Leave out those rows"), edits=edits)


def leave_out_place(site: str) -> Remedy:
    """Leave out every row of a site, by its key."""
    return leave_out({"place": site})


def rename(names: dict[str, str]) -> Remedy:
    """Add entries to the recipe's `rename_places`. A place that keeps its name is kept apart."""
    edits = tuple((("rename_places", old), new) for old, new in names.items())
    if all(old == new for old, new in names.items()):
        return Remedy("keep_places_apart", phrase("They are different places"), edits=edits)
    return Remedy("join_places", phrase("They are one place"), edits=edits)


def edit(action: Action, label: str, key: Key, value: Any) -> Remedy:
    """Set one value of the recipe."""
    return Remedy(action, label, edits=((key, value),))


def choose_diagnoses(table: int, column: str, choices: Iterable[str]) -> Remedy:
    """Let the user say which values of a `column` of the recipe's `table` count."""
    edits = ((("tables", table, "keep", column), None),)
    label = phrase("Choose which diagnoses count")
    return Remedy("choose_diagnoses", label, edits=edits, choices=tuple(choices))


def give_year(table: int) -> Remedy:
    """Let the user give the year of the recipe's `table`."""
    return edit("give_year", phrase("Give the year"), ("tables", table, "year"), None)
