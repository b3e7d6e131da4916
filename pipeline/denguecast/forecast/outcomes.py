"""The counts that a forecast may be scored against: those that are complete and not in doubt."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from denguecast.core.cache import digest
from denguecast.core.numerics import Array
from denguecast.data.observations import Observations
from denguecast.data.periods import PeriodCounts, first_days


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The backtest and the record of published forecasts both score against these."""

    months: Array
    """As reported, for each month of the observations; NaN for one that cannot be scored."""
    periods: PeriodCounts | None
    """Likewise the weeks or days."""

    @classmethod
    def of(cls, data: Observations, incomplete_months: int, incomplete_weeks: int) -> "Outcomes":
        is_uncertain = np.isnan(data.mask_incomplete(incomplete_months, incomplete_weeks).cases)
        is_uncertain[[*data.estimated, *(d.index for d in data.doubts if not d.is_confirmed)]] = (
            True
        )
        if (days := data.days) is None:
            return cls(np.where(is_uncertain, np.nan, data.reported), None)
        daily = days.as_of(None, incomplete_weeks)
        complete_to = daily.first_incomplete_day
        if incomplete_months:
            complete_to = min(complete_to, first_days(data.last + 1 - incomplete_months, 0)[0])
        left_out = days.last >= complete_to
        for doubt in (
            candidate for candidate in days.doubts_by(None) if not candidate.is_confirmed
        ):
            left_out |= days.within(doubt)
            is_uncertain |= data.months.isin(pd.period_range(doubt.first, doubt.last, freq="M"))
        periods = replace(days, cases=np.where(left_out, np.nan, days.cases))
        return cls(np.where(is_uncertain, np.nan, data.reported), periods)

    def weeks_to(self, ends: np.ndarray) -> Array:
        """Return the cases of consecutive weeks, by their last days."""
        return self.periods.weeks_to(ends) if self.periods else np.full(len(ends), np.nan)

    def digest(self, months: int, weeks_of: int, first: pd.Period) -> str:
        """Return a hash of `months` from the `first`, and of the weeks of the first `weeks_of`."""
        end = first_days(first + weeks_of, 0)[0]
        return digest(
            self.months[:months], *(self.periods.arrays_before(end) if self.periods else ())
        )
