"""What the values show that the headings do not, and what the formats' own manuals say."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from denguecast.ingest.cells.sums import find_subtotals

fresh_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
MONTHS = pd.period_range("2019-01", periods=48, freq="M")
SEASON = np.exp(np.sin(np.arange(48) * np.pi / 6))
CASES = pd.Series(np.random.default_rng(0).poisson(50 * SEASON))
CLEAN = dict(zip(MONTHS.astype(str), CASES, strict=True))


def monthly(**columns):
    return pd.DataFrame({"month": MONTHS, **columns})


@pytest.mark.parametrize("own", ["dengue_monthly_form", "notified"])
@pytest.mark.parametrize("how", ["sum", "cumsum"])
def test_a_total_of_another_column_is_not_the_count(values, own, how):
    assert values(monthly(cases=CASES.groupby(MONTHS.year).transform(how), **{own: CASES})) == CLEAN


def test_a_months_total_on_each_of_its_days_is_warned_of(notes):
    days = pd.date_range("2019-01-01", "2019-12-31")
    table = pd.DataFrame({"date": days, "cases": CASES.to_numpy()[days.month]})
    assert "one row a month" in notes(table, "warning")


def test_a_density_is_no_population(values):
    assert values(monthly(cases=CASES, population=153.4), "population") == {}
    assert len(values(monthly(cases=CASES, population=15_300.4), "population")) == 48


@pytest.mark.parametrize("heading", ["KW", "period", "month", "No"])
@pytest.mark.parametrize(("last", "days"), [(52, 7), (26, 14)])
def test_the_numbers_beside_a_year_say_what_they_count(read, heading, last, days):
    numbers = [*range(1, last + 1)] * 2
    table = pd.DataFrame({"year": np.repeat([2021, 2022], last), heading: numbers, "cases": 70})
    (series,) = read(table)
    lengths = (series.periods["last_day"] - series.periods["first_day"]).dt.days + 1
    assert (lengths.median(), len(lengths), series.periods["cases"].sum()) == (
        days,
        2 * last,
        140 * last,
    )


def test_half_a_year_of_weeks_is_no_year_of_fortnights(read):
    (series,) = read(pd.DataFrame({"year": 2021, "week": range(1, 27), "cases": 7}))
    assert str(series.table.index[-1]) == "2021-06"


def test_twelve_numbered_provinces_are_no_months(refusal):
    rows = "".join(f"{n},Place {chr(64 + n)},2020,{n * 7}\n" for n in range(1, 13))
    assert "no month" in refusal("No,province,year,cases\n" + rows)


def test_a_row_index_is_no_site(values):
    assert values(monthly(cases=CASES).assign(location=range(48)).iloc[:, [2, 0, 1]]) == CLEAN


@pytest.mark.parametrize(("narrow", "wide"), [("province", "area"), ("district", "city")])
def test_a_column_that_contains_another_is_the_wider(read, narrow, wide):
    pairs = zip("abcd", "NNSS", strict=True)
    table = pd.concat(monthly(cases=CASES, **{narrow: own, wide: around}) for own, around in pairs)
    assert [series.site for series in read(table)] == list("abcd")


def test_a_province_may_change_its_region_or_share_its_countrys_name(read):
    moved = monthly(cases=CASES, region=["N"] * 24 + ["S"] * 24, province="Nan")
    assert [series.site for series in read(pd.concat([moved, moved.assign(province="Tak")]))] == [
        "Nan",
        "Tak",
    ]
    nested = pd.concat(monthly(cases=CASES, adm_0_name="X", adm_1_name=own) for own in ("NA", "X"))
    assert [series.site for series in read(nested)] == ["X", "X, X"]


@given(st.integers(0, 10**6), st.booleans())
def test_subtotals_are_found_in_any_order_and_nothing_else_is(seed, shuffled):
    random = np.random.default_rng(seed)
    zones = [random.poisson(np.outer(random.uniform(1, 60, n), SEASON)) for n in (1, 2, 5, 3)]
    rows = [row for zone in zones for row in (zone.sum(axis=0), *zone)]
    rows.insert(0, np.vstack(zones).sum(axis=0))
    counts = np.array(rows, dtype=float)[random.permutation(16) if shuffled else slice(None)]
    sums = find_subtotals(counts, ["x"] * 16)
    assert sums.sum() == 5
    np.testing.assert_array_equal(counts[~sums].sum(axis=0), rows[0])
    sparse = random.poisson(random.choice([0.02, 0.3, 3], (60, 1)) * SEASON).astype(float)
    assert not find_subtotals(sparse, ["x"] * 60).any()


def test_unlabelled_totals_do_not_count_twice(values, notes):
    parts = {"M": CASES // 3, "F": CASES - CASES // 3, "Persons": CASES}
    table = pd.concat(monthly(sex=sex, cases=own) for sex, own in parts.items())
    assert values(table, select={"sex": "*"}) == CLEAN
    text = monthly(cases=CASES).to_csv(index=False) + f",{CASES.sum()}"
    assert (values(text), notes(text, "warning")) == (CLEAN, "")


@fresh_files
@given(st.integers(0, 10**6), st.integers(12, 36), st.booleans(), st.sampled_from([10, "rate"]))
def test_rain_that_changes_its_unit(read, seed, cut, later, other):
    rain = (110 * SEASON * np.random.default_rng(seed).lognormal(0, 0.25, 48)).round(1)
    changed = rain / MONTHS.days_in_month if other == "rate" else rain * other
    (series,) = read(monthly(rain=np.where((np.arange(48) >= cut) == later, changed, rain)))
    np.testing.assert_allclose(series.table["rainfall_mm"], rain, rtol=0.05)
    assert any("unit change" in note.text for note in series.notes)


def test_a_drought_is_no_change_of_unit(values):
    rain = (110 * SEASON * np.where(np.arange(48) < 36, 1, 0.25)).round(1)
    assert list(values(monthly(rain=rain), "rainfall_mm").values()) == list(rain)


def test_temperature_that_changes_its_unit(values):
    assert set(values(monthly(temp=[77] * 30 + [25] * 18), "temperature_c").values()) == {25}


@pytest.mark.parametrize("accumulated", [False, True])
def test_hourly_rain_that_accumulates_through_each_day(values, accumulated):
    hours = pd.date_range("2021-02-01", periods=28 * 24, freq="h")
    rain = np.random.default_rng(0).choice([0, 0, 0, 1, 3], (28, 24))
    written = rain.cumsum(axis=1) if accumulated else rain
    table = pd.DataFrame({"time": hours, "rain_mm": written.ravel()})
    assert values(table, "rainfall_mm") == {"2021-02": rain.sum()}


def test_a_date_beside_a_week_number_shows_which_days_it_has(read, notes):
    sundays = pd.date_range("2021-01-03", periods=20, freq="7D")
    for shift in (0, 6):
        table = pd.DataFrame({"year": 2021, "week": range(1, 21), "cases": 7})
        table["x"] = sundays + pd.Timedelta(days=shift)
        assert list(read(table)[0].periods["first_day"]) == list(sundays)
    table.loc[9, "week"] = 40
    assert "row 11: the week's number contradicts" in notes(table, "warning")


def test_weekly_totals_that_close_their_week_on_a_grid_of_days(read):
    days = pd.date_range("2021-02-01", periods=70)
    table = pd.DataFrame({"date": days, "cases": np.where(days.day_of_week == 6, 14, np.nan)})
    assert list(read(table)[0].periods["first_day"]) == list(days[::7])


def test_dhf_beside_dengue_is_never_dropped_unasked(values, notes):
    assert values("month,Dengue,DHF\n2020-01,5,2") == {"2020-01": 7}
    assert values("month,Dengue,DF,DHF\n2020-01,7,5,2") == {"2020-01": 7}
    assert "--column 'cases=cases + DHF'" in notes("month,cases,DHF\n2020-01,5,2", "warning")


def test_headings_that_differ_from_year_to_year(values):
    book = {
        "2019": [["month", "Dengue fever", "Dengue haemorrhagic fever"], ["Dec", 5, 2]],
        "2020": [["month", "DF", "DHF", "DSS"], ["Jan", 5, 2, 1]],
        "2021": [["month", "Cases"], ["Jan", 9]],
    }
    found = values(book, column={"cases": "DF + DHF + DSS"})
    assert found == {"2019-12": 7, "2020-01": 8, "2021-01": 9}


@pytest.mark.parametrize(
    ("header", "good", "failed"),
    [
        ("DATE,PRCP,PRCP_ATTRIBUTES", '{},2,"T,,W"', '{},900,",X,W"'),
        ("DATE,PRCP,PRCP_ATTRIBUTES", '{},2,",,W"', '{},0,"P,,W"'),
        ("DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG", "{},PRCP,2,,,S", "{},PRCP,900,,O,S"),
    ],
)
def test_days_that_noaa_flags(values, header, good, failed):
    rows = [(failed if day == 9 else good).format(f"2021-04-{day:02d}") for day in range(1, 31)]
    assert values("\n".join([header, *rows]), "rainfall_mm", rainfall_unit="mm") == {"2021-04": 60}


@pytest.mark.parametrize(
    "period", ["2020April", "2020July", "2020Oct", "2020S1", "2020AprilS1", "202005B", "2020NovQ2"]
)
def test_longer_periods_of_dhis2_fill_no_month(read, period):
    (series,) = read(f"pe,cases\n201901,5\n201902,6\n{period},90")
    assert (list(series.table["cases"]), series.periods) == ([5, 6], None)
    assert any("90 in rows longer than a month" in note.text for note in series.notes)


def test_the_same_spellings_as_months_and_weeks(values, read):
    assert list(values("period,cases\n2020Aug,1\n2020Sep,2\n2020Oct,3").values()) == [1, 2, 3]
    weeks = read("period,cases\n" + "".join(f"2020S{n},7\n" for n in range(1, 11)))[0].periods
    assert len(weeks) == 10


def test_fortnights_of_dhis2_are_pairs_of_iso_weeks(read):
    periods = read("pe,cases\n" + "".join(f"2021BiW{n},14\n" for n in range(1, 6)))[0].periods
    assert list(periods["first_day"]) == list(pd.date_range("2021-01-04", periods=5, freq="14D"))


def test_data_values_of_dhis2_without_the_deleted(values):
    records = [
        {"dataElement": "f7n9E0hX8qk", "period": period, "value": value, "deleted": deleted}
        for period, value, deleted in (
            ("202001", 5, False),
            ("202002", 9, True),
            ("202002", 6, False),
        )
    ]
    assert values(pd.DataFrame(records)) == {"2020-01": 5, "2020-02": 6}
    text = json.dumps({"orgUnit": "Bo", "dataValues": records})
    assert values(text) == {"Bo 2020-01": 5, "Bo 2020-02": 6}


@pytest.mark.parametrize("form", ["items", "names"])
def test_analytics_of_dhis2(read, form):
    names = {"d1": "Dengue cases", "d2": "Dengue deaths", "o1": "Bo", "202001": "janvier"}
    about = names if form == "names" else {key: {"name": name} for key, name in names.items()}
    content = {
        "headers": [{"name": name} for name in ("dx", "ou", "pe", "value", "numerator")],
        "metaData": {form: about},
        "rows": [["d1", "o1", "202001", "5.0", ""], ["d2", "o1", "202001", "1.0", ""]],
    }
    (series,) = read(json.dumps(content))
    assert (series.site, series.label, list(series.table["cases"])) == ("o1", "Bo", [5])


def test_a_zip_is_read_as_it_is(values, refusal):
    def zipped(members):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, text in members.items():
                archive.writestr(name, text)
        return packed.getvalue()

    members = {"x/2020.csv": "month,cases\nJan,5", "x/2021.csv": "month,cases\nJan,6"}
    clutter = {"README.txt": "about", "__MACOSX/._2020.csv": "\0\5"}
    assert values(zipped(members | clutter)) == {"2020-01": 5, "2021-01": 6}
    assert "no table" in refusal(zipped({"word/document.xml": "<a/>"}))


@pytest.mark.parametrize(
    ("time", "first"),
    [("17:00:00Z", "2020-01"), ("12:00:00Z", "2020-01"), ("05:00:00Z", "2019-12")],
)
def test_midnight_in_utc_is_the_local_date(values, time, first):
    text = f"date,cases\n2019-12-31T{time},1\n2020-01-31T{time},2"
    assert next(iter(values(text))) == first


def test_a_month_does_not_lose_its_last_day_to_a_week(values):
    weeks = pd.date_range("2021-01-31", periods=5, freq="7D")
    rows = [f"{day:%F},{day + pd.Timedelta(days=6):%F},7" for day in weeks]
    text = "\n".join(["start,end,cases", "2021-01-01,2021-01-31,90", *rows])
    assert values(text) == {"2021-01": 90, "2021-02": 28}
