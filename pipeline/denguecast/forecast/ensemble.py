"""Blend the members into whole simulated futures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from denguecast.core.numerics import HISTORY_MONTHS, Array, random_stream
from denguecast.data.breaks import LevelShift
from denguecast.data.observations import MOST_INCOMPLETE, Observations
from denguecast.data.periods import CountsAsOf, first_days
from denguecast.fit.candidate import Candidate
from denguecast.fit.climate import WEATHER
from denguecast.fit.result import Fit
from denguecast.fit.yearly import YearlyFits
from denguecast.forecast import calibration
from denguecast.forecast.mechanistic import STEADY, MechanisticMember
from denguecast.forecast.member import LEADS, Member, outcomes_from
from denguecast.forecast.names import ENSEMBLE, MECHANISTIC, steady
from denguecast.forecast.paths import (
    PAST_MONTHS,
    Paths,
    expected_counts,
    limited_to,
    past_counts,
    people_left,
)
from denguecast.forecast.seasonal_ar import SeasonalArMember
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.shocks import draw_shocks, outbreak_factors
from denguecast.forecast.state_space import StateSpaceMember
from denguecast.forecast.weekly_ar import Steering
from denguecast.forecast.weeks import WeeklyNoise, nowcast

CALIBRATION_MONTHS = 120
_FIRST_HINDCAST, _FIRST_SHOCK = 24, 12
_QUICK_PATHS = 256
_COMPARED_LEADS = 12
# Before any error is known. The steady members share theirs, and one that needs weather gets half
# a share, since beyond a few months its weather is a guess. The best fit has to earn its own.
_STEADY, _STATE_SPACE, _REGRESSION, _BEST_FIT = 0.34, 0.52, 0.14, 0.6


@dataclass(frozen=True, eq=False)
class Simulation:
    """Paths by id: ENSEMBLE, MECHANISTIC (the blend of those members alone), and each member."""

    seen: Observations
    """As cases are counted at the origin."""
    level_shifts: tuple[LevelShift, ...]
    paths: dict[str, Paths]
    weights: dict[str, float]
    """The mean over the first twelve months."""
    mechanistic_weight: float
    earlier_errors: int
    """How many earlier one-month-ahead errors set the weights and widths."""
    incomplete_months: int
    known: CountsAsOf | None = None
    """The weeks or days that were seen."""


class Forecaster:
    """Forecasts one site from any origin, using nothing later than that origin.

    It holds the whole record only so that the origins of a backtest share fits and hindcasts.
    """

    def __init__(self, data: Observations, yearly: YearlyFits, settings: ForecastSettings) -> None:
        self.data, self.yearly, self.settings, self._seed = data, yearly, settings, yearly.seed
        self.state_space, self.seasonal_ar = StateSpaceMember(data), SeasonalArMember(data)
        self._steady = [
            MechanisticMember(candidate, yearly.with_fixed(STEADY), steady(candidate.id))
            for candidate in map(Candidate.from_name, settings.members)
        ]
        self._filtered = [Candidate.from_name(name) for name in yearly.settings.candidates]
        self._fitted: dict[str, MechanisticMember] = {}

    def incomplete_months(self, origin: int, known: CountsAsOf | None) -> int:
        """How many of the months before `origin` the members are to forecast, and not to read."""
        seen = self.data.between(0, origin)
        blank = int(np.isfinite(seen.cases[::-1]).argmax())
        months = self.settings.incomplete_months, seen.unsettled_months(known), blank
        return min(max(months), MOST_INCOMPLETE)

    def forecast(
        self,
        origin: int,
        leads: int,
        fits: Sequence[Fit] | None = None,
        *,
        weather: pd.DataFrame | None = None,
        known: CountsAsOf | None = None,
        show: Literal["ensemble", "members", "candidates"] = "members",
    ) -> Simulation:
        """`leads` months on from the first `origin` months, and the weeks or days of `known`.

        `fits` are the ranked fits to those months; without them the forecast is a quick one, with
        last December's parameters and fewer paths. `weather` is that of months ahead, where known.
        Beside the members it can `show` comparison members, which have no weight: the steady
        members' own fits, or all the "candidates", and then each for only a year.
        """
        seen, incomplete = self.data.between(0, origin), self.incomplete_months(origin, known)
        complete, leads = self.data.between(0, origin - incomplete), leads + incomplete
        best = self._best_fit(len(complete), fits)
        priors = self._prior_weights(best)
        others = [] if show == "ensemble" else self._for_comparison(show == "candidates")
        members = list(dict.fromkeys([*priors, *others]))
        earlier = np.arange(max(_FIRST_HINDCAST, len(complete) - CALIBRATION_MONTHS), len(complete))
        ahead, own = _weather_after(complete, seen, weather), {fit.id: fit for fit in fits or ()}
        # By id, the central path from each earlier origin, and last that from this one.
        made: dict[str, Array] = {}
        for member in members:
            centres = member.hindcasts(np.r_[earlier, len(complete)])
            if isinstance(member, MechanisticMember) and (member.id in own or ahead is not None):
                centres[-1] = member.centre(len(complete), own.get(member.id), ahead)
            if np.isfinite(centres[-1, :leads]).all():
                made[member.id] = np.maximum(centres[:, :leads], 0)

        outcomes = outcomes_from(complete, earlier, leads)
        weighted = [member for member in priors if member.id in made]
        centres = np.array([made[member.id] for member in weighted])
        weights = calibration.weights(
            outcomes - centres[:, :-1],
            np.array([priors[member] for member in weighted]),
            np.array([member is best for member in weighted]),
        )
        is_model = np.array([isinstance(member, MechanisticMember) for member in weighted])
        shown = {ENSEMBLE: calibration.blended(centres, weights)}
        if show != "ensemble":
            shown |= made
            if is_model.any():
                shown[MECHANISTIC] = calibration.blended(
                    centres[is_model], weights[is_model] + 1e-12
                )

        censored, shares = seen.mask_last(incomplete), weights[:, :12].mean(axis=1)
        seen = seen.like_for_like(censored)
        count = min(self.settings.paths, _QUICK_PATHS) if fits is None else self.settings.paths
        in_brief = shown.keys() - {ENSEMBLE, MECHANISTIC} if show == "candidates" else set()
        return Simulation(
            seen=seen,
            level_shifts=censored.level_shifts,
            paths=self._paths(shown, outcomes, in_brief, count, seen, complete, censored, known),
            weights={m.id: float(share) for m, share in zip(weighted, shares, strict=True)},
            mechanistic_weight=float(shares[is_model].sum()),
            earlier_errors=int(np.isfinite(outcomes[:, 0]).sum()),
            incomplete_months=incomplete,
            known=known,
        )

    def _best_fit(self, origin: int, fits: Sequence[Fit] | None) -> MechanisticMember | None:
        """The member for the first filtered one of `fits`, or for the best of December's."""
        candidates = self.yearly.settings.forecast_candidates()
        if fits is None:
            latest = filter(None, (self.yearly.latest(c, origin) for c in candidates))
            fits = sorted(latest, key=lambda fit: fit.aicc)
        ids = {candidate.id for candidate in candidates}
        return next((self._as_fitted(fit.candidate) for fit in fits if fit.id in ids), None)

    def _prior_weights(self, best: Member | None) -> dict[Member, float]:
        shares = {m: 0.5 if m.candidate.needs else 1.0 for m in self._steady}
        members: dict[Member, float] = {
            member: _STEADY * share / sum(shares.values()) for member, share in shares.items()
        }
        members |= {best: _BEST_FIT} if best else {}
        return members | {self.state_space: _STATE_SPACE, self.seasonal_ar: _REGRESSION}

    def _for_comparison(self, every: bool) -> list[Member]:
        """The steady members' candidates as they were fitted, or `every` filtered one too."""
        candidates = [*(m.candidate for m in self._steady), *(self._filtered if every else ())]
        return [self._as_fitted(candidate) for candidate in candidates]

    def _as_fitted(self, candidate: Candidate) -> MechanisticMember:
        if (key := candidate.id) not in self._fitted:
            self._fitted[key] = MechanisticMember(candidate, self.yearly, key)
        return self._fitted[key]

    def _paths(
        self,
        centres: dict[str, Array],
        outcomes: Array,
        in_brief: set[str],
        count: int,
        seen: Observations,
        complete: Observations,
        censored: Observations,
        known: CountsAsOf | None,
    ) -> dict[str, Paths]:
        """Give each model the spread of its own errors, and join it to the months seen."""
        incomplete, leads, made = len(seen) - len(complete), outcomes.shape[1], str(seen.last)
        # The site's first counts tell it from other sites, whose noise must not be the same.
        own = random_stream(self._seed, "site", made, str(complete.cases[:60].tolist()))
        next_month = self.state_space.hindcasts(np.arange(len(seen)))[:, 0]
        errors = (censored.log_cases - next_month)[_FIRST_SHOCK:]
        shocks = draw_shocks(errors, count, random_stream(self._seed, "months", made), own)
        shocks = shocks[MOST_INCOMPLETE - incomplete :][:leads]

        every = np.array(list(centres.values()))
        sd, smooth = calibration.spread(
            outcomes - every[:, :-1], every[:, -1], complete.months_counted
        )
        sd, level = np.hypot(sd, calibration.level_shift_sd(censored, leads)), censored.level[-1]
        departures = calibration.departures(smooth[0], shocks)
        in_gaps, settled = _scaled(next_month[-PAST_MONTHS:], level), PAST_MONTHS - incomplete
        past = past_counts(seen, in_gaps, sd[0, 0], count, own)[:settled]
        record, people = level * np.nanmax(complete.cases), people_left(seen)
        if known is not None:
            noise = WeeklyNoise.learnt_from(known)
            if months := self.settings.incomplete_months:
                known = known.as_lower_bounds_from(first_days(seen.last - (months - 1), 0)[0])
        paths, start, doubt = {}, own.bit_generator.state, seen.newest_doubt
        for name, centre, spread in zip(centres, _scaled(every[:, -1], level), sd, strict=True):
            ahead = slice(_COMPARED_LEADS + incomplete if name in in_brief else None)
            rates = expected_counts(centre[ahead], departures[ahead], spread[ahead], record)
            own.bit_generator.state, weeks = start, None  # every model meets the same noise
            months_ahead = np.arange(len(rates)) + 1 - incomplete
            rates = rates * outbreak_factors(doubt, 30 * months_ahead, count, own)
            if known is None:
                counts = own.poisson(rates).astype(float)
                floors = seen.with_doubtful_count()[len(complete) :, None]
                counts[: len(floors)] = np.fmax(counts[: len(floors)], floors)
            else:
                first, rates = seen.last - (PAST_MONTHS - 1), np.vstack([past, rates])
                steering = Steering.of(known) if name == ENSEMBLE and known.by_week else None
                counts, weeks = nowcast(rates, first, settled, known, noise, own, steering)
                weeks = weeks if known.by_week else None
            paths[name] = limited_to(Paths(seen.last, np.vstack([past, counts]), weeks), people)
        return paths


def _scaled(log_cases: Array, factor: float) -> Array:
    return log_cases if factor == 1 else np.log1p(factor * np.expm1(np.maximum(log_cases, 0)))


def _weather_after(
    complete: Observations, seen: Observations, given: pd.DataFrame | None
) -> pd.DataFrame | None:
    """LEADS months of what was measured in the incomplete ones, and else of what is `given`."""
    if given is None and len(seen) == len(complete):
        return None
    known = pd.DataFrame({c: getattr(seen, c)[HISTORY_MONTHS:] for c in WEATHER}, seen.months)
    known = known if given is None else known.combine_first(given)
    return known.reindex(pd.period_range(complete.last + 1, periods=LEADS))
