"""Propose repairs of weeks in the wrong year, stray dates, and codes for a missing value."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase
from denguecast.ingest import remedies
from denguecast.ingest.cells.arrays import groups, map_cells, row_codes
from denguecast.ingest.cells.calendar import DAY, LONGEST_MONTH, minute_of, month_of
from denguecast.ingest.cells.dates import read_stamp
from denguecast.ingest.cells.numbers import read_numbers
from denguecast.ingest.draft import Draft
from denguecast.ingest.messages import listed, month_text, quoted, word
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.timing import week_numbers
from denguecast.ingest.recipe import APPEND

_YEAR = 365 * DAY
_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -32768)
_WEATHER_CODES = (999.9, 8888, 9999, 9999.9, 99999, 32766)
_MAY_BE_A_CODE = re.compile(r"\W*(?:9\W?9|8\W?8|32\W?7|[^\x00-\x7f])")
_NINES = re.compile(r"99+\.9+|999+")


def propose_misfiled_weeks(readings: Readings, draft: Draft) -> None:
    """Propose moving the weeks that the order of the rows shows to be of another year."""
    written = readings["when"]
    if not (week_numbers(written)[1] >= 52).any():
        return
    mended = put_in_their_year(
        written, row_codes(*(readings[k] for k in ("source", "site", "part")))
    )
    corrected = {entry.date for entry in draft.recipe.correct_dates or ()}
    for date, rows in groups(written, np.flatnonzero(mended != written)).items():
        if date in corrected:
            continue
        moved, entry = readings.rows.iloc[rows], {"date": date, "to": mended[rows[0]]}
        conditions = [{}] if len(rows) == (written == date).sum() else readings.entries_for(moved)
        entries = [entry | condition for condition in conditions]
        repair = remedies.edit(
            "correct_date", phrase("Correct the date"), ("correct_dates", APPEND), entries
        )
        names = {"cell": quoted(date), "other_cell": quoted(entry["to"])}
        finding = phrase(
            "By the order of the rows, {cell} may mean {other_cell}.",
            cell=names["cell"],
            other_cell=names["other_cell"],
        )
        if draft.propose(repair, finding):
            text = phrase(
                "by the order of the rows, {cell} was read as {other_cell}.",
                cell=names["cell"],
                other_cell=names["other_cell"],
            )
            draft.notes.warn(text, readings.rows_named(moved))


def put_in_their_year(when: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Mend weeks filed under the calendar year of some of their days, in each of the `series`.

    In 2025-W52, 2026-W53, 2026-W01, the second is 2025's last week.
    """
    year, week = week_numbers(when)
    if not (week >= 52).any():
        return when
    mended = when.copy()
    for rows in groups(series, np.flatnonzero(week > 0)).values():
        order = 100 * year[rows] + week[rows]
        run = np.cumsum(np.insert(order[1:] != order[:-1], 0, True)) - 1
        order = order[np.unique(run, return_index=True)[1]]
        steps = np.diff(order)
        if 2 * (steps == -1).sum() > len(steps):
            order, run = order[::-1], run.max() - run
        elif 2 * (steps == 1).sum() < len(steps):  # In no order, so the order shows nothing.
            continue
        before, after = np.insert(order[:-1], 0, 0), np.append(order[1:], 999_999)
        years = order // 100
        late = (order % 100 >= 52) & (after == 100 * years + 1) & (before < 100 * years)
        early = (order % 100 == 1) & (before >= 100 * years + 52) & (before // 100 == years)
        early &= (after // 100 > years) & np.isin(order + 1, order)
        # Its year's only week 1 stays there, if the next year has one too.
        early &= pd.Series(order).duplicated(keep=False).to_numpy() | ~np.isin(order + 100, order)
        shift = (early.astype(int) - late)[run]
        for row, by in zip(rows[shift != 0], shift[shift != 0], strict=True):
            mended[row] = f"{year[row] + by}-W{week[row]:02d}"
    return mended


def propose_stray_dates(readings: Readings, draft: Draft, earlier: np.ndarray) -> None:
    """Propose leaving out a date or two far from all others, as a mistyped year is.

    In a line list, the years between would be read as having no cases, so less will do.
    `earlier` are the starts in an earlier delivery of the table, which count among the others.
    """
    start, recipe = readings["start"], draft.recipe
    by_day = recipe.absent == "zero" and recipe.period.get("cases") == "day"
    sporadic = readings.of_patients or by_day
    dated = (readings["end"] - start <= LONGEST_MONTH) & (readings["left_out"] == "")
    starts = np.union1d(start[dated], earlier)
    today, few = minute_of(datetime.date.today()), max(2, sporadic * len(starts) // 50)
    stray = (start > today) & (sporadic and (starts > today).sum() <= few)
    for index in np.flatnonzero(np.diff(starts) > (0.5 if sporadic else 2) * _YEAR):
        before, after = index + 1, len(starts) - index - 1
        gap = starts[index + 1] - starts[index]
        is_far = gap > (min(_YEAR, 20 * np.ptp(starts) / len(starts)) if sporadic else 20 * _YEAR)
        future = after < before and starts[index + 1] > today
        beyond = dated & (start > starts[index] if after < before else start <= starts[index])
        is_few = min(before, after) <= few < max(before, after)
        if is_few and (is_far or future):
            stray |= beyond
        elif _are_mistyped_codes(readings, beyond, dated):
            _propose_strays(readings, beyond, dated, draft, is_new_kind=True)
    if (stray & dated).any():
        _propose_strays(readings, stray & dated, dated, draft)


def _propose_strays(
    readings: Readings,
    stray: np.ndarray,
    dated: np.ndarray,
    draft: Draft,
    is_new_kind: bool = False,
) -> None:
    start, today = readings["start"], minute_of(datetime.date.today())
    # A date that is only just ahead will come, and its month has or will have true rows.
    months = month_of(start)
    by_row = stray & (
        np.isin(months, months[dated & ~stray]) | (abs(start - today - _YEAR) < _YEAR)
    )
    entries: list[dict[str, Any]] = [
        {"month": month_text(m)} for m in np.unique(months[stray & ~by_row])
    ]
    entries += readings.entries_for(readings.rows[by_row])
    rows = readings.rows_named(readings.rows[stray])
    draft.propose(
        remedies.leave_out(*(entry | {"why": "stray_date"} for entry in entries)),
        phrase("{rows}: the date is far from all the others, and may be mistyped.", rows=rows),
        is_new_kind,
    )


def _are_mistyped_codes(readings: Readings, beyond: np.ndarray, dated: np.ndarray) -> bool:
    """Return whether those dates, and few others, are five digits that look like serial days."""
    serial = map_cells(readings["when"], lambda t: (stamp := read_stamp(t)) and stamp.serial, bool)
    return bool(beyond.any() and serial[beyond].all() and serial[dated & ~beyond].mean() < 0.5)


def propose_missing_values(readings: Readings, draft: Draft) -> None:
    """Propose the usual codes, and a run of nines that is far above all the other rain."""
    named, mark = draft.recipe.missing_values or {}, draft.recipe.decimal or "."
    for quantity, rows in groups(readings["quantity"]).items():
        cells = np.array(list(filter(_MAY_BE_A_CODE.match, set(readings["text"][rows]))), object)
        if not len(cells):
            continue
        saved_codes = list(named.get(quantity, []))
        values = np.unique(read_numbers(cells, "temperature", mark, saved_codes).values)
        is_weather = quantity in ("rainfall", "temperature")
        codes = [f"{v:g}" for v in values[np.isin(values, _CODES + _WEATHER_CODES * is_weather)]]
        nines = [f"{v:g}" for v in values if _NINES.fullmatch(f"{v:g}") and f"{v:g}" not in codes]
        if nines and quantity == "rainfall":
            rest = read_numbers(
                readings["text"][rows], quantity, mark, saved_codes + codes + nines
            ).values
            codes += [code for code in nines if float(code) > 3 * np.nanmax(rest, initial=0) > 0]
        if codes:
            label, key = phrase("Read it as missing"), ("missing_values", quantity)
            finding = phrase(
                "Among the {quantity}, {names} may stand for a missing value.",
                quantity=word(quantity),
                names=listed(codes),
            )
            units = {draft.recipe.rainfall_unit, *(s.column.use.unit for s in readings.sources)}
            is_new_kind = set(codes) <= set(nines) and "in" not in units
            repair = remedies.edit("name_missing_value", label, key, saved_codes + codes)
            draft.propose(repair, finding, is_new_kind)
