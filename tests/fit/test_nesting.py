from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from denguecast import fit_site, read_sites
from denguecast.data.observations import Observations
from denguecast.fit import fitting
from denguecast.fit.candidate import Candidate
from denguecast.fit.nesting import as_special_case, contains
from denguecast.fit.settings import FitSettings
from denguecast.fit.site_model import SiteModel
from denguecast.models.forcings import FORCINGS

EVERY = [
    Candidate.from_name(f"sirvg/{f}", how) for f in FORCINGS for how in ("filtered", "trajectory")
]
PAIRS = [(outer, inner) for outer, inner in product(EVERY, EVERY) if contains(outer, inner)]


@pytest.mark.parametrize(("outer", "inner"), PAIRS, ids=lambda candidate: candidate.id)
def test_a_special_case_runs_as_the_simpler_model_does(simulated, outer, inner):
    data = Observations.of(simulated).between(0, 36)

    def expected(candidate, values):
        return SiteModel.of(candidate, data, FitSettings()).run_filter(values, data).expected

    values, rest = ({u.name: 0.8 * u.typical for u in each.fitted} for each in (inner, outer))
    special = rest | as_special_case(outer, inner, values)
    only_nearly = outer.forcing.name == "two-harmonics" and "sine" in inner.forcing.name
    assert expected(outer, special) == pytest.approx(
        expected(inner, values), abs=0.02 if only_nearly else 1e-6
    )


def shortfalls(fits):
    return [
        inner.r2 - outer.r2
        for outer, inner in product(fits.ranked, fits.ranked)
        if contains(outer.candidate, inner.candidate)
    ]


def test_no_fit_is_worse_than_one_it_contains_when_its_own_starts_fail(simulated, monkeypatch):
    drawn, minimise, stuck = fitting._draw_starts, fitting.minimise, []

    def bad_starts(problem, count, seed):
        if problem.site_model.candidate.forcing.name not in (
            "two-harmonics",
            "rainfall-temperature",
        ):
            return drawn(problem, count, seed)
        stuck.append(problem.lower + 0.02 * (problem.upper - problem.lower))
        return stuck[-1:]

    def stay(problem, start, tolerance):
        found = minimise(problem, start, tolerance)
        return replace(found, point=start, cost=1e9) if stuck and start is stuck[-1] else found

    monkeypatch.setattr(fitting, "_draw_starts", bad_starts)
    monkeypatch.setattr(fitting, "minimise", stay)
    forcings = ("rainfall-temperature", "two-harmonics", "rainfall", "sine")
    fits = fit_site(simulated, candidates=[f"sirvg/{name}" for name in forcings], starts=2)
    assert len(shortfalls(fits)) == 8
    assert max(shortfalls(fits)) < 0.002
    waves = next(fit for fit in fits.ranked if fit.id == "sirvg_two_harmonics")
    origins = [start.taken_from for start in waves.starts]
    assert origins == [None, "sirvg_sine"]


@pytest.mark.parametrize("waning", ["lifetime", "free"])
@pytest.mark.slow
def test_bangkoks_free_running_fits_are_no_worse_than_those_they_contain(shared, waning):
    options = {"from_": "2003-01", "missing": "2012-01:2012-12", "rainfall_unit": "mm/day"}
    (site,) = read_sites(shared / "data" / "chap_THA_admin1_monthly.csv", site="TH-10", **options)
    fits = fit_site(site, methods=["trajectory"], waning=waning)
    assert max(shortfalls(fits)) < 0.005
    assert np.min([fit.r2 for fit in fits.ranked]) > 0.4
