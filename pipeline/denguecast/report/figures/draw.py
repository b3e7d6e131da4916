"""Every figure of a site's report. To add one, list it here and place it in a template."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from denguecast.analysis.scenario_results import ScenarioResults
from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.core.cache import Cache
from denguecast.core.errors import InputError
from denguecast.fit.ages import AgeEstimate
from denguecast.fit.fits import Fits
from denguecast.forecast.results import Backtest, Forecast
from denguecast.report.chart import Chart, Plot, draw_figure, render_chart
from denguecast.report.figures import (
    accuracy,
    ages,
    control,
    fit,
    outlook,
    recruitment,
    scenarios,
    stability,
    transmission,
)
from denguecast.report.results import FitTables, SiteResults
from denguecast.report.style import GREY, our_style
from denguecast.report.translation import language, tr, using_language

Result = Forecast | Backtest | FitTables | SiteAnalysis | ScenarioResults | AgeEstimate

_STAMP: dict[str, Any] = {"ha": "center", "color": GREY, "alpha": 0.3, "size": 16}
# The first that a result can draw is its default.
_FIGURES: dict[type, tuple[Callable[[Any], Plot | list[Plot] | None], ...]] = {
    Forecast: (
        *(outlook.fan, outlook.peak_month, outlook.past_peaks),
        *(outlook.weekly_fan, outlook.peak_week),
    ),
    Backtest: (accuracy.past_forecasts, accuracy.score_by_lead, accuracy.coverage_by_lead),
    FitTables: (
        *(fit.filtered, fit.trajectory, fit.residuals, fit.error_autocorrelation, fit.profiles),
        recruitment.through_the_record,
    ),
    SiteAnalysis: (
        transmission.r0_through_the_year,
        transmission.cases_and_rain,
        transmission.forcing,
        transmission.r0_against_rain,
        transmission.effective,
        transmission.infections,
        control.campaign,
        control.elasticities,
        stability.eigenvalues,
    ),
    ScenarioResults: (scenarios.paths,),
    AgeEstimate: (ages.risk_by_age, ages.trend),
}


def draw_all(site: SiteResults, cache: Cache | None = None) -> dict[str, Chart]:
    """Render every figure that the site has, by name. Only the forecast's are translated.

    The others change only with the months, so a `cache` can spare a new week their drawing.
    """
    monthly: list[Result | None] = [site.backtest]
    if site.analysis:
        monthly += [site.fits, site.analysis, site.scenarios]

    def rendered(results: Sequence[Result | None]) -> list[Chart]:
        return [render_chart(*plot) for result in results if result for plot in plots_of(result)]

    with our_style():
        with using_language("en"):
            if cache is None:
                drawn = rendered(monthly)
            else:
                stored = cache.get(site.monthly_results(), lambda: _as_json(rendered(monthly)))
                drawn = [Chart(**fields | {"png": b64decode(fields["png"])}) for fields in stored]
            charts = {chart.name: chart for chart in (*rendered([site.forecast]), *drawn)}
        if language() != "en":
            for plot in plots_of(site.forecast):
                charts[plot.name] = replace(render_chart(*plot), png=charts[plot.name].png)
    return charts


def _as_json(charts: list[Chart]) -> list[dict[str, Any]]:
    return [vars(chart) | {"png": b64encode(chart.png).decode()} for chart in charts]


def figure_file(results: Sequence[Result | Fits], name: str, kind: str) -> bytes:
    """Return the figure called `name` as a file of this `kind`: "pdf", "svg" or "png"."""
    figure, file = figure_of(results, name), BytesIO()
    # Journals refuse Type 3 fonts. With no date and a fixed salt, the bytes repeat.
    no_date = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with our_style(), rc_context({"pdf.fonttype": 42, "svg.hashsalt": name}):
        figure.savefig(file, format=kind, dpi=600, metadata=no_date)
    return file.getvalue()


def figure_of(results: Sequence[Result | Fits], name: str | None) -> Figure:
    """Return the results' figure called `name`, or their first, as a Matplotlib figure."""
    names = []
    with our_style():
        for result in results:
            for plot in plots_of(FitTables(result) if isinstance(result, Fits) else result):
                if name in (None, plot.name):
                    return draw_figure(plot.axes)
                names.append(plot.name)
    if not names:
        raise InputError("there is nothing to draw: the record is too short")
    raise InputError(f"there is no figure {name!r} here: choose from {', '.join(names)}")


def plots_of(result: Result) -> Iterator[Plot]:
    simulated = getattr(result, "series", result).simulated  # type: ignore[union-attr]
    for figure in _FIGURES[type(result)]:
        drawn = figure(result) or []
        plots = [drawn] if isinstance(drawn, Plot) else drawn
        for plot in plots:
            if simulated:  # a figure's file may be passed on without its page
                where = plot.axes.transAxes
                plot.axes.text(0.5, 0.8, tr("SIMULATED"), transform=where, weight="bold", **_STAMP)
            yield plot
