"""A recipe: how one table is read, as data that can be printed, saved and edited."""

import codecs
import datetime
import re
from collections.abc import Collection, Iterable
from copy import deepcopy
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

import yaml
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from denguecast.core.errors import InputError
from denguecast.core.files import write_atomically
from denguecast.core.names import tidy
from denguecast.core.notes import Remedy, joined_by, phrase
from denguecast.core.validation import validated
from denguecast.core.yaml_files import read_yaml_file

FORMAT = 1
SUFFIX = ".recipe.yaml"
"""After a table's own name, for the recipe that is used without being named."""
EVERY = "*"
"""The values that have no name but their date. In an option, every value or every column."""
APPEND = "+"
"""Ends the path of an edit that adds entries to a list."""
REPAIRS = {
    "rename_places": dict,
    "correct_dates": list,
    "leave_out_rows": list,
    "missing_values": dict,
}
"""The keys whose entries mend a file. Guessing proposes entries only for those that are absent."""

QUANTITIES = ("cases", "rainfall", "temperature", "population")
MEASURES = (*QUANTITIES, "deaths")
"""With the one that is shown and never modelled."""
DATE_PARTS = ("year", "month", "week", "fortnight", "day", "day_of_year", "hour")
TIME_ROLES = ("date", "end", *DATE_PARTS)
PART_ROLES = ("age", "part", "disease")
ROLES = (
    *(*MEASURES, *TIME_ROLES, "reported", "site", "label", *PART_ROLES),
    *("variable", "value", "definition", "id", "flag", "ignore"),
)

_OTHER_SPELLINGS = {
    **{"mm/month": "mm", "m/month": "m", "metres": "m", "meters": "m", "mm/d": "mm/day"},
    **{"inch": "in", "inches": "in", "c": "celsius", "k": "kelvin", "f": "fahrenheit"},
    **{"monday": "iso", "sunday": "mmwr", "cdc": "mmwr", "january": "jan1"},
    **{"point": ".", "comma": ","},
}


def _usual_spelling(choice: Any) -> Any:
    if not isinstance(choice, str):
        return choice
    spelling = re.sub(r"[ _-]per[ _-]", "/", choice.strip().lower())
    return _OTHER_SPELLINGS.get(spelling, spelling)


def _known_encoding(name: str) -> str:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not an encoding; try utf-8, cp874 or cp1252") from None
    return name


_RainUnit = Literal["mm", "cm", "m", "in", "0.1mm", "mm/day", "m/day", "in/day", "mm/hour", "mm/s"]
_HeatUnit = Literal["celsius", "kelvin", "fahrenheit", "0.1celsius"]
UNITS = {"rainfall": get_args(_RainUnit), "temperature": get_args(_HeatUnit)}

_ANY_SPELLING = BeforeValidator(_usual_spelling)
RainfallUnit = Annotated[_RainUnit | None, _ANY_SPELLING]
TemperatureUnit = Annotated[_HeatUnit | None, _ANY_SPELLING]
WeekSystem = Annotated[Literal["iso", "mmwr", "jan1", "jan1-sunday"] | None, _ANY_SPELLING]
DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, _ANY_SPELLING]
DecimalMark = Annotated[Literal[".", ","] | None, _ANY_SPELLING]
Absence = Annotated[Literal["zero", "unknown"] | None, _ANY_SPELLING]
PatientList = Annotated[Literal["adds", "restates"] | None, _ANY_SPELLING]
Encoding = Annotated[str, AfterValidator(_known_encoding)] | None
Period = Literal["day", "week", "fortnight", "month", "varies"]
_Texts = Annotated[list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
_YearFrom = Literal["section", "sheet", "title", "file", "any"]
_Month = Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
_Day = Annotated[str, AfterValidator(lambda day: str(datetime.date.fromisoformat(day)))]
_Measure = Annotated[str, Field(pattern=f"^({'|'.join(MEASURES)})$")]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", validate_by_name=True, serialize_by_alias=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.model_dump() == other.model_dump()


class ColumnSpec(_Section):
    """What one column, or one stacked variable, is read as. A bare role stands for it in YAML."""

    role: str
    unit: Annotated[str | None, _ANY_SPELLING] = None
    site: str = ""
    """The place of its values, where the heading names that rather than the rows."""
    age: str = ""
    """Likewise, their age group."""
    rank: int = 0
    """Of places, from the widest to the narrowest. Of a patient's dates, the order of trying."""
    of: str = ""
    """Of a flag, the column that it is about."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_bare_role(cls, value: Any) -> Any:
        return {"role": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.role not in ROLES:
            raise ValueError(f"{self.role!r} is not a role; choose from {', '.join(ROLES)}")
        if self.unit and self.role != "ignore" and self.unit not in UNITS.get(self.role, ()):
            raise ValueError(f"{self.unit!r} is not a unit of {self.role}")
        return self

    @model_serializer
    def _briefly(self) -> Any:
        fields = {key: value for key, value in self if value}
        return fields if len(fields) > 1 else self.role


class Layout(_Section):
    """One kind of table in a file. It is found by its headings, wherever they stand."""

    skip: bool = False
    """Such a table is listed only so that the one above it ends there."""
    sheets: _Texts = []
    title: str = ""
    """With `sheets`, this tells apart tables that have the same headings."""
    header_rows: int = Field(default=1, ge=1, le=5)
    each_row: Literal["period", "patient"] = "period"
    columns: dict[str, ColumnSpec]
    across: list[Literal["date", "year", "month", "week", "fortnight", "day"]] = []
    """The parts of the date that the headings hold. Those columns are not listed."""
    variables: dict[str, ColumnSpec] = {}
    """By the name in a `variable` column, in a title, or beside the date in a heading."""
    variables_from_titles: bool = False
    year: Annotated[int, Field(ge=1800)] | _YearFrom | None = None
    """Where the year is, if in no column. Only people by age can be of "any"."""
    unnamed_year: Literal["unknown", "next"] = "unknown"
    fiscal_year_starts: int = Field(default=1, ge=1, le=12)
    """From this month on, a year's rows are of the calendar year before."""
    numbered_across_years: bool = False
    """Whether its months or weeks go on counting, so that 13 is the second January."""
    filled_down: _Texts = []
    unique_by: _Texts = []
    """Of the rows that agree in these columns, the last stands."""
    keep: dict[str, _Texts] = {}
    leave_out: dict[str, _Texts] = {}

    @model_validator(mode="after")
    def _names_its_own_columns(self) -> Self:
        named = {"filled_down": self.filled_down, "keep": self.keep, "leave_out": self.leave_out}
        named["unique_by"] = self.unique_by
        named["of"] = [use.of for use in self.columns.values() if use.role == "flag"]
        for key, names in named.items():
            if unknown := set(names) - set(self.columns):
                raise ValueError(f"{key} names {min(unknown)!r}, which is not under columns")
        for name, use in self.variables.items():
            if use.role not in (*MEASURES, "ignore"):
                raise ValueError(f"variables.{name} must be a quantity, such as cases, or ignore")
        roles = [use.role for use in self.columns.values()]
        for role in ("end", *DATE_PARTS, *["date"] * (self.each_row == "period")):
            if roles.count(role) > 1:
                raise ValueError(f"columns has more than one {role}; set the others to ignore")
        return self

    def assign_role(self, section: str, key: str, role: str) -> "dict[Key, Any]":
        """Return the edits that give a column or variable a role, and take it from any other."""
        edits: dict[Key, Any] = {(section, key): role}
        uses = self.columns if section == "columns" else {}
        rivals = {other: use for other, use in uses.items() if use.role == role and other != key}
        if role in ("site", "label"):  # It joins the places as the narrowest.
            rank = max((use.rank for use in uses.values() if use.role == "site"), default=0)
            return {
                (section, key): {"role": role, "rank": rank + (role == "site" and bool(rivals))}
            }
        if role in (*TIME_ROLES, "reported"):
            edits |= {(section, other): "ignore" for other in rivals}
        return edits


class UnitChange(_Section):
    """A stretch of months in which a site's rain or temperature is in another unit."""

    unit: Annotated[Literal[_RainUnit, _HeatUnit], _ANY_SPELLING]
    site: str = ""
    from_: _Month | None = Field(default=None, alias="from")
    until: _Month | None = None


class PeriodChange(_Section):
    """A stretch of a daily table in which each date stands for a week's counts."""

    period: Literal["week"] = "week"
    date_is: Literal["first_day", "last_day"] = "first_day"
    from_: _Day = Field(alias="from")
    until: _Day | None = None


class LeftOutRows(_Section):
    """The rows that meet every condition given, and why they are left out."""

    sheet: str = ""
    rows: list[int] = []
    where: dict[str, str] = {}
    """By heading, the cell."""
    place: str = ""
    month: _Month | None = None
    why: Literal["total", "stray_date", "unwanted"] = "unwanted"

    @model_validator(mode="after")
    def _has_a_condition(self) -> Self:
        if not (self.sheet or self.rows or self.where or self.place or self.month):
            raise ValueError("say which rows, by sheet, rows, where, place or month")
        return self

    @property
    def is_total_row(self) -> bool:
        """Such rows go before the table is read, since they may have no date or place."""
        return self.why == "total" and not (self.place or self.month)


class DateCorrection(_Section):
    """A date as it is written, perhaps only in some rows, and the date that is meant."""

    date: str
    to: str
    sheet: str = ""
    rows: list[int] = []


Key = tuple[str | int, ...]
"""The path to a value in a recipe, such as `("tables", 0, "columns", "ill")`."""


@dataclass(frozen=True)
class Answer:
    """One way to read a table.

    Attributes:
        text: A few words, such as "day first", as a phrase that pages translate.
        edits: The recipe's values that choose it.
        option: The flag that chooses it too, as it is typed, if there is one.
    """

    text: str
    edits: dict[Key, Any]
    option: str = ""

    def how_to_choose(self) -> str:
        if self.option:
            return phrase("For {answer}, use {option}.", answer=self.text, option=self.option)
        lines = as_lines(self.edits.items())
        return phrase("For {answer}, put {lines} in a recipe.", answer=self.text, lines=lines)


@dataclass(frozen=True)
class Question:
    """A guess that is unsure and would change the numbers.

    Attributes:
        text: The question in plain words, as a phrase that pages translate.
        answers: The believable readings. The first is the one that was used.
    """

    text: str
    answers: tuple[Answer, ...]

    @property
    def key(self) -> Key:
        return next(iter(self.answers[0].edits))

    @property
    def warning(self) -> str:
        chosen, *others = self.answers
        return phrase(
            "{text} Assumed: {chosen}. {others}",
            text=self.text,
            chosen=chosen.text,
            others=joined_by(" ", (answer.how_to_choose() for answer in others)),
        )


class Recipe(_Section):
    """How a table is read. docs/recipes.md describes each key.

    Without `tables`, every key that is left out is guessed. With them, a key that is left out has
    its default, and one whose default is None is guessed only if the file comes to need it.
    """

    format: int = FORMAT
    encoding: Encoding = None
    separator: Annotated[str, Field(pattern=r'^[^"\r\n]$')] | None = None
    sheet: str | None = None
    skip_sheets: _Texts = []
    tables: list[Layout] = []
    skip_titles: _Texts = []
    sites_from_titles: bool = False
    title_prefix: str = ""
    date_order: DateOrder = None
    swapped_days: bool = False
    era: Literal["common", "buddhist"] | None = None
    serials_from_1904: bool = False
    utc_midnights: bool = False
    dhis2_periods: bool = False
    week_system: WeekSystem = None
    date_is: Literal["first_day", "last_day"] = "first_day"
    period: dict[_Measure, Period] = {}
    period_changes: list[PeriodChange] = []
    ends_on_next_start: bool | None = None
    decimal: DecimalMark = None
    absent: Absence = None
    dash: Literal["zero", "unknown"] = "unknown"
    blank_as_zero: _Texts | None = None
    reports: Literal["latest", "new_cases"] | None = None
    patient_list: PatientList = None
    cumulative: bool | None = None
    rainfall_unit: RainfallUnit = None
    temperature_unit: TemperatureUnit = None
    unit_changes: list[UnitChange] = []
    rain_resets_at: Annotated[str, Field(pattern=r"^([01]\d|2[0-3]):[0-5]\d$|^$")] = ""
    subtotals: _Texts | None = None
    rename_places: dict[str, str] | None = None
    correct_dates: list[DateCorrection] | None = None
    leave_out_rows: list[LeftOutRows] | None = None
    missing_values: dict[_Measure, _Texts] | None = None

    _questions: list[Question] = PrivateAttr(default_factory=list)
    _outdated: set[str] = PrivateAttr(default_factory=set)

    @field_validator("format")
    @classmethod
    def _is_known(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"{number} is not known to this release, which reads format {FORMAT}")
        return number

    @field_validator(*REPAIRS, mode="before")
    @classmethod
    def _empty_has_no_entries(cls, value: Any, info: ValidationInfo) -> Any:
        return REPAIRS[str(info.field_name)]() if value == "" else value

    @property
    def questions(self) -> list[Question]:
        """The guesses in it that are unsure. A recipe that was loaded has none."""
        return self._questions

    def is_outdated(self, key: str) -> bool:
        """Return whether that key was derived from one that has since been answered."""
        return key in self._outdated

    def has(self, answer: Answer) -> bool:
        """Return whether that `answer` would change nothing."""
        try:
            return self._edited(answer) == self
        except (InputError, LookupError):
            return False

    def answered(self, answer: Answer) -> "Recipe":
        """Return a copy with this answer to one of its `questions`, and without the question.

        What followed from the earlier answer is guessed anew when the copy is next used.
        """
        recipe, edited = self._edited(answer), {key[0] for key in answer.edits}
        if "encoding" in edited and recipe != self:  # The headings may all be different.
            return Recipe(encoding=recipe.encoding)
        recipe._outdated |= self._outdated
        if edited & {"tables", "date_order", "swapped_days", "era"} and recipe != self:
            recipe.period = {}
            recipe._outdated.add("period")
        recipe.questions.extend(q for q in self.questions if answer not in q.answers)
        return recipe

    def _edited(self, answer: Answer) -> "Recipe":
        written: Any = self.model_dump()
        for (*path, last), value in answer.edits.items():
            holder = written
            for depth, step in enumerate(path, 1):
                if isinstance(holder, dict) and holder.get(step) is None:
                    holder[step] = [] if (last, depth) == (APPEND, len(path)) else {}
                holder = holder[step]
            if isinstance(holder, list) and last == APPEND:
                holder += value
            else:
                holder[last] = value
        return validated(Recipe, written, "the recipe")

    def remedied(self, remedy: Remedy, value: Any = None) -> "Recipe":
        """Return a copy with the `edits` of a note's or a refusal's remedy.

        Args:
            remedy: The remedy.
            value: What the user gave, such as a year, where the remedy asks for something.
        """
        edits = {key: value if preset is None else preset for key, preset in remedy.edits}
        return self.answered(Answer(remedy.label, edits))

    def for_another_file(self) -> "Recipe":
        """Return a copy without what is true only of the rows of its own file."""
        recipe = self.model_copy(
            deep=True, update={"patient_list": None, "ends_on_next_start": None}
        )
        recipe.correct_dates = [
            entry for entry in recipe.correct_dates or () if not entry.rows
        ] or None
        recipe.leave_out_rows = [
            entry for entry in recipe.leave_out_rows or () if not entry.rows
        ] or None
        return recipe

    def frozen(self, keys: Collection[str]) -> "Recipe":
        """Return a copy that cannot be changed, with only these keys."""
        return _FrozenRecipe.model_construct(**{key: deepcopy(getattr(self, key)) for key in keys})

    def to_yaml(self) -> str:
        """Return the text of a recipe file, with the unsure guesses as comments."""
        written = self.model_dump(exclude_defaults=True)
        questioned = {question.key[0] for question in self.questions}
        keys = {
            k: written.get(k, v)
            for k, v in self.model_dump().items()
            if k in {*written, *questioned}
        }
        lines = [f"# Unsure: {tidy(question.warning)}\n" for question in self.questions]
        if repairs := [key for key in REPAIRS if keys.get(key)]:
            lines.append(
                f"# To stop a repair, delete its entry and keep the key: {', '.join(repairs)}.\n"
            )
        return "".join(lines) + yaml.dump(
            {"format": FORMAT, **keys}, Dumper=_Dumper, sort_keys=False, allow_unicode=True
        )

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as YAML to `path`."""
        write_atomically(Path(path), self.to_yaml())

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read the recipe file at `path`. Raises InputError with the key and the cause."""
        path = Path(path).expanduser()
        document = read_yaml_file(path, as_text=True)
        if not isinstance(document, dict) or "format" not in document:
            raise InputError(f"{path.name}: format is missing; a recipe has `format: {FORMAT}`")
        stated = {k: v for k, v in document.items() if v != "null" and (v != "" or k in REPAIRS)}
        return validated(cls, stated, path.name)


class _FrozenRecipe(Recipe):
    """What reading is given. A user's own `Recipe` can be edited in place."""

    model_config = ConfigDict(frozen=True)


def as_lines(edits: Iterable[tuple[Key, Any]]) -> str:
    """Return edits as they stand in a recipe file, such as `dash: zero`."""
    written: dict[str | int, Any] = {}
    for key, value in edits:
        *outer, last = key if key[0] in REPAIRS else key[-1:]
        holder = written
        for step in outer[: -1 if last == APPEND else None]:
            holder = holder.setdefault(step, {})
        if last == APPEND:
            holder.setdefault(outer[-1], []).extend(value)
        else:
            holder[last] = value
    style: Any = {"default_flow_style": True, "allow_unicode": True, "sort_keys": False}
    lines = (yaml.safe_dump({k: v}, width=9999, **style) for k, v in written.items())
    return ", ".join(f"`{line.strip()[1:-1]}`" for line in lines)


def recipe_path_for(table: Path) -> Path:
    """Return the path of a table's own recipe, which may not exist."""
    return table.parent / (table.name + SUFFIX)


_ENTRY_KEYS = {*ColumnSpec.model_fields, *LeftOutRows.model_fields, *DateCorrection.model_fields}


class _Dumper(yaml.SafeDumper):
    """Writes a list of names, a column's use or a repair on one line."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> Any:
        node = super().represent_data(data)
        if isinstance(node, yaml.CollectionNode):
            is_flat = all(isinstance(child, yaml.ScalarNode) for child in node.value)
            keys = set(data) if isinstance(data, dict) else set()
            node.flow_style = is_flat or bool(keys & {"role", "why", "to"} and keys <= _ENTRY_KEYS)
        return node
