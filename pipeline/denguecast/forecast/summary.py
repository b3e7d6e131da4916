"""forecast.json and backtest.json: the summaries that reports show. Months are YYYY-MM."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import TypeAdapter

from denguecast.core.files import json_text, stored_json, write_atomically
from denguecast.core.notes import Note
from denguecast.data.doubtful import DoubtfulCount
from denguecast.forecast.priority import PRIORITY_OF, Period, Priority, Reason

FORMAT = 1
_Summary = TypeVar("_Summary")


def is_a_year_old(month: str, today: date | None = None) -> bool:
    """Return whether twelve months have passed since the start of `month`."""
    today = today or date.today()
    return month <= f"{today.year - 1}-{today.month:02}"


def is_out_of_date(season: str, last_seen: str, today: date | None = None) -> bool:
    """Return whether that season is over, or the counts ended a year or more ago."""
    return is_a_year_old(min(season, last_seen[:7]), today)


@dataclass(frozen=True)
class Range:
    """The median and the 50% and 90% ranges of a number of cases."""

    median: float
    lower_50: float
    upper_50: float
    lower_90: float
    upper_90: float


@dataclass(frozen=True)
class PeakWeeks:
    """The shortest run of weeks with an even chance of holding the season's highest."""

    first_day: str
    last_day: str
    chance: float
    cases: Range
    """In the highest week."""


@dataclass(frozen=True)
class PeakWindow:
    first_month: str
    last_month: str
    chance: float


@dataclass(frozen=True)
class SeasonOutlook:
    first_month: str
    months_observed: int
    likeliest_peak: str
    likeliest_peak_chance: float
    peak_from: str
    peak_to: str
    peak_window_chance: float
    """`peak_from` to `peak_to` is the shortest run of months with a chance of at least 70%."""
    peak_passed_chance: float
    peak_cases: Range
    total: Range
    above_usual_peak_chance: float | None
    outbreak_chance: float | None
    """That any month of the season, observed ones included, is over its threshold."""
    outbreak_ahead_chance: float | None
    """The same for the months still to come, but for one that has begun and is already over."""
    months_over_threshold: tuple[str, ...]
    """The months that already were, even one that has only begun."""
    peak_weeks: PeakWeeks | None = None
    above_recent_peak_chance: float | None = None
    separate_peaks: tuple[PeakWindow, ...] = ()
    """Where the likeliest months lie at two times of year, each of those."""

    @property
    def has_peak(self) -> bool:
        """Whether the highest month stands out from the mean month by more than chance would."""
        mean = self.total.median / 12
        return bool(self.peak_cases.median > mean + 3 * mean**0.5 + 2)


@dataclass(frozen=True)
class MonthOutlook:
    """A month of last season, this or the next. `chance` is of passing `threshold`, if ahead."""

    month: str
    threshold: float | None
    chance: float | None
    cases: Range | None = None
    median_of_earlier_years: float | None = None


@dataclass(frozen=True)
class WeekOutlook:
    """A week of the last year or ahead. `chance` is of passing `threshold`, if ahead."""

    last_day: str
    threshold: float | None
    median_of_earlier_years: float | None
    chance: float | None = None
    cases: Range | None = None


@dataclass(frozen=True)
class Latest:
    """The newest week or month. `cases` and `previous` are as reported, and None if unknown."""

    period: Period
    first_day: str
    last_day: str
    cases: float | None
    previous: float | None
    expected: float | None
    """The final count that was judged, if the period is estimated or still filling."""
    threshold: float | None
    periods_over: int | None
    next: Range
    reason: Reason
    month_so_far: float | None = None
    """In the month that has begun, if one has, without doubtful counts."""
    month_threshold: float | None = None

    @property
    def priority(self) -> Priority:
        return PRIORITY_OF[self.reason]

    @property
    def is_over(self) -> bool | None:
        """None if there is no threshold, or the count is in doubt."""
        is_known = self.periods_over is not None and self.reason != "doubtful"
        return bool(self.periods_over) if is_known else None

    @property
    def month_has_crossed(self) -> bool:
        return self.month_threshold is not None and (self.month_so_far or 0) > self.month_threshold

    @property
    def next_last_day(self) -> str:
        """The last day of the period after this one."""
        end = date.fromisoformat(self.last_day)
        if self.period == "week":
            return str(end + timedelta(7))
        return str((end + timedelta(32)).replace(day=1) - timedelta(1))


@dataclass(frozen=True)
class Beds:
    """Beds in use on an average day, if the user's two assumptions hold."""

    admitted_share: float
    days_in_hospital: float
    coming: dict[str, Range]
    """By the last day of each coming week or month."""
    busiest: Range
    """In whichever of those is each path's highest."""


AlertLevel = Literal["usual", "above median", "above threshold"]


@dataclass(frozen=True)
class Alert:
    """The last month's level, and the chance that one of the next three is above each limit."""

    level: AlertLevel | None = None
    above_median_chance: float | None = None
    above_threshold_chance: float | None = None


@dataclass(frozen=True)
class FillingMonth:
    """A month that has begun or ended, and whose count is still rising."""

    month: str
    reported: float
    expected: Range


@dataclass(frozen=True)
class PastSeason:
    """A season with a count for every month."""

    first_month: str
    peak_month: str | None
    peak_cases: float
    total: float
    outbreak: bool | None


@dataclass(frozen=True)
class BreakFactor:
    """What counts before `month` were multiplied by, to compare them with those since."""

    month: str
    factor: float
    lower_90: float
    upper_90: float
    from_overlap: bool


@dataclass(frozen=True)
class ForecastSummary:
    reference_date: str
    seasons: tuple[SeasonOutlook, SeasonOutlook]
    """The season of the first forecast month, and the next."""
    headline_index: int
    months: tuple[MonthOutlook, ...]
    past_seasons: tuple[PastSeason, ...]
    usual_seasons: int
    usual_peak_cases: float | None
    usual_total: float | None
    """Medians of the last `usual_seasons` of `past_seasons`."""
    outbreak_years: int
    outbreak_sd: float
    outbreak_floor: float
    weights: dict[str, float]
    mechanistic_weight: float
    notes: tuple[Note, ...]
    breaks: tuple[BreakFactor, ...] = ()
    counts_to: str | None = None
    """The last day seen, where counts came by week or day."""
    cases_so_far: float | None = None
    """In the month that has begun, if one has."""
    outbreak_without_highest: bool = False
    alert: Alert = Alert()
    filling: tuple[FillingMonth, ...] = ()
    doubtful: DoubtfulCount | None = None
    """The newest count, if the forecast does not use it unchanged."""
    incomplete_months: int = 0
    incomplete_weeks: int = 0
    keep_doubtful: bool = False
    latest: Latest | None = None
    weeks: tuple[WeekOutlook, ...] = ()
    beds: Beds | None = None
    recent_peak_cases: float | None = None
    recent_total: float | None = None
    """Medians of the last `outbreak_years` of `past_seasons`, which the pages compare with."""
    uncounted_months: tuple[str, ...] = ()
    """Past months with no whole count. Any figure for one of them is an estimate."""

    @property
    def last_day_seen(self) -> str:
        return self.counts_to or self.reference_date

    @property
    def headline(self) -> SeasonOutlook:
        """The season whose peak is still to come."""
        return self.seasons[self.headline_index]

    @property
    def may_have_peaked(self) -> bool:
        season = self.headline
        return season.peak_passed_chance > 0.5 and season.likeliest_peak < self.reference_date

    def is_out_of_date(self, today: date | None = None) -> bool:
        """Return whether the headline season is over, or the counts ended a year or more ago.

        Args:
            today: By default, the computer's date.
        """
        return is_out_of_date(self.headline.first_month, self.last_day_seen, today)

    def peak_sentence(self) -> str:
        season, size = self.headline, self.headline.peak_cases
        if not season.has_peak:
            return f"no clear peak: the highest month may have about {size.median:,.0f} cases"
        month = datetime.strptime(season.likeliest_peak, "%Y-%m").strftime("%B %Y")
        when = "probably passed" if self.may_have_peaked else "most likely"
        return (
            f"peak {when} in {month} ({season.likeliest_peak_chance:.0%}), about "
            f"{size.median:,.0f} cases (90% range {size.lower_90:,.0f} to {size.upper_90:,.0f})"
        )


@dataclass(frozen=True)
class MonthlySkill:
    """Mean weighted interval score and coverage; `horizon` None is up to 12 months, or 26 weeks."""

    model_id: str
    horizon: int | None
    forecasts: int
    score: float
    coverage_50: float
    coverage_90: float
    score_ratio: float | None
    """This model's score over the ensemble's, on the forecasts that both made."""
    count_score: float | None = None
    """The same score on the counts' own scale, in cases."""


@dataclass(frozen=True)
class PeakSkill:
    """The skill of peak-month forecasts made in a season's first three months.

    `score` is the mean ranked probability score.
    """

    model_id: str
    seasons: int
    score: float
    within_one_month: int


@dataclass(frozen=True)
class SeasonSkill:
    """The skill of forecasts of a season's peak month, peak cases, total or outbreak."""

    model_id: str
    target: str
    forecasts: int
    score: float
    hits: int | None
    """Peak months right to within one, or sizes inside their 90% range."""


@dataclass(frozen=True)
class Reliability:
    """The ensemble's outbreak chances from `lower` to `upper`, and how many came true."""

    lower: float
    upper: float
    forecasts: int
    mean_chance: float
    came_true: int


@dataclass(frozen=True)
class MidMonthSkill:
    """The score with two weeks of a month observed, and the score before the month began."""

    horizon: int
    forecasts: int
    score: float
    month_end_score: float


@dataclass(frozen=True)
class Comparison:
    """Mean scores on the forecasts that both made. "same" is a difference within noise."""

    target: str
    baseline: str
    score: float
    baseline_score: float
    outcome: Literal["better", "same", "worse"]


@dataclass(frozen=True)
class AlarmRecord:
    """Counts of the backtest's warnings that an outbreak would begin within three months."""

    model_id: str
    forecasts: int
    outbreaks: int
    flagged: int
    months_early: float | None
    """The mean time from an alarm to the end of the first month over the threshold."""
    alarms: int
    false_alarms: int


@dataclass(frozen=True)
class BacktestSummary:
    """A backtest's scores. If the record is too short it is empty, and `verdicts` says why."""

    origins: int
    first_origin: str | None
    last_origin: str | None
    monthly: tuple[MonthlySkill, ...]
    peak: tuple[PeakSkill, ...]
    verdicts: tuple[Note, ...]
    """`comparisons` in words; a warning where the ensemble lost."""
    comparisons: tuple[Comparison, ...] = ()
    """For each target, against the baseline that did best."""
    seasons: tuple[SeasonSkill, ...] = ()
    """From six months before a season to its middle."""
    reliability: tuple[Reliability, ...] = ()
    weekly: tuple[MonthlySkill, ...] = ()
    """With horizons in weeks."""
    mid_month: tuple[MidMonthSkill, ...] = ()
    alarms: tuple[AlarmRecord, ...] = ()


def save_summary(summary: Any, path: Path) -> None:
    write_atomically(path, json_text({"format": FORMAT, **vars(summary)}))


def load_summary(path: Path, kind: type[_Summary]) -> _Summary:
    with stored_json(path, [FORMAT]) as document:
        return _adapter(kind).validate_python(document)


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
