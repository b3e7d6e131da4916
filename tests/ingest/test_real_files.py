"""Files as their publishers made them, against readings that were worked out separately."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from denguecast.cli import app
from denguecast.ingest.options import InputOptions
from denguecast.ingest.sites import read_checked_sites

THAILAND = "data/chap_THA_admin1_monthly.csv"


MADE = Path(__file__).parent / "made"


def entries_in(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def check(entry):
    result = CliRunner().invoke(app, ["ingest", entry["file"], *entry["args"]])
    assert result.exit_code == 0, (entry["file"], result.exception)
    table = pd.read_csv(
        io.StringIO(result.stdout), dtype={"site": str}, keep_default_na=False, na_values=[""]
    )
    assert "never" not in entry or not re.search(entry["never"], result.stdout + result.stderr)
    assert "not accounted for" not in result.stderr
    if entry["site"]:
        table = table[table["site"] == entry["site"]]
    assert table["site"].nunique() == entry.get("sites", 1)
    assert entry["values"] or table[entry["column"]].notna().any()
    for year, total in entry.get("years", {}).items():
        own = table[table["month"].str.startswith(year)]
        assert own[entry["column"]].sum() == pytest.approx(total, rel=0.05)
    found = table.drop_duplicates("month").set_index("month")[entry["column"]]
    np.testing.assert_allclose(
        found.reindex(list(entry["values"])),
        np.array(list(entry["values"].values()), dtype=float),
        rtol=0,
        atol=entry["tolerance"],
        err_msg=entry["file"],
    )
    warnings = [line for line in result.stderr.splitlines() if line.startswith("warning")]
    return warnings


def test_expected_readings(shared, monkeypatch):
    monkeypatch.chdir(shared / "inputs")
    for entry in entries_in(shared / "inputs"):
        check(entry)
    monkeypatch.chdir(shared / "inputs/hard")
    check(next(each for each in entries_in(Path()) if each["file"].startswith("ddc_dashboard")))


@pytest.mark.parametrize("entry", entries_in(MADE), ids=lambda entry: entry["file"])
def test_made_up_files_with_the_faults_of_real_ones(entry, monkeypatch):
    monkeypatch.chdir(MADE)
    warnings = check(entry)
    if "warns" in entry:
        assert any(entry["warns"] in line for line in warnings)
    else:
        assert warnings == []


def test_the_workbook_of_who_needs_no_option(shared):
    path = shared / "data/dengue-global-data-2025-10-28.xlsx"
    sites = {series.site: series for series in read_checked_sites(path, InputOptions())}
    assert len(sites) > 180
    assert sites["Thailand"].table.loc["2023", "cases"].sum() == 159_219


@pytest.mark.parametrize(
    ("name", "sites", "first"),
    [
        ("dhis2_pivot_laos_obfuscated.tsv", 18, "2013-01"),
        ("dhis2_stacked_semicolon.csv", 1, "2019-01"),
        ("laos_dhis2_weekly_2023_2024.csv", 18, "2023-05"),
    ],
)
def test_dhis2_exports(shared, name, sites, first):
    found = read_checked_sites(shared / "inputs" / name, InputOptions())
    assert len(found) == sites
    assert str(found[0].table["cases"].first_valid_index()) == first


@pytest.mark.parametrize(
    ("cases", "rain", "select"),
    [
        ("noaa_san_juan_weekly.csv", "ghcn_daily_san_juan_from1989.csv", {}),
        (
            "singapore_weekly_dengue_malaria.csv",
            "singapore_changi_daily.csv",
            {"disease": "Dengue Fever"},
        ),
    ],
)
def test_pairs_have_rain_for_their_cases(shared, cases, rain, select):
    options = InputOptions(rainfall=shared / "inputs" / rain, select=select)
    (series,) = read_checked_sites(shared / "inputs" / cases, options)
    counted = series.table.dropna(subset="cases")
    assert len(counted) > 60
    assert counted["rainfall_mm"].notna().mean() > 0.98


def test_thailand_is_the_sum_of_its_provinces(shared):
    (total,) = read_checked_sites(shared / THAILAND, InputOptions(combine=True, from_="2003-01"))
    rows = pd.read_csv(shared / THAILAND).query("time_period >= '2003-01'")
    sums = rows.assign(wet=rows.rainfall * rows.population).groupby("time_period").sum()
    np.testing.assert_allclose(total.table["cases"], sums.disease_cases)
    np.testing.assert_allclose(total.table["population"], sums.population)
    daily = total.table["rainfall_mm"] / total.table.index.days_in_month
    np.testing.assert_allclose(daily, sums.wet / sums.population)
    assert ["copy of 2009" in note.text for note in total.notes if note.level == "warning"] == [
        True
    ]


def test_bangkok_changes_level_in_2003(shared):
    (bangkok,) = read_checked_sites(shared / THAILAND, InputOptions(site="bangkok"))
    assert (bangkok.site, bangkok.label) == ("TH-10", "Bangkok")
    warning, copied = [note.text for note in bangkok.notes if note.level == "warning"]
    assert "2012-01 to 2012-12 are a copy of 2009-01 to 2009-12" in copied
    assert "fell" in warning
    assert "--break 2003-01" in warning
