"""How closely the fits follow the counts, and how firmly the counts fix their parameters."""

import numpy as np
from matplotlib.axes import Axes

from denguecast.report import axis
from denguecast.report import formatting as fmt
from denguecast.report.axis import in_years
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.glossary import fit_name, term
from denguecast.report.results import FitTables, Row, rows_for_fit
from denguecast.report.style import BLUE, GREY, INK, LIGHT_GREY, SKY

_PROFILED = ("r0", "amplitude", "delay")
_PROFILE_TOP = 8


def filtered(fits: FitTables) -> Plot | None:
    if (fit := fits.best_with("method", "filtered")) is None:
        return None
    caption = f"{fit_name(fit)}, corrected after each month's count. R² is {fmt.fixed(fit['r2'])}."
    alt = f"Reported cases in {fits.series.label}, and those expected a month before. {caption}"
    axes = _against_observed(fits, fit, "Expected a month before")
    return Plot(axes, "fitted", "Reported against fitted", alt, caption)


def trajectory(fits: FitTables) -> Plot | None:
    if (fit := fits.best_with("method", "trajectory")) is None:
        return None
    caption = (
        f"{fit_name(fit)}, never corrected by a count. R² is "
        f"{fmt.fixed(fit['r2'])}; each calendar month's mean gives "
        f"{fmt.fixed(fit['r2_monthly_means'])}."
    )
    alt = f"Reported cases in {fits.series.label}, and a model running free. {caption}"
    axes = _against_observed(fits, fit, "Model running free")
    return Plot(axes, "trajectory", "The model left to itself", alt, caption)


def _against_observed(fits: FitTables, fit: Row, label: str) -> Axes:
    rows, axes = rows_for_fit(fit, fits.fitted), new_axes(2.8, top=0.3)
    years, size = in_years(rows["month"]), 2 if len(rows) > 100 else 3.5
    axes.plot(years, np.log1p(rows["observed"]), "o", color=INK, ms=size, mew=0, label="Reported")
    axes.plot(years, np.log1p(rows["expected"]), color=BLUE, lw=1.1, label=label, zorder=1.9)
    axis.log_counts_by_year(axes, years, fits.series)
    legend_above(axes, columns=2)
    return axes


def residuals(fits: FitTables) -> Plot:
    best = fits.analysed
    rows, axes = rows_for_fit(best, fits.fitted), new_axes(2.4, top=0.1)
    years = in_years(rows["month"])
    axes.vlines(years, 0, rows["log_error"], color=BLUE, linewidth=min(200 / len(rows), 4))
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set_ylabel("Error in log(1 + cases)")
    axis.years(axes, years)
    caption = (
        "Above zero, there were more cases than the fit expected; 0.7 is about twice as many. "
        f"A typical error is {fmt.fixed(best['rmse'])}."
    )
    alt = f"The fit's error in each month, with a typical size of {fmt.fixed(best['rmse'])}."
    return Plot(axes, "residuals", "What the fit misses (residuals)", alt, caption)


def error_autocorrelation(fits: FitTables) -> Plot | None:
    best = fits.analysed
    rows = rows_for_fit(best, fits.autocorrelation).dropna()
    if rows.empty:
        return None
    noise = 1.96 / np.sqrt(best["months"])
    outside = int((rows["autocorrelation"].abs() > noise).sum())
    axes = new_axes(2.4, top=0.1)
    axes.axhspan(-noise, noise, color=LIGHT_GREY, alpha=0.45, linewidth=0)
    axes.vlines(rows["lag_months"], 0, rows["autocorrelation"], color=BLUE, linewidth=6)
    axes.axhline(0, color=GREY, linewidth=0.8)
    limit = max(0.4, 1.1 * noise, 1.1 * rows["autocorrelation"].abs().max())
    axes.set(xlabel="Months apart", ylabel="Correlation of errors", ylim=(-limit, limit))
    axes.set_xticks([1, *range(3, len(rows) + 1, 3)])
    sentence = f"Outside it here: {outside} of {len(rows)}."
    caption = f"If no pattern is left, about 1 bar in 20 leaves the grey band. {sentence}"
    alt = f"The correlation between errors some months apart, over the band of chance. {sentence}"
    return Plot(axes, "autocorrelation", "Pattern left over (autocorrelation)", alt, caption)


def profiles(fits: FitTables) -> list[Plot]:
    """Plot the analysed fit's profiles, and the delay after rain if that fit has none."""
    best, rain = fits.analysed, fits.rain_driven
    plots = [_profile(fits, best, name, f"profile-{name}") for name in _PROFILED]
    if rain and rain is not best:
        plots.append(_profile(fits, rain, "delay", "profile-rain-delay"))
    return [plot for plot in plots if plot]


def _profile(fits: FitTables, fit: Row, parameter: str, name: str) -> Plot | None:
    rows = rows_for_fit(fit, fits.profiles)
    rows = rows[rows["parameter"] == parameter]
    if rows.empty:
        return None
    estimate, axes = fits.estimates(fit)[parameter], new_axes(2.5, left=0.55, top=0.3)
    interval = estimate["lower_90"], estimate["upper_90"]
    axes.axvspan(*interval, color=SKY, alpha=0.25, linewidth=0, label="90% interval")
    axes.axvline(estimate["value"], color=INK, linewidth=1, linestyle="--", label="Estimate")
    axes.plot(rows["value"], rows["cost_above_best"], "o-", color=BLUE, markersize=4)
    label = term(parameter, capital=True)
    axes.set_xlabel(f"{label} ({estimate['unit']})" if estimate["unit"] else label)
    axes.set(ylabel="Extra misfit", ylim=(-0.3, _PROFILE_TOP))
    axes.use_sticky_edges = False
    axis.round_ticks(axes.xaxis)
    legend_above(axes)
    caption = (
        f"{fmt.capital(estimate['meaning'])}: {fmt.number(estimate['value'])} (90% interval "
        f"{' to '.join(map(fmt.number, interval))}), in {fit_name(fit)}."
    )
    subject = label if fit is fits.analysed else f"{label} after rain"
    alt = f"How the misfit rises as {term(parameter)} leaves its best value. {caption}"
    return Plot(axes, name, f"{subject}: {estimate['verdict']}", alt, caption)
