"""The rows that count, one for each date: without totals, as selected, and unpivoted."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.core.names import same_name, tidy
from denguecast.core.notes import phrase
from denguecast.ingest import limits, remedies
from denguecast.ingest.cells.arrays import distinct, filled_down, map_cells, row_codes
from denguecast.ingest.cells.headings import dates_in, rest_of
from denguecast.ingest.cells.numbers import FAILED_CHECK, is_missing
from denguecast.ingest.cells.vocabulary import has_word, is_just
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, listed, quoted, word
from denguecast.ingest.read.table import Column, Table, names_in
from denguecast.ingest.recipe import (
    EVERY,
    PART_ROLES,
    QUANTITIES,
    ColumnSpec,
    LeftOutRows,
    Recipe,
)
from denguecast.ingest.refusals import NotDataError, RefusalError, hints

TOTALS_LEFT_OUT = "rows of totals were left out, so that nothing counts twice."

# GHCN gives three flags, of measurement, quality and source, in one cell or in three. Any quality
# flag is a failed check, and the measurement flag P is "missing, presumed zero".
_FAILED = re.compile(r"P,.*|[^,]*,[A-Z](?:,.*)?|[DGIKLMNORSTWXZ]")


def long_table(table: Table, recipe: Recipe, notes: Notes) -> Table:
    """Return the table after every step of this module."""
    refuse_personal_columns(table)
    parts = {column.key for column in table.with_role(*PART_ROLES)}
    totals = [entry for entry in recipe.leave_out_rows or () if entry.is_total_row]
    of_parts = [entry for entry in totals if entry.where and set(entry.where) <= parts]
    # A label such as "Total" is not to be carried down, unless it names one of a count's parts.
    table = with_failures_marked(table)
    table = table.without(
        rows_meeting([e for e in totals if e not in of_parts], table), Fate.TOTALS
    )
    table = selected(without_earlier_versions(filled(table)), notes)
    if not (marked := rows_meeting(of_parts, table)).all():  # Else the total is what was selected.
        table = table.without(marked, Fate.TOTALS)
    if any(fate == Fate.TOTALS for _, fate in table.set_aside):
        notes.info(TOTALS_LEFT_OUT)
    return replace(unpivoted(table), before=table.whole)


def rows_meeting(entries: Iterable[LeftOutRows], table: Table) -> np.ndarray:
    """Mark the rows that meet an entry's conditions on sheet, row number and cells."""
    marked = np.zeros(len(table), dtype=bool)
    for entry in entries:
        meets = rows_numbered(table, entry.sheet, entry.rows)
        for heading, text in entry.where.items():
            column = table.called(heading)
            meets &= map_cells(column.cells, tidy) == tidy(text) if column else False
        marked |= meets
    return marked


def rows_numbered(table: Table, sheet: str, numbers: list[int]) -> np.ndarray:
    """Mark the rows of that sheet with those numbers. Either may be empty, for any."""
    marked = np.isin(table.row_numbers, numbers) if numbers else np.ones(len(table), dtype=bool)
    return marked & (not sheet or same_name(sheet, table.sheet))


def without_earlier_versions(table: Table) -> Table:
    """Of rows that agree in the columns of `unique_by`, and fill the first, keep the last."""
    keys = [column.cells for key in table.layout.unique_by if (column := table.called(key))]
    if not keys:
        return table
    earlier = pd.Series(row_codes(*keys)).duplicated(keep="last").to_numpy()
    earlier = earlier & ~map_cells(keys[0], is_missing, bool)
    return table.without(earlier, Fate.REPEATED)


def failed_checks(flags: Column) -> np.ndarray:
    if flags.name.lower().startswith("m") and "attrib" not in flags.name.lower():
        return np.asarray(flags.cells == "P")
    return map_cells(flags.cells, _FAILED.fullmatch, bool)


def with_failures_marked(table: Table) -> Table:
    """Mark each value that its publisher has flagged, so that it reads as no number."""
    for flags in table.with_role("flag"):
        if column := table.called(flags.use.of):
            cells = np.where(failed_checks(flags), column.cells + FAILED_CHECK, column.cells)
            table = table.with_cells(column.key, cells)
    return table


def filled(table: Table) -> Table:
    """Carry merged cells down. A place is not carried past the start of a wider one."""
    places = table.with_role("site")
    for column in (c for c in table.columns if c.key in table.layout.filled_down):
        blank = column.cells == ""
        if column.role in ("site", "label"):
            blank &= np.all([c.cells == "" for c in places if c.use.rank <= column.use.rank], 0)
        table = table.with_cells(column.key, filled_down(column.cells, blank))
    return table


def selected(table: Table, notes: Notes) -> Table:
    """Return the rows that `keep` and `leave_out` allow."""
    keep, leave_out = table.layout.keep, table.layout.leave_out
    for key in dict.fromkeys([*leave_out, *keep]):
        column = table.column(key)
        present = list(pd.unique(column.cells))
        unwanted = {
            v for v in present if any(same_name(v, excluded) for excluded in leave_out.get(key, ()))
        }
        kept = set(present) - unwanted
        if key in keep:
            kept = {
                value for setting in keep[key] for value in names_in(setting, present)
            } - unwanted
            if not kept:
                raise _no_such_rows(table, column, " + ".join(keep[key]))
        table = table.without(~map_cells(column.cells, kept.__contains__, bool), Fate.NOT_SELECTED)
        table = replace(table, selected=True)
        if column.role == "disease" and len(kept) < len(present):
            choice = remedies.choose_diagnoses(table.number, key, table.printable(column))
            notes.info(f"only some values of {quoted(key)} count.", [choice])
    for column in (c for c in table.with_role("disease")[:1] if c.key not in keep):
        table = _only_dengue(table, column, notes)
    return table


def _only_dengue(table: Table, column: Column, notes: Notes) -> Table:
    def is_dengue(name: str) -> bool:
        return has_word(name, "dengue") and not has_word(name, "not_a_case", "not_a_count")

    dengue = map_cells(column.cells, is_dengue, bool)
    if dengue.any() and not dengue.all():
        choice = remedies.choose_diagnoses(table.number, column.key, table.printable(column))
        notes.info(f"rows whose {quoted(column.name)} is not dengue were left out.", [choice])
        return replace(table.without(~dengue, Fate.NOT_SELECTED), selected=True)
    if not dengue.any() and any(has_word(cell, "other_disease") for cell in column.sample):
        printable = table.printable(column)
        names = listed(printable) or phrase("diseases")
        problem = phrase(
            "{column} holds {names} but not dengue", column=quoted(column.name), names=names
        )
        offered = hints(phrase("read them anyway with"), "select", printable, column.key)
        raise NotDataError(table.place(), problem, phrase("give a table of dengue"), offered)
    return table


def is_about_each_person(column: Column, table: Table) -> bool:
    """Return whether a column holds names or the like, by its heading and its variety."""
    variety = distinct(column.cells)
    if table.of_patients and column.role in ("site", "label") and 2 * variety > len(table) > 100:
        return True
    is_serial = table.of_patients and is_just(column.name, "serial")
    return (has_word(column.name, "identifying") or is_serial) and variety > max(
        0.3 * len(table), 1
    )


def refuse_personal_columns(table: Table) -> None:
    """Refuse to read names and addresses, whatever an option or a recipe says."""
    for column in table.with_role("site", "label", *["cases"] * table.of_patients):
        if is_about_each_person(column, table):
            problem = phrase(
                "{column} is about a person, and is never read", column=quoted(column.name)
            )
            remedy = phrase("name another column as the {role}", role=word(column.role))
            raise RefusalError(table.place(), problem, remedy)


def _no_such_rows(table: Table, column: Column, setting: str) -> NotDataError:
    printable = [value for value in table.printable(column) if value]
    requested = quoted(setting) if printable else phrase("that value")
    problem = phrase(
        "no row has {asked} under {column}", asked=requested, column=quoted(column.name)
    )
    remedy = phrase("--select can take {names}", names=listed(printable))
    return NotDataError(
        table.place(), problem, remedy if printable else phrase("check its spelling")
    )


def unpivoted(table: Table) -> Table:
    """Return the table with one column of values, if dates stand in its header."""
    roles = table.layout.across
    across = {c: times for c in table.columns if not c.role and (times := dates_in(c.path, roles))}
    if not across:
        return table
    limits.CELLS.check(len(table) * len(across) * 4, table.place())

    def tiled(role: str, texts: list[str]) -> Column:
        return Column(
            role, (role,), np.tile(np.array(texts, object), len(table)), ColumnSpec(role=role)
        )

    added = [tiled(role, [times[role] for times in across.values()]) for role in roles]
    added.append(tiled("variable", [rest_of(column.path) for column in across]))
    values = np.column_stack([column.cells for column in across]).ravel()
    added.append(Column(EVERY, (), values, ColumnSpec(role="value")))
    # Beside dates across, only the population can be a value of the row's own.
    kept = (
        c
        for c in table.columns
        if c not in across and c.role not in (*QUANTITIES[:3], "deaths", "value")
    )
    long = replace(table, columns=tuple(kept)).take(np.repeat(np.arange(len(table)), len(across)))
    return replace(long, columns=(*long.columns, *added))
