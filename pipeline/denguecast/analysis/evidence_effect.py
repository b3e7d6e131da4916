"""What a site's outside evidence says, and what it changed."""

from dataclasses import dataclass, replace

import numpy as np

from denguecast.analysis.infections import implied_infections, monthly_infections
from denguecast.analysis.usual_year import periodic_analysis
from denguecast.core.numerics import Z_90
from denguecast.fit.estimates import Estimate
from denguecast.fit.evidence import NO_EVIDENCE, ForceFromAges
from denguecast.fit.fits import Fits
from denguecast.fit.result import Fit

_CONFLICT = 2.58  # in sds: outside the evidence's 99% range


@dataclass(frozen=True)
class FitFigures:
    """The main figures of one fit. R0 has no interval where it was held."""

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
    """A piece of evidence, with its 90% range, beside the analysed fit's figure."""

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
    """None if the site has no evidence."""
    best, alone = fits.analysed, fits.findings.without_evidence
    if alone is None:
        return None
    site = replace(best.site, evidence=NO_EVIDENCE, forces=())
    return EvidenceEffect(
        source=best.site.evidence.source,
        claims=_claims(best),
        with_evidence=_figures(best, fits.findings.estimates[best.id]["r0"]),
        without_evidence=_figures(replace(best, site=site, values=alone.values), alone.r0),
        from_ages=best.site.evidence.from_ages,
    )


def _figures(fit: Fit, r0: Estimate) -> FitFigures:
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


def _claims(fit: Fit) -> tuple[EvidenceItem, ...]:
    """In the order of the problem's rows of evidence."""
    problem, forces = fit.problem, monthly_infections(fit)[1]
    distances = problem.residuals(fit.point[:, None])[problem.evidence_rows, 0]
    conflicts, sides = iter((np.abs(distances) > _CONFLICT).tolist()), np.array([-Z_90, Z_90])
    claims = []
    for seen in fit.site.forces:
        lower, upper = (seen.median * np.exp(sides * seen.sd)).tolist()
        months = fit.data.months[seen.months]
        force = float(forces[seen.months].mean())
        span = str(months[0]), str(months[-1])
        given = seen.kind, "force_of_infection", seen.median, (lower, upper)
        claims.append(EvidenceItem(*given, span, force, next(conflicts)))
    for u in problem.free:
        if fit.site.evidence.has_prior(u.name, fit.candidate.forcing):
            ends = u.from_scale(u.to_scale(u.typical) + sides * u.prior_sd)
            lower, upper = (ends if u.scale == "circular" else ends.clip(u.lower, u.upper)).tolist()
            prior = "prior", u.name, u.typical, (lower, upper)
            claims.append(EvidenceItem(*prior, None, fit.values[u.name], next(conflicts)))
    return tuple(claims)
