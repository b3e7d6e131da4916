"""Every table of a file as one long list of readings: a site, a date, a quantity and its cell."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from denguecast.core.names import tidy
from denguecast.core.notes import phrase
from denguecast.ingest import limits
from denguecast.ingest.cells.arrays import filled_down, for_each, groups, repeated, row_codes
from denguecast.ingest.cells.vocabulary import has
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, listed, quoted, word
from denguecast.ingest.privacy import is_shared
from denguecast.ingest.read.locate import last_words
from denguecast.ingest.read.places import Places, places_of
from denguecast.ingest.read.rows import long_table
from denguecast.ingest.read.table import Column, Table, no_use
from denguecast.ingest.read.timing import as_week, dates_of
from denguecast.ingest.recipe import EVERY, MEASURES, PART_ROLES, QUANTITIES, Recipe, Use
from denguecast.ingest.refusals import MEND_THE_RECIPE, NotDataError, RefusalError, too_many

Field = tuple[Column, np.ndarray]
"""One measured thing, and its rows: a whole column, or the part that is one stacked variable's."""


@dataclass(frozen=True)
class Source:
    """Where some readings came from."""

    table: Table
    column: Column


@dataclass(frozen=True)
class Readings:
    """A row of `rows` for each cell read.

    Its columns of text are quantity, site, label, within, part (such as an age group, or one of
    several columns), age, origin (the section or sheet), definition (of a case), when, reported,
    text, and left_out (a `Fate`, or ""). The others are adds (to other readings of the same period
    and part), source (an index into `sources`) and position (its table's row). Later steps add
    start and end (minutes from 1970), value and problem.
    """

    rows: pd.DataFrame
    sources: list[Source]
    tables: list[Table]
    """All that were read, whether or not they gave a reading."""
    set_aside: tuple[pd.DataFrame, ...] = ()
    """The source, position, quantity, text and left_out of the readings that reach no site."""
    _arrays: dict[str, np.ndarray] = field(default_factory=dict, init=False)

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._arrays:
            self._arrays[name] = self.rows[name].to_numpy()
        return self._arrays[name]

    def where(self, mask: np.ndarray) -> "Readings":
        return self if mask.all() else replace(self, rows=self.rows[mask])

    def without(self, mask: np.ndarray, fate: Fate) -> "Readings":
        """Drop the marked readings, and record why for the file's account."""
        if not mask.any():
            return self
        dropped = self.rows.loc[mask, ["source", "position", "quantity", "text"]]
        set_aside = (*self.set_aside, dropped.assign(left_out=fate.value))
        return replace(self, rows=self.rows[~mask], set_aside=set_aside)

    def by_table(self, of_rows: Callable[[Table], np.ndarray]) -> np.ndarray:
        """Return, for each reading, what `of_rows` gives for its table's row."""
        tables = dict.fromkeys(source.table for source in self.sources)
        firsts = dict(zip(tables, np.cumsum([0, *map(len, tables)]), strict=False))
        offsets = np.array([firsts[source.table] for source in self.sources])
        values = np.concatenate([of_rows(table) for table in tables])
        return np.asarray(values[offsets[self["source"]] + self["position"]])

    def assign(self, **columns: np.ndarray) -> "Readings":
        own = {
            name: pd.Series(cells, self.rows.index, cells.dtype) for name, cells in columns.items()
        }
        return replace(self, rows=self.rows.assign(**own))

    def leaving_out(self, mask: np.ndarray, fate: Fate) -> "Readings":
        """The same readings, with those marked for the ledger as not to be used."""
        return (
            self.assign(left_out=np.where(mask, fate.value, self["left_out"]))
            if mask.any()
            else self
        )

    @property
    def of_patients(self) -> bool:
        return any(source.table.of_patients for source in self.sources)

    def table_of(self, row: "pd.Series") -> Table:
        return self.sources[row["source"]].table

    def place(self, row: "pd.Series") -> str:
        """File, sheet and row of one reading."""
        return self.table_of(row).place(row["position"])

    def rows_named(self, rows: pd.DataFrame) -> str:
        """Sheet and rows of some readings, to begin a note with."""
        table = self.table_of(rows.iloc[0])
        here = np.array([source.table is table for source in self.sources])[rows["source"]]
        named = table.rows_named(rows["position"].to_numpy()[here])
        return named if here.all() else phrase("{rows}, and elsewhere", rows=named)

    def entries_for(self, rows: pd.DataFrame) -> list[dict[str, Any]]:
        """Return the conditions, one for each sheet, that name these readings' rows in a recipe."""
        numbers: dict[str, set[int]] = {}
        for source, positions in rows.groupby("source")["position"]:
            table = self.sources[cast(int, source)].table
            numbers.setdefault(table.sheet, set()).update(table.row_numbers[positions].tolist())
        return [
            ({"sheet": sheet} if sheet else {}) | {"rows": sorted(each)}
            for sheet, each in numbers.items()
        ]

    def quote(self, row: "pd.Series", text: str, instead: str) -> str:
        """A cell of that reading's row for a message, unless the row may be a person's."""
        return instead if self.table_of(row).is_private else quoted(text)


def gather(tables: list[Table], recipe: Recipe, wanted: tuple[str, ...], notes: Notes) -> Readings:
    """Read the `wanted` quantities, the first of which is what the file was offered as."""
    found, tables = [], [long_table(table, recipe, notes) for table in tables]
    for table in filter(len, tables):
        found += _readings_of(table, recipe, wanted, notes)
    if not found:
        problem = phrase("no {quantity} found", quantity=word(wanted[0]))
        raise NotDataError(tables[0].file, problem, MEND_THE_RECIPE)
    frames = [frame.assign(source=index) for index, (_, frame) in enumerate(found)]
    return Readings(pd.concat(frames, ignore_index=True), [source for source, _ in found], tables)


def stacked_fields(table: Table) -> list[Field]:
    """For each variable, its part of each column of values."""
    names, stacked = repeated("", len(table)), table.with_role("value")
    if table.layout.variables_from_titles:
        names = for_each(
            table.sections, lambda t: re.sub(r"\s*\b\d{4}\b", "", t.rpartition("\n")[2])
        )
    for column in table.with_role("variable"):
        names = names + " " + column.cells
    rows_of = groups(for_each(names, tidy))
    limits.COLUMNS.check(len(rows_of) * len(stacked), table.place())
    fields = []
    for name, positions in rows_of.items():
        for column in stacked:
            path = tuple(filter(None, (name, *(column.path if len(stacked) > 1 else ()))))
            key = " ".join(path) or EVERY
            use = table.layout.variables.get(key) or no_use()
            fields.append((Column(key, path, column.cells[positions], use), positions))
    return fields


def fields_of(table: Table, wanted: tuple[str, ...], notes: Notes) -> list[Field]:
    """Return what a long table measures. Each row of a list of patients is one case."""
    everywhere = np.arange(len(table))
    fields = [
        (column, everywhere)
        for column in table.with_role(*(QUANTITIES if table.of_patients else MEASURES))
    ]
    if table.of_patients and not table.with_role("cases"):
        fields.append(
            (Column("rows", (), repeated("1", len(table)), Use(role="cases")), everywhere)
        )
    fields += stacked_fields(table) if table.with_role("value") else []
    if new := [column.key for column, _ in fields if not column.role]:
        notes.warn(phrase("the recipe does not list {names}; left out.", names=listed(new)))
    return [(column, rows) for column, rows in fields if column.role in wanted]


def _readings_of(
    table: Table, recipe: Recipe, wanted: tuple[str, ...], notes: Notes
) -> list[tuple[Source, pd.DataFrame]]:
    when, reported = dates_of(table, recipe)
    if any(has(column.name, "by_week") for column in table.with_role("reported")):
        reported = for_each(reported, as_week)
    if table.of_patients and (dated := table.with_role("date")):
        first = min(dated, key=lambda column: column.use.rank)
        if table.with_role("date", "reported")[1:] and (others := (when != first.cells).sum()):
            notes.info(
                f"{others:,} patients were dated by another column, since {quoted(first.key)} is "
                "missing or a year from their other dates."
            )
    places = places_of(table)
    left_out = parts = nothing = repeated("", len(table))
    if table.with_role("id"):
        again = pd.Series(row_codes(*(c.cells for c in table.columns))).duplicated().to_numpy()
        left_out = np.where(again, Fate.REPEATED.value, left_out)
    if table.with_role("site", "label") and (unplaced := (places.site == "") & (when != "")).any():
        places = _with_nearest_site(table, places, np.flatnonzero(unplaced), notes)
        left_out = np.where(unplaced, Fate.NO_SITE.value, left_out)
    for column in [] if table.of_patients else table.with_role(*PART_ROLES):
        parts = column.cells if parts is nothing else parts + ", " + column.cells
    definition = next((column.cells for column in table.with_role("definition")), nothing)
    if table.is_private and definition is not nothing:
        definition = np.where(is_shared(definition), definition, "")
    age = next((column.cells for column in table.with_role("age")), nothing)
    texts = places._asdict() | {"origin": _origins(table), "definition": definition, "age": age}
    texts |= {"when": when, "reported": reported, "left_out": left_out, "part": parts}
    fields, found = fields_of(table, wanted, notes), []
    alike = Counter((column.role, column.use.site) for column, _ in fields)
    for column, rows in fields:
        own = {name: cells[rows] for name, cells in texts.items()}
        own["text"], own["quantity"] = column.cells, repeated(column.role, len(rows))
        if column.use.site:
            own["site"] = own["label"] = repeated(column.use.site, len(rows))
        if column.use.age:
            own["age"] = repeated(column.use.age, len(rows))
        if column.role in ("rainfall", "temperature"):  # The weather is the same for every age.
            own["part"] = nothing[rows]
        if alike[column.role, column.use.site] > 1:
            own["part"] = _after(column.key, own["part"])
        adds = table.of_patients and column.role == "cases"
        frame = pd.DataFrame(own, dtype=object).assign(adds=adds, position=rows)
        found.append((Source(table, column), frame))
    return found


def _after(name: str, parts: np.ndarray) -> np.ndarray:
    return for_each(parts, lambda part: f"{name}, {part}" if part else name)


def _with_nearest_site(table: Table, places: Places, rows: np.ndarray, notes: Notes) -> Places:
    """Rows that name no site are left out, in the ledger of a site beside them."""
    if too_many(len(rows), len(table)):
        raise RefusalError(
            table.place(rows[0]), phrase("the row names no site"), phrase("fill it in")
        )
    notes.warn(phrase("no site is named; left out."), table.rows_named(rows))
    named = np.flatnonzero(places.site != "")
    nearest = named[np.minimum(np.searchsorted(named, np.arange(len(table))), len(named) - 1)]
    return Places(*(cells[nearest] for cells in places))


def _origins(table: Table) -> np.ndarray:
    """The words, other than years, of the line above each row's section, or else of its sheet."""
    lines = for_each(table.sections, last_words)
    lines = filled_down(lines, lines == "")
    if len(set(lines)) > 1 or not table.sheet:
        return lines
    return repeated(last_words(table.sheet), len(table))
