"""Whether rain drives the season: the real rain against the usual rain, and against other years'.

Any rain that comes each year can stand in for the calendar. Only if the counts also follow its
early, late, wet and dry years is there evidence of more than a coincidence of timing.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np

from denguecast.core.numerics import HISTORY_MONTHS, Array, random_stream
from denguecast.fit.climate import WEATHER
from denguecast.fit.fitting import refit_with_weather
from denguecast.fit.rain import why_no_answer
from denguecast.fit.result import CLEAR_DIFFERENCE, Fit

SHUFFLES = 19
"""Rain that has no effect beats all of these shuffles by chance one time in twenty."""
_FEWEST_YEARS = 4
_STEP_DEGREES, _STEP_RAIN = 1.0, 0.25  # more than the climate shifts between two runs of years


@dataclass(frozen=True)
class RainDrive:
    """The result of that test.

    Each lead is a deviance minus the deviance with the real rain, so above zero the real rain wins.
    """

    candidate: str
    answer: Literal["yes", "no", "cannot tell"]
    reason: str
    lead_over_usual: float | None = None
    leads_over_shuffled: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, fit: Fit, seed: int) -> "RainDrive":
        """Refit the rain-driven `fit` to other rain. Its temperature, if any, stays as it was."""
        rain = fit.data.rainfall_mm
        by_year, places = _arrange_by_year(rain, fit.data.first.month - 1 - HISTORY_MONTHS)
        if doubt := why_no_answer(fit) or _why_too_little_rain(by_year):
            return cls(fit.id, "cannot tell", doubt)

        usual = refit_with_weather(fit, replace(fit.data, rainfall_mm=np.full(len(rain), np.nan)))

        # Every trial starts from the fit to the usual rain, so the real rain has no head start.
        def deviance_with(rainfall_mm: Array) -> float:
            return refit_with_weather(usual, replace(fit.data, rainfall_mm=rainfall_mm)).deviance

        rng = random_stream(seed, "shuffled rain", fit.id)
        real = deviance_with(rain)
        leads = tuple(
            deviance_with(shuffle_years(by_year, rng).flat[places]) - real for _ in range(SHUFFLES)
        )
        lead = usual.deviance - real
        return cls(fit.id, *_judge_leads(lead, leads), lead, leads, weather_step_warnings(fit))

    @property
    def shuffles_beaten(self) -> int:
        return sum(lead > 0 for lead in self.leads_over_shuffled)

    def sentence(self) -> str:
        return f"Does rain drive the season here? {self.answer.capitalize()}. {self.reason}"


def weather_step_warnings(fit: Fit) -> tuple[str, ...]:
    """Return a warning for each break in counting at which the weather that `fit` reads jumps."""
    first_month = fit.data.first.month - 1
    warnings = []
    for shift, column in product(fit.data.level_shifts, fit.candidate.needs):
        is_rain = column == "rainfall_mm"
        break_index = HISTORY_MONTHS + shift.index
        values = getattr(fit.data, column)
        usual = fit.site.climate.fill_gaps(column, np.nan * values[:, None], first_month)[:, 0]
        sides = [side[np.isfinite(side)] for side in np.split(values - usual, [break_index])]
        if min(map(len, sides)) < 24:
            continue
        step = (sides[1].mean() - sides[0].mean()) / (usual.mean() if is_rain else 1)
        if abs(step) > (_STEP_RAIN if is_rain else _STEP_DEGREES):
            size = f"{abs(step):.0%} of its mean" if is_rain else f"{abs(step):.1f} °C"
            warnings.append(
                f"The {WEATHER[column]} is {'higher' if step > 0 else 'lower'} by {size} from "
                f"{fit.data.first + shift.index}, where the counting changed. If its source "
                "changed too, the step in Q(t) is not real: fit each period by itself."
            )
    return tuple(warnings)


def shuffle_years(by_year: Array, rng: np.random.Generator) -> Array:
    """Return the (years, 12) rain with its years in another order, and its gaps where they were."""
    order, shuffled = rng.permutation(len(by_year)), by_year.copy()
    for month, rain in enumerate(by_year.T):
        measured = np.isfinite(rain)
        shuffled[measured, month] = rain[order[measured[order]]]
    return shuffled


def _arrange_by_year(rain: Array, first_month: int) -> tuple[Array, np.ndarray]:
    """Return the rain as (years, 12), and the place of each of its months in that table."""
    places = first_month % 12 + np.arange(len(rain))
    by_year = np.full((places[-1] // 12 + 1, 12), np.nan)
    by_year.flat[places] = rain
    return by_year, places


def _why_too_little_rain(by_year: Array) -> str | None:
    if np.isfinite(by_year).sum() < 12 * _FEWEST_YEARS:
        return f"There are under {_FEWEST_YEARS} years of rain to shuffle."
    if np.nanstd(by_year, axis=0).max() < 1e-6:
        return "The rain is the same in every year."
    return None


def _judge_leads(
    over_usual: float, over_shuffled: tuple[float, ...]
) -> tuple[Literal["yes", "no", "cannot tell"], str]:
    """Return the answer and its reason, from the real rain's leads."""
    beats_shuffled = min(over_shuffled) > 0
    if beats_shuffled and over_usual > CLEAR_DIFFERENCE:
        return "yes", "The counts follow each year's own rain, and not only its usual timing."
    if beats_shuffled:
        return (
            "cannot tell",
            "The real rain beats other years' rain, but not clearly the usual rain.",
        )
    if over_usual < -CLEAR_DIFFERENCE:
        return (
            "no",
            "In this Q(t), rain only stands in for the calendar: the usual rain fits better.",
        )
    return "cannot tell", "The rain of other years can fit as well as the real rain."
