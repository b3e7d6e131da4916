"""Chap's two entry points."""

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from denguecast.api.forecasting import forecast_with, make_forecaster
from denguecast.core.cache import Cache
from denguecast.core.errors import InputError, InsufficientDataError
from denguecast.core.files import write_atomically
from denguecast.core.numerics import Array, random_stream
from denguecast.core.terminal import say
from denguecast.data.observations import Observations
from denguecast.data.series import SiteSeries
from denguecast.fit.fits import Fits
from denguecast.fit.settings import FitSettings
from denguecast.fit.yearly import YearlyFits
from denguecast.forecast.member import LONGEST_FORECAST
from denguecast.integrations.chap.reading import (
    ChapOptions,
    read_chap_rows,
    site_series,
    without_negative_rain,
)
from denguecast.integrations.chap.trained import (
    StoredFits,
    load_trained,
    save_trained,
    stored_fits,
)

_LEAST_SD = 1.0
_RECENT = 24


def train(train_data: Path, model: Path, options: ChapOptions) -> None:
    """Make and store the yearly fits that a forecast from the end of the training data needs."""
    locations = {}
    sites, warnings = site_series(
        read_chap_rows(train_data, "disease_cases"), train_data.name, options
    )
    _check_any_count(sites, warnings, f"{train_data.name}: no location has a case count")
    for location, series in sites.items():
        try:
            data = Observations.of(series).mask_incomplete(*options.incomplete)
        except InsufficientDataError as reason:
            warnings.append(f"not fitted: {reason}")
            continue
        locations[location] = stored_fits(YearlyFits(data, FitSettings(), options.seed))
    save_trained(locations, model)
    report_warnings(warnings, model)


def predict(model: Path, historic: Path, future: Path, out: Path, options: ChapOptions) -> None:
    """Write samples for each row of `future`, from the end of `historic`."""
    trained, future_rows = load_trained(model), without_negative_rain(read_chap_rows(future))
    past = read_chap_rows(historic, "disease_cases")
    if future_rows.empty:
        raise InputError(f"{future.name}: no rows, so there is nothing to predict")
    if len(past) and past["period"].dtype != future_rows["period"].dtype:
        raise InputError(f"{future.name}: its periods are not of the same kind as the history's")
    # One table, so that the future's few months take their rain unit from the history.
    rows = pd.concat(
        [past[past["period"] < future_rows["period"].min()], future_rows.assign(disease_cases="")]
    )
    sites, warnings = site_series(rows, historic.name, options)
    lack = f"{historic.name}: no location has a case count before the future's periods"
    _check_any_count(sites, warnings, lack)
    tables = []
    for location, group in future_rows.groupby("location", sort=False):
        name = str(location)
        try:
            samples = _samples(
                sites.get(name), list(group["period"]), trained.get(name, {}), options
            )
        except InputError as reason:
            warnings.append(f"{name} gets wide samples from past counts alone. {reason}")
            rng = random_stream(options.seed, "sparse", name)
            samples = sparse_samples(
                sites.get(name), sites.values(), len(group), options.samples, rng
            )
        drawn = pd.DataFrame(samples.astype(int), index=group.index).add_prefix("sample_")
        tables.append(group[["time_period", "location"]].join(drawn))
    # Chap matches the locations to the letter, so they are not guarded for spreadsheets here.
    write_atomically(out, pd.concat(tables).sort_index().to_csv(index=False, lineterminator="\n"))
    report_warnings(warnings, out)


def _check_any_count(sites: dict[str, SiteSeries], warnings: list[str], lack: str) -> None:
    if not any(len(recent_counts(series)) for series in sites.values()):
        raise InputError(". ".join([lack, *warnings[-1:]]))


def _samples(
    series: SiteSeries | None, periods: list[pd.Period], stored: StoredFits, options: ChapOptions
) -> Array:
    if series is None:
        raise InsufficientDataError("It has no history.")
    last = Observations.of(series).last
    if max(periods).asfreq("M") > last + LONGEST_FORECAST:
        raise InsufficientDataError(f"Its last count is over {LONGEST_FORECAST} months earlier.")
    fits = Fits.of(series, FitSettings(), options.seed, *options.incomplete)
    settings = {"paths": options.samples}
    forecaster = make_forecaster("predict", series, fits, None, settings, Cache(stored))
    forecast = forecast_with(forecaster, series, fits)
    if periods[0].freqstr == "M":
        return forecast.samples().loc[periods].to_numpy()
    weeks = forecast.weekly_samples().to_period(periods[0].freqstr)
    if not set(periods) <= set(weeks.index):
        raise InsufficientDataError("Its last count is too long before these weeks.")
    return weeks.loc[periods].to_numpy()


def report_warnings(warnings: Iterable[str], output: Path) -> None:
    lines, path = list(warnings), output.with_name(f"{output.stem}.warnings.txt")
    for line in lines:
        say(f"warning: {line}", sys.stderr)
    if lines:
        write_atomically(path, "".join(f"{line}\n" for line in lines))
    else:
        path.unlink(missing_ok=True)


def recent_counts(series: SiteSeries) -> pd.Series:
    """Return the counts of the last weeks if the site has weeks, or else of the last months."""
    table = series.table if series.periods is None else series.periods
    return table["cases"].dropna().tail(_RECENT)


def sparse_samples(
    series: SiteSeries | None,
    all_sites: Iterable[SiteSeries],
    periods: int,
    samples: int,
    rng: np.random.Generator,
) -> Array:
    """Draw (periods, samples) around the site's recent counts, or all sites' if it has none."""
    counts = recent_counts(series) if series else pd.Series()
    if counts.empty:
        counts = pd.concat(map(recent_counts, all_sites))
    logs = np.log(counts.to_numpy(float) + 0.5)
    rates = rng.lognormal(logs.mean(), max(logs.std(), _LEAST_SD), samples)
    return rng.poisson(rates, (periods, samples)).astype(float)
