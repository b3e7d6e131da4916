"""The tables that record a site's fits; docs/workflow.md says what each holds."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.numerics import Array, autocorrelation
from denguecast.data.observations import Observations, monthly_means
from denguecast.fit.candidate import Candidate
from denguecast.fit.estimates import AT_BOUND
from denguecast.fit.findings import Findings, ProfilePoint
from denguecast.fit.result import Fit

_LAGS = 18
_SAME_OPTIMUM = 0.5  # in cost


def ranking_table(
    fits: Sequence[Fit], findings: Findings, skipped: Mapping[Candidate, str]
) -> pd.DataFrame:
    """Return a row for each of `fits`, which come best first, with the R² of simple baselines."""
    data = fits[0].data
    same_as_last_month = data.r2(np.r_[np.nan, data.log_cases[:-1]])
    of_monthly_means = data.r2(monthly_means(data.log_cases, data.calendar)[data.calendar])
    regression = data.r2(seasonal_regression(data))
    rows = [
        {
            "rank": rank,
            **_candidate_columns(fit.candidate),
            "status": "converged" if fit.converged else "not converged",
            "months": data.months_counted,
            "parameters": len(fit.problem.free),
            "r2": fit.r2,
            "r2_same_as_last_month": same_as_last_month,
            "r2_monthly_means": of_monthly_means,
            "rmse": fit.rmse,
            "aicc": fit.aicc,
            "delta_aicc": fit.aicc - fits[0].aicc,
            "autocorrelation_1": autocorrelation(fit.errors, 1)[0],
            "starts": len(fit.starts),
            "starts_converged": sum(start.converged for start in fit.starts),
            "starts_at_best": _starts_at_best(fit),
            "at_bound": " ".join(
                name for name, row in findings.estimates[fit.id].items() if row.verdict == AT_BOUND
            ),
            "evidence_misfit": fit.evidence_misfit if fit.site.evidence else np.nan,
            "r2_seasonal_regression": regression,
            "r2_free_running": fit.r2_free_running,
            "calendar_parameters": fit.site.calendar.parameters,
        }
        for rank, fit in enumerate(fits, start=1)
    ]
    rows += [
        _candidate_columns(candidate) | {"status": f"skipped: {reason}"}
        for candidate, reason in skipped.items()
    ]
    return pd.DataFrame(rows)


def _candidate_columns(candidate: Candidate) -> dict[str, Any]:
    names = candidate.id, candidate.model.name, candidate.forcing.name, candidate.method
    return dict(zip(("candidate", "model", "forcing", "method"), names, strict=True))


def parameter_table(findings: Findings) -> pd.DataFrame:
    rows = pd.DataFrame(
        {"candidate": candidate, **vars(estimate)}
        for candidate, by_name in findings.estimates.items()
        for estimate in by_name.values()
    )
    return rows.astype({"lower_90": float, "upper_90": float})


def profile_table(findings: Findings) -> pd.DataFrame:
    columns = [field.name for field in fields(ProfilePoint)]
    return pd.DataFrame(map(vars, findings.profiles), columns=columns)


def fitted_table(fits: Sequence[Fit]) -> pd.DataFrame:
    return _candidate_month_rows(fits).assign(
        observed=np.concatenate([fit.data.reported for fit in fits]),
        expected=np.concatenate(
            [np.expm1(fit.run.expected[:, 0]) * fit.data.level for fit in fits]
        ).round(2),
        log_error=np.concatenate([fit.errors for fit in fits]).round(4),
    )


def autocorrelation_table(fits: Sequence[Fit]) -> pd.DataFrame:
    rows = [
        (fit.id, lag, round(value, 4))
        for fit in fits
        for lag, value in enumerate(autocorrelation(fit.errors, _LAGS), start=1)
    ]
    return pd.DataFrame(rows, columns=["candidate", "lag_months", "autocorrelation"])


def _candidate_month_rows(fits: Sequence[Fit]) -> pd.DataFrame:
    months = list(fits[0].data.months.astype(str))
    ids = np.repeat([fit.id for fit in fits], len(months))
    return pd.DataFrame({"candidate": ids, "month": months * len(fits)})


def seasonal_regression(data: Observations) -> Array:
    """Predict each log count by regression on its calendar month and the two counts before it.

    A count that is missing has its calendar month's mean, so that no month drops out of an R2.
    """
    anomalies = data.log_cases - monthly_means(data.log_cases, data.calendar)[data.calendar]
    earlier = np.r_[0, 0, np.nan_to_num(anomalies)]
    design = np.column_stack([np.eye(12)[data.calendar], earlier[1:-1], earlier[:-2]])
    counted = np.isfinite(data.log_cases)
    return np.asarray(design @ np.linalg.lstsq(design[counted], data.log_cases[counted])[0])


def _starts_at_best(fit: Fit) -> int:
    costs = [start.cost for start in fit.starts if start.cost is not None]
    return sum(cost <= min(costs) + _SAME_OPTIMUM for cost in costs)
