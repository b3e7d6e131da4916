"""series.csv, which holds a site's numbers, and series.json, which holds the rest."""

from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from denguecast.core.files import csv_text, json_text, stored_json, write_atomically
from denguecast.data.series import VALUE_COLUMNS, SiteSeries

FORMAT = 1

_MOST_MONTHS = 12_000
_DATED = ("periods", "reports")


def series_files(series: SiteSeries) -> dict[str, str]:
    """Return the text of each file, by name."""
    return {
        "series.csv": csv_text(series.to_frame()),
        "series.json": json_text({"format": FORMAT, **_metadata(series)}),
    }


def save_series(series: SiteSeries, folder: Path) -> None:
    for name, text in series_files(series).items():
        write_atomically(folder / name, text)


def is_stored_series(path: Path) -> bool:
    return path.name == "series.csv" and path.with_suffix(".json").is_file()


def load_series(path: Path) -> SiteSeries:
    """Read series.csv and series.json. Release 0.1 has no JSON, so it gives only the key."""
    if not is_stored_series(path):
        site = pd.read_csv(path, dtype=str, keep_default_na=False)["site"][0]
        return SiteSeries(site, site, _read_table(path))
    with stored_json(path.with_suffix(".json"), [FORMAT]) as metadata:
        return _series(metadata, _read_table(path))


def series_entry(series: SiteSeries) -> dict[str, Any]:
    """Return the whole series, for keeping inside another JSON file."""
    values = {name: series.table[name].to_numpy() for name in VALUE_COLUMNS}
    return _metadata(series) | {"first_month": str(series.table.index[0]), "values": values}


def series_from_entry(entry: dict[str, Any]) -> SiteSeries:
    table = pd.DataFrame(entry["values"], dtype=float)
    table.index = pd.period_range(entry["first_month"], periods=len(table), freq="M", name="month")
    return _series(entry, table)


def _read_table(path: Path) -> pd.DataFrame:
    # As text, because pandas' own parser can get a number's last bit wrong.
    rows = pd.read_csv(path, usecols=["month", *VALUE_COLUMNS], dtype=object)
    months = np.array(rows.pop("month"), "datetime64[M]").astype(int)
    if len(set(months)) < len(months) or np.ptp(months.astype(float)) > _MOST_MONTHS:
        raise ValueError(f"{path.name} has a month that is blank, far off or repeated")
    values = np.full((np.ptp(months) + 1, len(rows.columns)), np.nan)
    values[months - months.min()] = rows.to_numpy().astype(float)
    all_months = pd.PeriodIndex.from_ordinals(months.min() + np.arange(len(values)), freq="M")
    return pd.DataFrame(values, all_months.rename("month"), rows.columns)


@cache
def _adapters() -> dict[str, TypeAdapter[Any]]:
    kinds = get_type_hints(SiteSeries).items()
    apart = ("table", "group", "deaths", *_DATED)
    return {name: TypeAdapter(kind) for name, kind in kinds if name not in apart}


def _metadata(series: SiteSeries) -> dict[str, Any]:
    metadata = {n: a.dump_python(getattr(series, n), mode="json") for n, a in _adapters().items()}
    for name in _DATED:
        if (rows := getattr(series, name)) is not None:
            metadata[name] = {
                c: (rows[c] if c == "cases" else rows[c].astype(str)).tolist() for c in rows
            }
    if series.deaths is not None:
        metadata["deaths"] = {str(month): count for month, count in series.deaths.dropna().items()}
    return metadata


def _series(metadata: dict[str, Any], table: pd.DataFrame) -> SiteSeries:
    fields = {n: a.validate_python(metadata[n]) for n, a in _adapters().items() if n in metadata}
    for name in metadata.keys() & _DATED:
        kinds = {
            column: float if column == "cases" else "datetime64[s]" for column in metadata[name]
        }
        fields[name] = pd.DataFrame(metadata[name]).astype(kinds)
    if deaths := metadata.get("deaths"):
        by_month = pd.Series(list(deaths.values()), pd.PeriodIndex([*deaths], freq="M"), float)
        fields["deaths"] = by_month.reindex(pd.period_range(min(deaths), max(deaths), freq="M"))
    return SiteSeries(table=table, **fields)
