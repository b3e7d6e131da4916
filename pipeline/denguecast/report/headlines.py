"""The facts in the index's opening sentences, which are in templates/index/headlines.html."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from denguecast.report.site_summary import IndexRow

_OLD_MONTHS = 3
"""Counts that end this long before the newest site's do not describe the present."""
_WIDEST_PEAK_MONTHS = 4


class Headlines:
    """What stands out among the sites that have a forecast, of which there must be at least one.

    Sites with old counts are listed in `old`, oldest first, and left out of everything else. So are
    groups, whose sites would count twice, unless there are only groups. A site whose page says that
    it is out of date is left out of what is said of the season.
    """

    rise_points = 10
    """The least rise in a chance that is worth a mention, in percentage points."""

    def __init__(self, rows: Sequence[IndexRow]) -> None:
        self.total = next((row for row in rows if row.entry.level == "total"), None)
        rows = [row for row in rows if row.entry.level == "site"] or rows
        by_age = sorted(rows, key=lambda row: row.figures.last_month_seen)
        self.newest_month = newest = by_age[-1].figures.last_month_seen
        self.old = [
            row
            for row in by_age
            if _months_between(row.figures.last_month_seen, newest) >= _OLD_MONTHS
        ]
        self.current = current = [row for row in rows if row not in self.old]
        self.past_season = [row for row in current if row.is_out_of_date]
        self.out_of_date = len(self.past_season) == len(current)
        self.in_season = [row for row in current if not row.is_out_of_date] or current
        periods = Counter(row.period for row in rows if row.priority)
        self.period = max(periods, key=lambda p: (periods[p], p)) if periods else None
        self.has_one_period = len(periods) == 1
        self.by_priority = {
            priority: [row for row in rows if row.priority == priority]
            for priority in ("act", "check", "watch")
        }
        self.reported = [row for row in rows if row.priority]
        self.no_report = [row for row in rows if row.missed]
        self.month_crossed = [row for row in current if row.period and row.latest.month_has_crossed]
        over = (row for row in current if row.figures.last_over_threshold)
        self.over_threshold = sorted(over, key=lambda row: -(row.figures.last_cases or 0))
        self.above_median = [row for row in current if row.figures.alert == "above median"]
        self.threshold_unknown = [row for row in current if row.figures.last_over_threshold is None]
        self.peak_months = sorted(filter(None, (row.figures.peak_month for row in self.in_season)))

    @property
    def changes(self) -> dict[IndexRow, int]:
        """The change in outbreak chance, in percentage points, of each site that had one before."""
        changes = {}
        for row in self.in_season:
            earlier = row.summary.earlier if row.summary else None
            then, now = earlier.outbreak_chance_ahead if earlier else None, row.figures.risk
            if then is not None and now is not None:
                changes[row] = round(100 * now) - round(100 * then)
        return changes

    @property
    def risen(self) -> list[IndexRow]:
        """The sites whose outbreak chance has risen by `rise_points` or more, by size of rise."""
        rises = {row: points for row, points in self.changes.items() if points >= self.rise_points}
        return sorted(rises, key=lambda row: -rises[row])

    @property
    def peak_window(self) -> list[str] | None:
        """The peak months in the shortest window that has most sites' peaks, if one is short."""
        windows = (busiest_window(self.peak_months, n + 1) for n in range(_WIDEST_PEAK_MONTHS))
        return next((window for window in windows if 2 * len(window) > len(self.in_season)), None)


def busiest_window(months: Sequence[str], width: int) -> list[str]:
    """Return, in order, those of `months` in the window of `width` months that holds the most."""
    windows = (
        sorted(month for month in months if 0 <= _months_between(first, month) < width)
        for first in sorted(set(months))
    )
    return max(windows, key=len, default=[])


def _months_between(first: str, last: str) -> int:
    return 12 * (int(last[:4]) - int(first[:4])) + int(last[5:7]) - int(first[5:7])


@dataclass(frozen=True)
class Disagreement:
    """A group's own median forecast for a month, and the sum of its members' medians."""

    month: str
    group_median: float
    sum_of_medians: float


def disagreements(rows: Sequence[IndexRow]) -> dict[IndexRow, Disagreement]:
    """Find the groups whose members' summed medians leave the group's 50% range.

    Return the month of the widest gap for each.
    """
    ahead, result = {row.entry.site: row.ahead() for row in rows}, {}
    for row in (row for row in rows if row.entry.members):
        parts = [ahead.get(member, {}) for member in row.entry.members]
        apart = [
            Disagreement(month, median, summed)
            for month, (median, lower, upper) in ahead[row.entry.site].items()
            if all(month in part for part in parts)
            # Medians of small counts are whole numbers, and each can be half a case off.
            and abs((summed := sum(part[month][0] for part in parts)) - median) > len(parts) / 2
            and not lower <= summed <= upper
        ]
        if apart:
            result[row] = max(apart, key=lambda gap: abs(gap.group_median - gap.sum_of_medians))
    return result
