"""The results of every stage for one site, in the form that its page and figures use."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from denguecast.analysis.scenario_results import ScenarioResults
from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.core.notes import Note
from denguecast.data.observations import Observations
from denguecast.data.series import SiteSeries
from denguecast.fit import result_tables as tables
from denguecast.fit.fits import Fits
from denguecast.fit.forcing_table import forcing_table
from denguecast.fit.rain import best_weather_driven_fit
from denguecast.forecast.record import TrackRecord
from denguecast.forecast.results import Backtest, Forecast
from denguecast.models.forcings import FORCINGS
from denguecast.report.formatting import is_known
from denguecast.report.year_so_far import Deaths, YearSoFar, deaths_so_far, year_so_far

Row = dict[str, Any]


class FitTables:
    """A site's fits as tables. `ranked` has the rows of fits.csv that were fitted, best first."""

    def __init__(self, fits: Fits) -> None:
        table = fits.table()
        self.series, self.findings = fits.series, fits.findings
        self.ranked = rows_of(table[table["rank"].notna()])
        self.skipped = rows_of(table[table["rank"].isna()])
        self.parameters = fits.parameters()
        self.profiles = tables.profile_table(fits.findings)
        self.fitted = tables.fitted_table(fits.ranked)
        self.autocorrelation = tables.autocorrelation_table(fits.ranked)
        self.analysed = next(row for row in self.ranked if row["candidate"] == fits.analysed.id)
        self.starts, self.lmfit_report = fits.analysed.starts, fits.lmfit_report(fits.analysed)
        self.calendar = fits.analysed.site.calendar
        self.chosen_was_skipped = fits.chosen in fits.skipped
        driven = best_weather_driven_fit(fits.analysed_first)
        self.rain_driven = self.best_with("candidate", driven.id) if driven else None
        self.forcing = forcing_table([driven or fits.analysed])
        """Of the rain-driven fit, or else of the analysed one."""

    @property
    def best(self) -> Row:
        return self.ranked[0]

    def best_with(self, column: str, value: str) -> Row | None:
        return next((fit for fit in (self.analysed, *self.ranked) if fit[column] == value), None)

    def estimates(self, fit: Row) -> dict[str, Row]:
        rows = rows_of(rows_for_fit(fit, self.parameters))
        return {row["parameter"]: _round_near_zero(row) for row in rows}

    def forcing_estimates(self, fit: Row) -> list[Row]:
        estimates = self.estimates(fit)
        return [estimates[parameter.name] for parameter in FORCINGS[fit["forcing"]].fitted]

    def verdict(self, parameter: str) -> str | None:
        """Return the analysed fit's verdict on a parameter, or None if it has no such one."""
        return self.estimates(self.analysed).get(parameter, {}).get("verdict")


@dataclass(frozen=True, eq=False)
class SiteResults:
    series: SiteSeries
    fits: FitTables
    analysis: SiteAnalysis | None
    """None in an outlook."""
    forecast: Forecast
    backtest: Backtest
    record: TrackRecord
    scenarios: ScenarioResults | None = None

    def open_window(self, today: date | None = None) -> tuple[str, str] | None:
        """Return the part of the campaign's window that has not begun, if there is any."""
        if self.analysis is None or self.analysis.advice is None:
            return None
        first, last = self.analysis.advice.window
        if not self.series.simulated:
            first = max(first, str(pd.Period(today or date.today(), "M") + 1))
        return (first, last) if first <= last else None

    def monthly_results(self) -> tuple[object, ...]:
        """Return all that is drawn in the figures that are not of the forecast."""
        fits, series = self.fits, self.series
        tables = (self.backtest.rows, fits.parameters, fits.profiles, fits.fitted, fits.forcing)
        return (
            *(pd.util.hash_pandas_object(table).to_numpy() for table in (series.table, *tables)),
            *(record and record.model_dump_json() for record in (self.analysis, self.scenarios)),
            *(series.label, series.simulated, series.breaks, fits.ranked, self.backtest.summary),
        )

    @property
    def cases(self) -> pd.Series:
        return self.series.table["cases"]

    @property
    def last_month(self) -> pd.Period:
        return self.forecast.last_month

    @property
    def last_over_threshold(self) -> bool | None:
        """Whether the last month passed its threshold; None if it has no count or no threshold."""
        last = Observations.of(self.series).reported[-1]
        limit = self.forecast.thresholds.get(self.last_month)
        return bool(last > limit) if is_known(last) and is_known(limit) else None

    @cached_property
    def this_year(self) -> YearSoFar:
        return year_so_far(self.series, self.forecast.summary.last_day_seen)

    @property
    def lost_to_baseline(self) -> bool:
        warned = any(verdict.level == "warning" for verdict in self.backtest.summary.verdicts)
        return warned and self.backtest.skill() is not None

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes of every stage, without repeats."""
        all_notes = (*self.series.notes, *self.forecast.summary.notes, *self.fits.findings.notes)
        return tuple(dict.fromkeys((*all_notes, *self.record.notes)))

    @property
    def warnings(self) -> tuple[Note, ...]:
        notes = (*self.notes, *self.backtest.summary.verdicts)
        return tuple(note for note in notes if note.level == "warning")

    @property
    def warnings_for_officers(self) -> tuple[Note, ...]:
        """Those about the counts and the forecast. The others are in their own sections."""
        for_modellers = {*self.fits.findings.notes, *self.backtest.summary.verdicts}
        return tuple(note for note in self.warnings if note not in for_modellers)

    @cached_property
    def deaths(self) -> Deaths | None:
        return deaths_so_far(self.series, self.forecast.summary.last_day_seen)


def rows_of(table: pd.DataFrame) -> list[Row]:
    return [{str(key): cell for key, cell in row.items()} for row in table.to_dict("records")]


def rows_for_fit(fit: Row, table: pd.DataFrame) -> pd.DataFrame:
    return table[table["candidate"] == fit["candidate"]]


def _round_near_zero(estimate: Row) -> Row:
    """Show as 0 an estimate that stopped just short of a bound at zero, such as 3e-07 days."""
    if estimate["prior"].startswith("log-normal"):
        return estimate
    tolerance = 0.01 * (estimate["upper_90"] - estimate["lower_90"])
    return estimate | {end: 0.0 for end in ("value", "lower_90") if abs(estimate[end]) < tolerance}
