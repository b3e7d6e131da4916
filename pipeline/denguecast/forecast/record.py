"""Score the published forecasts, and count those that cannot be scored."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from denguecast.core.cache import Cache
from denguecast.core.notes import Note, as_date, first_few, phrase
from denguecast.data.observations import Observations
from denguecast.data.periods import day_numbers
from denguecast.data.series import SiteSeries
from denguecast.forecast import archive as stored
from denguecast.forecast.names import CASES, WEEKLY_CASES, months_of
from denguecast.forecast.outcomes import Outcomes
from denguecast.forecast.results import TASK, Forecast, quantile_table, read_forecast_rows
from denguecast.forecast.scores import LEVELS, score_columns
from denguecast.forecast.summary import ForecastSummary, SeasonOutlook, load_summary

_KEYS = [*TASK, "target", "counts_to"]
_REVISED_MONTHS = 3
_ANOTHER_DEFINITION = np.log(1.2)
_MUCH_LOWER, _FEWEST_CASES = 0.75, 10

Reason = Literal["withdrawn", "recounted", "damaged"]


@dataclass(frozen=True)
class EarlierOutlook:
    """What the forecast from counts to `counts_to` said about today's headline season."""

    counts_to: str
    then: SeasonOutlook


@dataclass(frozen=True, eq=False)
class TrackRecord:
    rows: pd.DataFrame
    """track_record.csv: a row for each month or week of a published forecast that has a count."""
    left_out: dict[Reason, int]
    """How many forecasts are not scored, by the reason."""
    change: EarlierOutlook | None
    """None unless the last forecast spoke of the same season, in cases counted the same way."""
    notes: tuple[Note, ...]


def track_record(forecast: Forecast, archive: Path, cache: Cache | None = None) -> TrackRecord:
    """Score the forecasts of an archive against the counts that today's `forecast` is made from.

    A `cache` saves parsing every past forecast again each week.
    """
    series, today, cache = forecast.series, forecast.summary, cache or Cache()
    data = Observations.of(series, today.keep_doubtful)
    outcomes = Outcomes.of(data, today.incomplete_months, today.incomplete_weeks)
    left_out: Counter[Reason] = Counter("withdrawn" for _ in stored.withdrawn_and_replaced(archive))
    tasks, damaged, latest, counts_then = list[list[Any]](), [], None, None
    for path in stored.published_forecasts(archive):
        if stored.is_withdrawn(series, path.stem, archive):
            left_out["withdrawn"] += 1
            continue
        if path.stem > today.last_day_seen:
            continue
        counts = None
        damaged += stored.damaged_sources(archive, path.stem)
        try:
            counts = stored.read_counts_used(path)
        except stored.DAMAGED_FILE_ERRORS:
            damaged.append(stored.counts_path(path))
        is_recounted, is_earlier = _is_recounted(series, counts), path.stem < today.last_day_seen
        if is_earlier:
            latest, counts_then = None if is_recounted else path, counts
        if is_recounted:
            left_out["recounted"] += is_earlier
            continue
        for target, file in ((CASES, path), (WEEKLY_CASES, archive / stored.WEEKLY / path.name)):
            if not file.exists():
                continue
            try:
                read = partial(_read_quantiles, file, target, series)
                tasks += cache.get((target, file.name, file.read_bytes()), read)
            except stored.DAMAGED_FILE_ERRORS:
                damaged.append(file)
        left_out["damaged"] += path in damaged
    rows = _score_tasks(tasks, series, data, outcomes)
    change = _previous_forecast(latest, today, damaged) if latest else None
    notes = [*_replay_notes(forecast, archive), *_lowered_count_notes(series, counts_then)]
    if damaged:
        names = first_few([path.relative_to(archive.parent).as_posix() for path in damaged])
        text = phrase("{names}: damaged, and not used. Restore it from a backup.", names=names)
        notes.append(Note("warning", text))
    return TrackRecord(rows, dict(+left_out), change, tuple(notes))


def _read_quantiles(file: Path, target: str, series: SiteSeries) -> list[list[Any]]:
    """Return a row for each month or week of a stored forecast: its _KEYS, then its quantiles."""
    table = quantile_table(read_forecast_rows(file, series), target)
    if table.shape[1] != len(LEVELS) or table.isna().any(axis=None):
        raise ValueError("cut short")
    rows = table.reset_index().assign(target=target, counts_to=file.stem)
    day_numbers(rows["target_end_date"].tolist())  # raises ValueError for a damaged date
    return list(rows[[*_KEYS, *table.columns]].to_numpy(object).tolist())


def _score_tasks(
    tasks: list[list[Any]], series: SiteSeries, data: Observations, outcomes: Outcomes
) -> pd.DataFrame:
    """Score the rows from `_read_quantiles` whose month or week now has a count."""
    keys = pd.DataFrame([task[: len(_KEYS)] for task in tasks], columns=_KEYS)
    quantiles = np.reshape([task[len(_KEYS) :] for task in tasks], (-1, len(LEVELS)))
    observed = np.full(len(tasks), np.nan)
    if tasks:
        ends = keys["target_end_date"]
        observed[:] = pd.Series(outcomes.months, data.months).reindex(months_of(ends))
        for _, weeks in ends[keys["target"] == WEEKLY_CASES].groupby(keys["counts_to"]):
            observed[weeks.index] = outcomes.weeks_to(day_numbers(weeks.tolist()))
        observed[~_no_break_between(series, keys)] = np.nan
    scores = score_columns(quantiles, observed)
    rows = keys[TASK].assign(**scores, target=keys["target"], counts_to=keys["counts_to"])
    return rows[rows["observed"].notna()].drop(columns="count_score")


def _no_break_between(series: SiteSeries, keys: pd.DataFrame) -> np.ndarray:
    changes = [change.month for change in series.breaks]
    made, targets = (keys[column].str[:7] for column in ("reference_date", "target_end_date"))
    return np.asarray(
        np.searchsorted(changes, made, "right") == np.searchsorted(changes, targets, "right")
    )


def _is_recounted(series: SiteSeries, then: pd.Series | None) -> bool:
    """Return whether a forecast's counts have since changed by more than late reports would."""
    if then is None:
        return False
    then = then.dropna()[:-_REVISED_MONTHS].tail(12)
    now = series.table["cases"].reindex(then.index)
    ratio = (now.sum() + 10) / (then[now.notna()].sum() + 10)
    return bool(abs(np.log(ratio)) > _ANOTHER_DEFINITION)


def _previous_forecast(
    path: Path, today: ForecastSummary, damaged: list[Path]
) -> EarlierOutlook | None:
    """Compare with the forecast at `path`. If its summary is damaged, add that to `damaged`."""
    archive, earlier = path.parent, None
    if (summary := archive / "summaries" / f"{path.stem}.json").exists():
        try:
            earlier = load_summary(summary, ForecastSummary)
        except stored.DAMAGED_FILE_ERRORS:
            damaged.append(summary)
    else:  # The first release archived none, but its last one may still be in place.
        with suppress(*stored.DAMAGED_FILE_ERRORS):
            earlier = load_summary(archive.parent / "forecast.json", ForecastSummary)
    if earlier is None or earlier.last_day_seen != path.stem:
        return None
    if any(change.month > earlier.reference_date for change in today.breaks):
        return None
    same = [s for s in earlier.seasons if s.first_month == today.headline.first_month]
    return EarlierOutlook(earlier.last_day_seen, same[0]) if same else None


def _replay_notes(forecast: Forecast, archive: Path) -> list[Note]:
    if not stored.is_replay(forecast.series, forecast.summary.last_day_seen, archive):
        return []
    text = phrase(
        "This is a replay: there are counts to {day}, and the later ones were left out. It is "
        "not added to the record of published forecasts.",
        day=as_date(forecast.series.cut_off_to),
    )
    return [Note("info", text, before_headline=True)]


def _lowered_count_notes(series: SiteSeries, then: pd.Series | None) -> list[Note]:
    """Warn if months are much lower than at the last forecast, as when a file was replaced."""
    if then is None or any(note.before_headline for note in series.notes):
        return []
    now = series.table["cases"].reindex(then.index)
    fell = now < _MUCH_LOWER * then
    if (then - now)[fell].sum() < _FEWEST_CASES:
        return []
    text = phrase(
        "Since the last forecast, the counts of {months} have been lowered from {before} cases to "
        "{now}. If that is a mistake, put the earlier file back.",
        months=first_few([as_date(month) for month in then.index[fell]]),
        before=f"{then[fell].sum():,.0f}",
        now=f"{now[fell].sum():,.0f}",
    )
    return [Note("warning", text, before_headline=True)]
