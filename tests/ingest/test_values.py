"""Numbers, missing values and units."""

import pandas as pd
import pytest

MONTHS = pd.period_range("2021-01", periods=12, freq="M")
RAIN_MM = [10, 20, 45, 90, 220, 180, 170, 230, 330, 250, 50, 12]


def year_of(heading, values):
    return f"month,{heading}\n" + "".join(f"{m},{v}\n" for m, v in zip(MONTHS, values, strict=True))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234", 1234),
        ("1 234", 1234),
        ("1\u00a0234", 1234),
        ("1'234", 1234),
        ("1.234.567", 1234567),
        ("1,23,456", 123456),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("12,5", 12.5),
        ("1.2E+03", 1200),
        ("๑,๒๓๔", 1234),
        ("１２", 12),
        ("12*", 12),
        ("9999", 9999),
    ],
)
def test_notations(values, cell, value):
    assert values(f"month;cases\n2020-01;{cell}") == {"2020-01": value}


@pytest.mark.parametrize(
    "cell", ["", "-", "–", "—", "NA", "n/a", "#N/A", "NaN", "null", "..", "-999", "-9999.0"]
)
def test_missing_is_never_zero(values, cell):
    text = f"month,cases,rain_mm\n2020-01,0,0\n2020-02,{cell},{cell}\n2020-04,1,1"
    assert values(text) == values(text, "rainfall_mm") == {"2020-01": 0, "2020-04": 1}


def test_a_point_separates_thousands_where_the_file_or_the_user_says_so(values):
    assert values("month;cases;rain_mm\n2020-01;1.234;5,5") == {"2020-01": 1234}
    assert values("month;cases\n2020-01;1.234", decimal="comma") == {"2020-01": 1234}
    assert values("month;cases\n2020-01;1.234\n2020-02;2.5")["2020-01"] == 1.234
    assert values({"Sheet1": [["month", "cases"], ["2020-01", 1.234]]}) == {"2020-01": 1.234}


def test_a_trace_is_no_rain_and_8888_is_no_reading(values):
    assert values("month,rain_mm\n2020-01,T\n2020-02,8888", "rainfall_mm") == {"2020-01": 0}


@pytest.mark.parametrize(
    ("heading", "per_mm", "is_rate"),
    [
        ("rainfall", 1, False),
        ("rainfall", 1, True),
        ("rainfall", 0.001, False),
        ("rainfall", 0.001, True),
        ("pr", 1 / 86400, True),
        ("PRCP", 1 / 25.4, False),
        ("PRCP", 10, False),
        ("rain_mm_per_day", 1, True),
        ("Rain (mm/day)", 1, True),
        ("Rain (mm/month)", 1, False),
        ("precipitation_sum (inch)", 1 / 25.4, False),
        ("rain [cm]", 0.1, False),
        ("ปริมาณน้ำฝน (มม.)", 1, False),
    ],
)
def test_rain_units(values, heading, per_mm, is_rate):
    days = MONTHS.days_in_month if is_rate else [1] * 12
    text = year_of(heading, [mm * per_mm / n for mm, n in zip(RAIN_MM, days, strict=True)])
    assert list(values(text, "rainfall_mm").values()) == RAIN_MM


def test_a_dry_place_needs_its_unit_said(values, notes):
    dry = [mm / 20 for mm in RAIN_MM]
    assert "mm a day" in notes(year_of("rain", dry))
    assert (
        list(values(year_of("rain", dry), "rainfall_mm", rainfall_unit="mm/month").values()) == dry
    )
    assert list(values(year_of("rain_mm", dry), "rainfall_mm").values()) == dry
    assert "very little" in notes(year_of("rain_mm", dry), "warning")


def test_a_few_months_cannot_settle_the_unit(notes):
    assert "--rainfall-unit" in notes("month,rain\n2020-01,4.5\n2020-02,8.1", "warning")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("temp", 25), ("temp", 298.15), ("TAVG", 77), ("TAVG", 250), ("temperature (°F)", 77)],
)
def test_temperature_units(values, heading, cell):
    assert set(values(year_of(heading, [cell] * 12), "temperature_c").values()) == {25}


def test_the_mean_of_the_extremes_stands_in_for_the_mean(values):
    assert values("month,tmax,tmin\n2020-01,32,22", "temperature_c") == {"2020-01": 27}


def test_a_station_of_noaa_in_inches(values):
    rows = "".join(
        f'"RQW1","SAN JUAN, PR US","{day}","0.10",",,W","86","68"\n'
        for day in pd.date_range("2021-01-01", "2021-12-31").date
    )
    text = '"STATION","NAME","DATE","PRCP","PRCP_ATTRIBUTES","TMAX","TMIN"\n' + rows
    assert values(text, "rainfall_mm")["RQW1 2021-04"] == 76.2
    assert values(text, "temperature_c")["RQW1 2021-04"] == 25


def test_elements_of_ghcn_stacked_in_tenths(values):
    rows = "".join(
        f"X1,{day:%Y%m%d},PRCP,{50 * (day.day % 2)},,S\n"
        f"X1,{day:%Y%m%d},TAVG,{250 + day.day % 2 * 40},,S\n"
        for day in pd.date_range("2021-01-01", "2021-12-31")
    )
    text = "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,S_FLAG\n" + rows
    assert values(text, "rainfall_mm")["2021-04"] == 75
    assert values(text, "temperature_c")["2021-04"] == 27


def test_monthly_sums_of_nasa_power_are_not_rates(values):
    text = """
        -BEGIN HEADER-
        PRECTOTCORR         MERRA-2 Precipitation Corrected (mm/day)
        PRECTOTCORR_SUM     MERRA-2 Precipitation Corrected Sum (mm/day)
        -END HEADER-
        PARAMETER,YEAR,JAN,FEB,MAR,ANN
        PRECTOTCORR,2021,1.0,2.0,3.0,2.0
        PRECTOTCORR_SUM,2021,31.0,56.0,93.0,180.0
        """
    assert list(values(text, "rainfall_mm").values()) == [31, 56, 93]


def test_several_locations_of_open_meteo(values):
    days = pd.date_range("2021-02-01", "2021-02-28").date
    text = (
        "location_id,latitude,longitude,elevation,utc_offset_seconds,timezone\n"
        "0,13.7,100.5,4.0,25200,Asia/Bangkok\n1,18.8,99.0,310.0,25200,Asia/Bangkok\n\n"
        "location_id,time,precipitation_sum (mm),precipitation_hours (h)\n"
    ) + "".join(f"{place},{day},{place + 1}.00,3.0\n" for place in (0, 1) for day in days)
    assert values(text, "rainfall_mm") == {"0 2021-02": 28, "1 2021-02": 56}
