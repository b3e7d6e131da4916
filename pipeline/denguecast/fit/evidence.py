"""A site's `evidence` setting: what is known of it from outside its counts."""

import re
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from denguecast.core.errors import InputError
from denguecast.fit.candidate import all_fitted_names, fitted_parameters_of
from denguecast.models.fitted_parameter import FittedParameter
from denguecast.models.forcings import FORCINGS, Forcing, find_forcing

_OLDEST = 120
_Year = Annotated[int, Field(ge=1900, le=2200)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Prior(_Section):
    """Normal on the parameter's scale, so `sd` is of the logarithm where that is the scale."""

    median: float
    sd: Annotated[float, Field(ge=1e-3)]
    forcings: tuple[str, ...] = ()
    """The forcings whose fits take it; all, if none is named."""

    def covers(self, forcing: Forcing) -> bool:
        return not self.forcings or forcing.name in self.forcings


class PublishedForce(_Section):
    """The yearly rate of infection, by any serotype, among people who have had none."""

    median: Annotated[float, Field(gt=0, le=2)]
    sd: Annotated[float, Field(ge=0.01)]
    """Of its logarithm."""
    years: tuple[_Year, _Year] | None = None
    independent: bool = False
    """Whether it rests on other data than the site's `cases_by_age`, such as a serosurvey."""

    @model_validator(mode="after")
    def _years_ascend(self) -> Self:
        if self.years and self.years[0] > self.years[1]:
            raise InputError("years: put the first year before the last")
        return self


def _age_group(given: Any) -> Any:
    """From 7, "5-9" or [5, 9], in completed years."""
    if isinstance(given, list | tuple):
        return given
    if not (ages := re.fullmatch(r"(\d+)(?: *[-\u2013] *(\d+))?", str(given).strip())):
        raise InputError(f"{given!r} is no age group: write whole years, as 7 or 5-9")
    return ages[1], ages[2] or ages[1]


class Serosurvey(_Section):
    """For each age group, how many were tested and how many had ever had dengue."""

    ages: tuple[Annotated[tuple[int, int], BeforeValidator(_age_group)], ...] = Field(min_length=1)
    tested: tuple[Annotated[int, Field(ge=1)], ...]
    positive: tuple[Annotated[int, Field(ge=0)], ...]
    year: _Year | None = None
    sd: Annotated[float, Field(ge=0)] = 0.1
    """How far, in the logarithm, the site's force of infection may be from that of those tested."""

    @model_validator(mode="after")
    def _groups_are_whole(self) -> Self:
        if not len(self.ages) == len(self.tested) == len(self.positive):
            raise InputError("give one number in `tested` and one in `positive` for each of `ages`")
        for (first, last), tested, positive in zip(
            self.ages, self.tested, self.positive, strict=True
        ):
            if not 0 <= first <= last <= _OLDEST:
                raise InputError(
                    f"ages {first}-{last}: put the younger first, and keep both from 0 to {_OLDEST}"
                )
            if positive > tested:
                raise InputError(
                    f"ages {first}-{last} have {positive} positive of {tested} tested: "
                    "give numbers of people, with no more positive than tested"
                )
        return self


class ForceFromAges(PublishedForce):
    """What a site keeps of its `cases_by_age`: the estimate, so that a stored fit needs no file."""

    years: tuple[_Year, _Year]
    file: str
    cases: float
    r0: tuple[float, float, float] | None = None
    """With its 90% interval, as is the next."""
    infected_by_nine: tuple[float, float, float]


class Evidence(_Section):
    source: str | None = None
    """The citation that the report shows."""
    priors: dict[str, Prior] = {}
    serosurvey: Serosurvey | None = None
    force_of_infection: PublishedForce | None = None
    from_ages: ForceFromAges | None = None

    def __bool__(self) -> bool:
        return bool(self.priors or self.serosurvey or self.force_of_infection or self.from_ages)

    @property
    def published_repeats_ages(self) -> bool:
        """Whether the published force may rest on the same cases as `from_ages`."""
        given, own = self.force_of_infection, self.from_ages
        if not (given and own) or given.independent:
            return False
        first, last = given.years or own.years
        return first <= own.years[1] and own.years[0] <= last

    def has_prior(self, name: str, forcing: Forcing) -> bool:
        return name in self.priors and self.priors[name].covers(forcing)

    def applied_to(self, parameter: FittedParameter, forcing: Forcing) -> FittedParameter:
        """With the site's own prior in place of the default, if it has one."""
        if not self.has_prior(parameter.name, forcing):
            return parameter
        prior = self.priors[parameter.name]
        return replace(parameter, typical=prior.median, prior_sd=prior.sd)

    @model_validator(mode="after")
    def _priors_fit_their_parameters(self) -> Self:
        for name, prior in self.priors.items():
            if name not in all_fitted_names():
                raise InputError(
                    f"{name!r} is not fitted, so it takes no prior: choose from "
                    f"{', '.join(all_fitted_names())}, or set a held rate under fit.parameters"
                )
            forcings = map(find_forcing, prior.forcings) if prior.forcings else FORCINGS.values()
            meant = [
                u for forcing in forcings for u in fitted_parameters_of(forcing) if u.name == name
            ]
            if not meant:
                raise InputError(f"none of the prior's `forcings` has {name}: name one that does")
            if len({parameter.scale for parameter in meant}) > 1:
                raise InputError(
                    f"{name} is a lag in some forcings and a day of the year in others: "
                    "name those meant, as in `forcings: [rainfall]`"
                )
            lower, upper = max(u.lower for u in meant), min(u.upper for u in meant)
            if not lower <= prior.median <= upper:
                raise InputError(
                    f"the prior of {name} has median {prior.median:g}: "
                    f"keep it from {lower:.3g} to {upper:.3g} {meant[0].unit}".rstrip()
                )
        return self


NO_EVIDENCE = Evidence()
