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


class _EvidenceSection(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Prior(_EvidenceSection):
    """A normal prior on the parameter's scale, so on a log scale `sd` is of the logarithm."""

    median: float
    sd: Annotated[float, Field(ge=1e-3)]
    forcings: tuple[str, ...] = ()
    """The forcings whose fits use this prior. If none is named, all do."""

    def covers(self, forcing: Forcing) -> bool:
        return not self.forcings or forcing.name in self.forcings


class PublishedForce(_EvidenceSection):
    """The yearly rate of infection, by any serotype, among people who have had none."""

    median: Annotated[float, Field(gt=0, le=2)]
    sd: Annotated[float, Field(ge=0.01)]
    """The sd of its logarithm."""
    years: tuple[_Year, _Year] | None = None
    independent: bool = False
    """Whether it rests on other data than the site's `cases_by_age`, such as a serosurvey."""

    @model_validator(mode="after")
    def _check_year_order(self) -> Self:
        if self.years and self.years[0] > self.years[1]:
            raise InputError("years: put the first year before the last")
        return self


def _parse_age_group(value: Any) -> Any:
    """Parse 7, "5-9" or [5, 9] as an age group's first and last ages, in completed years."""
    if isinstance(value, list | tuple):
        return value
    if not (ages := re.fullmatch(r"(\d+)(?: *[-\u2013] *(\d+))?", str(value).strip())):
        raise InputError(f"{value!r} is no age group: write whole years, as 7 or 5-9")
    return ages[1], ages[2] or ages[1]


class Serosurvey(_EvidenceSection):
    """For each age group, how many were tested and how many had ever had dengue."""

    ages: tuple[Annotated[tuple[int, int], BeforeValidator(_parse_age_group)], ...] = Field(
        min_length=1
    )
    tested: tuple[Annotated[int, Field(ge=1)], ...]
    positive: tuple[Annotated[int, Field(ge=0)], ...]
    year: _Year | None = None
    sd: Annotated[float, Field(ge=0)] = 0.1
    """The sd of the log ratio of the site's force of infection to that among those tested."""

    @model_validator(mode="after")
    def _check_groups(self) -> Self:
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
    """The estimate from a site's `cases_by_age`, kept so that a stored fit needs no file."""

    years: tuple[_Year, _Year]
    file: str
    cases: float
    r0: tuple[float, float, float] | None = None
    """The value and its 90% interval, as is `infected_by_nine`."""
    infected_by_nine: tuple[float, float, float]


class Evidence(_EvidenceSection):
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
        published, from_ages = self.force_of_infection, self.from_ages
        if not (published and from_ages) or published.independent:
            return False
        first, last = published.years or from_ages.years
        return first <= from_ages.years[1] and from_ages.years[0] <= last

    def has_prior(self, name: str, forcing: Forcing) -> bool:
        return name in self.priors and self.priors[name].covers(forcing)

    def apply_prior(self, parameter: FittedParameter, forcing: Forcing) -> FittedParameter:
        """Return the parameter with the site's prior in place of the default, if it has one."""
        if not self.has_prior(parameter.name, forcing):
            return parameter
        prior = self.priors[parameter.name]
        return replace(parameter, typical=prior.median, prior_sd=prior.sd)

    @model_validator(mode="after")
    def _check_priors(self) -> Self:
        for name, prior in self.priors.items():
            if name not in all_fitted_names():
                raise InputError(
                    f"{name!r} is not fitted, so it takes no prior: choose from "
                    f"{', '.join(all_fitted_names())}, or set a fixed rate under fit.parameters"
                )
            forcings = map(find_forcing, prior.forcings) if prior.forcings else FORCINGS.values()
            matches = [
                parameter
                for forcing in forcings
                for parameter in fitted_parameters_of(forcing)
                if parameter.name == name
            ]
            if not matches:
                raise InputError(f"none of the prior's `forcings` has {name}: name one that does")
            if len({parameter.scale for parameter in matches}) > 1:
                raise InputError(
                    f"{name} is a lag in some forcings and a day of the year in others: "
                    "name those meant, as in `forcings: [rainfall]`"
                )
            lower = max(parameter.lower for parameter in matches)
            upper = min(parameter.upper for parameter in matches)
            if not lower <= prior.median <= upper:
                raise InputError(
                    f"the prior of {name} has median {prior.median:g}: "
                    f"keep it from {lower:.3g} to {upper:.3g} {matches[0].unit}".rstrip()
                )
        return self


NO_EVIDENCE = Evidence()
