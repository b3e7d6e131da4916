from dataclasses import replace

import numpy as np
import pytest

from denguecast import analyse_fits, fit_site, simulate
from denguecast.analysis.infections import implied_infections
from denguecast.models.integrator import LOG_REPORTING


@pytest.mark.parametrize("model", ["sirvg", "seir"])
def test_infections_match_an_independent_run(make_fit, model):
    fit = make_fit(f"{model}/constant", "trajectory", months=36, initial_reproduction=1.1)
    states = fit.candidate.model.states
    start = dict(zip(states, fit.site.initial_state(fit.system, fit.values, 1)[:, 0], strict=False))
    parameters = fit.system.parameters._asdict() | {"imported": fit.values["imported"]}
    run = simulate(model, parameters, start=start, days=3 * 365)
    implied = implied_infections(fit)
    yearly = np.diff(run["infections"][::365])
    assert [year.share_infected for year in implied.years] == pytest.approx(yearly, rel=1e-3)
    assert implied.infections_a_year == pytest.approx(2e6 * yearly.mean(), rel=1e-3)
    hazard = (np.diff(run["infections"]) / run[states[0]][1:]).sum()
    assert implied.force_of_infection == pytest.approx(hazard / 3, rel=2e-3)
    assert implied.cases_per_infection == pytest.approx(0.02, rel=0.01)


def test_the_filters_drifting_reporting_is_not_taken_for_infection(make_fit):
    fit = make_fit("sirvg/constant", gain=0.4, reporting_gain=0.4, transmission_gain=0.0)
    tripled = replace(fit.data, cases=fit.data.cases * np.where(np.arange(72) < 12, 1, 3))
    before, after = (implied_infections(f).years[-1] for f in (fit, replace(fit, data=tripled)))
    assert after.share_infected == pytest.approx(before.share_infected)
    assert after.cases_per_infection == pytest.approx(3 * before.cases_per_infection)


@pytest.mark.parametrize(
    ("changes", "doubts"),
    [
        ({}, ()),
        ({"r0": 0.7, "imported": 1e-7}, ("few_infected",)),
        ({"initial_reproduction": 0.45, "imported": 1e-6}, ("few_at_first",)),
        ({"r0": 3, "waning": 1 / 365}, ("many_infected",)),
        ({"reporting_fraction": 0.6}, ("many_reported",)),
        ({"reporting_fraction": 5e-4, "initial_cases": 0.05}, ("few_reported",)),
    ],
)
def test_implausible_infections_are_doubted(make_fit, changes, doubts):
    assert implied_infections(make_fit(**changes)).doubts == doubts


@pytest.mark.parametrize("method", ["filtered", "trajectory"])
def test_no_year_has_more_cases_than_infections(make_fit, method):
    fit = make_fit(method=method, reporting_fraction=0.1)
    cases = fit.data.cases * np.where(np.arange(72) // 12 == 3, 40, 1)
    fit = replace(fit, data=replace(fit.data, cases=cases))
    implied = implied_infections(fit)
    assert all(year.cases <= year.infections for year in implied.years)
    assert all(
        year.infections == pytest.approx(2e6 * year.share_infected) for year in implied.years
    )
    assert {"many_in_a_year", "many_reported"} & set(implied.doubts)
    assert fit.run.states[:, LOG_REPORTING].max() <= 0


def test_with_no_population_only_shares_are_known(make_fit):
    fit = make_fit(reporting_fraction=0.6)
    implied = implied_infections(
        replace(fit, data=replace(fit.data, population=np.full(72, np.nan)))
    )
    assert (implied.infections_a_year, implied.cases_per_infection, implied.doubts) == (
        None,
        None,
        (),
    )
    assert {(year.infections, year.cases_per_infection) for year in implied.years} == {(None, None)}
    assert implied.share_infected > 0


@pytest.mark.parametrize("force", [0.06, 0.2])
def test_a_serosurvey_sets_the_force_of_infection(simulated, force):
    ages = np.arange(1, 16)
    positive = np.round(500 * (1 - np.exp(-force * (ages + 0.5)))).astype(int)
    survey = {"ages": ages.tolist(), "tested": [500] * 15, "positive": positive.tolist(), "sd": 0}
    site = replace(simulated, evidence={"serosurvey": survey})
    analysis = analyse_fits(fit_site(site, candidates=["sirvg/rainfall"], methods=["filtered"]))
    (claim,) = analysis.evidence.claims
    assert claim.median == pytest.approx(force, rel=0.01)
    assert claim.fitted == analysis.infections.force_of_infection == pytest.approx(force, rel=0.05)
    assert not claim.conflicts
    assert analysis.evidence.with_evidence.r0 == pytest.approx(analysis.r0)
    assert analysis.evidence.without_evidence.r0 != pytest.approx(analysis.r0, rel=0.02)


def test_evidence_that_the_fit_cannot_meet_is_a_conflict(simulated):
    priors = {"r0": {"median": 2, "sd": 1}, "amplitude": {"median": 0.0, "sd": 0.05}}
    site = replace(simulated, evidence={"priors": priors})
    analysis = analyse_fits(fit_site(site, candidates=["sirvg/rainfall"], methods=["filtered"]))
    conflicts = {claim.quantity: claim.conflicts for claim in analysis.evidence.claims}
    assert conflicts == {"r0": False, "amplitude": True}
