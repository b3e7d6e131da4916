"""The newest week or month: its threshold, its priority, the weeks that follow, and beds."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import denguecast as dc
from denguecast.forecast.priority import PRIORITY_OF, periods_over, reason_for
from denguecast.forecast.scores import LEVELS
from denguecast.forecast.weekly_ar import baseline_quantiles

QUICK = {"candidates": ["sirvg/sine"], "methods": ["filtered"], "starts": 1}
MONDAYS = pd.date_range("2020-01-06", "2026-06-15", freq="7D")
USUAL = np.random.default_rng(0).poisson(100, len(MONDAYS))


def forecast_of(*last, weeks=USUAL, **settings):
    counts = np.r_[weeks[: len(weeks) - len(last)], last]
    (site,) = dc.read_sites(
        pd.DataFrame({"week_start": MONDAYS, "cases": counts}), forecast=settings
    )
    return dc.forecast_site(site, dc.fit_site(site, **QUICK))


@pytest.fixture(scope="module")
def outbreak():
    return forecast_of(210, 260, 330, admitted_share=0.5, days_in_hospital=3.5)


def test_the_newest_week_is_set_against_the_same_weeks_of_earlier_years(outbreak):
    latest = outbreak.summary.latest
    assert (latest.period, latest.last_day) == ("week", "2026-06-21")
    assert (latest.cases, latest.previous, latest.periods_over) == (330, 260, 3)
    same = [USUAL[-1 - back + n] for back in (52, 104, 157, 209, 261) for n in range(-2, 3)]
    mean = np.mean(same)
    assert latest.threshold == pytest.approx(mean + 2 * np.sqrt(mean + mean**2 / 16))
    assert latest.priority == "act"
    assert vars(latest.next) == outbreak.weekly.iloc[0].to_dict()


def test_a_month_that_has_crossed_is_not_counted_as_another(outbreak):
    assert outbreak.summary.latest.month_has_crossed
    season = outbreak.summary.seasons[0]
    assert season.months_over_threshold == ("2026-06",)
    assert season.outbreak_ahead_chance < season.outbreak_chance == 1


def test_a_doubtful_week_is_to_be_checked_and_crosses_no_month():
    latest = forecast_of(100, 900).summary.latest
    assert (latest.priority, latest.cases, latest.month_has_crossed) == ("check", 900, False)


def test_weeks_that_follow_years_of_months_have_a_threshold():
    months = pd.period_range("2019-01", "2025-12", freq="M")
    old = pd.DataFrame({"month": months.astype(str), "cases": 14 * months.days_in_month})
    new = pd.DataFrame({"week_start": MONDAYS[-26:], "cases": USUAL[-26:]})
    (site,) = dc.read_sites([new, old])
    latest = dc.forecast_site(site, dc.fit_site(site, **QUICK)).summary.latest
    assert latest.threshold == pytest.approx(98 + 2 * np.sqrt(98 + 98**2 / 16), rel=0.01)


def test_a_monthly_site_has_its_last_month(simulated):
    forecast = dc.forecast_site(simulated, dc.fit_site(simulated, **QUICK))
    latest, cases = forecast.summary.latest, simulated.table["cases"]
    assert (latest.period, latest.last_day, latest.next_last_day) == (
        "month",
        "2017-12-31",
        "2018-01-31",
    )
    assert [latest.previous, latest.cases] == list(cases.tail(2))
    assert latest.threshold == forecast.thresholds["2017-12"]
    assert forecast.summary.beds is None


@pytest.mark.parametrize(
    ("counts", "threshold", "median", "priority"),
    [
        ([199, 213, 406], 291, 81, "act"),
        ([103, 135, 180], 234, 69, "watch"),
        ([60, 70, 140], 400, 90, "watch"),
        ([20, 22, 18], 73, 21, "routine"),
        ([1, 2, 6], 4, 1, "watch"),
        ([60, 70, 140], np.nan, np.nan, "watch"),
    ],
)
def test_priorities(counts, threshold, median, priority):
    assert PRIORITY_OF[reason_for(np.array(counts, float), threshold, median, "week")] == priority


@given(st.lists(st.integers(0, 60), min_size=4, max_size=4), st.integers(4, 60), st.integers(0, 60))
def test_more_cases_never_lower_the_priority_and_a_few_are_never_act(counts, threshold, median):
    def rank(last):
        reason = reason_for(np.array([*counts[:-1], last], float), threshold, median, "week")
        return ["routine", "watch", "act"].index(PRIORITY_OF[reason])

    assert rank(counts[-1]) <= rank(counts[-1] + 1)
    assert rank(min(counts[-1], 9)) < 2


def test_an_unknown_week_does_not_end_a_run():
    assert periods_over(np.array([9, 1, 9, np.nan, 9]), np.full(5, 5.0)) == 2


def test_beds_are_daily_admissions_by_the_stay_and_the_busiest_is_of_whole_paths(outbreak):
    beds, paths = outbreak.summary.beds, outbreak.weekly_samples().head(26) / 7 * 0.5 * 3.5
    assert [each.median for each in beds.coming.values()] == pytest.approx(
        list(outbreak.weekly["median"] / 4)
    )
    assert beds.busiest.median == pytest.approx(paths.max().median(), rel=0.01)
    assert beds.busiest.median > max(each.median for each in beds.coming.values())


def test_one_assumption_gives_no_beds_and_says_why():
    summary = forecast_of(admitted_share=0.5).summary
    assert summary.beds is None
    assert any("days_in_hospital" in note.text for note in summary.notes)


def test_the_weekly_regression_is_least_squares_on_the_stated_terms():
    logs = pd.Series(np.log1p(USUAL))
    means = [
        logs,
        logs.shift(1),
        logs.rolling(2, 1).mean().shift(2),
        logs.rolling(4, 2).mean().shift(4),
    ]
    angle = 2 * np.pi * logs.index.to_numpy() * 7 / 365.25
    waves = [wave(n * angle) for n in (1, 2) for wave in (np.sin, np.cos)]
    terms = np.column_stack([logs**0, *means, logs.rolling(52, 26).mean(), *waves])
    slopes = np.linalg.lstsq(terms[25:-3], logs[28:], rcond=None)[0]
    errors = (logs[28:] - terms[25:-3] @ slopes).tail(260)
    expected = np.expm1(terms[-1] @ slopes + np.quantile(errors, LEVELS))
    np.testing.assert_allclose(baseline_quantiles(USUAL.astype(float), 3)[2], expected, rtol=1e-3)


def test_the_regression_steers_the_next_weeks_towards_what_it_knows():
    # Counts that swing from week to week, which only the regression can follow.
    swinging = np.where(np.arange(len(MONDAYS))[::-1] % 2, 160, 90) + USUAL // 20
    steered = forecast_of(weeks=swinging).weekly["median"]
    assert steered.iloc[0] > 1.1 * steered.iloc[1]


def test_a_few_cases_a_month_have_no_peak_and_two_seasons_are_told_apart():
    months = pd.period_range("2014-01", "2025-10", freq="M")
    rng = np.random.default_rng(0)

    def peak(rates):
        (site,) = dc.read_sites(pd.DataFrame({"month": months, "cases": rng.poisson(rates)}))
        return dc.forecast_site(site, dc.fit_site(site, **QUICK), season_start=11).peak

    assert not peak(np.full(len(months), 1.5)).has_peak
    twice = peak(np.where(months.month % 6 == 1, 300, 30) * rng.lognormal(0, 0.2, len(months)))
    assert [each.first_month for each in twice.separate_peaks] == ["2026-01", "2026-07"]


@pytest.mark.parametrize(
    ("district", "day", "priorities"),
    [
        ("Gampaha", "2026-05-24", {"act"}),
        ("Kandy", "2026-05-24", {"act", "watch"}),
        ("Jaffna", "2026-05-24", {"routine"}),
        ("Hambantota", "2026-06-21", {"act"}),
    ],
)
def test_sri_lankas_season_of_2026(shared, district, day, priorities):
    table = pd.read_csv(shared / "data" / "benchmarks" / "weekly_sri_lanka.csv")
    (site,) = dc.read_sites(table.query("District == @district and Year > 2019"), until=day)
    assert dc.forecast_site(site, dc.fit_site(site, **QUICK)).summary.latest.priority in priorities
