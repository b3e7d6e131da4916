"""The input options and data notes that every command which reads a table shares."""

import functools
import inspect
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from denguecast.core.errors import InputError
from denguecast.core.notes import cause_of
from denguecast.core.terminal import say

if TYPE_CHECKING:
    from denguecast.data.series import SiteSeries
    from denguecast.fit.ages import AgeEstimate
    from denguecast.ingest.options import InputOptions


# Key of InputOptions: (type, placeholder, help). Kept apart from the model so that --help does not
# wait for pydantic; a test holds the two together.
_FLAGS: dict[str, tuple[Any, str | None, str]] = {
    "rainfall": (
        list[Path] | None,
        "FILE",
        "A file with the weather. Repeatable; the first counts.",
    ),
    "people": (Path | None, "FILE", "A table of each site's people, which may be by year or age."),
    "site": (list[str] | None, "NAME", "Keep this site, by code or name. Repeatable."),
    "combine": (bool, None, "Add the chosen sites up into one."),
    "population": (str | None, "N", "People living at the site; overrules the file."),
    "from": (str | None, "YYYY-MM", "First month to use."),
    "until": (str | None, "YYYY-MM(-DD)", "Last month, or last day, to use."),
    "breaks": (list[str] | None, "YYYY-MM", "Counting changes from this month. Repeatable."),
    "missing": (
        list[str] | None,
        "FIRST:LAST",
        "The counts of these months (YYYY-MM) or days (YYYY-MM-DD) are unknown. Repeatable.",
    ),
    "recipe": (
        Path | None,
        "FILE",
        "Read the table as this recipe says; see `ingest --save-recipe`.",
    ),
    "column": (
        list[str] | None,
        "ROLE=NAME",
        "The column that holds cases, rainfall, temperature, population, deaths, site, label, "
        "date, end, reported, year, month, week, day, age, variable or value. Repeatable.",
    ),
    "select": (list[str] | None, "COLUMN=VALUE", "Keep only rows with this value. Repeatable."),
    "sheet": (str | None, "NAME", "The workbook's sheet to read."),
    "rainfall_unit": (
        str | None,
        "UNIT",
        "Each row's total in mm, cm, m, in or 0.1mm; or a rate, such as mm/day or m/day.",
    ),
    "temperature_unit": (str | None, "UNIT", "celsius, kelvin, fahrenheit or 0.1celsius."),
    "week_system": (
        str | None,
        "SYSTEM",
        "Weeks start on Monday (iso), on Sunday (mmwr) or on 1 January (jan1, jan1-sunday).",
    ),
    "date_order": (str | None, "ORDER", "dmy, mdy or ymd, for dates such as 01/02/2024."),
    "decimal": (str | None, "MARK", "The decimal mark: point or comma."),
    "encoding": (str | None, "NAME", "Text encoding, such as cp874 or cp1252."),
    "cumulative": (bool, None, "Counts are running totals of each year."),
    "absent": (
        str | None,
        "MEANING",
        "What a period with no row, or a dash, means: zero or unknown.",
    ),
    "patient_list": (
        str | None,
        "adds|restates",
        "Whether a list of patients adds to the earlier lists, or is a full export of them.",
    ),
}


def with_input_options(
    command: Callable[..., None], without: Sequence[str] = ()
) -> Callable[..., None]:
    """Give a Typer command the input flags, which reach it as its parameter `options`."""
    keys = [key for key in _FLAGS if key not in without]

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {key: arguments.pop(f"input_{key}") for key in keys}
        command(**arguments, options=_validated(flags))

    command_parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in inspect.signature(command).parameters.values()
        if parameter.name != "options"
    ]
    parameters = command_parameters + [_parameter(key) for key in keys]
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def print_notes(sites: "Sequence[SiteSeries | AgeEstimate]") -> None:
    """Print each kind of note once on stderr, warnings last so that they stay in sight."""
    from denguecast.ingest.messages import group_notes

    notes = [(series.label, note) for series in sites for note in series.notes]
    for word, lines in group_notes(notes, len(sites)).items():
        for line in lines:
            say(f"{word}: {line}", sys.stderr)


def split_setting(flag: str, setting: str, form: str) -> tuple[str, str]:
    """Split a flag's `setting` at "=". An error shows its `form`, such as NAME=VALUE."""
    left, equals, right = (part.strip() for part in setting.partition("="))
    if not (left and equals):
        raise InputError(f"{flag}: write {setting!r} as {form}")
    return left, right


def _parameter(key: str) -> inspect.Parameter:
    kind, placeholder, text = _FLAGS[key]
    option = typer.Option(
        _flag(key),
        metavar=placeholder,
        help=text,
        show_default=False,
        rich_help_panel="Input options",
    )
    return inspect.Parameter(
        f"input_{key}",
        inspect.Parameter.KEYWORD_ONLY,
        default=False if kind is bool else None,
        annotation=Annotated[kind, option],
    )


def _flag(key: str) -> str:
    return "--break" if key == "breaks" else "--" + key.replace("_", "-")


def _validated(flags: dict[str, Any]) -> "InputOptions":
    from pydantic import ValidationError

    from denguecast.ingest.options import InputOptions

    values = {key: value for key, value in flags.items() if value not in (None, False, [])}
    for key in values.keys() & {"column", "select"}:
        values[key] = _pairs(key, values[key])
    if len(values.get("rainfall", ())) == 1:
        values["rainfall"] = values["rainfall"][0]
    if "population" in values:
        values["population"] = values["population"].replace(",", "")
    try:
        return InputOptions.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
        place = f"{_flag(str(problem['loc'][0]))}: " if problem["loc"] else ""
        raise InputError(place + cause_of(problem)) from None


def _pairs(key: str, settings: list[str]) -> dict[str, str]:
    """Parse NAME=VALUE settings. The values of a repeated name are joined by ' + '."""
    pairs: dict[str, str] = {}
    for setting in settings:
        name, value = split_setting(_flag(key), setting, str(_FLAGS[key][1]))
        name = name.lower() if key == "column" else name
        pairs[name] = f"{pairs[name]} + {value}" if name in pairs else value
    return pairs
