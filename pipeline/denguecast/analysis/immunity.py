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
    """The analysed fit's candidate at one length of immunity. Intervals are None if R0 was held."""

    immunity_years: float | None
    """None is for life."""
    r0: float
    r0_interval: Interval | None
    periodic_r0: float
    periodic_r0_interval: Interval | None
    recruitment_cut: float
    """That brings the periodic R0 to 1; 0 if it is not above 1."""
    recruitment_cut_interval: Interval | None
    loss_of_fit: float
    """Deviance above the least in the list."""
    is_best_fit: bool
    """Whether the rest of the analysis is of this one."""
    equally_good: bool
    """As the one with the least deviance, for all that the data can tell."""

    @property
    def in_range(self) -> bool:
        return self.is_best_fit or self.equally_good


@dataclass(frozen=True)
class SupportedRange:
    """Over the intervals of the lengths of immunity, and the equally good fits' own values."""

    r0: Interval
    periodic_r0: Interval
    recruitment_cut: Interval
    other_fits: tuple[str, ...]


def assumed_immunity(
    fits: Fits, intervals: Mapping[str, Interval] | None = None
) -> list[AssumedImmunity]:
    """Shortest first. One of them is the analysed fit itself, with its `profile_intervals`."""
    best, others = fits.analysed, fits.findings.other_immunity
    if others is None:
        others = tuple(map(ImmunityFit.of, other_immunity_fits(fits, best)))
    ends: dict[Fit, Sequence[dict[str, float]]] = {best: ()}
    ends |= {replace(best, values=each.values): each.at_r0_interval for each in others}
    closest = min(ends, key=lambda fit: fit.deviance)
    entries = {fit: _entry(fit, at_ends, closest, fit is best) for fit, at_ends in ends.items()}
    intervals = intervals or profile_intervals(fits)
    if intervals and "r0" not in best.fixed:
        entries[best] = replace(
            entries[best],
            r0_interval=intervals["r0_at_mean_forcing"],
            periodic_r0_interval=intervals["periodic_r0"],
            recruitment_cut_interval=intervals["recruitment"],
        )
    return [entries[fit] for fit in sorted(entries, key=lambda fit: immunity_years(fit.values))]


def supported_range(ranked: Sequence[Fit], lengths: Sequence[AssumedImmunity]) -> SupportedRange:
    rivals = [fit for fit in ranked[1:] if fit.is_as_good_as(ranked[0])]
    plain = [fit.values["r0"] for fit in rivals]
    periodic = [periodic_analysis(fit, fit.values).periodic_r0 for fit in rivals]
    for each in (each for each in lengths if each.in_range):
        plain += each.r0_interval or [each.r0]
        periodic += each.periodic_r0_interval or [each.periodic_r0]
    return SupportedRange(
        r0=_span(plain),
        periodic_r0=_span(periodic),
        recruitment_cut=_span([_cut(r0) for r0 in periodic]),
        other_fits=tuple(fit.id for fit in rivals),
    )


def _entry(
    fit: Fit, at_ends: Sequence[dict[str, float]], closest: Fit, is_best_fit: bool
) -> AssumedImmunity:
    points, years = (fit.values, *at_ends), immunity_years(fit.values)
    periodic = [periodic_analysis(fit, values).periodic_r0 for values in points]

    def interval(figures: Sequence[float]) -> Interval | None:
        return _span(figures) if at_ends else None

    return AssumedImmunity(
        immunity_years=round(years, 6) if math.isfinite(years) else None,
        r0=fit.values["r0"],
        r0_interval=interval([values["r0"] for values in points]),
        periodic_r0=periodic[0],
        periodic_r0_interval=interval(periodic),
        recruitment_cut=_cut(periodic[0]),
        recruitment_cut_interval=interval([_cut(r0) for r0 in periodic]),
        loss_of_fit=fit.deviance - closest.deviance,
        is_best_fit=is_best_fit,
        equally_good=fit.is_as_good_as(closest),
    )


def _cut(periodic_r0: float) -> float:
    return max(1 - 1 / periodic_r0, 0.0)


def _span(values: Sequence[float]) -> Interval:
    return min(values), max(values)
