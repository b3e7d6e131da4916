"""Protect names: text that few rows of a list of people share is never shown or made a site."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from denguecast.ingest.cells.headings import is_dated, is_full_date
from denguecast.ingest.cells.numbers import is_missing
from denguecast.ingest.cells.vocabulary import has_word, is_just

FEWEST_ROWS = 5

_ROWS_SAMPLED = 300
_DIGITS_OF_A_POPULATION = 10
_IDENTITY_NUMBER = re.compile(r"'?\+?(?:\d[- ]?){8,}[\dXVxv]")


def is_shared(cells: np.ndarray) -> np.ndarray:
    """Mark the cells of a column whose text is in enough rows to be shown."""
    codes = pd.factorize(cells)[0]
    return np.asarray(np.bincount(codes)[codes] >= FEWEST_ROWS)


def may_be_people(columns: Sequence[tuple[str, np.ndarray]]) -> bool:
    """Return whether a table could have a row for each person, however it comes to be read.

    Args:
        columns: Each heading, with its cells.
    """
    for name, cells in columns:
        varies = len(set(filled := _filled(cells))) > 0.3 * len(filled)
        if varies and (has_word(name, "identifying") or holds_identity_numbers(name, cells)):
            return True
    if not (names := [name for name, cells in columns if holds_names(cells)]):
        return False
    # A table with a row for each province has as many names, but no dates down the page.
    return any(has_word(name, "cases") for name in names) or any(
        has_word(name, "trait") or is_just(name, "age") or _holds_dates(name, cells)
        for name, cells in columns
    )


def holds_names(cells: np.ndarray) -> bool:
    """Return whether most of a column is words without digits, and few of those recur."""
    filled = _filled(cells)
    if len(texts := set(filled)) <= max(len(filled) / 2, 2):
        return False
    names = [text for text in texts if not (re.search(r"\d", text) or is_dated(text))]
    return 2 * len(names) > len(filled)


def holds_identity_numbers(heading: str, cells: np.ndarray) -> bool:
    """Return whether most of a column is numbers of nine digits or more, and few of those recur."""
    filled = _filled(cells)
    numbers = {text for text in set(filled) if _IDENTITY_NUMBER.fullmatch(text)}
    if has_word(heading, "population"):
        numbers = {text for text in numbers if len(text) > _DIGITS_OF_A_POPULATION}
    if len(numbers) <= len(filled) / 2:
        return False
    return not any(map(is_full_date, numbers))


def _filled(cells: np.ndarray) -> list[str]:
    return [cell for cell in cells[:_ROWS_SAMPLED] if cell[:1].isdigit() or not is_missing(cell)]


def _holds_dates(heading: str, cells: np.ndarray) -> bool:
    texts = set(cells[:_ROWS_SAMPLED])
    is_a_part = is_just(heading, "month", "week", "day") and not holds_names(cells)
    return len(texts) > 1 if is_a_part else sum(map(is_full_date, texts)) > 1
