import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from typer.testing import CliRunner

from denguecast.cli import app
from denguecast.core.errors import InputError
from denguecast.fit import yearly
from denguecast.forecast.settings import ForecastSettings
from denguecast.integrations.chap.reading import (
    ChapOptions,
    parse_period,
    read_chap_rows,
    site_series,
)

MLPROJECT = yaml.safe_load((Path(__file__).parents[2] / "MLproject").read_text())
FILES = ("train_data", "model", "historic_data", "future_data", "out_file", "model_config")


def call(entry_point):
    """As Chap does: fill in the command of MLproject, and run it in the working folder."""
    command = MLPROJECT["entry_points"][entry_point]["command"].format(**{f: f for f in FILES})
    program, *arguments = shlex.split(command)
    assert program == "denguecast"
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0


@pytest.fixture
def table(simulated, tmp_path, monkeypatch):
    """A fitted location, one with six counts and one with none, trained on four years."""
    monkeypatch.chdir(tmp_path)
    names = {"month": "time_period", "site": "location", "cases": "disease_cases"}
    names |= {"rainfall_mm": "rainfall", "temperature_c": "mean_temperature"}
    one = simulated.to_frame().rename(columns=names).iloc[:60]
    one["rainfall"] /= simulated.table.index.days_in_month[:60]
    sparse = one.assign(location="NA", disease_cases=np.where(one.index % 10, np.nan, 0))
    rows = pd.concat(
        [one.assign(location="007"), sparse, one.assign(location="Total", disease_cases=np.nan)]
    )
    rows[rows["time_period"] < "2014"].to_csv("train_data")
    Path("model_config").write_text("{}\n")
    call("train")
    return rows


def predicted(rows, first, last):
    rows[rows["time_period"] < first].to_csv("historic_data")
    rows[rows["time_period"].between(first, last)].drop(columns="disease_cases").to_csv(
        "future_data"
    )
    call("predict")
    return pd.read_csv("out_file", dtype={"location": str}, keep_default_na=False)


def test_every_location_gets_finite_samples_under_its_own_key(table):
    out = predicted(table, "2014-01", "2014-03")
    assert list(out) == ["time_period", "location", *(f"sample_{n}" for n in range(500))]
    assert list(out["location"]) == ["007"] * 3 + ["NA"] * 3 + ["Total"] * 3
    assert list(out["time_period"]) == ["2014-01", "2014-02", "2014-03"] * 3
    samples = out.filter(like="sample_").to_numpy(float)
    assert np.isfinite(samples).all()
    assert (samples >= 0).all()
    assert (samples.std(axis=1) > 0).all()


def test_predict_carries_on_from_the_history(table):
    surge = table["disease_cases"] * np.where(
        table["time_period"].between("2014-04", "2014-06"), 4, 1
    )
    usual, high = (
        predicted(rows, "2014-07", "2014-07").filter(like="sample_").iloc[0].median()
        for rows in (table, table.assign(disease_cases=surge))
    )
    assert usual == pytest.approx(table["disease_cases"].iloc[54], rel=0.6)
    assert high > 2 * usual


def test_training_saves_work_without_changing_the_answer(table, monkeypatch):
    with monkeypatch.context() as patch:
        refitted, fit = set(), yearly.fit_quickly
        patch.setattr(yearly, "fit_quickly", lambda c, *rest: refitted.add(c) or fit(c, *rest))
        reused = predicted(table, "2014-04", "2014-06")
    assert not {c.name for c in refitted if c.method == "filtered"} & {*ForecastSettings().members}
    Path("model").write_text('{"format": 1, "locations": {}}')
    pd.testing.assert_frame_equal(predicted(table, "2014-04", "2014-06"), reused)


def test_options_reach_the_model_and_match_mlproject(table):
    Path("model_config").write_text("user_option_values: {samples: 120}\nprediction_length: 1\n")
    assert predicted(table, "2014-01", "2014-01").shape == (3, 122)
    declared = {name: option["default"] for name, option in MLPROJECT["user_options"].items()}
    assert declared == ChapOptions().model_dump()


@pytest.mark.parametrize(
    ("text", "first_day"),
    [
        ("2021W1", "2021-01-04"),
        ("2020-W53", "2020-12-28"),
        ("2021SunW01", "2021-01-03"),
        ("2014-S53", "2014-12-28"),
        ("2020-01-08/2020-01-14", "2020-01-08"),
        ("202002", "2020-02-01"),
        *((text, None) for text in ("2021W53", "2021W0", "2020-13", "2020-01-01/2020-01-14")),
    ],
)
def test_chaps_periods_are_understood(text, first_day):
    period = parse_period(text)
    assert (period and str(period.start_time.date())) == first_day


def test_weekly_periods_are_forecast_from_the_latest_week(weekly, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    weeks = weekly.periods.tail(200)
    one = pd.DataFrame(
        {"time_period": weeks["first_day"].dt.strftime("%GW%V"), "disease_cases": weeks["cases"]}
    )
    rows = pd.concat([one.assign(location="A"), one.tail(40).assign(location="new")])
    rows[rows["time_period"] < "2017"].to_csv("train_data")
    Path("model_config").write_text("{}\n")
    call("train")
    surge = rows["disease_cases"] * np.where(
        rows["time_period"].between("2017W36", "2017W37"), 3, 1
    )
    usual, high = (
        predicted(table, "2017W38", "2017W41") for table in (rows, rows.assign(disease_cases=surge))
    )
    assert list(usual["time_period"]) == [f"2017W{n}" for n in range(38, 42)] * 2
    medians = [out.filter(like="sample_").median(axis=1) for out in (usual, high)]
    real = one.set_index("time_period")["disease_cases"]["2017W38":"2017W41"]
    assert list(medians[0][:4]) == pytest.approx(list(real), rel=0.5)
    assert medians[1][0] > 1.4 * medians[0][0]


def test_other_periods_and_unknown_options_are_refused(table):
    table.assign(time_period="2014Q1").to_csv("train_data")
    with pytest.raises(InputError, match=r"row 2.*needs monthly periods, or weekly"):
        call("train")
    Path("model_config").write_text("user_option_values: {colour: red}\n")
    with pytest.raises(InputError, match="colour"):
        call("train")


def changed(rows, column, month, value, location="B"):
    at = ((rows["location"] == location) & (rows["time_period"] == month)).to_numpy()
    return rows.assign(**{column: np.where(at, value, rows[column].astype(object))})


def test_negative_rain_ahead_is_no_rain_but_a_missing_code_is_unknown(table):
    one = table[table["location"] == "007"]
    negative, dry, coded = (
        predicted(changed(one, "rainfall", "2014-01", value, "007"), "2014-01", "2014-06")
        for value in (-0.4, 0, -9999)
    )
    pd.testing.assert_frame_equal(negative, dry)
    assert not coded.equals(dry)


@pytest.mark.parametrize(
    ("column", "value", "said"),
    [
        ("rainfall", -5, "B: rainfall is impossible in 2012-03"),
        ("rainfall", "wet", "B: rainfall is impossible in 2012-03"),
        ("rainfall", 900, "B: "),
        ("disease_cases", -3, "B: disease_cases is impossible in 2012-03"),
        ("time_period", "2012-04", "'2012-04' at 'B' given as both"),
    ],
)
def test_a_fault_stays_in_its_location(simulated, tmp_path, column, value, said):
    names = {"month": "time_period", "cases": "disease_cases", "rainfall_mm": "rainfall"}
    one = simulated.to_frame().rename(columns=names)[list(names.values())]
    one["rainfall"] /= simulated.table.index.days_in_month
    rows = pd.concat([one.assign(location=name) for name in "AB"], ignore_index=True)
    changed(rows, column, "2012-03", value).to_csv(tmp_path / "data")
    sites, warnings = site_series(read_chap_rows(tmp_path / "data"), "data", ChapOptions())
    for name in ("cases", "rainfall_mm"):
        np.testing.assert_allclose(sites["A"].table[name], simulated.table[name], rtol=1e-6)
    assert any(said in line for line in warnings)
    assert all(line.startswith("B: ") for line in warnings)


def test_counts_alone_are_enough_and_warnings_are_left_in_a_file(table):
    assert MLPROJECT["required_covariates"] == []
    bare = table[["time_period", "location", "disease_cases"]]
    assert len(predicted(bare, "2014-01", "2014-02")) == 6
    warned = Path("out_file.warnings.txt")
    assert re.findall(r"(\w+) gets wide samples", warned.read_text()) == ["NA", "Total"]
    predicted(bare[bare["location"] == "007"], "2014-01", "2014-02")
    assert not warned.exists()
