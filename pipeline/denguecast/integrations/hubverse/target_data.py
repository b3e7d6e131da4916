"""target-data/: the reported counts, and what a forecast that knew them would have said."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from denguecast.data.periods import PeriodCounts, date_of, day_numbers
from denguecast.data.series import SiteSeries
from denguecast.forecast import names
from denguecast.forecast.names import CASES, WEEKLY_CASES, last_day

OBSERVED_BY = ("location", "target", "target_end_date")
ORACLE_BY = (*OBSERVED_BY, "season")
_TASK = [*ORACLE_BY, "output_type", "output_type_id"]
# For the peak's date, the counts that it is the peak of; and the sizes of the same season.
_SEASON_TARGETS: dict[str, tuple[str, dict[str, Any]]] = {
    names.PEAK_MONTH: (CASES, {names.PEAK_CASES: np.max, names.TOTAL: np.sum}),
    names.PEAK_WEEK: (WEEKLY_CASES, {names.PEAK_WEEK_CASES: np.max}),
}


class _Task(NamedTuple):
    """Something that a round forecast. Only a pmf has an `output_type_id`."""

    reference_date: str
    location: str
    target: str
    target_end_date: str | None
    season: str | None
    output_type: str
    output_type_id: str | None


def tasks_in(rows: pd.DataFrame) -> list[list[str | None]]:
    """Return what these model-output rows forecast, as the fields of each `_Task`."""
    categories = rows["output_type_id"].where(rows["output_type"] == "pmf")
    tasks = rows.assign(output_type_id=categories)[list(_Task._fields)].drop_duplicates()
    return list(tasks.astype(object).where(tasks.notna(), None).to_numpy().tolist())


def tables(sites: Sequence[SiteSeries], tasks: list[list[Any]]) -> dict[str, pd.DataFrame]:
    """Return the time series and the oracle output for all rounds' `tasks_in`, oldest first."""
    by_site = defaultdict(list)
    for task in map(_Task._make, tasks):
        by_site[task.location].append(task)
    observed, oracle = [], list[tuple[Any, ...]]()
    for series in (site for site in sites if site.site in by_site):
        days = [t.reference_date for t in by_site[series.site] if t.target == WEEKLY_CASES]
        # Where counts come by day, each round's weeks end on its own day of the week.
        week_ends = {day_numbers(day) % 7: day for day in dict.fromkeys(days)}.values()
        by_week_end = {end: observations(series, end) for end in week_ends or [None]}
        observed_counts = {row[:3]: row[3] for rows in by_week_end.values() for row in rows}
        observed += by_week_end[days[-1] if days else None]
        oracle += _oracle(series.site, by_site[series.site], observed_counts)
    return {
        "time-series": pd.DataFrame(observed, columns=[*OBSERVED_BY, "observation"]),
        "oracle-output": pd.DataFrame(oracle, columns=[*_TASK, "oracle_value"], dtype=object),
    }


def _oracle(
    site: str, tasks: list[_Task], observed_counts: dict[tuple[str, str, str], float]
) -> Iterator[tuple[Any, ...]]:
    """Yield a row for each task whose outcome is known. A tied peak has no date."""
    dated = ((t.target, t.target_end_date, t.output_type) for t in tasks if t.target_end_date)
    for target, day, kind in dict.fromkeys(dated):
        if (count := observed_counts.get((site, target, day))) is not None:
            yield site, target, day, None, kind, None, count
    for target, (counted, sizes) in _SEASON_TARGETS.items():
        for season, periods in _periods_by_season(tasks, target).items():
            ends = [_month_end(period) if counted == CASES else period for period in periods]
            counts = np.array([observed_counts.get((site, counted, end), np.nan) for end in ends])
            if np.isnan(counts).any():
                continue
            for size, statistic in sizes.items():
                yield site, size, None, season, "quantile", None, float(statistic(counts))
            if (highest := counts == counts.max()).sum() == 1:
                for period, peak in zip(periods, highest, strict=True):
                    yield site, target, None, season, "pmf", period, float(peak)


def _periods_by_season(tasks: list[_Task], target: str) -> dict[str, list[str]]:
    """Return the months or weeks among which each season's newest forecast placed its peak."""
    by_round = defaultdict(list)
    for task in tasks:
        if task.target == target and task.season and task.output_type_id:
            by_round[task.season, task.reference_date].append(task.output_type_id)
    return {season: periods for (season, _), periods in sorted(by_round.items())}


@cache
def _month_end(month: str) -> str:
    return last_day(pd.Period(month))


def observations(series: SiteSeries, week_end: str | None) -> list[tuple[str, str, str, float]]:
    """Return the count of each month, and of each whole week in step with `week_end`."""
    months = series.table["cases"].dropna()
    days = (np.datetime64("1970-02") + pd.PeriodIndex(months.index).asi8).astype("M8[D]") - 1
    rows = [(CASES, *row) for row in zip(days.astype(str).tolist(), months.tolist(), strict=True)]
    if week_end and series.periods is not None and (counts := PeriodCounts.of(series)):
        ends = counts.last + (day_numbers(week_end) - counts.last) % 7
        # A period that reaches into two weeks would give an estimate, not an observation.
        within_a_week = replace(
            counts, cases=np.where(ends - counts.first < 7, counts.cases, np.nan)
        )
        ends = np.arange(ends[0], ends[-1] + 1, 7)
        weeks = pd.Series(within_a_week.weeks_to(ends), [date_of(day) for day in ends]).dropna()
        rows += [(WEEKLY_CASES, str(day), count) for day, count in weeks.items()]
    return [(series.site, *row) for row in rows]
