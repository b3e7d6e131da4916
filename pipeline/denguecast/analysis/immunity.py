"""R0, and the cut that ends transmission, under each assumed length of immunity."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from denguecast.analysis.intervals import Interval, profile_intervals
from denguecast.analysis.usual_year import periodic_analysis
from denguecast.fit.fits import Fits
from denguecast.fit.full import other_immunity_fits
from denguecast.fit.immunity import ImmunityFit, immunity_years
from denguecast.fit.result import Fit


@dataclass(frozen=True)
class AssumedImmunity:
    """The analysed candidate at one length of immunity. Intervals are None if R0 was fixed."""

    immunity_years: float | None
    """None means lifelong immunity."""
    r0: float
    r0_interval: Interval | None
    periodic_r0: float
    periodic_r0_interval: Interval | None
    recruitment_cut: float
    """The cut that brings the periodic R0 to 1, or 0 if that R0 is not above 1."""
    recruitment_cut_interval: Interval | None
    loss_of_fit: float
    """The deviance minus the lowest deviance of any length."""
    is_best_fit: bool
    """Whether this is the fit that the rest of the analysis uses."""
    equally_good: bool
    """Whether the data cannot tell this fit from the one with the lowest deviance."""

    @property
    def in_range(self) -> bool:
        return self.is_best_fit or self.equally_good


@dataclass(frozen=True)
class SupportedRange:
    """Ranges that span the supported lengths' intervals and the equally good fits' estimates."""

    r0: Interval
    periodic_r0: Interval
    recruitment_cut: Interval
    other_fits: tuple[str, ...]


def assumed_immunity(
    fits: Fits, intervals: Mapping[str, Interval] | None = None
) -> list[AssumedImmunity]:
    """Return an entry for each length of immunity, shortest first.

    One entry is the analysed fit itself, whose intervals are its `profile_intervals`.
    """
    analysed, refits = fits.analysed, fits.findings.other_immunity
    if refits is None:
        refits = tuple(map(ImmunityFit.of, other_immunity_fits(fits, analysed)))
    ends_by_fit: dict[Fit, Sequence[dict[str, float]]] = {analysed: ()}
    ends_by_fit |= {
        replace(analysed, values=refit.values): refit.at_r0_interval for refit in refits
    }
    lowest_deviance = min(ends_by_fit, key=lambda fit: fit.deviance)
    entries = {
        fit: _build_entry(fit, interval_ends, lowest_deviance, fit is analysed)
        for fit, interval_ends in ends_by_fit.items()
    }
    intervals = intervals or profile_intervals(fits)
    if intervals and "r0" not in analysed.fixed:
        entries[analysed] = replace(
            entries[analysed],
            r0_interval=intervals["r0_at_mean_forcing"],
            periodic_r0_interval=intervals["periodic_r0"],
            recruitment_cut_interval=intervals["recruitment"],
        )
    return [entries[fit] for fit in sorted(entries, key=lambda fit: immunity_years(fit.values))]


def supported_range(ranked: Sequence[Fit], lengths: Sequence[AssumedImmunity]) -> SupportedRange:
    rivals = [fit for fit in ranked[1:] if fit.is_as_good_as(ranked[0])]
    r0_values = [fit.values["r0"] for fit in rivals]
    periodic_r0_values = [periodic_analysis(fit, fit.values).periodic_r0 for fit in rivals]
    for length in lengths:
        if length.in_range:
            r0_values += length.r0_interval or [length.r0]
            periodic_r0_values += length.periodic_r0_interval or [length.periodic_r0]
    return SupportedRange(
        r0=_span(r0_values),
        periodic_r0=_span(periodic_r0_values),
        recruitment_cut=_span([_recruitment_cut(r0) for r0 in periodic_r0_values]),
        other_fits=tuple(fit.id for fit in rivals),
    )


def _build_entry(
    fit: Fit, interval_ends: Sequence[dict[str, float]], lowest_deviance: Fit, is_best_fit: bool
) -> AssumedImmunity:
    points, years = (fit.values, *interval_ends), immunity_years(fit.values)
    periodic = [periodic_analysis(fit, values).periodic_r0 for values in points]

    def interval(figures: Sequence[float]) -> Interval | None:
        return _span(figures) if interval_ends else None

    return AssumedImmunity(
        immunity_years=round(years, 6) if math.isfinite(years) else None,
        r0=fit.values["r0"],
        r0_interval=interval([values["r0"] for values in points]),
        periodic_r0=periodic[0],
        periodic_r0_interval=interval(periodic),
        recruitment_cut=_recruitment_cut(periodic[0]),
        recruitment_cut_interval=interval([_recruitment_cut(r0) for r0 in periodic]),
        loss_of_fit=fit.deviance - lowest_deviance.deviance,
        is_best_fit=is_best_fit,
        equally_good=fit.is_as_good_as(lowest_deviance),
    )


def _recruitment_cut(periodic_r0: float) -> float:
    return max(1 - 1 / periodic_r0, 0.0)


def _span(values: Sequence[float]) -> Interval:
    return min(values), max(values)
