"""The `fit:` section of config.yaml."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from denguecast.core.errors import InputError
from denguecast.fit.candidate import Candidate, Method, all_fitted_names
from denguecast.fit.evidence import NO_EVIDENCE, Evidence
from denguecast.models.catalogue import find_latest_model, set_parameters
from denguecast.models.drivers import Seasons
from denguecast.models.fitted_parameter import FittedParameter
from denguecast.models.model import Model

SEROTYPES = 4

_STUDY_CANDIDATES = (
    "sirvg/constant",
    "sirvg/two-season",
    "sirvg/sine",
    "sirvg/rainfall",
    "sirvg/rainfall-temperature",
    "sirvg/first-rains",
    "sirvg/first-rains-temperature",
    "sirvg/two-harmonics",
    "sirvg/season-rainfall",
    "seir/cosine",
    "seir/rainfall",
    "three-season/three-season",
)


Detail = Literal["outlook", "full"]
"""An outlook has what an officer reads. It leaves out trajectory fits, profiles and refits."""


class FitSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    candidates: tuple[str, ...] = Field(
        _STUDY_CANDIDATES,
        min_length=1,
        description="What to fit, each as `MODEL/FORCING` or `FILE.py/FORCING`.",
    )
    methods: tuple[Method, ...] = Field(
        ("filtered", "trajectory"), min_length=1, description="How to fit each candidate."
    )
    starts: Annotated[int, Field(ge=1, le=200)] = Field(
        6, description="Optimiser starts for each fit."
    )
    rates: Literal["field", "study"] = Field(
        "field", description="The rates held fixed: typical of dengue, or the studies' own."
    )
    parameters: dict[str, dict[str, float]] = Field(
        {}, description="Changes to those rates, by model: `{seir: {recovery: 0.2}}`."
    )
    fitted: dict[str, dict[str, tuple[float, ...]]] = Field(
        {},
        description="Rates to estimate instead, by model, with their bounds and perhaps a prior's "
        "median and sd: `{sirvg: {recovery: [0.1, 0.3]}}`.",
    )
    fixed: dict[str, float] = Field(
        {}, description="Fitted parameters to hold instead: `{waning: 0, imported: 0}`."
    )
    waning: Literal["lifetime", "free"] = Field(
        "lifetime",
        description="`lifetime` holds waning at what four serotypes allow; `free` fits it.",
    )
    immunity_years: tuple[Annotated[float, Field(ge=0.5, le=1000)], ...] = Field(
        (2.0, 8.0, 23.0),
        description="Lengths of immunity under which the analysed fit is made again, to show "
        "how far R0 rests on that assumption.",
    )
    calendar_effects: bool = Field(
        True, description="Allow for months that are under- or over-reported every year."
    )
    seasons: Seasons = Seasons()

    def all_candidates(self) -> list[Candidate]:
        return [
            Candidate.from_name(name, method) for method in self.methods for name in self.candidates
        ]

    def forecast_candidates(self) -> list[Candidate]:
        """Return the filtered candidates, or all if none is filtered.

        A trajectory seldom fits better, and takes as long.
        """
        candidates = self.all_candidates()
        return [
            candidate for candidate in candidates if candidate.method == "filtered"
        ] or candidates

    def find_candidate(self, name: str) -> Candidate:
        """Return the candidate with this id or `MODEL/FORCING`, preferring a filtered one."""
        candidates = sorted(self.all_candidates(), key=lambda candidate: candidate.method)
        for candidate in candidates:
            if name in (
                candidate.id,
                candidate.name,
                f"{candidate.model.name}/{candidate.forcing.name}",
            ):
                return candidate
        names = dict.fromkeys(
            f"{candidate.model.name}/{candidate.forcing.name}" for candidate in candidates
        )
        raise InputError(f"analysis.fit: {name!r} is no candidate: choose from {', '.join(names)}")

    def base_parameters(self, model: Model) -> Any:
        """Return the model's field or study rates, with the changes in `parameters`."""
        base = model.field_parameters if self.rates == "field" else model.study_parameters
        return set_parameters(model, base, self.parameters.get(model.name, {}))

    def fitted_rates(self, model: Model) -> tuple[FittedParameter, ...]:
        """Return the model's rates to estimate: its `FITTED`, and those in the setting `fitted`."""
        return model.fitted_rates(self.base_parameters(model), self.fitted.get(model.name, {}))

    def fixed_values(
        self, candidate: Candidate, evidence: Evidence = NO_EVIDENCE
    ) -> dict[str, float]:
        """Return the values that the fit does not estimate: `fixed`, and usually waning.

        Waning is set to allow four infections in a lifetime, unless the settings or the model ask
        to fit it, or the site has a prior for it.
        """
        is_fitted = any(rate.name == "waning" for rate in self.fitted_rates(candidate.model))
        if self.waning == "free" or is_fitted or evidence.has_prior("waning", candidate.forcing):
            return self.fixed
        # Someone reinfected as soon as immunity ends has 1 + waning / mortality infections.
        mortality = candidate.model.rate(self.base_parameters(candidate.model), "human_mortality")
        return ({"waning": (SEROTYPES - 1) * mortality} if mortality else {}) | self.fixed

    @field_validator("candidates", "methods")
    @classmethod
    def _drop_repeats(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(names))

    @model_validator(mode="after")
    def _check_names_and_ranges(self) -> Self:
        candidates = self.all_candidates()
        if len({candidate.id for candidate in candidates}) < len(candidates):
            raise InputError("two models among the candidates have one name: rename a file")
        for name, changes in self.parameters.items():
            model = find_latest_model(name)
            if not model.r0(self.base_parameters(model)) > 0:
                raise InputError(f"the parameters of {name} allow no transmission: remove the zero")
            for role in ("waning", "vector_recruitment"):
                if (fitted := model.roles.get(role)) in changes:
                    raise InputError(f"{fitted} is fitted: set waning or r0 under `fixed` instead")
        models = {*(each.model for each in candidates), *map(find_latest_model, self.fitted)}
        rates = [rate for model in models for rate in self.fitted_rates(model)]
        rates = [rate for rate in rates if rate.name != "waning"]
        for rate in rates:
            if rate.name in all_fitted_names():
                raise InputError(f"denguecast fits a {rate.name} of its own: rename the model's")
        valid_names = [*all_fitted_names(), *sorted({rate.name for rate in rates})]
        parameters = rates + [p for candidate in candidates for p in candidate.fitted]
        for name, value in self.fixed.items():
            if name not in valid_names:
                raise InputError(f"cannot fix {name!r}: choose from {', '.join(valid_names)}")
            if value == 0 and name in ("waning", "imported"):  # that turns the term off
                continue
            for parameter in parameters:
                if parameter.name == name and not parameter.lower <= value <= parameter.upper:
                    raise InputError(
                        f"cannot fix {name} at {value}: "
                        f"keep it from {parameter.lower:.3g} to {parameter.upper:.3g}"
                    )
        for candidate in candidates:
            fixed = self.fixed_values(candidate)
            fittable = (*candidate.fitted, *self.fitted_rates(candidate.model))
            if all(parameter.name in fixed for parameter in fittable):
                raise InputError(
                    f"`fixed` leaves nothing to fit in {candidate.id}: free a parameter"
                )
        return self
