"""Q(t) through the record, against the rain that drives it."""

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from pandas import DataFrame

from denguecast.report import axis
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.glossary import fit_name, term
from denguecast.report.results import FitTables
from denguecast.report.style import BLUE, INK, LIGHT_GREY, VERMILION

_RAIN_SHARE = 0.36  # of the figure's height, under the line


def through_the_record(fits: FitTables) -> Plot:
    rows, fit = fits.forcing, fits.rain_driven or fits.analysed
    parameter, years = rows["parameter"].iloc[0], axis.in_years(rows["month"])
    name = "Q(t)" if parameter == "vector_recruitment" else "Forcing"
    axes = new_axes(3.2, left=0.6, right=0.62, top=0.48)
    lower, upper = rows["forcing_lower_90"], rows["forcing_upper_90"]
    band = axes.fill_between(
        years, lower, upper, color=VERMILION, alpha=0.45, lw=0, label="90% band"
    )
    (line,) = axes.plot(years, rows["forcing"], color=INK, linewidth=0.7, label=name)
    axes.set_ylabel(f"{name} (1 = usual)")
    axis.years(axes, years)
    axis.round_ticks(axes.yaxis)
    top = 1.05 * min(upper.max(), 2 * rows["forcing"].max())
    caption = f"In {fit_name(fit)}: {term(parameter, fit['model'])} in each month."
    caption += " The band is for the fitted parameters, and takes the form as true."
    axes.set_ylim(0, top)
    bars = []
    if fits.rain_driven:
        axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= top])
        axes.set_ylim(min(0, lower.min() - _RAIN_SHARE * top), top)
        bars = _rain_below(axes, rows)
        if rows["rainfall_filled"].any():
            caption += " Grey months have no measured rain, and were given their usual rain."
    legend_above(axes, columns=2, handles=[line, band, *bars])
    title = f"{name} through the record" + (", against rain" if bars else "")
    return Plot(axes, "qt", title, f"{title}. {caption}", caption)


def _rain_below(axes: Axes, rows: DataFrame) -> list[Patch]:
    """Draw each month's rain at the foot of `axes`, and return the legend's entries for it."""
    behind, years, rain = axes.twinx(), axis.in_years(rows["month"]), rows["rainfall_mm"]
    kinds = (("Rain (right axis)", BLUE, False), ("Usual rain, filled in", LIGHT_GREY, True))
    entries = []
    for label, colour, filled in kinds:
        if (selected := rows["rainfall_filled"] == filled).any():
            behind.fill_between(years, rain.where(selected, 0), step="mid", color=colour, lw=0)
            entries.append(Patch(label=label, color=colour))
    step = float(f"{rain.max() / 2:.1g}")
    behind.set(ylim=(0, rain.max() / (0.9 * _RAIN_SHARE)), yticks=[0, step, 2 * step])
    behind.set_ylabel("Rain (mm a month)")
    behind.spines.right.set_visible(True)
    behind.grid(False)
    return entries
