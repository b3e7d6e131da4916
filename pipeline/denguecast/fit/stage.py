"""The fit stage: every candidate for one site, and the files that record it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from denguecast.errors import InsufficientDataError
from denguecast.files import csv_text, write_atomically
from denguecast.fit.comparison import aicc, autocorrelation, ranking
from denguecast.fit.estimates import AT_BOUND, estimates
from denguecast.fit.findings import Estimates, best_with, fit_notes, rain_against_cosine
from denguecast.fit.fitting import fit_candidate, lmfit_report
from denguecast.fit.observations import Observations
from denguecast.fit.profile import Profile, profile
from denguecast.fit.result import Fit
from denguecast.fit.saved import SiteFits, save_fits
from denguecast.fit.settings import FitSettings
from denguecast.series import SiteSeries

_LAGS = 18

Profiles = Mapping[str, Mapping[str, Profile]]
"""By candidate id, then by parameter."""


def write_fits(series: SiteSeries, settings: FitSettings, seed: int, folder: Path) -> SiteFits:
    """Fit, rank and profile, and write the files that docs/fitting.md lists."""
    data = Observations.of(series)
    if not np.nansum(data.cases):
        raise InsufficientDataError(
            f"{series.label}: every count is zero, so there is nothing to fit"
        )
    fits, skipped = [], []
    for candidate in settings.all_candidates():
        try:
            fit, polished = fit_candidate(candidate, data, settings, seed)
        except InsufficientDataError as reason:
            skipped.append((candidate, str(reason)))
            continue
        fits.append(fit)
        write_atomically(folder / "lmfit" / f"{candidate.id}.txt", lmfit_report(fit, polished))
    if not fits:
        candidate, why = skipped[0]
        raise InsufficientDataError(
            f"{series.label}: nothing could be fitted; {candidate.name} {why}"
        )
    fits.sort(key=aicc)

    profiles = _profiles(fits)
    found = {
        fit.candidate.id: {
            e.parameter: e for e in estimates(fit, profiles.get(fit.candidate.id, {}))
        }
        for fit in fits
    }
    of_best = profiles[fits[0].candidate.id].values()
    result = SiteFits(
        settings=settings,
        fits=tuple(fits),
        plausible=tuple(values for curve in of_best for values in curve.values_at_ends()),
        rain_against_cosine=rain_against_cosine(fits, found),
        notes=tuple(
            fit_notes(fits, found, max((curve.improvement for curve in of_best), default=0))
        ),
    )
    left_out = [
        {"candidate": c.id, "model": c.model.name, "forcing": c.forcing.name, "method": c.method}
        | {"status": f"skipped: {why}"}
        for c, why in skipped
    ]
    tables = {
        "fits": pd.concat([_ranking_table(fits, found), pd.DataFrame(left_out)]),
        "parameters": _parameter_table(found),
        "profiles": _profile_table(profiles),
        "fitted": _fitted_table(fits),
        "autocorrelation": _autocorrelation_table(fits),
    }
    for name, table in tables.items():
        write_atomically(folder / f"{name}.csv", csv_text(table))
    save_fits(result, folder / "fits.json")
    return result


def _profiles(fits: Sequence[Fit]) -> Profiles:
    """Everything of the best fit, and the terms of the best rainfall fit that the report quotes."""
    wanted = {fits[0]: [unknown.name for unknown in fits[0].problem.free]}
    if rain := best_with(fits, "rainfall"):
        wanted.setdefault(rain, [name for name in ("amplitude", "delay") if name not in rain.fixed])
    return {
        fit.candidate.id: {name: profile(fit, name) for name in names}
        for fit, names in wanted.items()
    }


def _ranking_table(fits: Sequence[Fit], found: Estimates) -> pd.DataFrame:
    at_bound = [
        " ".join(name for name, e in found[fit.candidate.id].items() if e.verdict == AT_BOUND)
        for fit in fits
    ]
    return ranking(fits).assign(at_bound=at_bound)


def _parameter_table(found: Estimates) -> pd.DataFrame:
    return pd.DataFrame(
        {"candidate": candidate, **asdict(estimate)}
        for candidate, by_name in found.items()
        for estimate in by_name.values()
    )


def _profile_table(profiles: Profiles) -> pd.DataFrame:
    rows = [
        (candidate, name, curve.unknown.from_scale(position), rise)
        for candidate, by_name in profiles.items()
        for name, curve in by_name.items()
        for position, rise in zip(curve.positions, curve.rise, strict=True)
    ]
    return pd.DataFrame(rows, columns=["candidate", "parameter", "value", "cost_above_best"])


def _fitted_table(fits: Sequence[Fit]) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            {
                "candidate": fit.candidate.id,
                "month": fit.data.months.astype(str),
                "observed": fit.data.cases,
                "expected": np.expm1(fit.run.expected[:, 0]).round(2),
                "log_error": fit.errors.round(4),
            }
        )
        for fit in fits
    )


def _autocorrelation_table(fits: Sequence[Fit]) -> pd.DataFrame:
    rows = [
        (fit.candidate.id, lag, round(value, 4))
        for fit in fits
        for lag, value in enumerate(autocorrelation(fit.errors, _LAGS), start=1)
    ]
    return pd.DataFrame(rows, columns=["candidate", "lag_months", "autocorrelation"])
