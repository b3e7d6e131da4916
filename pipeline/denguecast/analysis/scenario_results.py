"""The results of a site's scenarios, with the same fields as scenarios.json."""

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

Quantiles = tuple[float, float, float]
"""The 5%, 50% and 95% quantiles over the runs."""


class Totals(Record):
    """Reported cases over the first `years` after the last count. A `change` of 0.1 is +10%."""

    years: int
    cases_without: float
    cases_with: float
    change: float
    lower_90: float
    upper_90: float

    @property
    def averted(self) -> float:
        return self.cases_without - self.cases_with


class PathSummary(Record):
    """A summary of the runs without a scenario's changes, or of the runs with them."""

    monthly: tuple[Quantiles, ...]
    highest_month: Quantiles
    periodic_r0: float | None
    """The periodic R0 at the fitted values, if the scenario's `r0_year` repeated every year."""


class ScenarioAnswer(Record):
    candidate: str
    model: str
    forcing: str
    method: str
    aicc_behind: float
    r2_free_running: float
    immunity_years: tuple[float | None, ...]
    """The lengths of immunity in the runs, with None for lifelong. Empty if there is no waning."""
    runs: int
    totals: tuple[Totals, ...]
    without: PathSummary
    changed: PathSummary
    r0_year: int
    """The calendar year in which the changes move the periodic R0 most."""
    warnings: tuple[str, ...]


class ScenarioResult(Record):
    name: str
    changes: tuple[Change, ...]
    answer: ScenarioAnswer | None = None
    cannot_tell: str | None = None
    """Why there is no answer."""


class ScenarioResults(BaseModel, HasFigures, frozen=True):
    """What the fitted model implies for each scenario."""

    format: Literal[1] = Field(default=1, repr=False)
    simulated: bool = False
    first_month: str
    """The month after the last count."""
    past: tuple[float | None, ...] = Field(repr=False)
    """Up to ten years of counts before `first_month`, adjusted to today's way of counting."""
    scenarios: tuple[ScenarioResult, ...] = Field(repr=False)

    def table(self) -> pd.DataFrame:
        """Return the table of scenarios.csv. An unanswered scenario's rows have only `years`."""
        blank_rows = [{"years": years} for years in range(1, YEARS + 1)]
        rows = [
            {"scenario": scenario.name, **dict(row)}
            for scenario in self.scenarios
            for row in (scenario.answer.totals if scenario.answer else blank_rows)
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
