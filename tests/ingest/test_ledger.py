"""Every case is accounted for, and a fault costs no more than its own cell, row, sheet or site."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from denguecast import read_sites
from denguecast.cli import app
from denguecast.ingest import ledger
from denguecast.ingest.ledger import Fate
from denguecast.workflow.inputs import Request, find_input_tables
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.plan import Plan, PlannedSite
from denguecast.workflow.sites import find_sites

MONTHS = pd.period_range("2019-01", periods=24, freq="M").astype(str)
CASES = np.random.default_rng(0).poisson(60, 24)
CLEAN = dict(zip(MONTHS, CASES, strict=True))
ROWS = [f"{month},{n},5" for month, n in CLEAN.items()]


def accounts(sites):
    (whole,) = ledger.sum_by_file(note for series in sites for note in series.notes)
    return Counter(whole.cases)


def months_of(site, cases=CASES, months=MONTHS):
    return pd.DataFrame({"site": site, "month": months, "cases": cases})


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([1, 7]), st.booleans())
def test_the_ledger_adds_up_to_the_file_and_to_the_table(read, seed, step, combine):
    random = np.random.default_rng(seed)
    days = pd.date_range("2020-01-06", periods=700 // step, freq=f"{step}D").astype(str)
    table = pd.concat(
        pd.DataFrame({"site": site, "date": days, "cases": random.poisson(30, len(days))})
        for site in "ab"
    ).reset_index(drop=True)
    absent, copied, contradicted, undated = random.choice(len(table), 4, replace=False)
    table.loc[undated, "date"] = "soon"
    extra = [table.loc[[copied]], table.loc[[contradicted]].assign(cases=500)]
    table = pd.concat([table.drop(absent), *extra])
    sites = read(table, combine=combine, missing="2021-03:2021-03")
    cases = accounts(sites)
    assert sum(cases.values()) == pytest.approx(table["cases"].sum())
    assert cases[Fate.KEPT] == pytest.approx(sum(s.table["cases"].sum() for s in sites))
    assert cases[Fate.REPEATED] == extra[0]["cases"].sum()
    assert cases[Fate.NO_DATE] == table.loc[undated, "cases"]
    assert cases[Fate.CONFLICT] == table.loc[contradicted, "cases"].sum()


def test_one_line_for_the_file_and_one_for_each_kind_of_warning(write):
    days = pd.date_range("2021-01-29", "2021-04-02").astype(str)
    sites = [pd.DataFrame({"site": s, "date": days, "cases": 10, "rain_mm": 4}) for s in "abcde"]
    for number, table in enumerate(sites):
        table.loc[number : 2 * number, "rain_mm"] = -1 - number
    said = CliRunner().invoke(app, ["ingest", str(write(pd.concat(sites)))]).stderr
    assert said.count(" kept") == said.count("is negative") == 1
    assert "3,200 in the file, 2,950 kept, 150 in a part month, 100 in a part month at the" in said
    assert "4 more like it" in said


def test_what_an_earlier_file_gives_is_not_kept_twice(write):
    files = [write(months_of("a")[:15], "new.csv"), write(months_of("a")[12:], "old.csv")]
    _, old = ledger.sum_by_file(read_sites(files)[0].notes)
    assert old.cases == {Fate.KEPT: CASES[15:].sum(), Fate.EARLIER_FILE: CASES[12:15].sum()}


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2019-05,-3,5", "'-3' under 'cases' is negative"),
        ("2019-05,<5,5", "not a number"),
        ("2019-05,1e999,5", "large"),
        ("2019-05,#VALUE!,5", "'#VALUE!'"),
        ("2019-13,9,5", "'2019-13'"),
        ("2091-05,9,5", "'2091-05' is far"),
        ("1919-05,9,5", "'1919-05' is far"),
        (",9,5", "no date"),
        ("2019-05,1,234,5", "4 cells under 3"),
        ("2019-05,8,5\n2019-05,9,5", "both were left out"),
    ],
)
def test_one_bad_row_costs_its_month(values, notes, row, said):
    text = "\n".join(["month,cases,rain_mm", *ROWS[:4], row, *ROWS[5:]])
    assert values(text) == {month: n for month, n in CLEAN.items() if month != "2019-05"}
    (warning,) = (line for line in notes(text, "warning").splitlines() if said in line)
    assert "row 6" in warning


def test_a_bad_date_outside_the_window_is_not_mentioned(notes):
    text = "\n".join(["month,cases,rain", "2018-13,5,5", *ROWS])
    assert "2018-13" in notes(text)
    assert "2018-13" not in notes(text, from_="2019-06")


def test_a_row_with_no_site_is_no_sites(read):
    sites = read(pd.concat([months_of("")[:1], months_of("a")]))
    assert list(sites[0].table["cases"]) == list(CASES)
    assert accounts(sites)[Fate.NO_SITE] == CASES[0]


def test_one_bad_site_is_left_out_and_named(read, refusal):
    table = pd.concat(
        [months_of("a"), months_of("b"), months_of("b", CASES + 1), months_of("c", 2 * CASES)]
    )
    sites = read(table)
    assert [series.site for series in sites] == ["a", "c"]
    assert any("'b' was left out" in note.text for note in sites[1].notes)
    assert accounts(sites)[Fate.BAD_SITE] == 2 * CASES.sum() + 24
    assert "duplicate" in refusal(table, site="b")
    assert "duplicate" in refusal(table, combine=True)
    assert "duplicate" in refusal(table[:-20]), "most of the cases would be lost"


@pytest.mark.parametrize(
    "bad", [[["month", "cases"], ["Jan", 1], ["Feb", 2]], [["date", "cases"], *[["?x", 1]] * 30]]
)
def test_one_bad_sheet_is_left_out_and_named(values, notes, bad):
    book = {"good": [["month", "cases"], *map(list, CLEAN.items())], "spoilt": bad}
    assert values(book) == CLEAN
    assert "'spoilt'" in notes(book, "warning")


def test_in_a_run_a_bad_site_fails_alone_and_keeps_its_results(write, tmp_path):
    path = write(pd.concat([months_of("a"), months_of("b", "many")]))
    request = Request(home=tmp_path, files=(path,))
    before = Plan(sites=(PlannedSite(site="b", label="b", table="table.csv", folder="b"),))
    tables = find_input_tables(request, request.settings())
    a, b = find_sites(tables, request.settings(), before, ResultsFolder(tmp_path / "results"))
    assert (a.planned.site, a.planned.error, b.planned.folder) == ("a", "", "b")
    assert "row 26: 'many'" in b.planned.error


def test_each_sheet_has_its_own_columns(values):
    book = {
        "old": [["month", "DF", "DHF"], ["2018-05", 1, 2]],
        "new": [["month", "cases"], *map(list, CLEAN.items())],
    }
    assert values(book) == values(book, column={"cases": "DF + DHF"}) == CLEAN | {"2018-05": 3}
    assert values(book, from_="2019-01") == CLEAN


def test_dates_in_two_orders_are_refused(refusal):
    days = pd.date_range("2021-01-01", "2021-12-31")
    written = [*days[:334].strftime("%d/%m/%Y"), *days[334:].strftime("%m/%d/%Y")]
    assert "order" in refusal(pd.DataFrame({"date": written, "cases": 9}))


@pytest.mark.parametrize(("fallen", "after"), [(98, {"2020-04": 22}), (9, {})])
def test_a_running_total_revised_down(values, fallen, after):
    totals = [50, 100, fallen, 120, 130, 150]
    found = values(
        months_of("a", totals, [f"2020-0{m}" for m in range(1, 7)]).iloc[:, 1:], cumulative=True
    )
    assert found == {"2020-01": 50, "2020-02": 50, "2020-05": 10, "2020-06": 20} | after


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("misfiled", "first_day"), [("2021,53", "2020-12-28"), ("2020,1", "2021-01-04")]
)
def test_a_week_filed_under_the_wrong_year(read, order, misfiled, first_day):
    weeks = [f"2020,{w}" for w in range(1, 53 + (misfiled == "2020,1"))]
    weeks += [misfiled, *(f"2021,{w}" for w in range(1 + (misfiled == "2020,1"), 9))]
    rows = [
        f"{week},{90 if place == len(weeks) - 9 + (misfiled == '2020,1') else 7}"
        for place, week in enumerate(weeks)
    ]
    (series,) = read("\n".join(["year,week,cases", *rows[::order]]))
    assert series.periods.set_index("first_day")["cases"][first_day] == 90
    assert len(series.periods) == 61


@pytest.mark.parametrize(
    ("usual", "stray"), [("Nan", "Nan."), ("Chiang Mai", "Chiang-Mai"), ("A1", "Ａ１"), ("07", "7")]
)
def test_a_stray_spelling_is_the_same_place(values, notes, usual, stray):
    table = months_of([stray, *[usual] * 23])
    assert values(table) == {f"{usual} {month}": n for month, n in CLEAN.items()}
    assert "read as one" in notes(table)


def test_like_names_with_the_same_dates_are_two_places(read):
    assert len(read(pd.concat([months_of("1.2"), months_of("12"), months_of("012")]))) == 3
