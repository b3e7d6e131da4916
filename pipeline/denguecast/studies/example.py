"""The simulated example: invented surveillance from known parameters.

`python -m denguecast.studies.example` rewrites the committed files. The counts do not come from
the filter that fits them: transmission varies at random, and reporting is noisy.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from denguecast.core import shipped
from denguecast.core.files import csv_text, write_atomically
from denguecast.core.numerics import HISTORY_MONTHS, Array, random_stream
from denguecast.data.periods import PeriodCounts, day_numbers, first_days
from denguecast.data.series import SiteSeries
from denguecast.forecast.weeks import WeekGrid
from denguecast.models.catalogue import SIRVG
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import FORCINGS
from denguecast.models.integrator import ANOMALY, System, integrate, stack_rows
from denguecast.models.model import YEAR_DAYS

SEED = 2018
_FIRST_MONTH = "2010-01"
_BURN_IN_MONTHS = 240
_MONTHS, _LAST_SUNDAY = 171, "2024-04-14"
_BREAK, _BREAK_FACTOR = "2019-01", 1.6
_MONSOON_MM = np.array([10, 20, 45, 90, 210, 240, 260, 300, 290, 130, 30, 10], float)
_USUAL_C = np.array([23.5, 25.5, 28, 29.5, 29, 28.5, 28, 27.5, 27.5, 27, 25.5, 23.5])

_CORNERS = 72
# A name, a centre and two radii, in degrees. The island has no counts, and so shows as grey.
_PLACES = (
    ("simulated-country", (0.0, 0.0), (2.0, 1.5)),
    ("simulated-province", (-0.55, 0.7), (0.7, 0.38)),
    ("simulated-city", (0.65, -0.65), (0.26, 0.22)),
    ("simulated-island", (2.25, -1.15), (0.32, 0.26)),
)


@dataclass(frozen=True)
class Truth:
    """The true parameters of a `sirvg` epidemic with the field rates, and of its reporting."""

    site: str
    forcing: str
    amplitude: float
    delay: float
    r0: float = 1.5
    immunity_years: float = 4.0
    imported: float = 2.5e-5
    population: float = 1e6
    reporting_fraction: float = 0.03
    transmission_sd: float = 0.1
    """The sd of the log anomaly that makes good and bad years. Its monthly persistence is 0.7."""
    count_cv: float = 0.2
    """The counts' coefficient of variation, in addition to Poisson noise."""
    gaps: int = 3


# Four infections in a lifetime, as the fits assume by default.
_endemic = partial(
    Truth, r0=2.5, immunity_years=70 / 3, transmission_sd=0.12, reporting_fraction=0.1
)
SITES = (
    _endemic("simulated-country", "sine", 0.4, 45, population=2e7, reporting_fraction=0.05, gaps=0),
    _endemic("simulated-city", "rainfall", 0.35, 0, r0=3.0, population=3e6),
    _endemic("simulated-province", "rainfall", 0.5, 10, population=8e5, gaps=4),
)


def simulate_site(truth: Truth, months: int, seed: int) -> SiteSeries:
    rng = random_stream(seed, "example", truth.site)
    total = _BURN_IN_MONTHS + months
    calendar = np.arange(-HISTORY_MONTHS, total) % 12
    rain = _MONSOON_MM[calendar] * np.exp(_ar1_noise(len(calendar), 0.12, 0.9, rng))
    rain *= rng.gamma(10, 1 / 10, len(calendar))
    temperature = _USUAL_C[calendar] + _ar1_noise(len(calendar), 0.6, 0.6, rng)
    expected = _expected_cases(truth, rain, _ar1_noise(total, truth.transmission_sd, 0.7, rng))
    shape = 1 / truth.count_cv**2
    cases = rng.poisson(expected[-months:] * rng.gamma(shape, 1 / shape, months))
    table = pd.DataFrame(
        {
            "cases": cases.astype(float),
            "rainfall_mm": rain[-months:].round(1),
            "temperature_c": temperature[-months:].round(1),
            "population": truth.population,
        },
        index=pd.period_range(_FIRST_MONTH, periods=months, freq="M", name="month"),
    )
    for column in ("cases", "rainfall_mm"):
        table.loc[table.index[rng.choice(months - 12, truth.gaps, replace=False)], column] = np.nan
    return SiteSeries(truth.site, truth.site, table, simulated=True)


def by_week(series: SiteSeries, last_day: str, seed: int) -> SiteSeries:
    """Return the site as if it reported by week, up to `last_day` in the month after its record."""
    table, rng = series.table, random_stream(seed, "weeks", series.site)
    totals = table["cases"].interpolate(limit_direction="both").to_numpy()
    grid = WeekGrid(table.index[0], len(totals) + 1, int(day_numbers(last_day)))
    means = grid.rates(np.r_[totals, totals[-1] * (totals[-12] + 1) / (totals[-13] + 1)][:, None])
    is_complete = grid.last_days <= day_numbers(last_day)
    week_ends = grid.last_days[is_complete]
    cases = rng.poisson(means[is_complete, 0] * rng.gamma(50, 0.02, is_complete.sum()))
    edges = first_days(table.index[0], len(table))
    daily = PeriodCounts(week_ends - 6, week_ends, cases).daily(edges[0], edges[-1] - 1)
    end_dates = week_ends.astype("datetime64[D]").astype("datetime64[s]")
    return replace(
        series,
        table=table.assign(cases=np.add.reduceat(daily, edges[:-1] - edges[0])),
        periods=pd.DataFrame(
            {
                "first_day": end_dates - np.timedelta64(6, "D"),
                "last_day": end_dates,
                "cases": 1.0 * cases,
            }
        ),
    )


def example_files() -> dict[Path, str]:
    """Return each file's text. The country's case definition widens; the province has weeks too."""
    country, city, province = (simulate_site(truth, _MONTHS, SEED) for truth in SITES)
    province = by_week(province, _LAST_SUNDAY, SEED)
    rows = pd.concat([site.to_frame() for site in (country, city, province)], ignore_index=True)
    wider = (rows["site"] == country.site) & (rows["month"] >= _BREAK)
    rows = rows.assign(
        cases=rows["cases"].mask(wider, _BREAK_FACTOR * rows["cases"]).round(),
        case_definition=np.where(wider, "suspected", "confirmed"),
    )
    assert province.periods is not None
    weeks = province.periods.iloc[1:]
    weeks = weeks.assign(site=province.site, week_start=weeks["first_day"].astype(str))
    weeks = weeks[["site", "week_start", "cases"]]
    return {shipped.EXAMPLE: csv_text(rows), shipped.WEEKLY_EXAMPLE: csv_text(weeks)}


def _ar1_noise(months: int, sd: float, persistence: float, rng: np.random.Generator) -> Array:
    values = rng.normal(0, sd, months)
    for month in range(1, months):
        innovation = np.sqrt(1 - persistence**2) * values[month]
        values[month] = persistence * values[month - 1] + innovation
    return values


def _expected_cases(truth: Truth, rainfall_mm: Array, anomalies: Array) -> Array:
    parameters = SIRVG.with_r0(SIRVG.field_parameters, truth.r0)
    parameters = parameters._replace(waning=1 / (truth.immunity_years * YEAR_DAYS))
    values = {"amplitude": np.array([truth.amplitude]), "delay": np.array([truth.delay])}
    system = System(SIRVG, parameters, FORCINGS[truth.forcing], values, truth.imported)
    rain = rainfall_mm[:, None] / _MONSOON_MM.mean()
    state = stack_rows((*SIRVG.endemic(parameters), np.log(truth.reporting_fraction), 0.0), 1)
    expected = np.empty(len(anomalies))
    for month, anomaly in enumerate(anomalies):
        state[ANOMALY] = anomaly
        drivers = Drivers(month, 1, rain[month : month + HISTORY_MONTHS + 1])
        run = integrate(system, state, drivers, truth.population)
        state, expected[month] = run.states[0], np.expm1(run.expected[0, 0])
    return expected


def outlines_text() -> str:
    """Return the example's invented boundaries as GeoJSON, with a feature on each line."""
    features = ",\n".join(json.dumps(_feature(*place)) for place in _PLACES)
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _feature(name: str, centre: Sequence[float], radii: Sequence[float]) -> dict[str, object]:
    angles, waves = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False), np.arange(2, 20)
    phases = random_stream(SEED, "outline", name).uniform(0, 2 * np.pi, len(waves))
    radius = 1 + np.sin(np.outer(angles, waves) + phases) @ (0.15 / waves)
    ring = (np.c_[np.cos(angles), np.sin(angles)] * radius[:, None] * radii + centre).round(3)
    geometry = {"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


if __name__ == "__main__":
    for path, text in example_files().items():
        write_atomically(path, text)
    write_atomically(shipped.EXAMPLE_OUTLINES, outlines_text())
