"""The stretch of time that each reading covers."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.dates import Stamp, common_year
from denguecast.ingest.cells.numbers import is_above_zero
from denguecast.ingest.layout.readings import Readings
from denguecast.ingest.layout.table import groups
from denguecast.ingest.measures import weeks
from denguecast.ingest.measures.bad_dates import refuse_values_without_date
from denguecast.ingest.measures.clock import DAY, minute_of
from denguecast.ingest.measures.date_order import ORDER_NAMES, find_date_order, in_order
from denguecast.ingest.measures.spacing import periods_of
from denguecast.ingest.messages import Notes, quoted
from denguecast.ingest.options import InputOptions

_OPEN = np.iinfo(np.int64).min  # For the side of a period that a bare date leaves unsaid.
_FEWEST_FOR_A_PACE = 8  # A site with fewer dates is taken to keep the pace of the whole file.
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


def with_periods(readings: Readings, options: InputOptions, notes: Notes) -> Readings:
    """Add the columns start and end: minutes from 1970, the end being exclusive."""
    rows = readings.rows
    codes, texts = pd.factorize(rows["when"].to_numpy())
    calendar = _Calendar(readings, codes, list(texts), options, notes)
    bounds = np.array([calendar.bounds(text) for text in texts], dtype=np.int64)
    calendar.close_ranges(bounds)
    start, end = bounds[codes].T
    undated = (start == _OPEN) & (end == _OPEN)
    if undated.any():
        refuse_values_without_date(replace(readings, rows=rows[undated]))
    rows = rows.assign(start=start, end=end)[~undated]
    return replace(readings, rows=_with_bare_dates_widened(rows, notes))


class _Calendar:
    """Reads dates in the light of all the others in the file."""

    def __init__(
        self,
        readings: Readings,
        codes: np.ndarray,
        texts: list[str],
        options: InputOptions,
        notes: Notes,
    ) -> None:
        self._readings, self._notes = readings, notes
        self._halves = {text: dates.split_range(text) for text in texts}
        self._stamps = {
            half: stamp
            for pair in self._halves.values()
            for half in pair
            if half and (stamp := dates.read_stamp(half))
        }
        self._put_in_order(options)
        self._refuse_days_as_years()
        self._describe()
        self._weeks = {_week(stamp) for stamp in self._stamps.values() if _is_bare_week(stamp)}
        self._weeks = {week for week in self._weeks if _is_possible(week[0])}
        system = options.week_system or (self._weeks and self._week_system(codes, texts)) or "iso"
        self._first_weekday = weeks.FIRST_WEEKDAY.get(system)

    def bounds(self, text: str) -> tuple[int, int]:
        """Start and end; one is _OPEN for a bare date, and both for what is no date."""
        first, last = self._halves[text]
        try:
            if not last:
                start, end = self._span(first)
                return start, _OPEN if self._stamps[first].kind == "day" else end
            end = self._span(last)[1]
            if not first:
                return _OPEN if self._stamps[last].kind == "day" else self._span(last)[0], end
            start = self._span(first)[0] // DAY * DAY
        except (KeyError, ValueError):
            return _OPEN, _OPEN
        return (start, end) if start < end else (_OPEN, _OPEN)

    def close_ranges(self, bounds: np.ndarray) -> None:
        """Where each range ends on the day that the next begins, that day is the next one's."""
        ranged = np.array([all(pair) for pair in self._halves.values()]) & (bounds != _OPEN).all(1)
        ranged &= bounds[:, 1] - DAY > bounds[:, 0]
        if ranged.any() and np.isin(bounds[ranged, 1] - DAY, bounds[ranged, 0]).mean() >= 0.5:
            self._notes.info("a period's end date was read as the first day of the next period.")
            bounds[ranged, 1] -= DAY

    def _span(self, half: str) -> tuple[int, int]:
        stamp = self._stamps[half]
        year, *parts = stamp.numbers
        if not _is_possible(year := common_year(year)) or 100 <= stamp.numbers[0] < 1000:
            raise ValueError(half)
        if stamp.kind == "day":
            start = minute_of(datetime.date(year, parts[0], parts[1]))
            return start + stamp.minute, start + DAY
        if stamp.kind == "week":
            weekday = self._first_weekday if stamp.first_weekday is None else stamp.first_weekday
            days = weeks.days_of(_week(stamp), weekday, self._weeks)
            if days is None or parts[0] == 0:
                raise ValueError(half)
            return minute_of(days[0]), minute_of(days[1])
        length = _MONTHS_IN[stamp.kind]
        month = (parts[0] - 1) * length + 1 if parts else 1
        years, following = divmod(month - 1 + length, 12)
        first = datetime.date(year, month, 1)
        return minute_of(first), minute_of(datetime.date(year + years, following + 1, 1))

    def _put_in_order(self, options: InputOptions) -> None:
        unordered = {text: s for text, s in self._stamps.items() if s.kind == "unordered"}
        if not unordered:
            return
        order = options.date_order or find_date_order({s.numbers for s in unordered.values()})
        if order is None:
            text = next((t for t, s in unordered.items() if len(set(s.numbers[:2])) > 1), None)
            raise self._error(
                text or next(iter(unordered)),
                "may be day first or month first; say which with --date-order dmy or mdy",
            )
        self._refuse_swapped({t: in_order(s.numbers, order)[2] for t, s in unordered.items()})
        if not options.date_order:
            self._notes.info(f"dates were read {ORDER_NAMES[order]}; see --date-order.")
        for text, stamp in unordered.items():
            self._stamps[text] = stamp._replace(kind="day", numbers=in_order(stamp.numbers, order))

    def _refuse_swapped(self, typed_days: dict[str, int]) -> None:
        """A spreadsheet set to the other order converts days up to 12, wrongly, and no others."""
        real_days = {stamp.numbers[2] for stamp in self._stamps.values() if stamp.kind == "day"}
        if len(real_days) > 1 and max(real_days) <= 12 < min(typed_days.values()):
            raise self._error(
                next(iter(typed_days)),
                "is text among real dates whose day and month a spreadsheet seems to have "
                "swapped; import the original again with the dates as text",
            )

    def _refuse_days_as_years(self) -> None:
        """'Jan-19' is January 2019 in a monthly series, but 19 January in a daily or weekly one."""
        short = {
            t: s.numbers
            for t, s in self._stamps.items()
            if s.kind == "month" and s.numbers[0] <= 31
        }
        months = [12 * year + month for year, month in short.values()]
        if len(months) < 2 or len(months) < len(self._stamps) / 2:
            return
        if len(set(months)) < 0.2 * (max(months) - min(months)) or max(months) > 12 * 31:
            raise self._error(next(iter(short)), "has no clear year; write the dates in full")

    def _describe(self) -> None:
        stamps = self._stamps.values()
        years = {stamp.numbers[0] for stamp in stamps}
        if any(year > dates.LAST_YEAR for year in years):
            self._notes.info("Buddhist years were converted by subtracting 543.")
        if any(40 <= year < 75 for year in years):
            if any(75 <= year < 100 for year in years):
                text = next(t for t, s in self._stamps.items() if 40 <= s.numbers[0] < 75)
                raise self._error(text, "may be in either of two centuries; write years in full")
            self._notes.warn("two-digit years were read as Buddhist, so that 63 is 2020.")
        elif any(year < 100 for year in years):
            self._notes.info("two-digit years were read as falling from 1975 to 2039.")
        if any(stamp.serial for stamp in stamps):
            self._notes.info(
                "dates were read as a spreadsheet's serial numbers, counted from 1900."
            )
        if stamps and all(stamp.utc and stamp.minute >= DAY / 2 for stamp in stamps):
            self._notes.warn(
                "dates were taken as written, but their UTC times are late enough to be the next "
                "day in Asia, which may move values into the month before; write local dates."
            )

    def _week_system(self, codes: np.ndarray, texts: list[str]) -> str:
        cells = self._readings.rows["text"].to_numpy()
        counted = set()
        for code, text in enumerate(texts):
            stamp = self._stamps.get(text)
            is_last = stamp is not None and _is_bare_week(stamp) and stamp.numbers[1] == 53
            if stamp and is_last and any(map(is_above_zero, cells[codes == code])):
                counted.add(_week(stamp))
        heading = " ".join(column.name for column in self._readings.sources[0].date_columns)
        return weeks.find_week_system(self._weeks, counted & self._weeks, heading, self._notes)

    def _error(self, half: str, problem: str) -> InputError:
        rows = self._readings.rows
        text = next(text for text, pair in self._halves.items() if half in pair)
        place = self._readings.place(rows[rows["when"] == text].iloc[0])
        return InputError(f"{place}: the date {quoted(half)} {problem}")


def _week(stamp: Stamp) -> weeks.Week:
    return common_year(stamp.numbers[0]), stamp.numbers[1]


def _is_bare_week(stamp: Stamp) -> bool:
    return stamp.kind == "week" and stamp.first_weekday is None


def _is_possible(year: int) -> bool:
    return dates.FIRST_YEAR <= year <= dates.LAST_YEAR


def _with_bare_dates_widened(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    start, end = rows["start"].to_numpy().copy(), rows["end"].to_numpy().copy()
    for are_ends, bare in ((False, end == _OPEN), (True, start == _OPEN)):
        moments = end - DAY if are_ends else start.copy()
        for of_quantity in groups(rows["quantity"].to_numpy(), np.flatnonzero(bare)).values():
            everyone = np.unique(moments[of_quantity])
            known: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}
            for own in groups(rows["site"].to_numpy(), of_quantity).values():
                series = np.unique(moments[own])
                series = everyone if len(series) < _FEWEST_FOR_A_PACE else series
                if series.tobytes() not in known:
                    known[series.tobytes()] = periods_of(series, are_ends, notes)
                index = np.searchsorted(series, moments[own])
                start[own], end[own] = (side[index] for side in known[series.tobytes()])
    return rows.assign(start=start, end=end)
