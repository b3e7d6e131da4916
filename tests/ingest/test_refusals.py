"""What must be refused rather than misread, and what the message must say."""

import ast
import io
import re
import shlex
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from denguecast.cli import app
from denguecast.core.errors import InputError
from denguecast.ingest import limits
from denguecast.ingest.options import InputOptions
from denguecast.ingest.sites import read_checked_sites

GOOD = "month,cases,rain_mm\n2020-01,11,5.5\n2020-02,22,6\n2020-03,33,7\n"

REFUSED = {
    "only text": ("month,cases\n2020-01,many\n2020-02,few", "row 2", "'many'"),
    "conflict": (GOOD + "2020-02,23,6", "row 5", "row 3", "'22'", "'23'"),
    "overlap": (
        "period,cases\n2020-01-01/2020-01-07,1\n2020-01-05/2020-01-11,1",
        "row 3",
        "overlaps",
    ),
    "weeks of a month": (
        "year,month,week,cases\n2020,1,1,7\n2020,1,2,7\n2020,2,1,7\n2020,3,1,7",
        "row 3",
    ),
    "outcomes": (
        "month,x,cases\n2020-01,well,5\n2020-01,died,1\n2020-02,well,5\n2020-02,died,1",
        "x=",
    ),
    "30 February": (
        "date,cases\n2020-02-28,1\n2020-02-29,1\n2020-02-30,1",
        "row 4",
        "'2020-02-30'",
    ),
    "bad dates": (GOOD + "2020-13,1,1\n2020-14,1,1\n2020-15,1,1", "row 5", "'2020-13'"),
    "bad cells": ("month,cases\n2020-01,1\n2020-02,-1\n2020-03,<5", "row 3", "negative"),
    "most lost": (GOOD + "2020-13,400,1", "466 in the file, 66 kept, 400 without a usable date"),
    "working days": (
        "date,cases\n" + "".join(f"{d:%F},40\n" for d in pd.bdate_range("2021-01-01", periods=99)),
        "most cases would be lost",
        "--absent zero",
    ),
    "a year's total": (
        "month,total\n"
        + "".join(f"{2019 + m // 12}-{m % 12 + 1},{90 + m // 12}\n" for m in range(24)),
        "all through each year",
    ),
    "slipped rows": (GOOD + "2020-04,1,234,8.5\n" * 3, "row 5", "4 cells under 3"),
    "no site": ("site,month,cases\n,2020-01,1\nNan,2020-01,2", "row 2", "no site"),
    "no year": ("month,cases\nJan,1\nFeb,2", "no year"),
    "two years in the title": ("Dengue 2019 and 2020\nmonth,cases\nJan,1\nFeb,2", "no year"),
    "days without a year": ("date,cases\n07-Jan,1\n14-Jan,2\n21-Jan,3\n28-Jan,4", "no clear year"),
    "both orders": ("date,cases\n13/01/2020,1\n14/01/2020,1\n01/15/2020,2", "row 4", "order"),
    "unquoted decimal commas": (
        "month,cases,rain\n2020-01,1,5,5\n2020-02,2,6,1",
        "row 2",
        "4 cells",
    ),
    "gap between spaces": ("month cases rain\n2020-01 1 5\n2020-02 6", "row 3"),
    "deaths": ("month,dengue deaths\n2020-01,1", "no cases"),
    "incidence": ("Dengue incidence per 100000\nYear,Jan,Feb,Mar\n2020,1,2,3", "no cases"),
    "malaria": ("month,disease,cases\n2020-01,Malaria,1", "not dengue"),
    "unknown fractions": ("Year,Jan,Feb,Mar\n2020,1.5,2.5,3", "not whole", "--column"),
    "season across": ("Year,Nov,Dec,Jan,Feb\n2020,1,2,3,4", "past December"),
    "fiscal year": ("Fiscal year,Month,Cases\n2020,Jan,1", "fiscal"),
    "split year": ("Year,Jul,Aug,Sep\n2009-10,1,2,3", "seasons"),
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
        read_checked_sites(tmp_path / name, InputOptions())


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


TEXTS = [case[0] for case in REFUSED.values() if isinstance(case[0], str)]
ADVICE = re.compile(r"""(?:--[a-z-]+ (?:(?:'[^']*'|"'")+|[^\s,]+) ?)+""")


def ingest(path, flags):
    result = CliRunner().invoke(app, ["ingest", str(path), *flags])
    assert result.exit_code == 0 or isinstance(result.exception, InputError), result.exception
    return str(result.exception or "")


def assert_every_hint_leads_to_a_reading(path, flags=(), steps=3):
    """Paste each hint into the command line, and then those of the next refusal."""
    message = ingest(path, flags)
    remedy = message.rpartition("; ")[2]
    for hint in ADVICE.findall(remedy):
        following = ingest(path, longer := [*flags, *shlex.split(hint)])
        assert following != message
        if following:
            assert steps > 1
            assert ADVICE.search(following.rpartition("; ")[2]), (hint, following)
            assert_every_hint_leads_to_a_reading(path, longer, steps - 1)
    assert "=NAME" not in remedy
    return message


@pytest.mark.parametrize("case", REFUSED)
def test_hints_work(write, case):
    assert assert_every_hint_leads_to_a_reading(write(REFUSED[case][0]))


@pytest.mark.parametrize(
    ("cases", "rain", "flags"),
    [
        (GOOD, "station,month,rain_mm\nA,2020-01,5\nB,2020-01,6", []),
        (GOOD, "month,A,B\n2020-01,5.5,6", []),
        (GOOD, "month,temp,gauge\n2020-01,27,6.5", []),
        (
            "country,province,month,cases\nLaos,NA,2020-01,9\nLaos,Bokeo,2020-01,1",
            GOOD,
            ["--combine"],
        ),
    ],
)
def test_hints_about_weather_and_sums_work(write, cases, rain, flags):
    flags = [*flags, "--rainfall", str(write(rain, "rain.csv"))]
    assert ADVICE.search(assert_every_hint_leads_to_a_reading(write(cases), flags))


def test_a_hint_that_leads_nowhere_is_not_given(refusal):
    assert "--column rainfall=gauge" in refusal("month,gauge\n2020-01,1.5")
    assert "--" not in refusal("month,gauge\n2020-01,1.5\n2020-01,3.5")


def test_hints_reach_a_file_that_has_options_of_its_own(write):
    own = {"file": write("when,gauge\n2020-01,1.5"), "column": {"date": "when"}}
    with pytest.raises(InputError, match="--column rainfall=gauge"):
        read_checked_sites(InputOptions(rainfall=[own]).rainfall, InputOptions())


@pytest.mark.parametrize(
    ("option", "form"), [("site", "{}"), ("select", "site={}"), ("column", "cases={}")]
)
@pytest.mark.parametrize("name", ["Côte d'Ivoire", "a\u00a0 b", "x + y", "Upper " * 12 + "Nan"])
def test_a_name_that_is_printed_is_accepted(write, option, form, name):
    path = write(f"site,month,cases,{name}\n{name},2020-01,1,2\nTak,2020-01,3,4")
    printed = ast.literal_eval(
        f"[{ingest(path, [f'--{option}', form.format('?')]).split('take ')[1]}]"
    )
    own = [text for text in printed if text[0] == name[0]]
    assert len(own) == 1
    assert ingest(path, [f"--{option}", form.format(own[0])]) == ""


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=50)
@given(
    st.sampled_from(TEXTS),
    st.lists(st.tuples(st.integers(0, 40), st.sampled_from(JUNK)), max_size=3),
)
def test_a_damaged_table_is_read_or_refused_with_hints_that_work(read, write, text, changes):
    pieces = re.split("([,\n])", text)
    for position, junk in changes:
        pieces[2 * position % (len(pieces) + 1)] = junk
    try:
        sites = read("".join(pieces))
    except InputError as error:
        assert str(error).startswith("table.csv")
        if "--" in str(error):
            assert_every_hint_leads_to_a_reading(write("".join(pieces)))
    else:
        assert all(len(series.table) and not (series.table["cases"] < 0).any() for series in sites)


def test_records_that_share_no_keys_are_refused(refusal):
    records = ", ".join(f'{{"key {number}": 1}}' for number in range(500))
    assert "over the limit of 100 cells for each value" in refusal(f"[{records}]")


def test_formatted_empty_cells_and_a_very_long_cell_are_read(monkeypatch, values):
    monkeypatch.setattr(limits, "CELLS", replace(limits.CELLS, most=20_000))
    book, content = openpyxl.Workbook(), io.BytesIO()
    for number, row in enumerate([["month", "cases"], ["2020-01", 1], ["2020-02", 2]], 1):
        book.active.append(row)
        book.active.cell(number, 16_384).number_format = "0.0"
    book.save(content)
    assert values(content.getvalue()) == {"2020-01": 1, "2020-02": 2}
    for remark in ("x" * 200_000, "a line\n" * 30_000):
        text = f'month,cases,remark\n2020-01,1,"{remark}"\n2020-02,2,'
        assert values(text) == {"2020-01": 1, "2020-02": 2}
