"""target-data/: the reported counts, and what a forecast that knew them would have said."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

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


def tasks_in(rows: pd.DataFrame) -> pd.DataFrame:
    """Return what these model-output rows forecast. Only a pmf keeps its `output_type_id`."""
    categories = rows["output_type_id"].where(rows["output_type"] == "pmf")
    return rows.assign(output_type_id=categories)[["reference_date", *_TASK]].drop_duplicates()


def tables(sites: Sequence[SiteSeries], tasks: list[pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return the time series and the oracle output, for each round's `tasks_in`, oldest first."""
    asked = dict(list(pd.concat(tasks).groupby("location"))) if tasks else {}
    seen, oracle = [], list[tuple[Any, ...]]()
    for series in (each for each in sites if each.site in asked):
        own = asked[series.site]
        days = own.loc[own["target"] == WEEKLY_CASES, "reference_date"]
        # Where counts come by day, each round's weeks end on its own day of the week.
        week_ends = {day_numbers(day) % 7: day for day in days}.values()
        known = {
            row[:3]: row[3] for end in week_ends or [None] for row in observations(series, end)
        }
        seen += observations(series, days.iloc[-1] if len(days) else None)
        oracle += _oracle(series.site, own, known)
    return {
        "time-series": pd.DataFrame(seen, columns=[*OBSERVED_BY, "observation"]),
        "oracle-output": pd.DataFrame(oracle, columns=[*_TASK, "oracle_value"], dtype=object),
    }


def _oracle(
    site: str, tasks: pd.DataFrame, known: dict[tuple[str, str, str], float]
) -> Iterator[tuple[Any, ...]]:
    """Yield a row for each task whose outcome is known. A tied peak has no date."""
    dated = tasks[["target", "target_end_date", "output_type"]].dropna().drop_duplicates()
    for target, day, kind in dated.to_numpy():
        if (count := known.get((site, target, day))) is not None:
            yield site, target, day, None, kind, None, count
    for target, (counted, sizes) in _SEASON_TARGETS.items():
        for season, rows in tasks[tasks["target"] == target].groupby("season"):
            newest = rows[rows["reference_date"] == rows["reference_date"].max()]
            periods = newest["output_type_id"].tolist()
            ends = [last_day(pd.Period(p)) if counted == CASES else p for p in periods]
            counts = np.array([known.get((site, counted, end), np.nan) for end in ends])
            if np.isnan(counts).any():
                continue
            for size, of in sizes.items():
                yield site, size, None, season, "quantile", None, float(of(counts))
            if (highest := counts == counts.max()).sum() == 1:
                for period, peak in zip(periods, highest, strict=True):
                    yield site, target, None, season, "pmf", period, float(peak)


def observations(series: SiteSeries, week_end: str | None) -> list[tuple[str, str, str, float]]:
    """Of each month with a count, and each whole week that is in step with `week_end`."""
    months = series.table["cases"].dropna()
    days = (np.datetime64("1970-02") + pd.PeriodIndex(months.index).asi8).astype("M8[D]") - 1
    rows = [(CASES, *row) for row in zip(days.astype(str).tolist(), months.tolist(), strict=True)]
    if week_end and series.periods is not None and (counts := PeriodCounts.of(series)):
        ends = counts.last + (day_numbers(week_end) - counts.last) % 7
        # A period that reaches into two weeks would give an estimate, not an observation.
        whole = replace(counts, cases=np.where(ends - counts.first < 7, counts.cases, np.nan))
        ends = np.arange(ends[0], ends[-1] + 1, 7)
        weeks = pd.Series(whole.weeks_to(ends), [date_of(day) for day in ends]).dropna()
        rows += [(WEEKLY_CASES, str(day), count) for day, count in weeks.items()]
    return [(series.site, *row) for row in rows]
