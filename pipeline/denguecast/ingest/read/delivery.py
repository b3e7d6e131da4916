"""What one file says of one site: its periods and their values, before any month is made."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from denguecast.core.names import fold
from denguecast.core.notes import FileAccount, Ledger, Note, as_date, phrase
from denguecast.data.series import Break
from denguecast.ingest import ledger
from denguecast.ingest.cells.arrays import groups, map_cells
from denguecast.ingest.cells.calendar import DAY, LONGEST_MONTH, WEEK, is_a_month, month_of
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import NOUNS, Notes, month_text, quoted, word
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.read.absence import Span
from denguecast.ingest.read.duplicates import Periods, one_for_each_period
from denguecast.ingest.read.faults import report_faults
from denguecast.ingest.read.finer import reports_from
from denguecast.ingest.read.places import SHARED
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.values import in_spans
from denguecast.ingest.refusals import RefusalError

_MOST_CHANGES = 6


class Rows(NamedTuple):
    """The known values of one series. Within each kind they are in order and do not overlap."""

    months: Periods
    finer: Periods
    longer: Periods
    """Years or quarters, which serve only for a population."""


@dataclass(frozen=True, eq=False)
class Delivery:
    """One site's share of one file."""

    file: str
    site: str
    label: str
    values: dict[str, dict[str, Rows]]
    """By quantity, and by part where parts are kept apart, as rain gauges are."""
    listed: Periods
    """Every period that has a row of cases, even a blank one."""
    span: Span
    options: ReadingOptions = field(default_factory=ReadingOptions)
    ledger: Ledger | None = None
    """The cases that are already left out. Joining accounts for the rest."""
    notes: tuple[Note, ...] = ()
    breaks: tuple[Break, ...] = ()
    reports: pd.DataFrame | None = None
    zeros: Span | None = None
    """The time within which a period with no row had no cases."""
    of_patients: bool = False
    running_totals: Readings | None = None
    """If its counts are running totals, the rows that they came from."""


class Splitter:
    """Splits a file's readings, which have their periods and values, into a delivery by site."""

    def __init__(
        self,
        readings: Readings,
        account: FileAccount | None,
        cumulative: bool,
        options: ReadingOptions,
    ) -> None:
        self._account = account
        rows, self._file = readings.rows, readings.sources[0].table.file
        self._readings, self._cumulative, self._options = readings, cumulative, options
        self._start, self._end, self._value, self._left_out = (
            rows[name].to_numpy() for name in ("start", "end", "value", "left_out")
        )
        sites, quantities, parts = (rows[name].to_numpy() for name in ("site", "quantity", "part"))
        self._is_count, usable = quantities == "cases", self._left_out == ""
        self._faulty = ~usable | (rows["problem"].to_numpy() != "")
        self._rows_of = groups(sites)
        # Counts are added up period by period.
        parts = np.where(self._is_count | (quantities == "deaths"), "", parts)
        self._series = {
            site: {
                quantity: groups(parts, positions)
                for quantity, positions in groups(quantities, of_site[usable[of_site]]).items()
            }
            for site, of_site in self._rows_of.items()
        }
        self._selected = any(source.table.selected for source in readings.sources)

    def delivery(self, site: str, label: str, unknown: list[str]) -> Delivery:
        """Return one site's delivery, without its counts in the `unknown` spans."""
        notes = Notes(self._file)
        site_rows = np.concatenate(
            [self._rows_of[n] for n in sorted({site, SHARED}) if n in self._rows_of]
        )
        if self._faulty[site_rows].any():
            report_faults(self._readings, self._readings.rows.iloc[site_rows], notes)
        series, lost = self._series.get(SHARED, {}) | self._series[site], Counter[str]()
        values = {
            quantity: {
                part: self._rows(positions, quantity, unknown, lost, notes)
                for part, positions in parts.items()
            }
            for quantity, parts in series.items()
            if quantity != "deaths"
        }
        if deaths := self._series[site].get("deaths"):
            try:
                values["deaths"] = {"": self._rows(deaths[""], "deaths", unknown, lost, Notes())}
            except RefusalError as error:  # That must not cost the site its cases.
                notes.add("warning", phrase("{cause}; no deaths are shown.", cause=error.cause))
        usable = [positions for parts in series.values() for positions in parts.values()]
        dated, counts = np.concatenate(usable or [self._rows_of[site]]), self._counts_of(site)
        reports = None
        if "added" in self._readings.rows and not self._cumulative:
            reports = reports_from(self._readings.rows.iloc[counts])
        breaks = self._changes_of_definition(site, notes)
        return Delivery(
            self._file,
            site,
            label,
            values,
            listed=Periods.of(self._readings, counts[self._left_out[counts] == ""]),
            span=(self._start[dated].min(), self._end[dated].max()),
            options=self._options.model_copy(update={"missing": unknown}),
            ledger=ledger.add_cases(self.ledger_of(site), lost) if len(counts) else None,
            notes=tuple(notes),
            breaks=breaks,
            reports=reports,
            of_patients=self._readings.of_patients,
            running_totals=self._readings if self._cumulative else None,
        )

    def _rows(
        self,
        positions: np.ndarray,
        quantity: str,
        unknown: list[str],
        lost: Counter[str],
        notes: Notes,
    ) -> Rows:
        """Return one series without its duplicates, and add the cases that it drops to `lost`."""
        valued = Periods.of(self._readings, positions[~np.isnan(self._value[positions])])
        lost = lost if quantity == "cases" else Counter()
        spans = unknown if quantity in ("cases", "deaths") else []
        for span in spans:
            if (within := in_spans(valued.start, valued.end, [span])).any():
                first, last = span.split(":")
                notes.info(f"the counts of {first} to {last} were left out, as asked.")
                lost[Fate.NOT_ASKED] += valued.values[within].sum()
                valued = valued.take(~within)
        long, is_month = (
            valued.end - valued.start > LONGEST_MONTH,
            is_a_month(valued.start, valued.end),
        )
        if long.any() and quantity != "population":
            notes.info(
                phrase(
                    "{quantity} given only for whole years or quarters cannot be put in months; "
                    "those rows were left out ({years}).",
                    quantity=word(NOUNS[quantity]),
                    years=_years(month_of(valued.start[long])),
                )
            )
            lost[Fate.TOO_LONG] += valued.values[long].sum()
        finer, kinds = ~is_month & ~long, []
        for kind in (is_month, finer, long & (quantity == "population")):
            periods = valued.take(kind)
            if kind.any():
                periods, dropped = one_for_each_period(self._readings, periods, notes)
                lost.update(dropped)
            kinds.append(periods)
        if finer.any() and quantity in ("cases", "rainfall"):
            _describe_spreading(quantity, (valued.end - valued.start)[finer], notes)
        return Rows(*kinds)

    def ledger_of(self, site: str, others: str = "") -> Ledger:
        """Return a site's ledger of the cases left out. The rest go under the fate `others`."""
        counts = self._counts_of(site)
        dated = counts[self._left_out[counts] == ""]
        dated = dated if len(dated) else self._rows_of[site]
        ends = month_of(np.array([self._start[dated].min(), self._end[dated].max() - 1]))
        result = Ledger(self._file, month_text(ends[0]), month_text(ends[1]), self._selected)
        result = replace(
            result, account=self._account, counted=float(np.nansum(self._value[counts]))
        )
        is_whole_file = len(self._rows_of) == 1 and not (self._options.from_ or self._options.until)
        if self._account and is_whole_file:
            result = replace(result, selected=False, account=replace(self._account, set_aside={}))
            result = ledger.add_cases(result, self._account.set_aside)
        for reason, rows in groups(self._left_out, counts).items():
            if reason or others:
                result = ledger.add_cases(result, {reason or others: np.nansum(self._value[rows])})
        return result

    def _counts_of(self, site: str) -> np.ndarray:
        return self._rows_of[site][self._is_count[self._rows_of[site]]]

    def _changes_of_definition(self, site: str, notes: Notes) -> tuple[Break, ...]:
        stated = self._readings["definition"]
        if not (parts := self._series[site].get("cases")):
            return ()
        rows = parts[""][stated[parts[""]] != ""]
        if not len(rows):
            return ()
        rows = rows[
            ~np.isnan(self._value[rows]) & (self._end[rows] - self._start[rows] <= LONGEST_MONTH)
        ]
        rows = rows[np.argsort(self._start[rows], kind="stable")]
        names = map_cells(stated[rows], fold)
        changes = np.flatnonzero(names[1:] != names[:-1]) + 1
        if len(changes) > _MOST_CHANGES:
            notes.warn(
                phrase(
                    "the case definition changes {count} times, too often to allow for; choose "
                    "one with --select.",
                    count=len(changes),
                )
            )
            return ()
        months = [month_text(m) for m in month_of((self._start + self._end)[rows[changes]] // 2)]
        for change, month in zip(changes, months, strict=True):
            before, after = map(quoted, stated[rows[change - 1 : change + 1]])
            notes.warn(
                phrase(
                    "the case definition changes from {before} to {after} in {month}; that was "
                    "taken as a break.",
                    before=before,
                    after=after,
                    month=as_date(month),
                )
            )
        return tuple(map(Break, dict.fromkeys(months)))


def _years(months: np.ndarray) -> str:
    first, last = 1970 + months.min() // 12, 1970 + months.max() // 12
    return str(first) if first == last else phrase("{first} to {last}", first=first, last=last)


def _describe_spreading(quantity: str, minutes: np.ndarray, notes: Notes) -> None:
    usual = np.median(minutes)
    if usual == DAY:
        notes.info(f"days of {NOUNS[quantity]} were added up into months.")
    elif usual > DAY:
        period = "week" if usual == WEEK else "period"
        notes.info(f"each {period}'s total of {NOUNS[quantity]} was spread evenly over its days.")
