"""Keep every published forecast in forecasts/, with the counts that it was made from."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from denguecast.core.errors import InputError
from denguecast.core.files import WEEKLY_FILE, csv_text, write_atomically
from denguecast.core.validation import Record
from denguecast.data.periods import cases_between, day_numbers
from denguecast.data.series import SiteSeries
from denguecast.data.storage import load_series
from denguecast.forecast.names import last_day
from denguecast.forecast.results import Forecast

WEEKLY, WITHDRAWN, SUPERSEDED = "weekly", "withdrawn", "superseded"
DAMAGED_FILE_ERRORS = (InputError, OSError, ValueError, LookupError, TypeError)
"""What reading a damaged file of the archive can raise."""

_COUNTS_KEPT = 24
_LARGE_LOG_CHANGE = np.log(1.25)


class CaseTotal(Record):
    """The cases that a site had from one day to another."""

    file: str = ""
    first_day: str
    last_day: str
    cases: float

    def has_changed(self, series: SiteSeries) -> bool:
        """Return whether the series now lacks those cases, or has a very different number."""
        now = cases_between(series, self.first_day, self.last_day)
        return bool(abs(np.log((now + 5) / (self.cases + 5))) > _LARGE_LOG_CHANGE)


class ForecastSources(Record):
    """The data behind a forecast: its newest count, and the span of each delivery."""

    format: Literal[1] = 1
    newest: CaseTotal
    deliveries: tuple[CaseTotal, ...] = ()
    was_cut_off: bool = False

    @classmethod
    def of(cls, series: SiteSeries, day: str) -> "ForecastSources":
        def total(first: str, last: str, file: str = "") -> CaseTotal:
            cases = cases_between(series, first, last)
            return CaseTotal(file=file, first_day=first, last_day=last, cases=cases)

        week = str(np.datetime64(day) - 6)
        return cls(
            newest=total(f"{day[:7]}-01" if series.periods is None else week, day),
            deliveries=tuple(total(d.first_day, d.last_day, d.file) for d in series.deliveries),
            was_cut_off=series.cut_off_to is not None,
        )


def published_forecasts(archive: Path) -> list[Path]:
    """Return the forecasts of a folder, oldest first, each named after the last day that it saw."""
    return sorted(archive.glob("????-??-??.csv"))


def valid_forecasts(archive: Path, folder: str = "") -> list[Path]:
    """Return the forecasts, of the archive or its weekly `folder`, that are not withdrawn."""
    return [
        p
        for p in published_forecasts(archive / folder)
        if not _withdrawal_path(archive, p.stem).exists()
    ]


def is_replay(series: SiteSeries, day: str, archive: Path) -> bool:
    """Return whether later counts than `day` were available, but were left out on purpose.

    Leaving out only the newest period, as unfinished, is no replay unless it repeats a forecast.
    """
    if series.cut_off_to is None or series.cut_off_to <= day:
        return False
    days_cut = np.diff(day_numbers([day, series.cut_off_to]))[0]
    if days_cut > (31 if series.periods is None else 7):
        return True
    sources = (
        _read_sources(archive, path.stem) for path in valid_forecasts(archive) if path.stem >= day
    )
    return any(
        not (source and source.was_cut_off and source.newest.last_day == day) for source in sources
    )


def is_withdrawn(series: SiteSeries, day: str, archive: Path) -> bool:
    """Return whether that day's forecast used a delivery that has since been removed.

    A newer export that takes the place of all the old files revises them, and withdraws nothing.
    """
    if day > max(_last_day_counted(series), series.cut_off_to or ""):
        return True
    is_marked, sources = _withdrawal_path(archive, day).exists(), _read_sources(archive, day)
    if sources is None or day > _last_day_counted(series):
        return is_marked
    if is_marked and sources.newest.has_changed(series):
        return True
    files = {delivery.file for delivery in series.deliveries}
    gone = [delivery for delivery in sources.deliveries if delivery.file not in files]
    was_taken_away = is_marked or len(gone) < len(sources.deliveries)
    return was_taken_away and any(delivery.has_changed(series) for delivery in gone)


def add_to_archive(forecast: Forecast, folder: Path, archive: Path) -> None:
    """Keep the forecast whose files are in `folder`, and mark those that are now withdrawn."""
    series, day = forecast.series, forecast.summary.last_day_seen
    if is_replay(series, day, archive):
        return
    days = [path.stem for path in published_forecasts(archive)]
    for past_day in days:
        _keep_first_releases_counts(archive / f"{past_day}.csv")
        if is_withdrawn(series, past_day, archive):
            write_atomically(_withdrawal_path(archive, past_day), "Its counts were taken back.\n")
        else:
            _withdrawal_path(archive, past_day).unlink(missing_ok=True)
    # Once later counts have been seen, a day's forecast cannot be made afresh.
    if day in days[:-1] and not _withdrawal_path(archive, day).exists():
        return
    if forecast.weekly_rows is not None:
        archive_forecast((folder / WEEKLY_FILE).read_bytes(), day, archive / WEEKLY)
    earlier = archive_forecast((folder / "forecast.csv").read_bytes(), day, archive)
    if earlier and _withdrawal_path(archive, day).exists():
        _withdrawal_path(archive, day).replace(_withdrawal_path(archive, earlier.stem))
    _withdrawal_path(archive, day).unlink(missing_ok=True)
    _write_counts(series.table["cases"], archive / f"{day}.csv")
    write_atomically(archive / "summaries" / f"{day}.json", (folder / "forecast.json").read_bytes())
    ForecastSources.of(series, day).write(archive / "sources" / f"{day}.json")


def archive_forecast(forecast: bytes, day: str, archive: Path) -> Path | None:
    """Keep a forecast under its day. A different one of that day moves; return where it went."""
    path, place = archive / f"{day}.csv", None
    if path.exists():
        if (earlier := path.read_bytes()) == forecast:
            return None
        places = (archive / SUPERSEDED / f"{day}.{n}.csv" for n in count(1))
        place = next(p for p in places if not p.exists() or p.read_bytes() == earlier)
        write_atomically(place, earlier)
    write_atomically(path, forecast)
    return place


def withdrawn_and_replaced(archive: Path) -> Iterator[str]:
    """Yield the day of each withdrawn forecast that another of the same day has replaced."""
    return (path.name[:10] for path in sorted(archive.glob(f"{WITHDRAWN}/*.*.txt")))


def days_made_from(archive: Path, file: str) -> set[str]:
    """Return the days whose forecasts are known to have used the file of this name."""
    sources = {
        path.stem: _read_sources(archive, path.stem) for path in published_forecasts(archive)
    }
    return {
        day
        for day, source in sources.items()
        if source and any(d.file == file for d in source.deliveries)
    }


def damaged_sources(archive: Path, day: str) -> list[Path]:
    """Return the file that says what a forecast was made from, if it is there but unreadable."""
    path = archive / "sources" / f"{day}.json"
    return [path] if path.exists() and ForecastSources.read(path) is None else []


def read_counts_used(forecast: Path) -> pd.Series | None:
    """Return the counts behind a forecast. The first release kept them only in series.csv."""
    if (path := counts_path(forecast)).exists():
        rows = pd.read_csv(path)
        return rows["cases"].astype(float).set_axis(pd.PeriodIndex(rows["month"], freq="M"))
    series = forecast.parents[1] / "series.csv"
    if series.exists() and not series.with_suffix(".json").exists():
        return load_series(series).table["cases"][: pd.Period(forecast.stem, "M")]
    return None


def counts_path(forecast: Path) -> Path:
    return forecast.parent / "counts" / forecast.name


def _keep_first_releases_counts(forecast: Path) -> None:
    with suppress(*DAMAGED_FILE_ERRORS):
        if (
            not counts_path(forecast).exists()
            and (counts := read_counts_used(forecast)) is not None
        ):
            _write_counts(counts, forecast)


def _write_counts(counts: pd.Series, forecast: Path) -> None:
    recent = counts.dropna().tail(_COUNTS_KEPT)
    rows = pd.DataFrame({"month": recent.index.astype(str), "cases": recent.to_numpy()})
    write_atomically(counts_path(forecast), csv_text(rows))


def _withdrawal_path(archive: Path, day: str) -> Path:
    return archive / WITHDRAWN / f"{day}.txt"


def _read_sources(archive: Path, day: str) -> ForecastSources | None:
    return ForecastSources.read(archive / "sources" / f"{day}.json")


def _last_day_counted(series: SiteSeries) -> str:
    days = [last_day(month) for month in series.table["cases"].dropna().index[-1:]]
    if series.periods is not None:
        days += list(series.periods["last_day"].astype(str).tail(1))
    return max(days, default="")
