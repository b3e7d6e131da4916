"""Reasons to doubt a scenario's answer, or to give none."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from denguecast.analysis.changes import WEATHER_COLUMNS, Change
from denguecast.analysis.scenario_results import Outcome, Totals
from denguecast.core.errors import InsufficientDataError
from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.fit.climate import WEATHER
from denguecast.fit.estimates import AT_BOUND
from denguecast.fit.fits import Fits
from denguecast.fit.rain import why_no_answer
from denguecast.fit.result import Fit

_FAR_RAIN, _FAR_DEGREES = 0.25, 2.0  # beyond the record: a share of its extreme, and °C
_DRIFT = 2.0


def weather_beyond_record(fit: Fit, column: str, weather: Array) -> list[str]:
    """Return a warning if a year of `weather`, (months, lanes), is more extreme than any fitted.

    Raises:
        InsufficientDataError: A year or a month of it is far outside the record.
    """
    measured = getattr(fit.data, column)[:, None]
    record = fit.site.climate.fill_gaps(column, measured, fit.data.first.month - 1)[HISTORY_MONTHS:]
    is_rain, words = column == "rainfall_mm", WEATHER[column]
    warnings = []
    for months, period in ((12, "a year"), (1, "a month")):
        seen, asked = (
            sliding_window_view(x, months, axis=0).mean(axis=-1) for x in (record, weather)
        )
        unit, scale = (" mm", months) if is_rain else (" °C", 1)
        for sign, extreme, value in ((1, seen.max(), asked.max()), (-1, seen.min(), asked.min())):
            beyond = sign * (value - extreme)
            if beyond <= 1e-9 or (is_rain and months == 1 and sign < 0):  # any month can be dry
                continue
            text = (
                f"{words} reaches {scale * value:,.{0 if is_rain else 1}f}{unit} in {period}, and "
                f"the record's {'highest' if sign > 0 else 'lowest'} is "
                f"{scale * extreme:,.{0 if is_rain else 1}f}{unit}"
            )
            if beyond > (_FAR_RAIN * extreme if is_rain else _FAR_DEGREES):
                raise InsufficientDataError(f"{text}, which is too far outside what was fitted")
            warnings.append(f"The {text}. The fit is taken beyond the weather that it has seen.")
    return warnings[:1]


def doubts_of_fit(fits: Fits, fit: Fit, changes: Sequence[Change]) -> list[str]:
    """Return what the site's fits have shown against using `fit` for these changes."""
    warnings = [doubt] if (doubt := why_no_answer(fit)) else []
    changed = {each.change for each in changes}
    drive, estimates = fits.findings.rain_drive, fits.findings.estimates[fit.id].values()
    if "rainfall" in changed and drive and drive.answer != "yes":
        warnings.append(f"The counts do not show that rain drives the season here. {drive.reason}")
    if changed & WEATHER_COLUMNS.keys():
        warnings += [
            f"The fit's {each.parameter.replace('_', ' ')} is the longest allowed, so that weather "
            "may only be standing in for the calendar. Do not rely on the direction of its effect."
            for each in estimates
            if each.unit == "days" and each.verdict == AT_BOUND and each.value > 30
        ]
        warnings += drive.warnings if drive else ()
    return warnings


def drift(past: Array, totals: Sequence[Totals], unchanged: Outcome) -> list[str]:
    """Return a warning if the `unchanged` runs are unlike the `past` monthly counts."""
    usual, highest = 12 * np.nanmean(past), unchanged.highest_month[1]
    differences = [
        f"averages {yearly:,.0f} cases a year for {each.years} years, against {usual:,.0f}"
        for each in (totals[-1], totals[4])
        if not usual / _DRIFT <= (yearly := each.cases_without / each.years) <= usual * _DRIFT
    ]
    if highest > _DRIFT * np.nanmax(past):
        differences.append(f"reaches {highest:,.0f} cases a month, against {np.nanmax(past):,.0f}")
    return [
        f"The unchanged path is not believable: it {difference} in the last years' counts. Do not "
        "use its numbers of cases, and take the change as a rough guide only."
        for difference in differences[:1]
    ]
