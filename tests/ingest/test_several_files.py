import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from denguecast import InputError, read_sites


def months(first, cases, **others):
    index = pd.period_range(first, periods=len(cases), freq="M").astype(str)
    return pd.DataFrame({"month": index, "cases": cases, **others})


def seasonal(years, seed=0, size=200):
    rng, wave = np.random.default_rng(seed), np.sin(np.arange(12 * years) * np.pi / 6)
    return rng.poisson(size * np.exp(wave + rng.normal(0, 0.2, len(wave))))


def warnings_of(site):
    return " ".join(note.text for note in site.notes if note.level == "warning")


def test_the_first_file_counts_and_the_next_fills_what_it_lacks(write):
    one = write(months("2020-02", [20, np.nan, 40]).to_csv(index=False), "one.csv")
    two = write(months("2020-01", [1, 2, 3, 40, 5], rain_mm=90).to_csv(index=False), "two.csv")
    (site,) = read_sites([one, two])
    assert list(site.table["cases"]) == [1, 20, 3, 40, 5]
    assert "one.csv and two.csv disagree on cases in 1 of 2 shared months (2020-02)" in warnings_of(
        site
    )
    assert [(s.file, s.first) for s in site.sources if s.quantity == "cases"][:2] == [
        ("two.csv", "2020-01"),
        ("one.csv", "2020-02"),
    ]
    assert site.table["rainfall_mm"].notna().all()
    assert list(read_sites([two, one])[0].table["cases"]) == [1, 2, 3, 40, 5]


def test_each_file_has_its_own_options_and_span():
    one = {
        "file": months("2020-01", [1, 2, 3, 4]),
        "until": "2020-03",
        "missing": "2020-01:2020-01",
    }
    two = {"file": months("2020-01", [10, 30, 60, 100]), "cumulative": True}
    assert list(read_sites([one, two])[0].table["cases"]) == [10, 2, 3, 40]
    blanked = read_sites([one, two], missing="2020-02:2020-03")[0].table["cases"]
    assert list(blanked.isna()) == [False, True, True, False]


def test_sites_are_matched_by_name_and_weather_files_by_order():
    old = pd.concat(months("2020-01", [n], site=name) for n, name in enumerate(["Nan", "Tak"]))
    new = pd.concat(months("2020-02", [n], site=name) for n, name in ((5, "TAK"), (6, "Loei")))
    rain = [months("2020-02", [9]), months("2020-01", [7, 8])]
    rain = [table.rename(columns={"cases": "rain_mm"}) for table in rain]
    sites = {s.site: s.table for s in read_sites([old, new], rainfall=rain)}
    assert list(sites) == ["Nan", "Tak", "Loei"]
    assert sites["Tak"][["cases", "rainfall_mm"]].to_numpy().tolist() == [[1, 7], [5, 9]]
    assert [s.site for s in read_sites([old, new], site="loei")] == ["Loei"]
    with pytest.raises(InputError, match="no site is 'Yala'"):
        read_sites([old, new], site="Yala")


@settings(max_examples=12)
@given(st.integers(1, 59))
def test_weeks_cut_into_two_files_anywhere_read_as_one_file_does(cut):
    first = pd.date_range("2019-12-30", periods=60, freq="7D")
    whole = pd.DataFrame(
        {"start": first, "end": first + pd.Timedelta(days=6), "cases": seasonal(5)}
    )
    (one,), (two,) = read_sites(whole), read_sites([whole[cut:], whole[:cut]])
    pd.testing.assert_frame_equal(two.table, one.table)
    pd.testing.assert_frame_equal(two.periods, one.periods)


def test_a_case_definition_column_sets_a_break():
    table = months("2020-01", [5, 6, 20, 22], case_definition=["Confirmed"] * 2 + ["Total"] * 2)
    (site,) = read_sites(table)
    assert [change.month for change in site.breaks] == ["2020-03"]
    assert "'Confirmed' to 'Total' in 2020-03" in warnings_of(site)
    assert read_sites(table, until="2020-02")[0].breaks == ()


def test_a_declared_break_silences_the_warning_that_asks_for_it():
    table = months("2010-01", seasonal(8) * np.repeat([1, 6], 48))
    assert "--break 2014-01" in warnings_of(read_sites(table)[0])
    assert not warnings_of(read_sites(table, breaks=["2014-01"])[0])


def test_a_copied_run_names_both_years_and_its_remedy_works():
    cases = seasonal(8)
    cases[62:71] = cases[14:23]
    said = warnings_of(read_sites(months("2010-01", cases))[0])
    assert "2015-03 to 2015-11 are a copy of 2011-03 to 2011-11" in said
    assert "--missing 2015-03:2015-11" in said
    assert not warnings_of(read_sites(months("2010-01", cases), missing="2015-03:2015-11")[0])


@pytest.mark.parametrize("shape", [np.ones(12), seasonal(1)])
def test_yearly_totals_spread_by_one_shape_are_noticed(shape):
    spread = np.outer([3000, 4100, 2500], shape / shape.sum()).round().ravel()
    said = warnings_of(read_sites(months("2010-01", np.r_[spread, seasonal(3, 1)]))[0])
    assert "2010-01 to 2012-12 have one and the same shape" in said


@given(st.integers(0, 1000), st.sampled_from([0.05, 0.5, 2, 10, 300]))
def test_honest_counts_however_sparse_are_no_repeats(seed, size):
    said = warnings_of(read_sites(months("1995-01", seasonal(25, seed, size)))[0])
    assert "--missing" not in said


@pytest.mark.slow
def test_among_the_real_series_only_thailands_2012_is_a_repeat(shared):
    paths = [*shared.glob("data/*.csv"), *shared.glob("data/benchmarks/[mw]*.csv")]
    names = ("chap_nicaragua_weekly", "noaa_san_juan_weekly", "opendengue_national_tha_lao")
    sites = [
        s
        for path in [*paths, *(shared / f"inputs/{n}.csv" for n in names)]
        for s in read_sites(path)
    ]
    found = {s.site: warnings_of(s) for s in sites if "--missing" in warnings_of(s)}
    slips = {site for site, said in found.items() if re.search("The count for|jump in", said)}
    assert len(slips) < len(sites) / 15
    found = {site: said for site, said in found.items() if site not in slips}
    assert len(sites) > 200
    assert len(found) > 60
    assert {site[:2] for site in found} == {"TH"}
    assert all("are a copy of 2009" in said and "same shape" not in said for said in found.values())


@pytest.mark.parametrize("days", [1, 7])
@pytest.mark.parametrize(("share", "warned"), [(1, False), (0.3, True)])
def test_a_last_week_that_looks_unfinished_is_warned_of(days, share, warned):
    first = pd.date_range("2020-01-06", "2020-08-16", freq=f"{days}D")
    rates = np.where(first > "2020-08-09", share, 1) * 15 * days
    table = pd.DataFrame({"date": first, "cases": np.random.default_rng(1).poisson(rates)})
    assert ("--missing 2020-08-10:2020-08-16" in warnings_of(read_sites(table)[0])) == warned
