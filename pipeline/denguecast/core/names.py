"""Comparing names, whatever their case, accents, script of digits or stray characters."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_LATIN_ACCENT = re.compile("[\u0300-\u036f]")
_DASH = re.compile("[\u2010-\u2015\u2212]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
# Thai and Lao vowel and tone marks are not \w, but are part of the word.
_BETWEEN_WORDS = re.compile("(?:[^\\w\u0e00-\u0eff%]|_)+")
# For each kind of place, the words that may stand before its name and after it, as `fold` spells
# them. "City" is not among them, because Cebu City is not Cebu.
_KINDS = {
    "province": (
        r"(?:province(?: of)?|provinsi|changwat|khoueng|tinh) |จังหวัด|จ\.|ແຂວງ",
        "province",
    ),
    "district": (r"(?:district(?: of)?|amphoe) |อ\u0e4dาเภอ|อ\.|ເມືອງ", "district"),
    "metropolis": (r"thanh pho |tp[. ]", "metropolis|maha ?nakhon|มหานคร"),
}
_SERIAL_NUMBER = re.compile(r"^\d+[ ._-]+(?=[^\W\d])")
CUT_SHORT = "ฯ"
"""Thai writes this in place of the rest of a long name."""


def tidy(text: str) -> str:
    """Return a name as it should be shown: composed accents, single spaces, nothing invisible."""
    visible = _CONTROL.sub(" ", _INVISIBLE.sub("", _COLOUR_CODE.sub("", text)))
    return " ".join(unicodedata.normalize("NFC", visible).split())


def fold(text: str) -> str:
    """Return the text in lower case, with ASCII digits and dashes, and no Latin accents."""
    if text.isascii() and text.isprintable():
        return " ".join(text.lower().split())
    plain = _LATIN_ACCENT.sub("", unicodedata.normalize("NFKD", tidy(text))).casefold()
    return re.sub(r"\d", lambda digit: str(int(digit[0])), _DASH.sub("-", plain))


@lru_cache(maxsize=65_536)
def words(text: str) -> str:
    """Return a name's folded words, joined by spaces: 'TotalCases_2' is 'total cases 2'."""
    return _BETWEEN_WORDS.sub(" ", fold(_CAMEL_HUMP.sub(" ", text))).strip()


@lru_cache(maxsize=65_536)
def place_key(name: str, bare: bool = False) -> str:
    """Return a key that is the same for all spellings of a place's name or code.

    TH-10 is TH10, Lop Buri is Lopburi, and 01 and 1.0 are 1; but 1.11 is not 11.1. A `bare` key
    also lacks a word such as "Province" and a serial number before the name.
    """
    if bare:
        return name_and_kind(name)[0]
    text = re.sub(r"^(\d+)\.0$", r"\1", fold(name)).replace("đ", "d").replace("ð", "d")
    text = re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"(?<=\d)[\W_]+(?=\d)", "|", text))
    return "".join(char for char in text if unicodedata.category(char)[0] not in "PZ")


@lru_cache(maxsize=65_536)
def name_and_kind(name: str) -> tuple[str, str]:
    """Return a place's bare key and its kind: "05 Nan Province" gives nan and province."""
    text, place_kind = _SERIAL_NUMBER.sub("", fold(name)).removesuffix(CUT_SHORT), ""
    for kind, (before, after) in _KINDS.items():  # GADM has a province of a metropolis
        rest = re.sub(f"^(?:{before})|(?:{after})$", "", text)
        if rest != text and any(map(str.isalpha, rest)):
            text, place_kind = rest, kind
    return place_key(text), place_kind


def sites_named(name: str, labels: Mapping[str, str]) -> list[str]:
    """Return the keys of `labels` that match `name` most exactly, by key or by label."""
    for spelling in (tidy, fold, place_key, lambda text: place_key(text, bare=True)):
        key = spelling(name)
        for names in (labels.keys(), labels.values()):
            pairs = zip(labels, names, strict=True)
            if matches := [site for site, other in pairs if spelling(other) == key != ""]:
                return matches
    return [
        site for site, other in labels.items() if same_name(name, other) or same_name(name, site)
    ]


def sites_matching(site: str, label: str, labels: Mapping[str, str]) -> list[str]:
    """Return the keys of another table's `labels` that may be this site.

    The same key is best. Then its key is tried as a name, and last its label.
    """
    return [site] if site in labels else sites_named(site, labels) or sites_named(label, labels)


def same_name(typed: str, actual: str) -> bool:
    """Return whether two names differ only in case, accents, spaces and underscores.

    A long name may be given as messages print it, cut short with three dots.
    """
    typed, actual = (fold(name).replace("_", " ") for name in (typed, actual))
    return typed == actual or (
        len(typed) > 40 and typed[-3:] == "..." and actual.startswith(typed[:-3])
    )
