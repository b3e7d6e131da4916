"""The forecast stage for one site, whole or in its two parts."""

from pathlib import Path

import pandas as pd

from denguecast.files import csv_text, write_atomically
from denguecast.fit.observations import Observations
from denguecast.fit.settings import FitSettings
from denguecast.forecast.backtest import backtest
from denguecast.forecast.describe import describe
from denguecast.forecast.ensemble import Forecaster
from denguecast.forecast.hubverse import model_output
from denguecast.forecast.member import LONGEST_FORECAST
from denguecast.forecast.outlook import read_outlook
from denguecast.forecast.seasons import current_season
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.skill import summarise
from denguecast.forecast.summary import ForecastSummary, save_summary
from denguecast.series import SiteSeries


def write_forecast(
    series: SiteSeries, fit: FitSettings, settings: ForecastSettings, seed: int, folder: Path
) -> None:
    """forecast.csv and backtest.csv, each with its summary as JSON."""
    forecaster = Forecaster(Observations.of(series), fit, settings, seed)
    table, summary = forecast_site(series, forecaster)
    rows = backtest(series.site, forecaster, fit.candidates)
    write_atomically(folder / "forecast.csv", csv_text(table))
    save_summary(summary, folder / "forecast.json")
    write_atomically(folder / "backtest.csv", csv_text(rows))
    save_summary(summarise(rows), folder / "backtest.json")


def forecast_site(
    series: SiteSeries, forecaster: Forecaster
) -> tuple[pd.DataFrame, ForecastSummary]:
    """The rows of forecast.csv from the end of the record, and their summary."""
    data, settings = forecaster.data, forecaster.settings
    outlook, notes = (
        read_outlook(settings.outlook, series, data) if settings.outlook else (None, [])
    )
    forecast = forecaster.forecast(len(data), LONGEST_FORECAST, outlook=outlook)
    season = current_season(data, settings.season_start)
    return model_output(series.site, forecast, season), describe(forecast, season, settings, notes)
