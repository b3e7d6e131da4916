"""The flags, settings and calls of earlier releases. test_runs.py opens their stored results."""

import inspect
from pathlib import Path

import pytest
import typer
import yaml

import denguecast
from denguecast.api.settings import Settings
from denguecast.cli import app
from denguecast.ingest.recipe import ROLES

RELEASED = yaml.safe_load(Path(__file__).with_name("released.yaml").read_text("utf-8"))


def flags_of(command, name="denguecast"):
    yield name, sorted(flag for each in command.params for flag in each.opts if flag[0] == "-")
    for word, inner in getattr(command, "commands", {}).items():
        if word != "preload":
            yield from flags_of(inner, f"{name} {word}")


def keys_of(schema, part=None, path="", within=()):
    """Dotted paths, through lists and mappings."""
    part = schema if part is None else part
    if not isinstance(part, dict) or part.get("$ref") in within:
        return
    if reference := part.get("$ref"):
        target = schema["$defs"][reference.rpartition("/")[2]]
        yield from keys_of(schema, target, path, (*within, reference))
    for key, inner in part.get("properties", {}).items():
        yield path + key
        yield from keys_of(schema, inner, f"{path}{key}.", within)
    for inner in (
        *part.get("anyOf", ()),
        part.get("items", 0),
        part.get("additionalProperties", 0),
    ):
        yield from keys_of(schema, inner, path, within)


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_keeps_its_flags(command):
    now = dict(flags_of(typer.main.get_command(app)))
    assert set(RELEASED["flags"][command]) - set(now[command]) == set()


def test_every_setting_is_kept():
    assert set(RELEASED["settings"]) - set(keys_of(Settings.model_json_schema())) == set()


def test_every_key_and_role_of_a_recipe_is_kept():
    keys = keys_of(denguecast.Recipe.model_json_schema())
    assert set(RELEASED["recipe_keys"]) - set(keys) == set()
    assert set(RELEASED["roles"]) - set(ROLES) == set()


def test_a_released_model_file_gives_the_same_r0():
    """The file is the third release's example, and stays as it is."""
    model = Path(__file__).with_name("released_model.py")
    assert denguecast.analyse(model).r0 == pytest.approx(1.9713659)


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_a_function_keeps_its_arguments_in_order_and_needs_no_new_one(name):
    now = inspect.signature(getattr(denguecast, name)).parameters.values()
    by_words, released = {f"{p.kind.name} {p.name}": p for p in now}, RELEASED["calls"][name]
    assert [words for words in by_words if words in released] == released
    added = [p for words, p in by_words.items() if words not in released]
    assert all(p.kind == p.KEYWORD_ONLY and p.default is not p.empty for p in added)


@pytest.mark.parametrize("name", RELEASED["attributes"])
def test_a_result_keeps_its_documented_attributes(name):
    kind = getattr(denguecast, name)
    fields = {*getattr(kind, "__dataclass_fields__", ()), *getattr(kind, "model_fields", ())}
    assert set(RELEASED["attributes"][name]) - fields - set(dir(kind)) == set()
