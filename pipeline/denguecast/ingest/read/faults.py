"""Report bad dates and cells. Each is left out with a warning, unless there are too many."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from denguecast.core.notes import joined_by, phrase
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.arrays import map_cells
from denguecast.ingest.cells.calendar import DAY
from denguecast.ingest.cells.headings import is_full_date, is_numeric_date
from denguecast.ingest.cells.numbers import is_above_zero, is_number
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, listed, quoted, word
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.table import Table
from denguecast.ingest.refusals import Hint, RefusalError, hints, too_many

_FEW_REPORTS, _REPORT_DAYS_SEEN = 3, 20


def values_without_date(undated: Readings) -> pd.DataFrame:
    """Return the undated rows that hold a value, unlike a remark or a form's 30 February."""
    cells = undated["text"]
    on_form = np.array([not source.column.name for source in undated.sources])[undated["source"]]
    counted = map_cells(cells, is_above_zero, bool) & (undated["quantity"] != "population")
    numeric = map_cells(cells, lambda cell: is_number(cell) and not cell.startswith("-99"), bool)
    return undated.rows[numeric & (counted | ~on_form)]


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
            notes.warn(text, readings.rows_named(readings.rows[stray]))
            readings = readings.assign(reported=np.where(stray, np.nan, reported))
    return readings


def report_faults(readings: Readings, site_rows: pd.DataFrame, notes: Notes) -> None:
    """Warn of the faults among one site's readings, or refuse them."""
    for reason in (Fate.NO_DATE, Fate.STRAY_DATE):
        if len(bad := site_rows[site_rows["left_out"] == reason]):
            _report_dates(readings, site_rows, bad, notes)
    site_rows = site_rows[site_rows["left_out"].isin(("", Fate.PART_UNKNOWN))]
    site_rows = site_rows[site_rows["value"].notna() | (site_rows["problem"] != "")]
    needed = (
        "cases"
        if (site_rows["quantity"] == "cases").any()
        else next(iter(site_rows["quantity"]), "")
    )
    for quantity, bad in site_rows[site_rows["problem"] != ""].groupby("quantity", sort=False):
        row = bad.iloc[0]
        name = readings.sources[row["source"]].column.name or f"{quantity} of {row['when']}"
        cell = readings.quote(row, row["text"], phrase("the cell"))
        cause = phrase(
            "{cell} under {column} {problem}",
            cell=cell,
            column=quoted(name),
            problem=row["problem"],
        )
        if quantity == needed and 2 * len(bad) > (site_rows["quantity"] == quantity).sum():
            remedy = phrase("correct it, or empty the cell if it is unknown")
            raise RefusalError(readings.place(row), cause, remedy)
        others = [] if readings.table_of(row).is_private else list(pd.unique(bad["text"])[1:])
        also = phrase(", as was {names}", names=listed(others, 3)) if others else ""
        text = phrase("{cause}; it was read as unknown{also}.", cause=cause, also=also)
        notes.warn(text, readings.rows_named(bad))


def _report_dates(
    readings: Readings, site_rows: pd.DataFrame, bad: pd.DataFrame, notes: Notes
) -> None:
    row = bad.iloc[0]
    # If some dates are in another order, those up to the 12th have been misread unseen.
    stamps = filter(None, map(dates.read_stamp, pd.unique(bad["when"])))
    pairs = (sorted(stamp.numbers[:2]) for stamp in stamps if stamp.kind == "unordered")
    swapped = sum(0 < small <= 12 < large <= 31 for small, large in pairs)
    mixed = row["left_out"] == Fate.NO_DATE and swapped >= max(3, site_rows["when"].nunique() / 100)
    totals, faulty = (rows.groupby("source").size() for rows in (site_rows, bad))
    # Patients with no date are to be expected; the ledger stops if they are most.
    spoilt = all(too_many(faulty.get(source, 0), n) for source, n in totals.items())
    if mixed or (spoilt and not readings.table_of(row).of_patients):
        raise date_refusal(readings, row)
    text = phrase("{cause}; left out.", cause=_what_is_wrong(readings, row))
    notes.warn(text, readings.rows_named(bad))


def date_refusal(readings: Readings, row: "pd.Series") -> RefusalError:
    offered = ways_to_name_dates(readings.table_of(row))
    stamp = dates.read_stamp(row["when"])
    if stamp and stamp.kind == "unordered":
        offered[:0] = hints(phrase("give their order with"), "date-order", ("dmy", "mdy"))
    remedy = phrase("correct it, as in 2023-01, 2023-W05 or 2023-01-31")
    return RefusalError(readings.place(row), _what_is_wrong(readings, row), remedy, offered)


def ways_to_name_dates(table: Table) -> list[Hint]:
    """Return a hint for each column whose values could be dates or parts of dates."""
    other = ("cases", "dengue", "identifying", "age_group", "not_a_count", "other_measure")
    free = [c for c in table.columns if c.name and c.role not in ("site", "value")]
    free = [column for column in free if not has_word(column.name, *other)]

    def those(test: Callable[[str], object]) -> list[str]:
        return [column.key for column in free if column.mostly(test)]

    months = those(lambda cell: 0 < (dates.read_whole(cell) or 0) <= 12)
    weeks = those(lambda cell: is_numeric_date(cell) or 0 < (dates.read_whole(cell) or 0) <= 53)
    candidates = {
        "date": those(lambda cell: is_full_date(cell) or is_numeric_date(cell)),
        "year": those(dates.read_year),
        "month": months,
        "week": [name for name in weeks if name not in months],
    }
    purposes = {role: phrase("name the {role}s with", role=word(role)) for role in candidates}
    return [
        h
        for role, keys in candidates.items()
        for h in hints(purposes[role], "column", keys[:4], role)
    ]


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
