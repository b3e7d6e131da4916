import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from denguecast import Backtest, Forecast, SiteSeries, backtest_site, fit_site, forecast_site
from denguecast.core.files import csv_text
from denguecast.forecast.record import track_record
from denguecast.forecast.scores import LEVELS

NOWHERE = SiteSeries("", "", pd.DataFrame())
TASK = ["model_id", "reference_date", "location", "target", "season", "horizon", "target_end_date"]


def fitted(site):
    return fit_site(site, candidates=["sirvg/sine", "sirvg/constant"], starts=2)


def write_forecast(site, folder, **settings):
    fits = fitted(site)
    forecast_site(site, fits, **settings).write(folder)
    backtest_site(site, fits, **settings).write(folder)


def load_summary(folder):
    return Forecast.read(NOWHERE, folder).summary


def load_backtest_summary(folder):
    return Backtest.read(NOWHERE, folder).summary


@pytest.fixture(scope="module")
def to_june(simulated):
    return simulated.until(pd.Period("2017-06"))


@pytest.fixture(scope="module")
def folder(to_june, tmp_path_factory):
    folder = tmp_path_factory.mktemp("forecast")
    write_forecast(to_june, folder, season_start=3)
    return folder


@pytest.fixture(scope="module")
def table(folder):
    return pd.read_csv(folder / "forecast.csv")


def test_the_table_keeps_the_hubverse_rules(table):
    assert list(table) == [*TASK, "output_type", "output_type_id", "value"]
    assert not table.duplicated([*TASK, "output_type_id"]).any()
    assert all(re.fullmatch(r"\w+-\w+", name) for name in table["model_id"])
    assert set(table["reference_date"]) == {"2017-06-30"}
    for _, rows in table.groupby(TASK, dropna=False):
        assert (rows["value"] >= 0).all()
        if rows["output_type"].iloc[0] == "pmf":
            months = pd.period_range(rows["season"].iloc[0], periods=12, freq="M")
            assert list(rows["output_type_id"]) == list(months.astype(str))
            assert rows["value"].sum() == pytest.approx(1, abs=1e-8)
        else:
            assert list(rows["output_type_id"].astype(float)) == list(LEVELS)
            assert rows["value"].is_monotonic_increasing


def test_it_covers_twelve_months_and_two_seasons(table):
    months = table.dropna(subset="horizon").groupby("horizon")["target_end_date"].first()
    assert list(months) == list(pd.date_range("2017-07-31", periods=12, freq="ME").astype(str))
    assert set(table["season"].dropna()) == {"2017-03", "2018-03"}


def test_months_peak_and_total_agree(table, to_june):
    rows = table.query("model_id == 'denguecast-ensemble'")
    observed = to_june.table["cases"]["2017-03":].to_numpy()
    monthly = rows.query("horizon <= 8")["value"].to_numpy().reshape(8, 23)
    peak, total, chances = (
        rows[(rows["season"] == "2017-03") & (rows["target"] == target)]["value"].to_numpy()
        for target in ("peak cases", "season total", "peak month")
    )
    assert (peak >= np.maximum(monthly.max(axis=0), observed.max())).all()
    assert (total >= observed.sum() + monthly.max(axis=0)).all()
    assert total[11] == pytest.approx(observed.sum() + monthly[:, 11].sum(), rel=0.15)
    assert not chances[:4][observed < observed.max()].any()
    assert abs(chances.argmax() - 4 - monthly[:, 11].argmax()) <= 1


def test_the_summary_tells_the_same_story_as_the_table(folder, table):
    summary = load_summary(folder)
    rows = table.query("model_id == 'denguecast-ensemble' and season == '2017-03'")
    values = rows.set_index(["target", "output_type_id"])["value"]
    assert summary.headline.first_month == "2017-03"
    assert summary.headline.likeliest_peak == values["peak month"].idxmax()
    assert summary.headline.peak_cases.upper_90 == values["peak cases", "0.95"]
    monthly = [month.chance for month in summary.months[16:24]]
    assert max(monthly) <= summary.headline.outbreak_ahead_chance <= sum(monthly) + 1e-9
    assert summary.mechanistic_weight >= 0.25
    assert summary.peak_sentence().startswith("peak most likely in")


@pytest.mark.parametrize(
    ("name", "level"),
    {"lower_90": 0.05, "lower_50": 0.25, "median": 0.5, "upper_50": 0.75, "upper_90": 0.95}.items(),
)
def test_each_end_of_a_range_is_the_tables_quantile(folder, table, name, level):
    forecast = Forecast.read(NOWHERE, folder)
    rows = table[table["output_type_id"] == str(level)].query("model_id == 'denguecast-ensemble'")
    assert list(forecast.monthly[name]) == list(rows.query("target == 'cases'")["value"])
    season = rows.query("season == '2017-03'").set_index("target")["value"]
    assert getattr(forecast.peak.peak_cases, name) == season["peak cases"]
    assert getattr(forecast.peak.total, name) == season["season total"]


def test_every_filtered_candidate_is_backtested(folder):
    scored = {skill.model_id for skill in load_backtest_summary(folder).monthly}
    assert {"denguecast-sirvg_constant", "baseline-climatology", "baseline-seasonal_ar"} <= scored


def test_two_years_give_a_forecast_and_say_what_is_unknown(simulated, tmp_path):
    short = replace(simulated, table=simulated.table.tail(24).fillna({"cases": 50.0}))
    write_forecast(short, tmp_path)
    summary, tested = load_summary(tmp_path), load_backtest_summary(tmp_path)
    assert summary.headline.outbreak_chance is None
    assert any("too short" in note.text for note in summary.notes)
    assert tested.origins == 0
    assert "too short" in tested.verdicts[0].text


def test_a_missing_month_of_the_season_is_not_counted_as_zero(to_june):
    def total(may):
        table = to_june.table.copy()
        table.loc[pd.Period("2017-05"), "cases"] = may
        site = replace(to_june, table=table)
        return forecast_site(site, fitted(site), season_start=8).summary

    with_gap = total(np.nan)
    may = to_june.table["cases"]["2017-05"]
    complete = total(may).seasons[0].total.median
    assert with_gap.seasons[0].total.median > complete - may / 2
    assert any("no count" in note.text for note in with_gap.notes)


def test_an_outlook_file_is_used_and_named(to_june, tmp_path):
    def median_peak(rain):
        path = tmp_path / "outlook.csv"
        path.write_text(
            csv_text(pd.DataFrame({"month": ["2017-07", "2017-08"], "rainfall_mm": rain}))
        )
        summary = forecast_site(to_june, fitted(to_june), outlook=path).summary
        assert "2017-07 to 2017-08 from outlook.csv" in summary.notes[0].text
        return summary.headline.peak_cases.median

    assert median_peak(600) > median_peak(50)


def test_earlier_forecasts_are_scored_against_what_came(folder, table, simulated, tmp_path):
    (tmp_path / "2017-06-30.csv").write_bytes((folder / "forecast.csv").read_bytes())
    record = track_record(forecast_site(simulated, fitted(simulated)), tmp_path).rows
    medians = table.query(
        "model_id == 'denguecast-ensemble' and horizon <= 6 and output_type_id == '0.5'"
    )
    assert list(record["observed"]) == list(simulated.table["cases"]["2017-07":])
    assert list(record["median"]) == list(medians["value"])
