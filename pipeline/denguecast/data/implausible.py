"""Find doubtful counts. Each is judged by the counts before it, and then by the next one."""

import statistics
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from denguecast.core.numerics import Array

_BUSY = 15
_LONGEST_LAPSE = 6

_FEW_CASES = 5  # added to every count, so that 2 and then 12 is no leap
_UNUSUAL_SDS, _SD_FROM_PERIODS, _FEWEST_PERIODS = 4, 104, 6
_TIMES_USUAL_STEP, _STEPS_SEEN = 2.5, 60
_CONFIRMING_SHARE = 0.1


class Limits(NamedTuple):
    """How many times lower or higher than those before it a count must be."""

    low: float
    high: float
    typing_error: float
    periods_a_year: int | None
    """Where the season can explain a step, as it can from one month to the next."""


MONTHS = Limits(low=2, high=8, typing_error=20, periods_a_year=12)
WEEKS = Limits(low=2, high=5, typing_error=40, periods_a_year=None)

Kind = Literal["low", "high", "catch-up", "typing error"]


@dataclass(frozen=True)
class Doubt:
    """A count that is far from those before it."""

    index: int
    kind: Kind
    """A catch-up follows periods of no cases, and probably includes theirs."""
    count: float
    usual: float
    """The level before it; for a catch-up, the share of each period that it covers."""
    periods: int = 1
    """How many periods the count is thought to cover."""
    is_confirmed: bool | None = None
    """Whether the next count confirmed it; None until that has come."""

    @property
    def is_open(self) -> bool:
        return self.is_confirmed is None


def implausible_zeros(cases: Array) -> np.ndarray:
    """Mark the zeros that are implausible, given the months before them.

    The last count and the past year's median must both be busy, and that calendar month must never
    have been near zero. After half a year of zeros they are believed.
    """
    believed = cases.copy()
    for month in np.flatnonzero(cases == 0):
        year, same_month = believed[max(month - 12, 0) : month], believed[month % 12 : month : 12]
        counted = year[np.isfinite(year)]
        if (
            np.isfinite(year[-_LONGEST_LAPSE:]).any()
            and min(counted[-1], np.median(counted)) >= _BUSY
            and not (same_month <= 2).any()
        ):
            believed[month] = np.nan
    return np.asarray((cases == 0) & np.isnan(believed))


def find_doubts(
    cases: Array, exempt: np.ndarray, limits: Limits, recent: int | None = None
) -> tuple[Doubt, ...]:
    """Return the doubtful counts of a series, in order.

    A count is doubted if it is far from both the one before and the median of the three before,
    and if this site's counts seldom move so far.

    Args:
        cases: A count for each period; NaN where unknown.
        exempt: The periods that may leap, as where counting changed.
        limits: `MONTHS` or `WEEKS`.
        recent: Before so many last periods, only typing errors are sure to be returned.
    """
    counted = np.flatnonzero(np.isfinite(cases))
    counts = cases[counted]
    if len(counts) < 2:
        return ()
    logs = np.log(counts + _FEW_CASES)
    # The first count has only those after it to be judged by.
    padded = np.r_[np.full(3, logs[1]), logs]
    before = np.array([padded[:-3], padded[1:-2], padded[2:-1]])
    last, median = before[-1], np.median(before, axis=0)
    rise, fall = logs - np.maximum(last, median), np.minimum(last, median) - logs
    doubts: list[Doubt] = []
    follows_a_zero = np.r_[False, counts[:-1] == 0]
    is_far = (fall > np.log(limits.low)) | (rise > np.log(np.where(follows_a_zero, 2, limits.high)))
    if recent is not None:  # Each leap of a run is judged by what became of the one before.
        old = np.flatnonzero(~is_far[: max(len(is_far) - recent, 0)]).max(initial=0)
        is_far[:old] &= rise[:old] > np.log(limits.typing_error)
    for position in np.flatnonzero(~exempt[counted] & is_far).tolist():
        index = int(counted[position])
        jump = rise[position] if rise[position] > 0 else -fall[position]
        usual = float(np.exp(logs[position] - jump) - _FEW_CASES)
        doubt = Doubt(index, "high" if jump > 0 else "low", counts[position], usual)
        if jump > 0 and (catch_up := _as_catch_up(doubt, counts[:position])):
            doubts.append(catch_up)
            continue
        can_be_judged = position >= _FEWEST_PERIODS and counted[position - 1] == index - 1
        can_be_judged &= not (doubts and _is_back_at_old_level(doubt, doubts[-1], limits))
        if jump > np.log(limits.typing_error) and jump > _TIMES_USUAL_STEP * _usual_step(
            logs, position
        ):
            doubt = replace(doubt, kind="typing error")
        elif not (
            can_be_judged and _is_unusual(jump, cases[:index], (logs - median)[:position], limits)
        ):
            continue
        doubts.append(
            replace(doubt, is_confirmed=_is_confirmed(doubt, counts[position + 1 : position + 2]))
        )
    return tuple(doubts)


def _is_back_at_old_level(doubt: Doubt, previous: Doubt, limits: Limits) -> bool:
    """Return whether the count contradicts a doubtful one, and is not far above the old level."""
    if previous.index != doubt.index - 1 or previous.is_confirmed:
        return False
    return bool(doubt.count + _FEW_CASES <= limits.high * (previous.usual + _FEW_CASES))


def _as_catch_up(doubt: Doubt, earlier: Array) -> Doubt | None:
    """Return the count as a catch-up, if it makes up for a few zeros after a busy period."""
    before = np.trim_zeros(earlier, "b")
    periods = len(earlier) - len(before) + 1
    if not (2 < periods <= _LONGEST_LAPSE + 1 and len(before) and before[-1] >= _BUSY):
        return None
    share = float(doubt.count / periods)
    if not before[-1] / 2 <= share <= 3 * before[-1]:
        return None
    return replace(doubt, kind="catch-up", usual=share, periods=periods, is_confirmed=False)


def _usual_step(logs: Array, position: int) -> float:
    steps = np.abs(np.diff(logs[max(position - _STEPS_SEEN, 0) : position]))
    return float(np.quantile(steps, 0.9)) if len(steps) > 5 else 0


def _is_unusual(jump: float, earlier: Array, departures: Array, limits: Limits) -> bool:
    """Return whether a jump in logs passes the limits, and is more than season and chance."""
    least = np.log(limits.high if jump > 0 else limits.low)
    if year := limits.periods_a_year:
        steps = np.diff(np.log(earlier + _FEW_CASES))[::-1]
        usual = _median(steps[year - 1 :: year])
        jump = jump - usual if jump * (jump - usual) > 0 else 0
        if abs(jump) <= least:
            return False
        if len(steps) < 3 * year:  # Too few years to tell chance from the season.
            return bool(jump > 0 or -jump > np.log(2 * limits.low))
        by_season = np.array([_median(steps[month::year]) for month in range(year)])
        departures = (steps - np.resize(by_season, len(steps)))[::-1]
    sd = 1.48 * _median(np.abs(departures[-_SD_FROM_PERIODS:]))
    return bool(abs(jump) > max(least, _UNUSUAL_SDS * sd))


def _median(values: Array) -> float:
    """Return the median of the finite values, or 0. For so few, this is quicker than NumPy."""
    finite = values[np.isfinite(values)].tolist()
    return statistics.median(finite) if finite else 0


def _is_confirmed(doubt: Doubt, following: Array) -> bool | None:
    """Return whether the next count is nearer the doubtful one than the level before it."""
    if not len(following):
        return None
    if doubt.kind == "typing error":
        return bool(following[0] >= _CONFIRMING_SHARE * doubt.count)
    count, usual, after = np.log(np.array([doubt.count, doubt.usual, following[0]]) + _FEW_CASES)
    return bool(abs(after - count) < abs(after - usual))
