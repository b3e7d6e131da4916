"""The period that a bare date stands for: as long as the recipe says, or up to the next date."""

import numpy as np

from denguecast.ingest.cells.calendar import DAY, WEEK, month_of, start_of, start_of_year
from denguecast.ingest.recipe import Period

LENGTHS: dict[Period, int] = {"day": DAY, "week": WEEK, "fortnight": 2 * WEEK}
_PARTS_OF_MONTH = ({0, 15}, {0, 10, 20}, {0, 5, 10, 15, 20, 25})


def periods_of(dates: np.ndarray, period: Period, are_ends: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return start and exclusive end, in minutes, for ascending distinct dates of one series."""
    if period == "varies" and len(dates) > 1 and np.median(np.diff(dates)) <= DAY / 2:
        return dates, _ends(dates, _usual_step(dates))
    days, back = np.unique(dates // DAY * DAY, return_inverse=True)
    months = month_of(days)
    start, end = start_of(months), start_of(months + 1)
    monthly = np.full(len(days), period == "month")
    if period == "varies" and (monthly := _stand_for_months(days, months)).all():
        spacing = int(np.gcd.reduce(np.diff(months)))
        if spacing and not spacing % 3 and (len(months) > 2 or spacing == 12):  # Quarters or years.
            end = start_of(months + spacing)
    if len(finer := days[~monthly]):
        step = LENGTHS.get(period) or _usual_step(finer)
        if are_ends:
            start[~monthly], end[~monthly] = -_ends(-(finer + DAY)[::-1], step)[::-1], finer + DAY
        else:
            start[~monthly], end[~monthly] = finer, _ends_of_days(finer, step)
    return start[back], end[back]


def _stand_for_months(days: np.ndarray, months: np.ndarray) -> np.ndarray:
    """Mark the dates that stand for a month: all, or a monthly stretch of a finer series."""
    alone = np.bincount(months - months[0])[months - months[0]] == 1
    on_edge = (days == start_of(months)) | (days + DAY == start_of(months + 1))
    steps = np.diff(days)
    if alone.all() and (on_edge.all() or (len(days) > 1 and steps.min() > 20 * DAY)):
        on_one_weekday = len(days) > 2 and not (steps % WEEK).any()
        return alone & (on_edge.all() or not on_one_weekday)
    lone = alone & on_edge
    pairs = lone[1:] & lone[:-1] & (np.diff(months) == 1)
    return np.append(pairs, False) | np.insert(pairs, 0, False)


def _usual_step(dates: np.ndarray) -> int:
    steps = np.diff(dates)
    if not len(steps):
        return DAY
    if (steps % WEEK == 0).all():
        return int(np.gcd.reduce(steps))
    if len(steps) > 3:  # Counted again from 1 January.
        for step in (2 * WEEK, WEEK):
            if not ((dates - start_of_year(dates)) % step).any() and (steps == step).any():
                return step
    lengths, counts = np.unique(steps, return_counts=True)
    step = int(lengths[counts.argmax()])
    # Days that come at no steady pace are single days with gaps between them.
    is_steady = 2 * counts.max() >= len(steps) and step >= 5 * DAY
    return step if step < DAY or is_steady else DAY


def _ends(starts: np.ndarray, step: int) -> np.ndarray:
    """End each period where the next starts, unless one is missing between them."""
    following = np.append(starts[1:], starts[-1] + step)
    slack = 3 * DAY if step >= WEEK else 0
    return np.where(following - starts <= step + slack, following, starts + step)


def _ends_of_days(days: np.ndarray, step: int) -> np.ndarray:
    """End fixed parts of a month with the month, and weeks from 1 January with the year."""
    months = month_of(days)
    into_month = (days - start_of(months)) // DAY
    if len(days) > 3 and set(into_month.tolist()) in _PARTS_OF_MONTH:
        last = into_month == into_month.max()
        return np.where(last, start_of(months + 1), days + np.unique(into_month)[1] * DAY)
    from_new_year = ((days - start_of_year(days)) % WEEK == 0).all()
    if step in (WEEK, 2 * WEEK) and from_new_year and (np.diff(days) % WEEK).any():
        new_year = start_of_year(days, later=1)
        is_last = np.append(days[1:], new_year[-1]) >= new_year
        return np.where(is_last & (new_year - days < step + 3 * DAY), new_year, _ends(days, step))
    return _ends(days, step)
