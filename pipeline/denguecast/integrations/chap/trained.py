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
    """Those of the ensemble's standing members, steadied and as fitted."""
    yearly.cache = Cache()
    for fits in (yearly, yearly.with_fixed(STEADY)):
        for name in ForecastSettings.model_validate({}).members:
            for months in yearly.origins.tolist():
                fits.latest(Candidate.from_name(name), months)
    return yearly.cache.used


def save_model(locations: dict[str, StoredFits], path: Path) -> None:
    write_atomically(path, json_text({"format": FORMAT, "locations": locations}))


def load_model(path: Path) -> dict[str, StoredFits]:
    try:
        document = json.loads(path.read_bytes())
        found, locations = document["format"], dict(document["locations"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: not a model file; run `denguecast chap train` first") from None
    if found not in (1, FORMAT):
        raise InputError(f"{path} has format {found}: upgrade denguecast")
    # A release uses only its own fits, and makes again those of any other, as format 1's are.
    return locations if found == FORMAT else {}
