"""What must be refused rather than misread, and what the message must say."""

import io
import re
import zipfile
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from denguecast.errors import InputError
from denguecast.ingest import limits
from denguecast.ingest.options import InputOptions
from denguecast.ingest.read import read_sites

GOOD = "month,cases,rain_mm\n2020-01,11,5.5\n2020-02,22,6\n2020-03,33,7\n"
DAYS = [f"2020-{day:02d}-01" if day <= 12 else f"{day}/01/2020" for day in range(1, 32)]
DAYS += [f"2020-{day:02d}-02" for day in range(1, 13)]

REFUSED = {
    "negative": (GOOD + "2020-04,-3,1", "row 5", "'-3'", "negative"),
    "negative rain": (GOOD + "2020-04,3,-1", "row 5", "rain_mm", "negative"),
    "text": (GOOD + "2020-04,about 40,1", "row 5", "'about 40'", "not a number"),
    "suppressed": (GOOD + "2020-04,<5,1", "row 5", "not a number"),
    "infinite": (GOOD + "2020-04,1e999,1", "row 5", "large"),
    "spreadsheet error": (GOOD + "2020-04,#REF!,1", "row 5", "not a number"),
    "only text": ("month,cases\n2020-01,many\n2020-02,few", "row 2", "'many'"),
    "conflict": (GOOD + "2020-02,23,6", "row 5", "row 3", "'22'", "'23'"),
    "overlap": (
        "period,cases\n2020-01-01/2020-01-07,1\n2020-01-05/2020-01-11,1",
        "row 3",
        "overlaps",
    ),
    "equal parts": ("month,sex,cases\n2020-01,M,5\n2020-01,F,5", "--select sex=M", "'sex=*'"),
    "weeks of a month": (
        "year,month,week,cases\n2020,1,1,7\n2020,1,2,7\n2020,2,1,7\n2020,3,1,7",
        "row 3",
    ),
    "outcomes": (
        "month,x,cases\n2020-01,well,5\n2020-01,died,1\n2020-02,well,5\n2020-02,died,1",
        "x=",
    ),
    "a row a patient": ("month,cases\n2020-01,1\n2020-01,1\n2020-01,1", "each patient"),
    "line list": ("onset,age,sex\n2020-01-03,34,M\n2020-01-03,8,F", "no cases", "--column"),
    "month 13": (GOOD + "2020-13,1,1", "row 5", "'2020-13'"),
    "30 February": (
        "date,cases\n2020-02-28,1\n2020-02-29,1\n2020-02-30,1",
        "row 4",
        "'2020-02-30'",
    ),
    "year 9999": (GOOD + "9999-04,1,1", "row 5", "'9999-04'"),
    "year 202": (GOOD + "202-04,1,1", "row 5", "'202-04'"),
    "stray future": (GOOD + "2091-04,1,1", "row 5", "--until"),
    "stray past": (GOOD + "1920-04,1,1", "row 5", "--from"),
    "misspelt month": ("year,month,cases\n2020,Jan,1\n2020,Feb,1\n2020,Marhc,1", "row 4", "Marhc"),
    "no date": (GOOD + ",66,18.5", "row 5", "no date"),
    "no site": ("site,month,cases\n,2020-01,1\nNan,2020-01,2", "row 2", "no site"),
    "no year": ("month,cases\nJan,1\nFeb,2", "no year", "--column year"),
    "two years in the title": ("Dengue 2019 and 2020\nmonth,cases\nJan,1\nFeb,2", "no year"),
    "days without a year": ("date,cases\n07-Jan,1\n14-Jan,2\n21-Jan,3\n28-Jan,4", "no clear year"),
    "day or month": ("date,cases\n03/04/2020,1\n05/06/2020,2", "row 2", "--date-order"),
    "both orders": ("date,cases\n13/01/2020,1\n14/01/2020,1\n01/15/2020,2", "row 4", "order"),
    "swapped by Excel": ("date,rain_mm\n" + "".join(f"{day},1\n" for day in DAYS), "swapped"),
    "point in a count": ("month,cases\n2020-01,980\n2020-02,1.234", "row 3", "--decimal"),
    "unquoted thousands": (GOOD + "2020-04,1,234,8.5", "row 5", "4 cells under 3"),
    "unquoted thousands, then nothing": (GOOD + "2020-04,1,234,", "row 5", "4 cells under 3"),
    "unquoted decimal commas": (
        "month,cases,rain\n2020-01,1,5,5\n2020-02,2,6,1",
        "row 2",
        "4 cells",
    ),
    "open quote": (GOOD + '2020-04,"44,8\n2020-05,55,9\n', "row 5", "quotation"),
    "gap between spaces": ("month cases rain\n2020-01 1 5\n2020-02 6\n2020-03 1 7", "row 3"),
    "two kinds of case": ("month,confirmed cases,suspected cases\n2020-01,1,2", "--column"),
    "one heading twice": ("month,cases,cases\n2020-01,1,2", "2 columns"),
    "two gauges": ("month,cases,rain_a,rain_b\n2020-01,1,2,3", "--column rainfall=rain_a"),
    "deaths": ("month,dengue deaths\n2020-01,1", "no cases"),
    "incidence": ("Dengue incidence per 100000\nYear,Jan,Feb,Mar\n2020,1,2,3", "no cases"),
    "malaria": ("month,disease,cases\n2020-01,Malaria,1", "not dengue"),
    "unknown fractions": ("Year,Jan,Feb,Mar\n2020,1.5,2.5,3", "not whole", "--column"),
    "season across": ("Year,Nov,Dec,Jan,Feb\n2020,1,2,3,4", "past December"),
    "fiscal year": ("Fiscal year,Month,Cases\n2020,Jan,1", "fiscal"),
    "split year": ("Year,Jul,Aug,Sep\n2009-10,1,2,3", "seasons"),
    "months or weeks": ("Year,1,2,3,4\n2020,5,9,7,8", "months, weeks or days"),
    "side by side": (
        "month,cases,,date,rain\n2020-01,1,,2020-01-01,5\n2020-02,2,,2020-01-02,0",
        "side by side",
    ),
    "only years": ("year,cases\n2019,100\n2020,200", "no month"),
    "quarters by date": ("date,cases\n2020-01-01,1\n2020-04-01,2\n2020-07-01,3", "no month"),
    "years by date": ("date,cases\n2019-12-31,1\n2020-12-31,2", "no month"),
    "no header": ("2020-01,1\n2020-02,2", "headings"),
    "only a header": ("month,cases\n", "no table"),
    "empty": ("", "empty"),
    "JSON": ('{"cases": [1, 2]}', "JSON"),
    "PDF": (b"%PDF-1.7 ...", "PDF"),
    "binary": (bytes(range(256)) * 4, "table.csv"),
    "cut workbook": (b"PK\x03\x04 and no more", "damaged"),
    "cut old workbook": (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
    "one bad byte": (
        ("site,month,cases\n" + "Huế,2020-01,1\n" * 5).encode() + b"Hu\xea,2020-02,1",
        "row 7",
        "--encoding",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_message_names_the_file_and_the_cause(refusal, case):
    content, *expected = REFUSED[case]
    message = refusal(content)
    assert message.startswith("table.csv")
    for part in expected:
        assert part in message


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"site": "Nam"}, "'Nan'"),
        ({"column": {"cases": "ill"}}, "no column is named 'ill'"),
        ({"select": {"kind": "x"}}, "no column is named 'kind'"),
        ({"select": {"site": "x"}}, "can take 'Nan'"),
        ({"sheet": "2020"}, "no sheet"),
        ({"from_": "2021-01"}, "--from 2021-01"),
        ({"cumulative": True}, "row 3: the running total falls"),
    ],
)
def test_options_that_do_not_fit_the_file(refusal, options, expected):
    assert expected in refusal("site,month,cases\nNan,2020-01,5\nNan,2020-02,3", **options)


def test_a_bad_cell_elsewhere_does_not_block_a_site_or_a_window(values):
    text = "site,month,cases\nNan,2020-01,5\nNan,2020-02,oops\nTak,2020-01,-1"
    assert values(text, site="Nan", until="2020-01") == {"Nan 2020-01": 5}


@pytest.mark.parametrize("name", ["absent.csv", ""])
def test_a_path_that_is_no_file(tmp_path, name):
    with pytest.raises(InputError, match="give the path of a table"):
        read_sites(tmp_path / name, InputOptions())


@pytest.mark.parametrize(
    "name", ["FILE_MB", "ROWS", "COLUMNS", "CELLS", "TABLES", "SITES", "SPAN_YEARS", "SITE_MONTHS"]
)
def test_limits(monkeypatch, refusal, name):
    limit = replace(getattr(limits, name), most=0)
    monkeypatch.setattr(limits, name, limit)
    assert f"over the limit of 0 {limit.unit}" in refusal(GOOD)


def test_a_workbook_is_measured_before_it_is_unpacked(monkeypatch, refusal):
    monkeypatch.setattr(limits, "UNPACKED_MB", replace(limits.UNPACKED_MB, most=1))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2_000_000)
    assert "1 MB unpacked" in refusal(packed.getvalue())


JUNK = [
    "",
    "0",
    "Total",
    "2020",
    "Jan",
    "²",
    "0000-00",
    "2020-W00",
    "1/1/1",
    '"',
    ";",
    "date",
    "9" * 5000,
]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(
    st.sampled_from([case[0] for case in REFUSED.values() if isinstance(case[0], str)]),
    st.lists(st.tuples(st.integers(0, 40), st.sampled_from(JUNK)), max_size=3),
)
def test_a_damaged_table_is_read_or_refused_but_never_crashes(read, text, changes):
    pieces = re.split("([,\n])", text)
    for position, junk in changes:
        pieces[2 * position % (len(pieces) + 1)] = junk
    try:
        sites = read("".join(pieces))
    except InputError as error:
        assert str(error).startswith("table.csv")
    else:
        assert all(len(series.table) and not (series.table["cases"] < 0).any() for series in sites)
