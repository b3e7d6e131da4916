"""A site's analysis, with the same fields as analysis.json. docs/workflow.md explains them.

A value is None if it is too large for a float, or if the site's data do not give it.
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


class DecidingSeason(Record):
    season: str
    r0: float
    verdict: Verdict


class SeasonalCurves(Record):
    forcing: tuple[float, ...]
    forced_parameter: tuple[float, ...]
    r0: tuple[float, ...]
    r0_lagged: tuple[float, ...]


class SiteMonths(SeasonalCurves):
    rainfall_mm: tuple[float, ...] | None
    temperature_c: tuple[float, ...] | None
    cases: Curve


class UsualYearCurves(SeasonalCurves):
    day: tuple[float, ...]


class EffectiveRecord(Record):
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
    whole: DecidingSeason | None
    periodic: PeriodicRecord
    monthly: SeasonalCurves


class BestEntry(FitEntry):
    periodic: ControlledRecord
    monthly: SiteMonths
    year: UsualYearCurves
    effective: EffectiveRecord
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
        """Return the analysed fit's R0, with the forcing at its mean."""
        return self.best.constant.r0

    @property
    def periodic_r0(self) -> float:
        """Return the analysed fit's periodic R0, over a year of usual weather."""
        return self.best.periodic.periodic_r0

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of analysis.json."""
        return self.model_dump(mode="json")

    def write(self, folder: Path) -> None:
        write_atomically(folder / "analysis.json", json_text(self.to_dict()))

    @classmethod
    def read(cls, folder: Path) -> "SiteAnalysis":
        with stored_json(folder / "analysis.json", [1]) as document:
            return cls.model_validate(document)
