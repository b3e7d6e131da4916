"""From days, weeks and months to calendar months."""

from dataclasses import dataclass

import numpy as np

from denguecast.data.periods import redistribute
from denguecast.ingest.cells.calendar import start_of

# The share of a month that must be known. Cases are never scaled up: the rest is not like rain,
# about the same on any day, but may be the weeks of an outbreak.
ENOUGH = {"cases": 1.0, "deaths": 1.0, "rainfall": 0.9, "temperature": 0.5, "population": 0.0}


@dataclass(frozen=True)
class Months:
    """For each of a run of months, its value (NaN if too little is known) and the share known."""

    values: np.ndarray
    covered: np.ndarray
    totals: np.ndarray
    """Of a total, how much falls in each month, whether or not that month is known."""


def to_months(
    start: np.ndarray, end: np.ndarray, values: np.ndarray, quantity: str, months: range
) -> Months:
    """Spread each period evenly over its time. Periods must not overlap, and values must be known.

    Cases and rain are totals, and are conserved; temperature and population are averaged.
    """
    is_total = quantity in ("cases", "deaths", "rainfall")
    edges = start_of(np.arange(months.start, months.stop + 1))
    sums, covered = redistribute(start, end, values if is_total else values * (end - start), edges)
    usable = (covered >= ENOUGH[quantity]) & (covered > 0)
    monthly = np.full(len(months), np.nan)
    monthly[usable] = sums[usable] / (covered if is_total else covered * np.diff(edges))[usable]
    return Months(monthly, covered, sums)
