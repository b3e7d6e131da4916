"""Rows and places that are totals, by their label or because they are the sum of the others."""

import numpy as np
import pandas as pd

from denguecast.core.names import tidy
from denguecast.core.notes import phrase
from denguecast.ingest import remedies
from denguecast.ingest.cells.arrays import map_cells, row_codes
from denguecast.ingest.cells.headings import is_dated
from denguecast.ingest.cells.numbers import rough_numbers
from denguecast.ingest.cells.sums import ENOUGH_DIGITS, digits_of_agreement
from denguecast.ingest.cells.vocabulary import is_summary, is_total
from denguecast.ingest.draft import Draft
from denguecast.ingest.messages import listed, nearly_sums
from denguecast.ingest.read.account import cases_by_row
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.rows import rows_meeting
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.read.totals import possible_sums
from denguecast.ingest.recipe import PART_ROLES, TIME_ROLES, Answer, LeftOutRows

_MOSTLY = 0.8


def labelled_totals(table: Table, times: list[Column]) -> list[LeftOutRows]:
    """Return entries for the rows that total or average others, by the label where a date goes."""
    cells = [{c.key: text} for c in times for text in pd.unique(c.cells) if is_summary(text)]
    # The label may stand in any column, with the row's date or site left empty.
    for keys, columns in ((times, table.columns), (table.with_role("site"), table.columns[:1])):
        if keys and (unplaced := np.all([key.cells == "" for key in keys], axis=0)).any():
            blanks = {key.key: "" for key in keys}
            labels = ((c.key, text) for c in columns for text in pd.unique(c.cells[unplaced]))
            cells += [blanks | {key: text} for key, text in labels if is_total(text)]
    return [
        LeftOutRows(where={key: tidy(text) for key, text in where.items()}, why="total")
        for where in cells
    ]


def propose_total_rows(tables: list[Table], draft: Draft) -> None:
    """Propose leaving out the rows of totals that the recipe does not already."""
    listed_totals = [entry for entry in draft.recipe.leave_out_rows or () if entry.is_total_row]
    for table in tables:
        entries = labelled_totals(table, table.with_role(*TIME_ROLES))
        for column in table.with_role(*PART_ROLES):
            texts = [tidy(text) for text in pd.unique(column.cells)]
            labels = [text for text in texts if is_total(text)]
            if len(labels) < len(texts):
                entries += [LeftOutRows(where={column.key: text}, why="total") for text in labels]
        listed_already = rows_meeting(listed_totals, table)
        entries = [e for e in entries if (rows_meeting([e], table) & ~listed_already).any()]
        if not table.of_patients:
            entries += _unlabelled_totals(
                table, listed_already | rows_meeting(entries, table), draft
            )
        if entries:
            rows = table.rows_named(np.flatnonzero(rows_meeting(entries, table) & ~listed_already))
            repair = remedies.leave_out(*(e.model_dump(exclude_defaults=True) for e in entries))
            draft.propose(repair, phrase("{rows}: these look like totals.", rows=rows))
            listed_totals += entries


def _unlabelled_totals(table: Table, labelled: np.ndarray, draft: Draft) -> list[LeftOutRows]:
    """Return entries for the rows with no date, or no place, that are sums of other rows."""
    undated = np.zeros(len(table), dtype=bool)
    times = table.with_role(*TIME_ROLES)
    for column in times:
        wordy = map_cells(column.cells, lambda c: not (c[:1].isdigit() or is_dated(c)), bool)
        undated |= wordy & ((column.cells != "") | (column.key not in table.layout.filled_down))
    places = table.with_role("site")
    unplaced = np.all([c.cells == "" for c in places], axis=0) if places else undated & False
    entries = []
    for marked, columns in ((undated, times), (unplaced & ~undated, places)):
        marked = marked & ~labelled
        if not 0 < marked.sum() < len(table) / 2:
            continue
        counts, totals = cases_by_row(table, draft.recipe), marked | labelled
        sums = possible_sums(table, counts, totals)
        # With dates across, a bad cell or two do not disprove it. Reading warns of those.
        differ = (~np.isclose(sums, counts[totals])).sum(axis=2)
        agrees = differ <= (1 - _MOSTLY) * (counts[totals] > 0).sum(axis=1)
        proven = np.zeros(len(table), dtype=bool)
        proven[totals] = agrees.any(axis=0)
        proven &= marked & (counts.sum(axis=1) > 0)
        # Under merged cells many rows name no place, and a few of those are sums by chance.
        is_chance = (marked & ~proven & (counts.sum(axis=1) > 0)).sum() > 0.1 * proven.sum()
        if columns is places and (is_chance or digits_of_agreement(counts[proven]) < 2):
            continue
        if proven.any():
            entries.append(_entry_for(table, proven, columns))
            labelled = labelled | proven
    return entries


def _entry_for(table: Table, proven: np.ndarray, columns: list[Column]) -> LeftOutRows:
    """Name the rows by their cells, which still holds when rows are added; or else by number."""
    where = {column.key: tidy(column.cells[proven.argmax()]) for column in columns}
    entry = LeftOutRows(sheet=table.sheet, where=where, why="total")
    if (rows_meeting([entry], table) == proven).all() and not table.is_private:
        return entry
    return LeftOutRows(sheet=table.sheet, rows=table.row_numbers[proven].tolist(), why="total")


def propose_total_places(readings: Readings, draft: Draft) -> None:
    """Propose leaving out places labelled as totals, and one that is the sum of all the others."""
    left_out = {entry.place for entry in draft.recipe.leave_out_rows or ()}
    codes, names = pd.factorize(readings["site"])
    labelled = np.array([is_total(name) for name in names], dtype=bool)
    finding = phrase(
        "{names} looks like a total of the other places.", names=listed(names[labelled])
    )
    if not labelled.all() and (new := [name for name in names[labelled] if name not in left_out]):
        draft.propose(remedies.leave_out(*({"place": n, "why": "total"} for n in new)), finding)
    usable = (readings["quantity"] == "cases") & (readings["left_out"] == "") & ~labelled[codes]
    if (~labelled).sum() < 3 or readings.of_patients:
        return
    counts = np.nan_to_num(rough_numbers(readings["text"][usable]))
    sums = np.bincount(codes[usable], counts, len(names))
    name = names[sums.argmax()]
    if (
        not 0.35 * sums.sum() < sums.max() < 0.65 * sums.sum()
        or (sums > 0).sum() < 3
        or name in left_out
    ):
        return
    periods = row_codes(readings["start"][usable], readings["end"][usable])
    slots = row_codes(codes[usable], periods, readings["part"][usable], counts)
    counts = counts * ~pd.Series(slots).duplicated().to_numpy()  # A copied row counts once.
    is_largest = codes[usable] == sums.argmax()
    total, parts = (
        np.bincount(periods, counts * selected) for selected in (is_largest, ~is_largest)
    )
    agrees = np.isclose(total, parts)
    if (
        agrees[total + parts > 0].mean() < _MOSTLY
        or digits_of_agreement(total[agrees]) < ENOUGH_DIGITS
    ):
        return
    repair = remedies.leave_out({"place": name, "why": "total"})
    finding = phrase("{names} looks like a total of the other places.", names=listed([name]))
    before = [entry.model_dump() for entry in draft.recipe.leave_out_rows or ()]
    if draft.propose(repair, finding, is_new_kind=True) and not agrees.all():
        after = [entry.model_dump() for entry in draft.recipe.leave_out_rows or ()]
        draft.ask(
            nearly_sums([name], total.sum()),
            Answer(phrase("totals, which are left out"), {("leave_out_rows",): after}),
            Answer(phrase("all of the rows"), {("leave_out_rows",): before}),
        )
