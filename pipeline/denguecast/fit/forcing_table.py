"""forcing.csv: each fit's Q(t) by month, with its 90% band and the weather that made it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from denguecast.core.numerics import HISTORY_MONTHS, Z_90, Array
from denguecast.fit.result import Fit

_STEP = 1e-6  # of each parameter's range


def forcing_table(fits: Sequence[Fit]) -> pd.DataFrame:
    """Return each month's mean `forcing`, and the `value` of the parameter that it multiplies."""
    columns = [_forcing_columns(fit) for fit in fits]
    return pd.DataFrame(
        {name: np.concatenate([part[name] for part in columns]) for name in columns[0]}
    )


def _forcing_columns(fit: Fit) -> dict[str, Any]:
    months, problem = len(fit.data), fit.problem
    steps = _STEP * (problem.upper - problem.lower)
    values = problem.values(fit.point[:, None] + np.column_stack([0 * steps, np.diag(steps)]))
    system, lanes = fit.site.system(values), len(steps) + 1
    drivers, name = fit.site.drivers_of(fit.data), system.model.forced
    levels = system.forcing.shape(values, drivers)
    forced = levels.reshape(months, -1, levels.shape[1]).mean(axis=1) * np.ones(lanes)
    forced *= getattr(system.parameters_by_month(drivers), name)
    forcing = forced / getattr(system.parameters, name)

    def band(by_lane: Array) -> tuple[Array, Array]:
        """Return the 90% band by the delta method. Lane 0 is the fit; each other nudges a value."""
        slopes = (by_lane[:, 1:] - by_lane[:, :1]) / steps
        half_width = Z_90 * fit.widening * np.linalg.norm(slopes @ fit.covariance_root, axis=1)
        return np.maximum(by_lane[:, 0] - half_width, 0), by_lane[:, 0] + half_width

    rain, rain_filled = _weather_used(fit, "rainfall_mm")
    temperature, temperature_filled = _weather_used(fit, "temperature_c")
    return {
        "candidate": [fit.id] * months,
        "month": fit.data.months.astype(str),
        "rainfall_mm": rain,
        "forcing": forcing[:, 0],
        "parameter": [name] * months,
        "value": forced[:, 0],
        **dict(zip(("lower_90", "upper_90"), band(forced), strict=True)),
        **dict(zip(("forcing_lower_90", "forcing_upper_90"), band(forcing), strict=True)),
        "temperature_c": temperature,
        "rainfall_filled": rain_filled,
        "temperature_filled": temperature_filled,
    }


def _weather_used(fit: Fit, column: str) -> tuple[Array, np.ndarray]:
    """Return each month's weather, and whether it was filled in for a fit that reads it."""
    measured = used = getattr(fit.data, column)
    if column in fit.candidate.needs:
        used = fit.site.climate.fill_gaps(column, measured[:, None], fit.data.first.month - 1)[:, 0]
    return used[HISTORY_MONTHS:], (np.isnan(measured) & np.isfinite(used))[HISTORY_MONTHS:]
