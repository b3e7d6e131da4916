"""One site's clean record: what ingest hands to every later stage."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from denguecast.core.notes import Note

VALUE_COLUMNS = ("cases", "rainfall_mm", "temperature_c", "population")


@dataclass(frozen=True)
class Break:
    """Cases are counted differently from `month` (YYYY-MM) on."""

    month: str
    reference: dict[str, float] = field(default_factory=dict)
    """By month, on both sides: the counts of another source, which did not change."""


@dataclass(frozen=True)
class SourceSpan:
    """A run of months whose `quantity`, one of VALUE_COLUMNS, came from one file."""

    quantity: str
    file: str
    first: str
    last: str


@dataclass(frozen=True)
class Delivered:
    """A file that gives the site's counts for some of the days from `first_day` to `last_day`."""

    file: str
    first_day: str
    last_day: str
    cases: float
    """Those of its cases that are used."""


@dataclass(frozen=True, eq=False)
class SiteSeries:
    """The record of one place, with its counts as they were reported.

    `site` is the key used in tables and `label` the name shown to readers. `table` has an unbroken
    monthly PeriodIndex named "month" and the float columns VALUE_COLUMNS, NaN where unknown.
    """

    site: str
    label: str
    table: pd.DataFrame = field(repr=False)
    notes: tuple[Note, ...] = field(default=(), repr=False)
    simulated: bool = False
    forecast: dict[str, Any] = field(default_factory=dict)
    """Keys of the `forecast` settings that hold for this site unless a call overrules them."""
    evidence: dict[str, Any] = field(default_factory=dict, repr=False)
    """What is known of the site from outside its counts, as its `evidence` setting gave it."""
    breaks: tuple[Break, ...] = field(default=(), repr=False)
    sources: tuple[SourceSpan, ...] = field(default=(), repr=False)
    periods: pd.DataFrame | None = field(default=None, repr=False)
    """Where counts came by week or day: `first_day`, `last_day` and `cases` of each that has a
    count, in order and without overlap."""
    reports: pd.DataFrame | None = field(default=None, repr=False)
    """Where the table has report dates too: the `cases` that each day `reported` added to the
    period (a day, week or month) from `first_day` to `last_day`. A revision down is negative."""
    group: str = field(default="", repr=False)
    """What it has in the column that its table was to be grouped by. It is not stored."""
    deliveries: tuple[Delivered, ...] = field(default=(), repr=False)
    """The files whose counts are used, newest first."""
    cut_off_to: str | None = field(default=None, repr=False)
    """The last day that has cases in its files, if `until` left those out."""
    deaths: pd.Series | None = field(default=None, repr=False)
    """By month, NaN where unknown, with those so far of a month that has begun. They are shown, and
    never modelled."""

    def until(self, month: pd.Period) -> "SiteSeries":
        """Return the record with everything after `month` removed."""
        end, evidence = month.end_time, dict(self.evidence)
        if "from_ages" in evidence and evidence["from_ages"]["years"][1] >= (month + 1).year:
            del evidence["from_ages"]
        last = self.table["cases"].last_valid_index()
        counted_to = f"{last.end_time:%Y-%m-%d}" if isinstance(last, pd.Period) else ""
        if self.periods is not None and len(self.periods):
            counted_to = max(counted_to, f"{self.periods['last_day'].iloc[-1]:%Y-%m-%d}")
        return replace(
            self,
            cut_off_to=self.cut_off_to or (counted_to if counted_to > str(end) else None),
            deaths=None if self.deaths is None else self.deaths[self.deaths.index <= month],
            evidence=evidence,
            table=self.table[self.table.index <= month],
            periods=None if self.periods is None else self.periods[self.periods["last_day"] <= end],
            reports=None if self.reports is None else self.reports[self.reports["last_day"] <= end],
        )

    def drop_resolved_warnings(self, settings: Mapping[str, Any]) -> "SiteSeries":
        """Return the series without the warnings that these `forecast` settings resolve."""
        open_notes = (n for n in self.notes if not any(map(settings.get, n.unless.split())))
        return replace(self, notes=tuple(open_notes))

    def to_frame(self) -> pd.DataFrame:
        """Return the rows of series.csv."""
        months = pd.PeriodIndex(self.table.index).asi8.astype("datetime64[M]").astype(str)
        values = {name: self.table[name].to_numpy() for name in VALUE_COLUMNS}
        return pd.DataFrame({"site": self.site, "month": months.tolist(), **values})


def as_stored(table: pd.DataFrame) -> pd.DataFrame:
    """Round to the ten digits of series.csv, so that a fit from the file is the same."""
    values = table.to_numpy(float, copy=True)
    fractional = values % 1 > 0
    values[fractional] = [float(f"{value:.10g}") for value in values[fractional].tolist()]
    return pd.DataFrame(values, table.index, table.columns)
