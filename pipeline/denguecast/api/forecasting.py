"""The steps behind `forecast_site` and `backtest_site`, which can share one forecaster."""

from dataclasses import asdict
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd
from pydantic import TypeAdapter

from denguecast.core.cache import Cache
from denguecast.core.errors import InputError
from denguecast.core.names import sites_matching
from denguecast.core.notes import Note, as_date, phrase
from denguecast.core.validation import checked_seed, validated
from denguecast.data.observations import Observations
from denguecast.data.seasons import current_season
from denguecast.data.series import SiteSeries
from denguecast.fit.climate import WEATHER, Climate
from denguecast.fit.fits import Fits
from denguecast.fit.settings import FitSettings
from denguecast.fit.yearly import YearlyFits
from denguecast.forecast.backtest import run_backtest
from denguecast.forecast.describe import notes_on_counts, summarise_forecast
from denguecast.forecast.ensemble import Forecaster
from denguecast.forecast.member import LONGEST_FORECAST
from denguecast.forecast.names import ENSEMBLE
from denguecast.forecast.output_tables import model_output, weekly_output
from denguecast.forecast.results import Backtest, Forecast
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.skill import summarise_backtest
from denguecast.forecast.summary import BacktestSummary
from denguecast.ingest.options import InputOptions
from denguecast.ingest.sites import read_checked_sites
from denguecast.ingest.source import Source, TableLike, as_source, name_of
from denguecast.models.catalogue import load_models_in_settings

_YEARLY_FITS: WeakKeyDictionary[Fits, YearlyFits] = WeakKeyDictionary()
"""So that a forecast and a backtest from the same fits share their yearly refits."""


def make_forecaster(
    caller: str,
    site: SiteSeries,
    fits: Fits | None,
    seed: int | None,
    overrides: dict[str, Any],
    cache: Cache | None = None,
) -> Forecaster:
    """Check the arguments of the function `caller`. `cache` has an earlier run's work."""
    settings = forecast_settings(caller, site, fits, overrides)
    data = Observations.of(site, settings.keep_doubtful)
    complete = data.mask_incomplete(*settings.incomplete)
    seed = checked_seed((fits.seed if fits else 1) if seed is None else seed)
    yearly = YearlyFits(complete, fits.settings if fits else FitSettings(), seed, cache)
    if fits is None:
        return Forecaster(data, yearly, settings)
    if fits.data.same_as(complete):
        if seed == fits.seed and cache is None:
            yearly = _YEARLY_FITS.setdefault(fits, yearly)
    elif not fits.data.same_as(
        Observations.of(site, bool(fits.series.forecast.get("keep_doubtful"))).mask_incomplete(
            *settings.incomplete
        )
    ):
        raise InputError(
            f"{site.label}: the fits were made from other data, or with other incomplete_months "
            "or incomplete_weeks: fit the site again"
        )
    return Forecaster(data, yearly, settings)


def forecast_with(
    forecaster: Forecaster, site: SiteSeries, fits: Fits | None, outlook: TableLike | None = None
) -> Forecast:
    data, settings = forecaster.data, forecaster.settings
    weather = site.table[list(WEATHER)]
    notes = notes_on_counts(site, data, settings.incomplete_weeks)
    if (source := settings.outlook if outlook is None else outlook) is not None:
        expected, outlook_notes = _read_outlook(as_source(source, "outlook"), site, data)
        weather, notes = weather.combine_first(expected), [*outlook_notes, *notes]
    fits = fits or Fits.of(site, FitSettings(), forecaster.yearly.seed, *settings.incomplete)
    daily = data.latest_daily(settings.incomplete_weeks)
    simulation = forecaster.forecast(
        len(data), LONGEST_FORECAST, fits.outlook_fits or fits.ranked, weather=weather, daily=daily
    )
    season = current_season(forecaster.yearly.data, settings.season_start)
    paths, rows = simulation.paths[ENSEMBLE], model_output(site.site, simulation.paths, season)
    weekly = weekly_output(site.site, paths.weeks, season) if paths.weeks else None
    return Forecast(
        site, summarise_forecast(simulation, site, season, settings, notes), rows, paths, weekly
    )


def backtest_with(forecaster: Forecaster, site: SiteSeries) -> Backtest:
    rows = run_backtest(site.site, forecaster)
    if (cache := forecaster.yearly.cache) is None:
        return Backtest(site, summarise_backtest(rows), rows)
    inputs = "summary", pd.util.hash_pandas_object(rows).to_numpy()
    stored = cache.get(inputs, lambda: asdict(summarise_backtest(rows)))
    return Backtest(site, TypeAdapter(BacktestSummary).validate_python(stored), rows)


def forecast_settings(
    caller: str, site: SiteSeries, fits: Fits | None, overrides: dict[str, Any]
) -> ForecastSettings:
    """Merge the settings of the site, of the fits and of the call, in that order."""
    check_type(site, SiteSeries, caller, "one site of the list that read_sites gives")
    inherited = {}
    if fits is not None:
        check_type(fits, Fits, caller, "what fit_site or load_fits gives")
        inherited = {
            "incomplete_months": fits.incomplete_months,
            "incomplete_weeks": fits.incomplete_weeks,
        }
    return validated(
        ForecastSettings, site.forecast | inherited | load_models_in_settings(overrides), caller
    )


def check_type(value: object, kind: type, caller: str, description: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{caller} needs {description}, not a {type(value).__name__}")


def _read_outlook(
    source: Source, series: SiteSeries, data: Observations
) -> tuple[pd.DataFrame, list[Note]]:
    """Return the outlook's weather by month, and a note of what use it was.

    A few months are too few to infer a unit from, so rain must be in mm a month.
    """
    sites = read_checked_sites(source, InputOptions(rainfall_unit="mm"))
    name = name_of(source)
    labels = {site.site: site.label for site in sites}
    named = sites_matching(series.site, series.label, labels)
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
