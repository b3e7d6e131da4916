"""Content decides what is redone, whatever a kill, a clock or a full disk has done."""

import errno
import os
import time
from datetime import date, timedelta

import pytest

from denguecast.cli import main
from denguecast.workflow import run as running
from denguecast.workflow.ingest import ingest_tables
from denguecast.workflow.inputs import Request
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.publish import finished_as


def ingest(project):
    return ingest_tables(Request(home=project.home), ResultsFolder(project.results))


@pytest.mark.slow
def test_a_folder_from_another_time_zone_takes_new_counts(finished):
    for path in finished.home.rglob("*"):
        os.utime(path, ns=(0, path.stat().st_mtime_ns + 7 * 3600 * 10**9))
    finished.drop_table({"north": 49, finished.hostile_name: 48})
    assert finished.run().returncode == 0
    assert "2019-01" in (finished.results / "north" / "series.csv").read_text()
    assert (finished.results / "index.html").stat().st_mtime <= time.time()


def test_a_draft_has_its_name_only_once_it_is_whole(tmp_path):
    with finished_as(tmp_path / "report") as draft:
        (draft / "report.html").write_text("whole")
        assert not (tmp_path / "report").exists()
    assert [path.name for path in tmp_path.rglob("*")] == ["report", "report.html"]


def test_a_new_day_rereads_a_table_with_a_date_that_was_still_to_come(project, monkeypatch):
    def is_read_again():
        run = running.Run(project.results, Request(home=project.home))
        is_due = not (run.results.inputs / run.stamp).exists()
        ingest(project)
        (run.results.inputs / run.stamp).touch()
        return is_due

    class Tomorrow(date):
        @classmethod
        def today(cls):
            return date.today() + timedelta(1)

    days = (date.today() - timedelta(n) for n in range(-1, 900))
    (project.drop / "town.csv").write_text("age,sex,onset\n" + "".join(f"9,F,{d}\n" for d in days))
    assert [is_read_again(), is_read_again()] == [True, False]
    monkeypatch.setattr(running, "date", Tomorrow)
    assert is_read_again()


def test_a_huge_stray_file_is_refused_by_its_size_and_stops_no_other_site(project):
    project.drop_table({"north": 30})
    with (project.drop / "backup.csv").open("wb") as file:
        file.truncate(4 * 2**30)
    stray, north = ingest(project).sites
    assert north.runs
    assert "backup.csv" in stray.error
    assert "MB" in stray.error


def test_a_full_disk_gives_one_line(project, monkeypatch, capsys):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    table = project.drop_table({"north": 30})
    monkeypatch.setattr(os, "replace", full)
    monkeypatch.setattr(
        "sys.argv", ["denguecast", "ingest", str(table), "--save-recipe", f"{table}.yaml"]
    )
    with pytest.raises(SystemExit) as stopped:
        main()
    assert stopped.value.code != 0
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "error" in line.lower())
    assert "No space left" in line
