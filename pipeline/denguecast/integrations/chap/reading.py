"""Chap's CSV files, whose location keys must go back exactly as they came."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pandas as pd
import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from denguecast.api.reading import read_sites
from denguecast.core.errors import InputError
from denguecast.core.notes import first_few
from denguecast.data.series import SiteSeries
from denguecast.ingest.cells.calendar import FIRST_WEEKDAY, week_one
from denguecast.ingest.source import name_of

_KEYS = ["time_period", "location"]
_COUNTS = ["disease_cases", "population"]
_WEATHER = ["rainfall", "mean_temperature"]
_HIGHEST_MISSING_CODE = -99
_FAR_WETTER = 5

_MONTH = re.compile(r"(\d{4})-?(\d\d)")
_WEEK = re.compile(r"(\d{4})-?(W|S|SunW)(\d\d?)")
_DATES = re.compile(r"(\d{4}-\d\d-\d\d)/(\d{4}-\d\d-\d\d)")
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")


class ChapOptions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    samples: Annotated[int, Field(ge=100, le=20_000)] = 500
    incomplete_months: Annotated[int, Field(ge=0, le=6)] = 0
    incomplete_weeks: Annotated[int, Field(ge=0, le=20)] = 0
    rainfall_unit: Literal["infer", "mm", "mm/day", "m", "m/day"] = "infer"
    seed: Annotated[int, Field(ge=0)] = 1

    @property
    def incomplete(self) -> tuple[int, int]:
        return self.incomplete_months, self.incomplete_weeks


def read_options(path: Path | None) -> ChapOptions:
    """Read the user's choices, which Chap puts under `user_option_values`."""
    try:
        document = (yaml.safe_load(path.read_bytes()) if path else None) or {}
        return ChapOptions.model_validate(document.get("user_option_values") or {})
    except ValidationError as error:
        problem = error.errors()[0]
        name = ".".join(map(str, problem["loc"]))
        raise InputError(f"{path}: option {name!r}: {problem['msg'].lower()}") from None
    except (OSError, yaml.YAMLError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: not a readable YAML mapping; `{{}}` gives the defaults"
        ) from None


def read_chap_rows(path: Path, *needed: str) -> pd.DataFrame:
    """Return the file's cells as text, and each row's `period`: all months, or all weeks."""
    try:
        rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as CSV ({str(error).strip()})") from None
    for column in (*_KEYS, *needed):
        if column not in rows:
            raise InputError(f"{path.name}: no column {column!r}; give a table written by Chap")
    periods = {text: parse_period(text) for text in rows["time_period"].unique()}
    kinds = [period.freqstr for period in periods.values() if period]
    for text, period in periods.items():
        if period is None or period.freqstr != kinds[0]:
            row = rows.index[rows["time_period"] == text][0] + 2
            problem = "not of the first row's kind" if period else "neither a month nor a week"
            raise InputError(
                f"{path.name}, row {row}: {text!r} is {problem}; "
                "this model needs monthly periods, or weekly ones"
            )
    return rows.assign(period=rows["time_period"].map(periods))


def without_negative_rain(future: pd.DataFrame) -> pd.DataFrame:
    """Set negative rain to 0. Chap's expected rain is a regression, which can go below it."""
    if "rainfall" not in future:
        return future
    rain = pd.to_numeric(future["rainfall"], errors="coerce")
    clipped = rain.between(_HIGHEST_MISSING_CODE, 0, inclusive="neither")
    return future.assign(rainfall=future["rainfall"].mask(clipped, "0"))


def site_series(
    rows: pd.DataFrame, name: str, options: ChapOptions
) -> tuple[dict[str, SiteSeries], list[str]]:
    """Return the series by location, and the warnings. A fault affects only its location."""
    rows, warnings = _without_bad_cells(rows.reset_index(drop=True))
    sites: dict[str, SiteSeries] = {}
    # Read together, locations settle the unit of rain better than any does alone.
    apart = rows["location"].isin(_far_wetter(rows))
    with suppress(InputError):
        sites |= _ingest(rows[~apart], _COUNTS + _WEATHER, name, options)
    for location, site_rows in rows[~rows["location"].isin(sites)].groupby("location", sort=False):
        fault = ""
        for columns, lost in ((_COUNTS + _WEATHER, "weather"), (_COUNTS, "counts")):
            try:
                sites |= _ingest(site_rows, columns, name, options)
                break
            except InputError as error:
                fault = f"{location}: going on without its {lost}. {error}"
        warnings += [fault] if fault else []
    for location, series in sites.items():
        warnings += [f"{location}: {note.text}" for note in series.notes if note.level == "warning"]
    return sites, warnings


def _without_bad_cells(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    warnings = []
    for column in rows.columns.intersection(_COUNTS + _WEATHER):
        cells = rows[column].fillna("")
        values = pd.to_numeric(cells, errors="coerce")
        bad = ~np.isfinite(values) & ~cells.str.lower().isin(["", "na", "nan"])
        bad |= (values < 0) & (column != "mean_temperature")
        if column == "rainfall":  # stored rain is packed, which leaves such values for none
            bad &= ~values.between(-1e-4, 0)
        for location, periods in rows[bad].groupby("location", sort=False)["time_period"]:
            when = first_few(list(periods))
            warnings.append(f"{location}: {column} is impossible in {when}, so taken as unknown.")
        rows = rows.assign(**{column: cells.mask(bad, "")})
    return rows, warnings


def _far_wetter(rows: pd.DataFrame) -> list[str]:
    """Return the locations whose rain may be mistyped or in another unit than the rest."""
    if "rainfall" not in rows:
        return []
    most = pd.to_numeric(rows["rainfall"], errors="coerce").groupby(rows["location"]).max()
    usual = most[most > 0].quantile(0.5, interpolation="lower")
    return list(most.index[most > _FAR_WETTER * usual])


def _ingest(
    rows: pd.DataFrame, columns: list[str], name: str, options: ChapOptions
) -> dict[str, SiteSeries]:
    # Stand-in names, because ingest tidies spelling and drops a site called "Total".
    stand_ins = {location: f"place-{n}" for n, location in enumerate(rows["location"].unique())}
    table = rows.filter(_KEYS + columns).assign(
        time_period=rows["period"].astype(str), location=rows["location"].map(stand_ins)
    )
    table = table.reset_index(drop=True)
    unit = None if options.rainfall_unit == "infer" else options.rainfall_unit
    real = {stand_in: location for location, stand_in in stand_ins.items()}

    def with_chap_names(text: str) -> str:
        """Restore Chap's names in a message, and drop row numbers, which are not Chap's."""
        text = re.sub(rf"{re.escape(name_of(table))}(?:[:,] rows? \d+)?", lambda _: name, text)
        return re.sub(r"place-\d+", lambda match: real.get(match[0], match[0]), text)

    try:
        sites = {series.site: series for series in read_sites(table, rainfall_unit=unit)}
    except InputError as error:
        raise InputError(with_chap_names(str(error))) from None
    return {
        real[stand_in]: replace(
            series,
            site=real[stand_in],
            label=real[stand_in],
            notes=tuple(replace(note, text=with_chap_names(note.text)) for note in series.notes),
        )
        for stand_in, series in sites.items()
        if stand_in in real
    }


def parse_period(text: str) -> pd.Period | None:
    """Return a month, or a week that starts on any day; None for anything else."""
    try:
        if month := _MONTH.fullmatch(text):
            return pd.Period(date(int(month[1]), int(month[2]), 1), "M")
        if week := _WEEK.fullmatch(text):
            year = int(week[1])
            first = week_one(year, FIRST_WEEKDAY["iso" if week[2] == "W" else "mmwr"])
            last = first + timedelta(7 * int(week[3]) - 1)
            return _week_to(last) if (last - timedelta(3)).year == year else None
        if dates := _DATES.fullmatch(text):
            first, last = map(date.fromisoformat, dates.groups())
            return _week_to(last) if (last - first).days == 6 else None
    except ValueError:
        pass
    return None


def _week_to(last_day: date) -> pd.Period:
    return pd.Period(last_day, f"W-{_WEEKDAYS[last_day.weekday()]}")
