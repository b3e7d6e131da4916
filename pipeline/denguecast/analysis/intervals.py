"""The 90% intervals of the figures that follow from the analysed fit."""

from denguecast.analysis.control import MEASURES, lacking
from denguecast.analysis.usual_year import periodic_analysis
from denguecast.fit.fits import Fits

Interval = tuple[float, float]


def profile_intervals(fits: Fits) -> dict[str, Interval]:
    """Each figure's range over the analysed fit and its profiles' ends. No control needed is 0.

    R0 has a profile of its own, and keeps that interval.
    """
    best, findings = fits.analysed, fits.findings
    if not findings.plausible:
        return {}
    analyses = [periodic_analysis(best, values) for values in (best.values, *findings.plausible)]
    figures = {
        "r0_at_mean_forcing": [each.r0_at_mean_forcing for each in analyses],
        "periodic_r0": [each.periodic_r0 for each in analyses],
    }
    if r0 := findings.estimates.get(best.id, {}).get("r0"):
        figures["r0_at_mean_forcing"] = [r0.lower_90 or r0.value, r0.upper_90 or r0.value]
    for name in (name for name in MEASURES if not lacking(best.system.model, name)):
        figures[name] = [each.control[name].change or 0.0 for each in analyses]
    return {name: (min(values), max(values)) for name, values in figures.items()}
