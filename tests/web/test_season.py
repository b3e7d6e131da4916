"""Several weeks in Chromium, with mistakes and a restart. Each story ends on the stored counts."""

import io
import re
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
import yaml

from denguecast import read_sites

MONDAYS = pd.date_range("2021-01-04", periods=124, freq="7D")
COUNTS = np.random.default_rng(0).poisson(40, (2, len(MONDAYS)))
TABLE = pd.concat(
    pd.DataFrame({"district": name, "week_start": MONDAYS, "cases": counts})
    for name, counts in zip(["Pua", "Santisuk"], COUNTS, strict=True)
)


@pytest.fixture
def drop(server, page, tmp_path):
    def drop(**tables):
        for name, table in tables.items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
        page.goto(server.address)
        with page.expect_navigation():
            page.set_input_files("#file", [tmp_path / f"{name}.csv" for name in tables])

    return drop


def weeks(first, stop):
    return TABLE[TABLE["week_start"].isin(MONDAYS[first:stop])]


def settings(server):
    return yaml.safe_load((server.home / "config.yaml").read_text())


def stored(server, page, site):
    page.click("nav li:last-child a")
    page.wait_for_selector("#index.main")
    return read_sites(server.home / "results" / site / "series.csv")[0]


def test_weeks_are_added_a_wrong_one_is_taken_back_and_nothing_else_changes(server, page, drop):
    drop(history=weeks(0, 121))
    page.click("#continue")
    page.get_by_label("Santisuk").uncheck()
    page.click("#beds summary")
    page.fill("#admitted_share", "๖๐")
    page.fill("#days_in_hospital", "4")
    page.click("#make")
    page.wait_for_selector("#priorities")
    assert page.locator("#word").is_visible()

    drop(wrong=weeks(121, 122).assign(cases=120))
    assert "240" in page.inner_text("#changes")
    assert page.locator("#replace").count() == 0
    page.click("#extend")
    drop(next=weeks(122, 123))
    page.click("#extend")
    server.stop()
    server.start()

    page.goto(server.address)
    page.click("nav li:nth-child(2) a")
    assert f"{weeks(122, 123)['cases'].sum()}" in page.inner_text("#deliveries tr:first-child")
    assert "Pua" in page.inner_text(".rows")
    before = settings(server)
    page.click("#deliveries tr:has-text('wrong.csv') [value=take-back]")
    assert page.locator("#deliveries tr").count() == 2
    page.click("[value=restore]")
    assert settings(server) == before
    page.click("#deliveries tr:has-text('wrong.csv') [value=take-back]")
    drop(right=weeks(121, 122))
    page.click("#extend")

    page.click("nav li:nth-child(3) a")
    assert not page.get_by_label("Santisuk").is_checked()
    page.click("#make")
    assert list(stored(server, page, "Pua").periods["cases"]) == list(COUNTS[0, :123])
    assert settings(server)["forecast"]["admitted_share"] == 0.6
    assert not (server.home / "results" / "Santisuk").exists()

    page.click("nav li:nth-child(2) a")
    for name in ("right.csv", "next.csv", "history.csv"):
        page.click(f"#deliveries tr:has-text('{name}') a[href*=delivery]")
        page.click("#delete")
    assert not (server.home / "results" / "Pua").exists()
    assert not list(server.home.rglob("history.csv*"))
    with ZipFile(io.BytesIO(server.get("/results.zip").content)) as packed:
        assert packed.namelist() == []


@pytest.mark.slow
def test_another_province_is_asked_about_and_rain_is_offered_as_rain(server, page, drop):
    pua, santisuk = (rows.drop(columns="district") for _, rows in TABLE.groupby("district"))
    days = pd.date_range("2021-01-01", "2023-05-31")
    drop(phuket=pua, gauge=pd.DataFrame({"date": days, "rain_mm": 4.5}))
    page.click(".use")
    drop(krabi=santisuk)
    assert page.locator("#same-place").is_visible()
    page.click(".main#add")
    page.click("#continue")
    page.click("#make")
    phuket, krabi = (stored(server, page, name) for name in ("phuket", "krabi"))
    assert [list(site.periods["cases"]) for site in (phuket, krabi)] == COUNTS.tolist()
    assert phuket.table["rainfall_mm"]["2022-04"] == 135


def test_an_answer_survives_a_hasty_continue_and_the_back_button(server, page, drop):
    months = pd.period_range("2019-01", periods=36, freq="M")
    new = pd.Series(COUNTS[0, :36])
    drop(totals=pd.DataFrame({"month": months, "cases": new.groupby(months.year).cumsum()}))
    file, stale = server.home / "data/surveillance/totals.csv", page.input_value("[name=shown]")
    # The server takes the answer, and its reply never reaches the page.
    page.route("**/table?*", lambda route: route.fetch(), times=1)
    page.locator("fieldset input:not(:checked)").first.check()
    page.wait_for_selector("#status:not(:empty)")
    page.click("#continue")
    page.wait_for_selector("#make")
    page.go_back()
    page.click("#continue")
    page.wait_for_selector("#make")
    old_form = {"shown": stale, "cumulative": "", "question-0": "0", "action": "continue"}
    assert server.post("/table?name=totals.csv", old_form).ok
    assert read_sites(file)[0].table["cases"].sum() == new.sum()


def test_a_warnings_remedy_is_a_button_and_choose_can_undo_it(server, page, drop):
    table = weeks(0, 124).query("district == 'Pua'")
    drop(cases=table.assign(cases=table["cases"].mask(table["week_start"] == MONDAYS[60], 9000)))
    page.click("[data-action=missing]")
    assert settings(server)["sites"]["Pua"]["missing"] == ["2022-02-28:2022-03-06"]
    assert page.locator("[data-action=missing]").count() == 0
    page.click("#continue")
    page.get_by_label(re.compile("28 .* 2565")).uncheck()
    page.select_option("#until", label="มีนาคม 2566")
    page.click("#make")
    assert settings(server)["sites"]["Pua"].keys() == {"file", "until"}
    drop(next=table.tail(1).assign(week_start=MONDAYS[-1] + pd.Timedelta(days=7)))
    assert page.locator("#cut-off").is_visible()
