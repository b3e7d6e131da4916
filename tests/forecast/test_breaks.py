from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import denguecast as dc
from denguecast.data.breaks import level_shifts_of
from denguecast.data.observations import Observations
from denguecast.data.series import Break
from denguecast.forecast.archive import add_to_archive
from denguecast.forecast.record import track_record
from denguecast.studies.example import SITES, simulate_site

QUICK = {"candidates": ["sirvg/rainfall"], "methods": ["filtered"], "starts": 2}


def tripled(frame, since):
    return frame.assign(cases=frame["cases"] * np.where(frame["month"] >= since, 3, 1))


def forecast_of(site):
    return dc.forecast_site(site, dc.fit_site(site, **QUICK), members=["sirvg/rainfall"])


@pytest.fixture(scope="module")
def frame(simulated):
    return simulated.to_frame()


@pytest.mark.parametrize("since", ["2015-07", "2017-09"])
def test_tripling_from_a_break_about_triples_the_forecast_and_the_threshold(frame, since):
    (site,) = dc.read_sites(tripled(frame, since), breaks=since)
    plain, broken = forecast_of(dc.read_sites(frame)[0]), forecast_of(site)
    assert list(site.table["cases"].dropna()) == list(tripled(frame, since)["cases"].dropna())
    for ratio in (
        broken.monthly["median"].sum() / plain.monthly["median"].sum(),
        (broken.thresholds / plain.thresholds).mean(),
        broken.summary.usual_peak_cases / plain.summary.usual_peak_cases,
    ):
        assert ratio == pytest.approx(3, rel=0.3)


def test_an_overlap_gives_the_factor_closely(frame):
    later = tripled(frame, "2015-07").query("month >= '2015-07'")
    (site,) = dc.read_sites([later, frame.query("month < '2016-07'")], breaks="2015-07")
    (found,) = forecast_of(site).summary.breaks
    assert found.from_overlap
    assert 2.7 < found.lower_90 < found.factor == pytest.approx(3, rel=0.02)


def test_doubt_about_a_recent_breaks_factor_widens_the_ranges(frame, monkeypatch):
    (site,) = dc.read_sites(tripled(frame, "2017-11"), breaks="2017-11")

    def widths(sd):
        """Of the 90% ranges, in logarithms, with the factor unchanged but for its doubt."""

        def level_shifts(*given):
            return tuple(replace(j, sd=np.full_like(j.sd, sd)) for j in level_shifts_of(*given))

        monkeypatch.setattr("denguecast.data.observations.level_shifts_of", level_shifts)
        monthly = forecast_of(site).monthly
        return np.log(monthly["upper_90"] / monthly["lower_90"]).to_numpy()

    added = widths(sd=1.0) - widths(sd=0.0)
    # A factor known only to an sd of 1 has a 90% range 3.3 wide. Next month hardly depends on it.
    assert 1 < added[6:].mean() < 3.3
    assert 0 < added[0] < added[6:].mean() / 2


def test_the_interval_of_a_breaks_factor_is_as_wide_below_as_above(frame):
    (site,) = dc.read_sites(tripled(frame, "2015-07"), breaks="2015-07")
    (found,) = forecast_of(site).summary.breaks
    ratio = np.exp(1.645 * Observations.of(site).level_shifts[0].sd[-1])
    expected = (found.factor / ratio, found.factor * ratio)
    assert (found.lower_90, found.upper_90) == pytest.approx(expected, rel=1e-3)


def test_a_second_source_that_changed_too_is_no_reference(frame):
    both = tripled(frame, "2015-07")
    (site,) = dc.read_sites([both, both.assign(cases=both["cases"] * 0.9)], breaks="2015-07")
    (shift,) = Observations.of(site).level_shifts
    assert np.exp(shift.log_factor[-1]) == pytest.approx(3, rel=0.35)


def test_intervals_from_the_counts_alone_mostly_hold_the_factor():
    held = []
    for seed in range(30):
        cases = simulate_site(SITES[0], 120, seed).table["cases"] * np.repeat([1, 3], 60)
        (shift,) = level_shifts_of(cases.to_numpy(), cases.index[0], [Break("2015-01")])
        held.append(abs(shift.log_factor[-1] - np.log(3)) < 1.645 * shift.sd[-1] < 0.7)
    assert np.mean(held) >= 0.8


@pytest.mark.parametrize("overlap", [False, True])
def test_no_month_knows_a_later_months_estimate(frame, overlap):
    tables = [tripled(frame, "2015-07"), *[frame] * overlap]
    whole = Observations.of(dc.read_sites(tables, breaks="2015-07")[0])
    for until, months in (("2015-05", 65), ("2015-07", 67), ("2016-03", 75)):
        cut = Observations.of(dc.read_sites(tables, breaks="2015-07", until=until)[0])
        np.testing.assert_allclose(cut.cases, whole.between(0, months).cases)


def test_the_backtest_scores_as_reported_and_never_across_a_break(frame):
    (site,) = dc.read_sites(tripled(frame, "2016-02"), breaks="2016-02")
    rows = dc.backtest_site(site, dc.fit_site(site, **QUICK), members=["sirvg/rainfall"]).table()
    rows = rows.query("target == 'cases' and model_id == 'denguecast-ensemble'")
    assert rows.query("reference_date < '2016-02' <= target_end_date").empty
    after = rows.query("reference_date > '2016-02'")
    reported = site.table["cases"][pd.PeriodIndex(after["target_end_date"], freq="M")]
    assert list(after["observed"]) == list(reported)
    assert np.median(after["median"] / after["observed"]) == pytest.approx(1, abs=0.3)


def test_a_kept_forecast_is_not_scored_against_another_definition(frame, simulated, tmp_path):
    before = replace(simulated.until(pd.Period("2017-06")), cut_off_to=None)
    made = forecast_of(before)
    made.write(tmp_path / "site")
    add_to_archive(made, tmp_path / "site", tmp_path)
    today = forecast_of(simulated)

    def record(series):
        return track_record(replace(today, series=series), tmp_path)

    assert len(record(simulated).rows) == 6
    assert len(record(replace(simulated, breaks=(Break("2017-09"),))).rows) == 2
    recounted = record(dc.read_sites(tripled(frame, "2014-01"), breaks="2014-01")[0])
    assert recounted.rows.empty
    assert recounted.left_out == {"recounted": 1}
