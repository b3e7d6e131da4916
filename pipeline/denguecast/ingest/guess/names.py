"""Names that may be of one place: its other spellings, and a code or name that has changed."""

from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from denguecast.core.names import place_key
from denguecast.core.notes import first_few, phrase
from denguecast.ingest import remedies
from denguecast.ingest.cells.arrays import groups, row_codes
from denguecast.ingest.cells.calendar import month_of
from denguecast.ingest.draft import Draft
from denguecast.ingest.messages import quoted
from denguecast.ingest.privacy import FEWEST_ROWS
from denguecast.ingest.read.places import SHARED
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.recipe import Answer

_LEAST_SHARE = 0.1
_FEWEST_MONTHS = 3
_LEAST_LIKENESS = 0.8
_MOST_PAIRS = 100_000


def propose_one_name_each(readings: Readings, draft: Draft) -> None:
    """Give the commonest spelling to names that differ by a mark, a width or a leading zero.

    Unless both have values for most of the same dates, as two places would.
    """
    sites, renamed = readings["site"], draft.recipe.rename_places or {}
    names = [name for name in pd.unique(sites) if name not in renamed]
    if len(names) == 2 and SHARED in names and not sites[readings["quantity"] == "cases"].any():
        if (readings["quantity"] == "cases").any():  # One weather station, beside unnamed cases.
            finding = phrase(
                "The weather of {site} may be that of the cases.", site=quoted(max(names))
            )
            draft.propose(remedies.rename({max(names): SHARED}), finding)
        return
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(place_key(name) or name, []).append(name)
    if len(alike) == len(names):
        return
    rows_of = groups(sites)
    slots = row_codes(*(readings[key] for key in ("quantity", "part", "when")))
    is_private = any(table.of_patients for table in readings.tables)
    same, unsure = {}, {}
    for spellings in alike.values():
        usual = max(spellings, key=lambda name: len(rows_of[name]))
        if is_private and sum(len(rows_of[name]) for name in spellings) < FEWEST_ROWS:
            continue
        for name in (name for name in spellings if name != usual):
            rows, adds = rows_of[name], readings["adds"][rows_of[name]]
            clashes = np.isin(slots[rows], slots[rows_of[usual]]) & ~adds
            is_common = len(rows) >= max(FEWEST_ROWS, _LEAST_SHARE * len(rows_of[usual]))
            if adds.all() and is_common and _have_other_accents(name, usual):
                unsure[name] = usual
            elif name.casefold() == usual.casefold() or clashes.mean() <= 0.5:
                same[name] = usual
    if same:
        finding = phrase("{names} may be spellings of one place.", names=_pairs(same))
        draft.propose(remedies.rename(same), finding)
    if unsure:
        question = phrase("Are {names} one place? Only their accents differ.", names=_pairs(unsure))
        _ask_of_names(question, unsure, draft)


def _have_other_accents(name: str, other: str) -> bool:
    """Return whether the two have different accents on a letter, and not just one none."""
    letters = (filter(str.isalpha, spelling.casefold()) for spelling in (name, other))
    return any(a != b and not (a.isascii() or b.isascii()) for a, b in zip(*letters, strict=False))


def ask_of_changed_names(readings: Readings, draft: Draft) -> None:
    """Ask where one site's counts stop in the month before another's start."""
    counted = (readings["quantity"] == "cases") & (readings["left_out"] == "")
    counted &= ~np.isnan(readings["value"])
    codes, names = pd.factorize(readings["site"][counted])
    if len(names) < 2:
        return
    starts = pd.Series(readings["start"][counted]).groupby(codes).agg(["min", "max", "size"])
    first, last = (month_of(starts[end].to_numpy()) for end in ("min", "max"))
    lasting = (last - first >= _FEWEST_MONTHS - 1) & (starts["size"].to_numpy() >= FEWEST_ROWS)
    lasting &= ~np.isin(names, list(draft.recipe.rename_places or {}))
    changed: dict[str, str] = {}
    ends = np.unique(last[last < last.max() - 1])
    for month in np.unique(last[lasting & (last < last.max())]):
        stopped = np.flatnonzero(lasting & (last == month))
        is_later = starts["min"].to_numpy() > starts["max"].to_numpy()[stopped].max()
        begun = list(names[lasting & is_later & (first - month <= 1)])
        if len(stopped) * len(begun) > _MOST_PAIRS:
            continue
        # Where sites come and go all the time, only a likeness of names is a sign.
        is_exchange = (
            len(stopped) == len(begun) and len(ends) <= 2 and draft.recipe.absent != "zero"
        )
        for old in names[stopped]:
            likeness = {new: SequenceMatcher(None, old, new).ratio() for new in begun}
            if likeness and (is_exchange or max(likeness.values()) >= _LEAST_LIKENESS):
                changed[old] = max(likeness, key=likeness.__getitem__)
                begun.remove(changed[old])
    if changed:
        question = phrase(
            "Are {names} one place? The counts of one stop just as those of the other start.",
            names=_pairs(changed),
        )
        _ask_of_names(question, changed, draft)


def _pairs(names: dict[str, str]) -> str:
    pairs = [
        phrase("{first} and {second}", first=quoted(old), second=quoted(new))
        for old, new in names.items()
    ]
    return first_few(pairs)


def _ask_of_names(question: str, names: dict[str, str], draft: Draft) -> None:
    """Ask whether names are one place. Until then the recipe keeps each under its own name."""
    apart = {old: old for old in names}
    if "rename_places" not in draft.open_repairs:
        draft.propose(remedies.rename(names), question)
        return
    draft.propose(remedies.rename(apart), question)
    draft.ask(
        question,
        Answer(phrase("different places"), dict(remedies.rename(apart).edits)),
        Answer(phrase("one place"), dict(remedies.rename(names).edits)),
    )
