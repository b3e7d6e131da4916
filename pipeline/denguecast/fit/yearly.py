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
    """Each is made when first asked for."""

    def __init__(
        self, data: Observations, settings: FitSettings, seed: int, cache: Cache | None = None
    ) -> None:
        self.data, self.settings, self.seed = data, settings, seed
        enough = np.flatnonzero(np.cumsum(np.isfinite(data.cases)) >= FEWEST_MONTHS)
        self.origins = np.union1d(enough[:1], enough[data.calendar[enough] == 11]) + 1
        """How many months each fit has seen."""
        self.cache = cache
        """An earlier run's fits and replays."""
        self.method = settings.model_dump_json(), seed
        """All that a fit depends on besides its months."""
        self._made: dict[tuple[str, int], Fit | None] = {}
        self._seen: dict[int, Observations] = {}
        self._holding: dict[str, YearlyFits] = {}

    def holding(self, values: dict[str, float]) -> "YearlyFits":
        """Other fits to the same years, with these parameters fixed unless the user fixed them."""
        if (key := repr(values)) not in self._holding:
            settings = self.settings.model_copy(update={"fixed": values | self.settings.fixed})
            self._holding[key] = YearlyFits(self.data, settings, self.seed, self.cache)
        return self._holding[key]

    def latest(self, candidate: Candidate, origin: int) -> Fit | None:
        """The last that had been made once `origin` months were seen."""
        earlier = self.origins[self.origins <= origin]
        # Under two years are enough where the rest of the counts are incomplete.
        months = int(earlier[-1]) if len(earlier) else origin
        if (candidate.id, months) not in self._made:
            if months not in self._seen:
                self._seen[months] = self.data.between(0, months)
            try:
                fit = self._fit(candidate, self._seen[months])
            except InsufficientDataError:
                fit = None
            self._made[candidate.id, months] = fit
        return self._made[candidate.id, months]

    def _fit(self, candidate: Candidate, seen: Observations) -> Fit:
        if self.cache is None:
            return fit_quickly(candidate, seen, self.settings, self.seed)

        def make() -> list[Any]:
            fit = fit_quickly(candidate, seen, self.settings, self.seed)
            return [fit.values, fit.fixed, fit.noise, fit.converged]

        inputs = seen.digest(len(seen)), candidate.name, candidate.method, self.method
        values, fixed, noise, converged = self.cache.get(inputs, make)
        site = SiteModel.of(candidate, seen, self.settings)
        return Fit(site, seen, values, tuple(fixed), noise, converged, ())
