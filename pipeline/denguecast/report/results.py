"""What the stages wrote for one site, read back for its report."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from denguecast.forecast.levels import ranges
from denguecast.forecast.names import ENSEMBLE, model_id
from denguecast.forecast.summary import (
    BacktestSummary,
    ForecastSummary,
    MonthlySkill,
    PeakSkill,
    load_backtest_summary,
    load_summary,
)
from denguecast.report.wording import is_known
from denguecast.series import Note, SiteSeries

OURS = model_id(ENSEMBLE)

Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class FitResults:
    """The fit stage's tables. `ranked` holds the rows of fits.csv that were fitted, best first."""

    ranked: list[Row]
    skipped: list[Row]
    parameters: pd.DataFrame
    profiles: pd.DataFrame
    fitted: pd.DataFrame
    autocorrelation: pd.DataFrame
    starts: list[Row]
    """Those of the best fit."""
    lmfit_report: str
    rain_against_cosine: str
    notes: tuple[Note, ...]

    @classmethod
    def read(cls, folder: Path) -> "FitResults":
        record = _read_json(folder / "fits.json")
        table = _read_with_text(folder / "fits.csv", "at_bound")
        best = record["fits"][0]
        return cls(
            ranked=rows_of(table[table["rank"].notna()]),
            skipped=rows_of(table[table["rank"].isna()]),
            parameters=_read_with_text(folder / "parameters.csv", "unit", "prior"),
            profiles=pd.read_csv(folder / "profiles.csv"),
            fitted=pd.read_csv(folder / "fitted.csv"),
            autocorrelation=pd.read_csv(folder / "autocorrelation.csv"),
            starts=best["starts"],
            lmfit_report=(folder / "lmfit" / f"{best['id']}.txt").read_text("utf-8"),
            rain_against_cosine=record["rain_against_cosine"],
            notes=tuple(Note(**note) for note in record["notes"]),
        )

    @property
    def best(self) -> Row:
        return self.ranked[0]

    def best_with(self, column: str, value: str) -> Row | None:
        return next((fit for fit in self.ranked if fit[column] == value), None)

    def estimates(self, fit: Row) -> dict[str, Row]:
        rows = rows_of(part_for(fit, self.parameters))
        return {row["parameter"]: _without_dust(row) for row in rows}


@dataclass(frozen=True, eq=False)
class SiteResults:
    series: SiteSeries
    fits: FitResults
    analysis: dict[str, Any]
    """analysis.json, as docs/analysis.md describes it."""
    forecast: ForecastSummary
    ahead: pd.DataFrame
    """The ensemble's median and ranges, by month."""
    peak_chances: pd.Series
    """By month, for the headline season."""
    backtest: BacktestSummary
    replayed: pd.DataFrame
    """The ensemble's monthly rows of backtest.csv."""
    track_record: pd.DataFrame

    @classmethod
    def read(cls, series: SiteSeries, folder: Path) -> "SiteResults":
        forecast = load_summary(folder)
        ours = _our_rows(folder / "forecast.csv")
        in_season = ours["season"] == forecast.headline.first_month
        peaks = ours[(ours["target"] == "peak month") & in_season]
        replayed = _our_rows(folder / "backtest.csv")
        return cls(
            series=series,
            fits=FitResults.read(folder),
            analysis=_read_json(folder / "analysis.json"),
            forecast=forecast,
            ahead=_monthly_ranges(ours[ours["target"] == "cases"]),
            peak_chances=peaks["value"].set_axis(months_of(peaks["output_type_id"])),
            backtest=load_backtest_summary(folder),
            replayed=replayed[replayed["target"] == "cases"],
            track_record=pd.read_csv(folder / "track_record.csv"),
        )

    @property
    def cases(self) -> pd.Series:
        return self.series.table["cases"]

    @property
    def last_month(self) -> pd.Period:
        """The last one observed, from which the forecast starts."""
        return pd.Period(self.forecast.reference_date, "M")

    @property
    def thresholds(self) -> pd.Series:
        """The outbreak threshold for each month of three seasons; NaN where unknown."""
        months = self.forecast.months
        index = months_of([month.month for month in months])
        return pd.Series([month.threshold for month in months], index, dtype=float)

    @property
    def last_over_threshold(self) -> bool | None:
        """None if the last month has no count or no threshold."""
        last, limit = self.cases.get(self.last_month), self.thresholds.get(self.last_month)
        return bool(last > limit) if is_known(last) and is_known(limit) else None

    @property
    def lost_to_baseline(self) -> bool:
        warned = any(verdict.level == "warning" for verdict in self.backtest.verdicts)
        return warned and self.skill() is not None

    @property
    def notes(self) -> tuple[Note, ...]:
        """Those of every stage, each once."""
        return tuple(dict.fromkeys((*self.series.notes, *self.forecast.notes, *self.fits.notes)))

    @property
    def warnings(self) -> tuple[Note, ...]:
        notes = (*self.notes, *self.backtest.verdicts)
        return tuple(note for note in notes if note.level == "warning")

    def skill(self, model: str = OURS, horizon: int | None = None) -> MonthlySkill | None:
        rows = self.backtest.monthly
        return next((s for s in rows if (s.model_id, s.horizon) == (model, horizon)), None)

    def peak_skill(self, model: str = OURS) -> PeakSkill | None:
        return next((skill for skill in self.backtest.peak if skill.model_id == model), None)


def rows_of(table: pd.DataFrame) -> list[Row]:
    return [{str(key): cell for key, cell in row.items()} for row in table.to_dict("records")]


def part_for(fit: Row, table: pd.DataFrame) -> pd.DataFrame:
    return table[table["candidate"] == fit["candidate"]]


def months_of(dates: Any) -> pd.PeriodIndex:
    """From texts that start YYYY-MM."""
    return pd.PeriodIndex([date[:7] for date in dates], freq="M")


def _without_dust(estimate: Row) -> Row:
    """The optimiser stops a hair short of a bound at zero: a delay of 3e-07 days is 0."""
    if estimate["prior"].startswith("log-normal"):
        return estimate
    dust = 0.01 * (estimate["upper_90"] - estimate["lower_90"])
    return estimate | {end: 0.0 for end in ("value", "lower_90") if abs(estimate[end]) < dust}


def _read_with_text(path: Path, *columns: str) -> pd.DataFrame:
    """An empty cell in these columns is an empty text, not an unknown number."""
    return pd.read_csv(path, dtype=dict.fromkeys(columns, str)).fillna(dict.fromkeys(columns, ""))


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text("utf-8"))


def _our_rows(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(path, dtype={"location": str, "season": str, "output_type_id": str})
    return rows[rows["model_id"] == OURS]


def _monthly_ranges(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.astype({"output_type_id": float})
    by_level = rows.pivot(index="target_end_date", columns="output_type_id", values="value")
    return pd.DataFrame(ranges(by_level.to_numpy(float)), months_of(by_level.index))
