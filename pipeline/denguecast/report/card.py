"""card.json: the little that the index needs to know of a site."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from denguecast.files import json_text, write_atomically

_NAME = "card.json"


class Outline(BaseModel):
    """The small chart: the last months' counts, then the forecast and its 50% range."""

    model_config = ConfigDict(frozen=True)

    observed: tuple[float | None, ...]
    median: tuple[float, ...]
    lower_50: tuple[float, ...]
    upper_50: tuple[float, ...]


class Figures(BaseModel):
    """A site's columns in summary.csv. Months are YYYY-MM, and an unknown is None."""

    model_config = ConfigDict(frozen=True)

    last_month: str
    last_cases: float | None
    last_over_threshold: bool | None
    season: str
    outbreak_chance: float | None
    months_over_threshold: int
    current_months_over_threshold: int
    past_outbreak_seasons: int
    past_seasons_judged: int
    peak_month: str | None
    peak_month_chance: float | None
    peak_cases: float
    peak_cases_lower_90: float
    peak_cases_upper_90: float
    usual_peak_cases: float | None
    season_total: float
    best_fit: str
    r2: float | None
    backtest_score: float | None
    backtest_coverage_90: float | None
    lost_to_baseline: bool | None
    warnings: int


class Card(BaseModel):
    model_config = ConfigDict(frozen=True)

    format: Literal[1] = 1
    simulated: bool
    figures: Figures
    outline: Outline

    def write(self, folder: Path) -> None:
        write_atomically(folder / _NAME, json_text(self.model_dump()))

    @classmethod
    def read(cls, folder: Path) -> "Card | None":
        """None if it is lost, damaged or of another format: one site must not stop the index."""
        try:
            return cls.model_validate_json((folder / _NAME).read_bytes())
        except (OSError, ValidationError):
            return None
