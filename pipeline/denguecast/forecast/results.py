"""A site's forecast and its backtest, as the library gives them and the files keep them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from denguecast.core.errors import InputError
from denguecast.core.figures import HasFigures
from denguecast.core.files import WEEKLY_FILE, csv_text, write_atomically
from denguecast.data.series import SiteSeries
from denguecast.forecast.names import CASES, ENSEMBLE_ID, PEAK_MONTH, WEEKLY_CASES, months_of
from denguecast.forecast.output_tables import sample_output
from denguecast.forecast.paths import Paths
from denguecast.forecast.scores import ranges
from denguecast.forecast.skill import season_skills
from denguecast.forecast.summary import (
    BacktestSummary,
    ForecastSummary,
    MonthlySkill,
    PeakSkill,
    SeasonOutlook,
    SeasonSkill,
    load_summary,
    save_summary,
)

TASK = ["reference_date", "horizon", "target_end_date"]


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(HasFigures):
    """The months ahead, and the peak and total of this season and the next."""

    series: SiteSeries
    summary: ForecastSummary
    rows: pd.DataFrame
    paths: Paths | None = None
    """The ensemble's. The files do not keep them."""
    weekly_rows: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return f"<Forecast of {self.series.label}: {self.summary.peak_sentence()}>"

    @property
    def peak(self) -> SeasonOutlook:
        """The outlook for the season whose peak is still to come."""
        return self.summary.headline

    @property
    def last_month(self) -> pd.Period:
        """The last month reported, from which the forecast starts."""
        return pd.Period(self.summary.reference_date, "M")

    @cached_property
    def monthly(self) -> pd.DataFrame:
        """The ensemble's median and 50% and 90% ranges, by month."""
        table = _ranges(self.rows, CASES)
        return table.set_axis(months_of(table.index))

    @cached_property
    def to_season_end(self) -> pd.DataFrame:
        """The rows of `monthly`, extended to the end of the peak's season if that is later."""
        end = str(pd.Period(self.peak.first_month) + 11)
        rows = {m.month: vars(m.cases) for m in self.summary.months if m.cases and m.month <= end}
        later = pd.DataFrame(list(rows.values()), months_of(rows)).iloc[len(self.monthly) :]
        return pd.concat([self.monthly, later]) if len(later) else self.monthly

    @cached_property
    def weekly(self) -> pd.DataFrame | None:
        """The weekly median and ranges, by last day; None unless counts came by week or day."""
        if self.weekly_rows is None:
            return None
        table = _ranges(self.weekly_rows, WEEKLY_CASES)
        return table.set_axis(pd.DatetimeIndex(table.index))

    @property
    def peak_chances(self) -> pd.Series:
        """The chance of the peak in each month, for the season of `peak`."""
        rows = self.rows[
            (self.rows["model_id"] == ENSEMBLE_ID) & (self.rows["target"] == PEAK_MONTH)
        ]
        rows = rows[rows["season"] == self.peak.first_month]
        return rows["value"].set_axis(months_of(rows["output_type_id"]))

    @cached_property
    def thresholds(self) -> pd.Series:
        """The outbreak threshold for each month of three seasons; NaN where unknown."""
        months = self.summary.months
        index = months_of([month.month for month in months])
        return pd.Series([month.threshold for month in months], index, dtype=float)

    @cached_property
    def like_for_like(self) -> pd.Series:
        """The monthly counts, with those before each break scaled to today's counting."""
        cases = self.series.table["cases"]
        for change in self.summary.breaks:
            cases = cases.mask(cases.index < pd.Period(change.month), cases * change.factor)
        return cases

    def table(self) -> pd.DataFrame:
        """Return the rows of forecast.csv."""
        return self.rows.copy()

    def weekly_table(self) -> pd.DataFrame | None:
        """Return the rows of forecast-weekly.csv; None unless counts came by week or day."""
        return None if self.weekly_rows is None else self.weekly_rows.copy()

    def samples(self) -> pd.DataFrame:
        """Return the simulated counts: a row for each of 24 months, a column for each path."""
        ahead = self._paths().ahead
        months = pd.period_range(self.last_month + 1, periods=len(ahead), name="month")
        return pd.DataFrame(ahead, months)

    def weekly_samples(self) -> pd.DataFrame:
        """Return the same paths by week: a row for each week's last day."""
        if (weeks := self._paths().weeks) is None:
            raise InputError(f"{self.series.label}: the latest counts are not by week or day")
        days = weeks.last_days[weeks.last_days > weeks.last_seen].astype("datetime64[D]")
        return pd.DataFrame(weeks.ahead, pd.DatetimeIndex(days, name="last_day"))

    def sample_table(self, count: int) -> pd.DataFrame:
        """Return the rows of samples.csv.

        Args:
            count: How many whole paths to give, up to the forecast's `paths`.
        """
        if not 0 < count <= (available := self._paths().counts.shape[1]):
            raise InputError(
                f"the forecast has {available} paths: ask for 1 to {available}, or raise `paths`"
            )
        return sample_output(self.series.site, self._paths(), count)

    def write(self, folder: Path) -> None:
        write_atomically(folder / "forecast.csv", csv_text(self.rows))
        if self.weekly_rows is None:
            (folder / WEEKLY_FILE).unlink(missing_ok=True)
        else:
            write_atomically(folder / WEEKLY_FILE, csv_text(self.weekly_rows))
        save_summary(self.summary, folder / "forecast.json")

    @classmethod
    def read(cls, series: SiteSeries, folder: Path) -> "Forecast":
        summary = load_summary(folder / "forecast.json", ForecastSummary)
        weekly = read_forecast_rows(folder / WEEKLY_FILE, series) if summary.counts_to else None
        return cls(
            series, summary, read_forecast_rows(folder / "forecast.csv", series), None, weekly
        )

    def _paths(self) -> Paths:
        if self.paths is None:
            raise InputError("forecast.csv keeps no paths: forecast the site again")
        return self.paths


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(HasFigures):
    """Past forecasts, replayed and scored beside simple baselines."""

    series: SiteSeries
    summary: BacktestSummary
    rows: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Backtest of {self.series.label}: {self.summary.origins} origins>"

    def skill(self, model: str = ENSEMBLE_ID, horizon: int | None = None) -> MonthlySkill | None:
        """Return the mean score and coverage of monthly forecasts; None if there were none.

        Args:
            model: A `model_id` of the table.
            horizon: Months ahead. By default, all of them together.
        """
        rows = self.summary.monthly
        return next((s for s in rows if (s.model_id, s.horizon) == (model, horizon)), None)

    def peak_skill(self, model: str = ENSEMBLE_ID) -> PeakSkill | None:
        return next((skill for skill in self.summary.peak if skill.model_id == model), None)

    def as_far_ahead(self, months_into_season: int) -> dict[str, SeasonSkill]:
        """Return, by target, how past forecasts scored from about this point in a season.

        Args:
            months_into_season: How many of its months had been seen; negative before it began.
        """
        if "months_into_season" not in self.rows:  # the first release's
            return {}
        rows = self.rows[(self.rows["model_id"] == ENSEMBLE_ID) & self.rows["season"].notna()]
        apart = (rows["months_into_season"] - months_into_season).abs()
        near = apart <= (1 if (apart <= 1).any() else 2)
        return {skill.target: skill for skill in season_skills(rows[near])}

    def table(self) -> pd.DataFrame:
        """Return the rows of backtest.csv."""
        return self.rows.copy()

    def write(self, folder: Path) -> None:
        write_atomically(folder / "backtest.csv", csv_text(self.rows))
        save_summary(self.summary, folder / "backtest.json")

    @classmethod
    def read(cls, series: SiteSeries, folder: Path) -> "Backtest":
        summary = load_summary(folder / "backtest.json", BacktestSummary)
        return cls(series, summary, read_forecast_rows(folder / "backtest.csv", series))


def quantile_table(rows: pd.DataFrame, target: str) -> pd.DataFrame:
    """Return the ensemble's quantiles of `target`: a row for each TASK, a column for each level."""
    rows = rows[(rows["model_id"] == ENSEMBLE_ID) & (rows["target"] == target)]
    rows = rows.astype({"output_type_id": float, "horizon": int})
    return rows.pivot(index=TASK, columns="output_type_id", values="value")


def _ranges(rows: pd.DataFrame, target: str) -> pd.DataFrame:
    by_level = quantile_table(rows, target).droplevel([0, 1])
    return pd.DataFrame(ranges(by_level.to_numpy(float)), by_level.index)


def read_forecast_rows(path: Path, series: SiteSeries) -> pd.DataFrame:
    rows = pd.read_csv(path, dtype={"location": str, "season": str, "output_type_id": str})
    return rows.assign(location=series.site)
