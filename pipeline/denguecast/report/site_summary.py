"""A site's summary (card.json), and its row in the index."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

import pandas as pd

from denguecast.core.validation import Record
from denguecast.forecast.priority import Period, Priority
from denguecast.forecast.summary import AlertLevel, Latest, is_out_of_date
from denguecast.report.latest import reason_words
from denguecast.report.year_so_far import Deaths, YearByPeriod

SUMMARY_FILE = "card.json"
_RANKS = {"act": 0, "check": 0, "watch": 1, None: 2, "routine": 3}


class RecentCases(Record):
    """The data of the index's sparkline: recent counts, then the forecast and its 50% range."""

    observed: tuple[float | None, ...]
    median: tuple[float, ...]
    lower_50: tuple[float, ...]
    upper_50: tuple[float, ...]


class SummaryColumns(Record):
    """A site's columns in summary.csv. Months are YYYY-MM, and an unknown is None."""

    last_month: str
    last_cases: float | None
    last_over_threshold: bool | None
    season: str
    outbreak_chance: float | None
    months_over_threshold: int
    current_months_over_threshold: int
    past_outbreak_seasons: int
    past_seasons_judged: int
    peak_month: str | None
    peak_month_chance: float | None
    peak_cases: float
    peak_cases_lower_90: float
    peak_cases_upper_90: float
    usual_peak_cases: float | None
    season_total: float
    best_fit: str
    r2: float | None
    backtest_score: float | None
    backtest_coverage_90: float | None
    lost_to_baseline: bool | None
    warnings: int
    outbreak_chance_ahead: float | None = None
    counts_to: str | None = None
    """The last day seen, where counts came by week or day."""
    peak_weeks_from: str | None = None
    peak_weeks_to: str | None = None
    last_per_100k: float | None = None
    cases_this_year: float | None = None
    cases_same_time_last_year: float | None = None
    this_year_per_100k: float | None = None
    population: float | None = None
    alert: AlertLevel | None = None
    above_median_chance_3_months: float | None = None
    above_threshold_chance_3_months: float | None = None

    @property
    def last_month_seen(self) -> str:
        return (self.counts_to or self.last_month)[:7]

    @property
    def risk(self) -> float | None:
        """The outbreak chance ahead, or the whole season's in files that hold only that."""
        ahead = self.outbreak_chance_ahead
        return self.outbreak_chance if ahead is None and not self.months_over_threshold else ahead


class PreviousForecast(Record):
    """What the last published forecast said of the same season."""

    counts_to: str
    outbreak_chance_ahead: float | None
    peak_month: str | None
    peak_cases: float


class SiteSummary(Record):
    format: Literal[1] = 1
    simulated: bool
    figures: SummaryColumns
    outline: RecentCases
    earlier: PreviousForecast | None = None
    latest: Latest | None = None
    year: YearByPeriod | None = None
    deaths: Deaths | None = None
    recent_peak_cases: float | None = None


@dataclass(frozen=True)
class IndexEntry:
    """A site of the run. "stale" means that it failed this time, but has earlier results."""

    site: str
    label: str
    folder: str | None
    status: Literal["ok", "stale", "failed", "skipped"]
    reason: str
    simulated: bool
    level: Literal["total", "group", "site"] = "site"
    members: tuple[str, ...] = ()
    """The sites that a total or a group is the sum of."""


@dataclass(frozen=True, eq=False)
class IndexRow:
    entry: IndexEntry
    summary: SiteSummary | None
    missed: str | None = None
    """The last day of the run's latest period, if the site has not reported for it."""

    @classmethod
    def read(cls, entry: IndexEntry, results: Path) -> "IndexRow":
        if entry.folder and entry.status in ("ok", "stale"):
            return cls(entry, SiteSummary.read(results / entry.folder / SUMMARY_FILE))
        return cls(entry, None)

    @property
    def simulated(self) -> bool:
        """Stale results can be simulated although this run's input is not."""
        return self.entry.simulated or (self.summary is not None and self.summary.simulated)

    @property
    def figures(self) -> SummaryColumns:
        """The site's columns in summary.csv. Only for a row that has a summary."""
        assert self.summary is not None
        return self.summary.figures

    @property
    def latest(self) -> Latest:
        """The site's own newest period. Only for a row that has a `period`."""
        assert self.summary is not None and self.summary.latest is not None
        return self.summary.latest

    @property
    def period(self) -> tuple[Period, str] | None:
        """The kind and last day of the period that the site has reported for, or should have."""
        if self.summary is None or self.summary.latest is None:
            return None
        return self.latest.period, self.missed or self.latest.last_day

    @property
    def priority(self) -> Priority | None:
        return self.latest.priority if self.period and not self.missed else None

    @property
    def is_out_of_date(self) -> bool:
        """Whether its page says that it is no forecast of the coming season."""
        return not self.simulated and is_out_of_date(
            self.figures.season, self.figures.last_month_seen
        )

    @property
    def against_usual(self) -> float | None:
        """The forecast peak as a multiple of the median of recent seasons."""
        assert self.summary is not None
        usual = self.summary.recent_peak_cases or self.figures.usual_peak_cases
        return self.figures.peak_cases / usual if usual else None

    @property
    def link(self) -> str:
        return f"./{quote(self.entry.folder or '', safe='')}/report.html"

    def ahead(self) -> dict[str, tuple[float, float, float]]:
        """Return the forecast's median and 50% range, by month."""
        if self.summary is None:
            return {}
        first, cases = pd.Period(self.figures.last_month) + 1, self.summary.outline
        ranges = zip(cases.median, cases.lower_50, cases.upper_50, strict=True)
        return {str(first + lead): interval for lead, interval in enumerate(ranges)}

    def sort_key(self) -> tuple[Any, ...]:
        """Sort the total, groups and sites, each by priority, then by cases or outbreak chance."""
        level = ("total", "group", "site").index(self.entry.level)
        name = self.entry.label.casefold(), self.entry.site
        if self.summary is None:
            return (level, len(_RANKS), 0, 0, *name)
        cases = 0.0
        if self.priority == "check":  # Its count says nothing, so the one before stands in.
            cases = self.latest.previous or 0
        elif self.priority in ("act", "watch"):
            cases = self.latest.expected or self.latest.cases or 0
        risk = -1 if self.figures.risk is None else self.figures.risk
        return (level, _RANKS[self.priority], -cases, -risk, *name)

    def latest_row(self) -> dict[str, Any]:
        """Return its row of latest.csv. Without a report, the period's figures are unknown."""
        if not self.period:
            return {"site": self.entry.site, "reason": "no forecast"}
        latest = self.latest
        row = {"site": self.entry.site, "period": latest.period, "period_end": self.period[1]}
        if self.missed:
            previous = latest.cases if latest.next_last_day == self.missed else None
            return row | {"previous": previous, "reason": "no report"}
        return row | {
            **{name: getattr(latest, name) for name in ("cases", "previous", "threshold")},
            "periods_over": latest.periods_over,
            "next": latest.next.median,
            "next_lower_90": latest.next.lower_90,
            "next_upper_90": latest.next.upper_90,
            "priority": latest.priority,
            "reason": reason_words(latest),
        }

    def csv_row(self) -> dict[str, Any]:
        figures = self.summary.figures.model_dump() if self.summary else {}
        entry = asdict(self.entry) | {"reason": str(self.entry.reason), "simulated": self.simulated}
        return entry | figures


def rows_by_priority(entries: Iterable[IndexEntry], results: Path) -> list[IndexRow]:
    """Read each site's summary, and return the rows in the order of the index and the workbook.

    The run's latest period is the newest that a third of its sites have reached, so that one early
    report does not make all the others late.
    """
    rows = [IndexRow.read(entry, results) for entry in entries]
    if ends := sorted(row.period[1] for row in rows if row.period and row.entry.level == "site"):
        newest = date.fromisoformat(ends[2 * len(ends) // 3])
        rows = [replace(r, missed=_missed(r.latest, newest)) if r.period else r for r in rows]
    return sorted(rows, key=IndexRow.sort_key)


def _missed(latest: Latest, newest: date) -> str | None:
    """Return the end of the last period that was over by the `newest` day, if that is lacking."""
    if str(newest) < latest.next_last_day:
        return None
    if latest.period == "week":
        return str(newest - timedelta((newest - date.fromisoformat(latest.last_day)).days % 7))
    return str((newest + timedelta(1)).replace(day=1) - timedelta(1))
