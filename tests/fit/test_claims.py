"""A fit claims no more than it knows: of rain, of its parameters and of its R2."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from denguecast import SiteSeries, fit_site, load_fits
from denguecast.fit.estimates import BY_DATA, FITS_DISAGREE, REACHES_BOUND, estimate_parameters
from denguecast.models.filter import Gains, correction
from denguecast.studies.example import SITES, simulate_site

MONTHS = 216
USUAL_MM = np.array([15, 25, 50, 95, 200, 220, 240, 290, 300, 160, 45, 15.0])


def made_up(effect=0.0, lag=1, lasting=True, seed=0, season=None):
    """An autoregression of log counts, which shares nothing with our models."""
    rng, calendar = np.random.default_rng(seed), np.arange(MONTHS) % 12
    rain = USUAL_MM[calendar] * rng.gamma(6, 1 / 6, MONTHS)
    excess = rain - USUAL_MM[calendar]
    push = effect * np.roll(excess / excess.std(), lag)
    anomaly = rng.normal(0, 0.18, MONTHS) + push * lasting
    for month in range(1, MONTHS):
        anomaly[month] += 0.8 * anomaly[month - 1]
    season = np.cos(np.pi * (np.arange(12) - 6) / 6) if season is None else np.array(season)
    cases = rng.poisson(500 * np.exp(season[calendar] + anomaly + push * (not lasting)))
    table = pd.DataFrame(
        {"cases": 1.0 * cases, "rainfall_mm": rain, "temperature_c": np.nan, "population": 5e6},
        pd.period_range("2005-01", periods=MONTHS, freq="M", name="month"),
    )
    return SiteSeries("made-up", "made-up", table, simulated=True)


def fitted(site, forcing="season-rainfall", **settings):
    settings = {"methods": ["filtered"], "starts": 2, "immunity_years": ()} | settings
    return fit_site(site, candidates=[f"sirvg/{forcing}"], **settings)


@pytest.mark.parametrize(
    ("effect", "lag", "lasting", "answer"),
    [
        (0.15, 1, True, "more"),
        (0.15, 3, True, "more"),
        (0.15, 2, False, "more"),
        (-0.15, 2, True, "less"),
    ],
)
def test_the_effect_of_unusual_rain_is_found_whatever_its_delay(effect, lag, lasting, answer):
    site = made_up(effect, lag, lasting)
    found = fitted(site).findings.rain_effect
    assert found.answer == answer
    assert found.lower_90 < found.change < found.upper_90
    rain = site.table["rainfall_mm"]
    excess = rain - rain.groupby(rain.index.month).transform("mean")
    assert found.excess_mm == pytest.approx(excess.std(ddof=0))


@pytest.mark.slow
def test_rain_of_no_effect_is_seldom_said_to_have_one():
    answers = [fitted(made_up(seed=seed)).findings.rain_effect.answer for seed in range(8)]
    assert answers.count("cannot tell") >= 6


def test_counts_that_rise_in_the_wet_month_alone_are_not_taken_for_less_transmission():
    fits = fitted(made_up(0.2, lag=0, lasting=False))
    assert fits.best.values["rain_effect"] < 0
    assert fits.findings.rain_effect.answer == "cannot tell"


def test_rain_that_is_always_the_usual_gives_no_estimate():
    site = made_up()
    site = replace(site, table=site.table.assign(rainfall_mm=np.resize(USUAL_MM, MONTHS)))
    assert fitted(site).findings.rain_effect is None


@pytest.fixture(scope="module")
def fits():
    return fitted(made_up(), "two-harmonics", immunity_years=(2, 8, 23))


def test_the_regressions_r2_is_that_of_the_calendar_month_and_two_lags(fits):
    logs = np.log1p(fits.series.table["cases"])
    months = pd.get_dummies(logs.index.month).to_numpy(float)
    design = np.column_stack([months, logs.shift(1), logs.shift(2)])[2:]
    squares = np.linalg.lstsq(design, logs[2:])[1][0]
    expected = 1 - squares / (MONTHS - 2) / logs[2:].var(ddof=0)
    assert fits.table()["r2_seasonal_regression"][0] == pytest.approx(expected, abs=0.002)


def test_running_freely_uses_no_count_but_the_first(fits):
    best = fits.best
    blind = replace(best.data, cases=np.full(MONTHS, np.nan))
    free = best.data.r2(best.site.run_filter(best.values, blind).expected[:, 0])
    assert fits.table()["r2_free_running"][0] == pytest.approx(free)
    assert free < best.r2 - 0.05


def test_r0_is_not_determined_if_other_immunity_fits_as_well():
    site = simulate_site(SITES[0], 144, seed=1)
    alone, among_others = (
        fitted(site, "sine", immunity_years=lengths).findings.estimates["sirvg_sine"]
        for lengths in ((), (2,))
    )
    assert (alone["r0"].verdict, among_others["r0"].verdict) == (BY_DATA, FITS_DISAGREE)
    assert among_others["delay"].verdict == BY_DATA


def test_a_much_worse_fit_contradicts_nothing(fits):
    best = fits.best
    upside_down = replace(best, values=best.values | {"delay": best.values["delay"] + 180})
    assert best.is_as_good_as(upside_down)
    assert not upside_down.is_as_good_as(best)
    assert estimate_parameters(best, {}, [upside_down]) == estimate_parameters(best, {}, [])


def test_an_interval_that_reaches_a_bound_is_not_determined():
    site = made_up(0.15, lag=1)
    fits = fitted(site, fixed={"rain_reversal": 0})
    found = fits.findings.estimates["sirvg_season_rainfall"]
    rows = [row for row in found.values() if row.verdict == REACHES_BOUND]
    assert rows
    bounds = {u.name: (u.lower, u.upper) for u in fits.best.candidate.fitted}
    for row in found.values():
        lower, upper = bounds[row.parameter]
        if row.verdict == BY_DATA and "day of the year" not in row.unit:
            assert lower < row.lower_90 < row.upper_90 < upper


def test_a_season_that_the_forcing_misses_is_warned_of(fits, tmp_path):
    site = made_up(season=[0, 0.5, 0, 0.5, 0.3, 1, 0.8, 1.4, 0.6, 1, 0, 0.4])
    jagged = fitted(site, "cosine", calendar_effects=False)
    assert any("yearly pattern" in note.text for note in jagged.findings.diagnostics)
    assert not any("yearly pattern" in note.text for note in fits.findings.diagnostics)
    jagged.save(tmp_path / "fits.json")
    assert load_fits(tmp_path / "fits.json").findings == jagged.findings


def test_a_gain_at_its_bound_is_warned_of_unless_it_was_held():
    site = made_up()
    walk = np.exp(np.random.default_rng(1).normal(0, 0.25, MONTHS).cumsum() / 3)
    noisy = (500 * walk * np.random.default_rng(2).lognormal(0, 0.5, MONTHS)).round()
    site = replace(site, table=site.table.assign(cases=noisy))
    free = fitted(site, "constant").findings
    assert any("sits at its bound" in note.text for note in free.diagnostics)
    gains = {"gain": 1, "transmission_gain": 0, "reporting_gain": 0}
    held = fitted(site, "constant", fixed=gains).findings
    assert not any("sits at its bound" in note.text for note in held.diagnostics)


def test_the_filter_puts_what_reporting_cannot_take_down_to_infection():
    factor, log_reporting, _ = correction(2.0, Gains(0.9, 0, 0.4, 0), np.log(0.8), 0.0)
    assert log_reporting == 0
    assert factor * 1 / 0.8 == pytest.approx(np.exp(0.9 * 2))
