"""One site's clean monthly table: what ingest hands to every later stage."""

from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

VALUE_COLUMNS = ("cases", "rainfall_mm", "temperature_c", "population")


@dataclass(frozen=True)
class Note:
    """Something inferred or assumed about the data ("info"), or a reason for doubt ("warning")."""

    level: Literal["info", "warning"]
    text: str


@dataclass(frozen=True, eq=False)
class SiteSeries:
    """The monthly record of one place.

    `site` is the key used in tables and `label` the name shown to readers. `table` has an unbroken
    monthly PeriodIndex named "month" and the float columns VALUE_COLUMNS, NaN where unknown.
    """

    site: str
    label: str
    table: pd.DataFrame
    notes: tuple[Note, ...] = ()
    simulated: bool = False

    def until(self, month: pd.Period) -> "SiteSeries":
        """The record with everything after `month` removed."""
        return replace(self, table=self.table[self.table.index <= month])

    def to_frame(self) -> pd.DataFrame:
        """The rows of series.csv."""
        frame = self.table.loc[:, list(VALUE_COLUMNS)].reset_index(drop=True)
        frame.insert(0, "month", self.table.index.astype(str))
        frame.insert(0, "site", self.site)
        return frame
