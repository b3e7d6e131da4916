"""However a clean table is saved again, it must give the same table."""

import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from denguecast.core.files import csv_text

fresh_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
THAI_DIGITS = str.maketrans("0123456789", "๐๑๒๓๔๕๖๗๘๙")
DATES = [
    str,
    lambda month: month.strftime("%Y%m"),
    lambda month: month.strftime("%B %Y"),
    lambda month: month.strftime("%b-%y"),
    lambda month: month.strftime("01/%m/%Y"),
    lambda month: f"{month.month}/1/{month.year}",
    lambda month: f"{month.days_in_month}.{month.month}.{month.year + 543}",
    lambda month: str((month.start_time - pd.Timestamp("1899-12-30")).days),
]
NUMBERS = [
    lambda value: f"{value:.10g}",
    lambda value: f"{value:,.1f}",
    lambda value: f"{value:,.1f}".translate(str.maketrans(",.", ".,")),
    lambda value: f"{value:,.1f}".translate(str.maketrans(",.", " ,")),
    lambda value: f"{value:.6e}",
]


@st.composite
def clean_tables(draw):
    """Two sites' months, with gaps inside."""
    first = pd.Period("1995-01", "M") + draw(st.integers(0, 300))
    months = pd.period_range(first, periods=draw(st.integers(3, 30)))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    frames = []
    for site in ("Nan", "เชียงใหม่"):
        cases = np.floor(10 ** random.uniform(-1, 4.5, len(months)))
        cases[1:-1][random.random(len(months) - 2) < 0.1] = np.nan
        rain = random.uniform(0, 1500, len(months)).round(1)
        frames.append(
            pd.DataFrame({"site": site, "month": months, "cases": cases, "rainfall_mm": rain})
        )
    return pd.concat(frames, ignore_index=True)


def assert_same(sites, clean):
    found = pd.concat([series.to_frame() for series in sites]).sort_values(["site", "month"])
    assert list(found["site"]) == list(clean["site"])
    assert list(found["month"]) == list(clean["month"].astype(str))
    np.testing.assert_allclose(found[["cases", "rainfall_mm"]], clean[["cases", "rainfall_mm"]])


@settings(fresh_files, max_examples=40)
@given(clean_tables(), st.data())
def test_as_text(read, clean, data):
    def pick(choices):
        return data.draw(st.sampled_from(choices))

    date, number, missing = pick(DATES), pick(NUMBERS), pick(["", "NA", "-", "-999"])
    rows = [
        [site, date(month), missing if np.isnan(cases) else number(cases), number(rain)]
        for site, month, cases, rain in clean.itertuples(index=False)
    ]
    rows = [
        [pick([str, str.upper, str.title])(name) for name in clean],
        *data.draw(st.permutations(rows)),
    ]
    order = data.draw(st.permutations(range(4)))
    rows = [[row[column] for column in order] for row in rows]
    rows = pick([[], [["Dengue, by province"], []]]) + rows + pick([[], [["Source: ministry"]]])
    text = io.StringIO()
    quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(
        text, delimiter=pick(",;\t|"), quoting=quoting, lineterminator=pick(["\n", "\r\n", "\r"])
    ).writerows(rows)
    content = text.getvalue().translate(pick([{}, THAI_DIGITS]))
    assert_same(read(content.encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp874"]))), clean)


@settings(fresh_files, max_examples=10)
@given(clean_tables(), st.sampled_from(["xlsx", "xls"]))
def test_as_a_workbook_under_any_name(read, clean, kind):
    rows = [list(clean)] + [
        [site, datetime.date(month.year, month.month, 1), None if np.isnan(cases) else cases, rain]
        for site, month, cases, rain in clean.itertuples(index=False)
    ]
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
    else:
        book = xlwt.Workbook()
        sheet, dated = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="mmm-yy")
        for index, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(index, column, cell, *[dated] * (column == 1))
    content = io.BytesIO()
    book.save(content)
    assert_same(read(content.getvalue(), "misnamed.csv"), clean)


@settings(fresh_files, max_examples=25)
@given(clean_tables(), st.sampled_from(["stacked", "month", "year", "site"]))
def test_reshaped(read, clean, across):
    long = clean.melt(["site", "month"])
    if across in ("month", "year"):
        long = long.assign(year=long["month"].dt.year, month=long["month"].dt.strftime("%m %b"))
    if across != "stacked":
        keys = [name for name in long if name not in (across, "value")]
        long = long.pivot(index=keys, columns=across, values="value").reset_index()
    assert_same(read(long.to_csv(index=False)), clean)


@pytest.mark.parametrize(
    "name", ["=1+1", "-x", "Total", "007", "NA", 'a, "b"', "../<b>x</b> $(y) {a}", "Note", "May"]
)
def test_our_own_output_reads_back(read, name):
    table = pd.DataFrame(
        {
            "site": name,
            "month": ["2020-01", "2020-02", "2020-03"],
            "cases": [1.125, np.nan, 12.857142857],
            "rainfall_mm": [0.5, np.nan, np.nan],
            "temperature_c": [27.125, np.nan, 28.0],
            "population": [6539064.0, np.nan, 6539064.0],
        }
    )
    (series,) = read(csv_text(table))
    assert csv_text(series.to_frame()) == csv_text(table)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("São Tomé", "cp1252"), ("ตาก", "cp874"), ("ວຽງຈັນ", "utf-16-le"), ("Huế", "utf-32")],
)
def test_encodings(values, name, encoding):
    assert values(f"site,month,cases\n{name},2020-01,1".encode(encoding)) == {f"{name} 2020-01": 1}


def test_a_given_encoding(values):
    content = "site,month,cases\n高雄市,2020-01,1".encode("big5")
    assert values(content, encoding="big5") == {"高雄市 2020-01": 1}


WEEKS = [
    lambda day: {"date": f"{day:%F}"},
    lambda day: {"week ending": f"{day + pd.Timedelta(days=6):%d/%m/%Y}"},
    lambda day: {"week": f"{day:%G-W%V}"},
    lambda day: {"period": f"{day:%GW%V}"},
    lambda day: {"Year": f"{day:%G}", "Week": day.week},
    lambda day: {"tahun": f"{day:%G}", "ke": day.week},
    lambda day: {"epiweek": f"{day:%G%V}", "ini": f"{day:%F}"},
    lambda day: {"start": f"{day:%F}", "end": f"{day + pd.Timedelta(days=6):%F}"},
    lambda day: {"start": f"{day:%F}", "end": f"{day + pd.Timedelta(days=7):%F}"},
    lambda day: {"date": f"{day - pd.Timedelta(hours=7):%FT%T}Z"},
]
SAVINGS = [
    lambda table: table.to_csv(index=False),
    lambda table: table.reset_index(drop=True).to_csv(sep=";").encode("utf-16"),
    lambda table: table[::-1].to_json(orient="records"),
    lambda table: table.sample(frac=1, random_state=0).to_csv(index=False),
    lambda table: {"Sheet1": [list(table), *table.to_numpy().tolist()]},
    lambda table: (
        table.pivot(index=list(table)[1:-1], columns="district", values="cases")
        .add_prefix("cases ")
        .to_csv()
    ),
]


@settings(fresh_files, max_examples=25)
@given(st.integers(0, 400), st.sampled_from(WEEKS), st.sampled_from(SAVINGS))
def test_weeks_of_several_sites(read, seed, dated, saved):
    random = np.random.default_rng(seed)
    days = pd.date_range(
        pd.Timestamp("2015-01-05") + pd.Timedelta(weeks=seed), periods=104, freq="7D"
    )
    counts = {site: random.poisson(size, len(days)) for site, size in (("Nan", 1), ("Tak", 60))}
    table = pd.DataFrame(
        {"district": site, **dated(day), "cases": n}
        for site, own in counts.items()
        for day, n in zip(days, own, strict=True)
    )
    found = {series.site: series.periods for series in read(saved(table))}
    assert set(found) == set(counts)
    for site, periods in found.items():
        assert list(periods["first_day"]) == list(days)
        assert list(periods["last_day"]) == list(days + pd.Timedelta(days=6))
        assert list(periods["cases"]) == list(counts[site])
