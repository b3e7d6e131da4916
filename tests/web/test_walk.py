"""The whole walk, in Chromium and in Thai."""

import io
import os
import subprocess
import sys
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest

PLACES = {"น่าน": "เขต 1", "ตาก": "เขต 1", "เลย": "เขต 8", "ใหม่": "เขต 8"}
MONTHS = pd.period_range("2019-01", periods=40, freq="M")
COUNTS = np.random.default_rng(0).poisson(60 * np.exp(np.cos((MONTHS.month - 8) / 2)), (4, 40))


def workbook(path, months, counts=COUNTS):
    """With a title, merged zones, Buddhist years, a total, a footnote and a misleading heading."""
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["รายงานโรคไข้เลือดออก"])
    sheet.append([])
    sheet.append(["เขตสุขภาพ", "จังหวัด", "ปี", "เดือน", "ผู้ป่วย", "ยอดจริง"])
    for (place, zone), own in zip(PLACES.items(), counts, strict=True):
        for n, month in list(enumerate(MONTHS[:months]))[-10 * (place == "ใหม่") :]:
            sheet.append([zone, place, month.year + 543, month.month, own[n] // 9, own[n]])
    sheet.append(["รวม", None, None, None, 1, 1])
    sheet.append(["หมายเหตุ: ข้อมูลสมมติ"])
    book.save(path)
    return path


@pytest.mark.skipif(os.name != "posix" or os.cpu_count() < 2, reason="holds one job on a pipe")
def test_from_a_messy_workbook_to_next_weeks_report(server, page, tmp_path):
    page.goto(server.address)
    assert "key" not in page.url
    page.set_input_files("#drop input", workbook(tmp_path / "ไข้เลือดออก.xlsx", 39))
    real = COUNTS[:3, :39].sum() + COUNTS[3, 29:39].sum()
    assert f"{real:,}" not in page.inner_text("#ledger")

    page.get_by_label("ผู้ป่วย", exact=True).select_option("ignore")
    page.get_by_label("ยอดจริง").focus()
    page.keyboard.press("Home")  # Cases are the first choice.
    page.wait_for_selector(f"#ledger :text('{real:,}')")
    assert page.evaluate("document.activeElement.value") == "cases"
    recipe = server.home / "data/surveillance/ไข้เลือดออก.xlsx.recipe.yaml"
    assert "ยอดจริง: cases" in recipe.read_text()

    page.press("#continue", "Enter")
    page.get_by_label("เลย").uncheck()
    page.select_option("#group_by", label="เขตสุขภาพ")
    (tmp_path / "people.csv").write_text(
        "จังหวัด,ประชากร\n" + "".join(f"{p},500000\n" for p in PLACES)
    )
    page.set_input_files("#people", tmp_path / "people.csv")
    # One site's forecast waits on this pipe, so no run ends before the test has stopped it.
    (held := server.home / "results/.denguecast/work/ตาก/.replays").parent.mkdir(parents=True)
    os.mkfifo(held)
    page.click("#make")
    page.wait_for_selector("td.working")
    page.click("[value=stop]")
    page.wait_for_selector("[value=start]")
    assert not (server.home / "results/index.html").exists()

    page.click("[value=start]")
    page.wait_for_selector("td.done")
    first = next(server.home.glob("results/*/report.html"))
    made = first.stat().st_mtime_ns
    server.stop()
    held.unlink()
    server.start()
    page.goto(server.address)
    page.click("nav li:last-child a")
    page.click("[value=start]")
    page.wait_for_selector("#index")
    assert first.stat().st_mtime_ns == made
    assert "24" in page.inner_text("tr:has(th:text-is('ใหม่'))")  # the months that it lacks
    with page.expect_download() as download:
        page.click("#workbook")
    summary = pd.read_excel(download.value.path()).set_index("site")
    assert summary.loc["เขต 1", "last_cases"] == COUNTS[:2, 38].sum()
    assert summary.loc["เขต 1", "population"] == 1_000_000
    assert "เลย" not in summary.index
    page.click("a:text-is('น่าน')")
    assert (page.inner_text("h1"), page.get_attribute("html", "lang")) == ("น่าน", "th")

    revised = COUNTS.copy()
    revised[0, 38] += 7
    page.goto(server.origin)
    page.set_input_files("#drop input", workbook(tmp_path / "สัปดาห์ใหม่.xlsx", 40, revised))
    assert f"{COUNTS[:, 39].sum():,}" in page.inner_text("#changes")
    assert page.inner_text("main tbody").split()[-2:] == [str(COUNTS[0, 38]), str(revised[0, 38])]
    assert recipe.exists()
    page.click("#replace")
    page.wait_for_selector("#index")
    assert len(list(server.home.glob("data/earlier/*/ไข้เลือดออก.xlsx"))) == 1
    with ZipFile(io.BytesIO(server.get("/results.zip").content)) as packed:
        summary = pd.read_csv(packed.open("results/summary.csv")).set_index("site")
        assert len([name for name in packed.namelist() if name.endswith("/report.html")]) == 3
    assert summary.loc["น่าน", "last_cases"] == COUNTS[0, 39]

    index = (server.home / "results/index.html").stat().st_mtime_ns
    command = [sys.executable, "-m", "denguecast", "run"]
    assert subprocess.run(command, cwd=server.home, capture_output=True).returncode == 0
    assert (server.home / "results/index.html").stat().st_mtime_ns == index
    assert "# A remark of the user's own." in (server.home / "config.yaml").read_text()
