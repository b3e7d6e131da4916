"""What the ingest step finds and what it puts out of date, without running the later steps."""

import json
import os
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from denguecast.errors import InputError
from denguecast.ingest.options import InputOptions
from denguecast.series import Note
from denguecast.workflow import fingerprint, reading, shipped
from denguecast.workflow.config import load_settings
from denguecast.workflow.layout import STAGES, ResultsFolder
from denguecast.workflow.publish import publish
from denguecast.workflow.records import Plan
from denguecast.workflow.request import make_request
from denguecast.workflow.run import Run
from denguecast.workflow.steps import ingest
from denguecast.workflow.tasks import decode_series


def plan(project, file=None, **options):
    results = ResultsFolder(project.results)
    settings = load_settings(project.home)
    request = make_request(settings, project.home, file, InputOptions(**options))
    run = Run.begin(results, request)
    ingest.perform(results)
    run.lock.release()
    return {site.site: site for site in Plan.read(results.plan).sites}


def to_redo(project):
    """The stages that the next run would do, which are then taken as done."""
    results, due = ResultsFolder(project.results), {}
    for site in filter(lambda site: site.has_tasks, plan(project).values()):
        for name in STAGES:
            output = results.stage(site.folder, name).output
            if not output.exists():
                due.setdefault(site.site, []).append(name)
                output.mkdir()
        (project.home / "finished").mkdir()
        publish(project.home / "finished", project.results / site.folder, site.site)
    return due


def task_of(project, folder, stage):
    return json.loads(ResultsFolder(project.results).stage(folder, stage).task.read_text())


@pytest.fixture
def two_sites(project):
    project.drop_table({"north": 30, "south": 30})
    assert to_redo(project) == {"north": list(STAGES), "south": list(STAGES)}
    return project


@pytest.mark.parametrize(
    ("change", "stages"),
    [
        ({}, []),
        ({"study_sites": ["north"]}, []),
        ({"seed": 2}, ["fit", "analysis", "forecast", "report"]),
        ({"fit": {"rates": "study"}}, ["fit", "analysis", "forecast", "report"]),
        ({"analysis": {"campaign_months": 4}}, ["analysis", "report"]),
        ({"forecast": {"outbreak_sd": 3}}, ["forecast", "report"]),
        ({"forecast": {"season_start": 3}}, ["analysis", "forecast", "report"]),
    ],
)
def test_a_changed_setting_redoes_only_what_uses_it(two_sites, change, stages):
    two_sites.configure(**change)
    assert to_redo(two_sites) == ({"north": stages, "south": stages} if stages else {})


def test_a_new_month_under_an_old_timestamp_redoes_that_site_alone(two_sites):
    os.utime(two_sites.drop_table({"north": 30, "south": 31}), (0, 0))
    assert to_redo(two_sites) == {"south": list(STAGES)}


def test_rain_after_the_last_count_refits_nothing(two_sites):
    with (two_sites.drop / "cases.csv").open("a") as table:
        table.write("south,2017-07,,200,500000\n")
    assert set(to_redo(two_sites).get("south", [])) <= {"report"}


def test_another_site_joining_or_leaving_redoes_nothing_for_the_rest(two_sites):
    extra = two_sites.drop_table({"east": 30}, "east.csv")
    assert to_redo(two_sites) == {"east": list(STAGES)}
    extra.unlink()
    assert to_redo(two_sites) == {}
    shutil.rmtree(two_sites.results / "east")
    two_sites.drop_table({"east": 30}, "east.csv")
    assert to_redo(two_sites) == {"east": ["report"]}


def test_a_sites_own_notes_and_outlook_reach_only_their_stages(project):
    project.drop_table({"north": 30})
    outlook = project.drop / "outlook.csv"
    outlook.write_text("month,rainfall_mm\n2017-07,100\n")
    site = {"file": "cases.csv", "forecast": {"outlook": "outlook.csv"}}
    project.configure(sites={"north": site})
    assert to_redo(project) == {"north": list(STAGES)}
    assert task_of(project, "north", "forecast")["forecast"]["paths"] == 100

    outlook.write_text("month,rainfall_mm\n2017-07,300\n")
    assert to_redo(project) == {"north": ["forecast", "report"]}
    project.configure(sites={"north": site | {"warnings": "Counts are provisional."}})
    assert to_redo(project) == {"north": ["report"]}
    assert Note("warning", "Counts are provisional.") in plan(project)["north"].notes


@pytest.fixture
def package_copy(tmp_path, monkeypatch):
    copy = tmp_path / "denguecast"
    shutil.copytree(fingerprint.PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(fingerprint, "PACKAGE", copy)
    fingerprint.step_hash.cache_clear()
    yield copy
    fingerprint.step_hash.cache_clear()


def test_changed_code_redoes_only_the_stages_that_import_it(package_copy, two_sites):
    template = next(package_copy.glob("report/**/*.html*")).relative_to(package_copy)
    for path, stages in {
        "models/kernel.py": ["fit", "analysis", "forecast", "report"],
        "fit/stage.py": ["fit", "analysis", "report"],
        "analysis/stage.py": ["analysis", "report"],
        "forecast/stage.py": ["forecast", "report"],
        "report/site.py": ["report"],
        template: ["report"],
        "cli/run.py": [],
    }.items():
        before = fingerprint.package_hash()
        with (package_copy / path).open("a") as file:
            file.write("\n")
        fingerprint.step_hash.cache_clear()
        assert fingerprint.package_hash() != before
        assert to_redo(two_sites).get("north", []) == stages, path


def test_a_task_holds_the_series_exactly(project):
    path = project.drop / "gaps.csv"
    table = project.table({"north": 30}).splitlines()
    table[5] = "north,2015-05,,0.30000000000000004,500000"
    path.write_text("\n".join(table))
    plan(project)
    read = reading.read_sites(path, InputOptions())[0]
    stored = decode_series(task_of(project, "north", "report")["series"])
    pd.testing.assert_frame_equal(stored.table, read.table, check_exact=True)
    assert stored.notes == read.notes


def test_with_no_real_table_the_simulated_example_is_used(project):
    (project.home / "config.yaml").unlink()
    (project.drop / "README.md").write_text("Put tables here.")
    (project.drop / "~$open.xlsx").write_text("Excel's lock")
    sites = plan(project)
    assert len(sites) == 3
    assert all(name.startswith("simulated-") and site.simulated for name, site in sites.items())
    assert task_of(project, next(iter(sites)), "report")["series"]["simulated"]


def test_a_copy_of_the_example_is_still_simulated(project):
    shutil.copy(shipped.EXAMPLE, project.drop / "mine.csv")
    assert [site.simulated for site in plan(project).values()] == [True] * 3


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_in_a_legacy_encoding_fails_that_table_only(two_sites):
    two_sites.drop_table({"east": 30}, os.fsdecode("ไข้.csv".encode("cp874")))
    errors = [site.error for site in plan(two_sites).values() if not site.has_tasks]
    assert ["rename it" in error for error in errors] == [True]


def test_one_real_table_displaces_the_example(project):
    (project.home / "config.yaml").unlink()
    project.drop_table({"north": 30})
    sites = plan(project)
    assert [name for name, site in sites.items() if site.has_tasks] == ["north"]
    assert "make data" in sites["bangkok"].skipped


def test_the_shipped_sites_are_found_by_the_variable_and_carry_their_caveats(
    project, shared, monkeypatch
):
    (project.home / "config.yaml").unlink()
    monkeypatch.setenv("DENGUECAST_DATA", str(shared / "data"))
    assert list(plan(project)) == ["thailand", "bangkok", "vientiane"]
    for name, cases_in_2003 in (("thailand", 17_492), ("bangkok", 1_062)):
        series = decode_series(task_of(project, name, "report")["series"])
        assert str(series.table.index[0]) == "2003-01"
        assert series.table["cases"].iloc[:12].sum() == cases_in_2003
        assert 1000 < 12 * series.table["rainfall_mm"].mean() < 2000
        notes = " ".join(note.text for note in series.notes)
        assert "not total dengue counts" in notes
        assert "OpenDengue" in notes


def test_a_file_is_taken_from_the_first_data_folder_that_has_it(project):
    project.configure(sites={"here": {"file": "t.csv"}}, data_folders=["absent", "a", "b"])
    for folder, months in (("a", 30), ("b", 40)):
        (project.home / folder).mkdir()
        (project.home / folder / "t.csv").write_text(project.table({"north": months}))
    assert plan(project)["here"].label == "here"
    assert len(task_of(project, "here", "fit")["series"]["values"]["cases"]) == 30


def test_a_missing_file_fails_its_own_site_only(two_sites):
    two_sites.configure(sites={"west": {"file": "west.csv"}})
    sites = plan(two_sites)
    assert "west.csv: no such file" in sites["west"].error
    assert sites["north"].has_tasks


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
    read_sites = reading.read_sites
    two_sites.drop_table({"east": 30}, "east.csv")
    monkeypatch.setattr(
        reading, "read_sites", lambda path, o: read_sites(path, o) if path.stem != "east" else 1 / 0
    )
    sites = plan(two_sites)
    assert "ZeroDivisionError" in sites["east.csv"].error
    assert sites["north"].has_tasks


def test_a_namesake_in_a_new_table_does_not_take_a_sites_folder(two_sites):
    two_sites.drop_table({"north": 40}, "a.csv")
    assert to_redo(two_sites) == {"north (a.csv)": list(STAGES)}


def test_options_without_a_file_choose_among_all_sites(two_sites):
    assert list(plan(two_sites, site=["SOUTH"], until="2017-03")) == ["south"]
    assert len(task_of(two_sites, "south", "fit")["series"]["values"]["cases"]) == 27
    with pytest.raises(InputError, match="no site 'west'; there are north, south"):
        plan(two_sites, site=["west"])


def test_a_published_file_is_not_taken_as_the_input_that_would_replace_it(two_sites, tmp_path):
    (tmp_path / "files").mkdir()
    (tmp_path / "files" / "series.csv").write_text(two_sites.table({"north": 30}))
    publish(tmp_path / "files", two_sites.results / "north", "north")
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
