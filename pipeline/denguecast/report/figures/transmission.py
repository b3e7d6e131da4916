"""Cases, forcing and reproduction numbers through the year, and against rain."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.models.forcings import FORCINGS
from denguecast.report import axis
from denguecast.report import formatting as fmt
from denguecast.report.axis import CALENDAR, floats, in_years
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.glossary import fit_name, term
from denguecast.report.style import BLUE, GREY, INK, SKY, VERMILION

_RAIN = "Mean rain (mm a month)"
_RAIN_STYLE: dict[str, Any] = {"color": SKY, "alpha": 0.45, "linewidth": 0}


def cases_and_rain(analysis: SiteAnalysis) -> Plot:
    monthly = analysis.best.monthly
    axes = _axes_with_rain(monthly.rainfall_mm)
    axes.plot(CALENDAR, floats(monthly.cases), "o-", color=INK, markersize=4, label="Cases")
    axis.counts(axes, "Mean cases a month")
    _months_and_legend(axes, monthly.rainfall_mm)
    caption = f"On average, cases are highest in {_highest(monthly.cases)}"
    if monthly.rainfall_mm:
        title = "Mean monthly cases against rain"
        caption += f", and rain in {_highest(monthly.rainfall_mm)}."
    else:
        title = "Mean monthly cases"
        caption += ". The record has no usable rain to set beside them."
    return Plot(axes, "cases-and-rain", title, f"{title}. {caption}", caption)


def forcing(analysis: SiteAnalysis) -> Plot:
    """Plot the usual year of the rain-driven fit beside the cosine, or else of the analysed fit."""
    best, rain = analysis.best, analysis.best.monthly.rainfall_mm
    # Those that force the same parameter can be compared, so fits of Q(t) come first.
    ranked = sorted((best, *analysis.others), key=lambda fit: not _is_q(fit.forced_parameter))
    driven = next((fit for fit in ranked if FORCINGS[fit.forcing].is_weather_alone), best)
    wave = next((fit for fit in ranked if fit.forcing in ("sine", "cosine")), driven)
    axes, sentences = _axes_with_rain(rain), []
    first = "From weather" if FORCINGS[driven.forcing].is_weather_alone else "Analysed fit"
    lines = [(driven, first, "o-", BLUE), (wave, "Cosine", "--", VERMILION)]
    for fit, label, line, colour in lines[: 1 if wave is driven else 2]:
        levels = fit.monthly.forcing
        axes.plot(CALENDAR, levels, line, color=colour, markersize=3.5, label=label)
        shape = "is flat" if np.ptp(levels) <= 1e-6 else f"is strongest in {_highest(levels)}"
        sentences.append(f"In {fit_name(fit)}, {term(fit.forced_parameter, fit.model)} {shape}.")
    name = "Q(t)" if _is_q(driven.forced_parameter) else "Forcing"
    axes.set(ylabel=f"{name} (1 = usual)", ylim=(0, 1.08 * axes.dataLim.y1))
    _months_and_legend(axes, rain)
    caption, title = " ".join(sentences), f"{name} in the usual year"
    return Plot(axes, "forcing", title, f"{title}. {caption}", caption)


def _is_q(parameter: str) -> bool:
    return parameter == "vector_recruitment"


def r0_through_the_year(analysis: SiteAnalysis) -> Plot:
    year, axes = analysis.best.year, new_axes(2.8, left=0.6, top=0.3)
    months = _in_months(year.day)
    axes.plot(months, year.r0, color=BLUE, label="R0")
    extent = f"R0 runs from {fmt.fixed(min(year.r0))} to {fmt.fixed(max(year.r0))}."
    caption = f"{extent} Above the dashed line, dengue could spread among people with no immunity."
    if not np.allclose(year.r0, year.r0_lagged):
        axes.plot(months, year.r0_lagged, ":", color=VERMILION, label="With mosquitoes then alive")
        caption += " The dotted line allows for the time that mosquito numbers take to follow."
    axis.mark_level(axes, 1)
    axes.set(ylabel="R0 (cases per case)", ylim=(0, 1.08 * axes.dataLim.y1))
    axis.calendar(axes)
    legend_above(axes)
    return Plot(axes, "r0", "R0 through the year", f"R0 in a usual year. {extent}", caption)


def r0_against_rain(analysis: SiteAnalysis) -> Plot | None:
    monthly = analysis.best.monthly
    if not monthly.rainfall_mm:
        return None
    rain, r0 = floats(monthly.rainfall_mm), floats(monthly.r0)
    axes = new_axes(2.8, left=0.65, top=0.15)
    axes.plot(np.r_[rain, rain[0]], np.r_[r0, r0[0]], color=SKY, alpha=0.6, linewidth=1)
    axes.plot(rain, r0, "o", color=BLUE, markersize=5)
    axis.mark_level(axes, 1)
    axes.margins(y=0.18)
    axes.set(xlabel=_RAIN, ylabel="R0 (cases per case)")
    axes.set_xlim(-0.1 * rain.max(), 1.12 * rain.max() + 1)
    _name_months(axes, np.c_[rain, r0])
    caption = (
        "Each point is a calendar month, joined in order. A loop means that R0 and rain rise and "
        "fall at different times."
    )
    alt = (
        f"Monthly R0 against mean rain. R0 is highest in {_highest(r0)}, rain in {_highest(rain)}."
    )
    return Plot(axes, "r0-and-rain", "Monthly R0 against rain", alt, caption)


def effective(analysis: SiteAnalysis) -> Plot:
    series = analysis.best.effective
    years, values = in_years(series.months), floats(series.values)
    axes = new_axes(2.8, left=0.6, top=0.3)
    axes.plot(years, values, color=INK, linewidth=0.9, label="Re")
    above = {"where": (values > 1).tolist(), "label": "Above 1: cases grow"}
    axes.fill_between(years, 1, values, interpolate=True, color=VERMILION, lw=0, **above)
    axis.mark_level(axes, 1)
    axes.set_ylabel("Re (cases per case)")
    axis.years(axes, years)
    legend_above(axes)
    latest = f"In {fmt.month(series.months[-1])} it was {fmt.fixed(values[-1])}."
    alt = f"The effective reproduction number in each month of the record. {latest}"
    caption = f"As the analysed fit has it, with each month's immunity and weather. {latest}"
    return Plot(axes, "effective-r", "Re through the record", alt, caption)


def infections(analysis: SiteAnalysis) -> Plot | None:
    if (implied := analysis.infections) is None:
        return None
    axes = new_axes(2.8, left=0.9, top=0.3)
    years, shares = floats([(year.year, year.share_infected) for year in implied.years]).T
    is_complete = [year.months == 12 for year in implied.years]
    axes.bar(years, shares, color=[BLUE if complete else SKY for complete in is_complete])
    axes.axhline(implied.share_infected, color=INK, lw=1, linestyle="--", label="Average year")
    axis.whole_years(axes, "Year")
    axes.set_ylabel("People infected")
    axis.percent_ticks(axes)
    legend_above(axes)
    caption = "Infections, reported or not, in the months that have a count."
    caption += "" if all(is_complete) else " A pale year has fewer than twelve."
    alt = (
        "The share of people that the analysed fit infects in each year, which averages "
        f"{fmt.small_percent(implied.share_infected)}."
    )
    return Plot(axes, "infections", "Infections in the analysed fit", alt, caption)


def _axes_with_rain(rain: Sequence[float] | None) -> Axes:
    """Return axes for a line, in front of bars of rain if there is any."""
    if not rain:
        return new_axes(2.8, top=0.3)
    axes = new_axes(2.8, top=0.3, right=0.62)
    behind = axis.rain_behind(axes, rain, _RAIN, **_RAIN_STYLE)
    axis.round_ticks(behind.yaxis)
    behind.spines.right.set_visible(True)
    return axes


def _months_and_legend(axes: Axes, rain: Sequence[float] | None) -> None:
    axis.calendar(axes)
    bars = [Patch(label="Rain (right axis)", **_RAIN_STYLE)] if rain else []
    if len(handles := [*axes.lines, *bars]) > 1:
        legend_above(axes, handles=handles)


def _name_months(axes: Axes, points: Any) -> None:
    """Put each name above, below or beside its point, wherever it covers nothing else."""
    axes.autoscale_view()
    figure = axes.get_figure(root=True)
    assert figure is not None
    places = axes.transData.transform(points) * 72 / figure.dpi
    offsets = np.array([(0, 9), (0, -10), (16, 0), (-16, 0), (14, 9), (14, -10), (0, 19), (0, -20)])
    taken, size = list(places), np.array([16, 9])
    for name, point, place in zip(fmt.MONTHS, points, places, strict=True):
        room = (np.abs((place + offsets)[:, None] - taken) / size).max(axis=2).min(axis=1)
        offset = offsets[np.minimum(room, 1).argmax()]
        taken.append(place + offset)
        where: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center"}
        if abs(offset[1]) > 10:
            where["arrowprops"] = {"arrowstyle": "-", "color": GREY, "lw": 0.6, "shrinkA": 0}
        axes.annotate(name[:3], point, tuple(offset), fontsize=9, **where)


def _in_months(days: Sequence[float]) -> Any:
    return 0.5 + floats(days) * 12 / 365


def _highest(by_month: Any) -> str:
    """Name the calendar month with the highest value, or all the months that tie for it."""
    values = floats(by_month)
    return fmt.month_runs(CALENDAR[np.isclose(values, np.nanmax(values))].tolist())
