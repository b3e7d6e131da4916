"""Which calendar months make up the named seasons."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Months = Annotated[
    tuple[Annotated[int, Field(ge=1, le=12)], ...], Field(min_length=1, max_length=11)
]


class Seasons(BaseModel):
    """January is 1. The defaults are the studies': Laos for `wet`, Thailand for the other three."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    wet: Months = Field((5, 6, 7, 8, 9, 10, 11), description="Wet months of `two-season`.")
    rainy: Months = Field((5, 6, 7, 8, 9), description="Rainy months of `three-season`.")
    winter: Months = Field((10, 11, 12, 1, 2), description="Winter months of `three-season`.")
    summer: Months = Field((3, 4), description="Summer months of `three-season`.")

    @model_validator(mode="after")
    def _each_month_once(self) -> Self:
        if sorted(self.rainy + self.winter + self.summer) != list(range(1, 13)):
            raise ValueError("rainy, winter and summer must hold each of the 12 months once")
        if len(set(self.wet)) != len(self.wet):
            raise ValueError("wet lists a month twice")
        return self
