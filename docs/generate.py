"""Rewrite the manual's reference tables from the code: `python docs/generate.py`.

A table stands between `<!-- generated: NAME -->` and `<!-- end -->`, where NAME is a key of TABLES.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer.main
import yaml
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from denguecast.analysis.changes import Change
from denguecast.api.settings import Settings, SiteSettings
from denguecast.cli import app
from denguecast.fit.candidate import Candidate
from denguecast.models.catalogue import MODELS
from denguecast.models.forcings import FORCINGS

DOCS = Path(__file__).parent
BLOCK = re.compile(r"<!-- generated: ([\w-]+) -->\n.*?<!-- end -->", re.DOTALL)
INPUT_OPTIONS = "Input options"  # the panel of --help whose flags the pages on reading explain

Row = Sequence[str]


def table(headings: Row, rows: Iterable[Row]) -> str:
    def line(cells: Row) -> str:
        return (
            "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"
        )

    return "\n".join([line(headings), "|" + "---|" * len(headings), *map(line, rows)])


def as_code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def as_yaml(value: Any) -> str:
    """The value on one line, as config.yaml would have it."""
    listed = yaml.safe_dump([to_jsonable_python(value)], default_flow_style=True, width=math.inf)
    return f"`{listed.strip()[1:-1]}`"


def setting_rows(section: type[BaseModel], prefix: str = "") -> Iterator[Row]:
    """A row for each key. A subsection is spelt out unless it has a description of its own."""
    for name, field in section.model_fields.items():
        key = prefix + (field.alias or name)
        default = field.get_default(call_default_factory=True)
        if isinstance(default, BaseModel):
            if not field.description:
                yield from setting_rows(type(default), f"{key}.")
                continue
            default = {}
        shown = "required" if field.is_required() else as_yaml(default)
        yield f"`{key}`", shown, field.description or ""


def settings() -> str:
    return table(("Key", "Default", "Meaning"), setting_rows(Settings))


def change_keys() -> str:
    return table(("Key", "Default", "Meaning"), setting_rows(Change))


def site_settings() -> str:
    required_first = sorted(setting_rows(SiteSettings), key=lambda row: row[1] != "required")
    return table(("Key", "Default", "Meaning"), required_first)


def chap_options() -> str:
    options = yaml.safe_load((DOCS.parent / "MLproject").read_text("utf-8"))["user_options"]
    rows = [(f"`{key}`", as_yaml(o["default"]), o["description"]) for key, o in options.items()]
    return table(("Option", "Default", "Meaning"), rows)


def commands_of(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each command that --help shows, with its full name."""
    for name, command in group.commands.items():
        if command.hidden:
            continue
        if hasattr(command, "commands"):
            yield from commands_of(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def commands() -> str:
    rows = []
    for name, command in commands_of(typer.main.get_command(app)):
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        usage = " ".join([name, *(p.metavar or p.name.upper() for p in arguments)])
        reads_tables = any(p.rich_help_panel == INPUT_OPTIONS for p in command.params)
        summary = (command.help or "").split("\n\n")[0]
        rows.append((f"`{usage}`" + " †" * reads_tables, summary))
    return table(("Command", "Does"), rows)


def flags() -> str:
    """A flag that means the same in several commands has one row."""
    commands_by_flag = defaultdict(list)
    for name, command in commands_of(typer.main.get_command(app)):
        for flag in command.params:
            is_listed = not flag.hidden and flag.rich_help_panel != INPUT_OPTIONS
            if flag.param_type_name != "option" or not is_listed:
                continue
            meaning = flag.help or ""
            if flag.required:
                meaning += " Required."
            elif flag.default:
                meaning += f" Default: `{flag.default}`."
            commands_by_flag[f"{flag.opts[0]} {flag.metavar or ''}".strip(), meaning].append(name)
    rows = [
        (f"`{usage}`", as_code(names), meaning)
        for (usage, meaning), names in sorted(commands_by_flag.items())
    ]
    return table(("Flag", "Of", "Meaning"), rows)


def model_parameters() -> str:
    by_model = [model.study_parameters._asdict() for model in MODELS.values()]
    names = dict.fromkeys(name for values in by_model for name in values)
    rows = [
        (f"`{name}`", *(f"{values[name]:.5g}" if name in values else "" for values in by_model))
        for name in names
    ]
    return table(("Parameter", *(f"`{name}`" for name in MODELS)), rows)


def meaning_range_and_prior(parameter: Any) -> Row:
    meaning = parameter.meaning + (f" ({parameter.unit})" if parameter.unit else "")
    prior = "none"
    if math.isfinite(parameter.prior_sd):
        kind = "LN" if parameter.scale == "log" else "N"
        prior = f"{kind}({parameter.typical:.3g}, {parameter.prior_sd:g})"
    return meaning, f"{parameter.lower:.4g} to {parameter.upper:.4g}", prior


def fitted_parameters() -> str:
    parameters = Candidate.from_name("sirvg/constant", "filtered").fitted
    rows = [(f"`{p.name}`", *meaning_range_and_prior(p)) for p in parameters]
    return table(("Parameter", "Meaning", "Range", "Prior"), rows)


def forcing_parameters() -> str:
    forcings_by_parameter = defaultdict(list)
    for name, forcing in FORCINGS.items():
        for parameter in forcing.fitted:
            forcings_by_parameter[parameter.name, meaning_range_and_prior(parameter)].append(name)
    rows = [
        (f"`{name}`", as_code(forcings), *cells)
        for (name, cells), forcings in sorted(forcings_by_parameter.items())
    ]
    return table(("Parameter", "Of", "Meaning", "Range", "Prior"), rows)


TABLES = {
    "settings": settings,
    "site-settings": site_settings,
    "change-keys": change_keys,
    "chap-options": chap_options,
    "commands": commands,
    "flags": flags,
    "model-parameters": model_parameters,
    "fitted-parameters": fitted_parameters,
    "forcing-parameters": forcing_parameters,
}


def regenerated(page: str) -> str:
    """The text of a page, with each marked table as the code now gives it."""
    return BLOCK.sub(
        lambda block: f"<!-- generated: {block[1]} -->\n\n{TABLES[block[1]]()}\n\n<!-- end -->",
        page,
    )


if __name__ == "__main__":
    for path in sorted(DOCS.glob("*.md")):
        before = path.read_text("utf-8")
        if (after := regenerated(before)) != before:
            path.write_text(after, "utf-8", newline="\n")
            print(f"rewrote {path.name}")
