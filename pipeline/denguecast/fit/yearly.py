"""The fits that would have been made at the end of each year, from what was known by then."""

from typing import Any

import numpy as np

from denguecast.core.cache import Cache
from denguecast.core.errors import InsufficientDataError
from denguecast.data.observations import FEWEST_MONTHS, Observations
from denguecast.fit.candidate import Candidate
from denguecast.fit.fitting import fit_quickly
from denguecast.fit.result import Fit
from denguecast.fit.settings import FitSettings
from denguecast.fit.site_model import SiteModel


class YearlyFits:
    """A site's fits to the end of each year, each made when it is first needed."""

    def __init__(
        self, data: Observations, settings: FitSettings, seed: int, cache: Cache | None = None
    ) -> None:
        self.data, self.settings, self.seed = data, settings, seed
        enough = np.flatnonzero(np.cumsum(np.isfinite(data.cases)) >= FEWEST_MONTHS)
        self.origins = np.union1d(enough[:1], enough[data.calendar[enough] == 11]) + 1
        """How many months each fit has seen."""
        self.cache = cache
        """An earlier run's fits and past forecasts."""
        self.settings_key = settings.model_dump_json(), seed
        """The settings and seed, which are all that a fit depends on besides its months."""
        self._fits: dict[tuple[str, int], Fit | None] = {}
        self._data_by_length: dict[int, Observations] = {}
        self._by_fixed_values: dict[str, YearlyFits] = {}

    def with_fixed(self, values: dict[str, float]) -> "YearlyFits":
        """Return fits to the same years with these values fixed. The user's `fixed` overrides."""
        if (key := repr(values)) not in self._by_fixed_values:
            settings = self.settings.model_copy(update={"fixed": values | self.settings.fixed})
            self._by_fixed_values[key] = YearlyFits(self.data, settings, self.seed, self.cache)
        return self._by_fixed_values[key]

    def latest(self, candidate: Candidate, origin: int) -> Fit | None:
        """Return the last fit that could have been made from the first `origin` months, or None."""
        earlier = self.origins[self.origins <= origin]
        # Under two years are enough where the rest of the counts are incomplete.
        months = int(earlier[-1]) if len(earlier) else origin
        if (candidate.id, months) not in self._fits:
            if months not in self._data_by_length:
                self._data_by_length[months] = self.data.between(0, months)
            try:
                fit = self._fit(candidate, self._data_by_length[months])
            except InsufficientDataError:
                fit = None
            self._fits[candidate.id, months] = fit
        return self._fits[candidate.id, months]

    def _fit(self, candidate: Candidate, data: Observations) -> Fit:
        if self.cache is None:
            return fit_quickly(candidate, data, self.settings, self.seed)

        def make() -> list[Any]:
            fit = fit_quickly(candidate, data, self.settings, self.seed)
            return [fit.values, fit.fixed, fit.noise, fit.converged]

        inputs = data.digest(len(data)), candidate.name, candidate.method, self.settings_key
        values, fixed, noise, converged = self.cache.get(inputs, make)
        site = SiteModel.of(candidate, data, self.settings)
        return Fit(site, data, values, tuple(fixed), noise, converged, ())
