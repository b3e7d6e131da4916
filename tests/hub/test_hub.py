import json
import shutil

import jsonschema
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from denguecast.cli import app
from denguecast.core import shipped
from denguecast.core.cache import Cache
from denguecast.core.errors import InputError
from denguecast.data.series import SiteSeries
from denguecast.data.storage import save_series
from denguecast.forecast.output_tables import COLUMNS
from denguecast.integrations.hubverse.folder import LastHub, Submission, submissions_of, write_hub
from denguecast.integrations.hubverse.of_run import write_hub_of_run
from denguecast.integrations.hubverse.target_data import observations
from denguecast.workflow.publish import our_files, replacing_hub

hubdata = pytest.importorskip("hubdata")

FILES = ("forecast.csv", "forecast-weekly.csv", "samples.csv")
QUICK = """
fit: {candidates: [seir/cosine], methods: [filtered], starts: 1}
forecast: {members: [seir/cosine], paths: 100}
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory, simulated):
    """The weekly example, and a monthly site with gaps that ends on another day."""
    folder = tmp_path_factory.mktemp("hub")
    (folder / "config.yaml").write_text(QUICK)
    rows = simulated.to_frame()
    rows = pd.concat([rows.assign(site="=น่าน;+1"), rows.head(6).assign(site="too short")])
    rows.to_csv(folder / "monthly.csv", index=False)
    tables = [str(shipped.WEEKLY_EXAMPLE), str(folder / "monthly.csv")]
    options = ["--samples", "5", "--config", str(folder / "config.yaml"), "--out", str(folder)]
    run = CliRunner().invoke(app, ["forecast", *tables, *options], catch_exceptions=False)
    assert run.exit_code == 0
    return folder


def csv_rows(out):
    return pd.concat(pd.read_csv(out / name, dtype=str, keep_default_na=False) for name in FILES)


def test_hubdata_loads_every_row_of_the_three_files_with_nulls(out):
    loaded, written = hubdata.connect_hub(out / "hubverse").to_table(), csv_rows(out)
    assert len(loaded) == len(written)
    for name in ("season", "horizon", "target_end_date"):
        assert loaded[name].null_count == (written[name] == "").sum() > 0
    keys = list(written.columns[:-1])
    as_text = {name: loaded[name].cast("string").fill_null("").to_pylist() for name in keys}
    ours = pd.DataFrame(as_text).assign(value=loaded["value"].to_pylist())
    both = ours.merge(written, on=keys, validate="1:1")
    assert len(both) == len(written)
    np.testing.assert_allclose(both["value_x"], both["value_y"].astype(float), rtol=1e-9)


def test_each_row_of_the_csv_files_belongs_to_exactly_one_task(out):
    config = json.loads((out / "hubverse/hub-config/tasks.json").read_bytes())
    rows = csv_rows(out).reset_index(drop=True)
    matches = np.zeros(len(rows), int)
    for task in (task for each in config["rounds"] for task in each["model_tasks"]):
        ((kind, rules),) = task["output_type"].items()
        own = rows["output_type"] == kind
        for name, allowed in task["task_ids"].items():
            own &= rows[name].isin([str(value) for value in allowed["optional"] or [""]])
        matches += own
        given = rows[own].groupby(["model_id", *task["task_ids"]])["output_type_id"].agg(list)
        if kind == "sample":
            assert set(given.map(len)) == {rules["output_type_id_params"]["min_samples_per_task"]}
        else:
            required = [str(value) for value in rules["output_type_id"]["required"]]
            assert all(ids == required for ids in given)
    assert rows["target"].nunique() == 7
    assert (rows["location"].nunique(), set(matches)) == (2, {1})


def test_no_task_id_that_some_task_leaves_empty_is_declared_derived(out):
    """hubValidations checks a derived id against the values listed, and none is listed as empty."""
    config = json.loads((out / "hubverse/hub-config/tasks.json").read_bytes())
    rows = csv_rows(out)
    sometimes_empty = {name for name in rows if (rows[name] == "").any()}
    assert "target_end_date" in sometimes_empty
    for level in (config, *config["rounds"]):
        assert not sometimes_empty.intersection(level.get("derived_task_ids") or ())


def test_the_csv_files_themselves_load_under_the_same_tasks(out, tmp_path):
    shutil.copytree(out / "hubverse/hub-config", tmp_path / "hub-config")
    (tmp_path / "hub-config/admin.json").write_text('{"file_format": ["csv"]}')
    (folder := tmp_path / "model-output/denguecast-ensemble").mkdir(parents=True)
    for name in FILES:
        shutil.copy(out / name, folder)
    assert len(hubdata.connect_hub(tmp_path).to_table()) == len(csv_rows(out))


def test_target_data_has_the_counts_and_no_row_for_a_gap(out, simulated):
    from hubdata.create_target_data_schema import TargetType

    seen = hubdata.connect_target_data(out / "hubverse", TargetType.TIME_SERIES).to_table()
    seen = seen.to_pandas().astype({"target_end_date": str})
    cases = simulated.table["cases"]
    monthly = seen[seen["location"] == "'=น่าน;'+1"]
    assert cases.isna().any()
    assert list(monthly["observation"]) == list(cases.dropna())
    assert monthly["target_end_date"].iloc[-1] == "2017-12-31"
    weekly, example = seen[seen["target"] == "weekly cases"], pd.read_csv(shipped.WEEKLY_EXAMPLE)
    assert list(weekly["observation"]) == list(example["cases"].dropna())
    last_seen = pd.read_csv(out / "forecast-weekly.csv")["reference_date"][0]
    assert weekly["target_end_date"].iloc[-1] == last_seen


def test_days_add_up_to_whole_weeks_only(simulated):
    days = pd.date_range("2020-01-03", "2020-01-26").drop("2020-01-15")
    periods = pd.DataFrame({"first_day": days, "last_day": days, "cases": 2.0})
    series = SiteSeries("A", "A", simulated.table.iloc[:0], periods=periods)
    assert observations(series, "2020-01-26") == [
        ("A", "weekly cases", day, 14) for day in ("2020-01-12", "2020-01-26")
    ]


@pytest.mark.parametrize("name", ["admin", "tasks", "target-data"])
def test_the_configuration_passes_the_published_schemas(out, shared, name):
    schema = json.loads((shared / f"data/hubverse-schemas/{name}-schema.json").read_bytes())
    jsonschema.validate(json.loads((out / f"hubverse/hub-config/{name}.json").read_bytes()), schema)


def made_round(day, value, *tasks):
    """Each task is a target, season, end date, output type and id."""
    rows = [("denguecast-ensemble", day, "A", t, s, None, *rest, value) for t, s, *rest in tasks]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def site_with(cases):
    months = pd.period_range("2020-01", periods=len(cases), freq="M", name="month")
    table = pd.DataFrame({"cases": cases}, months, dtype=float)
    return SiteSeries("A", "A", table.assign(rainfall_mm=0.0, temperature_c=0.0, population=1.0))


def test_no_sample_id_serves_both_months_and_weeks(tmp_path):
    tasks = [(t, None, "2020-02-29", "sample", n) for t in ("cases", "weekly cases") for n in "12"]
    write_hub(tmp_path, [site_with([1])], submissions_of([made_round("2020-01-31", 1, *tasks)]))
    rows = hubdata.connect_hub(tmp_path).to_table().to_pandas()
    ids = rows.groupby("target")["output_type_id"].agg(list).to_dict()
    assert ids == {"cases": ["1", "2"], "weekly cases": ["3", "4"]}


@pytest.mark.parametrize("highest", [12, 50])
def test_the_oracle_has_each_known_outcome_and_no_tied_peak(tmp_path, highest):
    from hubdata.create_target_data_schema import TargetType

    tasks = [("cases", None, day, "quantile", "0.5") for day in ("2020-02-29", "2021-02-28")]
    for year in (2020, 2021):
        tasks += [
            (t, f"{year}-01", None, "quantile", "0.5") for t in ("peak cases", "season total")
        ]
        tasks += [("peak month", f"{year}-01", None, "pmf", f"{year}-{m:02}") for m in range(1, 13)]
    site = site_with([1, 2, highest, *range(4, 14)])
    write_hub(tmp_path, [site], submissions_of([made_round("2020-01-31", 0.1, *tasks)]))
    oracle = hubdata.connect_target_data(tmp_path, TargetType.ORACLE_OUTPUT).to_table().to_pandas()
    sizes, peak = (oracle[oracle["output_type"] == kind] for kind in ("quantile", "pmf"))
    assert sizes[["target", "oracle_value"]].to_numpy().tolist() == [
        *(["cases", 2], ["peak cases", highest], ["season total", 75 + highest])
    ]
    assert peak["oracle_value"].tolist() == ([] if highest == 12 else [0, 0, 1, *[0] * 9])


ROUNDS = (("2020-01-31", 1), ("2020-02-29", 2), ("2020-02-29", 3))
TASK = ("cases", None, "2020-03-31", "quantile", "0.5")


def values_by_round(hub):
    rows = hubdata.connect_hub(hub).to_table().to_pandas()
    assert len(json.loads((hub / "hub-config/tasks.json").read_bytes())["rounds"]) == len(rows)
    return sorted(zip(rows["reference_date"].astype(str), rows["value"], strict=True))


def test_a_hub_keeps_its_earlier_rounds_and_replaces_a_remade_one(tmp_path):
    hub = tmp_path / "hubverse"
    for day, value in ROUNDS:
        rounds = submissions_of([made_round(day, value, TASK)])
        with replacing_hub(tmp_path) as draft:
            write_hub(draft, [site_with([1, 2, 7])], rounds, our_files(hub))
    assert values_by_round(hub) == [ROUNDS[0], ROUNDS[2]]

    with replacing_hub(tmp_path) as draft:  # a site that is absent once loses nothing
        write_hub(draft, [], [], our_files(hub))
    assert values_by_round(hub) == [ROUNDS[0], ROUNDS[2]]
    assert list(pd.read_parquet(hub / "target-data/oracle-output.parquet")["oracle_value"]) == [7]


def test_a_runs_hub_has_the_rounds_of_its_archive(tmp_path):
    save_series(site_with([1, 2]), tmp_path)
    (archive := tmp_path / "forecasts").mkdir()
    for name, (day, value) in zip(["2020-01-31", "2020-03-07", "2020-03-14"], ROUNDS, strict=True):
        made_round(day, value, TASK).to_csv(archive / f"{name}.csv", index=False)
    (archive / "2019-12-31.csv").write_text("damaged")
    write_hub_of_run(tmp_path / "hub", [("A", tmp_path, archive)])
    assert values_by_round(tmp_path / "hub") == [ROUNDS[0], ROUNDS[2]]


def write_empty_hub(beside):
    with replacing_hub(beside) as draft:
        write_hub(draft, [], [])


def test_a_new_hub_drops_our_old_files_and_keeps_those_of_others(out, tmp_path):
    shutil.copytree(out / "hubverse", hub := tmp_path / "hubverse")
    (theirs := hub / "model-output/their-model/2020-01-31-their-model.parquet").parent.mkdir()
    theirs.write_text("theirs")
    write_empty_hub(tmp_path)
    assert list(hub.glob("model-output/*/*")) == [theirs]


def test_a_hub_of_the_users_own_is_not_replaced(tmp_path):
    (tasks := tmp_path / "hubverse/hub-config/tasks.json").parent.mkdir(parents=True)
    tasks.write_text("mine")
    with pytest.raises(InputError, match="in the way"):
        write_empty_hub(tmp_path)
    assert tasks.read_text() == "mine"


def test_an_unchanged_round_is_copied_and_a_changed_or_damaged_one_is_written_again(tmp_path):
    cache, loads, hubs = Cache(), [], iter(tmp_path / str(n) for n in range(4))

    def written(last, value):
        def load():
            loads.append(value)
            return made_round("2020-01-31", value, TASK)

        rounds, hub = [Submission("2020-01-31", load, version=value)], next(hubs)
        write_hub(hub, [site_with([1, 2, 7])], rounds, last=LastHub(last, cache))
        return hub, {p.relative_to(hub): p.read_bytes() for p in hub.rglob("*") if p.is_file()}

    first, files = written(tmp_path / "none", 1)
    second, copied = written(first, 1)
    assert (loads, copied) == ([1], files)
    next(second.glob("model-output/*/*.parquet")).write_bytes(b"damaged")
    third, mended = written(second, 1)
    assert (loads, mended) == ([1, 1], files)
    assert written(third, 2)[1] != files
