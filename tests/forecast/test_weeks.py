"""The live season: a month that has begun, incomplete weeks, and weekly forecasts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import denguecast as dc
from denguecast.api.forecasting import backtest_with, forecast_with, make_forecaster
from denguecast.core.cache import cache_in
from denguecast.data.observations import Observations
from denguecast.data.periods import PeriodCounts, ReportingDelays, day_numbers
from denguecast.forecast.archive import add_to_archive
from denguecast.forecast.names import ENSEMBLE_ID
from denguecast.forecast.record import track_record
from denguecast.forecast.weeks import WeekGrid, WeeklyNoise

MID_AUGUST = "2017-08-13"


@pytest.fixture(scope="module")
def frame(weekly):
    return pd.DataFrame(
        {"week_start": weekly.periods["first_day"], "cases": weekly.periods["cases"]}
    )


def fitted(site):
    return dc.fit_site(site, candidates=["sirvg/sine"], methods=["filtered"], starts=1)


def forecast(frame, until=MID_AUGUST, **settings):
    (site,) = dc.read_sites(frame, until=until, forecast={"members": ["sirvg/sine"], **settings})
    return dc.forecast_site(site, fitted(site))


def scaled(frame, since, factor):
    return frame.assign(
        cases=frame["cases"].mask(frame["week_start"] >= since, (frame["cases"] * factor).round())
    )


def by_month(weeks):
    """Each week spread over its days."""
    days = pd.date_range(weeks.index[0] - pd.Timedelta(days=6), weeks.index[-1])
    return (weeks.reindex(days, method="bfill") / 7).groupby(days.to_period("M")).sum()


@pytest.fixture(scope="module")
def made(frame):
    return forecast(frame)


@given(st.lists(st.floats(20, 400), min_size=3, max_size=30), st.integers(0, 6))
def test_weekly_rates_add_up_to_their_months(totals, weekday):
    grid, totals = WeekGrid(pd.Period("2020-02"), len(totals), 18_000 + weekday), np.c_[totals]
    weekly = grid.rates(totals)
    assert (grid.last_days % 7 == (18_000 + weekday) % 7).all()
    assert (grid.shares @ weekly).sum() == pytest.approx(totals.sum(), rel=0.01)
    assert grid.shares @ weekly == pytest.approx(totals, rel=0.1)


def test_each_weekly_path_adds_up_to_its_monthly_path(made):
    months = by_month(made.weekly_samples()).iloc[:18]
    months.iloc[0] += made.summary.cases_so_far
    assert np.abs(months - made.samples().iloc[:18]).to_numpy().max() < 1


def test_a_month_that_has_begun_informs_itself_and_what_follows(frame, made):
    before, surge = forecast(frame, "2017-07-31"), forecast(scaled(frame, "2017-07-31", 2.5))
    assert made.summary.reference_date == "2017-07-31"
    assert made.summary.counts_to == MID_AUGUST
    widths = [
        np.log(f.monthly["upper_90"] / f.monthly["lower_90"])["2017-08"] for f in (made, before)
    ]
    assert widths[0] < 0.7 * widths[1]
    rise = surge.monthly["median"] / made.monthly["median"]
    assert rise.iloc[0] > 2
    assert rise.iloc[1] > 1.4
    assert surge.peak.peak_cases.median > 1.3 * made.peak.peak_cases.median
    assert surge.peak.outbreak_ahead_chance > made.peak.outbreak_ahead_chance


def test_the_count_so_far_is_a_floor_for_every_model(frame):
    made = forecast(scaled(frame, "2017-08-07", 30), incomplete_weeks=1, keep_doubtful=True)
    rows = made.table().query("horizon == 1")
    assert rows["value"].min() >= made.summary.cases_so_far > 300
    assert "2017-08" in made.peak.months_over_threshold


def test_the_weeks_continue_the_users_own(frame, made):
    rows = made.weekly_table()
    assert list(rows) == list(made.table())
    assert set(rows["reference_date"]) == {MID_AUGUST}
    assert list(made.weekly.index) == list(pd.date_range("2017-08-20", periods=26, freq="7D"))
    last = frame.loc[frame["week_start"] < MID_AUGUST, "cases"].tail(2).mean()
    assert made.weekly["median"].iloc[0] == pytest.approx(last, rel=0.4)
    for _, season in rows[rows["target"] == "peak week"].groupby("season"):
        assert len(season) in (52, 53)
        assert season["value"].sum() == pytest.approx(1)
    weeks = made.peak.peak_weeks
    assert weeks.first_day[:7] <= made.peak.likeliest_peak <= weeks.last_day[:7]
    assert 1 < 4.43 * weeks.cases.median / made.peak.peak_cases.median < 1.6


def test_daily_counts_give_weeks_too_and_monthly_ones_none(frame, simulated):
    days = pd.date_range("2013-01-01", "2017-08-16")
    rates = frame.set_index("week_start")["cases"].reindex(days, method="ffill") / 7
    daily = pd.DataFrame({"date": days, "cases": np.random.default_rng(0).poisson(rates)})
    made = forecast(daily, None)
    assert made.summary.cases_so_far == daily["cases"].tail(16).sum()
    assert made.weekly.index[0] == pd.Timestamp("2017-08-23")
    monthly = dc.forecast_site(simulated, fitted(simulated))
    assert monthly.weekly_table() is None
    assert set(monthly.sample_table(3)["target"]) == {"cases"}


def test_samples_are_whole_paths_under_one_number(made):
    rows = made.sample_table(5)
    assert rows.groupby("target").size().to_dict() == {"cases": 5 * 18, "weekly cases": 5 * 78}
    third = rows[rows["output_type_id"] == 3].groupby("target")["value"].agg(list)
    assert third["cases"] == list(made.samples()[2][:18])
    assert third["weekly cases"] == list(made.weekly_samples()[2][:78])
    with pytest.raises(dc.InputError, match="raise `paths`"):
        made.sample_table(1001)


@pytest.mark.parametrize("cv", [0.1, 0.5])
def test_the_weekly_noise_is_the_sites_own(cv):
    rng, last = np.random.default_rng(1), 18_000 + 7 * np.arange(300)
    means = 300 * np.exp(np.sin(last / 58)) * rng.gamma(cv**-2, cv**2, 300)
    noise = WeeklyNoise.estimate(
        PeriodCounts(last - 6, last, 1.0 * rng.poisson(means)).as_of(None, 0)
    )
    assert noise.sd(np.array(300.0)) == pytest.approx(cv, rel=0.3)


@pytest.mark.parametrize("until", [MID_AUGUST, "2017-08-06"])
def test_incomplete_weeks_are_only_lower_bounds(frame, until):
    since = str(pd.Timestamp(until) - pd.Timedelta(days=13))
    short = scaled(frame, since, 0.1)
    whole, declared = (forecast(table, until, incomplete_weeks=2) for table in (frame, short))
    assert list(declared.monthly["median"][:3]) == pytest.approx(
        list(whole.monthly["median"][:3]), rel=0.15
    )
    assert (
        forecast(short, until).monthly["median"].iloc[0] < 0.6 * declared.monthly["median"].iloc[0]
    )
    assert declared.summary.counts_to == until
    assert fitted(declared.series).best.values == fitted(whole.series).best.values


def test_a_month_with_a_week_absent_is_estimated_from_the_rest(frame):
    def august(*absent):
        (site,) = dc.read_sites(frame[~frame["week_start"].isin(pd.to_datetime(list(absent)))])
        data = Observations.of(site)
        return data.cases[data.months.get_loc("2016-08")]

    assert august("2016-08-08") == pytest.approx(august(), rel=0.12)
    assert np.isnan(august("2016-08-08", "2016-08-15", "2016-08-22"))


def late_reports(periods, now):
    """Of each week's cases 30% are in at its end, 70% a week later and all after two."""
    parts = [
        periods.assign(
            reported=periods["last_day"] + pd.Timedelta(weeks=n), cases=share * periods["cases"]
        )
        for n, share in enumerate((0.3, 0.4, 0.3))
    ]
    return pd.concat(parts, ignore_index=True).query(f"reported <= '{now}'")


def as_reported(frame, now):
    (final,) = dc.read_sites(frame, until=now)
    reports = late_reports(final.periods, now)
    so_far = reports.groupby("first_day")["cases"].sum().rename_axis("week_start").reset_index()
    return replace(dc.read_sites(so_far, forecast={"members": ["sirvg/sine"]})[0], reports=reports)


def test_the_share_reported_by_each_delay_is_learnt_and_corrected_for(frame):
    frame = scaled(frame, "2000", 20)
    made = forecast(frame)
    site = as_reported(frame, MID_AUGUST)
    shares = ReportingDelays.estimate(PeriodCounts.of(site).reports, day_numbers(MID_AUGUST)).share
    assert shares[[0, 6, 7, 14]] == pytest.approx([0.3, 0.3, 0.7, 1])
    corrected, raw = (dc.forecast_site(s, fitted(s)) for s in (site, replace(site, reports=None)))
    final = made.monthly["median"].iloc[0]
    assert corrected.monthly["median"].iloc[0] == pytest.approx(final, rel=0.15)
    assert raw.monthly["median"].iloc[0] < 0.75 * final
    assert any("about 30% of the last week" in note.text for note in corrected.summary.notes)


def test_delays_that_vary_from_week_to_week_are_trusted_less():
    def share_sd(sd):
        last, rng = 7 * np.arange(100), np.random.default_rng(0)
        early = rng.binomial(500, 0.5 ** np.exp(sd * rng.standard_normal(100)))
        weeks = pd.DataFrame({"first_day": last - 6, "last_day": last})
        parts = (
            weeks.assign(reported=last, cases=early),
            weeks.assign(reported=last + 7, cases=500 - early),
        )
        return ReportingDelays.estimate(pd.concat(parts, ignore_index=True), 700).share_sd

    assert share_sd(0) < 0.1
    assert share_sd(0.4) == pytest.approx(0.4, rel=0.2)


def test_a_replay_does_not_see_reports_that_came_later(frame):
    then, later = (PeriodCounts.of(as_reported(frame, now)) for now in (MID_AUGUST, "2017-12-31"))
    known, replayed = then.as_of(None, 0), later.as_of(day_numbers(MID_AUGUST), 0)
    assert replayed.cases == pytest.approx(known.cases)
    assert replayed.share == pytest.approx(known.share)


def test_nothing_after_the_origins_day_is_seen(frame):
    def replayed(table, **reading):
        (site,) = dc.read_sites(table, **reading)
        settings = {"members": ["sirvg/sine"], "backtest_refit": True, "backtest_years": 1}
        return dc.backtest_site(site, fitted(site), **settings)

    day, whole = "2017-04-16", replayed(frame)
    changed = replayed(scaled(frame, day, 5))
    ours, others = (b.table().query(f"reference_date == '{day}'") for b in (whole, changed))
    assert set(ours["model_id"]) == {
        ENSEMBLE_ID,
        "baseline-last_week",
        "baseline-climatology",
        "baseline-weekly_ar",
    }
    shown = ["model_id", "target", "target_end_date", "median", "lower_90", "upper_90"]
    pd.testing.assert_frame_equal(ours[shown], others[shown])
    weeks = ours.query(f"target == 'weekly cases' and model_id == '{ENSEMBLE_ID}'")
    assert list(weeks["observed"]) == list(frame.loc[frame["week_start"] > day, "cases"][:26])
    assert list(weeks["median"]) == list(forecast(frame, day).weekly["median"])
    assert whole.summary.mid_month[0].score < whole.summary.mid_month[0].month_end_score


def test_an_update_replays_only_what_changed_and_equals_a_fresh_run(frame, tmp_path):
    change = dc.read_sites(frame, breaks=["2012-01"])[0].breaks

    def run(now, file):
        """The tables, and how many of the values behind them were made anew."""
        fits = fitted(site := replace(as_reported(frame, now), breaks=change))
        with cache_in(tmp_path / file, "this code") as cache:
            kept = cache if file != "none" else None
            forecaster = make_forecaster("test", site, fits, None, {"backtest_years": 3}, kept)
            tables = forecast_with(forecaster, site, fits), backtest_with(forecaster, site)
        return pd.concat([each.table() for each in tables]), len(cache.used.keys() - cache.stored)

    _, at_first = run("2015-08-16", "kept")
    updated, made = run("2015-09-13", "kept")
    pd.testing.assert_frame_equal(updated, run("2015-09-13", "none")[0], check_exact=True)
    assert 0 < made < 0.6 * at_first


def test_a_case_moved_between_weeks_of_one_month_changes_what_is_kept_from_that_month_on(frame):
    moved = frame.copy()
    moved.loc[moved["week_start"] == "2010-03-08", "cases"] += 1
    moved.loc[moved["week_start"] == "2010-03-15", "cases"] -= 1
    before, after = (Observations.of(dc.read_sites(table)[0]) for table in (frame, moved))
    march = (pd.Period("2010-03") - before.first).n
    assert before.same_as(after)
    assert before.digest(len(before), march) == after.digest(len(after), march)
    assert before.digest(len(before), march + 1) != after.digest(len(after), march + 1)


def test_each_weeks_forecast_is_kept_scored_and_compared(frame, made, tmp_path):
    archive, next_week = tmp_path / "forecasts", forecast(frame, "2017-08-20")
    for each in (made, next_week):
        each.write(tmp_path)
        add_to_archive(
            replace(each, series=replace(each.series, cut_off_to=None)), tmp_path, archive
        )
    assert not list(archive.rglob("superseded"))
    assert track_record(made, archive).change is None
    change = track_record(next_week, archive).change
    assert (change.counts_to, change.then) == (MID_AUGUST, made.peak)
    record = track_record(forecast(frame, "2017-09-10"), archive).rows
    assert record.groupby(["counts_to", "target"]).size().to_dict() == {
        (MID_AUGUST, "cases"): 1,
        (MID_AUGUST, "weekly cases"): 4,
        ("2017-08-20", "cases"): 1,
        ("2017-08-20", "weekly cases"): 3,
    }
    first = record.query("target == 'weekly cases'").iloc[0]
    assert first["observed"] == frame.set_index("week_start")["cases"]["2017-08-14"]
    assert first["median"] == made.weekly["median"].iloc[0]


def test_a_line_lists_late_reports_are_corrected_for_and_not_warned_of():
    rng, days = np.random.default_rng(0), pd.date_range("2021-06-01", "2024-08-16")
    onsets = np.repeat(days, rng.poisson(10, len(days)))
    reported = onsets + pd.to_timedelta(rng.gamma(2, 4, len(onsets)).round(), "D")
    patients = pd.DataFrame(
        {"age": rng.integers(1, 70, len(onsets)), "sex": rng.choice(["M", "F"], len(onsets))}
    ).assign(onset_date=onsets, report_date=reported)
    made = forecast(patients[reported <= days[-1]], None)
    assert made.summary.cases_so_far < 110
    assert made.monthly["median"].iloc[0] == pytest.approx(310, rel=0.12)
    assert not [note for note in made.series.notes if "looks incomplete" in note.text]
