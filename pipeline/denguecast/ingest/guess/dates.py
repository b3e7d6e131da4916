"""Guess how a file's dates are written, and what period each stands for."""

import calendar
import datetime
import re
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.names import fold
from denguecast.core.notes import as_date, phrase
from denguecast.data.periods import date_of
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.arrays import map_cells, row_codes
from denguecast.ingest.cells.calendar import (
    DAY,
    FIRST_WEEKDAY,
    WEEK,
    WEEK_SYSTEMS,
    days_of_week,
    month_of,
    opens_month,
    start_of,
)
from denguecast.ingest.cells.headings import dates_in
from denguecast.ingest.cells.numbers import is_above_zero, is_missing, rough_numbers
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.draft import Draft, answer
from denguecast.ingest.messages import Notes, quoted
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.read.periods import OPEN, bare_dates, shared_last_days, widened
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.stamps import Stamps, day_of, days_in, stamps_of
from denguecast.ingest.read.table import Table
from denguecast.ingest.recipe import Answer, Period, PeriodChange, Recipe
from denguecast.ingest.refusals import RefusalError, flag

ORDERS = {"dmy": phrase("day first"), "mdy": phrase("month first"), "ymd": phrase("year first")}

_NOON = 720
_SATURDAY = 2  # 1 January 1970 was a Thursday.
_FEW_CASES = 3  # Beside a day with more, a day with none would be a surprise.
_FEWEST_DAYS, _FEWEST_WEEKS = 14, 3
_ODDS_OF_A_SWAP = 15.0  # As a log-likelihood.


def days_of(columns: list[np.ndarray], closing: bool = False) -> list[np.ndarray]:
    """Return days from 1970 for columns that are written alike, by a guess of their format."""
    draft = Draft(Recipe(), ReadingOptions(), Notes(), is_new=True)
    _guess_spelling(_as_written(cell for cells in columns for cell in pd.unique(cells)), draft)
    return [days_in(cells, draft.recipe, closing) for cells in columns]


def guess_writing(tables: list[Table], draft: Draft) -> None:
    """Guess the order, era and other conventions of the dates in columns and headings."""
    texts: list[str] = []
    for table in tables:
        for column in table.columns:
            if column.role in ("date", "end", "reported", "week"):
                texts += list(pd.unique(column.cells))
            elif column.role == "year":
                texts += [
                    f"{year:04d}-01" for year in map(_year_in, pd.unique(column.cells)) if year
                ]
            elif "date" in table.layout.across and not column.role:
                texts.append(dates_in(column.path, table.layout.across).get("date", ""))
    stamps = _as_written(texts)
    _guess_spelling(stamps, draft, may_quote=not any(table.is_private for table in tables))
    _refuse_days_as_years(stamps, tables[0])
    dated = [(table, column) for table in tables for column in table.with_role("date", "end")]
    if dated and draft.may_guess("swapped_days"):
        column = min(dated, key=lambda pair: (-len(pair[0]), pair[1].use.rank))[1]
        if _look_swapped(column.cells, draft.recipe):
            question = phrase("Has a spreadsheet swapped day and month on days 1 to 12?")
            meanings = {
                True: phrase("swapped, and put back"),
                False: phrase("the dates as they are"),
            }
            draft.choose("swapped_days", question, meanings)


def _year_in(cell: str) -> int | None:
    return dates.read_year(cell) or dates.read_whole(cell)


def _as_written(texts: Iterable[str]) -> Stamps:
    halves = (half for text in texts for half in dates.split_range(text) if half)
    return {half: stamp for half in halves if (stamp := dates.read_stamp(half))}


def _guess_spelling(stamps: Stamps, draft: Draft, may_quote: bool = False) -> None:
    recipe = draft.recipe
    unordered = {text: s.numbers for text, s in stamps.items() if s.kind == "unordered"}
    if unordered and draft.may_guess("date_order"):
        example = next(
            (text for text, numbers in unordered.items() if numbers[0] != numbers[1]), ""
        )
        cell = quoted(example) if example and may_quote else phrase("the date")
        question = phrase("In which order is {cell} written?", cell=cell)
        draft.choose(
            "date_order", question, {o: ORDERS[o] for o in _orders(set(unordered.values()))}
        )
    years = {s.numbers[0] for s in stamps.values() if s.kind != "unordered"}
    years |= {
        dates.in_order(numbers, recipe.date_order or "dmy")[0] for numbers in unordered.values()
    }
    if draft.may_guess("era"):
        if any(40 <= year < 75 for year in years):
            eras = {
                "buddhist": phrase("Buddhist, so that 63 is 2020"),
                "common": phrase("the 1900s"),
            }
            order = sorted(eras, reverse=any(75 <= year < 100 for year in years))
            draft.choose(
                "era", phrase("In which era are the two-digit years?"), {e: eras[e] for e in order}
            )
        elif years and min(years) > dates.LAST_YEAR:
            recipe.era = "buddhist"
    # 2020July and 2020S1 are DHIS2's longer periods, unless 2020Aug or 2020S3 is there too.
    spans = [t for t in stamps if re.fullmatch(r"\d{4}(?:[A-Za-z]{3,}|[Ss]\d+)", t)]
    if spans and draft.may_guess("dhis2_periods") and all(dates.read_span(fold(t)) for t in spans):
        months = {stamps[text].numbers for text in spans if stamps[text].kind == "month"}
        recipe.dhis2_periods = not any((year, month + 1) in months for year, month in months)
    if draft.may_guess("utc_midnights") and _are_local_midnights(stamps):
        recipe.utc_midnights = True


def _orders(written: Collection[tuple[int, ...]]) -> list[str]:
    """Return the orders that give the most valid dates; one, if only it gives a regular series."""
    readings = {
        order: _as_dates(dates.in_order(numbers, order) for numbers in written) for order in ORDERS
    }
    most = max(map(len, readings.values()))
    # Where no order fits all, the best one leaves the fewest rows to be named as wrong.
    readings = {order: days for order, days in readings.items() if len(days) == most}
    if most < len(written) or len({tuple(days) for days in readings.values()}) == 1:
        return list(readings)[:1]
    if firsts := [order for order, days in readings.items() if {day.day for day in days} == {1}]:
        return firsts[:1]
    regularity = {order: _regularity(days) for order, days in readings.items()}
    if regularity.get("ymd", 1) <= max(regularity.get("dmy", -1), regularity.get("mdy", -1)):
        regularity.pop("ymd", None)  # The rarest order must be the best to be believed.
    best, *others = sorted(regularity, key=lambda order: -regularity[order])
    is_clear = most > 3 and all(0.8 <= regularity[best] > regularity[other] for other in others)
    return [best] if is_clear else [best, *others]


def _as_dates(triples: Iterable[tuple[int, ...]]) -> list[datetime.date]:
    days = []
    for year, month, day in triples:
        with suppress(ValueError):
            days.append(
                datetime.date(
                    dates.common_year(year, "buddhist" if 40 <= year < 75 else None), month, day
                )
            )
    return days


def _regularity(days: Iterable[datetime.date]) -> float:
    """Return the share of steps between dates that have the commonest length."""
    steps = np.diff(sorted({day.toordinal() for day in days}))
    counts = Counter(np.where((steps >= 28) & (steps <= 31), 30, steps))
    return max(counts.values(), default=0) / max(len(steps), 1)


def _are_local_midnights(stamps: Stamps) -> bool:
    """Return whether times in UTC are midnight east of Greenwich, and so the evening before.

    They are all at one time of day, but for summer time and for ends at a minute to midnight.
    """
    timed = [stamp for stamp in stamps.values() if stamp.utc and stamp.kind == "day"]
    if not (times := Counter(s.minute for s in timed if s.minute % 15 == 0)):
        return False
    usual = times.most_common(1)[0][0]
    if any(stamp.minute - usual not in (-61, -60, -1, 0, 59, 60) for stamp in timed):
        return False
    # Noon may be meant as noon, unless it always falls on the eve of a month.
    days = filter(None, map(day_of, timed))
    on_eves = all(day.day == calendar.monthrange(day.year, day.month)[1] for day in days)
    return usual > _NOON or (usual >= _NOON - 120 and on_eves)


def _look_swapped(cells: np.ndarray, recipe: Recipe) -> bool:
    """Return whether a spreadsheet set to the other order has swapped days 1 to 12."""
    written = _as_written(pd.unique(cells))
    real = [s.numbers[2] for s in written.values() if s.kind == "day"]
    typed = [s.numbers for s in written.values() if s.kind == "unordered"]
    if len(set(real)) < 2:
        return False
    if typed and max(real) <= 12:
        return min(max(numbers[:2]) for numbers in typed) > 12
    as_read, swapped = (
        days_in(cells, recipe.model_copy(update={"swapped_days": s})) for s in (False, True)
    )
    is_valid = ~np.isnan(as_read + swapped)
    as_read, swapped = as_read[is_valid].astype(np.int64), swapped[is_valid].astype(np.int64)
    if len(np.unique(as_read[as_read != swapped])) < 5:
        return False
    return _is_in_order_only_if(swapped, as_read) or _fits_the_later_days(swapped, as_read)


def _is_in_order_only_if(swapped: np.ndarray, as_read: np.ndarray) -> bool:
    """Return whether swapping puts the rows in order, or gives the dates a steady pace."""
    turns, pace = [], []
    for days in (swapped, as_read):
        steps = np.diff(days)
        turns.append(min((steps > 0).sum(), (steps < 0).sum()))
        pace.append(_regularity(map(datetime.date.fromordinal, np.unique(days) + 10**6)))
    in_januaries = (month_of(as_read * DAY) % 12 == 0).all() and opens_month(swapped * DAY).all()
    is_monthly = in_januaries and np.ptp(as_read) > 300
    return bool(4 * turns[0] + 4 <= turns[1] or (pace[0] > 0.95 and pace[1] < 0.7) or is_monthly)


def _fits_the_later_days(swapped: np.ndarray, as_read: np.ndarray) -> bool:
    """Return whether swapped days 1 to 12 fall far better in the months of days 13 to 31."""
    months = [month_of(days * DAY) for days in (swapped, as_read)]
    first = min(reading.min() for reading in months)
    is_late = as_read * DAY - start_of(months[1]) >= 12 * DAY
    late = np.bincount(
        months[1][is_late] - first, minlength=max(m.max() for m in months) - first + 1
    )
    chance = np.log(late + 0.05 * late.sum() / len(late) + 1e-9)
    gains = chance[months[0] - first] - chance[months[1] - first]
    # A day with many rows, as for many sites, is still one piece of evidence.
    gain = gains.sum() * len(np.unique(as_read)) / len(as_read)
    return bool(
        len(np.unique(as_read[is_late])) >= 5 and is_late.mean() > 0.4 and gain > _ODDS_OF_A_SWAP
    )


def _refuse_days_as_years(stamps: Stamps, table: Table) -> None:
    """Refuse dates like 'Jan-19' where they seem to mean 19 January, and not January 2019."""
    short = {
        t: s.numbers
        for t, s in stamps.items()
        if s.kind == "month" and s.numbers[0] <= 31 and not t.startswith("00")
    }
    months = [12 * year + month for year, month in short.values()]
    if len(months) < 2 or len(months) < len(stamps) / 2:
        return
    if len(set(months)) < 0.2 * (max(months) - min(months)) or max(months) > 12 * 31:
        cell = phrase("there") if table.is_private else quoted(next(iter(short)))
        problem = phrase("the date {cell} has no clear year", cell=cell)
        raise RefusalError(table.place(), problem, phrase("write the dates in full"))


def guess_week_system(readings: Readings, draft: Draft) -> None:
    """Choose the calendar that has a week 53 in just the years in which the file has one."""
    if not draft.may_guess("week_system"):
        return
    stamps = stamps_of(
        [*pd.unique(readings["when"]), *pd.unique(readings["reported"])], draft.recipe
    )
    bare = {
        t: s
        for t, s in stamps.items()
        if s.first_weekday is None and dates.FIRST_YEAR <= s.numbers[0] <= dates.LAST_YEAR
    }
    listed = {s.numbers: text for text, s in bare.items() if s.kind == "week"}
    if not listed:
        draft.recipe.week_system = (
            "jan1" if any(s.kind == "fortnight" for s in bare.values()) else None
        )
        return
    # A form may list a week 53 in every year, so only one with a value counts.
    lasts = {
        year: readings["text"][readings["when"] == t] for (year, n), t in listed.items() if n == 53
    }
    long = [year for year, cells in lasts.items() if any(map(is_above_zero, cells))]
    short = [y for y, n in listed if n == 52 and (y + 1, 1) in listed and y not in lasts]
    table = readings.sources[0].table
    heading = " ".join(column.name for column in table.with_role("year", "week", "date"))
    possible = [s for s in FIRST_WEEKDAY if all(days_of_week(y, 53, s) for y in long)]
    exact = [s for s in possible if not any(days_of_week(y, 53, s) for y in short)]
    systems = ([s for s in possible if s in fold(heading)] or exact)[:1]
    if any(has_word(column.name, "thai_dashboard") for column in table.columns):
        systems = ["jan1-sunday"]
    others = ["jan1-sunday", "jan1"] if has_word(heading, "thai_week") else ["jan1", "jan1-sunday"]
    systems = systems or [*possible, *others][:3]
    question = phrase(
        "How are the weeks numbered? The years with a week 53 match neither ISO's nor MMWR's."
    )
    draft.choose("week_system", question, {s: WEEK_SYSTEMS[s] for s in systems})


def guess_range_ends(readings: Readings, draft: Draft) -> None:
    """Detect ranges that end on the day when the next begins. That day is the next range's."""
    if not draft.may_guess("ends_on_next_start"):
        return
    ranged = map_cells(readings["when"], lambda text: all(dates.split_range(text)), bool)
    if (ranged := ranged & (readings["start"] != OPEN)).any():
        shared = shared_last_days(*(readings[key][ranged] for key in ("start", "end", "site")))
        draft.recipe.ends_on_next_start = bool(shared.any()) or None


def guess_periods(readings: Readings, draft: Draft) -> None:
    """Guess the period of each quantity's bare dates, and what a missing row means."""
    recipe = draft.recipe
    is_sparse = readings.of_patients or _is_a_tally_by_person(readings)
    if draft.may_guess("period"):
        for quantity, rows in bare_dates(readings).items():
            if quantity == "deaths":  # They have the period of the cases.
                continue
            starts = rows[readings["start"][rows] != OPEN]
            period: Period | None = None
            if quantity == "cases" and len(starts):
                is_sparse = is_sparse or _lists_only_days_with_cases(
                    readings, starts, recipe.absent == "zero"
                )
                period = _period_of_events(readings["start"][starts]) if is_sparse else None
                period = period or _period_on_a_grid_of_days(readings, starts, draft)
                if (
                    not is_sparse
                    and draft.is_new
                    and _guess_weekly_stretches(readings, starts, draft)
                ):
                    period = "day"
            period = period or _steady_period(readings, rows)
            if period != "varies":
                recipe.period[quantity] = period
            on_saturdays = len(starts) and (readings["start"][starts] // DAY % 7 == _SATURDAY).all()
            if (
                period == "week"
                and on_saturdays
                and draft.may_guess("date_is")
                and "date" not in draft.options.column
            ):
                _ask_of_saturdays(readings.sources[readings["source"][starts[0]]].table, draft)
    if draft.may_guess("absent") and (readings.of_patients or (is_sparse and draft.is_new)):
        recipe.absent = "zero"


def _ask_of_saturdays(table: Table, draft: Draft) -> None:
    columns = table.with_role("date")[:1] if "date" not in table.layout.across else []
    option = "".join(flag("column", column.key, "end") for column in columns)
    draft.ask(
        phrase("Is each date the first or the last day of its week? All are Saturdays."),
        answer("date_is", "first_day", phrase("the first day")),
        Answer(phrase("the last day"), {("date_is",): "last_day"}, option),
    )


def _is_a_tally_by_person(readings: Readings) -> bool:
    """Return whether counts are split by age or sex and none is 0, as from a line list."""
    table = readings.sources[0].table
    by_person = any(has_word(c.name, "age_group", "trait") for c in table.with_role("age", "part"))
    counts = (
        rough_numbers(readings["text"][readings["quantity"] == "cases"])
        if by_person
        else np.zeros(1)
    )
    return bool(len(counts) and (counts != 0).all() and (counts == 1).mean() > 0.1)


def _lists_only_days_with_cases(readings: Readings, rows: np.ndarray, is_declared: bool) -> bool:
    """Return whether dates are irregular, and gaps look like zeros or are declared so."""
    site, day = row_codes(readings["site"][rows]), readings["start"][rows] // DAY
    order = np.lexsort((day, site))
    steps = np.diff(day[order]) * (np.diff(site[order]) == 0)
    if len(gaps := np.flatnonzero(steps > 1)) < 3:
        return False
    steps = steps[steps > 0]
    by_months = (steps >= 28) & (np.abs(steps - 30.44 * np.round(steps / 30.44)) < 2.5)
    paced = (steps % 7 == 0) | by_months | (np.abs(steps - np.median(steps)) <= 1)
    if np.median(steps) >= 5 and paced.mean() > 0.7:
        return False
    counts = rough_numbers(readings["text"][rows])[order]
    neighbours = np.minimum(counts[gaps], counts[gaps + 1])
    return is_declared or bool(not (counts == 0).any() and (neighbours <= _FEW_CASES).mean() > 0.5)


def _period_of_events(moments: np.ndarray) -> Period:
    """Return "day", unless all were rounded to the start of their week or month."""
    days = np.unique(moments // DAY * DAY)
    if len(days) > 2 and opens_month(days).all():
        return "month"
    return "week" if len(days) > 4 and not (np.diff(days) % WEEK).any() else "day"


def _period_on_a_grid_of_days(readings: Readings, rows: np.ndarray, draft: Draft) -> Period | None:
    """Return the period of weekly or monthly counts that stand in a table of daily rows."""
    days = readings["start"][rows] // DAY
    grid, with_value = (
        np.unique(days),
        np.unique(days[~map_cells(readings["text"][rows], is_missing, bool)]),
    )
    if len(with_value) < 4 or np.median(np.diff(grid)) > 1:
        return None
    steps = np.diff(with_value)
    if ((steps % 7 == 0) | ((steps >= 28) & (steps <= 31))).mean() < 0.9:
        return None
    if grid[0] < with_value[0] and grid[-1] == with_value[-1]:
        draft.recipe.date_is = "last_day"
    usual = np.median(steps)
    return "month" if usual >= 28 else "fortnight" if usual == 14 else "week"


def _guess_weekly_stretches(readings: Readings, rows: np.ndarray, draft: Draft) -> bool:
    """Find where daily rows give way to a row a week, with counts several times as large."""
    days, day = np.unique(readings["start"][rows] // DAY, return_inverse=True)
    steps = np.diff(days)
    if (steps == 1).sum() < _FEWEST_DAYS or (steps == 7).sum() < _FEWEST_WEEKS:
        return False
    counts = np.bincount(day, np.nan_to_num(rough_numbers(readings["text"][rows])))
    weekly, changes = np.flatnonzero(steps % 7 == 0), []
    for run in np.split(weekly, np.flatnonzero(np.diff(weekly) > 1) + 1):
        first, last = run[0], run[-1] + 1
        if (steps[run] == 7).sum() < _FEWEST_WEEKS:
            continue
        # Where it meets the daily rows, the size of its count shows what their shared date is.
        edge, neighbours, inner = (
            (first, counts[max(first - 7, 0) : first], counts[first + 1 : first + 3])
            if first
            else (last, counts[last + 1 : last + 8], counts[last - 2 : last])
        )
        if not len(neighbours) or inner.mean() < 3 * neighbours.mean() or not inner.any():
            continue
        is_a_day = counts[edge] ** 2 < inner.mean() * (neighbours.mean() + 0.5)
        are_ends = is_a_day == bool(first)
        since = days[first] + (are_ends and first > 0)
        until = None if last == len(days) - 1 else date_of(days[last] - (not are_ends))
        date_is = "last_day" if are_ends else "first_day"
        changes.append({"from": date_of(since), "until": until, "date_is": date_is})
    if changes and draft.may_guess("period_changes"):
        draft.recipe.period_changes = list(map(PeriodChange.model_validate, changes))
        draft.ask(
            phrase(
                "From {day} there is one row a week. What does each hold?",
                day=as_date(changes[0]["from"]),
            ),
            Answer(phrase("a week's cases"), {("period_changes",): changes}),
            Answer(phrase("one day's cases"), {("period_changes",): []}),
        )
    return bool(changes)


def _steady_period(readings: Readings, rows: np.ndarray) -> Period:
    """Return the one period that fits the spacing of all the dates, or "varies"."""
    start, end = widened(readings, rows, "varies", False)
    days = np.median(end - start) / DAY
    periods: dict[Any, Period] = {1: "day", 7: "week", 14: "fortnight"}
    period = "month" if 28 <= days <= 31 else periods.get(days, "varies")
    return (
        period if np.array_equal(widened(readings, rows, period, False), (start, end)) else "varies"
    )
