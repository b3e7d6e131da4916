"""The folders that the releases' pages left, after a table and one addition to it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from denguecast import read_sites


@pytest.mark.parametrize("release", ["third", pytest.param("fourth", marks=pytest.mark.slow)])
def test_its_settings_recipes_counts_and_forecasts_are_all_kept(server, release):
    shutil.rmtree(server.home / "results", ignore_errors=True)
    shutil.unpack_archive(Path(__file__).with_name(f"{release}_release.zip"), server.home)
    site = server.home / "results" / "Nan"
    (before,) = read_sites(site / "series.csv")
    archive = {path: path.read_bytes() for path in site.glob("forecasts/2021-04-25.csv")}
    scored = pd.read_csv(site / "track_record.csv")
    assert 'value="480000"' in server.get("/choices?name=Nan").text

    command = [sys.executable, "-m", "denguecast", "run"]
    assert subprocess.run(command, cwd=server.home, capture_output=True).returncode == 0
    (after,) = read_sites(site / "series.csv")
    pd.testing.assert_frame_equal(after.table.where(before.table.notna()), before.table)
    pd.testing.assert_frame_equal(after.periods, before.periods)
    assert archive and all(path.read_bytes() == text for path, text in archive.items())
    assert len(pd.read_csv(site / "track_record.csv").merge(scored)) > 10
    assert "Nan" in server.get("/results/Nan/report.html").text
