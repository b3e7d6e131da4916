"""Windows, sites, a second file, combining, and the warnings."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

MONTHS = pd.period_range("2010-01", periods=96, freq="M")
SEASON = np.exp(
    5 + np.sin(np.arange(96) * np.pi / 6) + np.random.default_rng(1).normal(0, 0.15, 96)
)


def monthly(**columns):
    size = len(next(iter(columns.values())))
    return pd.DataFrame({"month": MONTHS[:size], **columns}).to_csv(index=False)


def by_site(**sites):
    frames = [
        pd.DataFrame({"site": site, "month": MONTHS[: len(n)], "cases": n})
        for site, n in sites.items()
    ]
    return pd.concat(frames).to_csv(index=False)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=15)
@given(st.integers(3, 90), st.booleans())
def test_until_equals_a_truncated_file(read, cut, combine):
    cases = SEASON.round()
    cases[5::17] = np.nan
    later = np.arange(96) > cut
    rain = np.where(later, 400.0, 4.5)  # Would change the inferred unit, if it were seen.
    frame = pd.concat(
        pd.DataFrame({"site": site, "month": MONTHS, "cases": np.where(later, -5, n), "rain": rain})
        for site, n in (("a", cases), ("b", SEASON.round() * 40))
    )
    cut_short = read(frame.to_csv(index=False), until=str(MONTHS[cut]), combine=combine)
    truncated = read(frame[frame["month"] <= MONTHS[cut]].to_csv(index=False), combine=combine)
    for one, other in zip(cut_short, truncated, strict=True):
        pd.testing.assert_frame_equal(one.table, other.table)
        assert one.notes == other.notes


def test_a_window_keeps_the_weeks_that_straddle_it(values):
    text = "week,cases\n" + "".join(f"2024-W{week},7\n" for week in range(1, 20))
    assert values(text, from_="2024-02", until="2024-03") == {"2024-02": 29, "2024-03": 31}


def test_a_site_is_untouched_by_the_others(read):
    alone = read(by_site(a=SEASON[:30].round()))[0]
    among = read(by_site(a=SEASON[:30].round(), b=[1, np.nan, *SEASON.round()[2:]]))[0]
    pd.testing.assert_frame_equal(alone.table, among.table)
    assert alone.notes == among.notes


@pytest.mark.parametrize(
    ("name", "site"),
    [
        ("la-vt", "LA-VT"),
        ("Vientiane", "LA-VI"),
        ("vientiane capital", "LA-VT"),
        ("Chiangmai", "TH-50"),
    ],
)
def test_sites_by_code_or_name(read, name, site):
    text = """
        time_period,location,location_name,disease_cases
        2020-01,LA-VT,Vientiane Capital,1
        2020-01,LA-VI,Vientiane,2
        2020-01,TH-50,Chiang Mai Province,3
        """
    assert [series.site for series in read(text, site=name)] == [site]


def test_exact_copies_count_once(values, notes):
    text = "month,cases\n2020-01,5\n2020-02,6\n2020-01,5\n2020-02,"
    assert values(text) == {"2020-01": 5, "2020-02": 6}
    assert "counted once" in notes(text)


def test_population_overrules_the_file(values):
    assert values("month,cases,pop\n2020-01,5,10", "population", population=500) == {"2020-01": 500}


def test_a_second_file_gives_a_year_of_rain_on_each_side(read, write):
    rain = write(monthly(rain_mm=np.arange(96.0) + 100, temp=[27] * 96), "rain.csv")
    cases = "site,month,cases,rain_mm\na,2012-01,5,1\na,2012-02,6,1\nb,2010-03,7,1"
    a, b = read(cases, rainfall=rain)
    assert list(a.table["rainfall_mm"]) == list(range(112, 138))
    assert list(a.table["cases"].dropna().index.astype(str)) == ["2012-01", "2012-02"]
    assert list(b.table["temperature_c"]) == [27] * 15
    assert a.table.index.name == "month"


def test_rain_is_matched_by_site(read, write, refusal):
    rain = write("Month,TAK,Nan Province\n2010-01,10.5,20", "weather.csv")
    nan, tak, loei = read(by_site(Nan=[1], Tak=[2], Loei=[3]), rainfall=rain)
    assert [nan.table["rainfall_mm"].iloc[0], tak.table["rainfall_mm"].iloc[0]] == [20, 10.5]
    assert loei.table["rainfall_mm"].isna().all()
    assert any("no weather" in note.text for note in loei.notes)
    assert "match none" in refusal(monthly(cases=[1]), rainfall=rain)


def test_each_option_finds_its_own_file(values, write):
    rain = write("station,month,x\n1,2010-01,10\n2,2010-01,20", "gauges.csv")
    cases = "month,kind,cases\n2010-01,DF,5\n2010-01,DHF,6"
    options = {"select": {"station": 2, "kind": "DF"}, "column": {"rainfall": "x"}}
    assert values(cases, "rainfall_mm", rainfall=rain, rainfall_unit="mm", **options) == {
        "2010-01": 20
    }


def test_rain_that_begins_after_the_window_is_only_a_warning(notes, write):
    rain = write("month,rain_mm\n2015-01,10", "rain.csv")
    assert "no weather" in notes(monthly(cases=[1, 2]), "warning", rainfall=rain, until="2010-02")


def test_combine_weights_weather_by_population(read):
    text = "site,month,cases,rain_mm,population\na,2020-01,1,100,1000\nb,2020-01,2,200,3000"
    (total,) = read(text, combine=True)
    np.testing.assert_allclose(total.table.iloc[0], [3, 175, np.nan, 4000])


def test_combine_tells_a_new_province_from_an_absent_one(read):
    text = by_site(
        big=[1000, 1000, np.nan, 1000], new=[np.nan, 10, 10, 10], small=[20, 20, 20, np.nan]
    )
    (total,) = read(text, combine=True)
    np.testing.assert_allclose(total.table["cases"], [1020, 1030, np.nan, 1030], atol=1)
    assert any("2010-03" in note.text for note in total.notes if note.level == "warning")


def test_combine_does_not_count_the_country_with_its_provinces(values, refusal):
    text = by_site(a=[1, 2, 3], Laos=[11, 22, 33], b=[10, 20, 30])
    assert list(values(text, combine=True).values()) == [11, 22, 33]
    nested = "adm_0_name,adm_1_name,month,cases\nLaos,NA,2020-01,9\nLaos,Bokeo,2020-01,1"
    assert "twice" in refusal(nested, combine=True)


def test_an_ordinary_series_gets_no_warning(notes):
    epidemic = 1 + 9 * np.exp(-(((np.arange(96) - 50) / 5) ** 2))
    assert notes(monthly(cases=(SEASON * epidemic).round()), "warning") == ""


@pytest.mark.parametrize(("factor", "word"), [(0.2, "fell"), (4, "rose")])
def test_a_change_of_level(notes, factor, word):
    text = monthly(cases=(SEASON * np.where(np.arange(96) < 41, 1, factor)).round())
    assert word in notes(text, "warning")
    assert "--break 2013-06" in notes(text, "warning")
    assert notes(text, "warning", from_="2013-06") == ""


def test_running_totals(notes, values):
    text = monthly(cases=SEASON.round().reshape(8, 12).cumsum(axis=1).ravel())
    assert "cumulative" in notes(text, "warning")
    assert list(values(text, cumulative=True).values()) == list(SEASON.round())


def test_a_running_total_after_a_gap_is_unknown(values):
    text = "month,cases\n2020-11,90\n2020-12,100\n2021-01,5\n2021-03,20\n2021-04,30"
    assert values(text, cumulative=True) == {"2020-12": 10, "2021-01": 5, "2021-04": 10}


@pytest.mark.parametrize("length", [14, 40, 96])
def test_an_incomplete_last_month(notes, length):
    cases = SEASON[:length].round()
    cases[-1] = cases[-1] // 6
    assert f"--missing {MONTHS[length - 1]}:" in notes(monthly(cases=cases), "warning")


def test_months_of_a_form_that_are_still_zero(notes):
    text = monthly(cases=[*SEASON[:15].round(), *[0] * 9])
    assert "--until 2011-03" in notes(text, "warning")
    assert notes(monthly(cases=[3, 0, 1, 8, 2, 0, 0, 0]), "warning") == ""
