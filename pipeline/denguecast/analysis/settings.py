"""The `analysis:` section of config.yaml."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Measure = Literal["recruitment", "biting", "mortality"]


class AnalysisSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    fit: str | None = Field(
        None,
        description="The candidate to profile, analyse and ask, as `sirvg/first-rains` or an id of "
        "fits.csv; unset, the best.",
    )
    campaign: Measure = Field(
        "recruitment",
        description="What a campaign does to mosquitoes: cuts their `recruitment` or their "
        "`biting`, or raises their `mortality`.",
    )
    campaign_strength: Annotated[float, Field(gt=0, le=10)] = Field(
        0.3, description="The size of that cut or rise: 0.3 is 30%. A cut is at most 1."
    )
    campaign_months: Annotated[int, Field(ge=1, le=12)] = Field(
        3, description="How long a campaign lasts."
    )

    @model_validator(mode="after")
    def _check_cut(self) -> Self:
        if self.campaign != "mortality" and self.campaign_strength > 1:
            raise ValueError(
                f"campaign_strength is {self.campaign_strength:g}, but {self.campaign} cannot be "
                "cut by more than 1: write 30% as 0.3"
            )
        return self
