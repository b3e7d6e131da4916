"""What a user can say about an input file, on the command line or in config.yaml."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

Role = Literal[
    "date",
    "end",
    "year",
    "month",
    "week",
    "day",
    "site",
    "label",
    "cases",
    "rainfall",
    "temperature",
    "population",
    "variable",
    "value",
]
RainfallUnit = Literal[
    "mm", "cm", "m", "in", "0.1mm", "mm/day", "m/day", "in/day", "mm/hour", "mm/s"
]
TemperatureUnit = Literal["celsius", "kelvin", "fahrenheit", "0.1celsius"]
WeekSystem = Literal["iso", "mmwr", "jan1"]
DateOrder = Literal["dmy", "mdy", "ymd"]

_OTHER_SPELLINGS = {
    "mm/month": "mm",
    "m/month": "m",
    "metres": "m",
    "meters": "m",
    "inch": "in",
    "inches": "in",
    "mm/d": "mm/day",
    "c": "celsius",
    "k": "kelvin",
    "f": "fahrenheit",
    "monday": "iso",
    "sunday": "mmwr",
    "cdc": "mmwr",
    "january": "jan1",
    "point": ".",
    "comma": ",",
}


def _usual_spelling(choice: Any) -> Any:
    if not isinstance(choice, str):
        return choice
    spelling = re.sub(r"[ _-]per[ _-]", "/", choice.strip().lower())
    return _OTHER_SPELLINGS.get(spelling, spelling)


_ANY_SPELLING = BeforeValidator(_usual_spelling)


class InputOptions(BaseModel):
    """How to read a table. What is not given is worked out from the file."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_by_name=True,
        serialize_by_alias=True,
        coerce_numbers_to_str=True,
    )

    rainfall: Path | None = Field(default=None, description="A second file with the weather.")
    site: list[str] = Field(default=[], description="Sites to keep, by code or name; else all.")
    combine: bool = Field(default=False, description="Add the chosen sites up into one.")
    population: float | None = Field(
        default=None, ge=1, le=1e10, description="People living at the site; overrules the file."
    )
    from_: str | None = Field(default=None, alias="from", description="First month, YYYY-MM.")
    until: str | None = Field(default=None, description="Last month, YYYY-MM.")
    column: dict[Role, str] = Field(
        default={}, description="The column that plays a role; 'A + B' adds columns of cases."
    )
    select: dict[str, str] = Field(
        default={}, description="Keep rows whose column has this value; 'A + B' adds their cases."
    )
    sheet: str | None = Field(default=None, description="The workbook's sheet to read.")
    rainfall_unit: Annotated[RainfallUnit | None, _ANY_SPELLING] = Field(
        default=None, description="Unit of rain: each row's total, or a rate such as mm/day."
    )
    temperature_unit: Annotated[TemperatureUnit | None, _ANY_SPELLING] = Field(
        default=None, description="Unit of temperature."
    )
    week_system: Annotated[WeekSystem | None, _ANY_SPELLING] = Field(
        default=None, description="Weeks start on Monday (iso), Sunday (mmwr) or 1 January (jan1)."
    )
    date_order: Annotated[DateOrder | None, _ANY_SPELLING] = Field(
        default=None, description="Order of day, month and year in a date such as 01/02/2024."
    )
    decimal: Annotated[Literal[".", ","] | None, _ANY_SPELLING] = Field(
        default=None, description="The decimal mark."
    )
    encoding: str | None = Field(default=None, description="Text encoding, such as cp874.")
    cumulative: bool = Field(default=False, description="Counts are running totals of each year.")

    @field_validator("site", mode="before")
    @classmethod
    def _one_site_is_a_list(cls, sites: Any) -> Any:
        return [sites] if isinstance(sites, str | int) else sites

    @field_validator("from_", "until")
    @classmethod
    def _is_a_month(cls, month: str | None) -> str | None:
        if month is not None and not re.fullmatch(r"(18|19|20|21)[0-9]{2}-(0[1-9]|1[0-2])", month):
            raise ValueError(f"{month!r} is not a month; write it as YYYY-MM, such as 2019-01")
        return month

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "a".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not an encoding; try utf-8, cp874 or cp1252") from None
        return name

    @model_validator(mode="after")
    def _window_is_in_order(self) -> Self:
        if self.from_ and self.until and self.from_ > self.until:
            raise ValueError(f"from ({self.from_}) is later than until ({self.until})")
        return self
