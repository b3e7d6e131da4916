"""What a site's fits come to, in words."""

from collections.abc import Mapping, Sequence

import numpy as np

from denguecast.fit.climate import WEATHER
from denguecast.fit.comparison import aicc
from denguecast.fit.estimates import AT_BOUND, BY_PRIOR, Estimate
from denguecast.fit.result import Fit
from denguecast.models.drivers import HISTORY_MONTHS
from denguecast.series import Note

_CLEAR_DIFFERENCE = 4.0  # in AICc
_FEW_CASES_A_MONTH = 2.0

Estimates = Mapping[str, Mapping[str, Estimate]]
"""By candidate id, then by parameter."""


def best_with(fits: Sequence[Fit], *forcings: str) -> Fit | None:
    """The first of the ranked `fits` that has one of these forcings."""
    return next((fit for fit in fits if fit.candidate.forcing.name in forcings), None)


def rain_against_cosine(fits: Sequence[Fit], estimates: Estimates) -> str:
    rain, wave = best_with(fits, "rainfall"), best_with(fits, "sine", "cosine")
    if rain is None or wave is None:
        missing = "rainfall" if rain is None else "cosine or sine"
        return f"Rainfall and a cosine were not compared, because no {missing} model was fitted."
    lead = aicc(wave) - aicc(rain)
    if abs(lead) < _CLEAR_DIFFERENCE:
        answer = (
            f"Rainfall and a cosine explain this site about equally (AICc {abs(lead):.1f} apart)."
        )
    elif lead > 0:
        answer = f"Rainfall explains this site better than a cosine (AICc lower by {lead:.0f})."
    else:
        answer = f"A cosine explains this site better than rainfall (AICc lower by {-lead:.0f})."
    flat = best_with(fits, "constant")
    if flat and aicc(flat) < min(aicc(rain), aicc(wave)):
        answer += " Neither does better than a model with no seasons."
    return f"{answer} {_describe_delay(estimates[rain.candidate.id])}"


def _describe_delay(rain: Mapping[str, Estimate]) -> str:
    delay = rain["delay"]
    if delay.lower_90 is None:
        return f"The delay after rain was held at {delay.value:.0f} days."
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
    return (
        f"{text}, but the counts say little about it." if delay.verdict == BY_PRIOR else f"{text}."
    )


def fit_notes(fits: Sequence[Fit], estimates: Estimates, improvement: float) -> list[Note]:
    """Assumptions, and reasons to doubt the best fit, whose profiles gained `improvement`."""
    best, notes = fits[0], _data_notes(fits)
    failed = [fit.candidate.id for fit in fits if not fit.converged]
    if failed:
        text = f"The optimiser did not converge for {', '.join(failed)}."
        notes.append(Note("info" if best.converged else "warning", text))
    if improvement > 1:
        text = (
            "Profiling found a better fit than any start did; more `starts` may change the values."
        )
        notes.append(Note("info", text))
    if estimates[best.candidate.id]["r0"].verdict == BY_PRIOR:
        text = (
            "The counts alone do not pin R0 down. Its interval, and the control "
            "thresholds that follow from it, rest mainly on the priors."
        )
        notes.append(Note("info", text))
    if np.nanmean(best.data.cases) < _FEW_CASES_A_MONTH:
        text = (
            f"The site averages under {_FEW_CASES_A_MONTH:.0f} cases a month, "
            "too few to say much about transmission."
        )
        notes.append(Note("warning", text))
    return notes


def _data_notes(fits: Sequence[Fit]) -> list[Note]:
    data, texts = fits[0].data, []
    if not (data.population > 0).any():
        texts.append(
            f"No population was given, so {fits[0].site.population:,.0f} was assumed. The "
            "reporting fraction scales with it and means little; the other parameters and forecast "
            "hardly depend on it. Set `population` to replace the assumption."
        )
    if gaps := int(np.isnan(data.cases).sum()):
        texts.append(f"Months with no count, which the fit steps over: {gaps}.")
    for column, word in WEATHER.items():
        gaps = int(np.isnan(getattr(data, column)[HISTORY_MONTHS:]).sum())
        if gaps and any(column in fit.candidate.forcing.needs for fit in fits):
            texts.append(f"Months whose {word} was filled from that month's usual value: {gaps}.")
    return [Note("info", text) for text in texts]
