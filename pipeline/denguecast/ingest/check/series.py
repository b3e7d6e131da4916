"""Patterns in a series of counts that suggest a change in reporting rather than in dengue."""

import datetime

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from denguecast.core.notes import as_date, phrase
from denguecast.data.observations import doubtful_counts
from denguecast.data.series import SiteSeries
from denguecast.ingest import remedies
from denguecast.ingest.cells.calendar import month_number
from denguecast.ingest.check.doubts import RECENT_PERIODS, notes_on_doubts
from denguecast.ingest.check.readings import check_repeated_counts
from denguecast.ingest.check.repeats import check_repeats
from denguecast.ingest.messages import Notes, month_text

_LASTING_MONTHS = 36
_FEWEST_MONTHS = 18
_LASTING_FACTOR = 3.0
_SUDDEN_FACTOR = 2.5
_SHARE_AT_ONCE = 0.6
_SHARE_APART = 0.93
_FEWEST_CASES = 20  # Below this, chance alone halves or doubles a month's count.
_WETTEST_MONTH_MM = 3000


def check_series(series: SiteSeries, notes: Notes) -> None:
    """Warn of what a reader of the forecast should know about these months."""
    table, declared = series.table, [month_number(change.month) for change in series.breaks]
    months = pd.PeriodIndex(table.index).asi8
    cases, doubts = table["cases"].to_numpy(copy=True), doubtful_counts(series, RECENT_PERIODS)
    for doubt in (d for d in doubts if d.kind == "typing error" and not d.is_confirmed):
        cases[(table.index >= doubt.first[:7]) & (table.index <= doubt.last[:7])] = np.nan
    counted = np.flatnonzero(~np.isnan(cases))
    if len(counted):
        span = slice(counted[0], counted[-1] + 1)
        for month, factor in level_shifts(cases[span]):
            if any(abs(months[span][month] - change) <= 1 for change in declared):
                continue
            fold = f"{max(factor, 1 / factor):.0f}"
            change = (
                phrase("rose about {fold}-fold", fold=fold)
                if factor > 1
                else phrase("fell about {fold}-fold", fold=fold)
            )
            when = month_text(months[span][month])
            notes.warn(
                phrase(
                    "The level of cases {change} in {when} and stayed there, as when a case "
                    "definition or reporting system changes; if so, say so with --break "
                    "{typed_when}, which keeps the earlier years.",
                    change=change,
                    when=as_date(when),
                    typed_when=when,
                ),
                remedies=[remedies.break_at(when)],
            )
        check_repeats(cases, months, notes)
        last = months[counted[-1]]
        if last not in declared and _ends_unreported(cases[span], last, notes):
            doubts = [doubt for doubt in doubts if doubt.kind != "low" or doubt.is_week]
    notes.extend(notes_on_doubts(doubts))
    if (periods := series.periods) is not None:
        check_repeated_counts(periods["first_day"].to_numpy(), periods["cases"].to_numpy(), notes)
    if (cases > table["population"].to_numpy()).any():
        notes.warn(
            phrase("Some months have more cases than people; check both, and see --population.")
        )
    wettest = np.flatnonzero(table["rainfall_mm"].to_numpy() > _WETTEST_MONTH_MM)
    if len(wettest):
        notes.warn(
            phrase(
                "Rain passes {value} mm in {month}; check for a code that means missing, and "
                "see --rainfall-unit.",
                value=f"{_WETTEST_MONTH_MM:,}",
                month=as_date(month_text(months[wettest[0]])),
            )
        )


def level_shifts(cases: np.ndarray) -> list[tuple[int, float]]:
    """Return the positions where monthly counts jump and stay, each with its lasting factor.

    Dengue's own good and bad years differ severalfold, but they build and fade over months. So a
    shift must be both sudden (the three months after against the three before, beyond the usual
    season) and lasting (three years against three, with hardly a month on the other's side).
    """
    if np.count_nonzero(~np.isnan(cases)) < 2 * _FEWEST_MONTHS:
        return []
    logs = np.log1p(cases)
    level = logs - np.cumsum(_usual_steps(logs))
    padding = np.full(_LASTING_MONTHS, np.nan)
    windows = sliding_window_view(np.concatenate([padding, level, padding]), _LASTING_MONTHS)
    before, after = windows[: len(cases)], windows[_LASTING_MONTHS:-1]
    jumps = after[:, 0] - before[:, -1]
    enough = np.minimum(*(np.count_nonzero(~np.isnan(side), axis=1) for side in (before, after)))
    months = np.flatnonzero((np.abs(jumps) >= np.log(_SUDDEN_FACTOR)) & (enough >= _FEWEST_MONTHS))
    lasting = np.zeros(len(cases))
    lasting[months] = np.nanmean(after[months], axis=1) - np.nanmean(before[months], axis=1)
    months = np.flatnonzero(np.sign(jumps) * lasting >= np.log(_LASTING_FACTOR))
    shifts: list[tuple[int, float]] = []
    for month in sorted(months, key=lambda month: -abs(jumps[month])):
        nearby = cases[max(month - 12, 0) : month + 12]
        if np.nanmean(nearby) < _FEWEST_CASES or any(abs(month - m) < 12 for m, _ in shifts):
            continue
        sign = np.sign(jumps[month])
        old, new = (sign * side[~np.isnan(side)] for side in (before[month], after[month]))
        sudden = min(abs(jumps[month]), new[:3].mean() - old[-3:].mean())
        at_once = sudden >= max(np.log(_SUDDEN_FACTOR), _SHARE_AT_ONCE * abs(lasting[month]))
        if at_once and np.greater.outer(new, old).mean() >= _SHARE_APART:
            shifts.append((int(month), float(np.exp(lasting[month]))))
    return sorted(shifts)


def _usual_steps(logs: np.ndarray) -> np.ndarray:
    """Return each month's median change into that calendar month, adjusted to add to zero."""
    steps = np.diff(logs, prepend=np.nan)
    by_year = np.append(steps, np.full(-len(steps) % 12, np.nan)).reshape(-1, 12)
    ordered, counts = np.sort(by_year, axis=0), np.count_nonzero(~np.isnan(by_year), axis=0)
    middle = ordered[np.maximum(counts - 1, 0) // 2, range(12)] + ordered[counts // 2, range(12)]
    usual = np.nan_to_num(middle / 2)
    return np.resize(usual - usual.mean(), len(logs))


def _ends_unreported(cases: np.ndarray, last: int, notes: Notes) -> bool:
    """Warn of counts for months that are not over, and of a form's unfilled months shown as 0."""
    reported = np.trim_zeros(cases, "b")
    zeros, before = len(cases) - len(reported), reported[-12:]
    this_month = month_number(f"{datetime.date.today():%Y-%m}")
    if (
        zeros > 1
        and len(before) > 3
        and np.nanmin(before) > 0
        and np.nanmean(before) >= _FEWEST_CASES
    ):
        notes.warn(
            phrase(
                "The last {zeros} months have no cases at all, so they look incomplete; if "
                "they are yet to be reported, leave them out with --until {typed_month}.",
                zeros=zeros,
                typed_month=month_text(last - zeros),
            ),
            remedies=[remedies.until(month_text(last - zeros))],
        )
        return True
    if last >= this_month:
        notes.warn(
            phrase(
                "The last month, {month}, is not over, so its count is incomplete or its date "
                "is wrong; leave it out with --until {typed_month}.",
                month=as_date(month_text(last)),
                typed_month=month_text(this_month - 1),
            ),
            remedies=[remedies.until(month_text(this_month - 1))],
        )
    return bool(last >= this_month)
