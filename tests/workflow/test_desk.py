"""Excel and Windows, in what needs no run."""

import errno
import logging
import subprocess
from contextlib import nullcontext
from pathlib import Path

import openpyxl
import pytest
from snakemake.logging import logger

from denguecast.core import files
from denguecast.core.errors import InputError
from denguecast.report.site_summary import IndexEntry
from denguecast.report.workbook import write_workbook
from denguecast.workflow.inputs import Request
from denguecast.workflow.preload import DENGUECAST
from denguecast.workflow.publish import replacing
from denguecast.workflow.run import Run


def test_users_text_stays_text_and_an_unknown_stays_empty(tmp_path):
    names = ["=1+1", "007", "2020-01", "#N/A", "เชียงใหม่", "ວຽງຈັນ", "bell\a"]
    entries = [IndexEntry(name, name, None, "skipped", "=too short", False) for name in names]
    write_workbook(entries, tmp_path)
    headings, *rows = openpyxl.load_workbook(tmp_path / "summary.xlsx")["Sites"].rows
    cells = [{h.value: cell for h, cell in zip(headings, row, strict=True)} for row in rows]
    assert {row["site"].value for row in cells} == {*names[:-1], "bell\ufffd"}
    assert {row[name].data_type for row in cells for name in ("site", "label", "reason")} == {"s"}
    assert {row["peak_cases"].value for row in cells} == {None}


@pytest.mark.parametrize("refusals", [2, 100])
def test_a_file_held_for_a_moment_is_waited_for(tmp_path, monkeypatch, refusals):
    def held(move):
        def moved(path, target):
            if next(left, None) is not None:
                raise PermissionError(errno.EACCES, "Used by another process", str(path))
            return move(path, target)

        return moved

    left = iter(range(refusals))
    (path := tmp_path / "table.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", held(Path.replace))
    monkeypatch.setattr(Path, "rename", held(Path.rename))
    if refusals == 2:
        files.write_atomically(path, "new")
    else:
        with pytest.raises(InputError, match=r"/table\.csv: open in Excel"):
            files.write_atomically(path, "new")
    assert [p.read_text() for p in tmp_path.iterdir()] == ["new" if refusals == 2 else "old"]


def test_a_job_needs_neither_a_long_command_nor_the_shells_folder(project, monkeypatch):
    """cmd.exe takes 8,191 characters, acts on some, and leaves a network folder for its own."""
    names = [f"R&D %PATH% ^! {'ไข้เลือดออก' * 5} {number}.csv" for number in range(53)]
    files = tuple(project.drop_table({"north": 30}, name) for name in names)
    monkeypatch.chdir(project.home)
    run = Run(Path("results"), Request(files=files))
    monkeypatch.setattr("denguecast.workflow.run.preloaded", nullcontext)
    with run.cleanup:
        run.start(brief=False)
        command = [*DENGUECAST, "--log", "results/log", "stage", "results", *run.arguments]
        assert len(" ".join(command)) < 500
        assert subprocess.run(command, cwd=project.home.parent, check=False).returncode == 0
    assert "site north" in (project.results / "log").read_text("utf-8")


def test_a_draft_is_as_open_to_colleagues_as_its_folder(tmp_path):
    with replacing(tmp_path / "hub", "hub") as draft:
        assert draft.stat().st_mode == (tmp_path / "hub").stat().st_mode


def test_a_home_or_results_folder_that_cannot_be_written_gives_no_traceback(project, monkeypatch):
    (blocked := project.home / "blocked").touch()  # nothing can be made in a file, even by root
    monkeypatch.setenv("HOME", str(blocked))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    project.drop_table({"north": 30})
    refused = project.run("--out", blocked / "results")
    assert (refused.returncode, len(refused.stderr.splitlines())) == (2, 1)
    planned = project.run("--", "--dry-run")
    assert planned.returncode == 0, planned.stderr


def test_snakemakes_own_log_is_in_utf8(tmp_path, monkeypatch):
    handler = logging.FileHandler(tmp_path / "log", encoding="cp1252")
    monkeypatch.setattr(logger, "handlers", [handler])
    monkeypatch.chdir(tmp_path)
    Run.of({}, is_main_process=True)
    logger.error("น่าน")
    handler.close()
    assert (tmp_path / "log").read_text("utf-8") == "น่าน\n"
