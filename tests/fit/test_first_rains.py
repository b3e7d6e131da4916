"""The first-rains Q(t): its fit, its band, the test of rain, and the reporting calendar."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from denguecast import SiteSeries, analyse_fits, fit_site, load_fits
from denguecast.data.observations import Observations
from denguecast.data.series import Break
from denguecast.fit.climate import Climate
from denguecast.fit.rain_drive import RainDrive, shuffle_years, weather_step_warnings
from denguecast.fit.reporting_calendar import MONTH_LENGTHS, reporting_calendar
from denguecast.models.forcings import FORCINGS

USUAL_MM = np.array([15, 25, 50, 95, 200, 220, 240, 290, 300, 160, 45, 15.0])
MONTH, YEARS = 365 / 12, 14
QUICK = {"methods": ["filtered"], "starts": 2, "immunity_years": ()}


def first_rains(rain, rise, damping):
    r = pd.Series(np.minimum(rain / USUAL_MM.mean(), 4))
    return np.exp(rise * r / (r + 0.3) - damping * r.rolling(3).mean().shift()).bfill().to_numpy()


def site_of(cases, rain):
    columns = {"cases": 1.0 * cases, "rainfall_mm": rain, "temperature_c": np.nan}
    index = pd.period_range("2005-01", periods=len(cases), freq="M", name="month")
    return SiteSeries("made", "made", pd.DataFrame(columns | {"population": 3e6}, index))


@pytest.fixture(scope="module")
def site():
    """SciPy's solution of the Laos model with a rise of 1, a damping of 0.4 and 40 days' delay."""
    rng, months = np.random.default_rng(1), 12 * (YEARS + 10)
    rain = np.resize(USUAL_MM, months) * rng.gamma(4, 1 / 4, months)
    levels = first_rains(rain, 1, 0.4) / first_rains(np.tile(USUAL_MM, 2), 1, 0.4)[12:].mean()
    d, m, b, a = 1 / (70 * 365), 1 / 14, 1 / 6, 0.15
    recruitment = 2 * m**2 * (d + b) / a**2

    def change(day, state):
        S, I, V, G, _ = state
        new, bitten = (a * G + 1e-5) * S, a * V * I
        Q = recruitment * levels[int((day - 40) // MONTH)]
        births = d * (1 - S) + 3 * d * (1 - S - I)
        return [births - new, new - (d + b) * I, Q - bitten - m * V, bitten - m * G, new]

    days, start = MONTH * np.arange(months + 1), [0.48, 4e-4, recruitment / m, 1e-3, 0]
    path = solve_ivp(change, days[[0, -1]], start, t_eval=days, max_step=3).y
    expected = 3e6 * 0.05 * np.diff(path[-1]) * np.resize(MONTH_LENGTHS, months)
    cases = rng.poisson(expected * rng.gamma(60, 1 / 60, months))
    return site_of(cases[-12 * YEARS :], rain[-12 * YEARS :])


@pytest.fixture(scope="module")
def fits(site):
    gappy = site.table.assign(rainfall_mm=site.table["rainfall_mm"].drop(site.table.index[30]))
    candidates = ["sirvg/first-rains", "sirvg/rainfall", "sirvg/sine"]
    return fit_site(replace(site, table=gappy), candidates=candidates, **QUICK)


@given(st.floats(0, 4), st.floats(-1, 2), st.floats(0, 90), st.floats(-0.5, 0.5), st.floats(0, 120))
def test_the_usual_year_averages_one(rise, damping, delay, warmth, warmth_delay):
    climate = Climate({"rainfall_mm": USUAL_MM, "temperature_c": 27 + 3 * np.sin(np.arange(12))})
    names = ("amplitude", "rain_damping", "delay", "temperature_effect", "temperature_delay")
    values = dict(zip(names, (rise, damping, delay, warmth, warmth_delay), strict=True))
    year = climate.drivers(5, 12, dict.fromkeys(climate.usual))
    for name in ("first-rains", "first-rains-temperature"):
        assert FORCINGS[name].shape(values, year).mean() == pytest.approx(1)


def test_the_shape_is_the_documented_one_and_a_wet_year_keeps_the_usual_scale():
    rain = 1.5 * np.resize(np.roll(USUAL_MM, 6), 30)
    rain[15] = 5000
    drivers = Climate({"rainfall_mm": USUAL_MM}).drivers(0, 24, {"rainfall_mm": rain[:, None]})
    values = {"amplitude": 0.8, "rain_damping": 0.3, "delay": 2 * MONTH}
    scale = first_rains(np.tile(USUAL_MM, 2), 0.8, 0.3)[12:].mean()
    levels = FORCINGS["first-rains"].shape(values, drivers).reshape(24, -1).mean(axis=1)
    assert levels == pytest.approx(first_rains(rain, 0.8, 0.3)[4:-2] / scale)


def test_the_fit_recovers_the_values_and_says_that_rain_drives(fits):
    assert fits.best.id == "sirvg_first_rains"
    assert fits.best.values["amplitude"] == pytest.approx(1, abs=0.2)
    assert fits.best.values["rain_damping"] == pytest.approx(0.4, abs=0.06)
    assert fits.best.values["delay"] == pytest.approx(40, abs=6)
    assert fits.findings.rain_drive.answer == "yes"
    assert not fits.best.site.calendar.parameters


def test_rain_that_only_shares_the_season_is_not_said_to_drive_it(site):
    other = np.resize(USUAL_MM, 12 * YEARS) * np.random.default_rng(2).gamma(4, 1 / 4, 12 * YEARS)
    unrelated = replace(site, table=site.table.assign(rainfall_mm=other))
    best = fit_site(unrelated, candidates=["sirvg/first-rains"], **QUICK).best
    assert RainDrive.of(best, seed=1).answer == "no"


@pytest.mark.slow
def test_a_handful_of_cases_gives_no_finding_on_rain(site):
    cases = np.zeros(12 * YEARS)
    cases[[7, 31, 32, 80, 140]] = 1
    candidates = ["sirvg/first-rains", "sirvg/season-rainfall", "sirvg/rainfall", "sirvg/sine"]
    few = site_of(cases, site.table["rainfall_mm"].to_numpy())
    findings = fit_site(few, candidates=candidates, **QUICK).findings
    assert findings.rain_drive.answer == findings.rain_effect.answer == "cannot tell"
    assert "%" not in findings.rain_effect.sentence()
    assert "cannot tell" in findings.rain_against_cosine


@pytest.mark.parametrize(("factor", "warned"), [(1.0, False), (0.6, True)])
def test_rain_that_jumps_where_the_counting_changed_gets_a_warning(site, factor, warned):
    rain = site.table["rainfall_mm"]
    table = site.table.assign(rainfall_mm=rain.mask(rain.index.year >= 2012, rain * factor))
    joined = replace(site, table=table, breaks=(Break("2012-01"),))
    warnings = weather_step_warnings(
        fit_site(joined, candidates=["sirvg/first-rains"], **QUICK).best
    )
    assert [("rain is lower" in text, "from 2012-01" in text) for text in warnings] == (
        [(True, True)] if warned else []
    )


@given(st.integers(0, 1000))
def test_a_shuffle_keeps_each_months_rain_and_its_gaps(seed):
    rng = np.random.default_rng(seed)
    rain = np.where(rng.random((8, 12)) < 0.2, np.nan, rng.random((8, 12)))
    shuffled = shuffle_years(rain, rng)
    assert np.array_equal(np.isnan(shuffled), np.isnan(rain))
    assert np.array_equal(np.sort(shuffled, axis=0), np.sort(rain, axis=0), equal_nan=True)


def test_forcing_csv_has_the_band_and_the_rain_that_was_used(fits):
    table = fits.forcing().set_index("candidate")
    rows, fit = table.loc[fits.best.id], fits.best
    assert np.flatnonzero(rows["rainfall_filled"]).tolist() == [30]
    july = fits.series.table["rainfall_mm"].iloc[6::12].mean()
    assert rows["rainfall_mm"].iloc[30] == pytest.approx(july)
    assert not table.loc["sirvg_sine", "rainfall_filled"].any()
    points = np.random.default_rng(1).multivariate_normal(
        fit.point, fit.covariance * fit.widening**2, 600
    )
    values = fit.problem.values(points.T)
    levels = fit.system.forcing.shape(values, fit.site.drivers_of(fit.data))
    drawn = levels.reshape(len(rows), -1, 600).mean(axis=1)
    drawn *= fit.site.system(values).parameters.vector_recruitment
    widths = np.ptp(np.quantile(drawn, [0.05, 0.95], axis=1), axis=0)
    assert (rows["upper_90"] - rows["lower_90"]).to_numpy() == pytest.approx(widths, rel=0.15)


def with_low_decembers(site, factor=0.7):
    cases = site.table["cases"]
    return replace(
        site, table=site.table.assign(cases=cases.mask(cases.index.month == 12, cases * factor))
    )


def test_a_low_december_is_named_charged_for_and_stored(site, tmp_path):
    low = with_low_decembers(site, 0.55)
    allowed, bent = (
        fit_site(low, candidates=["sirvg/first-rains"], calendar_effects=choice, **QUICK)
        for choice in (True, False)
    )
    calendar = allowed.best.site.calendar
    assert calendar.clear_months[0] == 12
    assert allowed.best.aicc < bent.best.aicc - 20
    charges = [each.best.aicc - each.best.deviance for each in (allowed, bent)]
    assert charges[0] - charges[1] > 2 * calendar.parameters > 10
    allowed.save(tmp_path / "fits.json")
    assert load_fits(tmp_path / "fits.json").best.aicc == pytest.approx(allowed.best.aicc)


def smooth_season(years, seed, lengths):
    rng, months = np.random.default_rng(seed), np.arange(12 * years)
    logs = np.cos(months * np.pi / 6) + rng.normal(0, 0.1, len(months)).cumsum() / 2
    logs += rng.normal(0, 0.12, len(months))
    return site_of(500 * np.exp(logs) * np.resize(lengths, len(months)), np.nan)


@pytest.mark.parametrize("lengths", [MONTH_LENGTHS, 1.0])
def test_a_smooth_season_seldom_gets_a_calendar(lengths):
    records = (Observations.of(smooth_season(15, seed, lengths)) for seed in range(100))
    assert sum(reporting_calendar(record).parameters > 0 for record in records) <= 10


def test_one_low_month_is_found_alone_and_a_short_record_is_shrunk_more():
    record = Observations.of(with_low_decembers(smooth_season(24, 1, MONTH_LENGTHS)))
    kept = [reporting_calendar(record.between(0, 12 * years)).parameters for years in (2, 6, 24)]
    assert 0 == kept[0] < kept[1] < kept[2] < 7
    assert reporting_calendar(record).clear_months == (12,)
    assert reporting_calendar(record).change(12) == pytest.approx(-0.3, abs=0.06)


def test_r0_is_at_the_mean_forcing_but_an_earlier_releases_fit_runs_as_it_did(simulated, tmp_path):
    held = {"temperature_effect": 0.3}
    fits = fit_site(simulated, candidates=["sirvg/rainfall-temperature"], fixed=held, **QUICK)
    assert analyse_fits(fits).r0 == pytest.approx(fits.best.values["r0"])
    fits.save(path := tmp_path / "fits.json")
    document = json.loads(path.read_text())
    del document["fits"][0]["r0_is_at_mean"], document["fits"][0]["calendar"]
    path.write_text(json.dumps(document))
    earlier = load_fits(path).best
    assert earlier.system.forcing is FORCINGS["rainfall-temperature"]
