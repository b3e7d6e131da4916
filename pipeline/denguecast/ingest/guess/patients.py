"""Line lists, with a row for each patient, of which only a date, a place and an age are read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.core.names import words
from denguecast.core.notes import phrase
from denguecast.ingest import remedies
from denguecast.ingest.cells.arrays import distinct, map_cells, row_codes
from denguecast.ingest.cells.numbers import rough_numbers
from denguecast.ingest.cells.vocabulary import has_word, is_just, is_total
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.asking import THIS_TABLE, about_roles, cases_in
from denguecast.ingest.guess.dates import days_of
from denguecast.ingest.guess.given import ROWS, named_columns, pieces_of
from denguecast.ingest.guess.meaning import (
    ANY_PLACE,
    DISTRICT,
    event_of,
    holds_identifiers,
    is_another_measure,
    meaning_of,
    personal_kind,
    place_level,
    place_level_within,
)
from denguecast.ingest.guess.places import keep_only
from denguecast.ingest.guess.roles import ANY_TIME, WHOLE_DATES, holds_days
from denguecast.ingest.messages import listed, quoted
from denguecast.ingest.privacy import holds_identity_numbers, holds_names
from denguecast.ingest.read.places import name_no_place
from denguecast.ingest.read.rows import without_earlier_versions
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.read.timing import LONGEST_ILLNESS
from denguecast.ingest.recipe import EVERY, TIME_ROLES, Answer, as_lines
from denguecast.ingest.refusals import flag

_NEARNESS_TO_ONSET = {"onset": 0, "care": 1, None: 2, "report": 3}
_INDIVIDUAL = {"identifying", "age"}
_FEWEST_IN_A_PLACE = 5
_DISCARDED_IN_SINAN = "5"


def is_line_list(table: Table, draft: Draft, last_resort: bool) -> bool:
    """Return whether each row is a patient, rather than a count of them.

    Dates with no count and nothing about a person may be a list of anything, so that is the
    `last_resort` for a file in which nothing else could be read.
    """
    times, named = [c.cells for c in table.with_role(*ANY_TIME)], draft.options.column
    if not times or not len(table):
        return False
    if named.get("cases", "").lower() == ROWS and not table.called(ROWS):
        return True
    if EVERY in named.values():
        return False
    kinds = {column: _kind(column) for column in table.columns}
    personal = set(kinds.values())
    onset = any(event_of(c.name) == "onset" for c in table.with_role(*WHOLE_DATES))
    about_people, individual = (
        onset or bool(personal - {None, "serial"}),
        bool(personal & _INDIVIDUAL),
    )
    if "identifying" in personal and (onset or personal & {"age", "trait"}):
        return True
    if count := _count_column(table, draft, individual):
        return _counts_one_each(table, count, about_people and (individual or "serial" in personal))
    if "identifying" in personal:
        return True
    free = [column for column in table.with_role("", "value") if not kinds[column]]
    unexplained = any(map(_may_count, free))
    by_day = any(map(holds_days, table.with_role(*WHOLE_DATES)))
    # A table by week and age has each pair once; patients come in twos and threes.
    keys = [c for c in table.columns if c.role != "index" and not (c in free and c.is_numeric)]
    repeats = distinct(*(column.cells for column in keys)) < len(table)
    if individual:
        return by_day or not unexplained or "serial" in personal or repeats
    is_a_grid = _is_a_grid(table)
    if about_people and ("serial" in personal or not unexplained or (by_day and repeats)):
        return not (is_a_grid and any(column.is_numeric for column in free))
    says_nothing = not any(c.is_numeric or meaning_of(c.name) or not c.sample for c in free)
    return last_resort and says_nothing and by_day and not is_a_grid and distinct(*times) > 5


def _is_a_grid(table: Table) -> bool:
    """Return whether dates come at a steady pace with equally many rows, unlike patients."""
    times = table.with_role(*WHOLE_DATES)[:1] or table.with_role(*ANY_TIME)
    rows_a_date = np.bincount(row_codes(*(column.cells for column in times)))
    if len(rows_a_date) <= 5 or np.bincount(rows_a_date).max() < 0.9 * len(rows_a_date):
        return False
    (days,) = days_of([times[0].cells])
    steps = np.diff(np.unique(days[~np.isnan(days)]))
    return not len(steps) or (np.abs(steps / np.median(steps) - 1) < 0.11).mean() > 0.8


def _may_count(column: Column) -> bool:
    are_whole = all(cell.isdigit() for cell in column.sample) and column.sample != ["1"]
    return column.is_numeric and are_whole and not is_another_measure(column.name)


def _kind(column: Column) -> str | None:
    """Return what a column says of a person, if its values agree with its heading."""
    kind = personal_kind(column.name)
    if column.role in ("", "value", "index") and (
        holds_identity_numbers(column.name, column.cells)
        or (has_word(column.name, "cases") and holds_names(column.cells))
    ):
        return "identifying"
    if (
        kind in (None, "serial")
        and not column.role
        and holds_identifiers(column.name, column.cells)
    ):
        return "serial"
    if kind is None:
        return None
    variety, rows = distinct(column.cells), len(column.cells)
    if kind == "age" and not (column.is_numeric and variety >= 10):
        return "trait"  # An age group.
    if kind == "identifying" and variety < max(0.3 * rows, 2):
        return "trait"  # Perhaps a clinic's address.
    if (
        kind == "serial"
        and column.is_numeric
        and (meaning_of(column.name) or column.role == "value")
    ):
        rises = np.diff(rough_numbers(column.cells[:1000])) > 0
        return kind if len(rises) > 3 and rises.mean() > 0.9 else None
    least = 0.4 if "id" in words(column.name).split() and variety > 20 else 0.8  # Rows get updated.
    return None if kind == "serial" and variety < max(least * rows, 2) else kind


def _count_column(table: Table, draft: Draft, individual: bool) -> Column | None:
    """Return the column of counts. Beside a person's details, 'Dengue IgM' is not one."""
    setting = draft.options.column.get("cases", "")
    if setting and (named := table.called(setting) or table.called(pieces_of(setting)[0])):
        return named
    if setting.lower() == ROWS:
        return None
    for column in table.with_role("", "value"):
        meaning = meaning_of(column.name)
        quantities = ("cases", "population") if draft.by_age else ("cases",)
        counts = meaning is not None and meaning.quantity in quantities
        if meaning and counts and individual:
            counts = not meaning.rest or has_word(column.name, "counted")
        is_count = counts or column.role == "value" or is_total(column.name)
        if is_count and column.is_numeric and not _kind(column):
            return column
    return None


def _counts_one_each(table: Table, count: Column, of_individuals: bool) -> bool:
    """Return whether the counts are all ones, or nearly so beside a person's details."""
    if of_individuals:
        counts = rough_numbers(count.cells)
        return bool((counts <= 1).mean() >= 0.9 and (counts == 1).mean() >= 0.3)
    ones, has_traits = (count.cells == "1").mean(), any(map(_kind, table.columns))
    if ones < (0.8 if has_traits else 1) or (table.with_role("reported") and not has_traits):
        return False
    keys = table.with_role("site", "variable", *ANY_TIME)
    return len(table) - distinct(*(column.cells for column in keys)) > 1


def guess_patients(table: Table, draft: Draft) -> None:
    """Give the roles of a line list, but for those of dates that are not days."""
    table.layout.each_row = "patient"
    named, kinds = named_columns(table, draft), {c: _kind(c) for c in table.columns}
    count = _count_column(table, draft, bool(_INDIVIDUAL & set(kinds.values())))
    places = [c for c in table.columns if named.get(c.key) == "site"] or _places(table, draft)
    ages = [c for c in table.with_role("") if has_word(c.name, "age_group")]
    ages = table.with_role("age") or sorted(ages, key=lambda c: not is_just(c.name, "age"))[:1]
    ids = [
        c
        for c in table.columns
        if kinds[c] in ("serial", "identifying") and "id" in words(c.name).split()
    ]
    for column in table.columns:
        is_timely = column.role in (*ANY_TIME, "reported") and event_of(column.name) != "unrelated"
        if not (is_timely or column.role in ("disease", "definition") or column.key in named):
            column.use.role = "ignore"
    for role, columns in (("id", ids[:1]), ("age", ages), ("site", places), ("cases", [count])):
        for column in filter(None, columns):
            column.use.role = role


def _places(table: Table, draft: Draft) -> list[Column]:
    """Choose the place columns, down to districts: residence, else infection, else report."""
    kinds: dict[int, dict[Column, int]] = {}
    for column in table.with_role("", "site"):
        level = place_level(column.name) if column.role else place_level_within(column.name)
        if level is None or personal_kind(column.name):
            continue
        # A place that is given for few, as that of infection is for travellers, cannot be the site.
        if (
            name_no_place(column.cells)
            | map_cells(column.cells, lambda c: has_word(c, "unknown_place"), bool)
        ).mean() < 0.5:
            words_of = ("residence", "not_where_they_live", "infection")
            qualifier = next((entry for entry in words_of if has_word(column.name, entry)), "")
            rank = ("residence", "infection", "", "not_where_they_live").index(qualifier)
            kinds.setdefault(rank if level or qualifier == "residence" else max(rank, 2) + 2, {})[
                column
            ] = level
    if not kinds:
        return []
    levels = kinds[best := min(kinds)]
    if wide := [column for column, level in levels.items() if level <= DISTRICT]:
        firsts = {levels[column]: column for column in reversed(wide)}
        chosen = [firsts[level] for level in sorted(firsts)]
    else:
        shared = (c for c in levels if _FEWEST_IN_A_PLACE * distinct(c.cells) <= len(table))
        chosen = sorted(shared, key=lambda column: levels[column] != ANY_PLACE)[:1]
    if chosen and has_word(chosen[-1].name, "not_where_they_live") and best > 2:
        draft.ask(
            phrase("Is {column} where the patients live?", column=quoted(chosen[-1].key)),
            about_roles(phrase("a site for each"), table, dict.fromkeys(chosen, "site")),
            about_roles(
                phrase("one site for all"), table, dict.fromkeys(chosen, "ignore"), "--combine"
            ),
        )
    return chosen


def guess_updated_rows(tables: list[Table], draft: Draft) -> None:
    """Take rows with one ID, date, place, age and sex as one patient, and keep the last."""
    for table in (t for t in tables if t.of_patients and not t.layout.unique_by):
        numbers = [c for c in table.with_role("ignore") if _identifies_a_record(c)]
        ids = [c for c in (*table.with_role("id"), *numbers) if distinct(c.cells) < len(table)][:1]
        dated = sorted(table.with_role(*TIME_ROLES), key=lambda column: column.use.rank)
        dated = [c for c in dated if c.use.rank == dated[0].use.rank]
        traits = [c for c in table.with_role("ignore") if personal_kind(c.name) == "trait"]
        keys = [c.key for c in (*ids, *dated, *table.with_role("site", "age"), *traits)]
        if not ids:
            continue
        layout = table.layout.model_copy(update={"unique_by": keys})
        kept = len(without_earlier_versions(replace(table, layout=layout)))
        if (updated := distinct(*(column.cells for column in table.columns)) - kept) <= 0:
            continue
        question = phrase(
            "Are rows with the same {names} one patient? {count} rows repeat them and differ "
            "elsewhere.",
            names=listed(keys),
            count=f"{updated:,}",
        )
        key = ("tables", table.number, "unique_by")
        once = Answer(phrase("one patient, whose last row is used"), {key: keys})
        every_row = Answer(phrase("all of the rows"), {key: list(table.layout.columns)})
        if draft.is_new:
            draft.recipe.tables[table.number].unique_by = keys
            draft.ask(question, once, every_row)
        else:
            text = phrase(
                "{text} If so, add {lines} to the recipe.",
                text=question,
                lines=as_lines(once.edits.items()),
            )
            draft.notes.warn(text, remedies=[remedies.edit("leave_out_rows", once.text, key, keys)])


def _identifies_a_record(column: Column) -> bool:
    is_named = is_just(column.name, "serial", "record_number") and not is_just(column.name, "index")
    is_named = is_named or holds_identity_numbers(column.name, column.cells)
    return is_named and distinct(column.cells) > max(0.4 * len(column.cells), 10)


def guess_days(table: Table, draft: Draft) -> bool:
    """Rank each row's days: its onset, and then those nearest to it. False if it has no days."""
    dated = [c for c in table.with_role("date", "other date", "reported") if holds_days(c)]
    dated = [c for c in dated if c.sample[1:]] or dated  # One day for all is that of the export.
    if all(column.role == "reported" for column in dated):
        return False
    days = dict(zip(dated, days_of([column.cells for column in dated]), strict=True))
    latest = np.fmax.reduce(list(days.values()))
    lead = {c: float(np.nan_to_num(pd.Series(latest - days[c]).median())) for c in dated}
    named = [c for c in dated if named_columns(table, draft).get(c.key) == "date"]
    births = [c for c in dated if lead[c] >= LONGEST_ILLNESS and event_of(c.name) != "onset"]
    dated = [c for c in dated if c not in births or c in named]
    candidates = named or [column for column in dated if column.role != "reported"] or dated
    first = min(candidates, key=lambda c: (_NEARNESS_TO_ONSET.get(event_of(c.name), 2), -lead[c]))
    for column in table.with_role(*ANY_TIME):
        column.use.role = "ignore"
    dated.sort(key=lambda column: (column is not first, abs(lead[column] - lead[first])))
    for rank, column in enumerate(dated):
        column.use.role = "reported" if column.role == "reported" and rank else "date"
        column.use.rank = rank
    return True


def guess_non_cases(table: Table, draft: Draft) -> None:
    """Leave out the rows that were discarded, and ask about those that may be no cases."""
    roles = ("ignore", "part") if table.of_patients else ("part",)
    for column in table.with_role(*roles):
        if any(column.is_called(name) for name in draft.options.select):
            continue
        is_class = has_word(column.name, "classification")
        if column.is_numeric and not is_class:
            continue
        values = (
            [value for value in table.printable(column) if value] if len(column.sample) < 30 else []
        )
        discarded = [value for value in values if has_word(value, "discarded")]
        if has_word(column.name, "sinan_classification") and column.is_numeric:
            discarded = [_DISCARDED_IN_SINAN] if _DISCARDED_IN_SINAN in column.sample else []
        doubted = [value for value in values if has_word(value, "not_a_case")]
        if column.is_numeric and values[1:] and not has_word(column.name, "sinan_classification"):
            doubted = [min(values, key=lambda value: (column.cells == value).sum())]
        question = phrase(
            "Do the rows count whose {column} is {names}? They are {rows}.",
            rows=cases_in(table, np.isin(column.cells, discarded or doubted)),
            column=quoted(column.key),
            names=listed(discarded or doubted),
        )
        key = (*THIS_TABLE, "leave_out", column.key)
        counted = Answer(phrase("all of the rows"), {key: []}, flag("select", EVERY, column.key))
        if discarded:
            table.layout.leave_out[column.key] = discarded
            draft.ask(
                question, Answer(phrase("no, they were discarded"), {key: discarded}), counted
            )
        elif doubted and (rest := [value for value in values if value not in doubted]):
            draft.ask(question, counted, keep_only(column, rest))
