"""A task: all that one stage of one site depends on, in one file.

A stage is given nothing else, so it is out of date exactly when the text of its task changes.
"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from denguecast.errors import InsufficientDataError
from denguecast.files import write_atomically
from denguecast.series import VALUE_COLUMNS, Note, SiteSeries
from denguecast.workflow.layout import Stage

FORMAT = 1

Task = dict[str, Any]


def assign(stage: Stage, task: Task, dependants: list[Stage]) -> None:
    """Store the task. If it is a new one, first drop what was made from the old."""
    text = json.dumps({"format": FORMAT, **task}).encode()
    if stage.task.is_file() and stage.task.read_bytes() == text:
        return
    for outdated in (*dependants, stage):
        outdated.forget()
        outdated.log.unlink(missing_ok=True)
    write_atomically(stage.task, text)


def output_of(stage: Stage) -> Path:
    """An earlier stage's files. If that stage was skipped, so is the one that asks."""
    if stage.skipped.exists():
        raise InsufficientDataError(stage.skipped.read_text("utf-8"))
    return stage.output


def encode_series(series: SiteSeries) -> dict[str, Any]:
    table = series.table
    return {
        "site": series.site,
        "label": series.label,
        "simulated": series.simulated,
        "notes": [asdict(note) for note in series.notes],
        "first_month": str(table.index[0]),
        "values": {
            name: [None if pd.isna(value) else value for value in table[name].tolist()]
            for name in VALUE_COLUMNS
        },
    }


def decode_series(stored: dict[str, Any]) -> SiteSeries:
    table = pd.DataFrame(stored["values"], dtype=float)
    table.index = pd.period_range(stored["first_month"], periods=len(table), freq="M", name="month")
    notes = tuple(Note(**note) for note in stored["notes"])
    return SiteSeries(stored["site"], stored["label"], table, notes, stored["simulated"])
