"""config.yaml as a whole. Each stage defines its own section."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from denguecast.analysis.changes import Scenarios
from denguecast.analysis.settings import AnalysisSettings
from denguecast.core.notes import Language
from denguecast.data.power import parse_point
from denguecast.fit.evidence import Evidence
from denguecast.fit.settings import Detail, FitSettings
from denguecast.forecast.settings import ForecastSettings
from denguecast.ingest.options import Files, InputOptions, ReadingOptions


class AgeOptions(ReadingOptions):
    """How to read and fit a table of cases by age."""

    reporting_ratio: Annotated[float, Field(ge=1, le=10)] = 2.0

    @field_validator("population")
    @classmethod
    def _is_no_total(cls, total: float | None) -> None:
        if total:
            raise ValueError("a total is of no use here; give a table by age as `people`")


class CasesByAge(AgeOptions):
    file: Path
    people: Path | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_bare_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value


class EvidenceSettings(Evidence):
    """A site's `evidence` as given. Reading the site turns `cases_by_age` into `from_ages`."""

    cases_by_age: CasesByAge | None = None


class SiteOptions(InputOptions):
    """The input options for reading a table, and what to say of it."""

    DESCRIPTIVE: ClassVar = ("label", "notes", "warnings", "forecast", "evidence")

    weather: Annotated[tuple[float, float], BeforeValidator(parse_point)] | None = Field(
        default=None, description="LAT,LON: download this place's weather from NASA POWER."
    )
    label: str | None = Field(default=None, description="The name shown to readers.")
    notes: tuple[str, ...] = Field(default=(), description="Text for the report's data notes.")
    warnings: tuple[str, ...] = Field(default=(), description="Text shown as a warning.")
    forecast: ForecastSettings = Field(
        default=ForecastSettings.model_validate({}),
        description="Keys of the `forecast` section to change for this entry alone.",
    )
    evidence: EvidenceSettings | None = Field(
        default=None, description="Priors, serology and cases by age, from outside the counts."
    )

    @field_validator("notes", "warnings", mode="before")
    @classmethod
    def _one_text_is_a_list(cls, texts: Any) -> Any:
        return [texts] if isinstance(texts, str) else texts


class SiteFiles(SiteOptions):
    """A site's tables of cases, with their options."""

    file: Files = Field(description="The table of cases, or a list of them.")


class SiteSettings(SiteFiles):
    """An entry under `sites`."""

    fallback: SiteFiles | None = Field(
        default=None, description="Keys that replace the entry's if its first file is not found."
    )

    @field_serializer("fallback")
    def _only_the_keys_given(self, fallback: SiteFiles | None, info: SerializationInfo) -> Any:
        """Dump only the keys that were set, so the others still come from the entry."""
        return fallback and fallback.model_dump(mode=info.mode, exclude_unset=True)

    def with_fallback_applied(self) -> Self:
        """Return the entry with its fallback's keys in place of its own, if it has a fallback."""
        keys_set = self.fallback.model_fields_set if self.fallback else ()
        changes = {name: getattr(self.fallback, name) for name in keys_set}
        return self.model_copy(update=changes | {"fallback": None})


class GroupSettings(BaseModel):
    """Any other key names a group, and lists its sites."""

    model_config = ConfigDict(frozen=True, extra="allow", coerce_numbers_to_str=True)
    __pydantic_extra__: dict[str, Annotated[list[str], Field(min_length=1)]] = Field(init=False)

    by: str | None = Field(default=None, description="Add a site for each value of this column.")
    total: str | None = Field(default=None, description="Add a site of this name for all sites.")

    @property
    def listed(self) -> dict[str, list[str]]:
        return self.model_extra or {}


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    format: Literal[1] = Field(default=1, description="The version of this file's layout.")
    seed: Annotated[int, Field(ge=0)] = Field(default=1, description="Fixes every random draw.")
    sites: dict[Annotated[str, Field(min_length=1)], SiteSettings] = Field(
        default={}, description="The tables to read, by the name of the site."
    )
    groups: GroupSettings = GroupSettings()
    rename_sites: dict[str, Annotated[str, Field(min_length=1)]] = Field(
        default={}, description="For a place's name in a table, the site that it is."
    )
    drop_folder: Path = Field(
        default=Path("data/surveillance"), description="Every table here is read as well."
    )
    data_folders: tuple[str, ...] = Field(
        default=("data/raw", "$DENGUECAST_DATA"), description="Where else to look for a file."
    )
    results: Path = Field(default=Path("results"), description="Where the results go.")
    boundaries: Path | None = Field(
        default=None, description="GeoJSON or a zipped shapefile, for the index's map."
    )
    boundary_property: str | None = Field(
        default=None, description="The outlines' property that holds the sites' codes."
    )
    boundary_pairs: dict[str, str] = Field(
        default={}, description="For a site that is not found, its outline's name or code."
    )
    language: Language = Field(default="en", description="The language of the pages.")
    detail: Detail = Field(
        default="full", description="`outlook` makes only what an officer reads."
    )
    full_sites: tuple[str, ...] = Field(
        default=(), description="Sites that are done in full, even in an outlook."
    )
    study_sites: tuple[str, ...] = Field(
        default=(), description="Sites that the `reproduce` page plots against rain."
    )
    fit: FitSettings = FitSettings.model_validate({})
    analysis: AnalysisSettings = AnalysisSettings.model_validate({})
    forecast: ForecastSettings = ForecastSettings.model_validate({})
    scenarios: Scenarios = Field(
        default={}, description="By name, a list of [changes](scenarios.md) to ask each fit about."
    )

    @model_validator(mode="before")
    @classmethod
    def _an_empty_section_is_the_default(cls, value: Any) -> Any:
        """Drop null sections, which are left when a section's last key is commented out."""
        sections = ("sites", "groups", "fit", "analysis", "forecast", "scenarios")
        if not isinstance(value, dict):
            return value
        return {k: v for k, v in value.items() if not (k in sections and v is None)}

    @model_validator(mode="after")
    def _each_sites_forecast_is_valid(self) -> Self:
        for site in self.sites.values():
            self.forecast_for(site)
            self.forecast_for(site.with_fallback_applied())
        return self

    def forecast_for(self, site: SiteSettings) -> ForecastSettings:
        overrides = site.forecast.model_dump(exclude_unset=True)
        return ForecastSettings.model_validate(self.forecast.model_dump() | overrides)
