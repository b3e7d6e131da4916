from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from denguecast import fit_site, forecast_site
from denguecast.data.implausible import implausible_zeros
from denguecast.fit.fitting import fit_candidates
from denguecast.forecast import calibration
from denguecast.forecast.backtest import run_backtest
from denguecast.forecast.names import CLIMATOLOGY, ENSEMBLE, ENSEMBLE_ID, MECHANISTIC
from denguecast.forecast.paths import expected_counts
from denguecast.forecast.skill import summarise_backtest
from denguecast.forecast.state_space import StateSpaceMember


def log_spread(forecast):
    return np.log1p(forecast.paths[ENSEMBLE].ahead[:6]).std(axis=1).mean()


def test_it_beats_climatology_with_honest_intervals(forecaster):
    summary = summarise_backtest(run_backtest("here", forecaster))
    overall = {skill.model_id: skill for skill in summary.monthly if skill.horizon is None}
    assert overall[CLIMATOLOGY].score_ratio > 1.03
    assert 0.8 < overall["denguecast-ensemble"].coverage_90 < 0.99
    assert "denguecast-mechanistic" in overall


def test_a_lost_contest_is_a_warning(forecaster):
    rows = run_backtest("here", forecaster)
    rows.loc[rows["model_id"] == CLIMATOLOGY, "score"] = 0.01
    lost = summarise_backtest(rows).verdicts[0]
    assert lost.level == "warning"
    assert "worse than going by past years" in lost.text


def test_a_difference_within_noise_is_about_the_same(forecaster):
    rows = run_backtest("here", forecaster)
    rows = rows[(rows["target"] == "cases") & (rows["model_id"] == ENSEMBLE_ID)]
    by_year = np.where(rows["target_end_date"].str[:4].astype(int) % 2, 0.2, -0.19)

    def verdict(difference):
        rival = rows.assign(model_id=CLIMATOLOGY, score=rows["score"] + difference)
        return summarise_backtest(pd.concat([rows, rival], ignore_index=True)).verdicts[0]

    assert "about the same as" in verdict(by_year).text
    assert verdict(-by_year).level == "info"
    assert "better than" in verdict(0.005).text


def test_weights_are_earned_by_earlier_errors_at_each_lead():
    errors = np.random.default_rng(0).normal(size=(2, 120, 12))

    def share(sizes, months=120, unproven=False):
        scaled = errors[:, :months] * np.reshape(sizes, (2, 1, -1))
        return calibration.weights(scaled, np.ones(2), np.array([unproven, False]))[0]

    assert share([1, 1.3])[0] > share([1, 1.3], months=12)[0] > 0.5
    assert share([5, 1])[0] < 0.02
    assert share([np.nan, np.nan])[0] == 0.5
    better_at_first = share([np.linspace(0.5, 2, 12), np.ones(12)])
    assert better_at_first[0] > 1.5 * better_at_first[-1]
    assert share([1, 1], months=0, unproven=True)[0] == 0
    assert share([1, 1.2], unproven=True)[0] > 0.5 > 0.2 > share([1.2, 1], unproven=True)[0]


def spread_of(errors):
    return calibration.error_spread(errors[None], np.full((1, 12), 6.0), 24 + len(errors)).sd[0]


def test_widths_follow_the_errors_seen():
    noise = np.random.default_rng(0).normal(size=(120, 12))
    growing = np.sqrt(0.2 + 0.6 * (1 - 0.8 ** np.arange(12)))
    assert spread_of(noise * growing) == pytest.approx(growing, rel=0.2)
    assert (spread_of(noise * 0.15) < 0.3).all()
    assert (spread_of(noise * 1.5) > 1.3).all()
    assert (spread_of(noise[:0]) > 0.4).all()


def test_the_months_that_have_been_hard_to_forecast_get_the_wider_ranges():
    eighth_month = (np.arange(-115, 0)[:, None] + np.arange(12)) % 12 == 7
    errors = np.random.default_rng(0).normal(size=(115, 12)) * np.where(eighth_month, 1.2, 0.4)
    assert spread_of(errors).argmax() == 7


def test_paths_far_above_the_record_are_held_back():
    departures, centre = np.array([[-2.0, 0, 2]]), np.log1p([5000.0])
    low, middle, high = expected_counts(centre, departures, np.array([1.5]), record=1e4)[0]
    assert (low, middle) == pytest.approx((5000 / np.e**3, 5000), rel=0.01)
    assert 2e4 < high < 5e4 < expected_counts(centre, departures, np.array([1.5]), 1e6)[0, 2]


@pytest.mark.parametrize(("drift", "kept"), [(0.0, (-0.1, 0.35)), (0.25, (0.6, 1.2))])
def test_a_sites_own_past_decides_how_far_its_level_returns(data, drift, kept):
    rng, month = np.random.default_rng(2), np.arange(360)
    level = np.cumsum(rng.normal(0, drift, 360)) + lfilter([1], [1, -0.6], rng.normal(0, 0.2, 360))

    def a_year_on(lift):
        logs = 12 + np.cos(month * np.pi / 6) + level + lift * (month >= 356)
        weather = dict.fromkeys(("rainfall_mm", "temperature_c"), np.full(366, np.nan))
        record = replace(data, cases=np.exp(logs), **weather)
        return StateSpaceMember(record).hindcasts(np.array([360]))[0, 11]

    assert kept[0] < (a_year_on(0.5) - a_year_on(0)) / 0.5 < kept[1]


def test_the_backtest_scores_eighteen_months_on_both_scales(forecaster):
    rows = run_backtest("here", forecaster)
    ours = rows[(rows["model_id"] == ENSEMBLE_ID) & (rows["target"] == "cases")]
    assert set(ours["horizon"]) == set(range(1, 19))
    overall = next(
        s
        for s in summarise_backtest(rows).monthly
        if (s.model_id, s.horizon) == (ENSEMBLE_ID, None)
    )
    year = ours[ours["horizon"] <= 12]
    assert (overall.score, overall.count_score) == pytest.approx(
        (year["score"].mean(), year["count_score"].mean())
    )
    assert 0.4 < overall.count_score / (year["median"] - year["observed"]).abs().mean() < 1.2


@pytest.mark.parametrize("factor", [4, 1 / 4])
def test_the_transmission_models_stay_at_a_new_level(data, forecaster_of, factor):
    month, rng = np.arange(len(data)), np.random.default_rng(0)
    usual = 300 * np.exp(np.cos((month - 7) * np.pi / 6)) * np.where(month < 66, 1, factor)
    moved = replace(data, cases=1.0 * rng.poisson(usual * rng.lognormal(0, 0.2, len(data))))
    ahead = forecaster_of(moved).forecast(84, 12).paths[MECHANISTIC].ahead
    assert np.log(np.median(ahead, axis=1) / usual[84:])[6:].mean() == pytest.approx(0, abs=0.65)


def test_a_month_entered_as_zero_at_a_busy_site_is_not_believed(simulated):
    def forecast(last):
        cases = simulated.table["cases"].mask(simulated.table.index == "2017-09", last)
        site = replace(simulated, table=simulated.table.assign(cases=cases))
        site = site.until(pd.Period("2017-09"))
        return forecast_site(site, fit_site(site, candidates=["sirvg/sine"], starts=1))

    real, zero = forecast(simulated.table["cases"]["2017-09"]), forecast(0)
    assert zero.last_month == real.last_month
    assert zero.monthly["median"].iloc[0] == pytest.approx(real.monthly["median"].iloc[0], rel=0.5)
    assert (zero.summary.doubtful.last, zero.summary.doubtful.kind) == ("2017-09", "low")


def test_zeros_are_believed_at_a_quiet_site_and_once_they_last():
    assert not implausible_zeros(np.tile([3.0, 0, 8, 30, 0, 1], 8)).any()
    assert np.flatnonzero(implausible_zeros(np.r_[np.full(30, 90.0), np.zeros(9)])).tolist() == [
        *range(30, 36)
    ]


def test_an_outlook_reaches_a_first_rains_member(data, forecaster_of):
    forecaster = forecaster_of(data, members=["sirvg/first-rains"])
    months = pd.period_range(data.last + 1, periods=6, freq="M")

    def third_month(rain):
        outlook = pd.DataFrame({"rainfall_mm": rain, "temperature_c": np.nan}, months)
        paths = forecaster.forecast(len(data), 6, weather=outlook).paths
        return np.median(paths["sirvg_first_rains_steady"].ahead[2])

    assert third_month(300.0) > 1.2 * third_month(10.0)


def test_a_wet_outlook_raises_the_forecast(data, forecaster):
    def total(rain):
        months = pd.period_range(data.last + 1, periods=6, freq="M")
        outlook = pd.DataFrame({"rainfall_mm": rain, "temperature_c": np.nan}, months)
        return np.median(
            forecaster.forecast(len(data), 6, weather=outlook).paths[ENSEMBLE].ahead[-1]
        )

    assert total(300.0) > 1.5 * total(10.0)


def test_an_incomplete_count_is_only_a_lower_bound(data, forecaster_of):
    def paths(last_count):
        changed = replace(data, cases=np.r_[data.cases[:-1], last_count])
        return forecaster_of(changed, incomplete_months=1).forecast(len(data), 12).paths[ENSEMBLE]

    low, high = paths(0), paths(1e6)
    assert low.last_seen == data.last
    assert np.array_equal(low.ahead, high.ahead)
    assert np.median(low.counts[11]) > data.cases[-1] / 3
    assert (high.counts[11] == 1e6).all()


def test_a_short_record_gives_wider_forecasts(data, forecaster, forecaster_of):
    short = forecaster_of(data.between(72, 96)).forecast(24, 24)
    assert log_spread(short) > log_spread(forecaster.forecast(96, 24))


AWKWARD = {
    "no weather": lambda d: replace(
        d, rainfall_mm=d.rainfall_mm * np.nan, temperature_c=d.temperature_c * np.nan
    ),
    "all zero": lambda d: replace(d, cases=np.zeros(len(d))),
    "constant": lambda d: replace(d, cases=np.full(len(d), 7.0)),
    "one spike": lambda d: replace(d, cases=np.where(np.arange(len(d)) == 40, 5000.0, 0)),
    "mostly zero": lambda d: replace(d, cases=np.floor(d.cases / np.nanquantile(d.cases, 0.85))),
    "two years lost": lambda d: replace(
        d, cases=np.where(np.arange(len(d)) // 24 == 1, np.nan, d.cases)
    ),
    "every other month": lambda d: replace(
        d, cases=np.where(np.arange(len(d)) % 2, d.cases, np.nan)
    ),
    "more cases than people": lambda d: replace(d, population=np.full(len(d), 10.0)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spoil", AWKWARD.values(), ids=AWKWARD)
def test_awkward_records_give_finite_forecasts_that_have_a_spread(data, forecaster_of, spoil):
    forecast = forecaster_of(spoil(data.between(30, 96))).forecast(66, 24)
    assert {ENSEMBLE, MECHANISTIC} <= forecast.paths.keys()
    assert sum(forecast.weights.values()) == pytest.approx(1)
    for paths in forecast.paths.values():
        assert np.isfinite(paths.counts).all()
        assert (paths.counts >= 0).all()
    assert (np.ptp(forecast.paths[ENSEMBLE].ahead, axis=1) > 0).all()


def test_the_best_fit_joins_the_steady_members(data, forecaster_of):
    forecaster = forecaster_of(data, members=["seir/cosine"])
    fits, _ = fit_candidates(data, forecaster.yearly.settings, 1)
    for ranked in (fits, fits[::-1]):
        made = forecaster.forecast(len(data), 6, ranked, show="candidates")
        assert made.weights.keys() == {
            "seir_cosine_steady",
            ranked[0].id,
            "state_space",
            "seasonal_ar",
        }
        assert {ranked[1].id, "seir_cosine"} <= made.paths.keys()
