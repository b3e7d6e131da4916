"""Guess the layout of each table in a file."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from denguecast.core.names import fold
from denguecast.core.notes import phrase, with_subject
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.cells.headings import dates_in, is_dated
from denguecast.ingest.cells.numbers import rough_numbers
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess import patients, places, roles, timing
from denguecast.ingest.guess.asking import THIS_TABLE, about_layout
from denguecast.ingest.guess.diseases import guess_disease_codes
from denguecast.ingest.guess.given import apply_selection
from denguecast.ingest.guess.headers import find_headers
from denguecast.ingest.guess.meaning import is_another_measure, meaning_of
from denguecast.ingest.guess.quantities import guess_quantities
from denguecast.ingest.guess.repairs import put_in_their_year
from denguecast.ingest.guess.totals import labelled_totals
from denguecast.ingest.messages import Notes, listed, quoted, word
from denguecast.ingest.read import rows
from denguecast.ingest.read.locate import Block, as_table, blocks_under, title_above
from denguecast.ingest.read.places import places_of
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.recipe import MEASURES, ROLES, Answer, ColumnSpec, Layout, Question
from denguecast.ingest.refusals import NotDataError, RefusalError

_ANY_YEAR = 2000


class _Guess(NamedTuple):
    """One table's layout, and the doubts about it or the reason why it cannot be read."""

    grid: Grid
    start: int
    """The position of its header."""
    block: Block
    draft: Draft
    error: RefusalError | None

    @property
    def layout(self) -> Layout:
        return self.block.layout


def guess_tables(grids: list[Grid], quantities: tuple[str, ...], draft: Draft) -> None:
    """Fill in the recipe's tables. If none can be read, it is left with the likeliest one."""
    guesses = [guess for grid in grids for guess in _guesses(grid, quantities, draft, False)]
    if not guesses:
        problem = phrase("no table found")
        remedy = phrase(
            "it needs a row of headings, such as month,cases, with rows of data under it"
        )
        raise RefusalError(grids[0].file, problem, remedy)
    if all(isinstance(guess.error, NotDataError) for guess in guesses) and quantities[0] == "cases":
        again = [guess for grid in grids for guess in _guesses(grid, quantities, draft, True)]
        guesses = again if any(not guess.error for guess in again) else guesses
    used = [guess for guess in guesses if not guess.error]
    faults = [
        guess for guess in guesses if guess.error and not isinstance(guess.error, NotDataError)
    ]
    uses = (
        use
        for guess in used
        for use in (*guess.layout.columns.values(), *guess.layout.variables.values())
    )
    has_wanted = any(use.role == quantities[0] for use in uses) or any(
        e.layout.each_row == "patient" for e in used
    )
    if not used or (faults and not has_wanted):
        worst = max(faults if used else guesses, key=lambda guess: len(guess.block.positions))
        _add_layout(worst, [], draft)
        assert worst.error
        raise worst.error
    for guess in guesses:
        on_same_sheet = [other for other in used if other.grid is guess.grid]
        if guess.error:
            _note_left_out(guess, on_same_sheet, draft.notes)
            guess.layout.skip = True
        # A table that is not read is listed only to end the one above it.
        if not guess.error or any(other.start < guess.start for other in on_same_sheet):
            _add_layout(guess, guesses, draft)
    draft.recipe.skip_sheets += [
        g.sheet for g in grids if all(guess.grid is not g for guess in used)
    ]


def _guesses(
    grid: Grid, quantities: tuple[str, ...], draft: Draft, last_resort: bool
) -> list[_Guess]:
    options = draft.options
    headers = find_headers(
        grid, {fold(name) for name in (*options.column.values(), *options.select)}
    )
    layouts = {
        h: Layout(
            header_rows=len(h.rows), columns={}, each_row="patient" if h.of_people else "period"
        )
        for h in headers.values()
    }
    starts = {id(layouts[header]): position for position, header in reversed(headers.items())}
    guesses = []
    for block in blocks_under(
        {position: layouts[header] for position, header in headers.items()}, grid
    ):
        recipe = draft.recipe.model_copy(deep=True)
        recipe.questions.clear()
        table_draft, error = replace(draft, recipe=recipe, notes=Notes(grid.file)), None
        block.layout.each_row = "period"
        columns: tuple[Column, ...] = ()
        try:
            table = as_table(grid, block, Notes())
            columns = table.columns
            _guess_layout(table, quantities, table_draft, last_resort)
        except RefusalError as refusal:
            error = refusal.with_traceback(None)
        if error and any(remedy.action == "give_year" for remedy in error.edits):
            # The rest is guessed too, so that the year is all that the recipe lacks.
            block.layout.year = _ANY_YEAR
            with suppress(RefusalError):
                columns = (table := as_table(grid, block, Notes())).columns
                _guess_layout(table, quantities, table_draft, last_resort)
            block.layout.year = None
        _finish(block, columns)
        guesses.append(_Guess(grid, starts[id(block.layout)], block, table_draft, error))
    return guesses


def _guess_layout(
    table: Table, quantities: tuple[str, ...], draft: Draft, last_resort: bool
) -> None:
    """Guess one table's layout. Each step sees the table as it would be read by then."""
    layout, unheard = table.layout, Notes()
    roles.guess_roles(table, draft)
    totals = labelled_totals(table, table.with_role(*roles.ANY_TIME))
    table = _not_empty(table.take(~rows.rows_meeting(totals, table)))
    roles.guess_counters(table, draft)
    if patients.is_line_list(table, draft, last_resort):
        return _guess_line_list(table, quantities, draft, last_resort)
    merged = ("year", "variable", "disease", *["month"] * bool(table.with_role("day", "week")))
    layout.filled_down = [
        c.key for c in table.with_role(*merged) if c.cells[0] and not c.cells.all()
    ]
    places.guess_named_parts(table, draft)
    apply_selection(table, draft)
    places.guess_places(table, draft)
    patients.guess_non_cases(table, draft)
    guess_disease_codes(table, draft)
    table = _not_empty(rows.selected(rows.filled(table), unheard))
    if across := timing.guess_across(table, draft):
        for column in (c for c in table.with_role("", "value") if c not in across):
            meaning = meaning_of(column.name)
            is_people = meaning is not None and meaning.quantity == "population"
            if (column.is_numeric or meaning or column.role) and not is_people:
                column.use.role = "ignore"
        _warn_of_unread_headings(table, across, draft.notes)
        table = rows.unpivoted(table)
    when = timing.guess_timing(table, draft)
    places.guess_finer_places(table, when)
    sites = places_of(table := rows.filled(table)).site
    first = sites == sites[0]
    timing.refuse_years_that_wrap(table, put_in_their_year(when[first], sites[first]))
    free = table.with_role("")
    guess_quantities(table, when, sites, quantities, draft)
    counts = table.with_role("cases") or table.with_role("value")
    has_cases = table.with_role("cases") or any(
        use.role == "cases" for use in layout.variables.values()
    )
    if has_cases:
        for column in (c for c in free if c.role == "ignore" and not meaning_of(c.name)):
            column.use.role = ""
        places.guess_other_parts(table, when, draft)
        places.guess_sums_among_parts(table, when, counts[0].cells, draft)
    return None


def _warn_of_unread_headings(table: Table, across: list[Column], notes: Notes) -> None:
    """Warn of a column of numbers among dated ones: its date is probably mistyped."""
    between = table.columns[table.columns.index(across[0]) : table.columns.index(across[-1])]
    for column in (c for c in between if c.role == "ignore" and c.is_numeric):
        if not (
            has_word(column.name, "total", "summary")
            or is_another_measure(column.name)
            or meaning_of(column.name)
        ):
            text = phrase(
                "{column} stands among the dates but is not one, so its {count} cases were left "
                "out; correct that heading.",
                column=quoted(column.key),
                count=f"{np.nansum(rough_numbers(column.cells)):,.0f}",
            )
            notes.warn(text)


def _guess_line_list(
    table: Table, quantities: tuple[str, ...], draft: Draft, last_resort: bool
) -> None:
    if quantities[0] != "cases":
        problem = phrase("no {quantity} found", quantity=word(quantities[0]))
        raise NotDataError(table.place(), problem, phrase("give a table that is not of patients"))
    patients.guess_patients(table, draft)
    rows.refuse_personal_columns(table)
    apply_selection(table, draft)
    places.guess_places(table, draft)
    patients.guess_non_cases(table, draft)
    guess_disease_codes(table, draft)
    if not patients.guess_days(table, draft):
        timing.guess_timing(table, draft)
    if last_resort:
        draft.ask(
            phrase("Is each row one case? There are dates, but no counts."),
            about_layout(phrase("one case"), "each_row", "patient"),
            about_layout(phrase("a period's counts"), "each_row", "period"),
        )


def _not_empty(table: Table) -> Table:
    if not len(table):
        raise NotDataError(
            table.place(), phrase("no rows are left under the header"), phrase("check the file")
        )
    return table


def _finish(block: Block, columns: tuple[Column, ...]) -> None:
    """List the columns in the layout, with only such roles as a recipe has."""
    layout = block.layout
    for column in columns:
        if dates_in(column.path, layout.across) and not column.role:
            continue
        if column.role not in ROLES:
            column.use.role = {"other date": "date", "week date": "week"}.get(column.role, "ignore")
        if column.role not in ("site", "label", "date", "reported"):
            column.use.rank = 0
        is_named = column.key in (*layout.keep, *layout.leave_out, *layout.filled_down)
        if column.path or column.role != "ignore" or is_named:
            layout.columns[column.key] = column.use
    if not columns:
        for key, path in block.headings.items():
            layout.columns |= {key: ColumnSpec(role="ignore")} if path else {}
    for use in layout.variables.values():
        use.role = use.role if use.role in MEASURES else "ignore"


def _add_layout(guess: _Guess, others: list[_Guess], draft: Draft) -> None:
    """Add a layout once for all tables that are alike, with what tells it from the others."""
    layout = guess.layout.model_copy()
    alike = [other for other in others if other.layout.columns.keys() == layout.columns.keys()]
    rivals = [other for other in alike if not other.error and other.layout != guess.layout]
    rivals += [
        other for other in alike if other.error and not guess.error and other.grid is guess.grid
    ]
    if any(other.grid is not guess.grid for other in rivals):
        layout.sheets = list(dict.fromkeys(e.grid.sheet for e in alike if e.layout == guess.layout))
    if any(other.grid is guess.grid for other in rivals):
        layout.title = title_above(guess.grid, guess.start)
    tables = draft.recipe.tables
    index = next((n for n, existing in enumerate(tables) if existing == layout), len(tables))
    tables += [layout] * (index == len(tables))
    if guess.error and others:
        return
    draft.recipe.reports = draft.recipe.reports or guess.draft.recipe.reports
    for question in guess.draft.recipe.questions:
        draft.ask(question.text, *_placed(question, index))
    draft.notes.extend(note for note in guess.draft.notes if not note.is_question)


def _placed(question: Question, index: int) -> list[Answer]:
    return [
        replace(
            a, edits={("tables", index, *key[len(THIS_TABLE) :]): v for key, v in a.edits.items()}
        )
        for a in question.answers
    ]


def _note_left_out(guess: _Guess, on_same_sheet: list[_Guess], notes: Notes) -> None:
    """Note a table that cannot be read, in a file whose other tables can."""
    assert guess.error
    cause, positions = guess.error.cause, guess.block.positions
    if not isinstance(guess.error, NotDataError):
        remedy = guess.error.remedy
        text = phrase(
            "{cause}; that table was left out. To keep it, {remedy}.", cause=cause, remedy=remedy
        )
        notes.add("warning", text)
    elif not on_same_sheet:
        # Dates in its rows make it more than a cover or a list of codes.
        dated = len(positions) > 12 and any(
            is_dated(guess.grid.rows[position][0]) for position in positions[:40]
        )
        notes.add(
            "warning" if dated else "info", phrase("{cause}; that sheet was left out.", cause=cause)
        )
    elif len(positions) > 12 or guess.start > on_same_sheet[0].start:
        text = phrase(
            "the rows under {names} were left out.", names=listed(guess.layout.columns, 3)
        )
        notes.add("warning", with_subject(guess.grid.place, text))
