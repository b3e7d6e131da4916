"""Reasons to doubt a scenario's answer, or to give none."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from denguecast.analysis.changes import WEATHER_COLUMNS, Change
from denguecast.analysis.scenario_results import PathSummary, Totals
from denguecast.core.errors import InsufficientDataError
from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.fit.climate import WEATHER
from denguecast.fit.estimates import AT_BOUND
from denguecast.fit.fits import Fits
from denguecast.fit.rain import why_no_answer
from denguecast.fit.result import Fit

_FAR_RAIN, _FAR_DEGREES = 0.25, 2.0  # beyond the record: a share of its extreme, and °C
_MAX_DRIFT_FACTOR = 2.0


def weather_beyond_record(fit: Fit, column: str, weather: Array) -> list[str]:
    """Return a warning if a year of `weather`, (months, lanes), is more extreme than any fitted.

    Raises:
        InsufficientDataError: A year or a month of it is far outside the record.
    """
    measured = getattr(fit.data, column)[:, None]
    record = fit.site.climate.fill_gaps(column, measured, fit.data.first.month - 1)[HISTORY_MONTHS:]
    is_rain, label = column == "rainfall_mm", WEATHER[column]
    warnings = []
    for months, period in ((12, "a year"), (1, "a month")):
        recorded, projected = (
            sliding_window_view(x, months, axis=0).mean(axis=-1) for x in (record, weather)
        )
        unit, scale = (" mm", months) if is_rain else (" °C", 1)
        for sign, extreme, value in (
            (1, recorded.max(), projected.max()),
            (-1, recorded.min(), projected.min()),
        ):
            excess = sign * (value - extreme)
            if excess <= 1e-9 or (is_rain and months == 1 and sign < 0):  # any month can be dry
                continue
            text = (
                f"{label} reaches {scale * value:,.{0 if is_rain else 1}f}{unit} in {period}, and "
                f"the record's {'highest' if sign > 0 else 'lowest'} is "
                f"{scale * extreme:,.{0 if is_rain else 1}f}{unit}"
            )
            if excess > (_FAR_RAIN * extreme if is_rain else _FAR_DEGREES):
                raise InsufficientDataError(f"{text}, which is too far outside what was fitted")
            warnings.append(f"The {text}. The fit is taken beyond the weather that it has seen.")
    return warnings[:1]


def fit_warnings(fits: Fits, fit: Fit, changes: Sequence[Change]) -> list[str]:
    """Return warnings against using `fit` for these changes, from the findings of the fits."""
    warnings = [doubt] if (doubt := why_no_answer(fit)) else []
    changed = {change.change for change in changes}
    rain_drive, estimates = fits.findings.rain_drive, fits.findings.estimates[fit.id].values()
    if "rainfall" in changed and rain_drive and rain_drive.answer != "yes":
        warnings.append(
            f"The counts do not show that rain drives the season here. {rain_drive.reason}"
        )
    if changed & WEATHER_COLUMNS.keys():
        warnings += [
            f"The fit's {estimate.parameter.replace('_', ' ')} is the longest allowed, "
            "so that weather "
            "may only be standing in for the calendar. Do not rely on the direction of its effect."
            for estimate in estimates
            if estimate.unit == "days" and estimate.verdict == AT_BOUND and estimate.value > 30
        ]
        warnings += rain_drive.warnings if rain_drive else ()
    return warnings


def drift_warnings(past: Array, totals: Sequence[Totals], unchanged: PathSummary) -> list[str]:
    """Return a warning if the `unchanged` runs are unlike the `past` monthly counts."""
    usual, highest = 12 * np.nanmean(past), unchanged.highest_month[1]
    differences = [
        f"averages {yearly:,.0f} cases a year for {total.years} years, against {usual:,.0f}"
        for total in (totals[-1], totals[4])
        if not usual / _MAX_DRIFT_FACTOR
        <= (yearly := total.cases_without / total.years)
        <= usual * _MAX_DRIFT_FACTOR
    ]
    if highest > _MAX_DRIFT_FACTOR * np.nanmax(past):
        differences.append(f"reaches {highest:,.0f} cases a month, against {np.nanmax(past):,.0f}")
    return [
        f"The unchanged path is not believable: it {difference} in the last years' counts. Do not "
        "use its numbers of cases, and take the change as a rough guide only."
        for difference in differences[:1]
    ]
