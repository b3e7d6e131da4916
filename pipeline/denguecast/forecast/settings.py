"""The `forecast:` section of config.yaml."""

from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, field_validator

from denguecast.fit.candidate import Candidate


class ForecastSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    members: tuple[str, ...] = Field(
        ("sirvg/two-harmonics", "seir/cosine", "sirvg/rainfall-temperature", "sirvg/rainfall"),
        min_length=1,
        description="The mechanistic members of the ensemble, each as `MODEL/FORCING`.",
    )
    season_start: Annotated[int, Field(ge=1, le=12)] | None = Field(
        None, description="First month of a season (January is 1); unset, the usual low month."
    )
    outlook: Path | None = Field(
        None, description="A table of the rain expected in coming months, read like a rain file."
    )
    incomplete_months: Annotated[int, Field(ge=0, le=6)] = Field(
        0, description="How many of the last counts to treat as no more than lower bounds."
    )
    incomplete_weeks: Annotated[int, Field(ge=0, le=20)] = Field(
        0, description="The same for the last weeks, where counts come by week or day."
    )
    keep_doubtful: bool = Field(
        False, description="Use a newest count unchanged, however far from those before it."
    )
    outbreak_years: Annotated[int, Field(ge=2, le=30)] = Field(
        5, description="Past years that set a month's outbreak threshold."
    )
    outbreak_sd: Annotated[float, Field(ge=0, le=10)] = Field(
        2.0, description="Standard deviations from their mean to the threshold."
    )
    outbreak_floor: Annotated[float, Field(ge=0, le=1e9)] = Field(
        4.0, description="The lowest that a threshold can be, so that a stray case is no outbreak."
    )
    outbreak_without_highest: bool = Field(
        False, description="Leave out the highest of those years, so that one epidemic hides none."
    )
    admitted_share: Annotated[float, Field(gt=0, le=1)] | None = Field(
        None, description="For beds: the share of reported cases that you assume to be admitted."
    )
    days_in_hospital: Annotated[float, Field(gt=0, le=60)] | None = Field(
        None, description="For beds: the mean stay that you assume, in days."
    )
    paths: Annotated[int, Field(ge=100, le=20_000)] = Field(
        1000, description="Simulated futures behind a forecast."
    )
    backtest_years: Annotated[int, Field(ge=1, le=100)] = Field(
        14, description="How far back the backtest's origins reach."
    )
    backtest_refit: bool = Field(
        False, description="Refit at every backtest origin, with all the paths. Slower."
    )

    @property
    def incomplete(self) -> tuple[int, int]:
        return self.incomplete_months, self.incomplete_weeks

    @field_validator("members")
    @classmethod
    def _known_members(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(Candidate.from_name(name).name for name in names))
