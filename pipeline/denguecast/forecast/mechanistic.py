"""A fitted host-vector model as a member of the ensemble."""

import numpy as np
import pandas as pd

from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.fit.candidate import Candidate
from denguecast.fit.climate import WEATHER
from denguecast.fit.result import Fit
from denguecast.fit.yearly import YearlyFits
from denguecast.forecast.member import LEADS
from denguecast.models.model import YEAR_DAYS

# A free fit explains good and bad years by cycles of immunity and not by reporting, so it pulls
# every forecast back to the old level. "Steady" members fix these values instead, which makes them
# follow a drifting level. The values serve the forecast, and are no estimate of R0.
STEADY = {
    "r0": 1.05,
    "waning": 2 / YEAR_DAYS,
    "initial_reproduction": 1.0,
    "initial_cases": 1.0,
    "reporting_gain": 0.22,
    "transmission_gain": 0.05,
    "memory": 0.4,
}


class MechanisticMember:
    """A fitted model with last December's parameters, and a state that is updated monthly."""

    def __init__(self, candidate: Candidate, yearly: YearlyFits, name: str) -> None:
        self.id, self.candidate = name, candidate
        self._yearly, self._data = yearly, yearly.data
        self._hindcasts: dict[int, Array] = {}

    def hindcasts(self, origins: np.ndarray) -> Array:
        result = np.full((len(origins), LEADS), np.nan)
        refit_index = np.searchsorted(self._yearly.origins, origins, side="right") - 1
        for index in np.unique(refit_index[refit_index >= 0]):
            refit, selected = int(self._yearly.origins[index]), refit_index == index
            if refit not in self._hindcasts:
                self._hindcasts[refit] = self._year_of_hindcasts(refit)
            result[selected] = self._hindcasts[refit][origins[selected] - refit]
        return result

    def centre(self, origin: int, fit: Fit | None, ahead: pd.DataFrame | None) -> Array:
        """Return the central path, from `fit` if given, with the weather that is known `ahead`."""
        fit = fit or self._yearly.latest(self.candidate, origin)
        return self._project_from(np.array([origin]), fit, ahead)[0]

    def _year_of_hindcasts(self, refit: int) -> Array:
        """Return the hindcasts from the twelve origins that begin with `refit`."""
        origins = np.arange(refit, min(refit + 12, len(self._data) + 1))
        return self._project_from(origins, self._yearly.latest(self.candidate, refit))

    def _project_from(
        self, origins: np.ndarray, fit: Fit | None, ahead: pd.DataFrame | None = None
    ) -> Array:
        if fit is None:
            return np.full((len(origins), LEADS), np.nan)
        run = fit.site.run_filter(fit.values, self._data.between(0, origins[-1]))
        past = origins + np.arange(HISTORY_MONTHS)[:, None]
        unknown = np.full((LEADS, len(origins)), np.nan)
        weather = [
            np.vstack([getattr(self._data, c)[past], unknown if ahead is None else ahead[[c]]])
            for c in WEATHER
        ]
        drivers = fit.site.drivers(fit.site.month_number(fit.data.first) + origins, LEADS, *weather)
        return fit.site.advance(fit.system, run.states[origins - 1, :, 0].T, drivers).expected.T
