"""forecast.csv, forecast-weekly.csv and samples.csv: hubverse model-output tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.numerics import Array
from denguecast.data.periods import date_of
from denguecast.forecast import names
from denguecast.forecast.names import ENSEMBLE_ID, last_day
from denguecast.forecast.paths import Paths
from denguecast.forecast.scores import LEVELS, quantiles
from denguecast.forecast.weeks import WeeklyPaths

SAMPLED_MONTHS, SAMPLED_WEEKS = 18, 78
HORIZONS, WEEKLY_HORIZONS = 12, 26
COLUMNS = (
    *("model_id", "reference_date", "location", "target", "season", "horizon"),
    *("target_end_date", "output_type", "output_type_id", "value"),
)


def model_output(site: str, by_name: dict[str, Paths], season: pd.Period) -> pd.DataFrame:
    """Return each model's monthly quantiles, and peak and total for `season` and the next."""
    rows = [
        (names.model_id(name), last_day(paths.last_seen), site, *row)
        for name, paths in by_name.items()
        for row in _rows(paths, season)
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def weekly_output(site: str, weeks: WeeklyPaths, season: pd.Period) -> pd.DataFrame:
    """Return the ensemble's weekly quantiles, and the peak week of `season` and the next."""
    rows = [
        (ENSEMBLE_ID, date_of(weeks.last_seen), site, *row) for row in _weekly_rows(weeks, season)
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def sample_output(site: str, paths: Paths, count: int) -> pd.DataFrame:
    """Return the first `count` paths. A path has the same number in its months and its weeks."""
    ends = [last_day(paths.last_seen + lead) for lead in range(SAMPLED_MONTHS + 1)]
    tables = [_samples(names.CASES, ends, paths.ahead[:SAMPLED_MONTHS, :count])]
    if weeks := paths.weeks:
        ends = [date_of(weeks.last_seen + 7 * lead) for lead in range(SAMPLED_WEEKS + 1)]
        tables.append(_samples(names.WEEKLY_CASES, ends, weeks.ahead[:SAMPLED_WEEKS, :count]))
    rows = pd.concat(tables, ignore_index=True).assign(model_id=ENSEMBLE_ID, output_type="sample")
    return rows.assign(location=site, season=None)[list(COLUMNS)]


def _samples(target: str, ends: list[str], counts: Array) -> pd.DataFrame:
    """Return one target's sample rows. `ends` begins with the reference date."""
    leads, paths = counts.shape
    return pd.DataFrame(
        {
            "reference_date": ends[0],
            "target": target,
            "horizon": np.tile(np.arange(1, leads + 1), paths),
            "target_end_date": ends[1:] * paths,
            "output_type_id": np.repeat(np.arange(1, paths + 1), leads),
            "value": counts.T.ravel(),
        }
    )


def _rows(paths: Paths, current: pd.Period) -> Iterator[tuple[Any, ...]]:
    for horizon, counts in enumerate(paths.ahead[:HORIZONS], start=1):
        yield from _quantiles(
            counts, names.CASES, None, horizon, last_day(paths.last_seen + horizon)
        )
    for first in (current, current + 12):
        for month, chance in enumerate(paths.peak_month_probabilities(first)):
            yield names.PEAK_MONTH, str(first), None, None, "pmf", str(first + month), chance
        counts = paths.season(first)
        yield from _quantiles(counts.max(axis=0), names.PEAK_CASES, str(first), None, None)
        yield from _quantiles(counts.sum(axis=0), names.TOTAL, str(first), None, None)


def _weekly_rows(weeks: WeeklyPaths, current: pd.Period) -> Iterator[tuple[Any, ...]]:
    for horizon, counts in enumerate(weeks.ahead[:WEEKLY_HORIZONS], start=1):
        end = date_of(weeks.last_seen + 7 * horizon)
        yield from _quantiles(counts, names.WEEKLY_CASES, None, horizon, end)
    for first in (current, current + 12):
        days, counts = weeks.season(first)
        for day, chance in zip(days, weeks.peak_week_probabilities(first), strict=True):
            yield names.PEAK_WEEK, str(first), None, None, "pmf", date_of(day), chance
        yield from _quantiles(counts.max(axis=0), names.PEAK_WEEK_CASES, str(first), None, None)


def _quantiles(counts: Array, *task: Any) -> Iterator[tuple[Any, ...]]:
    for level, value in zip(LEVELS, quantiles(counts), strict=True):
        yield *task, "quantile", f"{level:g}", value
