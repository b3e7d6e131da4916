"""summary.xlsx: summary.csv, latest.csv and the forecasts, for opening with a double click."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from denguecast.core.errors import InputError
from denguecast.core.files import WORKBOOK, WORKBOOK_AUTHOR, write_atomically
from denguecast.forecast.names import last_day
from denguecast.forecast.output_tables import HORIZONS
from denguecast.forecast.summary import ForecastSummary, Range, load_summary
from denguecast.report.formatting import xml_text
from denguecast.report.index import LATEST_COLUMNS, SUMMARY_COLUMNS
from denguecast.report.latest import week_number
from denguecast.report.site_summary import IndexEntry, IndexRow, rows_by_priority

_MONTH_COLUMNS = (
    *("site", "label", "status", "simulated", "month"),
    *(field.name for field in fields(Range)),
    *("threshold", "over_threshold_chance", "median_of_earlier_years", "level"),
)
_WEEK_COLUMNS = (*_MONTH_COLUMNS[:4], "week", "last_day", *_MONTH_COLUMNS[5:])
_LATEST_COLUMNS = (
    *("site", "label", "priority", "reason", "period", "week", *LATEST_COLUMNS[2:-2]),
    *("cases_this_year", "deaths_this_year", "fatality_rate", "status", "simulated", "level"),
)
_BED_COLUMNS = ("beds", "beds_lower_90", "beds_upper_90", "admitted_share", "days_in_hospital")
_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")
_TEXT = {"site", "label", "folder", "status", "reason", "best_fit", "alert", "level"}
_TEXT |= {"period", "priority"}
_WIDTHS = {"site": 24, "label": 24, "reason": 34, "best_fit": 20, "alert": 16}


def write_workbook(entries: Sequence[IndexEntry], results: Path) -> None:
    """Write summary.xlsx in `results`, from its sites' published files, in the index's order."""
    rows = rows_by_priority(entries, results)
    months, weeks = list[dict[str, Any]](), list[dict[str, Any]]()
    for row in (row for row in rows if row.summary):
        with suppress(InputError):
            path = results / str(row.entry.folder) / "forecast.json"
            forecast, site = load_summary(path, ForecastSummary), row.csv_row()
            months += (site | month for month in _months(forecast))
            weeks += (site | week for week in _weeks(forecast))
    book = Workbook()
    book.properties.creator = WORKBOOK_AUTHOR
    book.remove(book.active)
    _fill(book.create_sheet("Sites"), SUMMARY_COLUMNS, map(IndexRow.csv_row, rows))
    for name, columns, periods in (
        ("Months", _MONTH_COLUMNS, months),
        ("Weeks", _WEEK_COLUMNS, weeks),
    ):
        if periods or name == "Months":
            beds = _BED_COLUMNS if any("beds" in period for period in periods) else ()
            _fill(book.create_sheet(name), (*columns, *beds), periods)
    _fill(book.create_sheet("Latest"), _LATEST_COLUMNS, map(_latest, rows))
    book.active = book["Latest"]  # It opens there, but programs still find Sites first.
    book.save(content := io.BytesIO())
    write_atomically(results / WORKBOOK, content.getvalue())


def _latest(row: IndexRow) -> dict[str, Any]:
    cells = row.csv_row() | row.latest_row()
    if row.period and row.period[0] == "week":
        cells["week"] = week_number(row.period[1])
    if row.summary and (deaths := row.summary.deaths):
        cells["deaths_this_year"] = deaths.this_year
        if cases := row.figures.cases_this_year:
            cells["fatality_rate"] = deaths.this_year / cases
    return cells


def _months(forecast: ForecastSummary) -> Iterator[dict[str, Any]]:
    """Yield a site's forecast for twelve months, or to the end of the coming peak's season."""
    end = max(
        pd.Period(forecast.reference_date, "M") + HORIZONS,
        pd.Period(forecast.headline.first_month, "M") + 11,
    )
    for month in forecast.months:
        if month.cases and month.month <= str(end):
            beds = {} if forecast.weeks else _beds(forecast, last_day(pd.Period(month.month)))
            yield vars(month) | vars(month.cases) | {"over_threshold_chance": month.chance} | beds


def _weeks(forecast: ForecastSummary) -> Iterator[dict[str, Any]]:
    for week in forecast.weeks:
        if week.cases:
            cells = {"week": week_number(week.last_day), "over_threshold_chance": week.chance}
            yield vars(week) | vars(week.cases) | cells | _beds(forecast, week.last_day)


def _beds(forecast: ForecastSummary, last_day: str) -> dict[str, float]:
    if not (beds := forecast.beds) or not (needed := beds.coming.get(last_day)):
        return {}
    figures = needed.median, needed.lower_90, needed.upper_90
    assumed = beds.admitted_share, beds.days_in_hospital
    return dict(zip(_BED_COLUMNS, (*figures, *assumed), strict=True))


def _fill(sheet: Worksheet, columns: Sequence[str], rows: Iterable[dict[str, Any]]) -> None:
    sheet.append(list(columns))
    for row in rows:
        sheet.append([_cell(sheet, column, row.get(column)) for column in columns])
    for heading in sheet[1]:
        heading.font = Font(name="Calibri", size=11, bold=True)
        if heading.value not in _TEXT:  # over its numbers, and clear of the filter's arrow
            heading.alignment = Alignment(horizontal="right", indent=2)
        width = _WIDTHS.get(heading.value, max(len(heading.value) + 5, 12))
        sheet.column_dimensions[get_column_letter(heading.column)].width = width
    sheet.freeze_panes, sheet.auto_filter.ref = "C2", sheet.dimensions


def _cell(sheet: Worksheet, column: str, value: Any) -> Cell:
    cell = Cell(sheet)
    if not isinstance(value, str):
        cell.value = value
        if isinstance(value, bool):  # which LibreOffice would show as 0 or 1
            cell.number_format = '"TRUE";"TRUE";"FALSE"'
        elif isinstance(value, float):
            cell.number_format = _number_format(column)
    elif column not in _TEXT and (match := _DATE.fullmatch(value)):
        cell.value = date.fromisoformat(value if match[1] else f"{value}-01")
        cell.number_format = "yyyy-mm-dd" if match[1] else "yyyy-mm"
    elif value:
        cell.value = xml_text(value)
        # The type keeps "=1+1" from being a formula now, and the prefix if the cell is edited.
        cell.data_type, cell.quotePrefix = "s", True
    return cell


def _number_format(column: str) -> str:
    if "chance" in column or "coverage" in column or column == "admitted_share":
        return "0%"
    if column == "fatality_rate":
        return "0.00%"
    if column.endswith("per_100k") or column == "days_in_hospital":
        return "#,##0.0"
    return "0.00" if column in ("r2", "backtest_score") else "#,##0"
