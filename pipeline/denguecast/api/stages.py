"""The public functions that take a site from its table to its report.

The command line, the workflow, the Chap model and the benchmarks all call these.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from denguecast.analysis.changes import check_scenarios
from denguecast.analysis.of_fits import analysis_of
from denguecast.analysis.scenario_results import ScenarioResults
from denguecast.analysis.scenarios import past_counts, scenarios_of
from denguecast.analysis.settings import AnalysisSettings
from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.api.forecasting import (
    backtest_with,
    check_type,
    forecast_settings,
    forecast_with,
    make_forecaster,
)
from denguecast.api.settings import Settings
from denguecast.core.errors import InputError, InsufficientDataError
from denguecast.core.notes import Language
from denguecast.core.validation import checked_seed, validated
from denguecast.data.observations import Observations
from denguecast.data.series import SiteSeries
from denguecast.fit.fits import Fits, check_fittable
from denguecast.fit.full import complete_fits
from denguecast.fit.settings import Detail, FitSettings
from denguecast.fit.stored import read_fits
from denguecast.forecast.results import Backtest, Forecast
from denguecast.ingest.source import TableLike
from denguecast.models.catalogue import load_model_file, load_models_in_settings


def fit_site(
    site: SiteSeries,
    *,
    incomplete_months: int | None = None,
    incomplete_weeks: int | None = None,
    seed: int = 1,
    detail: Detail = "full",
    **settings: Any,
) -> Fits:
    """Fit every candidate model to a site with lmfit, and rank the fits.

    Args:
        site: One of the sites that `read_sites` gives.
        incomplete_months: How many of the last counts to leave out as unreliable. By default the
            site's own setting, or none.
        incomplete_weeks: The same in weeks. A month that they reach into is left out.
        seed: Fixes the optimiser's starts, and the draws of forecasts made from these fits.
        detail: "outlook" makes only the filtered fits, which are all that a forecast needs.
            `profile_fits` adds the rest.
        **settings: Keys of the `fit` settings, such as `candidates=["sirvg/rainfall"]`. A
            candidate `"FILE.py/FORCING"` runs that model's file.

    Raises:
        InputError: A setting is wrong, or the site has too little data.
    """
    validated(Settings, {"detail": detail}, "fit_site")
    overrides = {"incomplete_months": incomplete_months, "incomplete_weeks": incomplete_weeks}
    overrides = {name: count for name, count in overrides.items() if count is not None}
    months, weeks = forecast_settings("fit_site", site, None, overrides).incomplete
    options = validated(FitSettings, load_models_in_settings(settings), "fit_site")
    check_fittable(site, options, months)
    fits = Fits.of(site, options, checked_seed(seed), months, weeks)
    if not fits.ranked:
        raise InsufficientDataError(f"{site.label}: no candidate gave a finite solution")
    return complete_fits(fits) if detail == "full" else fits


def profile_fits(fits: Fits, fit: str | None = None) -> Fits:
    """Add what an outlook leaves out: trajectory fits, and one fit's profiles and refits.

    Args:
        fits: From `fit_site` or `load_fits`. Nothing that they already hold is made again.
        fit: The candidate to profile, as the setting `analysis.fit`. By default the best.
    """
    check_type(fits, Fits, "profile_fits", "what fit_site or load_fits gives")
    return complete_fits(fits, load_models_in_settings({"fit": fit})["fit"])


def load_fits(path: str | PathLike[str], *, models: Iterable[str | PathLike[str]] = ()) -> Fits:
    """Read the fits that `Fits.save`, `denguecast fit` or the workflow stored.

    Args:
        path: A fits.json, of this release or an earlier one.
        models: The files of any models of your own that were fitted. A stored fit runs none.
    """
    if isinstance(models, str | PathLike):
        models = [models]
    for file in models:
        load_model_file(file)
    return read_fits(Path(path))


def analyse_fits(fits: Fits, *, season_start: int | None = None, **settings: Any) -> SiteAnalysis:
    """Compute R0, equilibria, stability and the effect of control at the fitted values.

    Args:
        fits: From `fit_site` or `load_fits`.
        season_start: A season's first month, 1 to 12; a campaign is judged up to a season's end.
            By default the site's own setting, or its usual low month.
        **settings: Keys of the `analysis` settings, such as `campaign_strength=0.5`.
    """
    check_type(fits, Fits, "analyse_fits", "what fit_site or load_fits gives")
    overrides = {} if season_start is None else {"season_start": season_start}
    start = forecast_settings("analyse_fits", fits.series, fits, overrides).season_start
    options = validated(AnalysisSettings, load_models_in_settings(settings), "analyse_fits")
    return analysis_of(complete_fits(fits, options.fit), options, start)


def run_scenarios(
    fits: Fits, scenarios: Mapping[str, Any], *, fit: str | None = None
) -> ScenarioResults:
    """Run a site's fit for ten years with and without each scenario's changes, and compare.

    Args:
        fits: From `fit_site` or `load_fits`. Their seed fixes the draws.
        scenarios: By name, a list of changes, as in config.yaml:
            `{"clean-up": [{"change": "vector_recruitment", "times": 0.7}]}`.
        fit: The candidate to ask, as the setting `analysis.fit`. By default the best.

    Raises:
        InputError: A change names no parameter of these fits, or is impossible.
    """
    check_type(fits, Fits, "run_scenarios", "what fit_site or load_fits gives")
    overrides = {"scenarios": scenarios, "analysis": load_models_in_settings({"fit": fit})}
    options = validated(Settings, overrides, "run_scenarios")
    check_scenarios(options.scenarios, fits.settings)
    return scenarios_of(complete_fits(fits, options.analysis.fit), options.scenarios)


def forecast_site(
    site: SiteSeries,
    fits: Fits | None = None,
    *,
    outlook: TableLike | None = None,
    seed: int | None = None,
    **settings: Any,
) -> Forecast:
    """Forecast the coming months, and the peak and total of this season and the next.

    Where counts come by week or day, those of a month that has begun are used, and the weeks ahead
    are forecast too.

    Args:
        site: One of the sites that `read_sites` gives.
        fits: That site's fits, whose best filtered one is a member of the ensemble. By default
            they are made as `fit_site(site)` would.
        outlook: Rain expected in coming months, in mm: a path or a DataFrame.
        seed: Fixes every draw. By default that of `fits`, or 1.
        **settings: Keys of the `forecast` settings, such as `season_start=3`.
    """
    forecaster = make_forecaster("forecast_site", site, fits, seed, settings)
    return forecast_with(forecaster, site, fits, outlook)


def backtest_site(
    site: SiteSeries, fits: Fits | None = None, *, seed: int | None = None, **settings: Any
) -> Backtest:
    """Replay past forecasts, each from what was known at its origin, and score them.

    Args:
        site: One of the sites that `read_sites` gives.
        fits: That site's fits. Only their settings are used: their values have seen the future of
            every origin, so the backtest makes its own.
        seed: Fixes every draw. By default that of `fits`, or 1.
        **settings: Keys of the `forecast` settings, such as `backtest_years=5`.
    """
    return backtest_with(make_forecaster("backtest_site", site, fits, seed, settings), site)


def write_report(
    folder: str | PathLike[str],
    site: SiteSeries,
    fits: Fits,
    analysis: SiteAnalysis | None,
    forecast: Forecast,
    backtest: Backtest,
    *,
    archive: str | PathLike[str] | None = None,
    language: Language = "en",
    overview: str | None = None,
    scenarios: ScenarioResults | None = None,
    cache: str | PathLike[str] | None = None,
) -> Path:
    """Write report.html, with its figures and every table behind it, and give its path.

    Args:
        folder: Where to write. Files of the same names are replaced.
        site: One of the sites that `read_sites` gives.
        fits: From `fit_site` or `load_fits`.
        analysis: From `analyse_fits`, or None for an outlook, without the modeller's sections.
        forecast: From `forecast_site`.
        backtest: From `backtest_site`.
        archive: A folder of forecasts published earlier, to score against the counts since. By
            default `folder`/forecasts. It is only read.
        language: "en", or "th" or "lo" for the first screen, the forecast and the warnings in Thai
            or Lao. A model made the translations, and no native speaker has checked them.
        overview: The address of a page of all sites, for this one to link to.
        scenarios: From `run_scenarios`, for a section on them.
        cache: A file in which to keep the figures, so that the next call draws only those whose
            results have changed.
    """
    from denguecast.report.site import write_site_report

    if language not in get_args(Language):
        choices = ", ".join(get_args(Language))
        raise InputError(f"write_report: language is {language!r}: choose from {choices}")
    check_type(site, SiteSeries, "write_report", "one site of the list that read_sites gives")
    for result, kind in ((fits, Fits), (forecast, Forecast), (backtest, Backtest)):
        check_type(
            result, kind, "write_report", "fits, analysis, forecast and backtest in that order"
        )
        if not Observations.of(result.series, False).same_as(Observations.of(site, False)):
            raise InputError(f"write_report: the {kind.__name__} came from other data than `site`")
    if scenarios is not None:
        check_type(scenarios, ScenarioResults, "write_report", "what run_scenarios gives")
        if scenarios.past != past_counts(fits):
            raise InputError("write_report: the scenarios came from other data: run them again")
    if analysis is not None:
        check_type(analysis, SiteAnalysis, "write_report", "what analyse_fits gives")
        fits = complete_fits(fits, analysis.settings.fit or analysis.best.candidate)
    site = site.drop_resolved_warnings(vars(fits) | vars(forecast.summary))
    forecast, backtest = replace(forecast, series=site), replace(backtest, series=site)
    earlier = Path(folder, "forecasts") if archive is None else Path(archive)
    return write_site_report(
        Path(folder),
        site,
        fits,
        analysis,
        forecast,
        backtest,
        earlier,
        language,
        overview,
        scenarios,
        None if cache is None else Path(cache),
    )
