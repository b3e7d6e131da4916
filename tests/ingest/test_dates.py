"""Dates, weeks and the making of months, checked against day-by-day sums and other calendars."""

import datetime

import epiweeks
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast.ingest.cells import calendar
from denguecast.ingest.read.monthly import to_months


def table(dates, count=7, heading="date", of="cases"):
    return f"{heading},{of}\n" + "".join(f'"{date}",{count}\n' for date in dates)


@pytest.mark.parametrize(
    "spellings",
    [
        ("2020-01", "2020-02"),
        ("2020/1", "2020/2"),
        ("202001", "202002"),
        ("202001.0", "202002.0"),
        ("2020M01", "2020M02"),
        ("1/2020", "02-2020"),
        ("Jan-20", "Feb-20"),
        ("20-Jan", "20-Feb"),
        ("January 2020", "2020 February"),
        ("ม.ค. 63", "ก.พ.63"),
        ("มกราคม พ.ศ. ๒๕๖๓", "กุมภาพันธ์ 2563"),
        ("ມັງກອນ 2020", "ເດືອນ ກຸມພາ ໒໐໒໐"),
        ("Tháng 1/2020", "Tháng 2/2020"),
        ("2563-01", "2020-02"),
        ("2020-01-01", "2020-02-01"),
        ("2020-01-15", "2020-02-15"),
        ("2020-01-31", "2563-02-29"),
        ("20200101", "20200201"),
        ("2020-01-01T00:00:00+07:00", "2020-02-01 00:00:00"),
        ("01/01/2020", "01/02/2020"),
        ("1/1/2020 12:00:00 AM", "2/1/2020 12:00:00 AM"),
        ("31.01.20", "29.02.20"),
        ("1/1/63", "1/2/63"),
        ("1 Jan 2020", "February 1st, 2020"),
        ("01-Jan-20", "01FEB2020"),
        ("Wednesday, January 1, 2020", "Sat 1 Feb 2020"),
        ("43831", "43862.0"),
        ("242158", "242189"),
        ("2020-01-01/2020-01-31", "2020-02-01 to 2020-02-29"),
        ("2020-01-01/2020-02-01", "2020-02-01/2020-03-01"),
        ("01/01/2020 - 31/01/2020", "01/02/2020 - 29/02/2020"),
    ],
    ids=lambda pair: pair[0],
)
def test_spellings_of_january_and_february(values, spellings):
    assert values(table(spellings)) == {"2020-01": 7, "2020-02": 7}


@pytest.mark.parametrize(
    ("spelling", "sunday"),
    [
        ("2024-W{:02d}", False),
        ("2024W{}", False),
        ("W{} 2024", False),
        ("Week {}, 2567", False),
        ("2024{:02d}", False),
        ("2024-{:02d}", False),
        ("{}/2024", False),
        ("2024SunW{:02d}", True),
        ("2024-S{:02d}", True),
        ("W{} 2024Sun 2024", True),
    ],
)
def test_spellings_of_weeks(values, spelling, sunday):
    rows = "".join(f'"{spelling.format(week)}",{7 * week}\n' for week in range(1, 7))
    first = 6 * 1 + 7 * (2 + 3 + 4) + 4 * 5 if sunday else 7 * (1 + 2 + 3 + 4) + 3 * 5
    assert values("week,cases\n" + rows) == {"2024-01": first}


@given(st.integers(1950, 2100), st.integers(1, 53), st.sampled_from(["iso", "mmwr"]))
def test_weeks_agree_with_epiweeks(year, number, system):
    theirs = {"iso": "iso", "mmwr": "cdc"}[system]
    days = calendar.days_of_week(year, number, system)
    if number > epiweeks.Year(year, theirs).totalweeks():
        assert days is None
    else:
        week = epiweeks.Week(year, number, theirs)
        assert days == (week.startdate(), week.enddate() + datetime.timedelta(1))


@pytest.mark.parametrize(
    ("year", "last", "system"),
    [(2014, 53, "MMWR"), (2015, 53, "ISO"), (2015, 52, "MMWR"), (2018, 53, "1 January")],
)
def test_week_53_tells_the_system_and_is_never_dropped(values, notes, year, last, system):
    rows = [f"{year}-W{week},0\n" for week in range(40, last)] + [f"{year}-W{last},70\n"]
    text = "week,cases\n" + "".join(rows + [f"{year + 1}-W{week},0\n" for week in range(1, 9)])
    assert sum(values(text).values()) == pytest.approx(70)
    assert system in notes(text)


def test_a_week_53_that_the_given_system_lacks_joins_the_week_of_31_december(read, notes):
    text = table([*(f"2014-W{week}" for week in range(48, 54)), "2015-W1", "2015-W2"])
    periods = read(text, week_system="iso")[0].periods.set_index("first_day")["cases"]
    assert (periods["2014-12-29"], periods.sum()) == (14, 56)
    assert "'2014-W53'" in notes(text, "warning", week_system="iso")


def test_weeks_from_1_january_end_with_the_year(values):
    found = values(table(f"2019-W{week}" for week in range(1, 53)), week_system="jan1")
    assert len(found) == 12
    assert sum(found.values()) == pytest.approx(7 * 52)


def test_a_date_may_end_its_week(values, notes):
    saturdays = pd.date_range("2022-01-01", periods=10, freq="7D").date
    rows = "".join(f"{day},{70 * (day.day == 5 and day.month == 2)}\n" for day in saturdays)
    assert values("week ending,cases\n" + rows) == {"2022-01": 20, "2022-02": 50}
    assert values("date,cases\n" + rows, column={"end": "date"}) == {"2022-01": 20, "2022-02": 50}
    assert "Saturdays" in notes("date,cases\n" + rows, "warning")


def test_an_absent_week_makes_its_month_unknown_and_part_months_are_mentioned(values, notes):
    mondays = pd.date_range("2021-01-11", "2021-05-10", freq="7D").delete(8).date
    assert values(table(mondays)) == {"2021-02": 28, "2021-04": 30}
    assert all(month in notes(table(mondays)) for month in ("2021-01", "2021-03", "2021-05"))


@pytest.mark.parametrize(("absent", "expected"), [(3, {"2021-04": 60}), (4, {})])
def test_rain_needs_nine_days_in_ten(values, absent, expected):
    days = pd.date_range("2021-03-01", "2021-04-30").delete(range(40, 40 + absent)).date
    found = values(table(days, 2, of="rain_mm"), "rainfall_mm")
    assert found == {"2021-03": 62} | expected


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%y", "%y-%m-%d"])
def test_the_order_of_a_date_comes_from_the_whole_column(values, form):
    days = pd.date_range("2021-01-01", "2021-02-28").strftime(form)
    assert values(table(days, 1)) == {"2021-01": 31, "2021-02": 28}


def test_the_order_of_a_date_can_be_given(values):
    text = table(["03/04/2020", "04/05/2020"])
    assert list(values(text, date_order="dmy")) == ["2020-04", "2020-05"]
    assert list(values(text, date_order="mdy")) == ["2020-03", "2020-04"]


def test_hours_and_dekads(values):
    hours = pd.date_range("2021-02-01", periods=28 * 24, freq="h").strftime("%Y-%m-%dT%H:%M")
    assert values(table(hours, 0.25, of="rain (mm)"), "rainfall_mm") == {"2021-02": 168}
    dekads = [f"2021-{month:02d}-{day:02d}" for month in (1, 2) for day in (1, 11, 21)]
    assert values(table(dekads, 10, of="rain (mm)"), "rainfall_mm") == {
        "2021-01": 30,
        "2021-02": 30,
    }


def test_months_then_weeks_under_one_heading(values):
    dates = ["2020-11-01", "2020-12-01", *pd.date_range("2021-01-01", periods=5, freq="7D").date]
    assert values(table(dates)) == {"2020-11": 7, "2020-12": 7, "2021-01": 31}


def test_a_month_is_preferred_to_its_weeks_and_years_are_left(values, notes):
    text = table(["2023", "2024-01", *(f"2024-W{week}" for week in range(1, 10))])
    assert values(text) == {"2024-01": 7, "2024-02": 29}
    assert "whole years" in notes(text)


@given(
    st.dates(datetime.date(1960, 1, 1), datetime.date(2040, 1, 1)),
    st.lists(st.tuples(st.integers(1, 35), st.integers(0, 5000)), min_size=1, max_size=30),
)
def test_months_are_the_sums_of_their_days(first, periods):
    lengths, counts = np.array(periods).T
    edges = calendar.minute_of(first) + calendar.DAY * np.cumsum([0, *lengths])
    months = range(calendar.month_of(edges[0]), calendar.month_of(edges[-1] - 1) + 1)
    found = to_months(edges[:-1], edges[1:], counts.astype(float), "cases", months).values

    daily = pd.Series(
        np.repeat(counts / lengths, lengths), pd.date_range(first, periods=sum(lengths))
    )
    by_month = daily.resample("MS").agg(["sum", "size"])
    expected = by_month["sum"].where(by_month["size"] == by_month.index.days_in_month)
    np.testing.assert_allclose(found, expected)
