"""hub-config/. Locations and dates are the user's own, so the tasks are read off the forecasts."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from denguecast.forecast import names
from denguecast.forecast.scores import LEVELS
from denguecast.integrations.hubverse.target_data import OBSERVED_BY, ORACLE_BY

TASK_IDS = ("reference_date", "location", "target", "season", "horizon", "target_end_date")
COMPOUND_TASK_IDS = ["reference_date"]
"""One sample id runs through all the other task ids: a path takes its errors from the same past
months at every location."""

_SCHEMA = "https://raw.githubusercontent.com/hubverse-org/schemas/main/v6.0.0/{}-schema.json"

# Target: its name, units and type, and the step of its horizons if it has any.
_TARGETS = {
    names.CASES: ("Dengue cases reported in a month", "count", "discrete", "month"),
    names.WEEKLY_CASES: ("Dengue cases reported in a week", "count", "discrete", "week"),
    names.PEAK_MONTH: ("The month of a season with most cases", "month", "ordinal", None),
    names.PEAK_CASES: ("Cases in a season's highest month", "count", "discrete", None),
    names.TOTAL: ("Cases in a season of twelve months", "count", "discrete", None),
    names.PEAK_WEEK: ("The last day of a season's highest week", "date", "date", None),
    names.PEAK_WEEK_CASES: ("Cases in a season's highest week", "count", "discrete", None),
}


def round_of(rows: pd.DataFrame) -> dict[str, Any]:
    """Return the entry of tasks.json for the model-output rows of one reference date."""
    return {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": [_model_task(task) for task in _tasks(rows)],
        "submissions_due": {"relative_to": "reference_date", "start": 0, "end": 366},
    }


def config_files(rounds: list[dict[str, Any]]) -> dict[str, Any]:
    """Return each JSON file, by name."""
    files: dict[str, dict[str, Any]] = {
        # No task id is declared derived: hubValidations would refuse a season's empty end date.
        "tasks": {"rounds": rounds, "output_type_id_datatype": "character"},
        "admin": {
            "name": "denguecast forecasts",
            "maintainer": "Whoever ran denguecast",
            "contact": {},
            # The schema demands a repository on GitHub, where no owner can have this name.
            "repository": {"host": "github", "owner": "not_published", "name": "not_published"},
            "file_format": ["parquet"],
            "timezone": "Africa/Abidjan",  # UTC, which the schema's list lacks
        },
        "target-data": {
            "observable_unit": OBSERVED_BY,
            "date_col": "target_end_date",
            "oracle-output": {"has_output_type_ids": True, "observable_unit": ORACLE_BY},
        },
    }
    return {f"{n}.json": {"schema_version": _SCHEMA.format(n), **f} for n, f in files.items()} | {
        "model-metadata-schema.json": {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "type": "object",
            "properties": {"team_abbr": {"type": "string"}, "model_abbr": {"type": "string"}},
            "required": ["team_abbr", "model_abbr"],
        }
    }


def _tasks(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Split the rows into tasks. A pmf must give all its categories, so each set is a task."""
    for (_, kind), alike in rows.groupby(["target", "output_type"], sort=False):
        if kind != "pmf":
            yield alike
            continue
        by_categories = defaultdict(list)
        for _, pmf in alike.groupby(["season", "location"]):
            by_categories[frozenset(pmf["output_type_id"])].append(pmf)
        yield from map(pd.concat, by_categories.values())


def _model_task(rows: pd.DataFrame) -> dict[str, Any]:
    target, kind = rows["target"].iloc[0], rows["output_type"].iloc[0]
    name, units, target_type, step = _TARGETS[target]
    metadata = {
        "target_id": target,
        "target_name": name,
        "target_units": units,
        "target_keys": {"target": target},
        "target_type": target_type,
        "is_step_ahead": step is not None,
    }
    return {
        "task_ids": {n: {"required": None, "optional": _values(rows[n]) or None} for n in TASK_IDS},
        "output_type": {kind: _output_type(kind, rows["output_type_id"]) | {"is_required": False}},
        "target_metadata": [metadata | ({"time_unit": step} if step else {})],
    }


def _output_type(kind: str, ids: pd.Series) -> dict[str, Any]:
    value = {"type": "double", "minimum": 0}
    if kind == "quantile":
        return {"output_type_id": {"required": LEVELS.tolist()}, "value": value}
    if kind == "pmf":
        return {"output_type_id": {"required": _values(ids)}, "value": value | {"maximum": 1}}
    paths = {
        "type": "integer",
        "min_samples_per_task": ids.nunique(),
        "max_samples_per_task": ids.nunique(),
        "compound_taskid_set": COMPOUND_TASK_IDS,
    }
    return {"output_type_id_params": paths, "value": value}


def _values(column: pd.Series) -> list[Any]:
    return sorted(column.dropna().unique().tolist())
