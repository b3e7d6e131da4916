"""What a campaign would avert, and what R0 responds to."""

from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.forecast.names import months_of
from denguecast.report import axis
from denguecast.report import formatting as fmt
from denguecast.report.axis import floats
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.glossary import term
from denguecast.report.style import BLUE, GREY, INK, LIGHT_GREY, SKY, VERMILION
from denguecast.report.ticks import set_ticks

_NO_EFFECT = 0.005


def campaign(analysis: SiteAnalysis) -> Plot | None:
    plan, advice = analysis.campaign, analysis.advice
    if plan is None or (plan.best_month is None and advice is None):
        return None
    axes, months = new_axes(3.0, right=0.05, top=0.48, bottom=0.62), [s.month for s in plan.starts]
    alt = "The share of the season's cases that a campaign averts or delays, by its start."
    caption = f"Cases are counted to the end of {fmt.month(plan.last_month)}."
    if advice:
        first, last = map(months.index, advice.window)
        axes.axvspan(first - 0.5, last + 0.5, color=SKY, alpha=0.2, lw=0, label="Best starts")
        lower, median, upper = floats([start.share_averted for start in advice.starts]).T
        axes.vlines(range(len(months)), lower, upper, color=LIGHT_GREY, lw=9, label="90% of runs")
        axes.plot(median, "_", color=INK, markersize=9, markeredgewidth=2, label="Middle run")
        alt += f" The best start lies in {fmt.month_range(*advice.window)}."
        caption += " A long bar means that the plausible fits disagree."
    alone = floats([start.share_averted for start in plan.starts])
    axes.plot(alone, "o", color=BLUE, markersize=4, label="Analysed fit alone")
    axes.axhline(0, color=GREY, linewidth=0.8)
    axis.months(axes, months_of(months), every=1)
    axes.set(xlabel="Month in which the campaign starts", ylabel="Fewer reported cases")
    axis.percent_ticks(axes)
    legend_above(axes, columns=2)
    return Plot(axes, "campaign", "Cases averted or delayed, by starting month", alt, caption)


def elasticities(analysis: SiteAnalysis) -> Plot | None:
    model, by_name = analysis.best.model, analysis.best.constant.elasticities
    defined = {name: value for name, value in by_name.items() if value is not None}
    names = sorted((n for n in defined if abs(defined[n]) >= _NO_EFFECT), key=defined.__getitem__)
    if not names:
        return None
    values = [defined[name] for name in names]
    axes = new_axes(max(3.0, 0.6 + 0.18 * len(names)), left=2.1, top=0.1)
    colours = [VERMILION if value > 0 else BLUE for value in values]
    bars = axes.barh(range(len(names)), values, color=colours)
    for bar, value in zip(bars, values, strict=True):
        # On the empty side of the axis, where a label always has room.
        x, side = (-0.08, "right") if value > 0 else (0.08, "left")
        text = f"{'+' * (value > 0)}{fmt.fixed(value)}"
        axes.text(x, bar.get_center()[1], text, ha=side, va="center", fontsize=9)
    set_ticks(axes.yaxis, range(len(names)), [term(n, model, capital=True) for n in names], 9.5)
    axes.tick_params(axis="y", length=0)
    axes.spines.left.set_visible(False)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.grid(False)
    axes.set(xlabel="Change in R0 (%)", xlim=(min(*values, -1) - 0.1, max(*values, 1) + 0.1))
    caption = "The change in R0 when each rises by 1% (its elasticity)."
    if negligible := [term(name, model) for name in defined if name not in names]:
        caption += f" Next to no effect: {fmt.join_and(negligible)}."
    descriptions = (f"{term(name, model)} {fmt.fixed(defined[name])}" for name in names)
    alt = f"Elasticities of R0: {fmt.join_and(descriptions)}."
    return Plot(axes, "elasticities", "What R0 responds to", alt, caption)
