"""Questions, refused files, extra files and next week's file, through the server's forms."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import yaml

from denguecast import Recipe, read_sites
from denguecast.core import shipped

MONTHS = pd.period_range("2019-01", periods=30, freq="M")
COUNTS = np.random.default_rng(0).poisson(60 + 50 * np.sin(MONTHS.month / 2))
TABLE = pd.DataFrame({"month": MONTHS, "cases": COUNTS})


def csv(table):
    return table.to_csv(index=False)


def sites_in(server):
    return yaml.safe_load((server.home / "config.yaml").read_text())["sites"]


def test_an_answer_is_saved_as_the_recipe_and_can_be_taken_back(server):
    shown = server.drop("a.csv", "month,cases\n2021-01,1.234\n2021-02,17\n")
    file = server.home / "data/surveillance/a.csv"
    for answer, count in (("1", 1.234), ("0", 1234)):
        reply = server.post(shown.url, {"question-0": answer})
        assert f'value="{answer}" checked' in reply.text
        assert read_sites(file)[0].table["cases"].iloc[0] == count


def test_a_refused_file_leads_to_the_same_screen(server):
    shown = server.drop("a.csv", csv(pd.DataFrame({"tid": MONTHS, "a1": COUNTS / 2, "b2": 0.5})))
    assert "It cannot be read yet" in shown.text
    assert f"{COUNTS.sum() / 2:,.0f} kept" in server.post(shown.url, {"columns-0-1": "cases"}).text


def test_a_hint_is_a_button(server):
    rows = TABLE.assign(Fatalities=0)
    shown = server.drop("a.csv", csv(pd.concat([rows, rows.assign(Fatalities=1, cases=2)])))
    assert "<code>Fatalities=0</code>" in shown.text
    assert f"{COUNTS.sum():,} kept" in server.post(shown.url, {"hint": "0"}).text
    recipe = Recipe.load(server.home / "data/surveillance/a.csv.recipe.yaml")
    assert recipe.tables[0].keep == {"Fatalities": ["0"]}


def test_the_other_order_of_dates_changes_what_each_stands_for(server):
    days = "".join(f"01/{n:02d}/2021,{n}\n" for n in range(1, 13))
    shown = server.drop("a.csv", f"date,cases\n{days}")
    assert "78 kept" in shown.text
    assert "78 in a part month" in server.post(shown.url, {"date_order": "mdy"}).text
    assert "78 kept" in server.post(shown.url, {"date_order": "dmy"}).text


@pytest.mark.parametrize(
    ("form", "files", "said"),
    [
        ({"until": "June"}, {}, "is not a month"),
        ({"until": "2018-06"}, {}, "would leave 0 months"),
        ({"population": "many"}, {}, "is not a number from 1"),
        ({}, {"rainfall": ("rain.csv", csv(TABLE))}, "no rainfall"),
        ({}, {"boundaries": ("map.geojson", "{}")}, "map.geojson"),
        ({}, {"ages": ("ages.csv", "year,age,cases\n2020,0-4,5\n2020,5-9,7\n")}, "people by age"),
    ],
)
def test_a_bad_choice_or_extra_file_changes_nothing(server, form, files, said):
    chosen = server.post(server.drop("a.csv", csv(TABLE)).url, {"action": "continue"})
    before = (server.home / "config.yaml").read_text()
    reply = server.post(chosen.url, form, files=files)
    assert (reply.status_code, said in reply.text) == (400, True)
    assert (server.home / "config.yaml").read_text() == before
    assert list(server.home.glob("data/extra/*")) == []


def test_extra_files_become_the_sites_settings(server):
    chosen = server.post(server.drop("No.csv", csv(TABLE)).url, {"action": "continue"})
    ages = (
        pd.read_csv(shipped.AGES_EXAMPLE).query("site == 'simulated-province'").drop(columns="site")
    )
    files = {
        "rainfall": ("rain.csv", csv(TABLE.assign(rain_mm=COUNTS * 2.5).drop(columns="cases"))),
        "ages": ("ages.csv", csv(ages.drop(columns="population"))),
        "people": ("people.csv", csv(ages.drop(columns="cases"))),
    }
    assert server.post(chosen.url, {"missing": "2019-03:2019-04"}, files=files).ok
    people = "data/extra/people.csv"
    assert sites_in(server) == {
        "No": {
            "file": "data/surveillance/No.csv",
            "missing": ["2019-03:2019-04"],
            "rainfall": "data/extra/rain.csv",
            "people": people,
            "evidence": {"cases_by_age": {"file": "data/extra/ages.csv", "people": people}},
        }
    }
    (site,) = read_sites(server.home / "data/surveillance/No.csv", people=server.home / people)
    by_year = ages.groupby("year")["population"].sum()
    assert site.table["population"].tolist() == by_year[MONTHS.year].tolist()


def test_a_file_of_only_the_latest_months_continues_the_old(server):
    server.drop("cases.csv", csv(TABLE[:28]))
    compared = server.drop("cases.csv", csv(TABLE[27:]))
    assert 'id="extend" class=main' in compared.text
    assert "cases.csv" in server.get("/").text.partition("In this folder")[2]
    assert (server.home / "data/surveillance/cases.csv").read_text() == csv(TABLE[:28])
    server.post(compared.url, {"action": "extend"})
    files = ["data/surveillance/cases (2).csv", "data/surveillance/cases.csv"]
    assert sites_in(server) == {"cases": {"file": files}}


def test_a_file_with_other_columns_is_checked_anew_and_the_example_gives_way(server):
    assert "Simulated data" in server.post("/example").text
    server.drop("old.csv", csv(TABLE))
    compared = server.drop("new.csv", csv(TABLE.rename(columns={"cases": "dengue"})))
    assert "check how it is read" in compared.text
    assert f"{COUNTS.sum():,} kept" in server.post(compared.url, {"action": "replace"}).text
    assert [path.name for path in server.home.glob("data/surveillance/*.csv")] == ["new.csv"]
    assert sites_in(server) == {"old": {"file": "data/surveillance/new.csv"}}


def test_ten_months_are_flagged_before_any_run(server):
    assert "too few months for a forecast" in server.drop("a.csv", csv(TABLE[:10])).text


def test_check_shows_the_sheet_that_is_read(server):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as sheets:
        for name, cases in (("Malaria", 77777), ("Dengue", COUNTS)):
            table = TABLE.assign(month=MONTHS.astype(str), cases=cases)
            table.to_excel(sheets, sheet_name=name, index=False)
    shown = server.drop("a.xlsx", book.getvalue()).text
    assert (f"{COUNTS.sum():,} kept" in shown, "(Dengue)" in shown, "77777" in shown) == (1, 1, 0)


def test_an_unreadable_place_can_be_unticked(server):
    rows = [TABLE.assign(site=name) for name in ("Nan", "Tak")]
    shown = server.drop("a.csv", csv(pd.concat([*rows, TABLE.assign(site="Loei", cases="x")])))
    chosen = server.post(shown.url, {"action": "continue"})
    assert "Loei (cannot be read)" in chosen.text
    server.post(chosen.url, {"site": ["0", "1"], "total": "All"})
    assert sites_in(server)["a"]["site"] == ["Nan", "Tak"]


def test_a_file_that_replaces_an_unreadable_one_is_checked_first(server):
    server.drop("a.csv", "nothing,here\nx,y\n")
    reply = server.post(server.drop("b.csv", csv(TABLE)).url, {"action": "replace"})
    assert "Is b.csv read right?" in reply.text


def test_a_table_with_no_year_can_be_given_one(server):
    months = pd.DataFrame({"month": MONTHS[:12].strftime("%b"), "cases": COUNTS[:12]})
    shown = server.drop("a.csv", csv(months))
    remedy = re.search(r'value="(\w+)" data-action="give_year"', shown.text)[1]
    assert server.post(shown.url, {"remedy": remedy, f"remedy-{remedy}": "2566"}).ok
    assert read_sites(server.home / "data/surveillance/a.csv")[0].table.index[0].year == 2023
