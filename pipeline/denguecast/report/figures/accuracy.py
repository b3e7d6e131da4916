"""The backtest: what was forecast beside what happened, and skill by months ahead."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from denguecast.forecast.names import CASES, ENSEMBLE_ID, months_of
from denguecast.forecast.results import Backtest
from denguecast.report import axis
from denguecast.report import formatting as fmt
from denguecast.report.axis import floats, in_years
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.glossary import forecaster_name
from denguecast.report.style import BLUE, GREEN, GREY, INK, ORANGE, SKY
from denguecast.report.table_rows import COMPARED, skills
from denguecast.report.ticks import set_ticks

_LEAD = 3
_STYLES = dict(
    zip(COMPARED, ((BLUE, "o-"), (GREEN, "^-"), (ORANGE, "s--"), (GREY, "x:")), strict=True)
)


def past_forecasts(backtest: Backtest) -> Plot | None:
    rows = backtest.rows[
        (backtest.rows["model_id"] == ENSEMBLE_ID) & (backtest.rows["target"] == CASES)
    ]
    rows = rows[rows["horizon"] == _LEAD]
    if rows.empty:
        return None
    months = months_of(rows["target_end_date"])
    years, observed = in_years(months), backtest.series.table["cases"].loc[months[0] - _LEAD :]
    inside = rows["observed"].between(rows["lower_90"], rows["upper_90"]).sum()
    axes = new_axes(2.8, top=0.3)
    axes.plot(in_years(observed.index), np.log1p(observed), color=INK, lw=1, label="Reported")
    axes.plot(years, np.log1p(rows["median"]), "o", color=BLUE, markersize=3, label="Forecast")
    edges = np.log1p(rows["lower_90"]), np.log1p(rows["upper_90"])
    axes.vlines(years, *edges, color=SKY, alpha=0.6, linewidth=2.5, label="90% range", zorder=1)
    axis.log_counts_by_year(axes, in_years(observed.index), backtest.series)
    legend_above(axes)
    sentence = f"The count fell inside the 90% range {inside} times out of {len(rows)}."
    alt = f"Past forecasts for {_LEAD} months ahead, beside the counts then reported. {sentence}"
    return Plot(axes, "backtest", f"Past forecasts, {_LEAD} months ahead", alt, sentence)


def score_by_lead(backtest: Backtest) -> Plot | None:
    if (skill := backtest.skill()) is None:
        return None
    axes = _by_lead(backtest, "score")
    axes.set(ylabel="Score (lower is better)", ylim=(0, 1.08 * axes.dataLim.y1 or 1))
    alt = f"The score of each method by months ahead. This forecast averages {skill.score:.3f}."
    caption = "Solid lines are ours; broken lines are the baselines. Lower is better."
    return Plot(axes, "score-by-lead", "Error by months ahead", alt, caption)


def coverage_by_lead(backtest: Backtest) -> Plot | None:
    if (skill := backtest.skill()) is None:
        return None
    axes = _by_lead(backtest, "coverage_90")
    axis.mark_level(axes, 0.9)
    axes.set(ylabel="Inside the 90% range", ylim=(min(0.6, axes.dataLim.y0 - 0.03), 1.015))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    alt = (
        "How often each method's 90% range contained the count, by months ahead. This one did "
        f"{fmt.percent(skill.coverage_90)} of the time."
    )
    caption = "An honest range is near the line at 90%. Below it, the range was too narrow."
    return Plot(axes, "coverage-by-lead", "How often the range contained the count", alt, caption)


def _by_lead(backtest: Backtest, measure: str) -> Axes:
    axes, rows = new_axes(2.8, top=0.48), skills(backtest)
    leads = list(rows[0]["by_lead"])
    for place, row in enumerate(rows):
        model = row["overall"].model_id
        values = floats([skill and getattr(skill, measure) for skill in row["by_lead"].values()])
        colour, line = _STYLES[model]
        label = forecaster_name(model, [])
        axes.plot(leads, values, line, color=colour, ms=4.5, label=label, zorder=9 - place)
    axes.set_xlabel("Months ahead")
    ticks = leads if len(leads) <= 12 else [lead for lead in leads if lead == 1 or lead % 3 == 0]
    set_ticks(axes.xaxis, ticks, list(map(str, ticks)))
    legend_above(axes, columns=2)
    return axes
