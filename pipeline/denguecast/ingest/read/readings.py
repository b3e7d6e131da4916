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
from denguecast.ingest.cells.arrays import filled_down, groups, map_cells, repeated, row_codes
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, listed, quoted, word
from denguecast.ingest.privacy import is_shared
from denguecast.ingest.read.locate import last_words
from denguecast.ingest.read.places import Places, places_of
from denguecast.ingest.read.rows import long_table
from denguecast.ingest.read.table import Column, Table, no_use
from denguecast.ingest.read.timing import as_week, dates_of
from denguecast.ingest.recipe import EVERY, MEASURES, PART_ROLES, QUANTITIES, ColumnSpec, Recipe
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
        series = {
            name: pd.Series(cells, self.rows.index, cells.dtype) for name, cells in columns.items()
        }
        return replace(self, rows=self.rows.assign(**series))

    def leaving_out(self, mask: np.ndarray, fate: Fate) -> "Readings":
        """Mark these readings as not to be used, with their fate for the ledger."""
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
        """Return the file, sheet and row of one reading."""
        return self.table_of(row).place(row["position"])

    def rows_named(self, rows: pd.DataFrame) -> str:
        """Return the sheet and rows of some readings, to begin a note with."""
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
            ({"sheet": sheet} if sheet else {}) | {"rows": sorted(row_numbers)}
            for sheet, row_numbers in numbers.items()
        ]

    def quote(self, row: "pd.Series", text: str, instead: str) -> str:
        """Quote a cell of that reading's row for a message, unless the row may be a person's."""
        return instead if self.table_of(row).is_private else quoted(text)


def gather(
    tables: list[Table], recipe: Recipe, quantities: tuple[str, ...], notes: Notes
) -> Readings:
    """Read the `quantities` quantities, the first of which is what the file was offered as."""
    parts_read, tables = [], [long_table(table, recipe, notes) for table in tables]
    for table in filter(len, tables):
        parts_read += _readings_of(table, recipe, quantities, notes)
    if not parts_read:
        problem = phrase("no {quantity} found", quantity=word(quantities[0]))
        raise NotDataError(tables[0].file, problem, MEND_THE_RECIPE)
    frames = [frame.assign(source=index) for index, (_, frame) in enumerate(parts_read)]
    return Readings(
        pd.concat(frames, ignore_index=True), [source for source, _ in parts_read], tables
    )


def stacked_fields(table: Table) -> list[Field]:
    """Return each stacked variable's part of each column of values."""
    names, stacked = repeated("", len(table)), table.with_role("value")
    if table.layout.variables_from_titles:
        names = map_cells(
            table.sections, lambda t: re.sub(r"\s*\b\d{4}\b", "", t.rpartition("\n")[2])
        )
    for column in table.with_role("variable"):
        names = names + " " + column.cells
    rows_of = groups(map_cells(names, tidy))
    limits.COLUMNS.check(len(rows_of) * len(stacked), table.place())
    fields = []
    for name, positions in rows_of.items():
        for column in stacked:
            path = tuple(filter(None, (name, *(column.path if len(stacked) > 1 else ()))))
            key = " ".join(path) or EVERY
            use = table.layout.variables.get(key) or no_use()
            fields.append((Column(key, path, column.cells[positions], use), positions))
    return fields


def measured_fields(table: Table, quantities: tuple[str, ...], notes: Notes) -> list[Field]:
    """Return what a long table measures. Each row of a list of patients is one case."""
    everywhere = np.arange(len(table))
    fields = [
        (column, everywhere)
        for column in table.with_role(*(QUANTITIES if table.of_patients else MEASURES))
    ]
    if table.of_patients and not table.with_role("cases"):
        fields.append(
            (Column("rows", (), repeated("1", len(table)), ColumnSpec(role="cases")), everywhere)
        )
    fields += stacked_fields(table) if table.with_role("value") else []
    if new := [column.key for column, _ in fields if not column.role]:
        notes.warn(phrase("the recipe does not list {names}; left out.", names=listed(new)))
    return [(column, rows) for column, rows in fields if column.role in quantities]


def _readings_of(
    table: Table, recipe: Recipe, quantities: tuple[str, ...], notes: Notes
) -> list[tuple[Source, pd.DataFrame]]:
    when, reported = dates_of(table, recipe)
    if any(has_word(column.name, "by_week") for column in table.with_role("reported")):
        reported = map_cells(reported, as_week)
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
    if not table.of_patients:
        for column in table.with_role(*PART_ROLES):
            parts = column.cells if parts is nothing else parts + ", " + column.cells
    definition = next((column.cells for column in table.with_role("definition")), nothing)
    if table.is_private and definition is not nothing:
        definition = np.where(is_shared(definition), definition, "")
    age = next((column.cells for column in table.with_role("age")), nothing)
    texts = places._asdict() | {"origin": _origins(table), "definition": definition, "age": age}
    texts |= {"when": when, "reported": reported, "left_out": left_out, "part": parts}
    fields, parts_read = measured_fields(table, quantities, notes), []
    alike = Counter((column.role, column.use.site) for column, _ in fields)
    for column, rows in fields:
        cells_by_name = {name: cells[rows] for name, cells in texts.items()}
        cells_by_name["text"], cells_by_name["quantity"] = (
            column.cells,
            repeated(column.role, len(rows)),
        )
        if column.use.site:
            cells_by_name["site"] = cells_by_name["label"] = repeated(column.use.site, len(rows))
        if column.use.age:
            cells_by_name["age"] = repeated(column.use.age, len(rows))
        if column.role in ("rainfall", "temperature"):  # The weather is the same for every age.
            cells_by_name["part"] = nothing[rows]
        if alike[column.role, column.use.site] > 1:
            cells_by_name["part"] = _after(column.key, cells_by_name["part"])
        adds = table.of_patients and column.role == "cases"
        frame = pd.DataFrame(cells_by_name, dtype=object).assign(adds=adds, position=rows)
        parts_read.append((Source(table, column), frame))
    return parts_read


def _after(name: str, parts: np.ndarray) -> np.ndarray:
    return map_cells(parts, lambda part: f"{name}, {part}" if part else name)


def _with_nearest_site(table: Table, places: Places, rows: np.ndarray, notes: Notes) -> Places:
    """Give rows that name no site the nearest one, in whose ledger they are left out."""
    if too_many(len(rows), len(table)):
        raise RefusalError(
            table.place(rows[0]), phrase("the row names no site"), phrase("fill it in")
        )
    notes.warn(phrase("no site is named; left out."), table.rows_named(rows))
    named = np.flatnonzero(places.site != "")
    nearest = named[np.minimum(np.searchsorted(named, np.arange(len(table))), len(named) - 1)]
    return Places(*(cells[nearest] for cells in places))


def _origins(table: Table) -> np.ndarray:
    """Return the words, without years, of the line above each row's section, or of its sheet."""
    lines = map_cells(table.sections, last_words)
    lines = filled_down(lines, lines == "")
    if len(set(lines)) > 1 or not table.sheet:
        return lines
    return repeated(last_words(table.sheet), len(table))
