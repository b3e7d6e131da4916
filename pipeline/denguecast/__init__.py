"""Fit host-vector models to monthly dengue counts and rainfall, and forecast the seasonal peak."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from denguecast.core import __version__ as __version__
from denguecast.core.errors import InputError

if TYPE_CHECKING:
    from denguecast.analysis.analyse import Analysis, analyse
    from denguecast.analysis.constant import Equilibrium
    from denguecast.analysis.periodic import PeriodicAnalysis
    from denguecast.analysis.scenario_results import ScenarioResults
    from denguecast.analysis.simulate import simulate
    from denguecast.analysis.site_analysis import SiteAnalysis
    from denguecast.api.ages import fit_ages, write_age_report
    from denguecast.api.reading import guess_recipe, read_sites
    from denguecast.api.stages import (
        analyse_fits,
        backtest_site,
        fit_site,
        forecast_site,
        load_fits,
        profile_fits,
        run_scenarios,
        write_report,
    )
    from denguecast.data.series import SiteSeries
    from denguecast.fit.ages import AgeEstimate
    from denguecast.fit.fits import Fits
    from denguecast.fit.result import Fit
    from denguecast.forecast.results import Backtest, Forecast
    from denguecast.ingest.recipe import Recipe

__all__ = [
    "AgeEstimate",
    "Analysis",
    "Backtest",
    "Equilibrium",
    "Fit",
    "Fits",
    "Forecast",
    "InputError",
    "PeriodicAnalysis",
    "Recipe",
    "ScenarioResults",
    "SiteAnalysis",
    "SiteSeries",
    "analyse",
    "analyse_fits",
    "backtest_site",
    "fit_ages",
    "fit_site",
    "forecast_site",
    "guess_recipe",
    "load_fits",
    "profile_fits",
    "read_sites",
    "run_scenarios",
    "simulate",
    "write_age_report",
    "write_report",
]

# Loaded on first use, so that the command line and the workflow start without NumPy or pandas.
_MODULE_OF = {
    "AgeEstimate": "fit.ages",
    "Analysis": "analysis.analyse",
    "Backtest": "forecast.results",
    "Equilibrium": "analysis.constant",
    "Fit": "fit.result",
    "Fits": "fit.fits",
    "Forecast": "forecast.results",
    "PeriodicAnalysis": "analysis.periodic",
    "Recipe": "ingest.recipe",
    "ScenarioResults": "analysis.scenario_results",
    "SiteAnalysis": "analysis.site_analysis",
    "SiteSeries": "data.series",
    "analyse": "analysis.analyse",
    "fit_ages": "api.ages",
    "guess_recipe": "api.reading",
    "read_sites": "api.reading",
    "simulate": "analysis.simulate",
    "write_age_report": "api.ages",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF.get(name, 'api.stages')}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
