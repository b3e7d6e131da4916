import csv
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import pytest

from denguecast.report.index import sparkline, write_index
from denguecast.report.site_summary import IndexEntry, RecentCases, SiteSummary


def summary(results):
    with (results / "summary.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_sites_of_one_priority_are_in_order_of_risk_with_failures_last(country):
    rows = summary(country)
    chances = [float(row["outbreak_chance_ahead"]) for row in rows if row["site"][0] == "p"]
    assert chances == sorted(chances, reverse=True)
    assert [(row["site"], row["outbreak_chance"]) for row in rows[74:]] == [
        (site, "") for site in ("bad", "few", "lost")
    ]
    assert rows[74]["reason"] == "'@row 3: not a number"


def test_a_quiet_month_that_has_crossed_does_not_outrank_the_risk_ahead(full, tmp_path):
    card = SiteSummary.read(full.folder / "card.json")
    for site, whole, ahead, over in (("crossed", 1.0, 0.1, 1), ("rising", 0.6, 0.6, 0)):
        changes = {"outbreak_chance": whole, "outbreak_chance_ahead": ahead}
        figures = card.figures.model_copy(update=changes | {"months_over_threshold": over})
        card.model_copy(update={"figures": figures}).write(tmp_path / site / "card.json")
    write_index([IndexEntry(s, s, s, "ok", "", False) for s in ("crossed", "rising")], tmp_path)
    assert [row["site"] for row in summary(tmp_path)] == ["rising", "crossed"]


def test_the_summary_repeats_the_forecast(country, full):
    row = next(row for row in summary(country) if row["site"] == "old")
    season = full.results.forecast.summary.headline
    assert (row["status"], row["simulated"]) == ("stale", "True")
    assert (row["peak_month"], row["last_month"]) == (season.likeliest_peak, "2020-05")
    assert float(row["peak_cases_upper_90"]) == season.peak_cases.upper_90


def test_sites_in_trouble_are_listed_with_the_reason(country, read_page):
    text = read_page(country / "index.html").text
    assert "stale the disk is <full>" in text
    assert "Bad failed @row 3: not a number" in text
    assert "Few skipped only 14 months" in text
    assert "Lost Its card.json cannot be read" in text
    assert "denguecast fetch" in text


def test_links_lead_into_each_sites_folder(country, short, read_page):
    page = read_page(country / "index.html")
    paths = {unquote(urlsplit(link["href"]).path) for link in page.all("a")}
    assert "./ชื่อ #1?/report.html" in paths
    assert short.series.label in page.text
    assert (len(page.all("script")), len(page.all("img")), len(page.all("svg"))) == (1, 0, 74)


def test_an_empty_run_links_the_reproduction_only_if_it_is_there(tmp_path, read_page):
    write_index([], tmp_path)
    assert "No site has a forecast" in read_page(tmp_path / "index.html").text
    assert "reproduce/" not in (tmp_path / "index.html").read_text("utf-8")
    assert summary(tmp_path) == []
    (tmp_path / "reproduce").mkdir()
    (tmp_path / "reproduce" / "index.html").touch()
    write_index([], tmp_path)
    assert {"href": "reproduce/index.html"} in read_page(tmp_path / "index.html").all("a")


def test_a_site_with_no_peak_has_no_peak_month(sparse, tmp_path, read_page):
    sparse.copy(tmp_path / "a")
    write_index([IndexEntry("a", "A", "a", "ok", "", False)], tmp_path)
    assert summary(tmp_path)[0]["peak_month"] == ""
    text = read_page(tmp_path / "index.html").text
    assert "none clear" in text
    assert "simulated" not in text.lower()


@pytest.mark.parametrize(
    "damage", [lambda t: t[:50], lambda t: t.replace('"format": 1', '"format": 2')]
)
def test_a_damaged_or_later_card_is_not_misread(full, tmp_path, damage):
    (tmp_path / "card.json").write_text(damage((full.folder / "card.json").read_text()))
    assert SiteSummary.read(tmp_path / "card.json") is None


def test_a_small_chart_breaks_at_a_gap_instead_of_dropping_to_zero():
    outline = RecentCases(observed=(0, 10, None, 5), median=(5,), lower_50=(0,), upper_50=(10,))
    chart = sparkline(outline)
    assert chart["observed"] == "M2 38.0h0L37 2.0M107 20.0h0"
    assert chart["median"] == "M107 20.0h0L142 20.0"


def test_the_index_needs_no_plotting_library():
    script = "import sys, denguecast.report.index; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_groups_come_first_count_as_no_site_and_say_where_they_disagree(card, tmp_path, read_page):
    entries = []
    for site, level, members, median in [
        ("A", "site", (), 20),
        ("B", "site", (), 25),
        ("Near", "group", ("A", "B"), 40),
        ("All", "total", ("A", "B"), 90),
    ]:
        ahead = {"median": (median,), "lower_50": (median - 10,), "upper_50": (median + 10,)}
        made = card(last_over_threshold=site != "B", cases_this_year=7, alert="above threshold")
        made = made.model_copy(update={"outline": RecentCases(observed=(9,), **ahead)})
        made.write(tmp_path / site / "card.json")
        entries.append(IndexEntry(site, site, site, "ok", "", False, level, members))
    write_index(entries, tmp_path)
    assert [row["level"] for row in summary(tmp_path)] == ["total", "group", "site", "site"]
    text = read_page(tmp_path / "index.html").text
    assert "All. 2024 so far: 7 cases;" in text
    assert "over the outbreak threshold in A." in text
    assert "For Jun 2024" in text and "45, against its own 90" in text
    assert text.count("against its own") == 1
