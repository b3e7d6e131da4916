"""Compare a site's fit with its outside evidence, and with the fit made without that evidence."""

from dataclasses import dataclass, replace

import numpy as np

from denguecast.analysis.infections import implied_infections, monthly_infections
from denguecast.analysis.usual_year import periodic_analysis
from denguecast.core.numerics import Z_90
from denguecast.fit.estimates import Estimate
from denguecast.fit.evidence import NO_EVIDENCE, ForceFromAges
from denguecast.fit.fits import Fits
from denguecast.fit.result import Fit

_CONFLICT_SDS = 2.58  # outside the evidence's 99% range


@dataclass(frozen=True)
class FitFigures:
    """The main results of one fit. R0 has no interval if it was fixed."""

    r0: float
    r0_interval: tuple[float, float] | None
    periodic_r0: float
    recruitment_cut: float | None
    share_infected: float
    share_infected_at_first: float
    cases_per_infection: float | None
    rmse: float
    force_of_infection: float | None = None


@dataclass(frozen=True)
class EvidenceItem:
    """A piece of evidence with its 90% range, and the analysed fit's value of that quantity."""

    kind: str
    """One of "prior", "serosurvey", "ages" and "published"."""
    quantity: str
    median: float
    interval: tuple[float, float]
    months: tuple[str, str] | None
    fitted: float
    conflicts: bool


@dataclass(frozen=True)
class EvidenceEffect:
    source: str | None
    claims: tuple[EvidenceItem, ...]
    with_evidence: FitFigures
    without_evidence: FitFigures
    from_ages: ForceFromAges | None = None


def evidence_effect(fits: Fits) -> EvidenceEffect | None:
    """Return the results with and without the site's evidence, or None if it has none."""
    fit, counts_only = fits.analysed, fits.findings.without_evidence
    if counts_only is None:
        return None
    site = replace(fit.site, evidence=NO_EVIDENCE, forces=())
    return EvidenceEffect(
        source=fit.site.evidence.source,
        claims=_compare_with_evidence(fit),
        with_evidence=_summarise_fit(fit, fits.findings.estimates[fit.id]["r0"]),
        without_evidence=_summarise_fit(
            replace(fit, site=site, values=counts_only.values), counts_only.r0
        ),
        from_ages=fit.site.evidence.from_ages,
    )


def _summarise_fit(fit: Fit, r0: Estimate) -> FitFigures:
    periodic, infections = periodic_analysis(fit, fit.values), implied_infections(fit)
    lower, upper = r0.lower_90, r0.upper_90
    return FitFigures(
        r0=r0.value,
        r0_interval=None if lower is None or upper is None else (lower, upper),
        periodic_r0=periodic.periodic_r0,
        recruitment_cut=periodic.control["recruitment"].change,
        share_infected=infections.share_infected,
        share_infected_at_first=infections.share_infected_at_first,
        cases_per_infection=infections.cases_per_infection,
        rmse=fit.rmse,
        force_of_infection=infections.force_of_infection,
    )


def _compare_with_evidence(fit: Fit) -> tuple[EvidenceItem, ...]:
    """Compare each piece of evidence with the fit, in the order of the problem's evidence rows."""
    problem, forces = fit.problem, monthly_infections(fit)[1]
    distances = problem.residuals(fit.point[:, None])[problem.evidence_rows, 0]
    conflicts, z_range = iter((np.abs(distances) > _CONFLICT_SDS).tolist()), np.array([-Z_90, Z_90])
    claims = []
    for observed in fit.site.forces:
        lower, upper = (observed.median * np.exp(z_range * observed.sd)).tolist()
        months = fit.data.months[observed.months]
        force = float(forces[observed.months].mean())
        span = str(months[0]), str(months[-1])
        evidence = observed.kind, "force_of_infection", observed.median, (lower, upper)
        claims.append(EvidenceItem(*evidence, span, force, next(conflicts)))
    for parameter in problem.free:
        if fit.site.evidence.has_prior(parameter.name, fit.candidate.forcing):
            ends = parameter.from_scale(
                parameter.to_scale(parameter.typical) + z_range * parameter.prior_sd
            )
            lower, upper = (
                ends
                if parameter.scale == "circular"
                else ends.clip(parameter.lower, parameter.upper)
            ).tolist()
            prior = "prior", parameter.name, parameter.typical, (lower, upper)
            claims.append(EvidenceItem(*prior, None, fit.values[parameter.name], next(conflicts)))
    return tuple(claims)
