"""The forecast by month and by week, the timing of the peak, and its height in past seasons."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from denguecast.core.numerics import Array
from denguecast.data.observations import Observations
from denguecast.data.periods import PeriodCounts, day_numbers, first_days, month_of_day
from denguecast.forecast.names import PEAK_WEEK
from denguecast.forecast.results import Forecast
from denguecast.forecast.summary import PeakWindow
from denguecast.report import axis
from denguecast.report import formatting as fmt
from denguecast.report.answers import peak_size
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.style import BLUE, GREEN, GREY, INK, LIGHT_GREY, SKY, VERMILION
from denguecast.report.ticks import set_ticks
from denguecast.report.translation import tr

_PAST_MONTHS = 12
# One freak year or one long tail must not flatten what the reader came to see.
_HEADROOM = 3

_PAST_WEEKS = 20


def fan(forecast: Forecast) -> Plot:
    monthly = forecast.to_season_end
    months = pd.period_range(forecast.last_month - (_PAST_MONTHS - 1), monthly.index[-1])
    observed, ahead = forecast.series.table["cases"].reindex(months), monthly.reindex(months)
    # By their places among the months.
    filling = {(pd.Period(m.month) - months[0]).n: m for m in forecast.summary.filling}
    last_complete = min([*filling, _PAST_MONTHS]) - 1
    ahead.iloc[last_complete] = observed.iloc[last_complete]  # the fan opens from here
    for position, outlook in filling.items():
        ahead.iloc[position], observed.iloc[position] = (
            [vars(outlook.expected)[c] for c in ahead.columns],
            np.nan,
        )
    axes, x = new_axes(3.2, top=0.48, bottom=0.45), np.arange(len(months))
    _draw_fan(axes, x, observed, ahead)
    for position, outlook in filling.items():
        axes.plot(
            position, outlook.reported, "o", color=INK, mfc="white", ms=4, zorder=5, clip_on=False
        )
    years = forecast.summary.outbreak_years
    usual = {outlook.month: outlook.median_of_earlier_years for outlook in forecast.summary.months}
    year_before = forecast.like_for_like.reindex(months - 12)
    _draw_usual(axes, x, year_before, [usual.get(str(month)) for month in months], years)
    _draw_threshold(axes, x, forecast.thresholds.reindex(months))

    season = forecast.peak
    believed = Observations.of(forecast.series).reported[-_PAST_MONTHS:]
    must_show = np.nanmax([*believed, ahead["upper_50"].max(), season.peak_cases.median, 1])
    top = min(axes.dataLim.y1, _HEADROOM * must_show)
    caption = ""
    if top < axes.dataLim.y1:
        caption += " " + tr("The highest values run off the chart.")
    if filling:
        caption += " " + tr("An open circle is the count so far in a month that is not complete.")
    top_of_line = monthly["median"][monthly.index >= season.first_month].max()
    peak_ahead = season.has_peak and season.peak_passed_chance < 0.5
    if peak_ahead and season.peak_cases.median > 1.1 * top_of_line + 1:
        caption += " " + tr(
            "The blue line stays below the expected peak, because the peak could come in any of "
            "several months."
        )
    axis.months(axes, months, every=3 if len(months) < 30 else 4)
    changes = [pd.Period(change.month) for change in forecast.summary.breaks]
    axis.mark_breaks(axes, (month.ordinal - months[0].ordinal - 0.5 for month in changes))
    if any(month > months[0] - 12 * years for month in changes):
        caption += " " + tr("Earlier years are scaled to today's way of counting.")
    axis.counts(axes, tr("Cases a month"), 1.04 * top)
    legend_above(axes)
    highest = monthly["median"].idxmax()
    alt = tr(
        "Monthly cases in {site} to {last}, and the forecast to {end}, whose middle value is "
        "highest in {month} at {cases}.",
        site=forecast.series.label,
        last=fmt.month(forecast.last_month),
        end=fmt.month(months[-1]),
        month=fmt.month(highest),
        cases=fmt.about_cases(monthly["median"].max()),
    )
    return Plot(axes, "forecast", tr("Reported cases and the months ahead"), alt, caption.strip())


def _draw_threshold(axes: Axes, x: Any, limits: pd.Series) -> None:
    if limits.notna().any():
        axes.plot(x, limits, "--", color=VERMILION, linewidth=1.3, label=tr("Outbreak threshold"))


def _draw_usual(axes: Axes, x: Any, year_before: Any, median: Any, years: int) -> None:
    """Draw the counts of a year earlier, and the median of the `years` before."""
    for counts, colour, label in (
        (year_before, GREY, tr("A year earlier")),
        (median, GREEN, tr("{years}-year median", years=years)),
    ):
        if np.isfinite(counts := axis.floats(counts)).any():
            axes.plot(x, counts, color=colour, linewidth=1.2, label=label, zorder=3)


def peak_month(forecast: Forecast) -> Plot | None:
    season, chances = forecast.peak, forecast.peak_chances
    if not season.has_peak:
        return None
    months = pd.PeriodIndex(chances.index)
    single_window = PeakWindow(season.peak_from, season.peak_to, season.peak_window_chance)
    windows = season.separate_peaks or (single_window,)
    likely = [any(w.first_month <= str(m) <= w.last_month for w in windows) for m in months]
    axes = new_axes(2.8, left=0.65, right=0.05, top=0.15, bottom=0.45)
    bars = axes.bar(range(12), chances, color=[BLUE if inside else LIGHT_GREY for inside in likely])
    labels = [fmt.percent(chance) if chance >= 0.05 else "" for chance in chances]
    axes.bar_label(bars, labels, fontsize=8.5, padding=2)
    _peak_chance_axis(axes, chances.max())
    axis.months(axes, months, every=1)
    alt = tr(
        "The chance that each month is the season's peak. {month} leads, with {chance}.",
        month=fmt.month(season.likeliest_peak),
        chance=fmt.chance(season.likeliest_peak_chance),
    )
    caption = tr(
        "The chance that the peak falls in blue ({months}) is {chance}.",
        months=fmt.join_and(fmt.month_range(w.first_month, w.last_month) for w in windows),
        chance=fmt.chance(sum(window.chance for window in windows)),
    )
    return Plot(axes, "peak-month", tr("Which month will be the peak"), alt, caption)


def past_peaks(forecast: Forecast) -> Plot | None:
    past, season = forecast.summary.past_seasons, forecast.peak
    if not past:
        return None
    axes = new_axes(2.8, top=0.48)
    for outbreak, label, style in (
        (True, tr("Outbreak season"), {"color": VERMILION}),
        (False, tr("No outbreak"), {"color": LIGHT_GREY}),
        (None, tr("No threshold"), {"color": "white", "edgecolor": GREY, "linewidth": 0.7}),
    ):
        if kind := {_year_of(p.first_month): p.peak_cases for p in past if p.outbreak is outbreak}:
            axes.bar(list(kind), list(kind.values()), label=label, **style)
    for coming in forecast.summary.seasons[: forecast.summary.headline_index + 1]:
        year, size = _year_of(coming.first_month), coming.peak_cases
        label = tr("Forecast, 90% range") if coming is season else ""
        axes.plot([year, year], [size.lower_90, size.upper_90], color=BLUE)
        axes.plot(year, size.median, "o", color=BLUE, label=label, clip_on=False)
    axis.whole_years(axes, tr("Year in which the season starts"))
    axis.counts(axes, tr("Cases in the peak month"))
    record = max(past, key=lambda earlier: earlier.peak_cases)
    caption = tr("Only seasons with a count for every month are shown.")
    starts = (
        pd.Period(change.month) - (int(season.first_month[5:]) - 1)
        for change in forecast.summary.breaks
    )
    if axis.mark_breaks(axes, (fmt.year(start.year) + (start.month > 6) - 0.5 for start in starts)):
        caption += " " + tr("Peaks from before counting changed are scaled to today's.")
    legend_above(axes, columns=2)
    if record.peak_month:
        caption += " " + tr(
            "The highest of them peaked at {cases}, in {month}.",
            cases=peak_size(forecast.summary, record.peak_month, record.peak_cases),
            month=fmt.month(record.peak_month),
        )
    expected = fmt.about_cases(season.peak_cases.median)
    alt = tr("Each past season's peak, beside a forecast of {cases}.", cases=expected)
    return Plot(axes, "past-peaks", tr("The peak beside past seasons"), alt, caption)


def _year_of(month: str) -> int:
    return fmt.year(int(month[:4]))


def weekly_fan(forecast: Forecast) -> Plot | None:
    weekly, days = forecast.weekly, PeriodCounts.of(forecast.series)
    if weekly is None or days is None:
        return None
    last_day = forecast.summary.last_day_seen
    past_weeks = max(_PAST_WEEKS, pd.Timestamp(last_day).day_of_year // 7)  # all of this year
    past = day_numbers(last_day) - 7 * np.arange(past_weeks)[::-1]
    x = np.r_[past, day_numbers(weekly.index)]
    observed = pd.Series(days.weeks_to(past), past).reindex(x)
    axes = new_axes(2.8, top=0.48, bottom=0.45)
    _draw_fan(axes, x - 3, observed, weekly.set_axis(x[past_weeks:]).reindex(x))
    years = forecast.summary.outbreak_years
    weeks = pd.DataFrame(
        [(week.median_of_earlier_years, week.threshold) for week in forecast.summary.weeks],
        day_numbers([week.last_day for week in forecast.summary.weeks]),
        ["median", "threshold"],
        float,
    ).reindex(x)
    _draw_usual(axes, x - 3, _a_year_before(forecast, days, x), weeks["median"], years)
    _draw_threshold(axes, x - 3, weeks["threshold"])
    if doubt := forecast.summary.doubtful:
        style: dict[str, Any] = {"color": INK, "mfc": "white", "ms": 6, "zorder": 6}
        axes.plot(day_numbers(doubt.last) - 3, doubt.count, "o", clip_on=False, **style)
    _day_axis(axes, x)
    top = min(axes.dataLim.y1, _HEADROOM * np.nanmax([observed.max(), weekly["upper_50"].max(), 1]))
    axis.counts(axes, tr("Cases a week"), 1.04 * top)
    legend_above(axes)
    caption = tr("Counts to {day}.", day=fmt.day(last_day))
    if doubt:
        caption += " " + tr("The open circle is the count that is in doubt.")
    alt = tr(
        "Weekly cases in {site}, and the forecast for {count} weeks.",
        site=forecast.series.label,
        count=len(weekly),
    )
    return Plot(axes, "weeks", tr("Week by week"), alt, caption)


def _a_year_before(forecast: Forecast, days: PeriodCounts, ends: np.ndarray) -> Array:
    """Return the weeks nearest to the same dates a year earlier, as cases are counted today."""
    ends = ends - 7 * 52
    counts = days.weeks_to(ends)
    for change in forecast.summary.breaks:
        counts[ends < day_numbers(f"{change.month}-01")] *= change.factor
    return counts


def peak_week(forecast: Forecast) -> Plot | None:
    season, rows = forecast.peak, forecast.weekly_rows
    if rows is None or (likely := season.peak_weeks) is None or not season.has_peak:
        return None
    rows = rows[(rows["target"] == PEAK_WEEK) & (rows["season"] == season.first_month)]
    inside = rows["output_type_id"].between(likely.first_day, likely.last_day).to_numpy()
    x, axes = day_numbers(rows["output_type_id"].tolist()), new_axes(2.8, top=0.15, bottom=0.45)
    for chosen, colour in ((inside, BLUE), (~inside, LIGHT_GREY)):
        axes.vlines(x[chosen] - 3, 0, rows["value"][chosen], color=colour, linewidth=3.8)
    _day_axis(axes, x)
    _peak_chance_axis(axes, rows["value"].max())
    run = fmt.day_range(likely.first_day, likely.last_day)
    caption = tr(
        "The chance that the highest week falls in blue ({days}) is {chance}.",
        days=run,
        chance=fmt.chance(likely.chance),
    )
    alt = tr(
        "The chance that each week is the season's highest. The likeliest are {days}.", days=run
    )
    return Plot(axes, "peak-week", tr("Which week will be the peak"), alt, caption)


def _day_axis(axes: Axes, last_days: np.ndarray) -> None:
    """Set up an x axis of day numbers, with a tick at the start of every second or third month."""
    first = month_of_day(last_days[0] - 7) + 1
    months = pd.period_range(first, month_of_day(last_days[-1]))
    every = slice(None, None, 2 if len(months) <= 14 else 3)
    set_ticks(
        axes.xaxis, first_days(first, len(months) - 1)[every], axis.month_labels(months[every])
    )
    axes.set_xlim(last_days[0] - 8, last_days[-1] + 2)


def _draw_fan(axes: Axes, x: Any, observed: pd.Series, ahead: pd.DataFrame) -> None:
    """Draw the counts, and the forecast's median and ranges."""
    axes.plot(x, observed, "o-", color=INK, ms=3, label=tr("Reported"), zorder=5, clip_on=False)
    axes.plot(x, ahead["median"], color=BLUE, linewidth=2.2, label=tr("Forecast"), zorder=4)
    for level, alpha in ((50, 0.55), (90, 0.25)):
        edges = ahead[f"lower_{level}"], ahead[f"upper_{level}"]
        label = tr("{level}% range", level=level)
        axes.fill_between(x, *edges, color=SKY, alpha=alpha, linewidth=0, label=label)


def _peak_chance_axis(axes: Axes, highest: float) -> None:
    axes.set(ylabel=tr("Chance of being the peak"), ylim=(0, 1.1 * highest))
    axis.round_ticks(axes.yaxis)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
