"""latest.csv, the top of the index, the workbook and the director's page."""

import re
import shutil
import subprocess
from dataclasses import replace

import docx
import openpyxl
import pandas as pd
import pytest

import denguecast as dc
from denguecast.core.files import SITUATION_REPORT
from denguecast.report.index import write_index
from denguecast.report.site_summary import SUMMARY_FILE, IndexEntry, SiteSummary
from denguecast.report.situation_report import write_situation_report
from denguecast.report.workbook import write_workbook

HOSTILE = "=<w:b/>{x}\x07&"


@pytest.fixture(scope="module")
def town(weekly, tmp_path_factory):
    """The folder of a weekly site with deaths and beds, whose counts end on 14 January 2018."""
    deaths = pd.Series(3.0, pd.period_range("2017-01", "2018-01", freq="M"))
    settings = {"admitted_share": 0.5, "days_in_hospital": 4, "paths": 100, "backtest_years": 1}
    site = replace(weekly, label="Town", deaths=deaths, forecast=settings)
    fits = dc.fit_site(site, candidates=["sirvg/sine"], methods=["filtered"], starts=1)
    stages = dc.analyse_fits(fits), dc.forecast_site(site, fits), dc.backtest_site(site, fits)
    folder = tmp_path_factory.mktemp("town")
    dc.write_report(folder, site, fits, *stages, overview="../index.html")
    return folder


@pytest.fixture
def run(town, tmp_path):
    def run(changes_by_label, language="en"):
        """Write the overview of copies of the town, each with changes to its latest week."""
        card, entries = SiteSummary.read(town / SUMMARY_FILE), []
        for number, (label, changes) in enumerate(changes_by_label.items()):
            folder = tmp_path / f"s{number}"
            latest = replace(card.latest, **changes)
            card.model_copy(update={"latest": latest}).write(folder / SUMMARY_FILE)
            shutil.copy(town / "forecast.json", folder)
            entries.append(IndexEntry(folder.name, label, folder.name, "ok", "", False))
        write_index(entries, tmp_path, language=language)
        write_workbook(entries, tmp_path)
        write_situation_report(entries, tmp_path, language)
        return tmp_path

    return run


LATE = {"last_day": "2018-01-07", "cases": 77.0, "reason": "over"}
FIVE = {
    "Quiet": {"reason": "under", "cases": 900.0},
    "Late": LATE,
    "Near": {"reason": "near", "cases": 800.0},
    HOSTILE: {"reason": "over", "cases": 50.0, "periods_over": 3},
    "Odd": {"reason": "doubtful", "cases": 1.0, "previous": 60.0},
}


def text_of(results):
    document = docx.Document(results / SITUATION_REPORT)
    cells = (cell for table in document.tables for row in table.rows for cell in row.cells)
    return "\n".join(part.text for part in (*document.paragraphs, *cells))


def test_latest_csv_ranks_by_priority_and_gives_no_number_for_a_missing_report(run):
    latest = pd.read_csv(run(FIVE) / "latest.csv")
    assert list(latest["priority"].fillna("")) == ["check", "act", "watch", "", "routine"]
    assert set(latest["period_end"]) == {"2018-01-14"}
    late = latest.iloc[3]
    assert (late["reason"], late["previous"]) == ("no report", 77)
    assert late[["cases", "threshold", "next"]].isna().all()
    assert latest["reason"][1] == "over the threshold for 3 weeks"


def test_one_early_report_makes_no_other_site_late(run):
    sites = {"Early": {}} | dict.fromkeys("ABCD", LATE)
    assert list(pd.read_csv(run(sites) / "latest.csv")["priority"]).count("act") >= 4


def test_the_index_opens_with_the_week_and_its_priorities(run, read_page):
    top = read_page(run(FIVE) / "index.html").text
    assert "Priorities for week 2 (8 to 14 January 2018)" in top
    assert re.search(r"check 1 of 4: Odd \(1\) watch 1 of 4: Near \(800\) no report Late", top)


def test_a_month_that_has_crossed_is_never_called_clear(run, read_page):
    crossed = {"month_so_far": 411.0, "month_threshold": 320.0}
    text = read_page(run({"Hot": crossed, "Quiet": {}}) / "index.html").text
    assert "January 2018 is already over the outbreak threshold in Hot" in text
    assert "no site was over" not in text


def test_a_sites_page_leads_with_its_week_deaths_and_beds(town, weekly, read_page):
    page, (before, last) = read_page(town / "report.html"), weekly.periods["cases"].tail(2)
    assert f"Week 2 (8 to 14 January 2018): {last:,.0f} cases, after {before:,.0f}" in page.text
    assert f"3 deaths, a fatality rate of {300 / (before + last):.2f}%" in page.text
    assert "assumes that 50% of cases are admitted, for 4 days" in page.text
    html = (town / "report.html").read_text("utf-8")
    assert html.index('id="figure-weeks"') < html.index('id="figure-forecast"')
    assert 'href="../index.html"' in html
    assert "baseline-weekly_ar" in set(pd.read_csv(town / "backtest.csv")["model_id"])
    assert dc.read_sites(town / "series.csv")[0].deaths.sum() == 39


def test_the_workbook_has_the_latest_week_and_the_weeks_ahead(run):
    book = openpyxl.load_workbook(run(FIVE) / "summary.xlsx")
    assert (book.sheetnames[0], book.active.title) == ("Sites", "Latest")
    latest, weeks = (pd.DataFrame(book[n].values).T.set_index(0).T for n in ("Latest", "Weeks"))
    assert list(latest["deaths_this_year"]) == [3] * 5
    assert len(weeks) == 5 * 26
    assert list(weeks["beds"]) == pytest.approx(list(weeks["median"] * 0.5 * 4 / 7))


def test_the_directors_page_names_the_places_and_keeps_their_names_as_text(run):
    text = text_of(run(FIVE))
    assert "Week 2 (8 to 14 January 2018). Cases: 1,751;" in text
    assert "Did not report (1): Late" in text
    assert "12 deaths" in text
    assert HOSTILE.replace("\x07", "\ufffd") in text
    assert "Quiet" not in text
    assert not re.search(r"--|_|sirvg|ensemble", text)


def test_a_page_that_was_edited_is_kept_and_an_unedited_one_has_the_same_bytes(run):
    path = run(FIVE) / SITUATION_REPORT
    ours = path.read_bytes()
    assert (run(FIVE) / SITUATION_REPORT).read_bytes() == ours
    edited = docx.Document(path)
    edited.add_paragraph("Two teams were sent.")
    edited.save(path)
    (kept,) = run(FIVE).glob("*edited*")
    assert docx.Document(kept).paragraphs[-1].text == "Two teams were sent."
    assert path.read_bytes() == ours


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("language", ["en", "th", "lo"])
def test_the_page_of_77_sites_is_one_sheet(run, language):
    kinds = [
        {"reason": "over", "periods_over": 12},
        {"reason": "doubtful"},
        {"reason": "near"},
        LATE,
    ]
    results = run({f"Nakhon Si Thammarat Mueang {n}": kinds[n % 4] for n in range(77)}, language)
    profile = f"-env:UserInstallation={(results / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", SITUATION_REPORT]
    subprocess.run(command, cwd=results, check=True, capture_output=True)
    assert (
        len(re.findall(rb"/Type\s*/Page\b", (results / "situation-report.pdf").read_bytes())) == 1
    )
