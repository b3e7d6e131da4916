"""Each parameter with its 90% interval, and a verdict on what determined it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from denguecast.fit.profile import Profile
from denguecast.fit.result import Fit
from denguecast.models.fitted_parameter import FittedParameter

BY_DATA, BY_PRIOR, AT_BOUND = "determined by the data", "set by the prior", "at a bound"
BY_EVIDENCE = "set by outside evidence"
REACHES_BOUND, FITS_DISAGREE = "interval reaches a bound", "equally good fits disagree"

_NEAR_BOUND = 0.01  # of the range
_ENOUGH_FROM_DATA = 0.5


@dataclass(frozen=True)
class Estimate:
    """A row of parameters.csv. The interval of a day of the year can pass the year's end."""

    parameter: str
    value: float
    lower_90: float | None
    upper_90: float | None
    interval_method: str
    verdict: str
    unit: str
    meaning: str
    prior: str


def estimate_parameters(
    fit: Fit, profiles: Mapping[str, Profile], others: Sequence[Fit]
) -> list[Estimate]:
    """Return each parameter's value, 90% interval and verdict.

    The interval comes from `profiles` where there is one, and otherwise from the curvature. Any of
    the `others` that fit about as well, or better, can contradict a value.
    """
    rows = []
    rivals = [other for other in others if other.is_as_good_as(fit)]
    for index, parameter in enumerate(fit.problem.free):
        position = fit.point[index]
        half_width = fit.standard_errors_90(parameter) * np.sqrt(fit.covariance[index, index])
        from_counts, from_evidence = _shares_of_curvature(fit, index)
        if parameter.name in profiles:
            method = "profile"
            low, high = profiles[parameter.name].interval()
            # Where counts and evidence pull apart, any step trades one's cost for the other's,
            # and the profile's split would make every parameter look unrestrained by the counts.
            data_share = from_counts if fit.site.evidence else profiles[parameter.name].data_share()
        else:
            method = "curvature"
            low, high = _curvature_interval(parameter, position, half_width)
            data_share = from_counts
        if _near_bound(parameter, position):
            verdict = AT_BOUND
        elif data_share < _ENOUGH_FROM_DATA:
            verdict = BY_EVIDENCE if 2 * from_evidence > 1 - from_counts else BY_PRIOR
        elif _reaches_bound(parameter, low, high):
            verdict = REACHES_BOUND
        elif any(_rival_disagrees(rival, fit, parameter, low, high) for rival in rivals):
            verdict = FITS_DISAGREE
        else:
            verdict = BY_DATA
        rows.append(
            Estimate(
                parameter=parameter.name,
                value=fit.values[parameter.name],
                lower_90=float(parameter.from_scale(low)),
                upper_90=float(parameter.from_scale(high)),
                interval_method=method,
                verdict=verdict,
                unit=parameter.unit,
                meaning=parameter.meaning,
                prior=_describe_prior(parameter),
            )
        )
    fixed = [parameter for parameter in fit.site.fitted if parameter.name in fit.fixed]
    return rows + [_fixed_estimate(parameter, fit.values[parameter.name]) for parameter in fixed]


def _fixed_estimate(parameter: FittedParameter, value: float) -> Estimate:
    return Estimate(
        parameter=parameter.name,
        value=value,
        lower_90=None,
        upper_90=None,
        interval_method="",
        verdict="held fixed",
        unit=parameter.unit,
        meaning=parameter.meaning,
        prior="",
    )


def _curvature_interval(
    parameter: FittedParameter, centre: float, half_width: float
) -> tuple[float, float]:
    """Return `centre` plus and minus `half_width`, limited to the parameter's range."""
    lower, upper = parameter.to_scale(parameter.lower), parameter.to_scale(parameter.upper)
    if parameter.scale == "circular":
        half_width = min(half_width, (upper - lower) / 2)
        return centre - half_width, centre + half_width
    return max(centre - half_width, lower), min(centre + half_width, upper)


def _shares_of_curvature(fit: Fit, index: int) -> tuple[float, float]:
    """Return the shares of the rise in cost that come from the counts and from outside evidence.

    They are taken along the straight line that the profile would begin with.
    """
    direction = fit.covariance[:, index]
    rise = (fit.jacobian @ direction) ** 2 / direction[index]
    counts, evidence = rise[: fit.data.months_counted], rise[fit.problem.evidence_rows]
    return float(counts.sum()), float(evidence.sum())


def _near_bound(parameter: FittedParameter, position: float) -> bool:
    lower, upper = parameter.to_scale(parameter.lower), parameter.to_scale(parameter.upper)
    to_bound = min(position - lower, upper - position) / (upper - lower)
    return parameter.scale != "circular" and to_bound < _NEAR_BOUND


def _reaches_bound(parameter: FittedParameter, low: float, high: float) -> bool:
    if parameter.scale == "circular":
        return high - low > (1 - _NEAR_BOUND) * (parameter.upper - parameter.lower)
    return _near_bound(parameter, low) or _near_bound(parameter, high)


def _rival_disagrees(
    rival: Fit, fit: Fit, parameter: FittedParameter, low: float, high: float
) -> bool:
    """Return whether `rival` has the same parameter, with a value outside `low` to `high`."""
    shared = {*fit.candidate.fitted, *fit.site.fitted_rates}
    shared &= {*rival.candidate.fitted, *rival.site.fitted_rates}
    if not any(other.name == parameter.name for other in shared):
        return False
    # Each model's forcing acts on another rate, so their amplitudes and delays do not compare.
    is_of_forcing = any(other.name == parameter.name for other in fit.candidate.forcing.fitted)
    if is_of_forcing and fit.candidate.model.name != rival.candidate.model.name:
        return False
    position = parameter.to_scale(rival.values[parameter.name])
    if parameter.scale == "circular":
        position = low + (position - low) % (parameter.upper - parameter.lower)
    return not low <= position <= high


def _describe_prior(parameter: FittedParameter) -> str:
    if np.isinf(parameter.prior_sd):
        return "any day equally"
    kind = "log-normal" if parameter.scale == "log" else "normal"
    return (
        f"{kind} around {parameter.typical:.3g} with sd {parameter.prior_sd:.3g}, "
        f"within {parameter.lower:.3g} to {parameter.upper:.3g}"
    )
