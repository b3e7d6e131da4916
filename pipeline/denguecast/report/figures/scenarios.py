"""A scenario's path and the unchanged one, beside the past."""

import numpy as np
import pandas as pd

from denguecast.analysis.scenario_results import ScenarioAnswer, ScenarioResults
from denguecast.report import axis
from denguecast.report import formatting as fmt
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.glossary import fit_name
from denguecast.report.style import BLUE, GREY, INK, VERMILION


def paths(results: ScenarioResults) -> list[Plot]:
    """Plot each scenario that has an answer. The files are numbered, since names are the user's."""
    return [
        _paths(results, scenario.answer, f"scenario-{number}")
        for number, scenario in enumerate(results.scenarios, start=1)
        if scenario.answer
    ]


def _paths(results: ScenarioResults, answer: ScenarioAnswer, name: str) -> Plot:
    past, first = axis.floats(results.past), pd.Period(results.first_month)
    months = pd.period_range(first - len(past), periods=len(past) + len(answer.without.monthly))
    years, axes = axis.in_years(months), new_axes(3.0, top=0.3)
    before, after = np.split(years, [len(past)])
    axes.plot(before, past, color=INK, linewidth=0.9, label="Reported")
    highest = np.nanmax(past)
    for outcome, label, colour in (
        (answer.without, "Without", BLUE),
        (answer.changed, "With", VERMILION),
    ):
        lower, median, upper = np.transpose(outcome.monthly)
        axes.fill_between(after, lower, upper, color=colour, alpha=0.22, linewidth=0)
        axes.plot(after, median, color=colour, linewidth=1.1, label=label)
        highest = max(highest, min(upper.max(), 2 * median.max()))
    axes.axvline(after[0] - 1 / 24, color=GREY, linewidth=0.8, linestyle="--")
    axis.years(axes, years)
    axis.counts(axes, "Cases a month", top=1.05 * highest)
    legend_above(axes)
    caption = (
        f"{fit_name(answer)}, run on from {fmt.month(first)}. Lines are each month's middle run, "
        "and bands hold 90% of the runs. They have usual weather and no chance events, so they "
        "vary less than real years do."
    )
    alt = f"Past monthly cases, and the model's with and without the scenario. {caption}"
    return Plot(axes, name, "Cases with and without the change", alt, caption)
