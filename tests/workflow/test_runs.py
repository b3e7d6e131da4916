"""Whole runs, through Snakemake. They share one first run, so they stay in one file."""

import hashlib
import io
import json
import os
import re
import resource
import shlex
import shutil
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import denguecast
from denguecast.core import shipped
from denguecast.core.files import csv_text

NUMBERS = ("fits.csv", "parameters.csv", "analysis.json", "forecast.csv", "backtest.csv")


def steps_done(run):
    return sorted(line.partition("] ")[2] for line in run.stderr.splitlines() if line[:1] == "[")


def errors(run):
    assert "Traceback" not in run.stderr
    return [line for line in run.stderr.splitlines() if line.startswith("error: ")]


def hostile_folder(project):
    sites = json.loads((project.results / "run.json").read_text())["sites"]
    return next(site["folder"] for site in sites if site["site"] == project.hostile_name)


def test_a_run_publishes_every_file_and_says_where(first_run):
    project, run = first_run
    assert project.statuses() == {"north": "ok", project.hostile_name: "ok"}
    expected = {*NUMBERS, "report.html", "series.csv", "forecasts/2018-12-31.csv"}
    assert expected <= project.published("north").keys()
    assert any(name.startswith("figures/") for name in project.published("north"))
    assert "results/north/report.html" in run.stdout
    assert "results/index.html" in run.stdout
    assert run.stdout.count("peak") >= 2
    assert len(steps_done(run)) == 14
    assert all(line.startswith(("[", "note: ", "Compiling")) for line in run.stderr.splitlines())


def test_the_run_record_has_versions_settings_and_checksums(first_run):
    project, _ = first_run
    record = json.loads((project.results / "run.json").read_text())
    table = project.drop / "cases.csv"
    assert record["format"] == record["seed"] == 1
    assert {"denguecast", "python", "lmfit"} <= record["versions"].keys()
    assert record["settings"]["forecast"]["paths"] == 100
    assert record["settings"]["forecast"]["outbreak_years"] == 5
    checksums = record["inputs"][0]["sha256"]
    assert checksums == {str(table.resolve()): hashlib.sha256(table.read_bytes()).hexdigest()}


def test_a_hostile_name_is_just_a_name(first_run):
    project, _ = first_run
    forecast = pd.read_csv(project.results / hostile_folder(project) / "forecast.csv")
    assert set(forecast["location"]) == {project.hostile_name}
    assert not list(project.home.parent.rglob("made"))
    assert {path.name for path in project.home.iterdir()} == {"config.yaml", "data", "results"}


def test_a_second_run_does_nothing_whichever_command_starts_it(first_run):
    project, first = first_run
    before = project.published(with_times=True)
    (project.drop / "cases.csv").touch()
    again = project.run()
    bare = project.snakemake()
    assert (again.returncode, again.stdout, steps_done(again)) == (0, first.stdout, [])
    assert bare.returncode == 0
    assert "Nothing to be done" in bare.stderr
    assert project.published(with_times=True) == before


def test_a_killed_update_loses_nothing_and_resumes_with_that_site_alone(finished):
    before = finished.published("north")
    other = finished.published(hostile_folder(finished), with_times=True)
    table = finished.drop_table({"north": 49, finished.hostile_name: 48})
    os.utime(table, (0, 0))
    given = table.read_bytes()

    alone = type(finished)(finished.home)  # its jobs are killed with it
    run = alone.start("-m", "denguecast", "run", "--", "--cores", "1", start_new_session=True)
    try:
        first_step = next(line for line in run.stderr if line.startswith("["))
        run.send_signal(signal.SIGSTOP)  # holds the folder, however slow the rival is to start
        rival = finished.snakemake()
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.communicate()
    assert rival.returncode == 2
    assert "another run" in errors(rival)[0]
    assert finished.published("north") == before
    assert table.read_bytes() == given
    assert finished.statuses() == {"north": "stale", finished.hostile_name: "ok"}

    resumed = finished.run()
    assert resumed.returncode == 0, resumed.stderr
    assert "north: report done" in steps_done(resumed)
    assert first_step.partition("] ")[2].strip() not in steps_done(resumed)
    assert set(finished.statuses().values()) == {"ok"}
    assert finished.published(hostile_folder(finished), with_times=True) == other
    after = finished.published("north")
    assert after["forecasts/2018-12-31.csv"] == before["forecast.csv"]
    assert after["forecasts/2019-01-31.csv"] == after["forecast.csv"] != before["forecast.csv"]
    assert "2018-12-31" in (finished.results / "north" / "track_record.csv").read_text()


@pytest.mark.slow
def test_an_unreadable_table_gets_one_line_and_the_others_finish(finished):
    (finished.drop / "minutes.csv").write_text("Minutes of the meeting\nNobody came.\n")
    (finished.results / "north" / "forecast.csv").unlink()
    (finished.results / "north" / "my notes.txt").write_text("mine")
    for _ in range(2):  # the error stands until the table is mended
        run = finished.snakemake()
        assert run.returncode == 2
        assert len(errors(run)) == 1
        assert "minutes.csv" in errors(run)[0]
    assert finished.statuses()["minutes.csv"] == "failed"
    assert finished.statuses()["north"] == "ok"
    assert {"forecast.csv", "my notes.txt"} <= finished.published("north").keys()


def test_a_failing_site_goes_stale_while_another_finishes(finished):
    before = finished.published("north")
    (finished.home / "outlook.csv").write_text("no forecast of rain\n")
    table = "data/surveillance/cases.csv"
    finished.configure(
        sites={
            "north": {"file": table, "site": "north", "forecast": {"outlook": "outlook.csv"}},
            finished.hostile_name: {
                "file": table,
                "site": finished.hostile_name,
                "notes": "Counted by the district office.",
            },
        }
    )
    run = finished.run()
    assert run.returncode == 2
    assert ["outlook.csv" in line for line in errors(run)] == [True]
    assert all(line.startswith(("[", "error: ")) for line in run.stderr.splitlines())
    assert finished.statuses() == {"north": "stale", finished.hostile_name: "ok"}
    assert finished.published("north") == before
    page = finished.results / hostile_folder(finished) / "report.html"
    assert "Counted by the district office." in page.read_text()


@pytest.mark.slow
def test_a_write_that_fails_for_lack_of_room_damages_nothing(finished):
    before = finished.published("north")
    room = (finished.results / "north" / "report.html").stat().st_size // 2
    (finished.results / "north" / "card.json").unlink()
    del before["card.json"]
    finished.preloading = {}  # so that the limit holds for the jobs
    run = finished.run(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert run.returncode != 0
    assert "File too large" in errors(run)[-1]
    assert finished.published("north") == before


@pytest.mark.skipif(" " in sys.executable, reason="Snakemake's job scripts do not quote its path")
@pytest.mark.slow
def test_a_cluster_gives_a_lone_site_the_same_numbers_in_one_submission(first_run, unrun):
    pytest.importorskip("snakemake_executor_plugin_cluster_generic")
    unrun.drop_table({"north": 48})
    submit = unrun.home / "submit"
    submit.write_text(
        f'#!/bin/sh\necho "$1 $2" >> "{unrun.home}/submitted"\n'
        f'sh "$3" > "{unrun.home}/job.log" 2>&1\necho $$\n'
    )
    submit.chmod(0o755)
    slurm = yaml.safe_load((shipped.SNAKEFILE.parent / "profiles/slurm/config.yaml").read_text())
    run = unrun.run(
        *("--", "--executor", "cluster-generic", "--jobs", "1", "--cores", str(slurm["cores"])),
        *("--cluster-generic-submit-cmd", f"{submit} {{resources.mem_mb}} {{resources.runtime}}"),
        *("--seconds-between-status-checks", "1", "--groups", *slurm["groups"]),
    )
    assert run.returncode == 0, run.stderr
    assert (unrun.home / "submitted").read_text().splitlines() == ["1000 40"]
    alone, together = unrun.published("north"), first_run[0].published("north")
    assert [alone[name] for name in NUMBERS] == [together[name] for name in NUMBERS]


@pytest.mark.slow
def test_a_failing_site_does_not_cost_the_others_of_its_submission_their_reports(unrun):
    pytest.importorskip("snakemake_executor_plugin_cluster_generic")
    table = unrun.drop_table({"east": 48, "north": 48, "south": 48})
    (unrun.home / "outlook.csv").write_text("no forecast of rain\n")
    sites = {name: {"file": str(table), "site": name} for name in ("east", "north", "south")}
    sites["east"]["forecast"] = {"outlook": "outlook.csv"}
    (unrun.home / "sites.yaml").write_text(yaml.safe_dump({"sites": sites}))
    submit = unrun.home / "submit"
    submit.write_text(f'#!/bin/sh\necho >> "{unrun.home}/submitted"\nsh "$1" >&2\necho $$\n')
    submit.chmod(0o755)
    slurm = yaml.safe_load((shipped.SNAKEFILE.parent / "profiles/slurm/config.yaml").read_text())
    flags = [f"--{name}" for name in ("keep-incomplete", "ignore-incomplete") if slurm[name]]
    run = unrun.run(
        *("--", "--executor", "cluster-generic", "--jobs", "1", "--cores", "1", *flags),
        *("--cluster-generic-submit-cmd", submit, "--seconds-between-status-checks", "1"),
        *("--configfile", "sites.yaml", "--latency-wait", "1"),
        *("--group-components", "site=3", "--groups", *slurm["groups"]),
    )
    assert len((unrun.home / "submitted").read_text()) == 1
    assert ["outlook.csv" in line for line in errors(run)] == [True], run.stderr
    statuses = pd.read_csv(unrun.results / "summary.csv").set_index("site")["status"]
    assert statuses.to_dict() == {"east": "failed", "north": "ok", "south": "ok"}


@pytest.mark.slow
def test_snakemakes_lint_wants_only_conda_and_its_report_holds_the_sites(first_run, tmp_path):
    project, _ = first_run
    lint = project.snakemake("--lint")
    complaints = {line.strip() for line in lint.stderr.splitlines() if line.strip()[:1] == "*"}
    # Every rule runs in the environment that Snakemake itself does.
    assert complaints == {"* Specify a conda environment or container for each rule.:"}
    report = project.run("--", "--report", tmp_path / "workflow.html")
    assert report.returncode == 0, report.stderr
    assert "north/report.html" in (tmp_path / "workflow.html").read_text()


def test_a_lone_site_with_too_few_months_is_refused_in_one_line(unrun):
    run = unrun.run(unrun.drop_table({"north": 20}))
    assert run.returncode == 2
    assert run.stderr.splitlines() == errors(run)
    assert ["20 months" in line for line in errors(run)] == [True]


@pytest.mark.slow
def test_editing_a_scenario_refits_nothing_and_removing_it_takes_its_files_away(finished):
    def fitted_at():
        names = ("fits.json", "analysis.json", "forecast.json")
        return [p.stat().st_mtime_ns for n in names for p in finished.results.glob(f".*/**/{n}")]

    before, site = fitted_at(), finished.results / "north"
    assert (site / "states.csv").exists() and not (site / "scenarios.csv").exists()
    finished.configure(scenarios={"nets": [{"change": "bitting", "times": 0.8}]})
    refused = finished.run()
    assert refused.returncode == 2 and len(refused.stderr.splitlines()) == 1
    assert "did you mean biting" in refused.stderr

    nets = {"change": "biting", "times": 0.8, "from": "2020-01"}
    finished.configure(scenarios={finished.hostile_name: [nets]})
    run = finished.run("--site", "north")
    assert run.returncode == 0, run.stderr
    table = pd.read_csv(site / "scenarios.csv")
    assert set(table["scenario"]) == {finished.hostile_name}
    assert table["change"][0] == 0 > table["change"][1]
    assert (site / "figures" / "scenario-1.png").exists()

    finished.configure()
    assert finished.run("--site", "north").returncode == 0
    assert not list(site.rglob("scenario*"))
    assert len(before) == 8 and fitted_at() == before


def test_a_change_of_language_redoes_only_the_pages_and_skipped_sites_fail_nothing(finished):
    def stages_files():
        names = ("fits.json", "analysis.json", "forecast.json")
        paths = (path for name in names for path in finished.results.glob(f".*/**/{name}"))
        return {path: path.stat().st_mtime_ns for path in paths}

    before = stages_files()
    months = pd.period_range("2015-01", periods=36, freq="M")
    (finished.drop / "quiet.csv").write_text("month,cases\n" + "".join(f"{m},0\n" for m in months))
    finished.drop_table({"north": 48, "young": 10})
    run = finished.run("--language", "th")
    assert run.returncode == 0, run.stderr
    assert len(before) == 8 and stages_files() == before
    assert finished.statuses() == {"north": "ok", "young": "skipped", "quiet": "skipped"}
    assert "skipped: quiet" in run.stderr
    assert not (finished.results / "quiet").exists()
    assert "young: มีจำนวนผู้ป่วย 10 เดือน" in (finished.results / "index.html").read_text("utf-8")
    summary = pd.read_csv(finished.results / "summary.csv", index_col="site")
    assert "10 months have" in summary["reason"]["young"]
    assert '<html lang="th">' in (finished.results / "north" / "report.html").read_text("utf-8")


def test_the_library_gives_the_workflows_numbers(first_run):
    project, _ = first_run
    settings = yaml.safe_load((project.home / "config.yaml").read_text())
    site = denguecast.read_sites(pd.read_csv(project.drop / "cases.csv"))[0]
    fits = denguecast.fit_site(site, **settings["fit"])
    tables = {
        "fits.csv": fits.table(),
        "parameters.csv": fits.parameters(),
        "forcing.csv": fits.forcing(),
        "forecast.csv": denguecast.forecast_site(site, fits, **settings["forecast"]).table(),
        "backtest.csv": denguecast.backtest_site(site, fits, **settings["forecast"]).table(),
    }
    for name, table in tables.items():
        assert csv_text(table) == (project.results / "north" / name).read_text(), name
    analysis = json.loads((project.results / "north" / "analysis.json").read_text())
    assert denguecast.analyse_fits(fits).to_dict() == analysis


@pytest.mark.slow
def test_a_dry_run_changes_nothing_and_the_summary_lists_the_science(finished):
    def everything():
        return {path: path.stat().st_mtime_ns for path in finished.results.rglob("*")}

    finished.drop_table({"north": 49, finished.hostile_name: 48})
    before = everything()
    assert "ingest" in finished.snakemake("--dry-run").stdout
    listed = finished.snakemake("--summary").stdout
    assert everything() == before
    for name in ("series.csv", "fits.json", "forcing.csv", "analysis.json", "forecast.csv"):
        assert f"results/north/{name}" in listed


@pytest.mark.slow
def test_one_sites_page_is_made_alone_by_commands_that_work_by_hand(unrun):
    unrun.drop_table({"north": 30, "south": 30})
    run = unrun.snakemake("results/south/report.html", "--printshellcmds")
    assert run.returncode == 0, run.stderr
    assert {path.name for path in unrun.results.glob("[!.]*")} == {"south", "recipes"}
    assert "cases: cases" in (unrun.results / "recipes/cases.csv.recipe.yaml").read_text()
    assert re.search("^south: .*peak", run.stdout)

    made = unrun.published()
    commands = [line for line in run.stderr.splitlines() if "-m denguecast" in line]
    shutil.rmtree(unrun.results)
    for line in commands:
        words = shlex.split(line.partition("-m ")[2].partition(" > ")[0])
        assert unrun.call("-m", *words).returncode == 0, line
    assert (len(commands), unrun.published()) == (7, made)
    assert "there are north, south" in unrun.snakemake("results/west/report.html").stderr


def test_deleting_all_output_keeps_the_archive_even_after_a_change(finished):
    finished.drop_table({"north": 49, finished.hostile_name: 48})
    archive = {name for name in finished.published() if "/forecasts/" in name}
    assert finished.snakemake("--delete-all-output").returncode == 0
    left = {n for n in finished.published() if not n.startswith(("hubverse/", "recipes/"))}
    assert left == archive != set()


@pytest.mark.slow
def test_a_site_can_leave_and_bare_snakemake_ends_with_the_answers(finished):
    (finished.results / "north" / "figures" / "mine.png").write_text("mine")
    finished.drop_table({"north": 49})
    run = finished.snakemake()
    assert run.returncode == 0, run.stderr
    assert finished.statuses() == {"north": "ok"}
    assert re.match("north: .*peak", run.stdout)
    assert run.stderr.rpartition(" done\n")[2].count("\n") < 5
    assert (finished.results / "north" / "figures" / "mine.png").read_text() == "mine"


def columns_and_keys(folder):
    """Of each table and JSON file that a reader sees."""
    tables = {path: pd.read_csv(path) for path in folder.glob("*.csv")}
    documents = {path: json.loads(path.read_bytes()) for path in folder.glob("[!.]*.json")}
    return {(path.name, name) for path, names in (tables | documents).items() for name in names}


@pytest.mark.parametrize(
    "release", ["first", "second", "third", pytest.param("fourth", marks=pytest.mark.slow)]
)
def test_a_folder_of_an_earlier_release_is_upgraded_with_its_archive(unrun, release):
    """Each is what that release left after runs on 46 and 48 of these months."""
    shutil.unpack_archive(Path(__file__).with_name(f"{release}_release.zip"), unrun.results)
    site = unrun.results / "north-east"
    old = denguecast.load_fits(site / "fits.json")
    for name, table in (("fits.csv", old.table()), ("parameters.csv", old.parameters())):
        stored = pd.read_csv(site / name)
        again = pd.read_csv(io.StringIO(csv_text(table)))
        pd.testing.assert_frame_equal(again[stored.columns], stored, rtol=1e-6)
    released = columns_and_keys(unrun.results) | columns_and_keys(site)
    assert denguecast.analyse_fits(old).r0 == pytest.approx(denguecast.SiteAnalysis.read(site).r0)
    archive, scored = (
        unrun.published("north-east/forecasts"),
        pd.read_csv(site / "track_record.csv"),
    )

    unrun.drop_table({"north east": 49})
    run = unrun.run()
    assert run.returncode == 0, run.stderr
    assert unrun.statuses() == {"north east": "ok"}
    assert released - columns_and_keys(unrun.results) - columns_and_keys(site) == set()
    assert {"2018-10-31.csv", "2018-12-31.csv"} <= archive.keys()
    assert archive.items() < unrun.published("north-east/forecasts").items()
    record = pd.read_csv(site / "track_record.csv")
    pd.testing.assert_frame_equal(record.iloc[:2][scored.columns], scored)
    assert len(record) == 4


@pytest.mark.slow
def test_a_users_model_is_run_from_their_settings_and_never_from_the_results(unrun):
    model = shutil.copy(Path(__file__).parents[2] / "docs/examples/two_infections.py", unrun.home)
    own = ["two_infections.py/cosine"]
    unrun.configure(fit={"candidates": own}, forecast={"members": own})
    unrun.drop_table({"north": 48})
    run = unrun.run()
    assert run.returncode == 0, run.stderr
    assert "<th>I2</th>" in (unrun.results / "north/report.html").read_text("utf-8")

    by_hand = "-m", "denguecast", "analyse-fits", "results/north/fits.json", "--out", "again"
    assert "--model FILE" in errors(unrun.call(*by_hand))[0]
    assert unrun.call(*by_hand, "--model", model).returncode == 0

    trap = unrun.home / "trap.py"
    trap.write_text("open('ran', 'w')")
    ingested = unrun.results / ".denguecast/inputs/north/fit.yaml"
    ingested.write_text(yaml.safe_dump({"fit": {"candidates": [f"{trap}/cosine"]}}))
    assert "no file is run" in errors(unrun.run())[0]
    assert not list(unrun.home.rglob("ran"))


@pytest.mark.slow
def test_boundaries_redo_only_the_index_whichever_command_ran_last(finished):
    outlines = shipped.EXAMPLE_OUTLINES.read_text().replace("simulated-city", "North")
    (finished.home / "map.geojson").write_text(outlines)
    site, index = finished.published("north", with_times=True), finished.results / "index.html"
    assert finished.run("--boundaries", "map.geojson").returncode == 0
    assert "simulated-island: no forecast" in index.read_text("utf-8")
    assert finished.snakemake().returncode == 0
    assert "simulated-island" not in index.read_text("utf-8")
    assert finished.published("north", with_times=True) == site

    (finished.results / "north" / "forecast.csv").unlink()  # with nothing else changed
    steps = ("publish", "publish_analysis", "report")
    assert steps_done(finished.run()) == [f"north: {step} done" for step in steps]
    assert finished.published("north")["forecast.csv"][0] == site["forecast.csv"][0]


@pytest.mark.slow
def test_a_crash_is_named_with_its_log_and_gives_status_1(finished):
    before = finished.published("north")
    (finished.results / ".denguecast" / "work" / "north" / "forecast.csv").write_text("a\n1\n")
    (finished.results / ".denguecast" / "inputs" / "north" / "report.yaml").touch()
    run = finished.snakemake()
    assert run.returncode == 1, run.stderr
    (error,) = errors(run)
    assert "north: report failed (" in error and ".denguecast/work/north/report.log" in error
    assert finished.statuses() == {"north": "stale", finished.hostile_name: "ok"}
    assert finished.published("north") == before


def test_the_workbook_and_the_hub_repeat_the_sites_forecasts(first_run):
    project, _ = first_run
    sheets = pd.read_excel(project.results / "summary.xlsx", sheet_name=None)
    summary = pd.read_csv(project.results / "summary.csv")
    assert list(sheets["Sites"]) == list(summary)
    for name in ("site", "peak_cases", "last_cases"):
        assert list(sheets["Sites"][name]) == list(summary[name])
    assert set(sheets["Sites"]["last_month"]) == {pd.Timestamp("2018-12-01")}

    rows = pd.read_csv(project.results / "north" / "forecast.csv")
    ours = rows.query("model_id == 'denguecast-ensemble' and target == 'cases'")
    months = sheets["Months"].query("site == 'north'").head(12)
    assert list(months["month"]) == list(pd.date_range("2019-01", periods=12, freq="MS"))
    for name, level in (("median", "0.5"), ("upper_90", "0.95")):
        assert list(months[name]) == list(ours["value"][ours["output_type_id"] == level])
    hub = pd.read_parquet(next(project.results.glob("hubverse/model-output/*-ensemble/*")))
    hub = hub.query("location == 'north' and target == 'cases'")
    assert list(hub["value"]) == list(ours["value"])


def as_on_windows(monkeypatch, *open_in_excel, after="/"):
    folders = [str(Path(__file__).with_name("windows")), os.environ.get("PYTHONPATH")]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(filter(None, folders)))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    monkeypatch.setenv("OPEN_IN_EXCEL", os.pathsep.join(str(p.resolve()) for p in open_in_excel))
    monkeypatch.setenv("OPENED_AFTER", str(after))


@pytest.mark.slow
def test_an_open_file_is_named_and_nothing_is_left_half_new(finished, monkeypatch):
    results, before = finished.results, finished.published()
    finished.drop_table({"north": 49, finished.hostile_name: 48, "น่าน": 3})
    finished.preloading = {}  # so that the jobs are as on Windows too

    def refused_for(name, **when):
        as_on_windows(monkeypatch, results / name, **when)
        run = finished.run()
        assert run.returncode == 2
        (error,) = errors(run)
        assert f"{results / name}: open in Excel" in error

    refused_for("summary.xlsx")
    assert finished.published() == before

    site = finished.published("north")
    refused_for("north/forecast.csv")
    assert finished.published("north") == site
    assert finished.statuses()["north"] == "stale"
    assert "น่าน" in (results / ".denguecast" / "ingest.log").read_text("utf-8")

    overview = {name: (results / name).read_bytes() for name in ("index.html", "summary.xlsx")}
    refused_for("summary.csv", after=results / "north" / "forecasts" / "2019-01-31.csv")
    assert {name: (results / name).read_bytes() for name in overview} == overview

    as_on_windows(monkeypatch)
    assert finished.run().returncode == 0
    assert finished.statuses()["north"] == "ok"


def test_a_workbook_that_the_user_saved_is_not_replaced(finished):
    pd.DataFrame({"mine": [1]}).to_excel(finished.results / "summary.xlsx")
    before = finished.published()
    finished.drop_table({"north": 49})
    assert "summary.xlsx is in the way" in errors(finished.run())[0]
    assert finished.published() == before


def test_an_outlook_has_the_full_runs_forecast_and_grows_into_it_site_by_site(first_run, unrun):
    unrun.drop_table({"north": 48, unrun.hostile_name: 48})
    run, full = unrun.run("--detail", "outlook"), first_run[0].published("north")
    assert run.returncode == 0, run.stderr
    assert not [step for step in steps_done(run) if "profile" in step or "analysis" in step]
    outlook = unrun.published("north")
    for name in ("forecast.csv", "backtest.csv", "figures/forecast.png"):
        assert outlook[name] == full[name]
    assert not {"analysis.json", "figures/eigenvalues.png"} & outlook.keys()
    assert "This is an outlook" in (unrun.results / "north/report.html").read_text("utf-8")
    assert {"latest.csv", "summary.xlsx", "situation-report.docx"} <= unrun.published().keys()

    run = unrun.run("--detail", "outlook", "--full-site", "North")
    steps = ("analysis", "profile", "publish", "publish_analysis", "report")
    assert steps_done(run) == [f"north: {step} done" for step in steps]
    assert set(unrun.statuses().values()) == {"ok"}
    assert unrun.published("north") == full
