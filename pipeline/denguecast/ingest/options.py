"""What a user can say about an input file, on the command line or in config.yaml."""

import datetime
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    SerializationInfo,
    Tag,
    field_serializer,
    field_validator,
    model_validator,
)

from denguecast.ingest.recipe import (
    Absence,
    DateOrder,
    DecimalMark,
    Encoding,
    PatientList,
    RainfallUnit,
    Recipe,
    TemperatureUnit,
    WeekSystem,
)

Role = Literal[
    "date", "end", "reported", "year", "month", "week", "day", "site", "label", "age",
    "cases", "rainfall", "temperature", "population", "deaths", "variable", "value",
]  # fmt: skip


class ReadingOptions(BaseModel):
    """How to read a table. What neither these nor a recipe say is guessed from the file."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_by_name=True,
        serialize_by_alias=True,
        coerce_numbers_to_str=True,
    )

    site: list[str] = Field(default=[], description="Sites to keep, by code or name; else all.")
    combine: bool = Field(default=False, description="Add the chosen sites up into one.")
    population: float | None = Field(
        default=None, ge=1, le=1e10, description="People living at the site; overrules the file."
    )
    from_: str | None = Field(default=None, alias="from", description="First month, YYYY-MM.")
    until: str | None = Field(default=None, description="Last month or day, YYYY-MM(-DD).")
    breaks: list[str] = Field(default=[], description="Months from which counting changes.")
    missing: list[str] = Field(
        default=[], description="Spans of unknown counts, as FIRST:LAST in months or days."
    )
    recipe: Path | Recipe | None = Field(
        default=None, description="How to read the table, as `ingest --save-recipe` wrote it."
    )
    column: dict[Role, str] = Field(
        default={}, description="The column that plays a role; 'A + B' adds columns of cases."
    )
    select: dict[str, str] = Field(
        default={}, description="Keep rows whose column has this value; 'A + B' adds their cases."
    )
    sheet: str | None = Field(default=None, description="The workbook's sheet to read.")
    rainfall_unit: RainfallUnit = Field(
        default=None, description="Unit of rain: each row's total, or a rate such as mm/day."
    )
    temperature_unit: TemperatureUnit = Field(default=None, description="Unit of temperature.")
    week_system: WeekSystem = Field(
        default=None, description="Weeks start on Monday (iso), Sunday (mmwr) or 1 January (jan1)."
    )
    date_order: DateOrder = Field(
        default=None, description="Order of day, month and year in a date such as 01/02/2024."
    )
    decimal: DecimalMark = Field(default=None, description="The decimal mark.")
    encoding: Encoding = Field(default=None, description="Text encoding, such as cp874.")
    cumulative: bool = Field(default=False, description="Counts are running totals of each year.")
    absent: Absence = Field(
        default=None,
        description="What a period with no row, or with a dash, means: zero or unknown.",
    )
    patient_list: PatientList = Field(
        default=None, description="Whether a list `adds` to the earlier lists, or `restates` them."
    )

    @field_validator("site", "breaks", "missing", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        value = [value] if isinstance(value, str | int | datetime.date) else value
        if isinstance(value, list):  # YAML reads a lone day as a date.
            return [str(item) if isinstance(item, datetime.date) else item for item in value]
        return value

    @field_validator("from_")
    @classmethod
    def _is_a_month(cls, month: str | None) -> str | None:
        return month and _month(month)

    @field_validator("until", mode="before")
    @classmethod
    def _is_a_month_or_day(cls, when: Any) -> str | None:
        return None if when is None else _month_or_day(str(when))

    @field_validator("breaks")
    @classmethod
    def _are_months(cls, months: list[str]) -> list[str]:
        return sorted(set(map(_month, months)))

    @field_validator("missing")
    @classmethod
    def _are_spans(cls, spans: list[str]) -> list[str]:
        ends = [(span.partition(":")[0].strip(), span.rpartition(":")[2].strip()) for span in spans]
        for span, (first, last) in zip(spans, ends, strict=True):
            if _month_or_day(first) > f"{_month_or_day(last)}~" or span.count(":") > 1:
                raise ValueError(
                    f"{span!r} is not a span; write it as 2012-01:2012-12 or 2012-01-02:2012-01-08"
                )
        return [f"{first}:{last}" for first, last in ends]

    @model_validator(mode="after")
    def _window_is_in_order(self) -> Self:
        if self.from_ and self.until and self.from_ > self.until[:7]:
            raise ValueError(f"from ({self.from_}) is later than until ({self.until})")
        return self


class FileOptions(ReadingOptions):
    """One of a site's several files, with the options that are its own."""

    file: Path


def _kind_of_files(value: Any) -> str:
    return "list" if isinstance(value, list | tuple) else "path"


Files = Annotated[
    Annotated[Path, Tag("path")]
    | Annotated[
        tuple[
            Annotated[
                FileOptions,
                BeforeValidator(lambda f: f if isinstance(f, dict | FileOptions) else {"file": f}),
            ],
            ...,
        ],
        Field(min_length=1),
        Tag("list"),
    ],
    Discriminator(_kind_of_files),
]
"""A path, or a list of deliveries with the newest first."""


class InputOptions(ReadingOptions):
    """How to read a site's files."""

    rainfall: Files | None = Field(default=None, description="The file or files with the weather.")
    people: Path | None = Field(
        default=None, description="A table of each site's people, which may be by year or by age."
    )

    @field_serializer("rainfall", "file", check_fields=False)
    def _only_each_files_own(self, files: Any, info: SerializationInfo) -> Any:
        """Dump only each file's own keys, so the others still come from the site."""
        if isinstance(files, tuple):
            return [file.model_dump(mode=info.mode, exclude_unset=True) for file in files]
        return str(files) if files and info.mode == "json" else files


def paths_in(files: Files | None) -> list[Path]:
    if isinstance(files, tuple):
        return [file.file for file in files]
    return [files] if files else []


def _month_or_day(text: str) -> str:
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return _month(text)
    try:
        return f"{_month(text[:7])}-{datetime.date.fromisoformat(text):%d}"
    except ValueError:
        raise ValueError(f"{text!r} is not a day; write it as YYYY-MM-DD") from None


def _month(text: str) -> str:
    if not re.fullmatch(r"(18|19|20|21)[0-9]{2}-(0[1-9]|1[0-2])", text):
        raise ValueError(f"{text!r} is not a month; write it as YYYY-MM, such as 2019-01")
    return text
