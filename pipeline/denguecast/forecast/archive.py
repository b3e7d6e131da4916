"""forecasts/: every forecast published, and the counts that it was made from. It only grows."""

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
DAMAGE = (InputError, OSError, ValueError, LookupError, TypeError)
"""What reading a damaged file of the archive can raise."""

_COUNTS_KEPT = 24
_MUCH = np.log(1.25)


class Total(Record):
    """The cases that a site had from one day to another."""

    file: str = ""
    first_day: str
    last_day: str
    cases: float

    def has_changed(self, series: SiteSeries) -> bool:
        """Whether the series now lacks those cases, or has a very different number."""
        now = cases_between(series, self.first_day, self.last_day)
        return bool(abs(np.log((now + 5) / (self.cases + 5))) > _MUCH)


class MadeFrom(Record):
    """What a forecast rested on: its newest count, and the span of each delivery."""

    format: Literal[1] = 1
    newest: Total
    deliveries: tuple[Total, ...] = ()
    was_cut_off: bool = False

    @classmethod
    def of(cls, series: SiteSeries, day: str) -> "MadeFrom":
        def total(first: str, last: str, file: str = "") -> Total:
            cases = cases_between(series, first, last)
            return Total(file=file, first_day=first, last_day=last, cases=cases)

        week = str(np.datetime64(day) - 6)
        return cls(
            newest=total(f"{day[:7]}-01" if series.periods is None else week, day),
            deliveries=tuple(total(d.first_day, d.last_day, d.file) for d in series.deliveries),
            was_cut_off=series.cut_off_to is not None,
        )


def published(archive: Path) -> list[Path]:
    """Return the forecasts of a folder, oldest first, each named after the last day that it saw."""
    return sorted(archive.glob("????-??-??.csv"))


def standing(archive: Path, folder: str = "") -> list[Path]:
    """Return those, of the archive or its weekly `folder`, that are not marked as withdrawn."""
    return [p for p in published(archive / folder) if not _mark(archive, p.stem).exists()]


def is_replay(series: SiteSeries, day: str, archive: Path) -> bool:
    """Whether a forecast from counts to `day` was made with later counts at hand but left out.

    Leaving out only the newest period, as unfinished, is no replay unless it repeats a forecast.
    """
    if series.cut_off_to is None or series.cut_off_to <= day:
        return False
    days_cut = np.diff(day_numbers([day, series.cut_off_to]))[0]
    if days_cut > (31 if series.periods is None else 7):
        return True
    made = (_made_from(archive, path.stem) for path in standing(archive) if path.stem >= day)
    return any(not (each and each.was_cut_off and each.newest.last_day == day) for each in made)


def is_withdrawn(series: SiteSeries, day: str, archive: Path) -> bool:
    """Whether the forecast of that day was made from a delivery that has since been taken back.

    A newer export that takes the place of all the old files revises them, and withdraws nothing.
    """
    if day > max(_last_day_counted(series), series.cut_off_to or ""):
        return True
    is_marked, made = _mark(archive, day).exists(), _made_from(archive, day)
    if made is None or day > _last_day_counted(series):
        return is_marked
    if is_marked and made.newest.has_changed(series):
        return True
    files = {each.file for each in series.deliveries}
    gone = [each for each in made.deliveries if each.file not in files]
    was_taken_away = is_marked or len(gone) < len(made.deliveries)
    return was_taken_away and any(each.has_changed(series) for each in gone)


def add_to_archive(forecast: Forecast, folder: Path, archive: Path) -> None:
    """Keep the forecast whose files are in `folder`, and mark those that are now withdrawn."""
    series, day = forecast.series, forecast.summary.last_day_seen
    if is_replay(series, day, archive):
        return
    days = [path.stem for path in published(archive)]
    for made in days:
        _keep_first_releases_counts(archive / f"{made}.csv")
        if is_withdrawn(series, made, archive):
            write_atomically(_mark(archive, made), "Its counts were taken back.\n")
        else:
            _mark(archive, made).unlink(missing_ok=True)
    # Once later counts have been seen, a day's forecast cannot be made afresh.
    if day in days[:-1] and not _mark(archive, day).exists():
        return
    if forecast.weekly_rows is not None:
        archive_forecast((folder / WEEKLY_FILE).read_bytes(), day, archive / WEEKLY)
    earlier = archive_forecast((folder / "forecast.csv").read_bytes(), day, archive)
    if earlier and _mark(archive, day).exists():
        _mark(archive, day).replace(_mark(archive, earlier.stem))
    _mark(archive, day).unlink(missing_ok=True)
    _write_counts(series.table["cases"], archive / f"{day}.csv")
    write_atomically(archive / "summaries" / f"{day}.json", (folder / "forecast.json").read_bytes())
    MadeFrom.of(series, day).write(archive / "sources" / f"{day}.json")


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
    sources = {path.stem: _made_from(archive, path.stem) for path in published(archive)}
    return {
        day
        for day, made in sources.items()
        if made and any(d.file == file for d in made.deliveries)
    }


def damaged_sources(archive: Path, day: str) -> list[Path]:
    """Return the file that says what a forecast was made from, if it is there but unreadable."""
    path = archive / "sources" / f"{day}.json"
    return [path] if path.exists() and MadeFrom.read(path) is None else []


def counts_behind(forecast: Path) -> pd.Series | None:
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
    with suppress(*DAMAGE):
        if not counts_path(forecast).exists() and (counts := counts_behind(forecast)) is not None:
            _write_counts(counts, forecast)


def _write_counts(counts: pd.Series, forecast: Path) -> None:
    recent = counts.dropna().tail(_COUNTS_KEPT)
    rows = pd.DataFrame({"month": recent.index.astype(str), "cases": recent.to_numpy()})
    write_atomically(counts_path(forecast), csv_text(rows))


def _mark(archive: Path, day: str) -> Path:
    return archive / WITHDRAWN / f"{day}.txt"


def _made_from(archive: Path, day: str) -> MadeFrom | None:
    return MadeFrom.read(archive / "sources" / f"{day}.json")


def _last_day_counted(series: SiteSeries) -> str:
    days = [last_day(month) for month in series.table["cases"].dropna().index[-1:]]
    if series.periods is not None:
        days += list(series.periods["last_day"].astype(str).tail(1))
    return max(days, default="")
