"""Guess which of a table's columns and headings give each row's date."""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase
from denguecast.ingest import remedies
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.headings import times_in
from denguecast.ingest.cells.vocabulary import has_word, is_summary
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.asking import about_layout
from denguecast.ingest.guess.dates import days_of
from denguecast.ingest.guess.meaning import meaning_of
from denguecast.ingest.guess.roles import ANY_TIME, PARTS_OF_YEAR, WHOLE_DATES
from denguecast.ingest.messages import listed, quoted, word
from denguecast.ingest.read.faults import ways_to_name_dates
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.read.timing import dates_of, week_numbers, written, years_from
from denguecast.ingest.refusals import NotDataError, RefusalError, hints

_THAI_FISCAL_START = 10
_MOSTLY = 0.8
_CALENDAR_YEARS = phrase(
    "write the calendar year beside each month or week, or set fiscal_year_starts in a recipe"
)


class _DateSource(NamedTuple):
    """Columns by role that together give a date, and those dates."""

    columns: dict[str, Column]
    when: np.ndarray

    @property
    def first(self) -> Column:
        return next(iter(self.columns.values()))

    @property
    def variety(self) -> int:
        return len(pd.unique(self.when))


def guess_across(table: Table, draft: Draft) -> list[Column]:
    """Set the parts of the date that the headings hold, and return the columns under those."""
    headings = {column: times_in(column.path) for column in table.with_role("")}
    shapes = Counter(frozenset(times) for times in headings.values() if times)
    if draft.by_age:
        del shapes[frozenset({"number"})]  # Those are ages.
    if not shapes:
        return []
    shape = max(shapes, key=lambda roles: (shapes[roles], len(roles)))
    across = [column for column, times in headings.items() if frozenset(times) == shape]
    has_periods = table.with_role("year") and table.with_role("month", "week")
    if table.with_role(*WHOLE_DATES) or has_periods:
        completes = shape == {"number"} and len(across) >= 28  # The days of the row's month.
    elif shape == {"year"}:
        completes = not table.with_role("year")
    else:
        completes = len(across) > 1 or shape == {"date"}
    if not completes:
        return []
    roles: list[Any] = sorted(shape - {"number"})
    if "number" in shape:
        largest = max(dates.read_whole(headings[column]["number"]) or 0 for column in across)
        first, *others = _numbered_roles(table, across[0], largest, shape)
        if others:
            question = phrase(
                "What do the columns numbered up to {largest} count?", largest=largest
            )
            answers = (about_layout(word(r), "across", [*roles, r]) for r in (first, *others))
            draft.ask(question, *answers)
        roles.append(first)
    table.layout.across = roles
    return across


def _numbered_roles(table: Table, column: Column, largest: int, shape: frozenset[str]) -> list[str]:
    """Return what columns headed 1, 2, 3... may be, the likeliest first."""
    if largest <= 31 and (shape & {"month", "date"} or table.with_role("month", *WHOLE_DATES)):
        return ["day"]
    for text in (column.name, table.title, table.sheet):
        named = [role for role in ("fortnight", "week", "month") if has_word(text, f"by_{role}")]
        if len(named) == 1 and (named != ["month"] or largest <= 12):
            return named
    if largest == 12 or largest > 31:
        return ["month" if largest == 12 else "week"]
    if largest < 12:
        return ["month", "week"]
    return ["fortnight", "week"] if largest == 26 else ["week", "fortnight"]


def guess_timing(table: Table, draft: Draft) -> np.ndarray:
    """Keep the roles of the finest way in which the table gives its dates, and return those."""
    _refuse_tables_side_by_side(table)
    ways = _whole_dates(table)
    if not ways or (table.with_role("year") and table.with_role(*PARTS_OF_YEAR)):
        ways += _dates_in_parts(table, draft)
    if not ways and draft.by_age:
        _guess_year(table, draft)
        return dates_of(table, draft.recipe)[0]
    if not ways:
        headings = listed((column.name for column in table.columns if column.name), 50)
        problem = phrase("no months, weeks or days found among {heading}", heading=headings)
        remedy = phrase("add a column of dates, such as 2023-01, 2023-W05 or 2023-01-31")
        raise NotDataError(table.place(), problem, remedy, ways_to_name_dates(table))
    ways = list(filter(_is_readable, ways)) or ways
    # A date under an unknown heading may be that of the report, so it has to be clearly finer.
    headed = [way for way in ways if way.first.role != "other date"]
    best, finest = (max(group, key=lambda way: way.variety) for group in (headed or ways, ways))
    best = _prefer_days_to_week_numbers(
        finest if finest.variety > 2 * best.variety else best, ways, table, draft
    )
    for column in table.with_role(*ANY_TIME):
        column.use.role = "ignore"
    for role, column in best.columns.items():
        column.use.role = role
    return (
        dates_of(table, draft.recipe)[0]
        if table.layout.year
        or table.layout.numbered_across_years
        or table.layout.unnamed_year == "next"
        or table.layout.fiscal_year_starts > 1
        else best.when
    )


def _date_source(table: Table, **columns: Column) -> _DateSource:
    parts = {role: column.cells for role, column in columns.items()}
    if table.layout.year:
        parts["year"] = years_from(table, table.layout.year)
    return _DateSource(columns, written(parts))


def _whole_dates(table: Table) -> list[_DateSource]:
    starts, ends = table.with_role("date")[:1], table.with_role("end")[:1]
    ways = [_date_source(table, **{c.role: c for c in starts + ends})] if ends else []
    for column in table.with_role("date", "other date"):
        for finer in table.with_role("day")[:1] + table.with_role("hour")[:1]:
            ways.append(_date_source(table, date=column, **{finer.role: finer}))
            if (
                ways[-1].variety == len(pd.unique(column.cells))
                and finer.role == "day"
                and (ways[-1].when == column.cells).all()
            ):
                ways.pop()
        ways.append(_DateSource({"date": column}, column.cells))
    return ways + [_date_source(table, week=column) for column in table.with_role("week date")]


def _dates_in_parts(table: Table, draft: Draft) -> list[_DateSource]:
    parts = {column.role: column for column in reversed(table.columns)}
    year = {"year": parts["year"]} if "year" in parts else {}
    if not table.with_role(*PARTS_OF_YEAR):
        return [_date_source(table, **year)] if year else []
    if not (year or table.layout.year):
        _guess_year(table, draft)
    heading, sample = (parts["year"].name, parts["year"].sample) if year else ("", [])
    is_thai_fiscal = has_word(f"{heading} {table.sheet} {table.title}", "thai_fiscal_year")
    is_split = any(re.fullmatch(r"\d{4} ?[-/] ?\d{2,4}", cell) for cell in sample)
    if is_split or has_word(heading, "fiscal_year") or (is_thai_fiscal and "month" not in parts):
        others = (
            c.key
            for c in table.with_role("", "ignore", "year")
            if c.name != heading and _holds_years(c)
        )
        offered = hints(phrase("name the calendar years with"), "column", others, "year")
        problem = phrase("the years are fiscal years or seasons, of unknown first month")
        raise RefusalError(table.place(), problem, _CALENDAR_YEARS, offered)
    if is_thai_fiscal:
        table.layout.fiscal_year_starts = _THAI_FISCAL_START
    _guess_unnamed_year(table, sample, draft)
    by_day = ("month", "day", *["hour"] * ("hour" in parts))
    sets = (by_day, ("month",), ("day_of_year",), ("week",), ("fortnight",))
    return [
        _date_source(table, **{r: parts[r] for r in roles}, **year)
        for roles in sets
        if set(roles) <= set(parts)
    ]


def _guess_year(table: Table, draft: Draft) -> None:
    """Take the year from the lines above the rows, the sheet's name, the title or the file."""
    if len(set(years_from(table, "section")) - {""}) > 1:
        table.layout.year = "section"
        return
    for source in ("sheet", "title", "file"):
        if year := years_from(table, source)[0]:
            table.layout.year = source
            if source == "file":
                question = phrase("Is the year in the file's name that of the rows?")
                other = about_layout(phrase("another year"), "year", int(year) - 1)
                draft.ask(question, about_layout(year, "year", source), other)
            return
    if draft.by_age and not table.with_role(*ANY_TIME):
        table.layout.year = "any"
        return
    others = (column.key for column in table.with_role("", "ignore") if _holds_years(column))
    offered = hints(phrase("name the years with"), "column", others, "year")
    remedy = phrase("add a column of years, or set year in a recipe")
    raise RefusalError(
        table.place(),
        phrase("the months or weeks have no year"),
        remedy,
        offered,
        [remedies.give_year(0)],
    )


def _guess_unnamed_year(table: Table, years: list[str], draft: Draft) -> None:
    """Find the current year, where a dashboard names past years and gives this one a label."""
    odd = [
        cell
        for cell in years
        if not (dates.read_year(cell) or re.search(r"\d", cell) or is_summary(cell))
    ]
    if len(odd) != 1 or len(years) < 2 or table.is_private:
        return
    (column,) = table.with_role("year")[:1]
    if (column.cells == odd[0]).sum() < 0.2 * len(table) / len(years) or (
        column.cells == odd[0]
    ).sum() < 3:
        return
    table.layout.unnamed_year = "next"
    if not has_word(odd[0], "thai_dashboard"):
        draft.ask(
            phrase("Which year is {cell}?", cell=quoted(odd[0])),
            about_layout(phrase("the one after the newest named"), "unnamed_year", "next"),
            about_layout(phrase("none"), "unnamed_year", "unknown"),
        )


def _holds_years(column: Column) -> bool:
    years = (dates.read_year(cell) or re.fullmatch(r"\d\d", cell) for cell in column.sample)
    return bool(not meaning_of(column.name) and column.sample and all(years))


def _is_readable(way: _DateSource) -> bool:
    return any(
        dates.read_stamp(max(dates.split_range(text), key=len)) for text in pd.unique(way.when)[:60]
    )


def _prefer_days_to_week_numbers(
    best: _DateSource, ways: list[_DateSource], table: Table, draft: Draft
) -> _DateSource:
    """Prefer a week's first or last day to its number, whose calendar is not stated."""
    weeks = next((way for way in ways if "week" in way.columns), None)
    if (
        not weeks
        or {"date", "end"} & set(draft.options.column)
        or (draft.options.week_system and best is weeks)
    ):
        return best
    for way in ways:
        if "date" not in way.columns or abs(way.variety - weeks.variety) > weeks.variety / 5:
            continue
        side, astray = _side_of_week(weeks.when, days_of([way.first.cells])[0], way.first.name)
        if side is None:
            continue
        if astray.any():
            text = phrase(
                "the week's number contradicts {column}, which was used; check both.",
                column=quoted(way.first.name),
            )
            draft.notes.warn(text, table.rows_named(np.flatnonzero(astray)))
        return (
            way if side == "start" or len(way.columns) > 1 else _date_source(table, end=way.first)
        )
    return best


def _side_of_week(
    when: np.ndarray, days: np.ndarray, heading: str
) -> tuple[str | None, np.ndarray]:
    """Return whether these days "start" or "end" the weeks, and the rows that disagree."""
    year, week = week_numbers(when)
    new_year = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64)
    into_year = np.where(week > 0, days - new_year - 7 * (week - 1), np.nan)
    # Week 1 holds 4 January. 1 January 1970 was a Thursday.
    iso, mmwr = (into_year - 3 + (new_year + 3 + shift) % 7 for shift in (3, 4))
    near = np.abs(iso) <= 10
    astray = ~near & ~np.isnan(iso) & (week > 1) & (week < 52)
    starts = ((iso == 0) | (mmwr == 0) | (into_year == 0) | (iso == -2)).mean()
    ends = ((iso == 6) | (mmwr == 6)).mean()
    if near.mean() < _MOSTLY:
        return None, astray
    if has_word(heading, "period_start"):
        return "start", astray
    if has_word(heading, "period_end") or _MOSTLY <= ends > starts:
        return "end", astray
    return "start" if starts >= _MOSTLY else None, astray


def refuse_years_that_wrap(table: Table, when: np.ndarray) -> None:
    """Refuse months that run from, say, October to September under a single year."""
    if table.with_role("date", "end", "day") or table.layout.fiscal_year_starts > 1:
        return
    by_year: dict[str, list[int]] = {}
    for text in pd.unique(when):
        if match := re.fullmatch(r"(\d+)-W?(\d+)", text):
            by_year.setdefault(match[1], []).append(int(match[2]))
    for year, parts in by_year.items():
        wraps = parts.index(1) if 1 in parts else 0
        rotated = wraps > 1 and sorted(parts) == parts[wraps:] + parts[:wraps]
        if rotated and parts[wraps - 1] in (12, 52, 53):
            problem = phrase(
                "the dates of {year} run past December into January, as in a fiscal year or a "
                "season",
                year=year,
            )
            raise RefusalError(table.place(), problem, _CALENDAR_YEARS)


def _refuse_tables_side_by_side(table: Table) -> None:
    dated = [n for n, column in enumerate(table.columns) if column.role in (*WHOLE_DATES, "month")]
    between = table.columns[dated[0] : dated[-1]] if dated else ()
    gap = next((n for n, c in enumerate(between) if not c.path and not c.sample), 0)
    if any(not column.role and column.is_numeric for column in between[:gap]):
        problem = phrase("two tables stand side by side, each with its own dates")
        raise RefusalError(table.place(), problem, phrase("move one to another sheet or file"))
