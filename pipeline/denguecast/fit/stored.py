"""Read fits.json, of this release or an earlier one."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from denguecast.core.errors import InputError
from denguecast.core.files import stored_json, to_json_types
from denguecast.core.validation import validated
from denguecast.data.observations import Observations
from denguecast.data.series import SiteSeries
from denguecast.data.storage import load_series, series_entry, series_from_entry
from denguecast.fit.candidate import Candidate
from denguecast.fit.evidence import NO_EVIDENCE, Evidence
from denguecast.fit.findings import Findings
from denguecast.fit.fits import FORMAT, Fits, evidence_of
from denguecast.fit.reporting_calendar import ReportingCalendar
from denguecast.fit.result import Fit, Start
from denguecast.fit.settings import FitSettings
from denguecast.fit.site_model import SiteModel

_EARLIER_SETTINGS = {"waning": "free", "calendar_effects": False}
"""How fits were made before each of these settings existed."""
_CALENDAR = TypeAdapter(ReportingCalendar)


def read_fits(path: Path, series: SiteSeries | None = None) -> Fits:
    """Read the fits at `path`.

    A `series` replaces the stored one. It may have more weeks, but must have the same months.
    """
    with stored_json(path, [1, FORMAT]) as document:
        if document["format"] == 1:
            document |= _read_format_1_files(path, document)
        series = series or series_from_entry(document["series"])
        data = Observations.of(series).mask_incomplete(
            document["incomplete_months"], document.setdefault("incomplete_weeks", 0)
        )
        span = document["first_month"], document["last_month"]
        if span != (str(data.first), str(data.last)):
            raise InputError(
                f"{path.name} was fitted to {span[0]} to {span[1]}, not these months: refit"
            )
        settings = validated(FitSettings, _EARLIER_SETTINGS | document["settings"], path.name)
        evidence = evidence_of(series)

        def restore(entries: list[dict[str, Any]]) -> tuple[Fit, ...]:
            return tuple(fit_from_entry(entry, data, settings, evidence) for entry in entries)

        return Fits(
            series=series,
            settings=settings,
            seed=document["seed"],
            incomplete_months=document["incomplete_months"],
            incomplete_weeks=document["incomplete_weeks"],
            ranked=restore(document["fits"]),
            outlook_fits=restore(document.get("outlook_fits", [])),
            skipped=document["skipped"],
            chosen=document.get("chosen"),
            detail="outlook" if document.get("detail") == "outlook" else "full",
            stored_findings=TypeAdapter(Findings).validate_python(document),
        )


def _read_format_1_files(path: Path, document: dict[str, Any]) -> dict[str, Any]:
    """Read what format 2 holds in fits.json, but format 1 left in the site's other files."""
    folder = path.parent
    if not (folder / "series.csv").is_file():
        raise InputError(
            f"{path.name} has format 1, which needs the rest of its site's results folder beside "
            "it: load it from there"
        )

    def read_rows(name: str) -> list[dict[str, Any]]:
        blanks = {"lower_90": "", "upper_90": ""}
        table = pd.read_csv(folder / name, keep_default_na=False, na_values=blanks)
        return list(to_json_types(table.to_dict("records")))

    seed = 1
    if (run := folder.parent / "run.json").is_file():
        with stored_json(run, [1]) as record:
            seed = record["seed"]
    estimates: dict[str, dict[str, Any]] = {}
    for row in read_rows("parameters.csv"):
        estimates.setdefault(row["candidate"], {})[row["parameter"]] = row
    return {
        "series": to_json_types(series_entry(load_series(folder / "series.csv"))),
        "seed": seed,
        "incomplete_months": 0,
        "fits": [
            fit | {"lmfit_report": (folder / "lmfit" / f"{fit['id']}.txt").read_text("utf-8")}
            for fit in document["fits"]
        ],
        "skipped": {
            row["candidate"]: row["status"].removeprefix("skipped: ")
            for row in read_rows("fits.csv")
            if row["status"].startswith("skipped")
        },
        "estimates": estimates,
        "profiles": read_rows("profiles.csv"),
    }


def fit_from_entry(
    entry: dict[str, Any],
    data: Observations,
    settings: FitSettings,
    evidence: Evidence = NO_EVIDENCE,
) -> Fit:
    """Rebuild a fit from its entry in fits.json."""
    candidate = Candidate.from_name(entry["candidate"], entry["method"])
    site_model = SiteModel.of(candidate, data, settings, evidence)
    site_model = replace(
        site_model,
        # Releases up to 0.3 ignored a model's FITTED.
        fitted_rates=tuple(
            rate for rate in site_model.fitted_rates if rate.name in entry["values"]
        ),
        calendar=_CALENDAR.validate_python(entry.get("calendar", {})),
        r0_is_at_mean=entry.get("r0_is_at_mean", False),
    )
    return Fit(
        site=site_model,
        data=data,
        values=entry["values"],
        fixed=tuple(entry["fixed"]),
        noise=entry["noise"],
        converged=entry["converged"],
        starts=tuple(Start(**start) for start in entry["starts"]),
        lmfit_report=entry.get("lmfit_report", ""),
    )
