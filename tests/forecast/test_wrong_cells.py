"""One wrong cell does not make the forecast, and counts that are still rising are shown as such."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from denguecast import fit_site, forecast_site, read_sites
from denguecast.data.observations import Observations
from denguecast.forecast.names import ENSEMBLE
from denguecast.report.answers import terminal_sentences

MONTHS = pd.period_range("2016-01", periods=72, freq="M")
COUNTS = np.random.default_rng(0).poisson(80 * np.exp(np.cos((MONTHS.month - 8) * np.pi / 6)))


def site_of(counts, **options):
    return read_sites(pd.DataFrame({"month": MONTHS, "cases": counts}), **options)[0]


def forecast_of(site):
    return forecast_site(site, fit_site(site, candidates=["sirvg/sine"], starts=1))


def warnings_of(*notes):
    return [note.text for own in notes for note in own if note.level == "warning"]


def times(factors):
    return COUNTS * pd.Series(factors).reindex(MONTHS.astype(str), fill_value=1).to_numpy()


@pytest.fixture(scope="module")
def control():
    return forecast_of(site_of(COUNTS))


@pytest.mark.parametrize("month", ["2016-01", "2020-08", "2021-11", "2021-12"])
def test_a_count_a_hundred_times_too_large_is_named_and_not_believed(control, month):
    site = site_of(times({month: 100}))
    (warning,) = warnings_of(site.notes)
    assert f"--missing {month}:{month}" in warning
    found = forecast_of(site)
    np.testing.assert_allclose(found.thresholds, control.thresholds, rtol=0.3)
    assert found.peak.peak_cases.upper_90 == pytest.approx(control.peak.peak_cases.upper_90, 0.2)


def test_the_first_month_of_an_outbreak_is_believed(control):
    site = site_of(times({"2021-12": 8}))
    assert warnings_of(site.notes) == []
    assert forecast_of(site).monthly["median"].iloc[0] > 2 * control.monthly["median"].iloc[0]


def test_a_leap_is_believed_once_the_next_month_bears_it_out_and_no_sooner(forecaster_of):
    site = site_of(times({"2021-11": 60, "2021-12": 60}))
    data, then = Observations.of(site), Observations.of(site.until(pd.Period("2021-11")))
    assert np.isfinite(data.cases).all()
    assert np.isnan(then.cases[-1])
    replayed, published = (forecaster_of(d).forecast(71, 6).paths[ENSEMBLE] for d in (data, then))
    assert np.array_equal(replayed.counts, published.counts)


def weekly(counts):
    days = pd.date_range("2019-01-07", periods=len(counts), freq="7D")
    return pd.DataFrame({"week_start": days, "cases": counts})


def test_a_slipped_week_costs_only_itself():
    counts = np.random.default_rng(0).poisson(50, 160)
    (clean,), (site,) = (
        read_sites(weekly(counts * np.where(np.arange(160) == 100, n, 1))) for n in (1, 100)
    )
    (warning,) = warnings_of(site.notes)
    assert "the week to 2020-12-13" in warning
    np.testing.assert_allclose(Observations.of(site).cases, Observations.of(clean).cases, rtol=0.1)


def test_an_unfinished_week_that_was_declared_is_not_warned_of():
    table = weekly(np.r_[np.random.default_rng(0).poisson(200, 160), 20])
    assert "looks incomplete" in warnings_of(read_sites(table)[0].notes)[0]
    assert warnings_of(read_sites(table, forecast={"incomplete_weeks": 1})[0].notes) == []


def test_no_path_has_more_cases_than_people():
    counts = np.r_[np.arange(69) % 3, 45, 260, 900]
    limited, free = (forecast_of(site_of(counts, population=n)) for n in (3000, 1e7))
    assert free.samples().sum().max() > 3000
    assert limited.samples().sum().max() + counts[-12:].sum() == 3000
    assert any("number of people" in text for text in warnings_of(limited.summary.notes))
    assert not any("number of people" in text for text in warnings_of(free.summary.notes))


@pytest.fixture(scope="module")
def patients():
    """As the list stood on 3 March 2022."""
    rng = np.random.default_rng(0)
    onset = pd.Timestamp("2019-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 1158, 9000)), "D")
    reported = onset + pd.to_timedelta(rng.geometric(1 / 25, len(onset)), "D")
    table = pd.DataFrame({"age": rng.integers(0, 80, len(onset)), "sex": "F", "onset": onset})
    return table.assign(report_date=reported)[reported <= "2022-03-03"].reset_index(drop=True)


def test_a_month_that_has_ended_is_shown_as_still_filling(patients):
    (site,) = read_sites(patients)
    assert warnings_of(site.notes) == []
    summary = forecast_of(site).summary
    february = next(each for each in summary.filling if each.month == "2022-02")
    assert february.reported == site.table["cases"]["2022-02"] < 150
    assert february.expected.lower_90 < 28 * 9000 / 1158 < february.expected.upper_90
    assert f"February 2022: {february.reported:.0f} reported" in terminal_sentences(summary, True)


def test_one_report_date_in_the_future_does_not_move_today(patients):
    slipped = patients.copy()
    slipped.loc[len(patients) - 50, "report_date"] += pd.Timedelta(days=60)
    (clean,), (site,) = read_sites(patients), read_sites(slipped)
    (warning,) = warnings_of(site.notes)
    assert f"row {len(patients) - 48}: the report date" in warning
    assert site.reports["reported"].max() == clean.reports["reported"].max()
    assert site.table.equals(clean.table)


def test_the_terminal_says_a_peak_has_passed_only_when_the_page_does(control):
    season = replace(control.peak, likeliest_peak="2021-08", peak_passed_chance=0.26)
    for chance in (0.26, 0.7):
        seasons = (replace(season, peak_passed_chance=chance),) * 2
        summary = replace(control.summary, seasons=seasons)
        assert ("already have peaked" in terminal_sentences(summary, True)) == (chance > 0.5)
        assert ("probably passed" in summary.peak_sentence()) == (chance > 0.5)
