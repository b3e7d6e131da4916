"""A fit's states and flows by month, as a table."""

import numpy as np
import pandas as pd

from denguecast.fit.site_model import SiteModel
from denguecast.models.integrator import LOG_REPORTING, Trajectory


def state_table(
    site_model: SiteModel, first: pd.Period, run: Trajectory, level: np.ndarray
) -> pd.DataFrame:
    """Return a row for each lane and month of a `run` that began in `first` and kept its states.

    States are those at the month's end, in the model's units. `level` is each month's level of
    counting, as in `Observations`.
    """
    months, lanes = run.expected.shape
    states = dict(zip(site_model.candidate.model.states, run.states.swapaxes(0, 1), strict=False))
    columns = states | {
        "infections": run.infections[:, 0] * site_model.population / site_model.people,
        "reporting_fraction": np.exp(run.states[:, LOG_REPORTING]) * level[:, None],
        "expected_cases": np.expm1(run.expected) * level[:, None],
    }
    month_names = np.tile(pd.period_range(first, periods=months).astype(str), lanes)
    return pd.DataFrame(
        {"month": month_names} | {name: values.T.ravel() for name, values in columns.items()}
    )
