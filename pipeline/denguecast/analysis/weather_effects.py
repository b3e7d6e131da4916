"""The effect of unusual weather on counts, pooled over a run's sites: weather_effects.csv.

One regression relates each month's log count to the three before it and to the weather of the last
five months. All are anomalies from the site's calendar-month means. No transmission model is used.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.data.observations import Observations, monthly_means

FEWEST_SITES = 5
COLUMNS = ("variable", "months_before", "change", "lower_90", "upper_90")

_VARIABLES = {"rainfall": "rainfall_mm", "temperature": "temperature_c"}
_DELAYS, _EARLIER_COUNTS = 5, 3
_FEWEST_MONTHS, _FEWEST_YEARS = 24, 4


@dataclass(frozen=True, eq=False)
class WeatherEffects:
    table: pd.DataFrame
    """The effects, in COLUMNS. The interval is NaN if there are too few years to estimate it."""
    sites: dict[str, int]
    """For each variable, how many sites have it."""
    years: int


def weather_effects(records: Sequence[Observations]) -> WeatherEffects | None:
    """Return the pooled effects, or None unless FEWEST_SITES have one kind of weather."""
    anomalies = [{name: _weather_anomaly(site, name) for name in _VARIABLES} for site in records]
    counts = {name: sum(np.isfinite(site[name]).any() for site in anomalies) for name in _VARIABLES}
    sites = {name: int(count) for name, count in counts.items() if count >= FEWEST_SITES}
    if not sites:
        return None
    rows = np.vstack(
        [
            _regression_rows(record, [site[name] for name in sites])
            for record, site in zip(records, anomalies, strict=True)
        ]
    )
    if len(rows) <= rows.shape[1]:
        return None
    slopes, half_widths = _regress(rows[:, 0], rows[:, 1], rows[:, 2:])
    slopes, half_widths = slopes[_EARLIER_COUNTS:], half_widths[_EARLIER_COUNTS:]
    columns = (
        np.repeat(list(sites), _DELAYS),
        np.tile(np.arange(_DELAYS), len(sites)),
        *np.expm1([slopes, slopes - half_widths, slopes + half_widths]),
    )
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    return WeatherEffects(table, sites, len(np.unique(rows[:, 0])))


def _weather_anomaly(record: Observations, variable: str) -> Array:
    """Return the departures from the calendar-month means: rain in sds, temperature in degrees.

    All are NaN if too few months were measured, or if the anomalies do not vary.
    """
    values = getattr(record, _VARIABLES[variable])
    calendar = (record.first.month - 1 - HISTORY_MONTHS + np.arange(len(values))) % 12
    anomaly = values - monthly_means(values, calendar)[calendar]
    if np.isfinite(anomaly).sum() < _FEWEST_MONTHS or np.nanstd(anomaly) < 1e-6:
        return np.full(len(values), np.nan)
    return np.asarray(anomaly / np.nanstd(anomaly) if variable == "rainfall" else anomaly)


def _regression_rows(record: Observations, weather: Sequence[Array]) -> Array:
    """Return a row for each usable month: its year, its count, and then the regressors.

    If a month lacks only some of its weather, the missing anomalies are set to zero.
    """
    anomaly = record.log_cases - monthly_means(record.log_cases, record.calendar)[record.calendar]
    padded = np.r_[np.full(HISTORY_MONTHS, np.nan), anomaly]
    now = HISTORY_MONTHS + np.arange(len(record))[:, None]
    counts = padded[now - np.arange(_EARLIER_COUNTS + 1)]
    delayed = np.hstack([values[now - np.arange(_DELAYS)] for values in weather])
    usable = np.isfinite(counts).all(axis=1) & np.isfinite(delayed).any(axis=1)
    return np.column_stack([record.months.year, counts, np.nan_to_num(delayed)])[usable]


def _regress(years: Array, outcome: Array, design: Array) -> tuple[Array, Array]:
    """Return the least-squares slopes, and the half-widths of their 90% intervals.

    Sites share their weather and their bad years, so a year of all sites is one observation: the
    errors come from leaving out each year in turn (the cluster jackknife), with Student's t.
    """
    parts = [(design[years == year], outcome[years == year]) for year in np.unique(years)]
    squares, products = np.array([x.T @ x for x, _ in parts]), np.array([y @ x for x, y in parts])
    slopes = np.linalg.pinv(squares.sum(axis=0)) @ products.sum(axis=0)
    if (count := len(parts)) < _FEWEST_YEARS:
        return slopes, np.full(len(slopes), np.nan)
    weight = count / (count - 1)  # omitting a year also removes it from the calendar-month means
    inverses = np.linalg.pinv(squares.sum(axis=0) - weight * squares)
    jackknife_slopes = np.einsum("yij,yj->yi", inverses, products.sum(axis=0) - weight * products)
    return slopes, stdtrit(count - 1, 0.95) * np.sqrt((count - 1) * jackknife_slopes.var(axis=0))
