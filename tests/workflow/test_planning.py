"""What the ingest step finds and what it puts out of date, without running the later steps."""

import os
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from denguecast import read_sites
from denguecast.core import shipped
from denguecast.core.errors import InputError
from denguecast.core.notes import Note
from denguecast.workflow import inputs as tables
from denguecast.workflow import sites as reading
from denguecast.workflow.ingest import ingest_tables
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.publish import MANIFEST, Manifest
from denguecast.workflow.run import Run

EVERYTHING = [
    "analysis.yaml",
    "fit.yaml",
    "forecast.yaml",
    "profile.yaml",
    "report.yaml",
    "scenarios.yaml",
    "series.csv",
    "series.json",
]


def plan(project, file=None, **options):
    request = tables.Request(home=project.home, files=[file] if file else [], options=options)
    results = Run(project.results, request).results
    return {site.site: site for site in ingest_tables(request, results).sites}


def to_redo(project):
    """The rules' inputs that are newer than when this was last asked."""
    inputs, due = ResultsFolder(project.results).inputs, {}
    for site in filter(lambda site: site.runs, plan(project).values()):
        for path in sorted((inputs / site.folder).iterdir()):
            if project.dates.get(path) != (date := path.stat().st_mtime_ns):
                due.setdefault(site.site, []).append(path.name)
                project.dates[path] = date
        Manifest(site=site.site, files=("series.csv",)).write(
            project.results / site.folder / MANIFEST
        )
    return due


def series_of(project, folder):
    return read_sites(ResultsFolder(project.results).inputs / folder / "series.csv")[0]


@pytest.fixture
def two_sites(project):
    project.drop_table({"north": 30, "south": 30})
    assert to_redo(project) == {"north": EVERYTHING, "south": EVERYTHING}
    return project


@pytest.mark.parametrize(
    ("change", "stages"),
    [
        ({}, []),
        ({"study_sites": ["north"]}, []),
        ({"language": "th"}, ["report.yaml"]),
        ({"seed": 2}, ["fit.yaml"]),
        ({"fit": {"rates": "study"}}, ["fit.yaml"]),
        ({"analysis": {"campaign_months": 4}}, ["analysis.yaml", "report.yaml"]),
        (
            {"analysis": {"fit": "seir/cosine"}},
            ["analysis.yaml", "profile.yaml", "report.yaml", "scenarios.yaml"],
        ),
        ({"forecast": {"outbreak_sd": 3}}, ["forecast.yaml"]),
        ({"forecast": {"season_start": 3}}, ["analysis.yaml", "forecast.yaml", "report.yaml"]),
        ({"forecast": {"incomplete_months": 1}}, ["fit.yaml", "forecast.yaml"]),
    ],
)
def test_a_changed_setting_redoes_only_what_uses_it(two_sites, change, stages):
    two_sites.configure(**change)
    assert to_redo(two_sites) == ({"north": stages, "south": stages} if stages else {})


def test_a_new_month_under_an_old_timestamp_redoes_that_site_alone(two_sites):
    os.utime(two_sites.drop_table({"north": 30, "south": 31}), (0, 0))
    assert to_redo(two_sites) == {"south": ["series.csv", "series.json"]}


def test_another_site_joining_or_leaving_redoes_nothing_for_the_rest(two_sites):
    extra = two_sites.drop_table({"east": 30}, "east.csv")
    assert to_redo(two_sites) == {"east": EVERYTHING}
    extra.unlink()
    assert to_redo(two_sites) == {}


def test_a_sites_own_notes_and_outlook_reach_only_their_stages(project):
    project.drop_table({"north": 30})
    outlook = project.drop / "outlook.csv"
    outlook.write_text("month,rainfall_mm\n2017-07,100\n")
    site = {"file": "cases.csv", "forecast": {"outlook": "outlook.csv"}}
    project.configure(sites={"north": site})
    assert to_redo(project) == {"north": EVERYTHING}
    assert (
        yaml.safe_load(next(project.results.rglob("forecast.yaml")).read_text())["forecast"][
            "paths"
        ]
        == 100
    )

    outlook.write_text("month,rainfall_mm\n2017-07,300\n")
    assert to_redo(project) == {"north": ["forecast.yaml"]}
    project.configure(sites={"north": site | {"warnings": "Counts are provisional."}})
    assert to_redo(project) == {"north": ["series.json"]}
    assert Note("warning", "Counts are provisional.") in plan(project)["north"].notes


def test_changed_code_or_templates_redo_every_site(two_sites, tmp_path, monkeypatch, request):
    copy = shutil.copytree(shipped.PACKAGE, tmp_path / "package", ignore=lambda *_: ["__pycache__"])
    monkeypatch.setattr(shipped, "PACKAGE", copy)
    request.addfinalizer(tables.code_digest.cache_clear)
    for path, due in (
        (None, []),
        ("fit/fits.py", ["fit.yaml"]),
        ("report/templates/page.css", ["fit.yaml"]),
    ):
        if path:
            (copy / path).write_text("changed")
        tables.code_digest.cache_clear()
        assert to_redo(two_sites).get("north", []) == due


def test_series_csv_holds_the_series_exactly(project):
    path = project.drop / "gaps.csv"
    table = project.table({"north": 30}).splitlines()
    table[5] = "north,2015-05,,0.12345678901234567,500000"
    path.write_text("\n".join(table))
    plan(project)
    read = read_sites(path)[0]
    stored = series_of(project, "north")
    pd.testing.assert_frame_equal(stored.table, read.table, check_exact=True)
    assert stored.notes == read.notes


def test_with_no_real_table_the_simulated_example_is_used(project):
    (project.home / "config.yaml").unlink()
    (project.drop / "README.md").write_text("Put tables here.")
    (project.drop / "~$open.xlsx").write_text("Excel's lock")
    sites = plan(project)
    assert len(sites) == 3
    assert all(name.startswith("simulated-") and site.simulated for name, site in sites.items())
    assert series_of(project, next(iter(sites))).simulated


def test_a_copy_of_the_example_is_still_simulated(project):
    shutil.copy(shipped.EXAMPLE, project.drop / "mine.csv")
    assert [site.simulated for site in plan(project).values()] == [True] * 3


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_in_a_legacy_encoding_fails_that_table_only(two_sites):
    two_sites.drop_table({"east": 30}, os.fsdecode("ไข้.csv".encode("cp874")))
    errors = [site.error for site in plan(two_sites).values() if not site.runs]
    assert ["rename it" in error for error in errors] == [True]


def test_one_real_table_displaces_the_example(project):
    (project.home / "config.yaml").unlink()
    project.drop_table({"north": 30})
    sites = plan(project)
    assert [name for name, site in sites.items() if site.runs] == ["north"]
    assert "make data" in sites["bangkok"].skipped


def test_the_shipped_sites_are_found_by_the_variable_and_carry_their_caveats(
    project, shared, monkeypatch
):
    (project.home / "config.yaml").unlink()
    monkeypatch.setenv("DENGUECAST_DATA", str(shared / "data"))
    assert list(plan(project)) == ["thailand", "bangkok", "vientiane"]
    for name, cases_in_2003 in (("thailand", 63_657), ("bangkok", 8_203)):
        series = series_of(project, name)
        assert str(series.table.index[0]) == "2003-01"
        assert series.table["cases"].iloc[:12].sum() == cases_in_2003
        assert 1000 < 12 * series.table["rainfall_mm"].mean() < 2000
        notes = " ".join(note.text for note in series.notes)
        assert "Department of Disease Control" in notes
        assert not series.breaks
        assert series.table["cases"].notna().all()
    ends = [str(series_of(project, name).table.index[-1]) for name in ("thailand", "bangkok")]
    assert ends == ["2026-07", "2024-11"]


def test_a_file_is_taken_from_the_first_data_folder_that_has_it(project):
    project.configure(sites={"here": {"file": "t.csv"}}, data_folders=["absent", "a", "b"])
    for folder, months in (("a", 30), ("b", 40)):
        (project.home / folder).mkdir()
        (project.home / folder / "t.csv").write_text(project.table({"north": months}))
    assert plan(project)["here"].label == "here"
    assert len(series_of(project, "here").table) == 30


def test_a_missing_file_fails_its_own_site_only(two_sites):
    two_sites.configure(sites={"west": {"file": "west.csv"}})
    sites = plan(two_sites)
    assert "west.csv: no such file" in sites["west"].error
    assert sites["north"].runs


def test_the_sites_of_a_table_that_breaks_stay_listed_and_need_no_refit_when_it_is_mended(
    two_sites,
):
    (two_sites.drop / "cases.csv").write_bytes(b"")
    for _ in range(2):
        listed = {name: (site.folder, bool(site.error)) for name, site in plan(two_sites).items()}
        assert listed == {"north": ("north", True), "south": ("south", True)}
    two_sites.drop_table({"north": 30, "south": 30})
    assert to_redo(two_sites) == {}


def test_a_crash_in_the_reader_costs_one_table(two_sites, monkeypatch):
    two_sites.drop_table({"east": 30}, "east.csv")
    read = reading.unchecked_sites
    monkeypatch.setattr(
        reading,
        "unchecked_sites",
        lambda p, *o, **k: read(p, *o, **k) if p[0].source.stem != "east" else 1 / 0,
    )
    sites = plan(two_sites)
    assert "ZeroDivisionError" in sites["east.csv"].error
    assert sites["north"].runs


def test_a_namesake_in_a_new_table_does_not_take_a_sites_folder(two_sites):
    other = pd.read_csv(two_sites.drop_table({"north": 40}, "a.csv"))
    other.assign(cases=other["cases"] * 3).to_csv(two_sites.drop / "a.csv", index=False)
    assert to_redo(two_sites) == {"north (a.csv)": EVERYTHING}


def test_options_without_a_file_choose_among_all_sites(two_sites):
    assert list(plan(two_sites, site=["SOUTH"], until="2017-03")) == ["south"]
    assert len(series_of(two_sites, "south").table) == 27
    with pytest.raises(InputError, match="no site 'west'; there are north, south"):
        plan(two_sites, site=["west"])


def test_a_published_file_is_not_taken_as_the_input_that_would_replace_it(two_sites):
    (two_sites.results / "north" / "series.csv").write_text(two_sites.table({"north": 30}))
    sites = plan(two_sites, two_sites.results / "north" / "series.csv")
    assert "copy it elsewhere" in sites["series.csv"].error


def test_someone_elses_index_page_is_not_replaced(project):
    project.results.mkdir()
    (project.results / "index.html").write_text("mine")
    with pytest.raises(InputError, match=r"index\.html is in the way"):
        plan(project)
    assert list(project.results.iterdir()) == [project.results / "index.html"]


def test_a_file_that_is_not_there_is_refused_before_anything_is_written(project):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        plan(project, Path("absent.csv"))
    assert not project.results.exists()


def test_with_only_chaps_tables_the_shipped_sites_run_and_say_how_to_get_the_rest(project, shared):
    (project.home / "config.yaml").unlink()
    for path in (shared / "data").glob("chap_*"):
        (project.home / path.name).symlink_to(path)
    sites = plan(project)
    assert all(site.runs for site in sites.values())
    assert any("make data" in note.text for note in sites["thailand"].notes)
    thailand = series_of(project, "thailand")
    assert (str(thailand.table.index[-1]), thailand.breaks) == ("2022-12", ())
    assert thailand.table["cases"]["2012-01":"2012-12"].isna().all()


def weeks(first, count, cases=7):
    days = pd.date_range(first, periods=count, freq="7D")
    return "week_start,cases\n" + "".join(f"{day:%F},{cases}\n" for day in days)


def test_files_of_one_year_each_make_one_site_with_no_month_lost_between_them(project):
    for year, first in ((2019, "2018-12-31"), (2020, "2019-12-30"), (2021, "2020-12-28")):
        (project.drop / f"Nan_{year}.csv").write_text(weeks(first, 52))
    (project.drop / "Tak_2022.csv").write_text(weeks("2021-12-27", 52))
    assert list(plan(project)) == ["Nan", "Tak_2022"]
    cases = series_of(project, "Nan").table["cases"]
    assert list(cases) == list(cases.index.days_in_month)
    assert len(cases) == 35


def test_an_update_of_two_weeks_revises_and_continues_the_history_under_its_name(project):
    (project.drop / "history.csv").write_text(weeks("2018-12-31", 113))  # to 28 February 2021
    assert list(to_redo(project)) == ["history"]
    (project.drop / "update.csv").write_text(weeks("2021-02-22", 2, cases=14))
    assert list(to_redo(project)) == ["history"]
    series = series_of(project, "history")
    assert series.table["cases"].iloc[-1] == 35
    assert str(series.periods["last_day"].iloc[-1].date()) == "2021-03-07"

    (project.drop / "update.csv").write_text("nothing")
    assert [(name, bool(site.error)) for name, site in plan(project).items()] == [("history", True)]
