"""Which columns say when, where or what: by the user's word, their headings, or what they hold.

Until a layout is finished, a column may have a role that no recipe has. A "week date" is 2023-05
under the heading "week", and an "other date" has an unknown heading. So too "index" and "unit".
"""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from denguecast.core.names import words
from denguecast.core.notes import phrase
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.arrays import distinct, filled_down, map_cells
from denguecast.ingest.cells.headings import is_dated, is_full_date, is_numeric_date, time_in
from denguecast.ingest.cells.numbers import is_number
from denguecast.ingest.cells.vocabulary import has_word, is_summary
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess import given
from denguecast.ingest.guess.asking import about_roles
from denguecast.ingest.guess.dates import days_of
from denguecast.ingest.guess.meaning import (
    TIMES,
    event_of,
    is_another_measure,
    meaning_of,
    names_a,
    role_of,
    time_within,
)
from denguecast.ingest.messages import quoted, word
from denguecast.ingest.privacy import holds_names
from denguecast.ingest.read.rows import failed_checks
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.read.timing import numbers_by_year
from denguecast.ingest.recipe import MEASURES
from denguecast.ingest.refusals import flag

WHOLE_DATES = ("date", "week date", "other date", "end")
PARTS_OF_YEAR = ("month", "week", "fortnight", "day_of_year")
ANY_TIME = (*WHOLE_DATES, *PARTS_OF_YEAR, "year", "day", "hour")

_IN_A_YEAR = {12: "month", 26: "fortnight", 27: "fortnight", 52: "week", 53: "week"}
_FLAGS = re.compile(r"(?P<of>.+) attributes|[qm](?:uality|easurement)? ?flag ?\d*")
_FEWEST_ROWS = 24


def guess_roles(table: Table, draft: Draft) -> None:
    """Give a role to every column that says when, where or what; the rest may hold values."""
    named = given.named_columns(table, draft)
    wide = sum(any(map(time_in, column.path)) for column in table.columns) > 1
    for column in table.columns:
        role = "" if named.get(column.key) in MEASURES else _evident_role(column, wide) or ""
        is_report = role in WHOLE_DATES[:3] and event_of(column.name) == "report"
        column.use.role = "reported" if is_report else role
    if table.is_private:
        for column in table.with_role("variable"):
            column.use.role = "ignore" if holds_names(column.cells) else column.role
    for column in _details_beside(table):
        column.use.role = "" if column.key in named else "ignore"
    given.apply_column_roles(table, draft)
    for index, column in enumerate(table.columns):
        if column.key in named and column.role in TIMES:
            column.use.role = _time_role(column, column.role) or column.role
        elif column.key not in named and column.role in ("", "label", "variable"):
            column.use.role = _role_under_any_heading(table, index) or column.role
    if not wide and "reported" not in named.values():
        _settle_report_date(table, named)
    _guess_flags(table)


def _details_beside(table: Table) -> list[Column]:
    """Return the columns, at one side, that hold a few lines such as a station's name."""
    gaps = [n for n, column in enumerate(table.columns) if not column.path and not column.sample]
    sides = [
        table.columns[start + 1 : end] for start, end in pairwise([-1, *gaps, len(table.columns)])
    ]
    sides = sides if gaps else [table.columns[-2:]] * is_number(table.columns[-1].name)
    return [
        column
        for side in sides
        if len(table) >= _FEWEST_ROWS
        if not any(column.cells[len(table) // 2 :].any() for column in side)
        if not any(column.is_numeric and meaning_of(column.name) for column in side)
        if not any(sum(map(bool, column.cells)) > _FEWEST_ROWS / 2 for column in side)
        for column in side
    ]


def holds_days(column: Column) -> bool:
    """Return whether a column's dates are days, rather than weeks or months."""
    return column.mostly(lambda c: (s := dates.read_stamp(c)) and s.kind in ("day", "unordered"))


def _evident_role(column: Column, wide: bool) -> str | None:
    named = next(filter(None, map(role_of, reversed(column.path))), None)
    if named is None:
        return _role_by_content(column)
    if len(column.path) > 1 and column.is_numeric:
        # 'Month' or 'Province' may span columns of values, and 'mm' may be the unit under one.
        spans = role_of(column.path[-1]) is None and column.path[-1][0] != "("
        if spans or named == "value" or (column.path[-1] == "mm" and named == "month"):
            return None
    if named in TIMES:
        # In a wide table, a corner cell like 'Month' may name the headings beside it instead.
        if wide and not column.mostly(
            lambda cell: is_dated(cell) or dates.read_whole(cell) or dates.read_stamp(cell)
        ):
            return None
        if wide and column.mostly(dates.read_year):
            return "year"
        return _time_role(column, named) or ("value" if _is_another_word(column) else named)
    if column.mostly(is_full_date) and not (named == "site" and names_a("code", column.name)):
        return "date"
    if column.is_numeric and words(column.name).startswith(("area", "พื้นที่")):
        return "site" if names_a("code", column.name) else "ignore"  # Square kilometres.
    return "value" if named == "variable" and column.is_numeric else named


def _is_another_word(column: Column) -> bool:
    """Return whether 'y' means the values and not the year, or 'mm' rain and not the month."""
    if words(column.name) == "y":
        return not column.mostly(dates.read_year)
    months = (0 < (dates.read_whole(cell) or 0) <= 12 for cell in column.sample)
    return words(column.name) == "mm" and not all(months)


def _role_by_content(column: Column) -> str | None:
    if _names_months(column):
        return "month"
    if column.mostly(is_full_date):
        return "other date"
    is_headed = event_of(column.name) == "onset" or "date" in map(
        role_of, words(column.name).split()
    )
    is_measure = meaning_of(column.name) and event_of(column.name) != "onset"
    if is_headed and not is_measure and column.mostly(is_numeric_date):
        return "week date" if time_within(column.name) == "week" else "other date"
    if column.mostly(dates.read_week):
        return "week"
    # A data frame's index: whole numbers, all different, that are not years.
    are_whole = all(cell.isdigit() for cell in column.sample) and not column.mostly(dates.read_year)
    is_index = not column.path and are_whole and distinct(column.cells) > 0.9 * len(column.cells)
    return "index" if is_index else None


def _time_role(column: Column, named: str) -> str | None:
    """Return what a column headed as time holds: 'month' may be 3, March or 2020-03-01."""
    if _names_months(column):
        return "month"
    if column.mostly(lambda cell: is_full_date(cell) or is_numeric_date(cell)):
        if named == "year" and all(map(_is_split_year, column.sample)):
            return "year"
        return {"end": "end", "week": "week date"}.get(named, "date")
    if column.mostly(dates.read_week):
        return "week"
    if named == "date" and column.mostly(lambda cell: ":" in cell and dates.read_clock(cell)):
        return "hour"
    if named == "date" and column.mostly(lambda cell: 0 < (dates.read_whole(cell) or 0) <= 31):
        return "day"
    if named == "day" and column.mostly(dates.read_whole):
        largest = max(dates.read_whole(cell) or 0 for cell in column.sample)
        return "day_of_year" if largest > 32 else "day"
    return None


def _names_months(column: Column) -> bool:
    """Return whether it names months. '03 Mar' is March, but not among dates like '03 Jan'."""
    others = (cell for cell in column.sample if not dates.read_month(cell))
    return column.mostly(dates.read_month) and not any(map(is_full_date, others))


def _is_split_year(cell: str) -> bool:
    """Return whether this is a season such as 2009-10, which is not October 2009."""
    stamp = dates.read_stamp(cell)
    return stamp is not None and stamp.numbers[1:] == ((stamp.numbers[0] + 1) % 100,)


def _role_under_any_heading(table: Table, index: int) -> str | None:
    """Recognise years, and names of stacked variables or diseases, by the cells alone."""
    column = table.columns[index]
    if column.mostly(dates.read_year):
        others = [cell for cell in column.sample if not (dates.read_year(cell) or is_summary(cell))]
        is_likely = index < 3 or "year" in map(role_of, words(column.name).split())
        is_free = not (
            meaning_of(column.name) or dates.read_year(column.name) or any(map(str.isdigit, others))
        )
        return (
            "year" if is_likely and is_free and not table.with_role("year", *WHOLE_DATES) else None
        )
    if column.is_numeric or table.with_role("variable") or has_word(column.name, "breakdown"):
        return None
    named = [cell for cell in column.sample if meaning_of(cell) or is_another_measure(cell)]
    # Under a heading such as 'Type', they must be like 'Cases' and 'Deaths'.
    is_plain = any(m and not m.rest for m in map(meaning_of, named)) and named == column.sample
    if is_another_measure(column.name) and not (is_plain and named[1:]):
        return None
    if 2 * len(named) <= len(column.sample) or not any(map(meaning_of, named)):
        return None
    diseases = (
        has_word(c, "other_disease") or (has_word(c, "dengue") and meaning_of(c))
        for c in column.sample
    )
    return "disease" if all(diseases) else "variable"


def _settle_report_date(table: Table, named: dict[str, str]) -> None:
    """Use the report's date as the date, unless the table has an earlier one."""
    if not (reports := table.with_role("reported")):
        return
    report = reports[0]
    dated = [c for c in table.with_role(*WHOLE_DATES) if event_of(c.name) != "unrelated"]
    dated = [c for c in dated if c.key in named or not _is_later(c, report)]
    others = dated + table.with_role(*PARTS_OF_YEAR)
    if others and not table.with_role("day") and not any(map(holds_days, dated)):
        periods = [c.cells for c in (*others, *table.with_role("year"))]
        is_finer = distinct(report.cells) > 2 * distinct(*periods)
        # If each day of report goes with one period, those are just its own month or week.
        fixes_the_period = distinct(report.cells) >= 0.9 * distinct(report.cells, *periods)
        others = [] if is_finer and fixes_the_period else others
    if others:
        for column in reports[1:]:
            column.use.role = "ignore"
    else:
        for column in reports:
            column.use.role = _evident_role(column, False) or ""


def _is_later(column: Column, other: Column) -> bool:
    days, others = days_of([column.cells[:500], other.cells[:500]], closing=True)
    return bool((days > others).sum() > (days <= others).sum())


def _guess_flags(table: Table) -> None:
    """Find the values that the file marks as bad: NOAA's failed days, DHIS2's deleted rows."""
    for index, flags in enumerate(table.columns):
        if match := _FLAGS.fullmatch(words(flags.name)):
            before = (c for c in reversed(table.columns[:index]) if c.is_numeric)
            flagged = table.called(match["of"]) if match["of"] else next(before, None)
            # A flag on most values is some other scheme's, in which a letter may mean "good".
            if flagged and failed_checks(flags).mean() <= 0.5:
                flags.use.role, flags.use.of = "flag", flagged.key
    if column := table.called("deleted"):
        column.use.role, table.layout.leave_out[column.key] = "ignore", ["true", "t", "1"]


def guess_counters(table: Table, draft: Draft) -> None:
    """Find columns that count 1, 2, 3: a year's weeks, fortnights or months, or the rows."""
    named = given.named_columns(table, draft)
    for column in _possible_parts(table):
        if role := _numbered_across_years(table, column):
            if role not in (column.role, time_within(column.name)):
                _ask_of_counter(table, column, role, draft)
            column.use.role, table.layout.numbered_across_years = role, True
            return
    for column in (c for c in _possible_parts(table) if c.key not in named):
        if role := _part_of_year(table, column):
            if role not in (column.role, time_within(column.name)):
                _ask_of_counter(table, column, role, draft)
            column.use.role = role
            break
    times = table.with_role(*PARTS_OF_YEAR, "day", *WHOLE_DATES)
    if times and not _has_dates_across(table):
        for column in table.columns[:2]:
            free = column.role in ("", "site") and not meaning_of(column.name)
            if free and column.key not in named and _numbers_the_rows(table, column, times):
                column.use.role = "index"
    elif not (times or _has_dates_across(table)):
        for column in (c for c in table.with_role("", "index") if not meaning_of(c.name)):
            if _are_numeric_dates(column):
                column.use.role = "other date"
                break


def _numbered_across_years(table: Table, column: Column) -> str | None:
    """Return "month" or "week", if each year's are numbered on from those of the year before."""
    if len(years := table.with_role("year")) != 1:
        return None
    spans = numbers_by_year(filled_down(years[0].cells, years[0].cells == ""), column.cells)
    first, last = spans["min"].to_numpy(), spans["max"].to_numpy()
    if len(spans) < 2 or (first[1:] != last[:-1] + 1).any():
        return None
    sizes = last - first + 1
    for role, full in (("month", (12,)), ("week", (52, 53))):
        is_named = role in (column.role, time_within(column.name))
        fits = sizes.max() <= max(full) < last[-1] and np.isin(sizes[1:-1], full).all()
        if fits and (is_named or (not column.role and sizes.max() in full)):
            return role
    return None


def _are_numeric_dates(column: Column) -> bool:
    """Return whether numbers like 202301, 20230131 or serial days step as dates do."""
    if len(column.sample) < 3 or not all(c.isdigit() and is_numeric_date(c) for c in column.sample):
        return False
    return bool(
        np.isin(np.diff(sorted(map(int, column.sample))), (1, 7, 28, 30, 31, 100)).mean() > 0.6
    )


def _ask_of_counter(table: Table, column: Column, role: str, draft: Draft) -> None:
    question = phrase("What do the numbers under {column} count?", column=quoted(column.key))
    other = column.role if column.role in PARTS_OF_YEAR else "month" if role == "week" else "week"
    answers = (
        about_roles(word(choice), table, {column: choice}, flag("column", column.key, choice))
        for choice in (role, other)
    )
    draft.ask(question, *answers)


def _has_dates_across(table: Table, *but: str) -> bool:
    times = (time_in(piece) for column in table.with_role("") for piece in column.path)
    return sum(time is not None and time.role not in but for time in times) > 1


def _possible_parts(table: Table) -> list[Column]:
    """Return the one column taken for a part of the year, or else all that might be one."""
    timed = table.with_role(*PARTS_OF_YEAR, "day", *WHOLE_DATES)
    if len(timed) > 1 or _has_dates_across(table, "year"):
        return []
    free = [
        c
        for c in table.with_role("", "index", "value")
        if time_within(c.name)
        or not (
            meaning_of(c.name)
            or is_another_measure(c.name)
            or (has_word(c.name, "breakdown", "age_group") and len(c.name) > 1)
        )
    ]
    return [c for c in timed or free if c.is_numeric and c.role != "day_of_year"]


def _part_of_year(table: Table, column: Column) -> str | None:
    numbers = map_cells(column.cells, lambda cell: dates.read_whole(cell) or 0, int)
    numbers = numbers[numbers > 0]
    if 2 * len(numbers) <= len(table) or (largest := int(numbers.max())) > 53:
        return None
    hinted = time_within(column.name)
    may_be_fortnights = largest in (26, 27) and "week" in (hinted, column.role)
    if not column.role and hinted and largest <= {"month": 12, "fortnight": 27}.get(hinted, 53):
        return _week_or_fortnight(table, column) if may_be_fortnights else hinted
    steps, counts = np.diff(numbers), np.bincount(numbers)[1:]
    in_turn = (np.abs(steps) == 1).sum() >= 0.7 * (steps != 0).sum() > 0
    evenly = np.median(counts) >= 0.6 * counts.max() and (counts > 0).mean() > 0.95
    if not (in_turn or evenly) or (counts > 0).mean() < 0.8:
        return None
    if column.role in ("week", "fortnight"):
        return _week_or_fortnight(table, column) if may_be_fortnights else None
    # Once through, beside as many names, it numbers those.
    names = (c for c in table.columns if not c.is_numeric and c.sample)
    if counts.max() == 1 and any(2 * distinct(c.cells) > largest for c in names):
        return None
    if column.role == "month" and largest > 31:
        return "week"
    is_part_year = not column.role and in_turn and largest > 2 and table.with_role("year")
    return _IN_A_YEAR.get(largest) or (
        ("week" if largest > 12 else "month") if is_part_year else None
    )


def _week_or_fortnight(table: Table, column: Column) -> str:
    """Return "fortnight" for weeks that stop at 26 in year after year."""
    years = [filled_down(c.cells, c.cells == "") for c in table.with_role("year")]
    last = map_cells(column.cells, lambda cell: dates.read_whole(cell) == 26, bool)
    return "fortnight" if years and len(set(years[0][last])) > 1 else "week"


def _numbers_the_rows(table: Table, column: Column, times: list[Column]) -> bool:
    if len(table) < _FEWEST_ROWS or not all(cell.isdigit() for cell in column.sample):
        return False
    numbers = pd.to_numeric(column.cells[:1000], errors="coerce")
    counts_up = (np.diff(numbers) == 1).mean() > 0.9 and distinct(column.cells) == len(table)
    # With nothing else to read, even 1, 2, 3... must be the values.
    has_values = any(c.is_numeric for c in table.with_role("", "value") if c is not column)
    return bool(counts_up and has_values and distinct(*(c.cells for c in times)) > 3)
