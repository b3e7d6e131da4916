"""What a heading or a title means, by the words of the vocabulary."""

import re
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from denguecast.core.names import fold, words
from denguecast.ingest.cells.headings import is_numeric_date
from denguecast.ingest.cells.vocabulary import has_word, is_just, without

TIMES = ("end", "day_of_year", "hour", "fortnight", "year", "week", "month", "day", "date")
PLACES = ("country", "region", "province", "district", "subdistrict", "any_place")
COUNTRY, REGION, PROVINCE, DISTRICT, SUBDISTRICT, ANY_PLACE = range(len(PLACES))

_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]|-(?:value|alias)$")  # The last are Tableau's.
_IN_DEGREES = re.compile(
    r"[°o˚]\s?[cf](?=[)\]])|°\s?[cf]\b|\bdeg ?[cf]\b|celsius|fahrenheit|เซลเซียส"
)
_AGE_RANGE = re.compile(r"\d ?(?:-|_|to|a) ?\d|[<>≤≥]=? ?\d|\d ?\+|(?:under|over|ages?)[ _]?\d")
# In this order, since "dengue" can stand in a title over any of the others.
_NAMES = {
    "rainfall": ("precipitation", "rain"),
    "temperature": ("temperature",),
    "population": ("population",),
    "cases": ("cases", "all_dengue"),
}
_AGAINST = {
    "cases": ("other_disease", "not_a_count"),
    "rainfall": ("not_an_amount",),
    "temperature": ("not_the_air",),
    "population": ("not_a_count", "density"),
}
_QUALIFIED = 10  # The rank of a name that says more than the quantity.


@lru_cache(maxsize=65_536)
def role_of(heading: str) -> str | None:
    """Return the role that a whole heading names, such as "year", "site" or "variable"."""
    name = _BRACKETED.sub(" ", heading)
    for role in (*TIMES, "label", "variable", "value", "disease", "unit", "index", "definition"):
        if is_just(name, role):
            return role
    return "site" if place_level(heading) is not None else None


def place_stem(heading: str) -> str:
    """Return what the headings of a place's code and of its name share."""
    return re.sub("(?:name|id|code)$", "", without(_BRACKETED.sub(" ", heading), "code", "name"))


def place_level(heading: str) -> int | None:
    """Return how narrow a kind of place the heading names, from 0 for a country; else None."""
    names = (without(_BRACKETED.sub(" ", heading), "code", "name"), place_stem(heading))
    return next((n for n, kind in enumerate(PLACES) if any(is_just(x, kind) for x in names)), None)


def place_level_within(heading: str) -> int | None:
    """Return the same for a longer heading, such as 'District of residence'."""
    return max((n for n, kind in enumerate(PLACES[:-1]) if has_word(heading, kind)), default=None)


def names_a(kind: str, heading: str) -> bool:
    """Return whether a column of places says that it holds their "code" or their "name"."""
    return has_word(heading, kind) or words(heading).endswith(
        (kind, "id") if kind == "code" else kind
    )


def time_within(heading: str) -> str | None:
    """Return the part of a year that a heading ends or begins with, as 'date_sick_month' does."""
    pieces = words(heading).split()
    roles = (role_of(piece) for piece in (*pieces[-1:], *pieces[:1]) if len(piece) > 2)
    return next((role for role in roles if role in ("month", "week", "fortnight")), None)


def event_of(heading: str) -> str | None:
    """Return what a date is of. The first match counts: "onset reported" is an onset."""
    return next((e for e in ("unrelated", "onset", "care", "report") if has_word(heading, e)), None)


def personal_kind(heading: str) -> str | None:
    """Return what a heading says of a person: "identifying", "age", "trait" or "serial"."""
    if has_word(heading, "identifying"):
        return "identifying"
    if is_just(heading, "age"):
        return "age"
    return (
        "trait" if has_word(heading, "trait") else "serial" if is_just(heading, "serial") else None
    )


def holds_identifiers(heading: str, cells: np.ndarray) -> bool:
    """Return whether a column has long numbers that seldom recur, and is no quantity."""
    meaning = meaning_of(heading)
    if meaning and not is_just(heading, "serial"):
        return False
    filled = [cell for cell in cells[:300] if cell]
    long = {
        cell for cell in filled if cell.isdigit() and len(cell) > 5 and not is_numeric_date(cell)
    }
    return len(long) > max(0.7 * len(set(filled)), len(filled) / 2, 10)


def is_age_group(heading: str) -> bool:
    """Return whether a heading could be an age group's, such as '5-9', '65+' or '<1'."""
    text = fold(heading)
    has_small_numbers = all(len(number) < 4 for number in re.findall(r"\d+", text))
    in_years = re.search(r"\d ?(?:years?|yrs?|y|anos|tahun|ปี|ປີ|歲|岁)", text)
    return has_small_numbers and bool(_AGE_RANGE.search(text) or in_years)


class Meaning(NamedTuple):
    """What a heading measures. Among headings of one quantity, the lowest rank is wanted."""

    quantity: str
    rank: int
    rest: str
    """The words that are not about the quantity: a place, a serotype, a source."""
    extreme: str
    """For temperature, "highest" or "lowest" if it is not the mean."""


@lru_cache(maxsize=65_536)
def meaning_of(heading: str) -> Meaning | None:
    """Return the quantity that a heading names, unless it names one derived from it."""
    name = _unglued(heading)
    quantity = _quantity_named(name)
    if quantity is None and _IN_DEGREES.search(fold(heading)):
        extreme = next((kind for kind in ("highest", "lowest") if has_word(name, kind)), "")
        is_other = has_word(name, "derived", "not_the_air", "other_measure")
        return None if is_other else Meaning("temperature", _QUALIFIED + 1, "", extreme)
    if quantity is None or has_word(name, "derived", *_AGAINST[quantity]):
        return None
    extremes = ("highest", "lowest") if quantity == "temperature" else ()
    extreme = next((kind for kind in extremes if has_word(name, kind)), "")
    rest = without(name, *_NAMES[quantity], *extremes, "filler")
    if quantity in ("rainfall", "temperature") and is_just(rest, f"short_{quantity}"):
        rest = ""
    rank = _QUALIFIED + has_word(name, "cumulative") if rest else _rank(quantity, name)
    return Meaning(quantity, rank, rest, extreme)


def subject_of(title: str) -> str | None:
    """Return what a title says its table holds: one quantity, "other", or None."""
    if has_word(title, "other_disease") and not has_word(title, "dengue"):
        return "other"
    is_a_rate = re.search("per ?10|ต่อ.*แสน", words(title[:2000]))
    if is_a_rate or (has_word(title, "not_a_count") and not has_word(title, "cases")):
        return "other"
    named = [quantity for quantity, entries in _NAMES.items() if has_word(title, *entries)]
    if not named:
        return "cases" if has_word(title, "dengue") else None
    return named[0] if len(named) == 1 else None


def form_of(heading: str) -> str | None:
    """Return the form of dengue that a heading names alone: "df", "dhf" or "dss"."""
    form = next((form for form in ("dss", "dhf", "df") if has_word(heading, form)), None)
    return None if form is None or without(heading, form, "beside_a_form") else form


def are_places(names: list[str]) -> bool:
    """Return whether these could name places. A few may contain a word like 'old' or 'min'."""
    return 4 * sum(
        has_word(name, "breakdown") or is_another_measure(name) for name in names
    ) <= len(names)


def is_another_measure(heading: str) -> bool:
    """Return whether a heading is known to be neither one of our quantities nor a place."""
    name = _unglued(heading)
    is_known = has_word(name, "other_disease", "not_a_count", "derived", "other_measure")
    return meaning_of(heading) is None and (is_known or _quantity_named(name) is not None)


def is_about_quantity(word: str) -> bool:
    """Return whether a heading's word describes what is measured, and so names no place."""
    return _quantity_named(words(word)) is not None or not without(word, "filler")


def shared_description(titles: list[list[str]]) -> int:
    """Count the leading words that describe all titles: 'Cases', but not 'Nakhon' after it."""
    shared = takewhile(lambda same: len(set(same)) == 1, zip(*titles, strict=False))
    ends = (
        n for n, (word, *_) in enumerate(shared, 1) if is_about_quantity(word) or word[-1] == ":"
    )
    return max(ends, default=0)


def _unglued(heading: str) -> str:
    """Return a heading's words, with 'tempmed' split as 'temp med'."""

    def parted(word: str) -> str:
        halves = ((word[:cut], word[cut:]) for cut in range(max(len(word) - 5, 4), len(word) - 1))
        pairs = (pair for pair in halves if is_just(pair[0], "glued_first"))
        return next((" ".join(pair) for pair in pairs if is_just(pair[1], "glued_second")), word)

    return " ".join(map(parted, words(heading[:300]).split()))


def _quantity_named(name: str) -> str | None:
    for quantity, entries in _NAMES.items():
        if has_word(name, *entries):
            return quantity
    for quantity in ("rainfall", "temperature"):
        if is_just(without(name, "filler"), f"short_{quantity}"):
            return quantity
    return "cases" if has_word(name, "dengue", "diagnosed") else None


def _rank(quantity: str, name: str) -> int:
    if quantity == "cases":
        # Beside "new cases", a "total" is a running one; beside "dengue", it has other diseases.
        if has_word(name, "mean"):
            return 4
        return (
            0
            if has_word(name, "new")
            else 2 - has_word(name, "sum")
            if has_word(name, "dengue")
            else 3
        )
    if quantity == "rainfall":
        # Weather services' "rain" leaves out showers, which are most of the tropics' rain.
        kind = 0 if has_word(name, "precipitation") else 3
        return kind + (0 if has_word(name, "sum") else 2 if has_word(name, "mean") else 1)
    return 0 if has_word(name, "mean") else 1
