"""Wide samples for a location that cannot be fitted. Chap accepts no missing forecast."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from denguecast.models.drivers import Array
from denguecast.series import SiteSeries

_LEAST_SD = 1.0
_RECENT = 24


def sparse_samples(
    own: SiteSeries | None,
    everyone: Iterable[SiteSeries],
    months: int,
    samples: int,
    rng: np.random.Generator,
) -> Array:
    """(months, samples) around the location's recent counts or, if it has none, everyone's."""
    counts = own.table["cases"].dropna().tail(_RECENT) if own else pd.Series()
    if counts.empty:
        counts = pd.concat(series.table["cases"].dropna().tail(_RECENT) for series in everyone)
    logs = np.log(counts.to_numpy(float) + 0.5)
    rates = rng.lognormal(logs.mean(), max(logs.std(), _LEAST_SD), samples)
    return rng.poisson(rates, (months, samples)).astype(float)
