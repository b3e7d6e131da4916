"""The options, and `denguecast ingest` as a user runs it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import ValidationError
from typer.testing import CliRunner

from denguecast.cli import app, inputs
from denguecast.core.errors import InputError
from denguecast.ingest.options import InputOptions


def run(*arguments):
    legacy = {"PYTHONIOENCODING": "ascii:backslashreplace"}
    command = [sys.executable, "-m", "denguecast", "ingest", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | legacy)


def test_table_on_stdout_and_each_note_once_on_stderr(write):
    result = run(write("site,month,cases\nตาก,2020-01,5\n=x,2020-01,6"))
    assert result.stdout.decode().splitlines() == [
        "site,month,cases,rainfall_mm,temperature_c,population",
        "ตาก,2020-01,5,,,",
        "'=x,2020-01,6,,,",
    ]
    assert result.stderr.decode().count("cases from 'cases'") == 1


def test_an_error_is_one_line_and_status_2(write):
    result = run(write("month,cases\n2020-01,\x1b[31mfive"))
    assert (result.returncode, result.stdout) == (2, b"")
    assert result.stderr.startswith(b"error: table.csv, row 2")
    assert result.stderr.count(b"\n") == 1
    assert b"\x1b" not in result.stderr


def test_repeated_flags_add_up(write):
    path = write("month,DF,DHF\n2020-01,5,6")
    flags = ["--column", "cases=DF", "--column", "Cases=DHF", "--population", "1,200,000"]
    assert "2020-01,11,,,1200000" in CliRunner().invoke(app, ["ingest", str(path), *flags]).stdout


@pytest.mark.parametrize(
    "flags",
    [
        ["--from", "2020"],
        ["--population", "-5"],
        ["--population", "nan"],
        ["--column", "cases"],
        ["--column", "births=x"],
        ["--rainfall-unit", "buckets"],
        ["--encoding", "hex"],
        ["--until", "2020-01", "--from", "2021-01"],
    ],
)
def test_bad_flags_are_named(flags):
    error = CliRunner().invoke(app, ["ingest", "unread.csv", *flags]).exception
    assert isinstance(error, InputError)
    assert flags[0].lstrip("-") in str(error)
    assert "\n" not in str(error)


def test_every_setting_has_a_flag():
    assert set(inputs._FLAGS) == set(InputOptions().model_dump())


def test_every_flag_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/file-rules.md").read_text(encoding="utf-8")
    assert [key for key in inputs._FLAGS if f"`{inputs._flag(key)}" not in manual] == []


def test_options_survive_json_and_refuse_unknown_keys():
    options = InputOptions.model_validate(
        {"from": "2003-01", "site": "TH-10", "rainfall": "rain.csv", "week_system": "Sunday"}
    )
    assert InputOptions.model_validate_json(options.model_dump_json()) == options
    assert (options.site, options.week_system) == (["TH-10"], "mmwr")
    with pytest.raises(ValidationError):
        InputOptions.model_validate({"sites": "TH-10"})


def test_options_load_without_pandas():
    code = (
        "import sys, denguecast.cli, denguecast.ingest.options; sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
