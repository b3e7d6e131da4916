"""What a site's scenarios come to, field for field as scenarios.json holds it."""

from pathlib import Path
from typing import Literal

import pandas as pd
from pydantic import BaseModel, Field

from denguecast.analysis.changes import Change
from denguecast.core.figures import HasFigures
from denguecast.core.files import csv_text, json_text, stored_json, write_atomically
from denguecast.core.validation import Record

YEARS = 10
SCENARIOS_FILE = "scenarios.json"

Spread = tuple[float, float, float]
"""The 5%, 50% and 95% points over the runs."""


class Totals(Record):
    """Reported cases over the first `years` after the last count. 0.1 is a change of 10% more."""

    years: int
    cases_without: float
    cases_with: float
    change: float
    lower_90: float
    upper_90: float

    @property
    def averted(self) -> float:
        return self.cases_without - self.cases_with


class Outcome(Record):
    """The runs without a scenario's changes, or with them."""

    monthly: tuple[Spread, ...]
    highest_month: Spread
    periodic_r0: float | None
    """At the fit's own values, were the scenario's `r0_year` to repeat."""


class Answer(Record):
    candidate: str
    model: str
    forcing: str
    method: str
    aicc_behind: float
    r2_free_running: float
    immunity_years: tuple[float | None, ...]
    """The lengths that the runs cover; None is for life. Empty if the model has no waning."""
    runs: int
    totals: tuple[Totals, ...]
    without: Outcome
    changed: Outcome
    r0_year: int
    """The calendar year in which the changes move the periodic R0 most."""
    warnings: tuple[str, ...]


class ScenarioResult(Record):
    name: str
    changes: tuple[Change, ...]
    answer: Answer | None = None
    cannot_tell: str | None = None
    """Why there is no answer."""


class ScenarioResults(BaseModel, HasFigures, frozen=True):
    """What the fitted model implies for each scenario."""

    format: Literal[1] = Field(default=1, repr=False)
    simulated: bool = False
    first_month: str
    """The one after the last count."""
    past: tuple[float | None, ...] = Field(repr=False)
    """The counts of up to ten years before it, as they are counted today."""
    scenarios: tuple[ScenarioResult, ...] = Field(repr=False)

    def table(self) -> pd.DataFrame:
        """scenarios.csv. A scenario with no answer has rows with no figures."""
        unknown = [{"years": years} for years in range(1, YEARS + 1)]
        rows = [
            {"scenario": each.name, **dict(row)}
            for each in self.scenarios
            for row in (each.answer.totals if each.answer else unknown)
        ]
        return pd.DataFrame(rows, columns=["scenario", *Totals.model_fields])

    def write(self, folder: Path) -> None:
        document = self.model_dump(mode="json", by_alias=True)
        write_atomically(folder / "scenarios.csv", csv_text(self.table()))
        write_atomically(folder / SCENARIOS_FILE, json_text(document))

    @classmethod
    def read(cls, folder: Path) -> "ScenarioResults":
        with stored_json(folder / SCENARIOS_FILE, [1]) as document:
            return cls.model_validate(document)
