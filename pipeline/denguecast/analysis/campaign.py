"""The cases that one campaign of mosquito control would avert, by the month in which it starts."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from denguecast.analysis.control import MEASURES, control_factors, why_measure_is_impossible
from denguecast.analysis.settings import AnalysisSettings
from denguecast.core.errors import InputError
from denguecast.core.numerics import Array
from denguecast.data.observations import Observations, monthly_means
from denguecast.data.seasons import usual_low_month
from denguecast.fit.adjustments import Adjustment
from denguecast.fit.projection import Projection
from denguecast.fit.result import Fit
from denguecast.models.forcings import Values

_STARTS = 12
_YEARS_FOLLOWED = 5


@dataclass(frozen=True)
class CampaignStart:
    """The reported cases averted by starting in `month`. A negative number means extra cases."""

    month: str
    averted: float
    """From now to the end of the season."""
    share_averted: float | None
    averted_with_next_season: float
    """From now to the end of the season after."""
    averted_in_five_years: float | None = None
    """Net cases averted in the five years from the start."""
    put_off: float | None = None
    """The part of `averted` that is only delayed, and occurs within the five years."""


@dataclass(frozen=True, eq=False)
class Effects:
    """Reported cases averted, as (parameter sets, starts). A negative number means extra cases."""

    cases_without: Array
    """The cases up to the season's end with no campaign, as (parameter sets, 1)."""
    this_season: Array
    with_next_season: Array
    by_year: Array
    """Cases averted by the end of each year from the start, as (parameter sets, starts, years)."""

    @classmethod
    def of(
        cls, fit: Fit, settings: AnalysisSettings, season_months: int, values: Values
    ) -> "Effects":
        """Run the campaign from each start, for a season that ends after `season_months`."""
        starts = _months_begun(fit.data) + np.arange(_STARTS)
        ends = starts[:, None] + 12 * np.arange(1, _YEARS_FOLLOWED + 1)
        totals = np.cumsum(cases_by_start(fit, settings, int(ends.max()), values), axis=0)
        averted = totals[..., -1:] - totals[..., :-1]
        by_year = averted.transpose(1, 2, 0)[:, np.arange(_STARTS)[:, None], ends - 1]
        return cls(
            totals[season_months - 1, :, -1:],
            averted[season_months - 1],
            averted[season_months + 11],
            by_year,
        )

    @classmethod
    def pooled(cls, parts: "Sequence[Effects]") -> "Effects":
        """Concatenate the parts, dropping the parameter sets whose run overflowed."""
        arrays = [np.concatenate(field) for field in zip(*map(astuple, parts), strict=True)]
        finite = np.isfinite(arrays[-1]).all(axis=(1, 2))
        return cls(*(array[finite] for array in arrays))

    @property
    def in_five_years(self) -> Array:
        return self.by_year[..., -1]

    @property
    def delayed(self) -> Array:
        return np.clip(self.this_season - self.in_five_years, 0, np.maximum(self.this_season, 0))


@dataclass(frozen=True)
class Campaign:
    candidate: str
    measure: str
    strength: float
    months: int
    description: str
    first_month: str
    last_month: str
    cases_without: float
    starts: tuple[CampaignStart, ...]
    best_month: str | None
    reason: str | None
    """Why `best_month` is None, if it is."""
    assumptions: tuple[str, ...]


def plan_campaign(
    fit: Fit, settings: AnalysisSettings, season_start: int | None = None
) -> Campaign:
    """Try a start in each of the next twelve months that have not begun."""
    first_month, season_months = fit.data.last + 1, months_to_season_end(fit.data, season_start)
    effects = Effects.of(fit, settings, season_months, fit.values)
    cases_without = float(effects.cases_without[0, 0])
    columns = effects.this_season, effects.with_next_season, effects.in_five_years, effects.delayed
    starts = tuple(
        CampaignStart(
            month, averted, averted / cases_without if cases_without > 0 else None, *later_effects
        )
        for month, (averted, *later_effects) in zip(
            start_months(fit.data), np.vstack(columns).T.tolist(), strict=True
        )
    )
    # Rank by this season, which ends at the seasonal low, so few cases are delayed past its end.
    # Ranking by two seasons would favour late starts, whose rebound comes after the second ends.
    best = max(starts, key=lambda start: start.averted)
    reason = None if best.averted >= 1 else "no start averts as much as one case"
    length = f"{settings.campaign_months} month{'s' * (settings.campaign_months > 1)}"
    return Campaign(
        candidate=fit.candidate.id,
        measure=settings.campaign,
        strength=settings.campaign_strength,
        months=settings.campaign_months,
        description=f"{100 * settings.campaign_strength:g}% {MEASURES[settings.campaign]} "
        f"for {length}",
        first_month=str(first_month),
        last_month=str(fit.data.last + season_months),
        cases_without=cases_without,
        starts=starts,
        best_month=None if reason else best.month,
        reason=reason,
        assumptions=_assumptions(fit, settings, fit.data.last + season_months),
    )


def months_to_season_end(data: Observations, season_start: int | None = None) -> int:
    """Return the months from the last count to the end of the season that a campaign can affect.

    That is the first season whose usual peak can still be changed: a peak in the very next month
    cannot. Seasons are defined as in the forecast.
    """
    low = (season_start or usual_low_month(data)) - 1
    peak = int(np.nanargmax(monthly_means(data.log_cases, data.calendar)))
    soonest = 2 + _months_begun(data)
    to_peak = (peak - data.calendar[-1] - soonest) % 12 + soonest
    return int(to_peak + (low - peak - 1) % 12)


def start_months(data: Observations) -> list[str]:
    """Return the twelve months in which a campaign's start is tried."""
    return [str(data.last + 1 + _months_begun(data) + n) for n in range(_STARTS)]


def _months_begun(data: Observations) -> int:
    """Return 1 if the next month already has daily or weekly counts, and so has begun; else 0."""
    return int(data.next_month_has_begun)


def cases_by_start(fit: Fit, settings: AnalysisSettings, months: int, values: Values) -> Array:
    """Return the cases after the last count, as (months, parameter sets in `values`, options).

    The options are a campaign from each of the twelve starts, and then no campaign.
    """
    model, options = fit.candidate.model, _STARTS + 1
    if reason := why_measure_is_impossible(model, settings.campaign):
        raise InputError(f"a campaign on {settings.campaign} in {fit.id} is {reason}")
    projection = Projection.of(fit.site, fit.data, values).repeat_lanes(options)
    starts = np.r_[_months_begun(fit.data) + np.arange(_STARTS), months]
    months_since_start = np.arange(months)[:, None] - np.resize(starts, projection.state.shape[1])
    running = 1.0 * ((months_since_start >= 0) & (months_since_start < settings.campaign_months))
    factors = control_factors(settings.campaign, settings.campaign_strength)
    changes = [
        Adjustment(model.roles[role], "times", factor, running) for role, factor in factors.items()
    ]
    return projection.cases(projection.run(months, changes)).reshape(months, -1, options)


def _assumptions(fit: Fit, settings: AnalysisSettings, end: pd.Period) -> tuple[str, ...]:
    source = "filtered" if fit.candidate.method == "filtered" else "free-running (uncorrected)"
    mosquito_lag = (
        "In the SIR model mosquito numbers take about one lifetime to fall, and as long to "
        "recover. In the SEIR models they do both at once."
    )
    return (
        f"Each fit runs on from its {source} state at the end of {fit.data.last}, with usual "
        "weather and no chance events. This compares starting months; it is not the forecast.",
        "The campaign reaches the whole site at full strength from its first day to its last.",
        *([] if settings.campaign == "biting" else [mosquito_lag]),
        "Infections from outside go on as before, and the same share of infections is reported.",
        f"The best month is the one that averts most cases by the end of {end}. People who are "
        "spared stay susceptible, so a campaign delays some cases. How many come back in five "
        "years rests on the assumed length of immunity.",
    )
