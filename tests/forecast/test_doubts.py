"""A doubtful last count does not steer the forecast, and the next one settles it."""

import numpy as np
import pandas as pd
import pytest

import denguecast as dc
from denguecast.data.observations import Observations
from denguecast.report.answers import terminal_sentences

QUICK = {"candidates": ["sirvg/sine"], "methods": ["filtered"], "starts": 1}
USUAL = np.random.default_rng(0).poisson(200, 200)


def site_of(*last, **options):
    counts = np.r_[USUAL, last]
    days = pd.date_range("2019-01-07", periods=len(counts), freq="7D")
    return dc.read_sites(pd.DataFrame({"week_start": days, "cases": counts}), **options)[0]


def forecast_of(site, **settings):
    return dc.forecast_site(site, dc.fit_site(site, **QUICK), **settings)


def next_week(forecast):
    return forecast.weekly.iloc[0]


def warnings_of(site):
    return [note.text for note in site.notes if note.level == "warning"]


def test_a_count_that_is_far_too_low_is_taken_as_incomplete_unless_it_is_kept():
    site = site_of(200, 200, 12)
    doubted, kept = forecast_of(site), forecast_of(site, keep_doubtful=True)
    assert next_week(doubted)["median"] == pytest.approx(200, rel=0.1)
    assert next_week(kept)["median"] < 0.9 * next_week(doubted)["median"]
    assert ", 12, looks incomplete" in terminal_sentences(doubted.summary, True)
    assert kept.summary.doubtful is None
    assert warnings_of(site_of(200, 200, 12, forecast={"keep_doubtful": True})) == []


def test_after_a_count_that_is_far_too_high_the_range_covers_an_outbreak_and_a_backlog():
    forecast = forecast_of(site_of(200, 200, 2000))
    assert next_week(forecast)["lower_90"] < 200
    assert next_week(forecast)["upper_90"] > 1500
    assert forecast.summary.doubtful.count == 2000


def test_an_ordinary_rise_is_believed_at_once():
    site = site_of(213, 406)
    assert warnings_of(site) == []
    assert Observations.of(site).latest_daily().newest_doubt is None


@pytest.mark.parametrize(
    ("odd", "following", "is_confirmed"),
    [(12, 15, 1), (12, 210, 0), (2000, 2200, 1), (2000, 190, 0)],
)
def test_the_next_count_confirms_or_contradicts_it(odd, following, is_confirmed):
    site = site_of(200, odd, following)
    assert Observations.of(site).latest_daily().newest_doubt is None
    assert len(warnings_of(site)) == 1 - is_confirmed
    assert all("--missing 2022-11-14:2022-11-20" in text for text in warnings_of(site))


def test_a_wrong_count_is_doubted_even_straight_after_another():
    site = site_of(200, 12, 4000)
    assert Observations.of(site).latest_daily().newest_doubt.count == 4000
    assert len(warnings_of(site)) == 2


def test_a_replay_doubts_what_was_doubted_on_the_day():
    then, later = (Observations.of(site_of(200, 12, *more)) for more in ([], [15, 14, 13]))
    replayed = later.days.as_of(then.days.last_day, 0)
    assert replayed.doubts == then.latest_daily().doubts != ()
    np.testing.assert_array_equal(replayed.share, then.latest_daily().share)


def test_gampahas_shuffled_week_does_not_end_its_season(shared):
    table = shared / "data" / "benchmarks" / "weekly_sri_lanka.csv"
    (site,) = dc.read_sites(table, site="Gampaha", until="2026-06-14", **{"from": "2016-01"})
    assert list(site.periods["cases"].tail(3)) == [462, 502, 24]
    assert next_week(forecast_of(site))["median"] > 350


def test_a_backlog_in_the_last_week_is_covered(shared):
    (site,) = dc.read_sites(shared / "inputs" / "wild" / "backlog_last_week.csv")
    week = next_week(forecast_of(site))
    assert week["lower_90"] <= 15
    assert week["upper_90"] >= 100


def test_zeros_and_then_a_catch_up_get_one_warning(shared):
    (site,) = dc.read_sites(shared / "inputs" / "wild" / "zeros_then_catch_up.csv")
    (warning,) = warnings_of(site)
    assert "probably includes" in warning
