"""weather_effects.csv, from the series that the sites of a run have published."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from denguecast.analysis.weather_effects import (
    COLUMNS,
    WeatherEffects,
    weather_effects,
)
from denguecast.core.cache import Cache
from denguecast.core.errors import InputError
from denguecast.core.files import csv_text, write_atomically
from denguecast.data.observations import Observations
from denguecast.data.storage import load_series
from denguecast.report.site_summary import IndexRow

WEATHER_FILE = "weather_effects.csv"


def write_weather_effects(
    rows: Sequence[IndexRow], results: Path, cache: Cache | None = None
) -> WeatherEffects | None:
    """Write the file, or remove an earlier run's if too few sites have weather now.

    Sums of sites would count their cases twice, and simulated sites must not mix with real ones.
    A file of that name with other columns is the user's, and is left alone. A `cache` saves
    reading every series again while none has changed.
    """
    sites = [row for row in rows if row.entry.level == "site"]
    sites = [row for row in sites if not row.simulated] or sites
    paths = [results / str(row.entry.folder) / "series.csv" for row in sites]
    files = (file for path in paths for file in (path, path.with_suffix(".json")))
    contents = (file.read_bytes() if file.is_file() else b"" for file in files)
    stored = (cache or Cache()).get(("weather", *contents), lambda: _estimate(paths))
    effects = stored and WeatherEffects(**stored | {"table": pd.DataFrame(stored["table"])})
    path = results / WEATHER_FILE
    if not path.exists() or ",".join(COLUMNS).encode() in path.read_bytes()[:80]:
        if effects:
            write_atomically(path, csv_text(effects.table))
        else:
            path.unlink(missing_ok=True)
    return effects


def _estimate(paths: list[Path]) -> dict[str, Any] | None:
    """Return the fields of WeatherEffects, in a form that JSON can hold."""
    records = []
    for path in paths:
        with suppress(InputError, OSError):  # the index must come out even if one folder is damaged
            records.append(Observations.of(load_series(path)))
    effects = weather_effects(records)
    return None if effects is None else vars(effects) | {"table": effects.table.to_dict("list")}
