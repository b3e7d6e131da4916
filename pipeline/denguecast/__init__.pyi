"""The public names. lazy_loader reads this file, and imports each on first use."""

from .analysis.analyse import Analysis, analyse
from .analysis.constant import Equilibrium
from .analysis.periodic import PeriodicAnalysis
from .analysis.scenario_results import ScenarioResults
from .analysis.simulate import simulate
from .analysis.site_analysis import SiteAnalysis
from .api.ages import fit_ages, write_age_report
from .api.reading import guess_recipe, read_sites
from .api.stages import (
    analyse_fits,
    backtest_site,
    fit_site,
    forecast_site,
    load_fits,
    profile_fits,
    run_scenarios,
    write_report,
)
from .core import __version__ as __version__
from .core.errors import InputError
from .data.series import SiteSeries
from .fit.ages import AgeEstimate
from .fit.fits import Fits
from .fit.result import Fit
from .forecast.results import Backtest, Forecast
from .ingest.recipe import Recipe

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
