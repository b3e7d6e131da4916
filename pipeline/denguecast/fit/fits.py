"""All the fits of one site."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from denguecast.core.errors import InsufficientDataError
from denguecast.core.figures import HasFigures
from denguecast.core.files import csv_text, json_text, write_atomically
from denguecast.core.notes import phrase
from denguecast.core.validation import validated
from denguecast.data.observations import Observations
from denguecast.data.series import SiteSeries
from denguecast.data.storage import series_entry
from denguecast.fit import result_tables as tables
from denguecast.fit.evidence import Evidence
from denguecast.fit.findings import Findings
from denguecast.fit.fitting import fit_candidates
from denguecast.fit.forcing_table import forcing_table
from denguecast.fit.lmfit_report import append_intervals
from denguecast.fit.result import Fit
from denguecast.fit.settings import Detail, FitSettings
from denguecast.fit.site_model import SiteModel

FORMAT = 2
"""The format number of fits.json."""


@dataclass(frozen=True, eq=False, repr=False)
class Fits(HasFigures):
    """Every candidate fitted to one site. `ranked` runs from the lowest AICc up."""

    series: SiteSeries
    settings: FitSettings
    seed: int
    incomplete_months: int
    ranked: tuple[Fit, ...]
    skipped: dict[str, str] = field(default_factory=dict)
    """By id, why a candidate could not be fitted."""
    stored_findings: Findings | None = None
    incomplete_weeks: int = 0
    chosen: str | None = None
    """The id of the candidate to analyse, if not the best."""
    detail: Detail = "full"
    outlook_fits: tuple[Fit, ...] = ()
    """The outlook's fits, if a full run replaced any, so that the forecast does not change."""

    @classmethod
    def of(
        cls,
        series: SiteSeries,
        settings: FitSettings,
        seed: int,
        incomplete_months: int,
        incomplete_weeks: int = 0,
    ) -> "Fits":
        """Fit the candidates that an outlook needs.

        A forecast can be made with no fit, so this does not fail if none succeeds.
        """
        data = Observations.of(series).mask_incomplete(incomplete_months, incomplete_weeks)
        ranked, skipped = fit_candidates(data, settings, seed, evidence_of(series))
        return cls(
            series=series,
            settings=settings,
            seed=seed,
            incomplete_months=incomplete_months,
            incomplete_weeks=incomplete_weeks,
            ranked=ranked,
            skipped=skipped,
            detail="outlook",
        )

    def __repr__(self) -> str:
        return f"<Fits of {self.series.label}: {', '.join(fit.id for fit in self.ranked)}>"

    @property
    def best(self) -> Fit:
        """The fit with the lowest AICc."""
        return self.ranked[0]

    @property
    def analysed(self) -> Fit:
        """The fit used for profiles, analysis and scenarios: the best, or the chosen one."""
        return next((fit for fit in self.ranked if fit.id == self.chosen), self.best)

    @property
    def analysed_first(self) -> tuple[Fit, ...]:
        """The analysed fit, and then the others by rank."""
        return tuple(sorted(self.ranked, key=lambda fit: fit is not self.analysed))

    @cached_property
    def data(self) -> Observations:
        """The months that were fitted."""
        return Observations.of(self.series).mask_incomplete(
            self.incomplete_months, self.incomplete_weeks
        )

    @property
    def months_left_out(self) -> int:
        """How many of the last months are incomplete, and so were not fitted."""
        unsettled = self.data.count_incomplete_months(self.data.latest_daily(self.incomplete_weeks))
        return max(self.incomplete_months, unsettled)

    @cached_property
    def findings(self) -> Findings:
        """Intervals, verdicts and notes. An outlook's come from each fit's curvature alone."""
        return self.stored_findings or Findings.from_curvature(
            self.analysed_first, self.months_left_out
        )

    def table(self) -> pd.DataFrame:
        """Return fits.csv, which has a row for each candidate, best first."""
        candidates = self.settings.all_candidates()
        skipped = {
            candidate: self.skipped[candidate.id]
            for candidate in candidates
            if candidate.id in self.skipped
        }
        return tables.ranking_table(self.ranked, self.findings, skipped)

    def parameters(self) -> pd.DataFrame:
        """Return parameters.csv, which has each fit's values with their 90% intervals."""
        return tables.parameter_table(self.findings)

    def forcing(self) -> pd.DataFrame:
        """Return forcing.csv: each fit's Q(t) or cosine by month, its 90% band and its weather."""
        return forcing_table(self.ranked)

    def lmfit_report(self, fit: Fit) -> str:
        """Return lmfit/ID.txt: lmfit's report, followed by the intervals of parameters.csv.

        Args:
            fit: One of `ranked`.
        """
        return append_intervals(fit.lmfit_report, self.findings.estimates[fit.id].values())

    def save(self, path: str | PathLike[str]) -> None:
        """Store the fits, with the series behind them, for `load_fits`.

        Args:
            path: The JSON file to write or replace.
        """
        document = {
            "format": FORMAT,
            "first_month": str(self.best.data.first),
            "last_month": str(self.best.data.last),
            "settings": self.settings.model_dump(mode="json"),
            "seed": self.seed,
            "incomplete_months": self.incomplete_months,
            "incomplete_weeks": self.incomplete_weeks,
            "fits": [fit_entry(fit) for fit in self.ranked],
            "skipped": self.skipped,
            "chosen": self.chosen,
            "detail": self.detail,
            "outlook_fits": [fit_entry(fit) for fit in self.outlook_fits],
            **TypeAdapter(Findings).dump_python(self.findings),
            "series": series_entry(self.series),
        }
        write_atomically(Path(path), json_text(document))

    def write(self, folder: Path) -> None:
        """Write fits.json, every table that follows from it, and lmfit's reports."""
        by_name: dict[str, Any] = {
            "fits": self.table(),
            "parameters": self.parameters(),
            "forcing": self.forcing(),
            "states": self.analysed.states().assign(candidate=self.analysed.id),
            "profiles": tables.profile_table(self.findings),
            "fitted": tables.fitted_table(self.ranked),
            "autocorrelation": tables.autocorrelation_table(self.ranked),
        }
        for name, table in by_name.items():
            write_atomically(folder / f"{name}.csv", csv_text(table))
        for fit in self.ranked:
            write_atomically(folder / "lmfit" / f"{fit.id}.txt", self.lmfit_report(fit))
        self.save(folder / "fits.json")


def fit_entry(fit: Fit) -> dict[str, Any]:
    """Return the fit as fits.json stores it."""
    return {
        "id": fit.candidate.id,
        "candidate": fit.candidate.name,
        "method": fit.candidate.method,
        "values": fit.values,
        "fixed": fit.fixed,
        "noise": fit.noise,
        "converged": fit.converged,
        "population": fit.site.population,
        "model_parameters": fit.system.parameters._asdict(),
        "calendar": vars(fit.site.calendar),
        "r0_is_at_mean": fit.site.r0_is_at_mean,
        "starts": [vars(start) for start in fit.starts],
        "lmfit_report": fit.lmfit_report,
    }


def evidence_of(series: SiteSeries) -> Evidence:
    return validated(Evidence, series.evidence, f"{series.label}: evidence")


def check_fittable(series: SiteSeries, settings: FitSettings, incomplete_months: int) -> None:
    """Raise InsufficientDataError if it is clear, without fitting, that nothing can be fitted."""
    data = Observations.of(series).mask_last(incomplete_months)
    if not np.nansum(data.cases):
        raise InsufficientDataError(
            phrase("{site}: every count is zero, so there is nothing to fit", site=series.label)
        )
    reasons = []
    for candidate in settings.all_candidates():
        try:
            SiteModel.of(candidate, data, settings)
        except InsufficientDataError as reason:
            reasons.append(f"{candidate.name} {reason}")
        else:
            return
    raise InsufficientDataError(f"{series.label}: nothing could be fitted; {reasons[0]}")
