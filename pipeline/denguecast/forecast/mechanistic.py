"""A fitted host-vector model as a member of the ensemble."""

import numpy as np

from denguecast.errors import InsufficientDataError
from denguecast.fit.candidate import Candidate
from denguecast.fit.climate import WEATHER
from denguecast.fit.fitting import fit_candidate, fit_quickly
from denguecast.fit.observations import FEWEST_MONTHS, Observations
from denguecast.fit.result import Fit
from denguecast.fit.settings import FitSettings
from denguecast.forecast.member import LEADS, Prediction, Scenario
from denguecast.models.drivers import HISTORY_MONTHS, Array
from denguecast.seeds import random_stream

_DRAWS = 32
_SHRINKS = (1.0, 0.5, 0.25, 0.0)


class MechanisticMember:
    """Hindcasts use the parameters fitted the December before, and a state kept up to date."""

    mechanistic = True

    def __init__(
        self, candidate: Candidate, data: Observations, settings: FitSettings, seed: int
    ) -> None:
        self.id = candidate.id
        self.yearly_fits: dict[int, Fit | None] = {}
        self._candidate, self._data, self._settings, self._seed = candidate, data, settings, seed
        self._hindcasts: dict[int, Array] = {}
        self._draws: dict[Fit, Array] = {}
        enough = np.flatnonzero(np.cumsum(np.isfinite(data.cases)) >= FEWEST_MONTHS)
        self._refits = np.union1d(enough[:1], enough[data.calendar[enough] == 11]) + 1

    def hindcasts(self, origins: np.ndarray) -> Array:
        result = np.full((len(origins), LEADS), np.nan)
        which = np.searchsorted(self._refits, origins, side="right") - 1
        for index in np.unique(which[which >= 0]):
            refit, here = int(self._refits[index]), which == index
            if refit not in self._hindcasts:
                self._hindcasts[refit] = self._year_of_hindcasts(refit)
            result[here] = self._hindcasts[refit][origins[here] - refit]
        return result

    def predict(self, origin: int, scenario: Scenario, refit: bool) -> Prediction | None:
        earlier = self._refits[self._refits <= origin]
        if refit or not len(earlier):
            fit = self._fit(origin, thorough=True)
        else:
            fit = self._yearly_fit(int(earlier[-1]))
        if fit is None:
            return None
        if fit not in self._draws:
            self._draws[fit] = _parameter_draws(fit, random_stream(self._seed, "draws", self.id))
        seen, draws = self._data.between(0, origin), self._draws[fit]
        states = fit.site.follow(fit.problem.values(draws), seen, keep_states=False).states[0]

        def simulate(lanes: np.ndarray, future: dict[str, Array], shocks: Array) -> Array:
            weather = [
                np.vstack(
                    [np.tile(getattr(seen, c)[-HISTORY_MONTHS:, None], len(lanes)), future[c]]
                )
                for c in WEATHER
            ]
            drivers = fit.site.drivers(fit.site.month_number(seen.last) + 1, len(shocks), *weather)
            system = fit.site.system(fit.problem.values(draws[:, lanes]))
            return fit.site.advance(system, states[:, lanes], drivers, shocks).expected + shocks

        shocks = scenario.shocks * fit.noise
        centre = simulate(np.zeros(1, int), scenario.known_weather, 0 * shocks[:, :1])[:, 0]
        paths = simulate(np.arange(shocks.shape[1]) % _DRAWS, scenario.drawn_weather, shocks)
        if not (np.isfinite(paths).all() and np.isfinite(centre).all()):
            return None
        return Prediction(centre, paths - np.median(paths, axis=1, keepdims=True))

    def _fit(self, origin: int, *, thorough: bool) -> Fit | None:
        task = self._candidate, self._data.between(0, origin), self._settings, self._seed
        try:
            return fit_candidate(*task)[0] if thorough else fit_quickly(*task)
        except InsufficientDataError:
            return None

    def _yearly_fit(self, origin: int) -> Fit | None:
        if origin not in self.yearly_fits:
            self.yearly_fits[origin] = self._fit(origin, thorough=False)
        return self.yearly_fits[origin]

    def _year_of_hindcasts(self, refit: int) -> Array:
        """From the twelve origins that begin with `refit`, each in a lane of its own."""
        origins = np.arange(refit, min(refit + 12, len(self._data) + 1))
        fit = self._yearly_fit(refit)
        if fit is None:
            return np.full((len(origins), LEADS), np.nan)
        run = fit.site.follow(fit.values, self._data.between(0, origins[-1]))
        past = origins + np.arange(HISTORY_MONTHS)[:, None]
        unknown = np.full((LEADS, len(origins)), np.nan)
        weather = [np.vstack([getattr(self._data, column)[past], unknown]) for column in WEATHER]
        drivers = fit.site.drivers(fit.site.month_number(fit.data.first) + origins, LEADS, *weather)
        return fit.site.advance(fit.system, run.states[origins - 1, :, 0].T, drivers).expected.T


def _parameter_draws(fit: Fit, rng: np.random.Generator) -> Array:
    """(free unknowns, _DRAWS) from the fit's covariance; the first is the optimum itself.

    The valley of good fits is curved, so a draw from the straight-line approximation can fit far
    worse than the approximation says. Such a draw is pulled in until its cost is plausible.
    """
    problem, free = fit.problem, len(fit.point)
    offsets = np.linalg.cholesky(fit.covariance) @ rng.standard_normal((free, _DRAWS))
    offsets[:, 0] = 0
    points = fit.point[:, None, None] + offsets[:, None, :] * np.array(_SHRINKS)[:, None]
    bounded = np.clip(points.T, problem.lower, problem.upper).T
    points = np.where(problem.circular[:, None, None], points, bounded)
    costs = (problem.residuals(points.reshape(free, -1)) ** 2).sum(axis=0).reshape(-1, _DRAWS)
    plausible = costs <= costs[0, 0] + free + 3 * np.sqrt(2 * free)
    return points[:, plausible.argmax(axis=0), np.arange(_DRAWS)]
