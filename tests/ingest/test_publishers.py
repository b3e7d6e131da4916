"""Made-up counts in the layouts of ministries and archives."""

import numpy as np
import pandas as pd
import pytest

RANDOM = np.random.default_rng(1)
MONTHS = pd.period_range("2019-01", periods=36, freq="M")
COUNTS = RANDOM.poisson(100 * (1.2 + np.sin(np.arange(36) * np.pi / 6)))
RAIN = (150 * (1.1 + np.sin(np.arange(36) * np.pi / 6)) + 30 * RANDOM.random(36)).round(1)
DAYS = pd.to_datetime("2021-01-01") + pd.to_timedelta(np.sort(RANDOM.integers(0, 365, 900)), "D")
PARTS = {"year": MONTHS.year, "month": MONTHS.month}


def some(*values, **how):
    return RANDOM.choice(values, len(DAYS), **how)


def warnings_of(series):
    return [note.text for note in series.notes if note.level == "warning"]


@pytest.mark.parametrize(
    ("headings", "place", "encoding"),
    [
        (("연도", "월", "시도", "환자수"), "서울특별시", "cp949"),
        (("年份", "月份", "地区", "发病数"), "广州市", "gbk"),
        (("發病年份", "發病月份", "縣市", "確定病例數"), "高雄市", "cp950"),
        (("Ano", "Mês", "Município", "Casos prováveis"), "São Paulo", "cp1252"),
        (("Año", "Mes", "Departamento", "Número de casos"), "Atlántico", "cp1252"),
        (("ปี", "เดือน", "จังหวัด", "ผู้ป่วย"), "ภูเก็ต", "cp874"),
    ],
)
def test_languages_and_their_encodings(read, headings, place, encoding):
    table = pd.DataFrame(dict(zip(headings, (*PARTS.values(), place, COUNTS), strict=True)))
    (series,) = read(table.to_csv(index=False).encode(encoding))
    assert (series.site, warnings_of(series)) == (place, [])
    assert series.table["cases"].tolist() == list(COUNTS)


def test_a_total_of_something_else_is_not_the_total_of_the_cases(read):
    others = {"Total_Evaporation": RAIN / 2, "Total_Rainfall": RAIN, "Flu_cases": 2 * COUNTS}
    (series,) = read(pd.DataFrame(PARTS | others | {"Dengue_fever_cases": COUNTS}))
    assert series.table["cases"].tolist() == list(COUNTS)


def test_gauges_are_averaged_and_a_mean_is_no_total(read):
    gauges = {"rain_station1": 0.8 * RAIN, "rain_station2": 1.2 * RAIN}
    for rain in (gauges, {"mean precipitation": RAIN / MONTHS.days_in_month}):
        (series,) = read(pd.DataFrame(PARTS | {"cases": COUNTS} | rain))
        np.testing.assert_allclose(series.table["rainfall_mm"], RAIN, atol=0.01)


def test_rows_of_deaths_are_not_added_to_the_cases(refusal):
    rows = pd.DataFrame(PARTS | {"AgeRange": "0-130", "Fatalities": 0, "cases": COUNTS})
    assert "--select Fatalities=0" in refusal(pd.concat([rows, rows.assign(Fatalities=1, cases=2)]))


def test_a_part_that_is_blank_for_years_loses_no_counts(read):
    severe = np.where(MONTHS.year < 2020, 3, np.nan)
    (series,) = read(pd.DataFrame(PARTS | {"DF": COUNTS, "DHF": severe}))
    assert series.table["cases"].tolist() == list(COUNTS + np.nan_to_num(severe))
    assert "blank_as_zero" in warnings_of(series)[0]


@pytest.mark.parametrize(
    "columns",
    [
        {
            "發病日": DAYS,
            "通報日": DAYS + pd.Timedelta(days=2),
            "性別": some("男", "女"),
            "確定病例數": 1,
        },
        {"EXPORTED": "2023-06-01", "SEXO": some(1, 2), "SINTOMAS": DAYS, "PCR": some(1, 2, 5)},
        {"nu": range(len(DAYS)), "dt_sintoma": DAYS, "tp_sexo": "F", "co_uf_notificacao": 26},
    ],
)
def test_line_lists_whose_patients_look_alike(read, columns):
    (series,) = read(pd.DataFrame(columns))
    assert series.table["cases"].tolist() == DAYS.month.value_counts().sort_index().tolist()


def test_patients_are_placed_where_they_live_and_a_code_within_its_parent(read):
    table = pd.DataFrame(
        {"onset": DAYS, "age": some(*range(60)), "district of notification": "Capital"}
        | {"province of residence": some("Nan", "Tak"), "district code of residence": some(1, 2)}
    )
    found = {series.site: series.table["cases"].sum() for series in read(table)}
    sizes = table.groupby(["district code of residence", "province of residence"]).size()
    assert found == {f"{code}, {province}": n for (code, province), n in sizes.items()}


def test_a_line_list_with_no_known_places_is_refused(refusal):
    districts = some("", "Pua", p=[0.7, 0.3])
    table = pd.DataFrame(
        {"onset": DAYS, "age": some(*range(60)), "sex": "F", "district": districts}
    )
    assert "no known place" in refusal(table, column={"site": "district"})


@pytest.mark.parametrize("fault", [b"\xff", b'"'])
def test_a_bad_byte_or_an_open_quote_costs_only_its_row(read, fault):
    lines = pd.DataFrame({"site": "ตาก", "month": MONTHS, "cases": COUNTS}).to_csv(index=False)
    lines = lines.encode().splitlines()
    lines[5] = fault + lines[5]
    (series,) = read(b"\n".join(lines), encoding="utf-8")
    assert series.table["cases"].dropna().tolist() == list(np.delete(COUNTS, 4))
    assert "row 6" in warnings_of(series)[0]


def test_a_place_with_a_comma_can_be_named(read):
    table = pd.DataFrame({"site": ["Korea, South", "Korea"], "month": "2020-01", "cases": [1, 2]})
    assert [series.site for series in read(table, site="Korea, South")] == ["Korea, South"]


def test_the_dashboard_of_the_thai_department_of_disease_control(read):
    running, weeks = "# ลักษณะจำนวน (copy)", np.arange(1, 54)
    lines = [f"Measure Names,สัปดาห์,{running},Measure Values"]
    lines += [f"{running},{week},{100 + week % 3 if week < 20 else ''}," for week in weeks]
    for year in (2568, 2567):
        lines += [f"ปี พ.ศ. {year},{week},,{100 + week % 2}" for week in weeks]
    (series,) = read("\n".join(lines))
    periods = series.periods.set_index("first_day")
    # 1 January 2026 was a Thursday, so that week 1 has three days.
    assert periods.loc["2026-01-01", "cases"] == 101
    assert periods.loc["2026-01-04", "cases"] == 102
    assert periods.loc["2025", "cases"].sum() == (100 + weeks % 2).sum()
    assert warnings_of(series) == []


@pytest.mark.parametrize("heading", ["DISEASE", "รหัสโรค"])
def test_report_506_has_three_codes_for_dengue(values, notes, refusal, heading):
    rows = [(month, code, 10) for month in ("2020-01", "2020-02") for code in (26, 27, 66, 2, 30)]
    table = pd.DataFrame(rows, columns=["เดือน", heading, "ผู้ป่วย"])
    assert values(table) == {"2020-01": 30, "2020-02": 30}
    assert "40 cases are of other diseases" in notes(table, "warning")
    assert "not dengue" in refusal(table[table[heading].isin([2, 30])])


@pytest.mark.parametrize(("system", "day"), [("iso", "2021-01-17"), ("mmwr", "2021-01-16")])
def test_a_report_week_ends_as_the_other_weeks_do(read, system, day):
    rows = "".join(f"2021-W{week:02d},2021-W{week + 1:02d},5\n" for week in range(1, 12))
    (series,) = read("week,report week,cases\n" + rows, week_system=system)
    assert series.reports["reported"].min() == pd.Timestamp(day)


@pytest.mark.parametrize("month", ["Feb", "Aug"])
def test_dhis2s_financial_years_are_no_months(refusal, month):
    assert "longer than a month" in refusal(f"period,cases\n2019{month},900\n2020{month},800")
