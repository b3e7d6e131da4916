"""Every figure of a site's report. To add one, list it here and place it in a template."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from denguecast.report.chart import Chart
from denguecast.report.figures import accuracy, control, fit, outlook, stability, transmission
from denguecast.report.figures.sketch import Sketch
from denguecast.report.results import SiteResults
from denguecast.report.style import GREY, finish

_WATERMARK: dict[str, Any] = {"color": GREY, "alpha": 0.3, "size": 16, "weight": "bold"}
_FIGURES = (
    outlook.fan,
    outlook.peak_month,
    outlook.past_peaks,
    accuracy.replay,
    accuracy.score_by_lead,
    accuracy.coverage_by_lead,
    fit.filtered,
    fit.trajectory,
    fit.residuals,
    fit.autocorrelation,
    transmission.cases_and_rain,
    transmission.forcing,
    transmission.r0_through_the_year,
    transmission.r0_against_rain,
    transmission.effective,
    control.campaign,
    control.elasticities,
    stability.eigenvalues,
)


def draw_all(site: SiteResults) -> dict[str, Chart]:
    """By name, without those that this site has nothing for."""
    return {sketch.name: finish(*sketch) for sketch in sketches(site)}


def sketches(site: SiteResults) -> Iterator[Sketch]:
    for sketch in chain(filter(None, (figure(site) for figure in _FIGURES)), fit.profiles(site)):
        if site.series.simulated:
            _stamp_simulated(sketch)
        yield sketch


def _stamp_simulated(sketch: Sketch) -> None:
    """A figure's file may be passed on without its page."""
    axes = sketch.axes
    axes.text(0.5, 0.8, "SIMULATED", transform=axes.transAxes, ha="center", **_WATERMARK)
