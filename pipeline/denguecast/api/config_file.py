"""Reading config.yaml and the changes laid over it, with mistakes reported in one line."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from denguecast.analysis.changes import check_scenarios
from denguecast.api.settings import Settings
from denguecast.core import shipped
from denguecast.core.errors import InputError
from denguecast.core.validation import validated
from denguecast.core.yaml_files import read_yaml_file
from denguecast.models.catalogue import load_models_in_settings

Layer = tuple[str, Mapping[str, Any]]
"""Where some settings came from, and the settings."""


def load_settings(home: Path, changes: Sequence[Layer] = ()) -> Settings:
    """Merge the shipped config.yaml, then that of the folder `home`, then each of `changes`."""
    files = [path for path in (shipped.CONFIG, home / "config.yaml") if path.is_file()]
    merged: dict[str, Any] = {}
    for origin, layer in [*((path.name, read_yaml(path)) for path in files), *changes]:
        layer = load_models_in_settings(layer, home)
        # Sites are replaced whole, or nobody could leave the shipped ones out.
        merged = _merged(merged, layer) | {key: layer[key] for key in layer.keys() & {"sites"}}
        settings = validated(Settings, merged, origin)
    # Only now, since one layer may name what another's candidates bring.
    check_scenarios(settings.scenarios, settings.fit)
    if settings.analysis.fit is not None:
        settings.fit.find_candidate(settings.analysis.fit)
    return settings


def read_yaml(path: Path) -> dict[str, Any]:
    content = read_yaml_file(path)
    if not isinstance(content, dict | None):
        raise InputError(f"{path.name}: write the settings as `key: value` lines")
    return content or {}


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if both_sections else value
    return merged
