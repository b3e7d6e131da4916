"""The record of published forecasts only grows, and scores only counts that can be trusted."""

import numpy as np
import pandas as pd
import pytest

import denguecast as dc
from denguecast.forecast.archive import add_to_archive, valid_forecasts
from denguecast.forecast.record import track_record

MONTHS = pd.period_range("2018-01", "2023-09", freq="M")
COUNTS = np.random.default_rng(0).poisson(200 * np.exp(np.cos((MONTHS.month - 8) * np.pi / 6)))
TABLE = pd.DataFrame({"site": "Tak", "month": MONTHS.astype(str), "cases": COUNTS})
QUICK = {"candidates": ["sirvg/sine"], "methods": ["filtered"], "starts": 1}


@pytest.fixture
def archive(tmp_path):
    return tmp_path / "site" / "forecasts"


@pytest.fixture
def publish(tmp_path, archive):
    def publish(files, **options):
        """Run on these tables, newest first, by the names of their files. Return the record."""
        for name, table in files.items():
            table.to_csv(tmp_path / name, index=False)
        (site,) = dc.read_sites([tmp_path / name for name in files], **options)
        forecast = dc.forecast_site(site, dc.fit_site(site, **QUICK), paths=100)
        record = track_record(forecast, archive)
        forecast.write(archive.parent)
        add_to_archive(forecast, archive.parent, archive)
        return record

    return publish


def to(month):
    return TABLE[TABLE["month"] <= month]


def only(month, times=1):
    rows = TABLE[TABLE["month"] == month]
    return rows.assign(cases=times * rows["cases"])


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_replay_leaves_the_record_as_it_was(publish, archive):
    publish({"cases.csv": to("2023-06")})
    revised = TABLE.assign(cases=TABLE["cases"] + 90 * (TABLE["month"] == "2023-06"))
    scored, kept = publish({"cases.csv": revised}).rows, files_in(archive)
    for until in ("2023-06", "2023-08"):
        replay = publish({"cases.csv": revised}, until=until)
        assert any("replay" in note.text for note in replay.notes)
        assert files_in(archive) == kept
    assert len(scored) == 3
    pd.testing.assert_frame_equal(publish({"cases.csv": revised}).rows, scored)


def test_a_forecast_from_a_delivery_that_was_taken_back_is_withdrawn(publish, archive):
    history = {"history.csv": to("2023-05")}
    publish(history)
    publish({"wrong.csv": only("2023-06", times=3)} | history)
    wrong = (archive / "2023-06-30.csv").read_bytes()
    assert publish(history).left_out == {"withdrawn": 1}
    assert [path.stem for path in valid_forecasts(archive)] == ["2023-05-31"]

    record = publish({"summer.csv": TABLE[TABLE["month"] > "2023-05"]} | history)
    assert set(record.rows["counts_to"]) == {"2023-05-31"}
    assert record.change.counts_to == "2023-05-31"
    assert record.left_out == {"withdrawn": 1}
    assert (archive / "2023-06-30.csv").read_bytes() == wrong


def test_a_delivery_that_is_put_back_restores_its_forecast(publish):
    history, june = {"history.csv": to("2023-05")}, {"june.csv": only("2023-06")}
    for files in (june | history, history):
        publish(files)
    record = publish({"july.csv": only("2023-07")} | june | history)
    assert "2023-06-30" in set(record.rows["counts_to"])
    assert record.left_out == {}


def test_a_later_revision_withdraws_nothing(publish):
    publish({"to_june.csv": to("2023-06")})
    revised = TABLE.assign(cases=TABLE["cases"] * np.where(TABLE["month"] == "2023-06", 2, 1))
    record = publish({"to_september.csv": revised})
    assert (len(record.rows), record.left_out) == (3, {})


@pytest.mark.parametrize(
    ("factors", "settings", "left_out"),
    [
        ({"2023-08": 100}, {}, "2023-08"),
        ({"2023-09": 0.05}, {}, "2023-09"),
        ({}, {"incomplete_months": 1}, "2023-09"),
    ],
)
def test_neither_the_record_nor_the_backtest_scores_a_doubtful_count(
    publish, factors, settings, left_out
):
    publish({"cases.csv": to("2023-06")})
    table = TABLE.assign(cases=(TABLE["cases"] * TABLE["month"].map(factors).fillna(1)).round())
    record = publish({"cases.csv": table}, forecast=settings).rows
    (site,) = dc.read_sites(table, forecast=settings)
    backtest = dc.backtest_site(site, dc.fit_site(site, **QUICK), paths=100, backtest_years=1)
    for rows in (record, backtest.table().query("target == 'cases'")):
        scored = set(rows["target_end_date"].str[:7])
        assert {"2023-07", "2023-08", "2023-09"} - scored == {left_out}


@pytest.mark.parametrize("folder", ["", "counts", "summaries", "sources"])
@pytest.mark.parametrize("share_left", [0, 0.01])
def test_a_damaged_file_is_named_and_blocks_nothing(publish, archive, folder, share_left):
    for month in ("2023-05", "2023-06"):
        publish({"cases.csv": to(month)})
    (path,) = (archive / folder).glob("2023-06-30.*")
    path.write_bytes(path.read_bytes()[: int(share_left * path.stat().st_size)])
    record = publish({"cases.csv": TABLE})
    assert "2023-05-31" in set(record.rows["counts_to"])
    assert any(path.relative_to(archive.parent).as_posix() in n.text for n in record.notes)
    assert (archive / "2023-09-30.csv").exists()
