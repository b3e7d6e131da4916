"""The conclusions from a site's fits: intervals, verdicts and notes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from denguecast.core.notes import Note, phrase
from denguecast.core.numerics import HISTORY_MONTHS, autocorrelation
from denguecast.fit.climate import WEATHER
from denguecast.fit.estimates import AT_BOUND, BY_PRIOR, Estimate, estimate_parameters
from denguecast.fit.immunity import ImmunityFit
from denguecast.fit.profile import Profile, profile_parameter
from denguecast.fit.rain import (
    FEW_CASES_A_MONTH,
    Estimates,
    RainEffect,
    best_weather_driven_fit,
    best_with_forcing,
    rain_against_cosine,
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
        profiles = {} if "r0" in fit.fixed else {"r0": profile_parameter(fit, "r0")}
        rows = estimate_parameters(fit, profiles, others)
        return cls(fit.values, next(row for row in rows if row.parameter == "r0"))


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
    """The analysed fit under other lengths of immunity. None if it was stored without them."""
    diagnostics: tuple[Note, ...] = ()
    """Signs that the analysed fit's model is wrong for the site. They are for a modeller."""
    rain_drive: RainDrive | None = None

    @classmethod
    def from_curvature(cls, fits: Sequence[Fit], incomplete_months: int) -> "Findings":
        """Judge the `fits` from their curvature alone, with no profile or refit."""
        estimates = {
            fit.id: {row.parameter: row for row in estimate_parameters(fit, {}, fits)}
            for fit in fits
        }
        return cls(
            rain_against_cosine=rain_against_cosine(fits, estimates),
            notes=(*_data_notes(fits, incomplete_months), *_fit_warnings(fits, estimates, 0)),
            plausible=(),
            estimates=estimates,
            profiles=(),
        )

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
        curves = _compute_profiles(fits)
        all_fits = [*fits, *other_immunity]
        estimates = {
            fit.id: {
                row.parameter: row
                for row in estimate_parameters(fit, curves.get(fit.id, {}), all_fits)
            }
            for fit in fits
        }
        best_curves = curves[fits[0].id].values()
        improvement = max((curve.improvement for curve in best_curves), default=0)
        rain_fit = best_weather_driven_fit(fits)
        return cls(
            rain_against_cosine=rain_against_cosine(fits, estimates),
            notes=(
                *_data_notes(fits, incomplete_months),
                *_fit_warnings(fits, estimates, improvement),
            ),
            plausible=tuple(values for curve in best_curves for values in curve.values_at_ends()),
            estimates=estimates,
            profiles=tuple(
                ProfilePoint(candidate, name, float(curve.parameter.from_scale(position)), rise)
                for candidate, by_name in curves.items()
                for name, curve in by_name.items()
                for position, rise in zip(curve.positions, curve.rise.tolist(), strict=True)
            ),
            without_evidence=WithoutEvidence.of(counts_alone, all_fits) if counts_alone else None,
            rain_effect=RainEffect.of(fits, estimates),
            other_immunity=tuple(map(ImmunityFit.of, other_immunity)),
            diagnostics=_diagnostics(fits[0], estimates),
            rain_drive=RainDrive.of(rain_fit, seed) if rain_fit else None,
        )


def _compute_profiles(fits: Sequence[Fit]) -> dict[str, dict[str, Profile]]:
    """Profile all of the analysed fit's parameters, and the rain terms that the report quotes."""
    to_profile = {fits[0]: [parameter.name for parameter in fits[0].problem.free]}
    for rain_fit, names in (
        (best_with_forcing(fits, "rainfall"), ("amplitude", "delay")),
        (best_with_forcing(fits, "season-rainfall"), ("rain_effect",)),
        (best_weather_driven_fit(fits), ("delay",)),
    ):
        if rain_fit:
            to_profile.setdefault(rain_fit, [name for name in names if name not in rain_fit.fixed])
    return {
        fit.id: {name: profile_parameter(fit, name) for name in names}
        for fit, names in to_profile.items()
    }


def _fit_warnings(fits: Sequence[Fit], estimates: Estimates, improvement: float) -> list[Note]:
    """Return reasons to doubt the analysed fit. Profiling lowered its cost by `improvement`."""
    best = fits[0]
    notes = []
    failed = [fit.candidate.id for fit in fits if not fit.converged]
    if failed:
        text = phrase("The optimiser did not converge for {fits}.", fits=", ".join(failed))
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
    if np.nanmean(best.data.cases) < FEW_CASES_A_MONTH:
        text = phrase(
            "The site averages under {count} cases a month, too few to say much about "
            "transmission.",
            count=f"{FEW_CASES_A_MONTH:.0f}",
        )
        notes.append(Note("warning", text))
    return notes


def _diagnostics(best: Fit, estimates: Estimates) -> tuple[Note, ...]:
    """Return signs that the analysed fit's model is wrong for the site."""
    model, estimated = best.candidate.model, estimates[best.id]
    texts = [f"In the model {model.name}: {text}" for text in model.warnings]
    at_bound = [
        f"{name.replace('_', ' ')} at {abs(round(estimated[name].value, 1)):g}"
        for name in _GAINS
        if name in estimated and estimated[name].verdict == AT_BOUND
    ]
    if at_bound:
        texts.append(
            f"A filter gain sits at its bound ({', '.join(at_bound)}). The limit, and not the "
            "counts, then sets how the fit corrects itself, and its intervals are less sure."
        )
    yearly = autocorrelation(best.errors, 12)[-1]
    # Chance gives more than this in one series in forty.
    if yearly > 1.96 / np.sqrt(best.data.months_counted):
        texts.append(
            f"The residuals keep a yearly pattern (correlation {yearly:.2f} at 12 months): the "
            "forcing misses part of the season, and the intervals are too narrow."
        )
    return tuple(Note("warning", text) for text in texts)


def _data_notes(fits: Sequence[Fit], incomplete_months: int) -> list[Note]:
    """Return notes on an assumed population, and on missing counts and weather."""
    data = fits[0].data
    texts = []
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
        texts.append(f"Months that the fit skips, for a missing or doubtful count: {gaps}.")
    for column, word in WEATHER.items():
        gaps = int(np.isnan(getattr(data, column)[HISTORY_MONTHS:]).sum())
        if gaps and any(column in fit.candidate.needs for fit in fits):
            texts.append(f"Months whose {word} was filled from that month's usual value: {gaps}.")
    return [Note("info", text) for text in texts]
