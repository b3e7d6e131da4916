"""What the fits say of rain: whether a wetter month than usual brings more transmission."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from denguecast.core.numerics import HISTORY_MONTHS
from denguecast.fit.estimates import AT_BOUND, BY_DATA, Estimate
from denguecast.fit.result import CLEAR_DIFFERENCE, Fit

FEW_CASES_A_MONTH = 2.0
_CLEAR_CORRELATION = 2.6  # in standard errors

Estimates = Mapping[str, Mapping[str, Estimate]]
"""The estimates by candidate id, and then by parameter."""


@dataclass(frozen=True)
class RainEffect:
    """What `excess_mm` more rain than is usual for the month does to transmission."""

    candidate: str
    answer: Literal["more", "less", "cannot tell"]
    excess_mm: float
    """The standard deviation of the site's rain about its calendar months' means."""
    change: float
    """The relative change in transmission: 0.1 is 10% more."""
    lower_90: float
    upper_90: float
    delay_days: float
    reversal: float
    same_month: bool
    """Whether counts move the other way in the wet month, so the change may be only a rebound."""
    doubt: str | None = None
    """Why the fit supports no answer, whatever its interval."""

    @classmethod
    def of(cls, fits: Sequence[Fit], estimates: Estimates) -> "RainEffect | None":
        """Return the effect in the `season-rainfall` fit, or None if no fit has estimated it."""
        if (fit := best_with_forcing(fits, "season-rainfall")) is None:
            return None
        effect = estimates[fit.id]["rain_effect"]
        excess = fit.site.drivers_of(fit.data).excess_rain
        if effect.lower_90 is None or effect.upper_90 is None or excess is None:
            return None
        measured = np.isfinite(fit.data.rainfall_mm[HISTORY_MONTHS:] + fit.errors)
        excess, errors = excess[HISTORY_MONTHS:, 0][measured], fit.errors[measured]
        sd = float(np.sqrt(np.mean(excess**2))) if measured.any() else 0.0
        if sd < 1e-6:  # a table of usual rain, or none beside the counts
            return None
        same_month_z = excess @ errors / (sd * np.sqrt(errors @ errors) + 1e-12)
        same_month = bool(same_month_z * np.sign(effect.value) < -_CLEAR_CORRELATION)
        doubt = why_no_answer(fit)
        unclear = doubt or same_month or effect.lower_90 <= 0 <= effect.upper_90
        change, lower, upper = np.expm1(
            sd * np.array([effect.value, effect.lower_90, effect.upper_90])
        ).tolist()
        return cls(
            candidate=fit.id,
            answer="cannot tell" if unclear else "more" if effect.value > 0 else "less",
            excess_mm=sd * float(fit.site.climate.usual["rainfall_mm"].mean()),
            change=change,
            lower_90=lower,
            upper_90=upper,
            delay_days=fit.values["rain_delay"],
            reversal=fit.values["rain_reversal"],
            same_month=same_month,
            doubt=doubt,
        )

    def sentence(self) -> str:
        answer = {
            "more": "A wetter month than usual is followed by more transmission here.",
            "less": "A wetter month than usual is followed by less transmission here.",
            "cannot tell": "The data cannot tell whether a wetter month than usual brings more "
            "transmission here.",
        }[self.answer]
        if self.doubt:
            return f"{answer} {self.doubt}"
        return (
            f"{answer} With {self.excess_mm:.0f} mm more rain, transmission changes by "
            f"{self.change:+z.1%} (90% interval {self.lower_90:+z.1%} to {self.upper_90:+z.1%})."
        )


def why_no_answer(fit: Fit) -> str | None:
    """Return a sentence on why nothing about rain should be read from this fit, if that is so."""
    if np.nanmean(fit.data.cases) < FEW_CASES_A_MONTH:
        return f"The site averages under {FEW_CASES_A_MONTH:.0f} cases a month."
    return None if fit.converged else "The search for the fit did not converge."


def best_weather_driven_fit(fits: Sequence[Fit]) -> Fit | None:
    """Return the best of the ranked `fits` whose forcing is made of weather alone.

    One that drives mosquito recruitment, and so gives Q(t), goes before one that drives biting.
    """
    driven = [fit for fit in fits if fit.candidate.forcing.is_weather_alone]
    return min(driven, key=lambda fit: not fit.candidate.model.forces_recruitment, default=None)


def best_with_forcing(fits: Sequence[Fit], *forcings: str) -> Fit | None:
    """Return the first of the ranked `fits` that has one of these forcings, or None."""
    return next((fit for fit in fits if fit.candidate.forcing.name in forcings), None)


def rain_against_cosine(fits: Sequence[Fit], estimates: Estimates) -> str:
    """Say in words whether rainfall or a cosine times the seasons better.

    This compares timing only: the usual rain of each month would do about as well as the real rain.
    """
    rain, wave = best_with_forcing(fits, "rainfall"), best_with_forcing(fits, "sine", "cosine")
    if rain is None or wave is None:
        missing = "rainfall" if rain is None else "cosine or sine"
        return f"Rainfall and a cosine were not compared, because no {missing} model was fitted."
    if doubt := why_no_answer(rain):
        return (
            f"The data cannot tell whether rainfall or a cosine times the seasons better. {doubt}"
        )
    lead = wave.aicc - rain.aicc
    if abs(lead) < CLEAR_DIFFERENCE:
        answer = (
            "Rainfall and a cosine time the seasons about equally well "
            f"(AICc {abs(lead):.1f} apart)."
        )
    elif lead > 0:
        answer = f"Rainfall times the seasons better than a cosine (AICc lower by {lead:.0f})."
    else:
        answer = f"A cosine times the seasons better than rainfall (AICc lower by {-lead:.0f})."
    constant = best_with_forcing(fits, "constant")
    if constant and constant.aicc < min(rain.aicc, wave.aicc):
        answer += " Neither does better than a model with no seasons."
    return f"{answer} {_describe_delay(estimates[rain.candidate.id])}"


def _describe_delay(rain: Mapping[str, Estimate]) -> str:
    delay = rain["delay"]
    if delay.lower_90 is None:
        return f"The delay after rain was fixed at {delay.value:.0f} days."
    if rain["amplitude"].value < 0.01:
        return "The fit gives rain next to no effect, so its delay cannot be estimated."
    text = (
        f"The fitted delay from rain to transmission is {delay.value:.0f} days "
        f"(90% interval {delay.lower_90:.0f} to {delay.upper_90:.0f})"
    )
    if delay.verdict == AT_BOUND and delay.value < 30:
        return f"{text}, the shortest allowed: transmission rises with the rains or before them."
    if delay.verdict == AT_BOUND:
        return f"{text}, the longest allowed: rain may only be standing in for the calendar."
    return f"{text}." if delay.verdict == BY_DATA else f"{text}, but the counts do not settle it."
