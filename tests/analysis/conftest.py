import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from denguecast.core.numerics import HISTORY_MONTHS
from denguecast.data.observations import Observations
from denguecast.fit.candidate import Candidate
from denguecast.fit.result import Fit
from denguecast.fit.settings import FitSettings
from denguecast.fit.site_model import SiteModel

RAIN = np.array([10, 15, 40, 90, 210, 260, 280, 320, 290, 110, 20, 5.0])
VALUES = {
    "r0": 1.6,
    "waning": 1 / 1500,
    "reporting_fraction": 0.02,
    "imported": 5e-6,
    "initial_reproduction": 0.95,
    "initial_cases": 1.0,
    "amplitude": 0.4,
    "delay": 45.0,
    "period": 400.0,
    "winter_level": 0.4,
    "summer_level": 0.8,
}


@pytest.fixture(scope="session")
def reference():
    """Return R0, equilibria and trajectories from exact algebra and tight integration."""
    return json.loads((Path(__file__).parent / "reference_values.json").read_text())


@pytest.fixture(scope="session")
def make_fit():
    """Return a function that builds a fit from chosen values, with its own model's counts."""

    def make(name="sirvg/sine", method="filtered", months=72, rain=True, **changes):
        calendar = np.arange(-HISTORY_MONTHS, months) % 12
        wetness = np.random.default_rng(1).uniform(0.7, 1.3, len(calendar))
        data = Observations(
            first=pd.Period("2010-01"),
            cases=np.r_[100.0, np.full(months - 1, np.nan)],
            population=np.full(months, 2e6),
            rainfall_mm=RAIN[calendar] * wetness if rain else np.full(len(calendar), np.nan),
            temperature_c=27 + 2 * np.sin(calendar / 2),
        )
        candidate = Candidate.from_name(name, method)
        values = {
            parameter.name: (VALUES | changes).get(parameter.name, parameter.typical)
            for parameter in candidate.fitted
        }
        site = SiteModel.of(candidate, data, FitSettings())
        no_counts = replace(data, cases=np.full(months, np.nan))
        data = replace(data, cases=np.expm1(site.run_filter(values, no_counts).expected[:, 0]))
        return Fit(site, data, values, fixed=(), noise=0.2, converged=True, starts=())

    return make
