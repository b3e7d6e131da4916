"""A site's analysis, field for field as analysis.json holds it; docs/workflow.md explains each.

A figure too large for a float, or one that the record does not give, is None.
"""

from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field

from denguecast.analysis.advice import Advice
from denguecast.analysis.campaign import Campaign
from denguecast.analysis.control import Threshold
from denguecast.analysis.evidence_effect import EvidenceEffect
from denguecast.analysis.immunity import AssumedImmunity, SupportedRange
from denguecast.analysis.infections import Infections
from denguecast.analysis.routh import RouthTable, Verdict
from denguecast.analysis.settings import AnalysisSettings
from denguecast.core.figures import HasFigures
from denguecast.core.files import json_text, stored_json, write_atomically
from denguecast.core.validation import Record

Complex = tuple[float | None, float | None]
Curve = tuple[float | None, ...]


class EquilibriumRecord(Record):
    kind: str
    state: dict[str, float]
    eigenvalues: tuple[Complex, ...]
    stable: bool
    verdict: Verdict
    jacobian: tuple[Curve, ...]
    characteristic_polynomial: Curve
    routh: RouthTable


class ConstantRecord(Record):
    model: str
    parameters: dict[str, float]
    r0: float
    verdict: Verdict
    equilibria: tuple[EquilibriumRecord, ...]
    elasticities: dict[str, float | None]


class PeriodicRecord(Record):
    period_days: float
    periodic_r0: float
    verdict: Verdict
    r0_at_mean_forcing: float
    r0_range: tuple[float, float]
    growth_rate: float
    dominant_floquet_multiplier: float | None
    floquet_multipliers: tuple[Complex, ...]


class ControlledRecord(PeriodicRecord):
    control: dict[str, Threshold]
    control_assumptions: tuple[str, ...]


class StudyForm(Record):
    parameter: str
    formula: str
    coefficients: dict[str, float]


class Whole(Record):
    season: str
    r0: float
    verdict: Verdict


class Curves(Record):
    forcing: tuple[float, ...]
    forced_parameter: tuple[float, ...]
    r0: tuple[float, ...]
    r0_lagged: tuple[float, ...]


class SiteMonths(Curves):
    rainfall_mm: tuple[float, ...] | None
    temperature_c: tuple[float, ...] | None
    cases: Curve


class Year(Curves):
    day: tuple[float, ...]


class Effective(Record):
    months: tuple[str, ...]
    values: Curve
    susceptible_share: Curve
    calendar_median: Curve
    share_above_one: Curve
    months_above_one: tuple[int, ...]


class FitEntry(Record):
    candidate: str
    model: str
    forcing: str
    method: str
    parameters: dict[str, float]
    forced_parameter: str
    study_form: StudyForm | None
    constant: ConstantRecord
    seasons: dict[str, ConstantRecord] | None
    whole: Whole | None
    periodic: PeriodicRecord
    monthly: Curves


class BestEntry(FitEntry):
    periodic: ControlledRecord
    monthly: SiteMonths
    year: Year
    effective: Effective
    intervals: dict[str, tuple[float, float]] | None


class SiteAnalysis(BaseModel, HasFigures, frozen=True):
    """R0, equilibria, stability and control at a site's fitted values."""

    format: Literal[1] = Field(default=1, repr=False)
    simulated: bool = False
    settings: AnalysisSettings
    assumptions: tuple[str, ...] = Field(repr=False)
    best: BestEntry = Field(repr=False)
    campaign: Campaign = Field(repr=False)
    others: tuple[FitEntry, ...] = Field(repr=False)
    # Files that were stored without these still open.
    advice: Advice | None = Field(default=None, repr=False)
    infections: Infections | None = Field(default=None, repr=False)
    evidence: EvidenceEffect | None = Field(default=None, repr=False)
    assumed_immunity: tuple[AssumedImmunity, ...] = Field(default=(), repr=False)
    supported_range: SupportedRange | None = Field(default=None, repr=False)

    @property
    def r0(self) -> float:
        """Of the analysed fit, with the forcing at its mean."""
        return self.best.constant.r0

    @property
    def periodic_r0(self) -> float:
        """Of the analysed fit, over a year of usual weather."""
        return self.best.periodic.periodic_r0

    def to_dict(self) -> dict[str, Any]:
        """analysis.json."""
        return self.model_dump(mode="json")

    def write(self, folder: Path) -> None:
        write_atomically(folder / "analysis.json", json_text(self.to_dict()))

    @classmethod
    def read(cls, folder: Path) -> "SiteAnalysis":
        with stored_json(folder / "analysis.json", [1]) as document:
            return cls.model_validate(document)
