"""What is said of whole seasons: it rests on whole paths, and the backtest scores it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import denguecast as dc
from denguecast.forecast import baselines
from denguecast.forecast.backtest import run_backtest
from denguecast.forecast.names import ENSEMBLE, ENSEMBLE_ID
from denguecast.forecast.skill import summarise_backtest


@pytest.fixture(scope="module")
def rows(forecaster):
    return run_backtest("here", forecaster)


@pytest.fixture(scope="module")
def made(simulated):
    return dc.forecast_site(simulated, dc.fit_site(simulated, candidates=["sirvg/sine"], starts=1))


def test_a_high_month_is_followed_by_high_months_along_each_path(made):
    correlation = np.corrcoef(np.log1p(made.samples()))
    assert np.diag(correlation, 1)[2:12].min() > 0.6
    assert np.diag(correlation, 1)[2:12].mean() > np.diag(correlation, 6)[2:12].mean() + 0.1


def test_the_total_and_the_peak_are_those_of_whole_paths(made):
    season = made.summary.seasons[1]
    counts = made.samples().loc[pd.Period(season.first_month) :].head(12).to_numpy()
    shuffled = np.random.default_rng(0).permuted(counts, axis=1)
    low, high = np.quantile(shuffled.sum(axis=0), [0.05, 0.95])
    assert np.log(season.total.upper_90 / season.total.lower_90) > 1.4 * np.log(high / low)
    assert season.total.upper_90 == pytest.approx(np.quantile(counts.sum(axis=0), 0.95), rel=0.02)
    assert season.peak_cases.median == pytest.approx(np.median(counts.max(axis=0)), rel=0.02)
    limits = made.thresholds[season.first_month :].to_numpy()[:, None]
    assert season.outbreak_chance == (counts > limits).any(axis=0).mean()


def test_ranges_widen_with_the_lead(made):
    spread = np.log1p(made.samples()).std(axis=1).to_numpy()
    assert spread[12] > 1.3 * spread[0]


@pytest.mark.parametrize("level", [40, 4000])
def test_counts_that_never_vary_are_no_outbreak(level):
    months = pd.period_range("2015-01", periods=60, freq="M").astype(str)
    (site,) = dc.read_sites(pd.DataFrame({"month": months, "cases": level}))
    fits = dc.fit_site(site, candidates=["sirvg/sine"], starts=1)
    assert dc.forecast_site(site, fits).peak.outbreak_chance < 0.15


def test_a_threshold_is_the_mean_and_two_deviations_of_five_years(made, simulated):
    cases = simulated.table["cases"]
    for month, limit in made.thresholds["2018-01":"2018-12"].items():
        past = cases[[month - 12 * back for back in range(1, 6)]]
        by_chance = np.sqrt(past.mean() + (past.mean() / 4) ** 2)
        assert limit == pytest.approx(past.mean() + 2 * max(past.std(), by_chance))


def test_the_backtest_scores_all_that_the_page_states(rows):
    ours = rows[rows["model_id"] == ENSEMBLE_ID]
    assert set(ours["horizon"].dropna()) == set(range(1, 19))
    assert set(ours["target"]) == {
        "cases",
        "peak month",
        "peak cases",
        "season total",
        "outbreak",
        "new outbreak",
    }
    assert ours["months_into_season"].min() <= -6 < 5 <= ours["months_into_season"].max()
    summary = summarise_backtest(rows)
    assert {c.target for c in summary.comparisons} == set(ours["target"]) - {"new outbreak"}
    assert [each.model_id for each in summary.alarms] == [ENSEMBLE_ID, "baseline-above_median"]


def test_seasons_are_scored_against_what_came(rows, forecaster, simulated):
    ours = rows[(rows["model_id"] == ENSEMBLE_ID) & rows["season"].notna()]
    made, season = ours[["reference_date", "season"]].iloc[-1]
    row = ours[(ours["reference_date"] == made) & (ours["season"] == season)].set_index("target")
    counts = simulated.table["cases"][season:].head(12)
    assert row.loc["season total", "observed"] == counts.sum()
    assert row.loc["peak cases", "observed"] == counts.max()
    assert row.loc["peak month", "observed_peak"] == str(counts.idxmax())
    origin = len(simulated.table[: made[:7]])
    paths = forecaster.forecast(origin, 24).paths[ENSEMBLE].season(pd.Period(season))
    assert row.loc["season total", "median"] == pytest.approx(
        np.median(paths.sum(axis=0)), rel=0.02
    )
    outbreaks = ours[ours["target"] == "outbreak"]
    brier = (outbreaks["chance"] - outbreaks["observed"]) ** 2
    assert list(outbreaks["score"]) == pytest.approx(list(brier), abs=2e-4)


def test_an_outbreak_that_came_is_scored_as_one(data, forecaster_of):
    def happened(factor):
        cases = np.where(np.arange(len(data)) == 80, factor, 1) * data.cases
        rows = run_backtest("here", forecaster_of(replace(data, cases=cases), season_start=1))
        rows = rows.query("target == 'outbreak' and season == '2016-01'")
        return set(rows.query("months_into_season == 6")["observed"])

    assert happened(30) == {1}


def test_past_peak_months_are_smoothed_and_know_the_months_seen():
    past = np.eye(12)[[7, 7, 7, 7]]
    chances = baselines.past_peak_months(past, np.array([]))
    assert chances[6:9] * 5 - 1 / 12 == pytest.approx([1, 2, 1])
    assert list(baselines.past_peak_months(past, np.array([5, 9, 2]))[:3] > 0) == [
        False,
        True,
        False,
    ]
