"""Find the translatable messages in the code. Run with `python -m` to update the .po files."""

import ast
from collections.abc import Iterator
from pathlib import Path
from string import Formatter

import yaml
from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2 import Environment, nodes

from denguecast.core import shipped
from denguecast.report.formatting import SHIPPED
from denguecast.report.translation import CATALOGUES

_TEMPLATES_TAKEN = {"phrase": 1, "tr": 1, "tr_n": 2}
"""By function, how many of its first arguments are templates."""

MessageCall = tuple[tuple[str, ...], set[str]]
"""A call's one template, or its singular and plural, and the names of the values that it gives."""


def message_calls() -> Iterator[MessageCall]:
    for path in sorted(shipped.PACKAGE.rglob("*")):
        if find := {".py": _in_python, ".html": _in_template}.get(path.suffix):
            yield from find(path.read_text("utf-8"))


def messages_in_code() -> Catalog:
    catalogue = Catalog()
    for templates, _ in message_calls():
        # One such as "{about}: {text}" has no words of its own.
        if any(words.strip(" :,;()") for words, *_ in Formatter().parse(templates[0])):
            catalogue.add(templates if templates[1:] else templates[0])
    for site in yaml.safe_load(shipped.CONFIG.read_bytes())["sites"].values():
        for warning in (*site.get("warnings", ()), *site.get("fallback", {}).get("warnings", ())):
            catalogue.add(warning, context=SHIPPED)
    return catalogue


def update_catalogue(path: Path) -> None:
    """Add the new messages, untranslated, and drop those that the code no longer has."""
    with path.open("rb") as file:
        catalogue = read_po(file)
    catalogue.update(messages_in_code(), no_fuzzy_matching=True, update_creation_date=False)
    for message in catalogue:
        message.flags.discard("python-format")  # Babel takes "90% range" for a % format
    with path.open("wb") as file:
        write_po(file, catalogue, width=100, ignore_obsolete=True, no_location=True)


def _in_python(source: str) -> Iterator[MessageCall]:
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: call.lineno):
        arguments = call.args[: _TEMPLATES_TAKEN.get(getattr(call.func, "id", ""), 0)]
        if templates := tuple(
            str(argument.value) for argument in arguments if isinstance(argument, ast.Constant)
        ):
            yield templates, {str(keyword.arg) for keyword in call.keywords}


def _in_template(source: str) -> Iterator[MessageCall]:
    for call in Environment().parse(source).find_all(nodes.Call):
        arguments = call.args[: _TEMPLATES_TAKEN.get(getattr(call.node, "name", ""), 0)]
        if templates := tuple(
            argument.value for argument in arguments if isinstance(argument, nodes.Const)
        ):
            yield templates, {keyword.key for keyword in call.kwargs}


if __name__ == "__main__":
    for po_file in sorted(CATALOGUES.glob("*.po")):
        update_catalogue(po_file)
