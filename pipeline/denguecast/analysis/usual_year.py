"""A fitted forcing through a year of usual weather, and in the form that its study writes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from denguecast.analysis.disease_free import DiseaseFreeCycle
from denguecast.analysis.periodic import PeriodicAnalysis
from denguecast.core.numerics import Array
from denguecast.data.observations import monthly_means
from denguecast.fit.result import Fit
from denguecast.models.drivers import Drivers
from denguecast.models.integrator import Adjust, System, no_adjustment
from denguecast.models.model import YEAR_DAYS
from denguecast.models.schedule import Schedule, mean_of_months

# This leaves the fit's three-day steps unsplit, and the periodic R0 is still good to five digits.
_STEPS_PER_LIFETIME = 2


def usual_year(fit: Fit) -> Schedule:
    """Return the forcing through a year of usual weather from 1 January, in the fit's steps.

    A wave with a fitted period drifts through the calendar, so it is averaged over the fitted
    years.
    """
    years = math.ceil(len(fit.data) / 12) if "period" in fit.values else 1
    system = fit.system
    run = Schedule.of(system.forcing, system.forcing_values, fit.site.drivers(0, 12 * years))
    levels = run.levels.reshape(years, -1).mean(axis=0)
    year = Schedule(run.durations[: len(levels)], levels)
    return year.with_monthly_parameters(
        system.parameters_by_month(fit.site.usual_year), system.parameters
    )


def periodic_analysis(fit: Fit, values: Mapping[str, float]) -> PeriodicAnalysis:
    """Analyse the fit's model at `values`, over one cycle of its forcing in usual weather."""
    return analyse_repeated_year(fit.site.system(values), fit.site.usual_year)


def analyse_repeated_year(
    system: System, year: Drivers, adjust: Adjust = no_adjustment
) -> PeriodicAnalysis:
    """Analyse `system` as if this year's weather and adjustments repeated every year."""
    by_month = system.parameters_by_month(year, adjust)
    mean = mean_of_months(by_month)
    cycle = Schedule.one_cycle(system.forcing, system.forcing_values, year).with_monthly_parameters(
        by_month, mean
    )
    return PeriodicAnalysis(system.model, mean, cycle, _STEPS_PER_LIFETIME)


def average_by_month(steps: Array) -> Array:
    return np.asarray(steps.reshape(12, -1).mean(axis=1))


def season_levels(fit: Fit) -> dict[str, float]:
    """Return the mean forcing in each of the candidate's named seasons, if it has any."""
    seasons, candidate = fit.site.seasons, fit.candidate
    if "three-season" in (candidate.model.name, candidate.forcing.name):
        months = {"rainy": seasons.rainy, "winter": seasons.winter, "summer": seasons.summer}
    elif candidate.forcing.name == "two-season":
        months = {"wet": seasons.wet, "dry": tuple(set(range(1, 13)) - set(seasons.wet))}
    else:
        return {}
    monthly = average_by_month(usual_year(fit).levels)
    return {name: float(monthly[np.array(within) - 1].mean()) for name, within in months.items()}


def year_curves(fit: Fit) -> dict[str, Array]:
    """Return the forcing and R0 at each step of the usual year."""
    model, year = fit.system.model, usual_year(fit)
    forced = year.parameters(model, fit.system.parameters)
    cycle = DiseaseFreeCycle.of(model, fit.system.parameters, year)
    return {
        "forcing": year.levels * year.factors.get(model.forced, 1),
        "forced_parameter": getattr(forced, model.forced),
        "r0": model.r0(forced),
        "r0_lagged": model.reproduction_number(forced, cycle.states(0.5)),
    }


def site_months(fit: Fit) -> dict[str, Array | None]:
    """Return the site's mean rain, temperature and cases in each calendar month."""
    usual = fit.site.climate.usual
    return {
        "rainfall_mm": usual.get("rainfall_mm"),
        "temperature_c": usual.get("temperature_c"),
        "cases": monthly_means(fit.data.like_for_like().cases, fit.data.calendar),
    }


def study_form(fit: Fit) -> dict[str, Any] | None:
    """Return the forced parameter's formula as the studies write it; None for other forcings."""
    model, name, values = fit.system.model, fit.candidate.forcing.name, fit.values
    usual = getattr(fit.system.parameters, model.forced)
    if name in ("sine", "sine-free-period", "cosine"):
        formula = f"c0 + c1 {'cos' if name == 'cosine' else 'sin'}(s (t - delay))"
        terms = {
            "c0": usual,
            "c1": usual * values["amplitude"],
            "s": 2 * math.pi / values.get("period", YEAR_DAYS),
            "delay": values["delay"],
        }
    elif name == "rainfall":
        formula = "c0 + c1 Rain(t - delay)"
        terms = {
            "c0": usual * (1 - values["amplitude"]),
            "c1": usual * values["amplitude"] / fit.site.climate.usual["rainfall_mm"].mean(),
            "delay": values["delay"],
        }
    elif name in ("two-season", "three-season") and (levels := season_levels(fit)):
        formula = "one value a season"
        terms = {season: usual * level for season, level in levels.items()}
    else:
        return None
    return {"parameter": model.forced, "formula": formula, "coefficients": terms}
