"""Putting each row's date together from one column or several, as text that `dates` can read."""

import calendar
import datetime
import re

import numpy as np
import pandas as pd

from denguecast.core.names import fold
from denguecast.core.notes import phrase
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.arrays import filled_down, map_cells, repeated, row_codes
from denguecast.ingest.messages import quoted
from denguecast.ingest.read.stamps import days_in
from denguecast.ingest.read.table import Table
from denguecast.ingest.recipe import TIME_ROLES, Recipe
from denguecast.ingest.refusals import RefusalError

LONGEST_ILLNESS = 366
"""Days. An onset further from the row's other dates is mistyped."""

_YEAR_IN_TEXT = re.compile(r"(?<![\d/.-])(?:19|20|25)\d\d(?![\d/-])")
_SHORT_YEAR = re.compile(r"(?:ปี(?:งบ(?:ประมาณ)?)?|พ\.? ?ศ\.?|\byear)[ _']*(\d\d)(?![\d/-])")
_PRINTED_ON = re.compile(r"\b(?:printed|exported|generated|updated|created|downloaded|as of)\b.*")
_WEEK = re.compile(r"(\d{4})-?W(\d\d?)")


def dates_of(table: Table, recipe: Recipe) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's date, and that of its report or ""."""
    reported = next((c.cells for c in table.with_role("reported")), repeated("", len(table)))
    if (
        table.of_patients
        and table.with_role("date")
        and len(table.with_role("date", "reported")) > 1
    ):
        return _first_usable(table, reported, recipe)
    parts = {column.role: column.cells for column in table.with_role(*TIME_ROLES)}
    if "year" not in parts and table.layout.year:
        parts["year"] = years_from(table, table.layout.year)
    if not parts:
        remedy = phrase("give a column the role date, or year and month or week")
        raise RefusalError(table.place(), phrase("the recipe finds no dates"), remedy)
    if "year" in parts and table.layout.unnamed_year == "next":
        years = map_cells(parts["year"], lambda cell: dates.read_year(cell) or 0, int)
        parts["year"] = np.where(years > 0, parts["year"], str(years.max() + 1))
    if table.layout.numbered_across_years:
        for role in ("month", "week"):
            if role in parts and "year" in parts:
                parts[role] = _within_year(
                    parts["year"], parts[role], 12 if role == "month" else 52
                )
    return written(parts, table.layout.fiscal_year_starts), reported


def numbers_by_year(years: np.ndarray, numbers: np.ndarray) -> pd.DataFrame:
    """Return the `min` and `max` of the whole numbers beside each year, in order of years."""
    wholes = pd.Series(map_cells(numbers, lambda cell: dates.read_whole(cell) or np.nan, float))
    return wholes.groupby(map_cells(years, dates.read_year)).agg(["min", "max"]).dropna()


def _within_year(years: np.ndarray, numbers: np.ndarray, in_a_year: int) -> np.ndarray:
    """Number each year's months or weeks from 1. The first year's end with that year."""
    spans = numbers_by_year(years, numbers)
    before = spans["max"].shift()
    if len(spans):
        first, last = spans.iloc[0]
        before.iloc[0] = min(last - in_a_year, first - 1) if len(spans) > 1 else 0
    offsets = map_cells(years, lambda year: before.get(dates.read_year(year), 0), float)
    wholes = map_cells(numbers, lambda cell: dates.read_whole(cell) or 0, int)
    return np.where(wholes > 0, (wholes - offsets).astype(int).astype(str).astype(object), numbers)


def years_from(table: Table, source: int | str) -> np.ndarray:
    """Return each row's year by a layout's `year`; "" where that text has none, or several."""
    if source == "section":
        above = map_cells(table.sections, lambda text: _only_year(text.rpartition("\n")[2]))
        return filled_down(above, above == "")
    if source == "any":
        return repeated(str(dates.FIRST_YEAR), len(table))
    texts = {
        # A sheet's name may end in a Buddhist year's last two digits.
        "sheet": re.sub(r"(?i)(?<!\d)(?<!sheet)(?=[5-7]\d$)", " ปี", table.sheet),
        "title": table.sections[0],
        "file": table.file.replace("-", " "),
    }
    return repeated(_only_year(texts.get(str(source), str(source))), len(table))


def _only_year(text: str) -> str:
    text = " ".join(_PRINTED_ON.sub("", fold(line)) for line in text.splitlines())
    years = _YEAR_IN_TEXT.findall(text.replace("ศ.", " ")) or [
        str(dates.common_year(int(year), "buddhist")) for year in _SHORT_YEAR.findall(text)
    ]
    return years[0] if len({dates.common_year(int(year)) for year in years}) == 1 else ""


def written(parts: dict[str, np.ndarray], fiscal_year_starts: int = 1) -> np.ndarray:
    """Return one text for each row, from the cells of each role of time."""
    codes = row_codes(*parts.values())
    rows = np.unique(codes, return_index=True)[1]
    cells = zip(*(part_cells[rows] for part_cells in parts.values()), strict=True)
    texts = [_write(dict(zip(parts, row, strict=True)), fiscal_year_starts) for row in cells]
    return np.array(texts, dtype=object)[codes]


def _write(part: dict[str, str], fiscal_year_starts: int) -> str:
    date, end = part.get("date", ""), part.get("end", "")
    time = f" {dates.read_clock(part['hour']) or quoted(part['hour'])}" if "hour" in part else ""
    day = f"-{_number(part['day'])}" if "day" in part else ""
    if "end" in part:
        return date + dates.RANGE + end if end and (date or "date" not in part) else date
    if "date" in part:
        stamp = dates.read_stamp(date) if day else None
        is_month = stamp is not None and stamp.kind == "month"
        return ("{:04d}-{:02d}".format(*stamp.numbers) + day if stamp and is_month else date) + time
    number = dates.read_year(part.get("year", "")) or dates.read_whole(part.get("year", ""))
    year = quoted(part.get("year", "")) if number is None else f"{number:04d}"
    if "day_of_year" in part:
        return _day_of_year(number, part["day_of_year"]) + time
    if "week" in part and not day:
        week = part["week"]
        is_bare = "year" in part and (
            len(week) < 5 or dates.read_week(week) or dates.read_whole(week)
        )
        return week and (f"{year}-W{_number(week)}" if is_bare else as_week(week))
    if "fortnight" in part:
        return part["fortnight"] and f"{year} fortnight {_number(part['fortnight'])}"
    if "month" not in part or "year" not in part:
        return part.get("month", part.get("year", ""))
    month = _number(part["month"])
    if number and month.isdigit() and 1 < fiscal_year_starts <= int(month):
        year = f"{number - 1:04d}"
    return part["month"] and f"{year}-{month}{day}{time if day else ''}"


def _number(cell: str) -> str:
    number = dates.read_whole(cell) or dates.read_month(cell) or dates.read_week(cell)
    return f"{number:02d}" if number else quoted(cell)


def _day_of_year(year: int | None, ordinal: str) -> str:
    number, year = dates.read_whole(ordinal), year and dates.common_year(year)
    if year and number and number <= 365 + calendar.isleap(year):
        return str(datetime.date(year, 1, 1) + datetime.timedelta(number - 1))
    return ordinal and f"day {ordinal} of {year}"


def as_week(cell: str) -> str:
    """Read 202305 and 2023-05 as the fifth week, for a column headed "week"."""
    stamp = dates.read_stamp(cell)
    return "{}-W{:02d}".format(*stamp.numbers) if stamp and stamp.kind == "month" else cell


def _first_usable(
    table: Table, reported: np.ndarray, recipe: Recipe
) -> tuple[np.ndarray, np.ndarray]:
    """Return a patient's first date by rank, or the next if that is missing or far off."""
    ranked = sorted(table.with_role("date", "reported"), key=lambda c: (c.use.rank, c.role))
    first = next(column for column in ranked if column.role == "date")
    others = [column for column in ranked if column is not first]
    first_days, *days = (days_in(column.cells, recipe, closing=True) for column in (first, *others))
    middle = pd.DataFrame(np.transpose(days)).median(axis=1).to_numpy()
    cells, lacking = (
        first.cells,
        np.isnan(first_days) | (np.abs(first_days - middle) > LONGEST_ILLNESS),
    )
    for column, other in zip(others, days, strict=True):
        used = lacking & ~np.isnan(other)
        cells, lacking = np.where(used, column.cells, cells), lacking & ~used
        if column.role == "reported":  # Or they would seem reported at once.
            reported = np.where(used, "", reported)
    return cells, reported


def week_numbers(when: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each date's year and week. The week is 0 for what is no numbered week."""
    codes, texts = pd.factorize(when)
    matches = map_cells(texts, _WEEK.fullmatch)
    pairs = [
        (dates.common_year(int(match[1])), int(match[2])) if match else (1970, 0)
        for match in matches
    ]
    year, week = np.array(pairs, dtype=np.int64).reshape(-1, 2)[codes].T
    return year, week
