"""Writing the hub, in Parquet: from CSV, hubdata would load an empty `season` as "", not null."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import yaml
from pyarrow import parquet

from denguecast.core.cache import Cache, digest
from denguecast.core.files import json_text, without_formulas, write_atomically
from denguecast.data.series import SiteSeries
from denguecast.forecast.output_tables import COLUMNS
from denguecast.integrations.hubverse import config, target_data


class Submission(NamedTuple):
    """Some rows of one round. They are loaded when needed: years of them would fill the memory."""

    reference_date: str
    load: Callable[[], pd.DataFrame]
    version: object = None
    """Changes whenever the rows do. Only a hub with a `LastHub` needs it."""


class LastHub(NamedTuple):
    """The hub that is being replaced. A round whose submissions are unchanged is copied from it."""

    folder: Path
    cache: Cache


_NOT_TEXT = {
    "reference_date": pa.date32(),
    "target_end_date": pa.date32(),
    "horizon": pa.int32(),
    **dict.fromkeys(("value", "observation", "oracle_value"), pa.float64()),
}
_DAMAGE = (OSError, ValueError, LookupError)
_KINDS = dict.fromkeys(COLUMNS, "string") | {"horizon": "Int32", "value": "float64"}


def write_hub(
    folder: Path,
    sites: Sequence[SiteSeries],
    submissions: Iterable[Submission],
    earlier: Sequence[Path] = (),
    last: LastHub | None = None,
) -> None:
    """Write a hub into the empty `folder`.

    Args:
        folder: Where to write.
        sites: Whose counts are the target data.
        submissions: A site's later one to a round replaces its earlier one for the same targets.
        earlier: The files of a hub written before. Its rounds stay, and so do the target data of
            sites that are absent this time.
        last: Where to copy unchanged rounds from.
    """
    by_round = defaultdict(list)
    for submission in (*_submissions_in(earlier), *submissions):
        by_round[submission.reference_date].append(submission)
    rounds, tasks = [], []
    for day in sorted(by_round):
        if written := _copy_or_write_round(by_round[day], folder, last):
            rounds.append(written["config"])
            tasks += written["tasks"]
    for file, content in config.config_files(rounds).items():
        write_atomically(folder / "hub-config" / file, json_text(content))
    for name, table in target_data.tables(sites, tasks).items():
        for path in (path for path in earlier if path.name == f"{name}.parquet"):
            with suppress(*_DAMAGE):
                old = _read_table(path)
                absent = old[~old["location"].isin([series.site for series in sites])]
                table = pd.concat([table.astype(object), absent.astype(object)])
        _write_table(table, folder / "target-data" / f"{name}.parquet")


def _copy_or_write_round(
    submissions: list[Submission], hub: Path, last: LastHub | None
) -> dict[str, Any] | None:
    write = partial(_write_round, submissions, hub)
    if last is None:
        return write()
    versions = ((submission.reference_date, submission.version) for submission in submissions)
    written: dict[str, Any] | None = last.cache.get(("round", *versions), write)
    for name, checksum in (written["files"] if written else {}).items():
        if (hub / name).exists():
            continue
        old = last.folder / name
        if not (old.is_file() and digest(content := old.read_bytes()) == checksum):
            return write()
        write_atomically(hub / name, content)
    return written


def _write_round(submissions: list[Submission], hub: Path) -> dict[str, Any] | None:
    """Write a round's model output. Return its configuration, tasks and files' checksums."""
    rows = _latest([submission.load for submission in submissions])
    if rows.empty:
        return None
    files = _write_models(_with_distinct_sample_ids(rows), submissions[0].reference_date, hub)
    return {
        "config": config.round_of(rows),
        "tasks": target_data.tasks_in(rows),
        "files": {name: digest((hub / name).read_bytes()) for name in files},
    }


def submissions_of(tables: Iterable[pd.DataFrame]) -> Iterator[Submission]:
    """Split the tables of forecast.csv, forecast-weekly.csv and samples.csv by round."""
    for table in tables:
        for day, rows in table.groupby("reference_date"):
            yield Submission(str(day), rows.copy)


def _submissions_in(written: Iterable[Path]) -> Iterator[Submission]:
    """Yield the rounds among the files that `write_hub` wrote before."""
    files = defaultdict(list)
    for path in written:
        if path.match("model-output/*/*.parquet"):
            files[path.name[:10]].append(path)
    for day, paths in files.items():
        yield Submission(day, partial(_read_models, paths))


def _read_models(paths: list[Path]) -> pd.DataFrame:
    return pd.concat(_read_table(path).assign(model_id=path.parent.name) for path in paths)


def _read_table(path: Path) -> pd.DataFrame:
    table = parquet.read_table(path)
    dates = (f.with_type(pa.string()) if f.type == pa.date32() else f for f in table.schema)
    rows: pd.DataFrame = table.cast(pa.schema(dates)).to_pandas()
    return rows.assign(location=rows["location"].map(without_formulas))


def _latest(loaders: list[Callable[[], pd.DataFrame]]) -> pd.DataFrame:
    """Load the submissions, keeping each site's newest. A damaged file is skipped."""
    tables = [pd.DataFrame(columns=list(COLUMNS)).astype(_KINDS).assign(order=0)]
    for order, load in enumerate(loaders):
        with suppress(*_DAMAGE):
            tables.append(load()[list(COLUMNS)].astype(_KINDS).assign(order=order))
    rows = pd.concat(tables, ignore_index=True)
    # Samples go with the quantiles that they came with, so a rerun without samples drops them.
    task = [rows["location"], rows["target"]]
    newest = rows["order"].where(rows["output_type"] != "sample").groupby(task).transform("max")
    return rows[rows["order"] >= newest.fillna(0)].drop(columns="order")


def _with_distinct_sample_ids(rows: pd.DataFrame) -> pd.DataFrame:
    """Renumber the paths: in one file no id may serve two model tasks or compound tasks."""
    samples = rows[rows["output_type"] == "sample"]
    tasks = samples.groupby(["target", *config.COMPOUND_TASK_IDS])
    ids = tasks["output_type_id"].transform(lambda ids: pd.factorize(ids)[0] + 1).astype(int)
    ids += tasks.ngroup() * (ids.max() if len(ids) else 0)
    return rows.assign(output_type_id=ids.astype("string").combine_first(rows["output_type_id"]))


def _write_models(rows: pd.DataFrame, day: str, hub: Path) -> list[str]:
    """Write each model's rows and metadata, and return the files' paths within the hub."""
    files = []
    for model, model_rows in rows.groupby("model_id"):
        output = f"model-output/{model}/{day}-{model}.parquet"
        metadata = f"model-metadata/{model}.yml"
        _write_table(model_rows.drop(columns="model_id"), hub / output)
        team, name = str(model).split("-", 1)
        write_atomically(hub / metadata, yaml.safe_dump({"team_abbr": team, "model_abbr": name}))
        files += [output, metadata]
    return files


def _write_table(rows: pd.DataFrame, path: Path) -> None:
    schema = pa.schema((name, _NOT_TEXT.get(name, pa.string())) for name in rows.columns)
    table = pa.table({name: pa.array(rows[name]) for name in rows.columns}).cast(schema)
    parquet.write_table(table, content := pa.BufferOutputStream())
    write_atomically(path, content.getvalue().to_pybytes())
