"""lmfit's report on a fit, with the numbers of fits.csv and parameters.csv.

By default lmfit takes its statistics from the residuals that it minimised. Ours are divided by each
fit's error size and include the priors, so those statistics could not be compared between fits.
"""

from collections.abc import Iterable
from copy import copy
from typing import Any

import numpy as np

from denguecast.fit.estimates import Estimate
from denguecast.fit.optimise import lmfit_name
from denguecast.fit.result import Fit


def lmfit_report(fit: Fit, result: Any) -> str:
    """Return the report's text. `result` is what lmfit returned from the run that gave `fit`."""
    import lmfit

    errors = fit.errors[np.isfinite(fit.errors)]
    printable = copy(result)
    printable.ndata, printable.chisqr = len(errors), float(errors @ errors)
    printable.redchi = printable.chisqr / max(printable.ndata - printable.nvarys, 1)
    printable.aic = fit.aicc
    printable.errorbars = True
    printable.bic = fit.deviance + (fit.parameter_count + 1) * np.log(printable.ndata)
    if np.isfinite(fit.r2):
        printable.rsquared = fit.r2
    printable.params = _report_parameters(fit, result.params)
    return (
        f"# {fit.candidate.name}, {fit.candidate.method}, {fit.data.first} to {fit.data.last}\n"
        "# The statistics are of the errors on log(1 + cases), unscaled and without the priors.\n"
        "# Akaike's criterion is corrected for short series, and counts any misfit to outside\n"
        "# evidence: it is the aicc of fits.csv.\n"
        "# Standard errors are from the curvature, priors included, for errors of size "
        f"{fit.noise:.4g}.\n"
        f"{lmfit.fit_report(printable, min_correl=0.5)}\n"
    )


def append_intervals(report: str, estimates: Iterable[Estimate]) -> str:
    """Append the fit's intervals, which are only known once the profiles have been computed."""
    rows = (
        f"    {e.parameter + ':':22}{e.lower_90:.6g} to {e.upper_90:.6g} ({e.interval_method})\n"
        for e in estimates
        if e.interval_method
    )
    return f"{report}[[90% intervals, as in parameters.csv]]\n{''.join(rows)}"


def _report_parameters(fit: Fit, minimised: Any) -> dict[str, Any]:
    """Return lmfit's variables with the fit's covariance, then the values in their own units."""
    import lmfit

    names = [lmfit_name(parameter) for parameter in fit.problem.free]
    errors = np.sqrt(np.diag(fit.covariance))
    correlations = fit.covariance / np.outer(errors, errors)
    printable = lmfit.Parameters()
    for name, position, error, row in zip(names, fit.point, errors, correlations, strict=True):
        printable.add(name, float(position))
        printable[name].init_value = minimised[name].init_value
        printable[name].stderr = float(error)
        printable[name].correl = {
            other: c for other, c in zip(names, row, strict=True) if other != name
        }
    for parameter, name in zip(fit.problem.free, names, strict=True):
        if name != parameter.name:
            printable.add(parameter.name, expr=f"exp({name})")
    for name in fit.fixed:
        printable.add(name, fit.values[name], vary=False)
    return printable
