"""One site's cases and people, by year and age group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.core.notes import Note
from denguecast.core.numerics import Array

OLDEST = 100
"""Ages run from 0 to one less than this."""


@dataclass(frozen=True, eq=False)
class SiteAges:
    """Its `rows` have year, age_from, age_to, cases and people, in order and not overlapping.

    An open group's age_to is infinite, and cases or people that are unknown are NaN.
    """

    site: str
    label: str
    rows: pd.DataFrame
    notes: tuple[Note, ...] = ()
    simulated: bool = False


def people_by_single_age(rows: pd.DataFrame) -> Array:
    """Spread each group's people over single ages: evenly, or tapering if it is open-ended."""
    ages, first = np.arange(OLDEST), rows[["age_from"]].to_numpy(float).clip(max=OLDEST - 1)
    last = rows[["age_to"]].to_numpy(float)
    dwindling = (np.maximum(90, first + 10) - ages).clip(0)
    weights = (ages >= first) * np.where(last < OLDEST - 1, ages <= last, dwindling)
    return np.asarray(rows[["people"]].to_numpy(float) * weights / weights.sum(axis=1)[:, None])
