"""The chart of the director's page. It has only numbers on it, so that it needs no fonts."""

from dataclasses import dataclass

import numpy as np

from denguecast.core.numerics import Array
from denguecast.forecast.summary import ForecastSummary
from denguecast.report import axis
from denguecast.report import formatting as fmt
from denguecast.report.chart import new_figure, render_chart
from denguecast.report.latest import week_number
from denguecast.report.style import BLUE, GREY, INK, SKY, VERMILION, our_style


@dataclass(frozen=True)
class YearCurves:
    """Each has a value for every week or month of the `year`, NaN where there is none."""

    year: int
    this_year: Array
    last_year: Array
    threshold: Array
    forecast: Array
    """(3, periods): the lower end of the 90% range, the median and the upper end."""

    @classmethod
    def of(
        cls,
        period: str,
        last_day: str,
        this_year: Array,
        last_year: Array,
        total: ForecastSummary | None,
    ) -> "YearCurves":
        """Add the thresholds and the forecast of the `total`, if there is one."""
        threshold, forecast = np.full(len(this_year), np.nan), np.full((3, len(this_year)), np.nan)
        year, outlooks = int(last_day[:4]), {}
        weeks, months = (total.weeks, total.months) if total else ((), ())
        if period == "week":
            year, now = int(str(np.datetime64(last_day) - 3)[:4]), week_number(last_day) - 1
            for week in weeks:
                ahead = (np.datetime64(week.last_day) - np.datetime64(last_day)).astype(int) // 7
                outlooks[now + ahead] = week.threshold, week.cases
        else:
            for month in months:
                position = 12 * (int(month.month[:4]) - year) + int(month.month[5:]) - 1
                outlooks[position] = month.threshold, month.cases
        for position in outlooks.keys() & range(len(this_year)):
            threshold[position], cases = outlooks[position]
            forecast[:, position] = (
                (cases.lower_90, cases.median, cases.upper_90) if cases else np.nan
            )
        return cls(year, this_year, last_year, threshold, forecast)


def year_chart(curves: YearCurves) -> bytes:
    """Return the chart as a PNG."""
    with our_style():
        axes = new_figure(1.9, 6.7).add_axes((0.09, 0.14, 0.9, 0.73))
        x, (low, middle, high) = np.arange(len(curves.this_year)) + 1, curves.forecast
        axes.plot(x, curves.last_year, color=GREY, label=str(fmt.year(curves.year - 1)))
        axes.plot(x, curves.this_year, "o-", color=INK, ms=3, label=str(fmt.year(curves.year)))
        axes.plot(x, curves.threshold, "--", color=VERMILION, linewidth=1.2)
        axes.plot(x, middle, ".-", color=BLUE, ms=3)
        highest = np.nanmax([*curves.this_year, *curves.last_year, *middle, 1])
        axes.fill_between(x, low, high, color=SKY, alpha=0.3, linewidth=0)
        axis.counts(axes, "", 1.05 * min(max(axes.dataLim.y1, 1), 2 * highest))
        axes.set(xlim=(0.5, len(x) + 0.5), xticks=x[:: 4 if len(x) > 12 else 1])
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)
        return render_chart(axes.figure, "", "", "").png  # type: ignore[arg-type]
