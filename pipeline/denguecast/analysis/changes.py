"""The `scenarios:` section of config.yaml, in which each named scenario is a list of changes."""

import difflib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Self, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from denguecast.core.errors import InputError
from denguecast.core.numerics import Z_90, Array
from denguecast.fit.adjustments import Adjustment, Operation
from denguecast.fit.candidate import Candidate
from denguecast.fit.settings import FitSettings

WEATHER_COLUMNS = {"rainfall": "rainfall_mm", "temperature": "temperature_c"}


def _parse_amount(value: Any) -> Any:
    parts = list(value) if isinstance(value, list | tuple) else [value]
    try:
        numbers = [float(part) for part in parts if not isinstance(part, bool)]
    except (TypeError, ValueError):
        numbers = []
    if len(parts) != len(numbers) or len(parts) not in (1, 2) or not np.isfinite(numbers).all():
        raise ValueError(f"{value!r} is not a number, or a range such as [0.2, 0.5]")
    if numbers[0] > numbers[-1]:
        raise ValueError(f"the range {value!r} is in the wrong order: put the lower end first")
    return tuple(numbers) if numbers[1:] else numbers[0]


def _parse_month(value: Any) -> str:
    if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", str(value)):
        raise ValueError(f"{str(value)!r} is not a month: write it as 2027-01")
    return str(value)


Amount = Annotated[float | tuple[float, float], BeforeValidator(_parse_amount)]
Month = Annotated[str, BeforeValidator(_parse_month)]


class Change(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True)

    change: str = Field(
        description="A parameter of the model, `imported`, `rainfall` or `temperature`."
    )
    times: Amount | None = Field(None, description="Multiply it by this. A pair is a 90% range.")
    plus: Amount | None = Field(None, description="Or add this, in the parameter's unit, mm or °C.")
    to: Amount | None = Field(None, description="Or set it to this.")
    earlier_months: Amount | None = Field(
        None, description="Or, for weather, bring it forward; below zero, delay it. At most 6."
    )
    from_: Month | None = Field(
        None, alias="from", description="Its first month; unset, the one after the last count."
    )
    until: Month | None = Field(None, description="Its last month; unset, it lasts.")
    ramp_months: Annotated[float, Field(ge=0, le=1200)] = Field(
        0, description="How long it takes to reach full strength, in a straight line."
    )
    calendar_months: (
        Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], Field(min_length=1)] | None
    ) = Field(
        None, description="The months of each year in which it acts (January is 1); unset, all."
    )

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if sum(getattr(self, name) is not None for name in get_args(Operation)) != 1:
            raise ValueError("give exactly one of times, plus, to and earlier_months")
        low, high = self.range
        if self.operation == "earlier_months":
            if self.change not in WEATHER_COLUMNS:
                raise ValueError("earlier_months is for rainfall or temperature only")
            if max(-low, high) > 6:
                raise ValueError("keep earlier_months from -6 to 6")
        elif low < 0 and self.operation != "plus":
            raise ValueError(
                f"{self.operation} is {low:g}, which would make {self.change} negative"
            )
        if self.from_ and self.until and self.until < self.from_:
            raise ValueError(f"until ({self.until}) is before from ({self.from_}): swap them")
        return self

    @property
    def operation(self) -> Operation:
        names: tuple[Operation, ...] = get_args(Operation)
        return next(name for name in names if getattr(self, name) is not None)

    @property
    def range(self) -> tuple[float, float]:
        """Return the ends of the amount's 90% range, which are equal for a single number."""
        amount = getattr(self, self.operation)
        return amount if isinstance(amount, tuple) else (amount, amount)

    @property
    def is_range(self) -> bool:
        return self.range[0] < self.range[1]

    def amount_at(self, z: Any) -> Any:
        """Return the amount at `z` standard deviations.

        A positive range of `times` or `to` is log-normal, and any other range is normal.
        """
        low, high = self.range
        position = 0.5 + z / (2 * Z_90)
        if not self.is_range:
            return low
        if low > 0 and self.operation in ("times", "to"):
            return low * (high / low) ** position
        return low + position * (high - low)

    def adjustment(self, first: int, months: Array, z: Any = 0.0) -> Adjustment:
        """Return this change as an Adjustment over `months`.

        `first` is the month after the last count, and no earlier month can be changed. Both count
        from January 1970.
        """
        begins = months_since_1970(self.from_) if self.from_ else first
        ends = months_since_1970(self.until) if self.until else math.inf
        active = (max(begins, first) <= months) & (months <= ends)
        if self.calendar_months:
            active &= np.isin(months % 12 + 1, self.calendar_months)
        ramp = np.clip((months - begins + 0.5) / max(self.ramp_months, 0.5), 0, 1)
        name = WEATHER_COLUMNS.get(self.change, self.change)
        return Adjustment(name, self.operation, self.amount_at(z), (active * ramp)[:, None])


Scenarios = dict[
    Annotated[str, Field(min_length=1)],
    Annotated[tuple[Change, ...], BeforeValidator(lambda x: [x] if isinstance(x, Mapping) else x)],
]


def months_since_1970(month: str) -> int:
    """Return the months from January 1970 to YYYY-MM."""
    return (int(month[:4]) - 1970) * 12 + int(month[5:7]) - 1


def changeable_names(candidate: Candidate) -> tuple[str, ...]:
    """Return the names that a scenario can change in fits of this candidate."""
    weather = (name for name, column in WEATHER_COLUMNS.items() if column in candidate.needs)
    return (*candidate.model.study_parameters._fields, "imported", *weather)


def check_scenarios(scenarios: Mapping[str, Sequence[Change]], settings: FitSettings) -> None:
    """Raise InputError for a name that no candidate has, or a value that a model cannot take."""
    candidates = settings.all_candidates()
    valid_names = dict.fromkeys(
        [*(n for candidate in candidates for n in changeable_names(candidate)), *WEATHER_COLUMNS]
    )
    for name, changes in scenarios.items():
        for change in changes:
            if change.change not in valid_names:
                matches = difflib.get_close_matches(change.change, valid_names, n=1)
                hint = (
                    f"did you mean {matches[0]}?"
                    if matches
                    else f"choose from {', '.join(valid_names)}"
                )
                raise InputError(f"scenario {name!r}: no model has {change.change!r}; {hint}")
        for model in dict.fromkeys(candidate.model for candidate in candidates):
            values = settings.base_parameters(model)._asdict()
            estimated = (*map(model.roles.get, ("waning", "vector_recruitment")),)
            estimated += (*(rate.name for rate in settings.fitted_rates(model)),)
            values |= {key: math.inf for key in values if key in estimated}
            check_values(name, changes, values, model.positive)


def check_values(
    scenario: str, changes: Iterable[Change], values: Mapping[str, float], positive: Sequence[str]
) -> None:
    """Raise InputError if a change makes one of `values` negative, or a `positive` one zero."""
    for change in changes:
        if (value := values.get(change.change, -1)) < 0:
            continue
        low = change.range[0]
        lowest = {"times": low and value * low, "plus": value + low}.get(change.operation, low)
        if lowest < 0 or (lowest == 0 and change.change in positive):
            raise InputError(
                f"scenario {scenario!r}: {change.change} would be {lowest:.3g}, which is impossible"
            )
