"""What a site's fits come to: intervals, verdicts and notes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from denguecast.core.notes import Note, phrase
from denguecast.core.numerics import HISTORY_MONTHS, autocorrelation
from denguecast.fit.climate import WEATHER
from denguecast.fit.estimates import AT_BOUND, BY_PRIOR, Estimate, estimates
from denguecast.fit.immunity import ImmunityFit
from denguecast.fit.profile import Profile, profile
from denguecast.fit.rain import (
    FEW_CASES_A_MONTH,
    Estimates,
    RainEffect,
    best_with,
    rain_against_cosine,
    rain_driven,
)
from denguecast.fit.rain_drive import RainDrive
from denguecast.fit.result import Fit

_GAINS = ("gain", "transmission_gain", "reporting_gain")


@dataclass(frozen=True)
class ProfilePoint:
    """A row of profiles.csv."""

    candidate: str
    parameter: str
    value: float
    cost_above_best: float


@dataclass(frozen=True)
class WithoutEvidence:
    """The analysed fit's candidate, fitted again with none of the site's outside evidence."""

    values: dict[str, float]
    r0: Estimate

    @classmethod
    def of(cls, fit: Fit, others: Sequence[Fit]) -> "WithoutEvidence":
        curves = {} if "r0" in fit.fixed else {"r0": profile(fit, "r0")}
        found = estimates(fit, curves, others)
        return cls(fit.values, next(e for e in found if e.parameter == "r0"))


@dataclass(frozen=True)
class Findings:
    rain_against_cosine: str
    notes: tuple[Note, ...]
    plausible: tuple[dict[str, float], ...]
    """The analysed fit's values at each end of each profile interval. The range of any quantity
    over these approximates that quantity's own 90% profile interval."""
    estimates: dict[str, dict[str, Estimate]]
    profiles: tuple[ProfilePoint, ...]
    without_evidence: WithoutEvidence | None = None
    rain_effect: RainEffect | None = None
    other_immunity: tuple[ImmunityFit, ...] | None = None
    """None in fits that were stored without them."""
    diagnostics: tuple[Note, ...] = ()
    """Signs that the analysed fit's model is wrong for the site. They are for a modeller."""
    rain_drive: RainDrive | None = None

    @classmethod
    def in_brief(cls, fits: Sequence[Fit], incomplete_months: int) -> "Findings":
        """Judge the `fits` with no profile or refit."""
        found = {fit.id: {e.parameter: e for e in estimates(fit, {}, fits)} for fit in fits}
        notes = (*_data_notes(fits, incomplete_months), *_fit_warnings(fits, found, 0))
        return cls(rain_against_cosine(fits, found), notes, (), found, ())

    @classmethod
    def of(
        cls,
        fits: Sequence[Fit],
        incomplete_months: int,
        counts_alone: Fit | None,
        other_immunity: Sequence[Fit],
        seed: int,
    ) -> "Findings":
        """Profile the `fits`, of which the analysed one is first, and judge them."""
        curves, every = _profiles(fits), [*fits, *other_immunity]
        found = {
            fit.id: {e.parameter: e for e in estimates(fit, curves.get(fit.id, {}), every)}
            for fit in fits
        }
        of_best = curves[fits[0].id].values()
        improvement = max((curve.improvement for curve in of_best), default=0)
        driven = rain_driven(fits)
        return cls(
            rain_against_cosine=rain_against_cosine(fits, found),
            notes=(*_data_notes(fits, incomplete_months), *_fit_warnings(fits, found, improvement)),
            plausible=tuple(values for curve in of_best for values in curve.values_at_ends()),
            estimates=found,
            profiles=tuple(
                ProfilePoint(candidate, name, float(curve.parameter.from_scale(position)), rise)
                for candidate, by_name in curves.items()
                for name, curve in by_name.items()
                for position, rise in zip(curve.positions, curve.rise.tolist(), strict=True)
            ),
            without_evidence=WithoutEvidence.of(counts_alone, every) if counts_alone else None,
            rain_effect=RainEffect.of(fits, found),
            other_immunity=tuple(map(ImmunityFit.of, other_immunity)),
            diagnostics=_diagnostics(fits[0], found),
            rain_drive=RainDrive.of(driven, seed) if driven else None,
        )


def _profiles(fits: Sequence[Fit]) -> dict[str, dict[str, Profile]]:
    """Everything of the analysed fit, and the terms of the rain fits that the report quotes."""
    wanted = {fits[0]: [parameter.name for parameter in fits[0].problem.free]}
    for rain, names in (
        (best_with(fits, "rainfall"), ("amplitude", "delay")),
        (best_with(fits, "season-rainfall"), ("rain_effect",)),
        (rain_driven(fits), ("delay",)),
    ):
        if rain:
            wanted.setdefault(rain, [name for name in names if name not in rain.fixed])
    return {fit.id: {name: profile(fit, name) for name in names} for fit, names in wanted.items()}


def _fit_warnings(fits: Sequence[Fit], found: Estimates, improvement: float) -> list[Note]:
    """Reasons to doubt the analysed fit, whose profiles gained `improvement`."""
    best, notes = fits[0], []
    failed = [fit.candidate.id for fit in fits if not fit.converged]
    if failed:
        text = phrase("The optimiser did not converge for {fits}.", fits=", ".join(failed))
        notes.append(Note("info" if best.converged else "warning", text))
    if improvement > 1:
        text = (
            "Profiling found a better fit than any start did; more `starts` may change the values."
        )
        notes.append(Note("info", text))
    if found[best.candidate.id]["r0"].verdict == BY_PRIOR:
        text = (
            "The counts alone do not pin R0 down. Its interval, and the control "
            "thresholds that follow from it, rest mainly on the priors."
        )
        notes.append(Note("info", text))
    if np.nanmean(best.data.cases) < FEW_CASES_A_MONTH:
        text = phrase(
            "The site averages under {count} cases a month, too few to say much about "
            "transmission.",
            count=f"{FEW_CASES_A_MONTH:.0f}",
        )
        notes.append(Note("warning", text))
    return notes


def _diagnostics(best: Fit, found: Estimates) -> tuple[Note, ...]:
    model, estimated = best.candidate.model, found[best.id]
    texts = [f"In the model {model.name}: {text}" for text in model.warnings]
    if bound := [
        f"{name.replace('_', ' ')} at {abs(round(estimated[name].value, 1)):g}"
        for name in _GAINS
        if name in estimated and estimated[name].verdict == AT_BOUND
    ]:
        texts.append(
            f"A filter gain sits at its bound ({', '.join(bound)}). The limit, and not the counts, "
            "then sets how the fit corrects itself, and its intervals are less sure."
        )
    # Chance gives more than this in one series in forty.
    if (yearly := autocorrelation(best.errors, 12)[-1]) > 1.96 / np.sqrt(best.data.months_counted):
        texts.append(
            f"The residuals keep a yearly pattern (correlation {yearly:.2f} at 12 months): the "
            "forcing misses part of the season, and the intervals are too narrow."
        )
    return tuple(Note("warning", text) for text in texts)


def _data_notes(fits: Sequence[Fit], incomplete_months: int) -> list[Note]:
    data, texts = fits[0].data, []
    if not (data.population > 0).any():
        texts.append(
            f"No population was given, so {fits[0].site.population:,.0f} was assumed. The "
            "reporting fraction scales with it and means little; the other parameters and forecast "
            "hardly depend on it. Set `population` to replace the assumption."
        )
    if incomplete_months:
        since = data.last - (incomplete_months - 1)
        texts.append(f"Counts from {since} on are incomplete, so the fit and analysis omit them.")
    if gaps := int(np.isnan(data.cases).sum()) - incomplete_months:
        texts.append(f"Months with no count, which the fit steps over: {gaps}.")
    for column, word in WEATHER.items():
        gaps = int(np.isnan(getattr(data, column)[HISTORY_MONTHS:]).sum())
        if gaps and any(column in fit.candidate.needs for fit in fits):
            texts.append(f"Months whose {word} was filled from that month's usual value: {gaps}.")
    return [Note("info", text) for text in texts]
