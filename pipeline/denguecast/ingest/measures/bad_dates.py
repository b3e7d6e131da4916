"""Refusing rows whose date is absent, impossible or far from all the others."""

import datetime

import numpy as np

from denguecast.errors import InputError
from denguecast.ingest import limits
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.numbers import is_above_zero, is_number
from denguecast.ingest.cells.spelling import for_each
from denguecast.ingest.layout.readings import Readings
from denguecast.ingest.measures.clock import DAY, LONGEST_MONTH, minute_of, month_of
from denguecast.ingest.messages import quoted

_YEAR = 365 * DAY


def refuse_values_without_date(undated: Readings) -> None:
    """Let pass only what holds nothing: a remark, or 30 February or week 53 on a printed form."""
    rows = undated.rows
    cells = rows["text"].to_numpy()
    on_form = for_each(rows["when"].to_numpy(), lambda text: text.endswith("W53"), bool)
    on_form |= np.array([not source.field.name for source in undated.sources])[rows["source"]]
    counted = for_each(cells, is_above_zero, bool) & (rows["quantity"] != "population").to_numpy()
    numeric = for_each(cells, lambda cell: is_number(cell) and not cell.startswith("-99"), bool)
    lost = rows[numeric & (counted | ~on_form)]
    if len(lost):
        row = lost.iloc[0]
        raise InputError(f"{undated.place(row)}: {_what_is_wrong(row['when'])}")


def refuse_stray_dates(readings: Readings, file: str) -> None:
    """Refuse a date or two far from all others, as a mistyped year is."""
    rows = readings.rows
    starts = np.unique(rows["start"][rows["end"] - rows["start"] <= LONGEST_MONTH])
    for index in np.flatnonzero(np.diff(starts) > 2 * _YEAR):
        before, after = index + 1, len(starts) - index - 1
        far = starts[index + 1] - starts[index] > 20 * _YEAR
        future = after < before and starts[index + 1] > minute_of(datetime.date.today())
        if min(before, after) <= 2 < max(before, after) and (far or future):
            row = rows[rows["start"] == starts[index + (after < before)]].iloc[0]
            option = "--until" if after < before else "--from"
            raise InputError(
                f"{readings.place(row)}: the date {quoted(row['when'])} is years away from all "
                f"the others; correct it, or leave it out with {option}"
            )
    if len(starts):
        limits.SPAN_YEARS.check(np.ptp(month_of(starts)) / 12, file)


def _what_is_wrong(when: str) -> str:
    text = when.replace(dates.RANGE, " to ").strip()
    if not text:
        return "the row has a value but no date; add the date, or label the row Total"
    stamp = dates.read_stamp(text)
    if stamp and stamp.kind == "week" and stamp.numbers[1] == 53:
        problem = "is no week of that year in this system; check --week-system"
    elif stamp and stamp.kind == "unordered":
        problem = "is not a date in the order of the others; correct it, or see --date-order"
    elif stamp and stamp.kind == "month" and 12 < stamp.numbers[1] <= 53:
        problem = "is not a month; correct it, or if these are weeks use --column week=NAME"
    else:
        problem = (
            "is not a possible date; correct it (as in 2023-01, 2023-W05 or 2023-01-31), "
            "or name the right column with --column date=NAME"
        )
    return f"{quoted(text)} {problem}"
