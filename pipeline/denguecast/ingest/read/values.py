"""Turn cells into numbers in our units, and decide which of a period's counts to keep."""

import datetime

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase
from denguecast.ingest.cells.arrays import groups, map_cells, repeated, row_codes
from denguecast.ingest.cells.calendar import (
    DAY,
    LONGEST_MONTH,
    minute_of,
    month_number,
    month_of,
    start_of,
)
from denguecast.ingest.cells.numbers import LARGEST, Numbers, is_above_zero, is_dash, read_numbers
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.recipe import UNITS, Recipe

# Unit: (millimetres in one, minutes that it is a rate over or None for a total, its name).
RAIN_UNITS = {
    "mm": (1.0, None, phrase("mm")),
    "cm": (10.0, None, phrase("cm")),
    "m": (1000.0, None, phrase("metres")),
    "in": (25.4, None, phrase("inches")),
    "0.1mm": (0.1, None, phrase("tenths of a mm")),
    "mm/day": (1.0, DAY, phrase("mm a day")),
    "m/day": (1000.0, DAY, phrase("metres a day")),
    "in/day": (25.4, DAY, phrase("inches a day")),
    "mm/hour": (1.0, 60, phrase("mm an hour")),
    "mm/s": (1.0, 1 / 60, phrase("mm a second")),
}
_CELSIUS = {
    "celsius": (1.0, 0.0),
    "kelvin": (1.0, 273.15),
    "fahrenheit": (5 / 9, 32.0),
    "0.1celsius": (0.1, 0.0),
}
_LARGEST_COUNT = {False: 1e8, True: 1e4}  # By whether each row is a patient.
_COLDEST_C, _HOTTEST_C = -60, 60


def in_window(start: np.ndarray, end: np.ndarray, options: ReadingOptions) -> np.ndarray:
    """Mark the periods that reach into the months from --from to --until, or end by its day."""
    inside = np.ones(len(start), dtype=bool)
    if options.from_:
        inside &= end > start_of(np.array(month_number(options.from_)))
    if (last_day := _last_day(options)) is not None:
        inside &= end <= last_day + DAY
    elif options.until:
        inside &= start < start_of(np.array(month_number(options.until) + 1))
    return inside


def in_spans(start: np.ndarray, end: np.ndarray, spans: list[str]) -> np.ndarray:
    """Mark the periods that lie within a span of months, or that touch a span of days."""
    inside = np.zeros(len(start), dtype=bool)
    for span in spans:
        first, last = (np.array(text, "datetime64") for text in span.split(":"))
        opens, closes = (day.astype("datetime64[m]").astype(np.int64) for day in (first, last + 1))
        if first.dtype == last.dtype == np.dtype("datetime64[M]"):
            inside |= (start >= opens) & (end <= closes)
        else:
            inside |= (start < closes) & (end > opens)
    return inside


def within_window(readings: Readings, options: ReadingOptions) -> Readings:
    """Keep the readings in the window. Up to a day, keep only what was reported by then."""
    inside = in_window(readings["start"], readings["end"], options)
    # One report date for everything is the day of the export.
    if (last_day := _last_day(options)) is not None and readings.rows["reported"].nunique() > 1:
        inside &= ~(readings["reported"] * DAY > last_day)
    return readings.without(~inside, Fate.NOT_ASKED)


def last_cases_cut_off(readings: Readings, options: ReadingOptions) -> int:
    """Return the minute at which the last period ends that has cases and lies past --until."""
    if not options.until:
        return 0
    start, end = readings["start"], readings["end"]
    later = ~in_window(start, end, options.model_copy(update={"from_": None}))
    later &= (readings["quantity"] == "cases") & (readings["left_out"] == "")
    later &= end - start <= LONGEST_MONTH
    return int(end[later][map_cells(readings["text"][later], is_above_zero, bool)].max(initial=0))


def _last_day(options: ReadingOptions) -> int | None:
    if options.until and len(options.until) > len("YYYY-MM"):
        return minute_of(datetime.date.fromisoformat(options.until))
    return None


def with_numbers(readings: Readings, recipe: Recipe, notes: Notes) -> Readings:
    """Add the columns value and problem. A problem matters only if its site is asked for."""
    cells = readings["text"]
    values, problems = np.full(len(cells), np.nan), repeated("", len(cells))
    for quantity, positions in groups(readings["quantity"]).items():
        numbers = numbers_in(cells[positions], quantity, recipe, readings.of_patients)
        values[positions], problems[positions] = numbers.values, numbers.problems
        if quantity in ("cases", "deaths") and recipe.dash == "zero":
            values[positions[map_cells(cells[positions], is_dash, bool)]] = 0
        if quantity != "cases":
            values[positions[readings["left_out"][positions] != ""]] = np.nan
        for remark in numbers.remarks:
            notes.info(f"{remark}.")
    return readings.assign(value=values, problem=problems)


def numbers_in(cells: np.ndarray, quantity: str, recipe: Recipe, of_patients: bool) -> Numbers:
    """Read one quantity's cells. In a list of patients, a long number is no count."""
    missing = (recipe.missing_values or {}).get(quantity, [])
    is_count = quantity in ("cases", "deaths")
    largest = _LARGEST_COUNT[of_patients] if is_count else LARGEST
    return read_numbers(cells, quantity, recipe.decimal or ".", missing, largest)


def value_positions(readings: Readings, quantity: str) -> np.ndarray:
    """Return the positions of a quantity's values."""
    return np.flatnonzero((readings["quantity"] == quantity) & ~np.isnan(readings["value"]))


def with_rain_since_the_last(readings: Readings, recipe: Recipe) -> Readings:
    """Where rain accumulates through each day, take what fell between readings."""
    if not recipe.rain_resets_at:
        return readings
    hour, minute = map(int, recipe.rain_resets_at.split(":"))
    values = readings["value"].copy()
    for rows in groups(readings["site"], value_positions(readings, "rainfall")).values():
        rows = rows[np.argsort(readings["start"][rows], kind="stable")]
        start, accumulated = readings["start"][rows], values[rows]
        follows = start == np.roll(readings["end"][rows], 1)
        rises = np.where(follows, np.maximum(np.diff(accumulated, prepend=np.nan), 0), np.nan)
        values[rows] = np.where(start % DAY == 60 * hour + minute, accumulated, rises)
    return readings.assign(value=values)


def convert_units(readings: Readings, recipe: Recipe, notes: Notes) -> Readings:
    """Convert rain to millimetres and temperature to Celsius."""
    values, start, end = readings["value"].copy(), readings["start"], readings["end"]
    for quantity, possible in UNITS.items():
        positions, overall = (
            value_positions(readings, quantity),
            getattr(recipe, f"{quantity}_unit"),
        )
        stated = [overall or source.column.use.unit or possible[0] for source in readings.sources]
        units = np.array(stated, dtype=object)[readings["source"][positions]]
        for change in (item for item in recipe.unit_changes if item.unit in possible):
            months = month_of((start + end)[positions] // 2)
            within = months >= month_number(change.from_ or "0001-01")
            within &= months <= month_number(change.until or "9999-12")
            units[within & ((readings["site"][positions] == change.site) | (not change.site))] = (
                change.unit
            )
        for unit, rows in groups(units).items():
            rows = positions[rows]
            if quantity == "rainfall":
                values[rows] = rain_in_mm(values[rows], end[rows] - start[rows], unit)
            else:
                values[rows] = in_celsius(values[rows], unit)
    positions = value_positions(readings, "temperature")
    if len(
        impossible := positions[(values[positions] < _COLDEST_C) | (values[positions] > _HOTTEST_C)]
    ):
        values[impossible] = np.nan
        notes.warn(
            phrase("impossible temperatures were left out; check them, and --temperature-unit.")
        )
    return readings.assign(value=values)


def rain_in_mm(values: np.ndarray, minutes: np.ndarray, unit: str) -> np.ndarray:
    """Return the total over each period, whose length is `minutes`."""
    millimetres, per, _ = RAIN_UNITS[unit]
    return values * millimetres * (1 if per is None else minutes / per)


def in_celsius(values: np.ndarray, unit: str) -> np.ndarray:
    scale, zero = _CELSIUS[unit]
    return (values - zero) * scale


def by_report(readings: Readings) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort the figures that have a day of report, by period and then by report.

    Returns their positions, a number for each one's period, and whether a later report follows it.
    """
    dated = ~np.isnan(readings["reported"] + readings["value"])
    positions = np.flatnonzero(dated & (readings["left_out"] == "") & ~readings["adds"])
    period = row_codes(
        *(readings[key][positions] for key in ("site", "quantity", "part", "start", "end"))
    )
    order = np.lexsort((readings["reported"][positions], period))
    positions, period = positions[order], period[order]
    reported = pd.Series(readings["reported"][positions])
    return positions, period, (reported < reported.groupby(period).transform("max")).to_numpy()


def resolve_reports(readings: Readings, recipe: Recipe) -> Readings:
    """Add the column added: the cases that each report brought. Of revised figures, one stands."""
    values, adds, left_out = (readings[name].copy() for name in ("value", "adds", "left_out"))
    dated = ~np.isnan(readings["reported"] + values)
    if not dated.any():
        return readings
    added = np.where(dated & (left_out == ""), values, np.nan)
    positions, period, earlier = by_report(readings)
    if recipe.reports == "new_cases":
        counts = np.isin(readings["quantity"][positions], ("cases", "deaths"))
        adds[positions[counts]], earlier = True, earlier & ~counts
    else:
        added[positions] -= np.where(
            np.diff(period, prepend=-1) == 0, np.roll(values[positions], 1), 0
        )
    left_out[positions[earlier]] = Fate.REVISED.value
    return readings.assign(added=added, adds=adds, left_out=left_out)


def counts_by_part(readings: Readings) -> pd.DataFrame:
    """Return the counts that are parts of a sum: part, period, value and whether it is blank."""
    is_part = (readings["quantity"] == "cases") & (readings["part"] != "")
    positions = np.flatnonzero(is_part & (readings["left_out"] == ""))
    period = row_codes(*(readings[key][positions] for key in ("site", "start", "end")))
    part, values = readings["part"][positions], pd.Series(readings["value"][positions])
    blank = values.groupby(row_codes(period, part)).transform("count") == 0
    return pd.DataFrame({"part": part, "period": period, "value": values, "blank": blank}).set_axis(
        positions
    )


def without_incomplete_sums(readings: Readings, recipe: Recipe) -> Readings:
    """Leave out a period's counts if one of its parts is unknown."""
    parts = counts_by_part(readings)
    is_zero = parts["part"].isin(recipe.blank_as_zero or []) & (
        readings["problem"][parts.index] == ""
    )
    unknown = parts["period"].isin(parts["period"][parts["blank"] & ~is_zero])
    lost = np.zeros(len(readings.rows), dtype=bool)
    lost[parts.index[unknown & parts["value"].notna()]] = True
    return readings.leaving_out(lost, Fate.PART_UNKNOWN)
