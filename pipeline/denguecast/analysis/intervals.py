"""The 90% intervals of the quantities that are derived from the analysed fit."""

from denguecast.analysis.control import MEASURES, why_measure_is_impossible
from denguecast.analysis.usual_year import periodic_analysis
from denguecast.fit.fits import Fits

Interval = tuple[float, float]


def profile_intervals(fits: Fits) -> dict[str, Interval]:
    """Return each quantity's range over the analysed fit and the ends of its profiles.

    A control threshold is 0 where no control is needed. R0 has its own profile, and keeps that
    interval.
    """
    fit, findings = fits.analysed, fits.findings
    if not findings.plausible:
        return {}
    analyses = [periodic_analysis(fit, values) for values in (fit.values, *findings.plausible)]
    quantities = {
        "r0_at_mean_forcing": [analysis.r0_at_mean_forcing for analysis in analyses],
        "periodic_r0": [analysis.periodic_r0 for analysis in analyses],
    }
    if r0 := findings.estimates.get(fit.id, {}).get("r0"):
        quantities["r0_at_mean_forcing"] = [r0.lower_90 or r0.value, r0.upper_90 or r0.value]
    for name in MEASURES:
        if not why_measure_is_impossible(fit.system.model, name):
            quantities[name] = [analysis.control[name].change or 0.0 for analysis in analyses]
    return {name: (min(values), max(values)) for name, values in quantities.items()}
