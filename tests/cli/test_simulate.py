import io

import pandas as pd
import pytest
from typer.testing import CliRunner

from denguecast.cli import app
from denguecast.core.errors import InputError


def simulate(line, *more):
    result = CliRunner().invoke(app, ["simulate", *line.split(), *more], catch_exceptions=False)
    return pd.read_csv(io.StringIO(result.stdout)), result.stderr


@pytest.fixture
def rain_file(tmp_path):
    months = pd.period_range("2015-01", periods=24, freq="M")
    rows = [
        f"{site},{m},{300 if m.month > 6 else 100}" for site in ("north", "south") for m in months
    ]
    path = tmp_path / "rain.csv"
    path.write_text("\n".join(["site,month,rainfall_mm", *rows]))
    return str(path)


def test_the_thesis_run():
    table, notes = simulate(
        "sirvg --season 185=0.5 --season 180=0.1 --start S=1 --start V=0.5 --start G=0.5"
    )
    assert list(table) == ["day", "S", "I", "R", "V", "G", "infections", "vector_recruitment"]
    assert (table["I"].idxmax(), round(table["I"].max(), 4), notes) == (77, 0.0944, "")


def test_assumed_forcing_values_are_stated():
    _, notes = simulate("seir --forcing cosine --set amplitude=0.3 --days 5")
    assert "delay=" in notes and "amplitude" not in notes


def test_a_rain_file_drives_recruitment(rain_file):
    line = "sirvg --forcing rainfall --set amplitude=1 --set delay=0 --site north --rainfall"
    table, _ = simulate(line, rain_file)
    assert table["vector_recruitment"][[10, 300]].tolist() == pytest.approx([0.25, 0.75])


def test_a_rain_file_with_two_sites_asks_for_one(rain_file):
    with pytest.raises(InputError, match="2 sites"):
        simulate("sirvg --forcing rainfall --rainfall", rain_file)


def test_an_unexpected_end_of_file_is_a_crash_and_no_interruption(monkeypatch, tmp_path):
    def cut_short(*_, **__):
        raise EOFError("Ran out of input")

    monkeypatch.setattr("denguecast.cli.common.read_settings", cut_short)
    run = CliRunner().invoke(app, ["profile", "fits.json", "--out", str(tmp_path)])
    assert "Aborted" not in run.output
    assert "a file ended too soon" in str(run.exception)
