"""Ticks, labels and markers for the axes that several figures share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from denguecast.data.series import SiteSeries
from denguecast.report import formatting as fmt
from denguecast.report.style import GREY, PURPLE
from denguecast.report.ticks import set_ticks
from denguecast.report.translation import tr

CALENDAR = np.arange(1, 13)


def floats(values: Any) -> NDArray[np.float64]:
    """Convert to an array. None becomes NaN, which leaves a gap in a line."""
    return np.array(values, dtype=float)


def in_years(months: Any) -> NDArray[np.float64]:
    """Return the middle of each month as a fractional year, for `years`."""
    index = pd.PeriodIndex(months, freq="M")
    return floats(index.year + (index.month - 0.5) / 12)


def years(axes: Axes, positions: NDArray[np.float64]) -> None:
    """Set up an x axis for the positions `positions`, which come from `in_years`."""
    axes.set_xlim(
        np.floor(positions.min()), max(positions.max() + 0.1, np.floor(positions.min()) + 1)
    )
    whole_years(axes, "Year")


def whole_years(axes: Axes, label: str) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 4, 5, 10]))
    axes.set_xlabel(label)


def round_ticks(axis: Axis, integer: bool = False) -> None:
    axis.set_major_locator(MaxNLocator(5, integer=integer, steps=[1, 2, 5, 10]))


def months(axes: Axes, labelled: Sequence[pd.Period] | pd.PeriodIndex, every: int) -> None:
    """Label the x positions 0, 1, 2 and so on with the months `labelled`, `every` months apart."""
    ticks = {n: month for n, month in enumerate(labelled) if (month.month - 1) % every == 0}
    set_ticks(axes.xaxis, list(ticks), month_labels(ticks.values()), 9 if every == 1 else None)
    axes.set_xlim(-0.6, len(labelled) - 0.4)


def month_labels(months: Iterable[pd.Period]) -> list[str]:
    """Return the months' short names, with each year under its first month."""
    labels, year = [], None
    for month in months:
        name = fmt.month_name(month.month, short=True)
        labels.append(name if month.year == year else f"{name}\n{fmt.year(month.year)}")
        year = month.year
    return labels


def calendar(axes: Axes) -> None:
    set_ticks(axes.xaxis, CALENDAR, [name[0] for name in fmt.MONTHS])
    axes.set_xlim(0.5, 12.5)
    axes.set_xlabel("Month")


def counts(axes: Axes, label: str, top: float | None = None) -> None:
    """Set up a y axis of whole cases, from zero unless a value is below it."""

    def tick(value: float, _: int) -> str:
        large = max(map(abs, axes.get_ylim())) >= 1e5
        return _thousands(value) if large and value else fmt.count(value)

    low, high = axes.get_ylim()
    axes.set_ylim(low if axes.dataLim.y0 < 0 else 0, max(top or high, 1))
    round_ticks(axes.yaxis, integer=True)
    axes.yaxis.set_major_formatter(FuncFormatter(tick))
    axes.set_ylabel(label)


def log_counts_by_year(axes: Axes, positions: NDArray[np.float64], series: SiteSeries) -> None:
    """Set up axes for log(1 + cases) against years, and mark where counting changed."""
    years(axes, positions)
    low, high = max(axes.get_ylim()[0], -0.1), max(axes.get_ylim()[1], 1.2)
    for steps in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7)):
        ticks = [0, *(int(step * 10**power) for power in range(10) for step in steps)]
        ticks = sorted({tick for tick in ticks if low <= np.log1p(tick) <= high})
        if len(ticks) >= 3:
            break
    labels = [fmt.count(tick) if tick < 1e5 else _thousands(tick) for tick in ticks]
    set_ticks(axes.yaxis, np.log1p(ticks), labels)
    axes.set_ylim(low, high)
    axes.set_ylabel("Cases a month (log scale)")
    mark_breaks(axes, in_years([change.month for change in series.breaks]) - 0.5 / 12)


def percent_ticks(axes: Axes) -> None:
    """Show a y axis of shares as percentages."""
    round_ticks(axes.yaxis)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:z.3g}%"))


def mark_level(axes: Axes, level: float) -> None:
    axes.axhline(level, color=GREY, linewidth=1, linestyle="--", zorder=1.5)


def _thousands(value: float) -> str:
    return f"{value / 1e6:g}M" if abs(value) >= 1e6 else f"{value / 1e3:g}k"


def mark_breaks(axes: Axes, positions: Iterable[float]) -> bool:
    """Draw a line at each of `positions` that is in view, and return whether there was any.

    Call it before `legend_above`, whose legend then names the lines as changes in counting.
    """
    left, right = axes.get_xlim()
    visible = [position for position in positions if left < position < right]
    for number, position in enumerate(visible):
        label = None if number else tr("Counting changed")
        axes.axvline(position, color=PURPLE, linewidth=1.2, linestyle=":", zorder=1.6, label=label)
    return bool(visible)


def rain_behind(axes: Axes, rainfall_mm: Any, label: str, **style: Any) -> Axes:
    """Draw a bar for each calendar month's rain behind `axes`, and return the bars' own axes."""
    behind = axes.twinx()
    behind.bar(CALENDAR, floats(rainfall_mm), **style)
    behind.set(ylabel=label, zorder=-1)
    behind.grid(False)
    axes.grid(False)
    axes.patch.set_visible(False)
    return behind
