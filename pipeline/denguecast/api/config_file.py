"""Reading config.yaml and the changes laid over it, with mistakes reported in one line."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from denguecast.analysis.changes import check_scenarios
from denguecast.api.settings import Settings
from denguecast.core import shipped
from denguecast.core.errors import InputError
from denguecast.core.validation import validated
from denguecast.models.catalogue import with_models_loaded

Layer = tuple[str, Mapping[str, Any]]
"""Where some settings came from, and the settings."""


def load_settings(home: Path, changes: Sequence[Layer] = ()) -> Settings:
    """The shipped config.yaml, then that of the folder `home`, then each of `changes`."""
    files = [path for path in (shipped.CONFIG, home / "config.yaml") if path.is_file()]
    merged: dict[str, Any] = {}
    for origin, layer in [*((path.name, read_yaml(path)) for path in files), *changes]:
        layer = with_models_loaded(layer, home)
        # Sites are replaced whole, or nobody could leave the shipped ones out.
        merged = _merged(merged, layer) | {key: layer[key] for key in layer.keys() & {"sites"}}
        settings = validated(Settings, merged, origin)
    # Only now, since one layer may name what another's candidates bring.
    check_scenarios(settings.scenarios, settings.fit)
    if settings.analysis.fit is not None:
        settings.fit.candidate_named(settings.analysis.fit)
    return settings


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(path.read_bytes(), _Loader)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path.name}{line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError):
        raise InputError(f"{path.name}: not valid YAML; check that it is saved as UTF-8") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path.name}: write the settings as `key: value` lines")
    return content or {}


class _Loader(yaml.SafeLoader):
    """Keeps keys as written (site 010 is not 8), and refuses a repeat that would hide a site."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    problem = f"{key.value!r} appears twice; remove or rename one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = self.DEFAULT_SCALAR_TAG
        return super().construct_mapping(node, deep)


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if both_sections else value
    return merged
