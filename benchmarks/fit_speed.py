"""One fit of Vientiane, beside the same objective written with lmfit and SciPy's solve_ivp.

python benchmarks/fit_speed.py
"""

import argparse
import time

import lmfit
import numpy as np
from public_sites import LAO_TABLE, add_data_option
from scipy.integrate import solve_ivp

from denguecast import read_sites
from denguecast.data.observations import Observations
from denguecast.fit.candidate import Candidate
from denguecast.fit.fitting import choose_starts
from denguecast.fit.optimise import lmfit_parameters, minimise
from denguecast.fit.problem import Problem
from denguecast.fit.settings import FitSettings
from denguecast.fit.site_model import SiteModel
from denguecast.models.integrator import System
from denguecast.models.model import MONTH_DAYS, YEAR_DAYS

TOLERANCE = 1e-6


def change(day: float, y: np.ndarray, system: System, anomaly: float) -> list[float]:
    model, usual, values = system.model, system.parameters, system.forcing_values
    level = 1 + values["amplitude"] * np.sin(2 * np.pi * (day - values["delay"]) / YEAR_DAYS)
    now = usual._replace(
        vector_recruitment=usual.vector_recruitment * level,
        vector_to_human=usual.vector_to_human * np.exp(anomaly),
    )
    state = tuple(y[:5].tolist())
    infections = model.reported(state, now, system.imported)
    return [*model.derivatives(state, now, system.imported), infections]


def scipy_residuals(parameters: lmfit.Parameters, problem: Problem) -> np.ndarray:
    point = np.array([parameter.value for parameter in parameters.values()])
    site, values = problem.site_model, problem.values(point)
    system, drivers = site.system(values), site.drivers_of(problem.data)
    *state, log_reporting, anomaly = site.initial_state(system, values, 1)[:, 0]
    gains, errors = system.gains, []
    for month, people in enumerate(site.exposure(drivers)[:, 0]):
        days = (drivers.first_month + month + np.arange(2)) * MONTH_DAYS
        solved = solve_ivp(
            change, days, [*state, 0], "LSODA", args=(system, anomaly), rtol=1e-6, atol=1e-12
        )
        *state, infections = solved.y[:, -1]
        cases = np.exp(log_reporting) * people * infections
        error = problem.data.log_cases[month] - np.log1p(cases)
        if np.isnan(error):  # a month with no count corrects nothing
            anomaly *= gains.memory
            continue
        factor = np.exp((gains.gain - gains.reporting_gain) * error)
        S, I, R, V, G = state
        state = S - (factor - 1) * I, factor * I, R, V - (factor - 1) * G, factor * G
        log_reporting += gains.reporting_gain * error
        anomaly = gains.memory * anomaly + gains.transmission_gain * error
        errors.append(error)
    return np.r_[np.array(errors) / problem.noise, (point - problem.typical) * problem.prior_weight]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    data = Observations.of(read_sites(parser.parse_args().data / LAO_TABLE, site="LA-VT")[0])
    problem = Problem(
        SiteModel.of(Candidate.from_name("sirvg/sine"), data, FitSettings()), data, {}
    )
    start = choose_starts(problem, 1, np.random.default_rng(1))[0]

    seconds = []
    for _ in range(9):
        began = time.perf_counter()
        ours = minimise(problem, start, TOLERANCE)
        seconds.append(time.perf_counter() - began)
    began = time.perf_counter()
    theirs = lmfit.minimize(
        scipy_residuals,
        lmfit_parameters(problem, start),
        args=(problem,),
        ftol=TOLERANCE,
        epsfcn=1e-8,
        factor=0.3,
        diag=np.ones(len(start)),
    )
    slow, quick = time.perf_counter() - began, float(np.median(seconds))

    print(f"denguecast {quick * 1000:.1f} ms, solve_ivp {slow:.1f} s: {slow / quick:.0f} times")
    print(f"cost {ours.cost:.2f} and {theirs.chisqr:.2f}")
    other = problem.values(np.array([parameter.value for parameter in theirs.params.values()]))
    for name, value in problem.values(ours.point).items():
        print(f"{name:22}{value:12.4g}{other[name]:12.4g}")


if __name__ == "__main__":
    main()
