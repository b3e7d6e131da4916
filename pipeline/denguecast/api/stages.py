"""The public functions that take a site from its table to its report.

The command line, the workflow, the Chap model and the benchmarks all call these.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from denguecast.analysis.changes import check_scenarios
from denguecast.analysis.of_fits import analysis_of
from denguecast.analysis.scenario_results import ScenarioResults
from denguecast.analysis.scenarios import past_counts, scenarios_of
from denguecast.analysis.settings import AnalysisSettings
from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.api.settings import Settings
from denguecast.core.errors import InputError, InsufficientDataError
from denguecast.core.names import sites_named
from denguecast.core.notes import Language, Note, as_date, phrase
from denguecast.core.validation import checked_seed, validated
from denguecast.data.observations import Observations
from denguecast.data.seasons import current_season
from denguecast.data.series import SiteSeries
from denguecast.fit.climate import WEATHER, Climate
from denguecast.fit.fits import Fits, check_fittable
from denguecast.fit.settings import FitSettings
from denguecast.fit.stored import read_fits
from denguecast.fit.yearly import YearlyFits
from denguecast.forecast.backtest import backtest
from denguecast.forecast.describe import describe, notes_on_counts
from denguecast.forecast.ensemble import Forecaster
from denguecast.forecast.member import LONGEST_FORECAST
from denguecast.forecast.names import ENSEMBLE
from denguecast.forecast.output_tables import model_output, weekly_output
from denguecast.forecast.results import Backtest, Forecast
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.skill import summarise
from denguecast.ingest.options import InputOptions
from denguecast.ingest.sites import read_sites
from denguecast.ingest.source import Source, TableLike, as_source, name_of
from denguecast.models.catalogue import load_model, with_models_loaded


def fit_site(
    site: SiteSeries,
    *,
    incomplete_months: int | None = None,
    incomplete_weeks: int | None = None,
    seed: int = 1,
    **settings: Any,
) -> Fits:
    """Fit every candidate model to a site with lmfit, and rank the fits.

    Args:
        site: One of the sites that `read_sites` gives.
        incomplete_months: How many of the last counts to leave out as unreliable. By default the
            site's own setting, or none.
        incomplete_weeks: The same in weeks. A month that they reach into is left out.
        seed: Fixes the optimiser's starts, and the draws of forecasts made from these fits.
        **settings: Keys of the `fit` settings, such as `candidates=["sirvg/rainfall"]`. A
            candidate `"FILE.py/FORCING"` runs that model's file.

    Raises:
        InputError: A setting is wrong, or the site has too little data.
    """
    given = {"incomplete_months": incomplete_months, "incomplete_weeks": incomplete_weeks}
    given = {name: count for name, count in given.items() if count is not None}
    months, weeks = _forecast_settings("fit_site", site, None, given).incomplete
    chosen = validated(FitSettings, with_models_loaded(settings), "fit_site")
    check_fittable(site, chosen, months)
    fits = Fits.of(site, chosen, checked_seed(seed), months, weeks)
    if not fits.ranked:
        raise InsufficientDataError(f"{site.label}: no candidate gave a finite solution")
    return fits


def load_fits(path: str | PathLike[str], *, models: Iterable[str | PathLike[str]] = ()) -> Fits:
    """Read the fits that `Fits.save`, `denguecast fit` or the workflow stored.

    Args:
        path: A fits.json, of this release or an earlier one.
        models: The files of any models of your own that were fitted. A stored fit runs none.
    """
    for file in [models] if isinstance(models, str | PathLike) else models:
        load_model(file)
    return read_fits(Path(path))


def analyse_fits(fits: Fits, *, season_start: int | None = None, **settings: Any) -> SiteAnalysis:
    """R0, equilibria, stability and control at the fitted values.

    Args:
        fits: From `fit_site` or `load_fits`.
        season_start: A season's first month, 1 to 12; a campaign is judged up to a season's end.
            By default the site's own setting, or its usual low month.
        **settings: Keys of the `analysis` settings, such as `campaign_strength=0.5`.
    """
    _expect(fits, Fits, "analyse_fits", "what fit_site or load_fits gives")
    given = {} if season_start is None else {"season_start": season_start}
    start = _forecast_settings("analyse_fits", fits.series, fits, given).season_start
    chosen = validated(AnalysisSettings, with_models_loaded(settings), "analyse_fits")
    return analysis_of(fits.analysing(chosen.fit), chosen, start)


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
    _expect(fits, Fits, "run_scenarios", "what fit_site or load_fits gives")
    given = {"scenarios": scenarios, "analysis": with_models_loaded({"fit": fit})}
    asked = validated(Settings, given, "run_scenarios")
    check_scenarios(asked.scenarios, fits.settings)
    return scenarios_of(fits.analysing(asked.analysis.fit), asked.scenarios)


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
        fits: That site's fits, of which the best is always a member of the ensemble. By default
            they are made as `fit_site(site)` would.
        outlook: Rain expected in coming months, in mm: a path or a DataFrame.
        seed: Fixes every draw. By default that of `fits`, or 1.
        **settings: Keys of the `forecast` settings, such as `season_start=3`.
    """
    forecaster = _forecaster("forecast_site", site, fits, seed, settings)
    data, chosen = forecaster.data, forecaster.settings
    weather = site.table[list(WEATHER)]
    notes = notes_on_counts(site, data, chosen.incomplete_weeks)
    if (given := chosen.outlook if outlook is None else outlook) is not None:
        expected, said = _read_outlook(as_source(given, "outlook"), site, data)
        weather, notes = weather.combine_first(expected), [*said, *notes]
    fits = fits or Fits.of(site, FitSettings(), forecaster.yearly.seed, *chosen.incomplete)
    known = data.newest(chosen.incomplete_weeks)
    made = forecaster.forecast(
        len(data), LONGEST_FORECAST, fits.ranked, weather=weather, known=known
    )
    season = current_season(forecaster.yearly.data, chosen.season_start)
    paths, rows = made.paths[ENSEMBLE], model_output(site.site, made.paths, season)
    weekly = weekly_output(site.site, paths.weeks, season) if paths.weeks else None
    return Forecast(site, describe(made, site, season, chosen, notes), rows, paths, weekly)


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
    rows = backtest(site.site, _forecaster("backtest_site", site, fits, seed, settings))
    return Backtest(site, summarise(rows), rows)


def write_report(
    folder: str | PathLike[str],
    site: SiteSeries,
    fits: Fits,
    analysis: SiteAnalysis,
    forecast: Forecast,
    backtest: Backtest,
    *,
    archive: str | PathLike[str] | None = None,
    language: Language = "en",
    overview: str | None = None,
    scenarios: ScenarioResults | None = None,
) -> Path:
    """Write report.html, with its figures and every table behind it, and give its path.

    Args:
        folder: Where to write. Files of the same names are replaced.
        site: One of the sites that `read_sites` gives.
        fits: From `fit_site` or `load_fits`.
        analysis: From `analyse_fits`.
        forecast: From `forecast_site`.
        backtest: From `backtest_site`.
        archive: A folder of forecasts published earlier, to score against the counts since. By
            default `folder`/forecasts. It is only read.
        language: "en", or "th" or "lo" for the first screen, the forecast and the warnings in Thai
            or Lao. A model made the translations, and no native speaker has checked them.
        overview: The address of a page of all sites, for this one to link to.
        scenarios: From `run_scenarios`, for a section on them.
    """
    from denguecast.report.site import write_site_report

    if language not in get_args(Language):
        choices = ", ".join(get_args(Language))
        raise InputError(f"write_report: language is {language!r}: choose from {choices}")
    _expect(site, SiteSeries, "write_report", "one site of the list that read_sites gives")
    _expect(analysis, SiteAnalysis, "write_report", "what analyse_fits gives")
    for result, kind in ((fits, Fits), (forecast, Forecast), (backtest, Backtest)):
        _expect(result, kind, "write_report", "fits, analysis, forecast and backtest in that order")
        if not Observations.of(result.series, False).same_as(Observations.of(site, False)):
            raise InputError(f"write_report: the {kind.__name__} came from other data than `site`")
    if scenarios is not None:
        _expect(scenarios, ScenarioResults, "write_report", "what run_scenarios gives")
        if scenarios.past != past_counts(fits):
            raise InputError("write_report: the scenarios came from other data: run them again")
    fits = fits.analysing(analysis.settings.fit or analysis.best.candidate)
    site = site.knowing(vars(fits) | vars(forecast.summary))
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
    )


def _forecaster(
    caller: str, site: SiteSeries, fits: Fits | None, seed: int | None, given: dict[str, Any]
) -> Forecaster:
    settings = _forecast_settings(caller, site, fits, given)
    data = Observations.of(site, settings.keep_doubtful)
    complete = data.settled(*settings.incomplete)
    if fits is None:
        yearly = YearlyFits(complete, FitSettings(), checked_seed(1 if seed is None else seed))
    elif not fits.yearly.data.same_as(
        Observations.of(site, bool(fits.series.forecast.get("keep_doubtful"))).settled(
            *settings.incomplete
        )
    ):
        raise InputError(
            f"{site.label}: the fits were made from other data, or with other incomplete_months "
            "or incomplete_weeks: fit the site again"
        )
    elif seed in (None, fits.seed) and fits.yearly.data.same_as(complete):
        yearly = fits.yearly
    else:
        yearly = YearlyFits(
            complete, fits.settings, checked_seed(fits.seed if seed is None else seed)
        )
    return Forecaster(data, yearly, settings)


def _forecast_settings(
    caller: str, site: SiteSeries, fits: Fits | None, given: dict[str, Any]
) -> ForecastSettings:
    """The site's own, then what the fits were made with, then the call's."""
    _expect(site, SiteSeries, caller, "one site of the list that read_sites gives")
    inherited = {}
    if fits is not None:
        _expect(fits, Fits, caller, "what fit_site or load_fits gives")
        inherited = {
            "incomplete_months": fits.incomplete_months,
            "incomplete_weeks": fits.incomplete_weeks,
        }
    return validated(
        ForecastSettings, site.forecast | inherited | with_models_loaded(given), caller
    )


def _expect(given: object, kind: type, caller: str, wanted: str) -> None:
    if not isinstance(given, kind):
        raise InputError(f"{caller} needs {wanted}, not a {type(given).__name__}")


def _read_outlook(
    source: Source, series: SiteSeries, data: Observations
) -> tuple[pd.DataFrame, list[Note]]:
    """The outlook's weather by month, and a note of what use it was.

    A few months are too few to infer a unit from, so rain must be in mm a month.
    """
    sites = read_sites(source, InputOptions(rainfall_unit="mm"))
    name = name_of(source)
    labels = {site.site: site.label for site in sites}
    named = sites_named(series.site, labels) or sites_named(series.label, labels)
    matching = [site for site in sites if len(sites) == 1 or site.site in named]
    if not matching:
        raise InputError(
            f"{name}: no outlook for {series.label}: add its rows, or give one for all"
        )
    table = matching[0].table[list(WEATHER)].dropna(how="all")
    ahead = table[table.index > data.last]
    if ahead.empty:
        text = phrase(
            "{file} has no month after {month}, so it was not used.",
            file=name,
            month=as_date(data.last),
        )
        note = Note("warning", text)
    elif "rainfall_mm" not in Climate.of(data).usual:
        text = phrase("{file} was not used: the site has too little past rain data.", file=name)
        note = Note("warning", text)
    else:
        text = (
            f"The rain-driven models took the weather of {ahead.index[0]} to {ahead.index[-1]} "
            f"from {name}, and of other months from past years."
        )
        note = Note("info", text)
    return ahead, [note]
