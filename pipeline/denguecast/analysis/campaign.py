"""The cases that one campaign of mosquito control would avert, by the month in which it starts."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from denguecast.analysis.control import MEASURES, control_factors, lacking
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
    """Reported cases averted; a negative number is extra cases."""

    month: str
    averted: float
    """From now to the end of the season."""
    share_averted: float | None
    averted_with_next_season: float
    """From now to the end of the season after."""
    averted_in_five_years: float | None = None
    """From its start, with the cases that come back taken off."""
    put_off: float | None = None
    """Of `averted`, those that come back in the five years."""


@dataclass(frozen=True, eq=False)
class Effects:
    """Reported cases averted, each (sets of values, starts); a negative number is extra cases."""

    without: Array
    """Not averted: the cases to the season's end with no campaign, (sets of values, 1)."""
    this_season: Array
    with_next_season: Array
    by_year: Array
    """By the end of each year from the start: (sets of values, starts, years)."""

    @classmethod
    def of(cls, fit: Fit, settings: AnalysisSettings, counted: int, values: Values) -> "Effects":
        """The season ends after `counted` months."""
        begins = _months_begun(fit.data) + np.arange(_STARTS)
        ends = begins[:, None] + 12 * np.arange(1, _YEARS_FOLLOWED + 1)
        totals = np.cumsum(cases_by_start(fit, settings, int(ends.max()), values), axis=0)
        averted = totals[..., -1:] - totals[..., :-1]
        by_year = averted.transpose(1, 2, 0)[:, np.arange(_STARTS)[:, None], ends - 1]
        return cls(
            totals[counted - 1, :, -1:], averted[counted - 1], averted[counted + 11], by_year
        )

    @classmethod
    def pooled(cls, parts: "Sequence[Effects]") -> "Effects":
        """Without the sets of values whose run overflowed."""
        arrays = [np.concatenate(each) for each in zip(*map(astuple, parts), strict=True)]
        finite = np.isfinite(arrays[-1]).all(axis=(1, 2))
        return cls(*(array[finite] for array in arrays))

    @property
    def in_five_years(self) -> Array:
        return self.by_year[..., -1]

    @property
    def put_off(self) -> Array:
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
    """Why no month is named."""
    assumptions: tuple[str, ...]


def plan_campaign(
    fit: Fit, settings: AnalysisSettings, season_start: int | None = None
) -> Campaign:
    """Try a start in each of the next twelve months that have not begun."""
    first, counted = fit.data.last + 1, months_to_season_end(fit.data, season_start)
    effects = Effects.of(fit, settings, counted, fit.values)
    without = float(effects.without[0, 0])
    columns = effects.this_season, effects.with_next_season, effects.in_five_years, effects.put_off
    starts = tuple(
        CampaignStart(month, soon, soon / without if without > 0 else None, *later)
        for month, (soon, *later) in zip(
            start_months(fit.data), np.vstack(columns).T.tolist(), strict=True
        )
    )
    # The count ends at the seasonal low, where few cases can slip over the edge. Ranking by the
    # longer count would favour late starts, whose rebound has not yet come when that count ends.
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
        first_month=str(first),
        last_month=str(fit.data.last + counted),
        cases_without=without,
        starts=starts,
        best_month=None if reason else best.month,
        reason=reason,
        assumptions=_assumptions(fit, settings, fit.data.last + counted),
    )


def months_to_season_end(data: Observations, season_start: int | None = None) -> int:
    """From the last count to the end of the first season whose usual peak can still be changed.

    Seasons are the forecast's. A peak in the very next month is past changing.
    """
    low = (season_start or usual_low_month(data)) - 1
    peak = int(np.nanargmax(monthly_means(data.log_cases, data.calendar)))
    soonest = 2 + _months_begun(data)
    to_peak = (peak - data.calendar[-1] - soonest) % 12 + soonest
    return int(to_peak + (low - peak - 1) % 12)


def start_months(data: Observations) -> list[str]:
    """The twelve months in which a campaign is tried."""
    return [str(data.last + 1 + _months_begun(data) + n) for n in range(_STARTS)]


def _months_begun(data: Observations) -> int:
    """1 if there are weeks or days of the month after the last count, so its start has passed."""
    return int(data.next_month_has_begun)


def cases_by_start(fit: Fit, settings: AnalysisSettings, months: int, values: Values) -> Array:
    """Cases after the last count: (months, sets of `values`, each start and then no campaign)."""
    model, choices = fit.candidate.model, _STARTS + 1
    if reason := lacking(model, settings.campaign):
        raise InputError(f"a campaign on {settings.campaign} in {fit.id} is {reason}")
    projection = Projection.of(fit.site, fit.data, values).repeat_lanes(choices)
    begins = np.r_[_months_begun(fit.data) + np.arange(_STARTS), months]
    since = np.arange(months)[:, None] - np.resize(begins, projection.state.shape[1])
    running = 1.0 * ((since >= 0) & (since < settings.campaign_months))
    factors = control_factors(settings.campaign, settings.campaign_strength)
    changes = [Adjustment(model.roles[role], "times", by, running) for role, by in factors.items()]
    return projection.cases(projection.run(months, changes)).reshape(months, -1, choices)


def _assumptions(fit: Fit, settings: AnalysisSettings, end: pd.Period) -> tuple[str, ...]:
    source = "filtered" if fit.candidate.method == "filtered" else "free-running (uncorrected)"
    numbers = (
        "In the SIR model mosquito numbers take about one lifetime to fall, and as long to "
        "recover. In the SEIR models they do both at once."
    )
    return (
        f"Each fit runs on from its {source} state at the end of {fit.data.last}, with usual "
        "weather and no chance events. This compares starting months; it is not the forecast.",
        "The campaign reaches the whole site at full strength from its first day to its last.",
        *([] if settings.campaign == "biting" else [numbers]),
        "Infections from outside go on as before, and the same share of infections is reported.",
        f"The best month is the one that averts most cases by the end of {end}. People who are "
        "spared stay susceptible, so a campaign puts some cases off. How many come back in five "
        "years rests on the assumed length of immunity.",
    )
