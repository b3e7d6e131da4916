"""The model file: each location's yearly fits, which are most of a forecast's work."""

import hashlib
import json
from pathlib import Path
from typing import Any

from denguecast import __version__
from denguecast.errors import InputError
from denguecast.files import check_format, json_text, write_atomically
from denguecast.fit.observations import Observations
from denguecast.fit.saved import fit_entry, fit_from_entry
from denguecast.fit.settings import FitSettings
from denguecast.forecast.ensemble import Forecaster

FORMAT = 1

StoredFits = list[dict[str, Any]]


def stored_fits(forecaster: Forecaster, seed: int) -> StoredFits:
    return [
        {"months": months, "digest": _digest(fit.data, seed), **fit_entry(fit), "starts": []}
        for member in forecaster.mechanistic
        for months, fit in member.yearly_fits.items()
        if fit is not None
    ]


def reuse_fits(forecaster: Forecaster, stored: StoredFits, seed: int) -> None:
    """Hand over the fits whose months are unchanged; the rest are made afresh when needed."""
    members = {member.id: member for member in forecaster.mechanistic}
    for entry in stored:
        data = forecaster.data.between(0, entry["months"])
        if entry["id"] in members and entry["digest"] == _digest(data, seed):
            members[entry["id"]].yearly_fits[len(data)] = fit_from_entry(entry, data, FitSettings())


def save_model(locations: dict[str, StoredFits], path: Path) -> None:
    write_atomically(path, json_text({"format": FORMAT, "locations": locations}))


def load_model(path: Path) -> dict[str, StoredFits]:
    try:
        document = json.loads(path.read_bytes())
        found, locations = document["format"], dict(document["locations"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: not a model file; run `denguecast chap train` first") from None
    check_format(str(path), found, FORMAT)
    return locations


def _digest(data: Observations, seed: int) -> str:
    digest = hashlib.sha256(f"{__version__} {seed} {data.first}".encode())
    for values in (data.cases, data.population, data.rainfall_mm, data.temperature_c):
        digest.update(values.tobytes())
    return digest.hexdigest()
