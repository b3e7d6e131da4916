"""Bad dates and cells: each is left out with a warning, unless there are too many to be slips."""

import datetime
from collections.abc import Callable

import numpy as np
import pandas as pd

from denguecast.core.notes import joined_by, phrase
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.arrays import for_each
from denguecast.ingest.cells.clock import DAY, LONGEST_MONTH, minute_of
from denguecast.ingest.cells.headings import is_full_date, is_numeric_date
from denguecast.ingest.cells.numbers import is_above_zero, is_number
from denguecast.ingest.cells.vocabulary import has
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, listed, quoted, word
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.table import Table
from denguecast.ingest.recipe import Recipe
from denguecast.ingest.refusals import Hint, RefusalError, hints, too_many

_YEAR = 365 * DAY
_FEW_REPORTS, _REPORT_DAYS_SEEN = 3, 20


def values_without_date(undated: Readings) -> pd.DataFrame:
    """All but what holds nothing: a remark, or 30 February on a printed form."""
    cells = undated["text"]
    on_form = np.array([not source.column.name for source in undated.sources])[undated["source"]]
    counted = for_each(cells, is_above_zero, bool) & (undated["quantity"] != "population")
    numeric = for_each(cells, lambda cell: is_number(cell) and not cell.startswith("-99"), bool)
    return undated.rows[numeric & (counted | ~on_form)]


def without_stray_dates(readings: Readings, recipe: Recipe, earlier: np.ndarray) -> Readings:
    """Leave out a date or two far from all others, as a mistyped year is.

    In a line list, the years between would be read as having no cases, so less will do.
    `earlier` are the starts in an earlier delivery of the table, which count among the others.
    """
    start = readings["start"]
    by_day = recipe.absent == "zero" and recipe.period.get("cases") == "day"
    sporadic = readings.of_patients or by_day
    dated = (readings["end"] - start <= LONGEST_MONTH) & (readings["left_out"] == "")
    starts = np.union1d(start[dated], earlier)
    today, few = minute_of(datetime.date.today()), max(2, sporadic * len(starts) // 50)
    stray = (start > today) & (sporadic and (starts > today).sum() <= few)
    for index in np.flatnonzero(np.diff(starts) > (0.5 if sporadic else 2) * _YEAR):
        before, after = index + 1, len(starts) - index - 1
        gap = starts[index + 1] - starts[index]
        far = gap > (min(_YEAR, 20 * np.ptp(starts) / len(starts)) if sporadic else 20 * _YEAR)
        future = after < before and starts[index + 1] > today
        if min(before, after) <= few < max(before, after) and (far or future):
            stray |= start > starts[index] if after < before else start <= starts[index]
    return readings.leaving_out(stray & dated, Fate.STRAY_DATE)


def without_stray_reports(readings: Readings, notes: Notes) -> Readings:
    """Forget a report date or two far past the others, which would move the forecast's today."""
    reported = readings["reported"]
    days, rows = np.unique(reported[~np.isnan(reported)], return_counts=True)
    last_onset = readings["start"][readings["left_out"] == ""].max(initial=0) / DAY
    for late in range(1, min(len(days) - _REPORT_DAYS_SEEN, _FEW_REPORTS + 1)):
        usual = np.diff(days[-late - _REPORT_DAYS_SEEN : -late]).max()
        gap = days[-late] - max(days[-late - 1], last_onset)
        if gap > max(2 * usual, 7) and rows[-late:].sum() <= _FEW_REPORTS:
            stray = reported >= days[-late]
            text = phrase("the report date is far past all the others, and was taken as unknown.")
            notes.warn(text, _rows_named(readings, readings.rows[stray]))
            readings = readings.assign(reported=np.where(stray, np.nan, reported))
    return readings


def without_undated_totals(readings: Readings, notes: Notes) -> Readings:
    """Drop a row with no date whose count is the sum of those above it, below it, or of all."""
    undated = readings["left_out"] == Fate.NO_DATE
    undated[undated] = [dates.read_stamp(when) is None for when in readings["when"][undated]]
    counts = (readings["quantity"] == "cases") & ~readings["adds"]
    totals, positions = np.zeros(len(undated), dtype=bool), readings["position"]
    for index in np.unique(readings["source"][undated & counts]):
        own = np.flatnonzero(readings["source"] == index)
        values, marks = np.nan_to_num(readings["value"][own]), undated[own]
        runs = np.bincount(np.cumsum(marks), values * ~marks)
        runs[np.bincount(np.cumsum(marks), ~marks) < 2] = np.nan  # One row is no sum.
        sums = np.array([runs[:-1], runs[1:], np.full(marks.sum(), np.nansum(runs))])
        is_sum = np.isclose(sums, values[marks]).any(axis=0) & (values[marks] > 0)
        table = readings.sources[index].table
        beside = np.array([s.table is table for s in readings.sources])[readings["source"]]
        totals |= beside & np.isin(positions, positions[own[marks][is_sum]])
    if totals.any():
        notes.info("rows of totals were left out, so that nothing counts twice.")
    return readings.where(~totals)


def report_faults(readings: Readings, own: pd.DataFrame, notes: Notes) -> None:
    """Warn of the faults among one site's readings, or refuse them."""
    for reason in (Fate.NO_DATE, Fate.STRAY_DATE):
        if len(bad := own[own["left_out"] == reason]):
            _report_dates(readings, own, bad, notes)
    own = own[own["left_out"].isin(("", Fate.PART_UNKNOWN))]
    own = own[own["value"].notna() | (own["problem"] != "")]
    needed = "cases" if (own["quantity"] == "cases").any() else next(iter(own["quantity"]), "")
    for quantity, bad in own[own["problem"] != ""].groupby("quantity", sort=False):
        row = bad.iloc[0]
        name = readings.sources[row["source"]].column.name or f"{quantity} of {row['when']}"
        cell = readings.quote(row, row["text"], phrase("the cell"))
        cause = phrase(
            "{cell} under {column} {problem}",
            cell=cell,
            column=quoted(name),
            problem=row["problem"],
        )
        if quantity == needed and 2 * len(bad) > (own["quantity"] == quantity).sum():
            remedy = phrase("correct it, or empty the cell if it is unknown")
            raise RefusalError(readings.place(row), cause, remedy)
        others = [] if readings.table_of(row).of_patients else list(pd.unique(bad["text"])[1:])
        also = phrase(", as was {names}", names=listed(others, 3)) if others else ""
        text = phrase("{cause}; it was read as unknown{also}.", cause=cause, also=also)
        notes.warn(text, _rows_named(readings, bad))


def _report_dates(readings: Readings, own: pd.DataFrame, bad: pd.DataFrame, notes: Notes) -> None:
    row = bad.iloc[0]
    # If some dates are in another order, those up to the 12th have been misread unseen.
    stamps = filter(None, map(dates.read_stamp, pd.unique(bad["when"])))
    pairs = (sorted(stamp.numbers[:2]) for stamp in stamps if stamp.kind == "unordered")
    swapped = sum(0 < small <= 12 < large <= 31 for small, large in pairs)
    mixed = row["left_out"] == Fate.NO_DATE and swapped >= max(3, own["when"].nunique() / 100)
    totals, faulty = (rows.groupby("source").size() for rows in (own, bad))
    # Patients with no date are to be expected; the ledger stops if they are most.
    spoilt = all(too_many(faulty.get(source, 0), n) for source, n in totals.items())
    if mixed or (spoilt and not readings.table_of(row).of_patients):
        raise date_refusal(readings, row)
    text = phrase("{cause}; left out.", cause=_what_is_wrong(readings, row))
    notes.warn(text, _rows_named(readings, bad))


def date_refusal(readings: Readings, row: "pd.Series") -> RefusalError:
    offered = ways_to_name_dates(readings.table_of(row))
    stamp = dates.read_stamp(row["when"])
    if stamp and stamp.kind == "unordered":
        offered[:0] = hints(phrase("give their order with"), "date-order", ("dmy", "mdy"))
    remedy = phrase("correct it, as in 2023-01, 2023-W05 or 2023-01-31")
    return RefusalError(readings.place(row), _what_is_wrong(readings, row), remedy, offered)


def ways_to_name_dates(table: Table) -> list[Hint]:
    """For each column whose values could be dates or parts of them, the option that says so."""
    other = ("cases", "dengue", "identifying", "age_group", "not_a_count", "other_measure")
    free = [c for c in table.columns if c.name and c.role not in ("site", "value")]
    free = [column for column in free if not has(column.name, *other)]

    def those(test: Callable[[str], object]) -> list[str]:
        return [column.key for column in free if column.mostly(test)]

    months = those(lambda cell: 0 < (dates.read_whole(cell) or 0) <= 12)
    weeks = those(lambda cell: is_numeric_date(cell) or 0 < (dates.read_whole(cell) or 0) <= 53)
    found = {
        "date": those(lambda cell: is_full_date(cell) or is_numeric_date(cell)),
        "year": those(dates.read_year),
        "month": months,
        "week": [name for name in weeks if name not in months],
    }
    purposes = {role: phrase("name the {role}s with", role=word(role)) for role in found}
    return [
        h for role, own in found.items() for h in hints(purposes[role], "column", own[:4], role)
    ]


def _rows_named(readings: Readings, bad: pd.DataFrame) -> str:
    table = readings.table_of(bad.iloc[0])
    here = np.array([source.table is table for source in readings.sources])[bad["source"]]
    rows = table.rows_named(bad["position"].to_numpy()[here])
    return rows if here.all() else phrase("{rows}, and elsewhere", rows=rows)


def _what_is_wrong(readings: Readings, row: "pd.Series") -> str:
    text = row["when"].replace(dates.RANGE, " to ").strip()
    if not text:
        return phrase("the row has a value but no date")
    stamp = dates.read_stamp(text)
    if row["left_out"] == Fate.STRAY_DATE:
        problem = phrase("is far from all the other dates")
    elif stamp and stamp.kind == "unordered":
        problem = phrase("is not a date in the order of the others")
    elif stamp and stamp.kind == "month":
        problem = phrase("is not a possible month")
    else:
        problem = phrase("is not a possible date")
    return joined_by(" ", (readings.quote(row, text, phrase("the date")), problem))
