"""Look names up in vocabulary.yaml."""

import re
from functools import cache, lru_cache
from pathlib import Path

import yaml

from denguecast.core.names import fold, words

_LONGEST_NAME = 2000


@cache
def _entries() -> dict[str, dict[str, str]]:
    text = Path(__file__).with_suffix(".yaml").read_bytes()
    return dict(yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))


@cache
def pattern(*entries: str) -> re.Pattern[str]:
    """Return a pattern for any word of these entries, in text that `words` has cleaned."""
    all_words = [word for e in entries for line in _entries()[e].values() for word in line.split()]
    latin = "|".join(word for word in all_words if word.isascii()).replace("_", " ?")
    choices = [rf"(?<![a-z])(?:{latin})(?![a-z])"] if latin else []
    return re.compile("|".join(choices + [fold(word) for word in all_words if not word.isascii()]))


@lru_cache(maxsize=65_536)
def has_word(text: str, *entries: str) -> bool:
    """Return whether the text holds a word of one of these entries."""
    return bool(pattern(*entries).search(words(text[:_LONGEST_NAME])))


@lru_cache(maxsize=65_536)
def is_just(text: str, *entries: str) -> bool:
    """Return whether the whole text is a name in one of these entries."""
    return bool(pattern(*entries).fullmatch(words(text[:200])))


def without(text: str, *entries: str) -> str:
    """Return the text's words, without those of these entries."""
    rest = words(text)
    for entry in entries:
        rest = pattern(entry).sub(" ", rest)
    return " ".join(rest.split())


def is_total(text: str) -> bool:
    """Return whether a row or column under this label adds others up."""
    return is_just(text, "total")


def is_summary(text: str) -> bool:
    """Return whether a label in a date's place stands for a total, a mean or the like."""
    return is_just(text, "total", "summary")


@lru_cache(maxsize=4096)
def is_footnote(text: str) -> bool:
    """Return whether a line begins as sources and remarks do."""
    if text[:1].isdigit():
        return False
    marked = text.startswith(("*", "#", "†", "‡", "```"))
    return marked or bool(pattern("footnote").match(fold(text[:20])))
