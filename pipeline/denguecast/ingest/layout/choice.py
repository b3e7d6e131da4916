"""Choosing, among a table's fields, the ones that hold each quantity."""

import re
from dataclasses import dataclass, replace

import numpy as np

from denguecast.errors import InputError
from denguecast.ingest.cells.quantities import (
    CUMULATIVE,
    QUANTITIES,
    Meaning,
    are_places,
    shared_description,
)
from denguecast.ingest.cells.spelling import words
from denguecast.ingest.cells.vocabulary import is_total
from denguecast.ingest.layout import unheaded
from denguecast.ingest.layout.fields import Field
from denguecast.ingest.layout.rows import EVERY
from denguecast.ingest.layout.table import Table, names_in
from denguecast.ingest.messages import NotDataError, Notes, flag, listed, quoted
from denguecast.ingest.options import InputOptions


@dataclass(frozen=True)
class Chooser:
    """Gives a table's fields their quantities."""

    table: Table
    options: InputOptions
    wanted: tuple[str, ...]
    """The quantities to read, of which the first is what the file was offered as."""
    has_sites: bool
    notes: Notes

    def choose(self, fields: list[Field]) -> list[Field]:
        """The fields to read: as the user says, else as the headings do, else as a title does."""
        given = {quantity: self._named_by_user(quantity, fields) for quantity in QUANTITIES}
        free = _without(fields, [field for found in given.values() for field in found])
        chosen: list[Field] = []
        for quantity in self.wanted:
            by_site = not self.has_sites and all(field.site for field in chosen)
            chosen += given[quantity] or self._by_heading(quantity, free, by_site)
        chosen += self._by_title(_without(free, chosen), {field.quantity for field in chosen})
        if not chosen:
            names = dict.fromkeys(f.name for f in fields if f.name and f.column.sample)
            remedy = f"name the column with --column {self.wanted[0]}=NAME"
            if not names:
                remedy = (
                    f"if the values are that, say so with {flag('column', self.wanted[0], EVERY)}"
                )
            among = f" among {listed(names)}" if names else ""
            raise NotDataError(f"{self.table.place()}: no {self.wanted[0]} found{among}; {remedy}")
        running = any(CUMULATIVE.search(words(f.name)) for f in chosen if f.quantity == "cases")
        if running and not self.options.cumulative:
            self.notes.warn("the heading says that the counts are cumulative; see --cumulative.")
        return chosen

    def _setting(self, quantity: str) -> str | None:
        return next((name for role, name in self.options.column.items() if role == quantity), None)

    def _named_by_user(self, quantity: str, fields: list[Field]) -> list[Field]:
        setting = self._setting(quantity)
        if setting is None or setting == EVERY:
            return []
        names = names_in(setting, [field.name for field in fields]) or []
        found = [field for field in fields if field.name in names]
        if not found:  # The lowest row of a header may say it under each site's name.
            found = [field for field in fields if field.column.is_called(setting)]
            if len(found) > 1:
                sites = (" ".join(field.column.path[:-1]) for field in found)
                if self.has_sites:
                    raise self._ambiguous(quantity, found)
                return [replace(f, quantity=quantity, site=next(sites)) for f in found]
        if len({field.name for field in found}) < len(found):
            raise self._ambiguous(quantity, found)
        return [replace(f, quantity=quantity, part=f.name * (len(found) > 1)) for f in found]

    def _by_heading(self, quantity: str, fields: list[Field], by_site: bool) -> list[Field]:
        meanings = _candidates(quantity, fields)
        usual = [field for field, meaning in meanings.items() if not meaning.extreme]
        if not usual:  # The mean of the highest and lowest temperature will do for the mean.
            is_pair = sorted(meaning.extreme for meaning in meanings.values()) == ["max", "min"]
            return [replace(f, quantity=quantity, part=f.name) for f in meanings if is_pair]
        qualified = [field for field in usual if meanings[field].rest]
        only_totals = all(is_total(field.name) for field in usual if not meanings[field].rest)
        if by_site and only_totals and (sites := _site_in_each(qualified)):
            return [replace(f, quantity=quantity, site=site) for f, site in sites.items()]
        if (
            quantity == "cases"
            and qualified == usual
            and (total := unheaded.total_of_parts(fields))
        ):
            return [replace(total, quantity=quantity)]
        best = min(meanings[field].rank for field in usual)
        first, *rivals = [field for field in usual if meanings[field].rank == best]
        if all(_are_copies(first, rival) for rival in rivals):
            return [replace(first, quantity=quantity)]
        if quantity in ("cases", "rainfall"):
            raise self._ambiguous(quantity, [first, *rivals])
        self.notes.warn(
            f"{listed(field.name for field in [first, *rivals])} could each be the {quantity}, so "
            f"none was used; choose one with --column {quantity}=NAME."
        )
        return []

    def _by_title(self, fields: list[Field], found: set[str]) -> list[Field]:
        given = next((q for q in self.wanted if self._setting(q) == EVERY), None)
        if given is None and found - {"population"}:
            lacks_cases = "cases" in self.wanted and "cases" not in found
            return unheaded.count_beside_weather(fields) if lacks_cases else []
        subject = given or unheaded.subject_of_table(self.table)
        values = unheaded.unheaded_values(fields, not self.has_sites, subject is not None)
        if subject is None and values:
            subject = self.wanted[0]
            unheaded.assume(subject, values, self.table, self.notes)
        if subject is None or subject not in self.wanted or subject in found:
            return []
        return [replace(field, quantity=subject) for field in values]

    def _ambiguous(self, quantity: str, rivals: list[Field]) -> InputError:
        names = list(dict.fromkeys(field.name for field in rivals))
        if len(names) == 1:
            return InputError(
                f"{self.table.place()}: {len(rivals)} columns are headed {quoted(names[0])}; "
                f"rename them, and choose one with --column {quantity}=NAME"
            )
        remedy = f"choose one, as in {flag('column', quantity, names[0])}"
        if quantity == "cases" and len(names) <= 6:
            remedy += f", or add them with {flag('column', quantity, ' + '.join(names))}"
        return InputError(
            f"{self.table.place()}: {listed(names)} could each be the {quantity}; {remedy}"
        )


def _without(fields: list[Field], taken: list[Field]) -> list[Field]:
    columns = {field.column for field in taken}
    return [field for field in fields if field.column not in columns]


def _candidates(quantity: str, fields: list[Field]) -> dict[Field, Meaning]:
    """Fields headed as the quantity. One of text, or an empty one, must be the only hope."""
    named = {f: m for f in fields if (m := f.meaning) and m.quantity == quantity}
    numeric = {
        f: m for f, m in named.items() if f.column.is_numeric or (m.rest and not f.column.sample)
    }
    plain = {f: m for f, m in named.items() if not m.rest}
    if any(not m.rest for m in numeric.values()):
        return numeric
    return numeric | {f: m for f, m in plain.items() if f.column.sample or not numeric}


def _are_copies(one: Field, other: Field) -> bool:
    same_rows = np.array_equal(one.positions, other.positions)
    return same_rows and np.array_equal(one.column.cells, other.column.cells)


def _site_in_each(fields: list[Field]) -> dict[Field, str]:
    """The place named in each of headings like 'Cases Bangkok', or nothing if they name none."""
    if len(fields) < 2:
        return {}
    tokens = [re.findall(r"[^\s_]+[\s_]*", field.name + " ") for field in fields]
    plain = [[token.strip(" _") for token in own] for own in tokens]
    lead, tail = shared_description(plain), shared_description([own[::-1] for own in plain])
    sites = ["".join(own[lead : len(own) - tail]).strip(" _-:,()") for own in tokens]
    if not lead + tail or len(set(sites) - {""}) < len(sites):
        return {}
    if not are_places(sites) or any(CUMULATIVE.search(words(site)) for site in sites):
        return {}
    return dict(zip(fields, sites, strict=True))
