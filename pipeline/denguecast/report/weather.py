"""weather_effects.csv, from the series that the sites of a run have published."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from denguecast.analysis.weather_effects import (
    COLUMNS,
    WeatherEffects,
    weather_effects,
)
from denguecast.core.errors import InputError
from denguecast.core.files import csv_text, write_atomically
from denguecast.data.observations import Observations
from denguecast.data.storage import load_series
from denguecast.report.site_summary import IndexRow

WEATHER_FILE = "weather_effects.csv"


def write_weather_effects(rows: Sequence[IndexRow], results: Path) -> WeatherEffects | None:
    """Write the file, or remove an earlier run's if too few sites have weather now.

    Sums of sites would count their cases twice, and simulated sites must not mix with real ones.
    A file of that name with other columns is the user's, and is left alone.
    """
    sites = [row for row in rows if row.entry.level == "site"]
    sites = [row for row in sites if not row.simulated] or sites
    records = []
    for row in sites:
        with suppress(InputError, OSError):  # the index must come out even if one folder is damaged
            series = load_series(results / str(row.entry.folder) / "series.csv")
            records.append(Observations.of(series))
    effects, path = weather_effects(records), results / WEATHER_FILE
    if not path.exists() or ",".join(COLUMNS).encode() in path.read_bytes()[:80]:
        if effects:
            write_atomically(path, csv_text(effects.table))
        else:
            path.unlink(missing_ok=True)
    return effects
