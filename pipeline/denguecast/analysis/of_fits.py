"""Analyse a site's fits."""

from dataclasses import asdict
from typing import Any

from denguecast.analysis.advice import advise
from denguecast.analysis.campaign import months_to_season_end, plan_campaign
from denguecast.analysis.constant import analyse_constant, deciding_season
from denguecast.analysis.effective import effective_reproduction
from denguecast.analysis.evidence_effect import evidence_effect
from denguecast.analysis.immunity import assumed_immunity, supported_range
from denguecast.analysis.infections import implied_infections
from denguecast.analysis.intervals import profile_intervals
from denguecast.analysis.periodic import PeriodicAnalysis
from denguecast.analysis.settings import AnalysisSettings
from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.analysis.usual_year import (
    average_by_month,
    periodic_analysis,
    season_levels,
    site_months,
    study_form,
    usual_year,
    year_curves,
)
from denguecast.core.files import to_json_types
from denguecast.fit.fits import Fits
from denguecast.fit.result import Fit

_ASSUMPTIONS = (
    "R0 counts the whole human-mosquito-human cycle; its square root is the figure per generation.",
    "Equilibria and thresholds are those of the fitted model with imported infections set to zero.",
    "The periodic R0 is for a year of usual weather, repeated.",
    "Counts show only the product of the transmission rates and mosquito numbers. Recruitment is "
    "the value that gives the fitted R0 with the other rates fixed, not a count of mosquitoes.",
)


def analysis_of(
    fits: Fits, settings: AnalysisSettings, season_start: int | None = None
) -> SiteAnalysis:
    """Analyse a site's fits. `season_start` is the forecast's setting of that name."""
    best, ranked = fits.analysed, fits.analysed_first
    campaign_fit = next((fit for fit in ranked if fit.candidate.method == "filtered"), best)
    intervals = profile_intervals(fits)
    season_months = months_to_season_end(best.data, season_start)
    lengths = assumed_immunity(fits, intervals)
    document = {
        "simulated": fits.series.simulated,
        "settings": settings,
        "assumptions": _ASSUMPTIONS,
        "best": _full_entry(best) | {"intervals": intervals or None},
        "campaign": plan_campaign(campaign_fit, settings, season_start),
        "advice": advise(ranked, settings, season_months, fits.seed),
        "infections": implied_infections(best),
        "evidence": evidence_effect(fits),
        "assumed_immunity": lengths if "waning" in best.values else (),
        "supported_range": supported_range(ranked, lengths),
        "others": [_basic_entry(fit, periodic_analysis(fit, fit.values)) for fit in ranked[1:]],
    }
    return SiteAnalysis.model_validate(to_json_types(document))


def _basic_entry(fit: Fit, periodic: PeriodicAnalysis) -> dict[str, Any]:
    """Return the results that analysis.json holds for every fit."""
    model, parameters = fit.system.model, fit.system.parameters
    mean_level = 1.0 if "period" in fit.values else usual_year(fit).mean
    seasons = {
        name: analyse_constant(model, model.under_forcing(parameters, level))
        for name, level in season_levels(fit).items()
    }
    return {
        "candidate": fit.candidate.id,
        "model": model.name,
        "forcing": fit.candidate.forcing.name,
        "method": fit.candidate.method,
        "parameters": parameters._asdict(),
        "forced_parameter": model.forced,
        "study_form": study_form(fit),
        "constant": analyse_constant(model, model.under_forcing(parameters, mean_level)).to_dict(),
        "seasons": {name: season.to_dict() for name, season in seasons.items()} or None,
        "whole": deciding_season(seasons) if seasons else None,
        "periodic": periodic.to_dict(with_control=False),
        "monthly": {name: average_by_month(curve) for name, curve in year_curves(fit).items()},
    }


def _full_entry(fit: Fit) -> dict[str, Any]:
    periodic = periodic_analysis(fit, fit.values)
    entry = _basic_entry(fit, periodic)
    return entry | {
        "periodic": periodic.to_dict(),
        "monthly": entry["monthly"] | site_months(fit),
        "year": {"day": usual_year(fit).middles, **year_curves(fit)},
        "effective": asdict(effective_reproduction(fit)),
    }
