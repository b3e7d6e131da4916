"""Observed and fitted cases by age, and the force of infection over the years."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from denguecast.data.ages import people_by_single_age
from denguecast.fit.ages import AgeEstimate
from denguecast.report import formatting as fmt
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.style import BLUE, GREY, LIGHT_GREY, VERMILION

_OLDEST_SHOWN = 80


def risk_by_age(estimate: AgeEstimate) -> Plot | None:
    if estimate.cannot_tell:
        return None
    rows, axes = estimate.fitted, new_axes(2.8)
    # By single years of age, since the groups can differ from year to year.
    people = people_by_single_age(rows)[:, :_OLDEST_SHOWN]
    lived = np.where(people.any(axis=0), people.sum(axis=0), np.nan)
    observed, fitted = (
        (rows[name] / rows["people"]).to_numpy() @ people / lived for name in ("cases", "fitted")
    )
    mean = rows["cases"].sum() / rows["people"].sum()
    axes.stairs(np.nan_to_num(observed / mean), fill=True, color=LIGHT_GREY, label="Reported")
    axes.stairs(fitted / mean, baseline=None, color=BLUE, linewidth=1.8, label="Fitted")
    axes.set(xlim=(0, _OLDEST_SHOWN), xlabel="Age", ylabel="Risk, over that of all ages")
    legend_above(axes)
    highest = np.nanargmax(observed)
    alt = f"Reported and fitted risk by age. The reported risk is highest from age {highest}."
    caption = (
        "Cases for each person, in all years together. "
        "The peak is younger where there is more dengue."
    )
    return Plot(axes, "ages", "The ages of the cases", alt, caption)


def trend(estimate: AgeEstimate) -> Plot | None:
    if estimate.cannot_tell:
        return None
    force, axes = estimate.force.dropna(), new_axes(2.8)
    years, middle = force["year"], force["force_of_infection"]
    first = estimate.fitted["year"].min()
    axes.fill_between(
        years,
        force["lower_90"],
        force["upper_90"],
        color=BLUE,
        alpha=0.15,
        lw=0,
        label="90% interval",
    )
    axes.plot(years[years <= first], middle[years <= first], "--", color=GREY, label="Before")
    counted = years >= first
    axes.plot(years[counted], middle[counted], ".-", color=VERMILION, label="Counted years")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 5, 10]))
    axes.set(ylim=(0, None), ylabel="Force of infection, a year")
    legend_above(axes)
    ends = (f"{fmt.number(middle.iloc[n], 2)} in {years.iloc[n]}" for n in (0, -1))
    alt = f"The force of infection is {fmt.join_and(ends)}."
    caption = (
        "The smooth level, about which epidemic years swing. The years before the counts are "
        "inferred from the immunity of those who lived through them."
    )
    return Plot(axes, "trend", "The force of infection over the years", alt, caption)
