"""The model file: each location's yearly fits, which are most of a forecast's work."""

import json
from pathlib import Path
from typing import Any

from denguecast.core.cache import Cache
from denguecast.core.errors import InputError
from denguecast.core.files import json_text, write_atomically
from denguecast.fit.candidate import Candidate
from denguecast.fit.yearly import YearlyFits
from denguecast.forecast.mechanistic import STEADY
from denguecast.forecast.settings import ForecastSettings

FORMAT = 2

StoredFits = dict[str, Any]


def stored_fits(yearly: YearlyFits) -> StoredFits:
    """Make and return the yearly fits of the ensemble's members, both steady and free."""
    yearly.cache = Cache()
    for fits in (yearly, yearly.with_fixed(STEADY)):
        for name in ForecastSettings.model_validate({}).members:
            for months in yearly.origins.tolist():
                fits.latest(Candidate.from_name(name), months)
    return yearly.cache.used


def save_trained(locations: dict[str, StoredFits], path: Path) -> None:
    write_atomically(path, json_text({"format": FORMAT, "locations": locations}))


def load_trained(path: Path) -> dict[str, StoredFits]:
    try:
        document = json.loads(path.read_bytes())
        version, locations = document["format"], dict(document["locations"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: not a model file; run `denguecast chap train` first") from None
    if version not in (1, FORMAT):
        raise InputError(f"{path} has format {version}: upgrade denguecast")
    # A release uses only its own fits, and makes again those of any other, as format 1's are.
    return locations if version == FORMAT else {}
