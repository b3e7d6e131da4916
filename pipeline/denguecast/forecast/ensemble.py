"""Blend the members into whole simulated futures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from denguecast.core.numerics import HISTORY_MONTHS, Array, random_stream
from denguecast.data.breaks import LevelShift
from denguecast.data.observations import MAX_INCOMPLETE_MONTHS, Observations
from denguecast.data.periods import CountsAsOf, first_days
from denguecast.fit.candidate import Candidate
from denguecast.fit.climate import WEATHER
from denguecast.fit.result import Fit
from denguecast.fit.yearly import YearlyFits
from denguecast.forecast import calibration
from denguecast.forecast.mechanistic import STEADY, MechanisticMember
from denguecast.forecast.member import LEADS, Member, outcomes_from
from denguecast.forecast.names import ENSEMBLE, MECHANISTIC, steady_id
from denguecast.forecast.paths import (
    PAST_MONTHS,
    Paths,
    cap_paths,
    expected_counts,
    past_year_paths,
    people_left,
)
from denguecast.forecast.seasonal_ar import SeasonalArMember
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.shocks import draw_shocks, outbreak_factors
from denguecast.forecast.state_space import StateSpaceMember
from denguecast.forecast.weekly_ar import WeeklyCorrection
from denguecast.forecast.weeks import WeeklyNoise, nowcast

CALIBRATION_MONTHS = 120
_FIRST_HINDCAST, _FIRST_SHOCK = 24, 12
_QUICK_PATHS = 256
_COMPARED_LEADS = 12
# Prior weights. The steady members share the first. One that needs weather gets half a share, since
# weather is a guess after a few months. The best fit gets weight only once it has forecast well.
_STEADY, _STATE_SPACE, _REGRESSION, _BEST_FIT = 0.34, 0.52, 0.14, 0.6


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated paths for ENSEMBLE, for MECHANISTIC (those members blended) and each member."""

    history: Observations
    """The months before the origin, scaled to how cases are counted at the origin."""
    level_shifts: tuple[LevelShift, ...]
    paths: dict[str, Paths]
    weights: dict[str, float]
    """The mean over the first twelve months."""
    mechanistic_weight: float
    earlier_errors: int
    """How many earlier one-month-ahead errors set the weights and widths."""
    incomplete_months: int
    daily: CountsAsOf | None = None
    """The weekly or daily counts at the origin, if the site has any."""


class Forecaster:
    """Forecasts one site from any origin, using nothing later than that origin.

    It holds the whole record only so that the origins of a backtest share fits and hindcasts.
    """

    def __init__(self, data: Observations, yearly: YearlyFits, settings: ForecastSettings) -> None:
        self.data, self.yearly, self.settings, self._seed = data, yearly, settings, yearly.seed
        self.state_space, self.seasonal_ar = StateSpaceMember(data), SeasonalArMember(data)
        self._steady = [
            MechanisticMember(candidate, yearly.with_fixed(STEADY), steady_id(candidate.id))
            for candidate in map(Candidate.from_name, settings.members)
        ]
        self._filtered = [Candidate.from_name(name) for name in yearly.settings.candidates]
        self._fitted: dict[str, MechanisticMember] = {}

    def incomplete_months(self, origin: int, daily: CountsAsOf | None) -> int:
        """Return how many months before `origin` are incomplete, and so must be forecast too."""
        history = self.data.between(0, origin)
        blank = int(np.isfinite(history.cases[::-1]).argmax())
        months = self.settings.incomplete_months, history.count_incomplete_months(daily), blank
        return min(max(months), MAX_INCOMPLETE_MONTHS)

    def forecast(
        self,
        origin: int,
        leads: int,
        fits: Sequence[Fit] | None = None,
        *,
        weather: pd.DataFrame | None = None,
        daily: CountsAsOf | None = None,
        show: Literal["ensemble", "members", "candidates"] = "members",
    ) -> Simulation:
        """Forecast `leads` months from the first `origin` months and the counts in `daily`.

        `fits` are the ranked fits to those months. Without them the forecast is a quick one, with
        last December's parameters and fewer paths. `weather` gives the months ahead, where known.

        `show` adds comparison members, which have no weight: the free fits of the steady members'
        candidates, or all "candidates" for one year each.
        """
        history, incomplete = self.data.between(0, origin), self.incomplete_months(origin, daily)
        complete, leads = self.data.between(0, origin - incomplete), leads + incomplete
        best = self._best_fit(len(complete), fits)
        priors = self._prior_weights(best)
        others = [] if show == "ensemble" else self._for_comparison(show == "candidates")
        members = list(dict.fromkeys([*priors, *others]))
        earlier = np.arange(max(_FIRST_HINDCAST, len(complete) - CALIBRATION_MONTHS), len(complete))
        future_weather, fit_by_id = (
            _weather_after(complete, history, weather),
            {fit.id: fit for fit in fits or ()},
        )
        # By member id: the central paths from the earlier origins, and then from this origin.
        member_centres: dict[str, Array] = {}
        for member in members:
            centres = member.hindcasts(np.r_[earlier, len(complete)])
            if isinstance(member, MechanisticMember) and (
                member.id in fit_by_id or future_weather is not None
            ):
                centres[-1] = member.centre(len(complete), fit_by_id.get(member.id), future_weather)
            if np.isfinite(centres[-1, :leads]).all():
                member_centres[member.id] = np.maximum(centres[:, :leads], 0)

        outcomes = outcomes_from(complete, earlier, leads)
        weighted = [member for member in priors if member.id in member_centres]
        centres = np.array([member_centres[member.id] for member in weighted])
        weights = calibration.weights(
            outcomes - centres[:, :-1],
            np.array([priors[member] for member in weighted]),
            np.array([member is best for member in weighted]),
        )
        is_model = np.array([isinstance(member, MechanisticMember) for member in weighted])
        model_centres = {ENSEMBLE: calibration.weighted_mean(centres, weights)}
        if show != "ensemble":
            model_centres |= member_centres
            if is_model.any():
                model_centres[MECHANISTIC] = calibration.weighted_mean(
                    centres[is_model], weights[is_model] + 1e-12
                )

        censored, shares = history.mask_last(incomplete), weights[:, :12].mean(axis=1)
        history = history.like_for_like(censored)
        count = min(self.settings.paths, _QUICK_PATHS) if fits is None else self.settings.paths
        one_year_only = (
            model_centres.keys() - {ENSEMBLE, MECHANISTIC} if show == "candidates" else set()
        )
        return Simulation(
            history=history,
            level_shifts=censored.level_shifts,
            paths=self._paths(
                model_centres, outcomes, one_year_only, count, history, complete, censored, daily
            ),
            weights={m.id: float(share) for m, share in zip(weighted, shares, strict=True)},
            mechanistic_weight=float(shares[is_model].sum()),
            earlier_errors=int(np.isfinite(outcomes[:, 0]).sum()),
            incomplete_months=incomplete,
            daily=daily,
        )

    def _best_fit(self, origin: int, fits: Sequence[Fit] | None) -> MechanisticMember | None:
        """Return the member for the best filtered fit; without `fits`, for last December's."""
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

    def _for_comparison(self, all_candidates: bool) -> list[Member]:
        """Return members for the free fits of the steady members' candidates, or of all."""
        candidates = [
            *(m.candidate for m in self._steady),
            *(self._filtered if all_candidates else ()),
        ]
        return [self._as_fitted(candidate) for candidate in candidates]

    def _as_fitted(self, candidate: Candidate) -> MechanisticMember:
        if (key := candidate.id) not in self._fitted:
            self._fitted[key] = MechanisticMember(candidate, self.yearly, key)
        return self._fitted[key]

    def _paths(
        self,
        centres: dict[str, Array],
        outcomes: Array,
        one_year_only: set[str],
        count: int,
        history: Observations,
        complete: Observations,
        censored: Observations,
        daily: CountsAsOf | None,
    ) -> dict[str, Paths]:
        """Give each model the spread of its own errors, and join it to the months seen."""
        incomplete, leads, origin_month = (
            len(history) - len(complete),
            outcomes.shape[1],
            str(history.last),
        )
        # The site's first counts tell it from other sites, whose noise must not be the same.
        site_rng = random_stream(
            self._seed, "site", origin_month, str(complete.cases[:60].tolist())
        )
        next_month = self.state_space.hindcasts(np.arange(len(history)))[:, 0]
        errors = (censored.log_cases - next_month)[_FIRST_SHOCK:]
        shocks = draw_shocks(
            errors, count, random_stream(self._seed, "months", origin_month), site_rng
        )
        shocks = shocks[MAX_INCOMPLETE_MONTHS - incomplete :][:leads]

        all_centres = np.array(list(centres.values()))
        sd, smooth = calibration.error_spread(
            outcomes - all_centres[:, :-1], all_centres[:, -1], complete.months_counted
        )
        sd, level = np.hypot(sd, calibration.level_shift_sd(censored, leads)), censored.level[-1]
        departures = calibration.correlated_anomalies(smooth[0], shocks)
        in_gaps, complete_months = (
            _scaled(next_month[-PAST_MONTHS:], level),
            PAST_MONTHS - incomplete,
        )
        past = past_year_paths(history, in_gaps, sd[0, 0], count, site_rng)[:complete_months]
        record, people = level * np.nanmax(complete.cases), people_left(history)
        if daily is not None:
            noise = WeeklyNoise.estimate(daily)
            if months := self.settings.incomplete_months:
                daily = daily.as_lower_bounds_from(first_days(history.last - (months - 1), 0)[0])
        paths, rng_state, doubt = {}, site_rng.bit_generator.state, history.newest_doubt
        for name, centre, spread in zip(
            centres, _scaled(all_centres[:, -1], level), sd, strict=True
        ):
            ahead = slice(_COMPARED_LEADS + incomplete if name in one_year_only else None)
            rates = expected_counts(centre[ahead], departures[ahead], spread[ahead], record)
            site_rng.bit_generator.state, weeks = (
                rng_state,
                None,
            )  # every model meets the same noise
            months_ahead = np.arange(len(rates)) + 1 - incomplete
            rates = rates * outbreak_factors(doubt, 30 * months_ahead, count, site_rng)
            if daily is None:
                counts = site_rng.poisson(rates).astype(float)
                floors = history.with_doubtful_count()[len(complete) :, None]
                counts[: len(floors)] = np.fmax(counts[: len(floors)], floors)
            else:
                first, rates = history.last - (PAST_MONTHS - 1), np.vstack([past, rates])
                correction = (
                    WeeklyCorrection.of(daily) if name == ENSEMBLE and daily.by_week else None
                )
                counts, weeks = nowcast(
                    rates, first, complete_months, daily, noise, site_rng, correction
                )
                weeks = weeks if daily.by_week else None
            paths[name] = cap_paths(Paths(history.last, np.vstack([past, counts]), weeks), people)
        return paths


def _scaled(log_cases: Array, factor: float) -> Array:
    return log_cases if factor == 1 else np.log1p(factor * np.expm1(np.maximum(log_cases, 0)))


def _weather_after(
    complete: Observations, history: Observations, expected: pd.DataFrame | None
) -> pd.DataFrame | None:
    """Return LEADS months of weather: as measured in incomplete months, else as `expected`."""
    if expected is None and len(history) == len(complete):
        return None
    daily = pd.DataFrame({c: getattr(history, c)[HISTORY_MONTHS:] for c in WEATHER}, history.months)
    daily = daily if expected is None else daily.combine_first(expected)
    return daily.reindex(pd.period_range(complete.last + 1, periods=LEADS))
