import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.stats import binom

from denguecast import InputError, backtest_site, fit_site, load_fits, read_sites
from denguecast.data.observations import Observations
from denguecast.data.storage import save_series
from denguecast.fit.candidate import Candidate
from denguecast.fit.evidence import Evidence, Serosurvey
from denguecast.fit.fitting import fit_quickly
from denguecast.fit.serology import catalytic_force, observed_forces
from denguecast.fit.settings import FitSettings

ONE = {"candidates": ["sirvg/rainfall"], "methods": ["filtered"], "starts": 3}
SURVEY = {
    "ages": ["1-4", "5-9", 10, [11, 19]],
    "tested": [200] * 4,
    "positive": [50, 108, 128, 160],
}
R0_OF_4 = {"priors": {"r0": {"median": 4, "sd": 0.02}}}


@pytest.fixture(scope="module")
def plain(simulated):
    return fit_site(simulated, **ONE)


@pytest.fixture(scope="module")
def informed(simulated):
    return fit_site(replace(simulated, evidence=R0_OF_4 | {"serosurvey": SURVEY}), **ONE)


def test_waning_is_held_where_a_lifetime_has_four_infections_at_most(plain):
    rates = plain.best.system.parameters
    outlives_immunity = rates.waning / (rates.waning + rates.human_mortality)
    assert sum(outlives_immunity**n for n in range(200)) == pytest.approx(4)
    assert "waning" in plain.best.fixed


def test_a_setting_or_a_prior_unties_waning(simulated):
    data, sine = Observations.of(simulated), Candidate.from_name("sirvg/sine")
    assert "waning" not in fit_quickly(sine, data, FitSettings(waning="free"), 1).fixed
    held = fit_quickly(sine, data, FitSettings(fixed={"waning": 2 / 365}), 1)
    assert held.values["waning"] == 2 / 365
    evidence = {"priors": {"waning": {"median": 0.002, "sd": 0.01}}}
    fit = fit_site(replace(simulated, evidence=evidence), **ONE).best
    assert fit.values["waning"] == pytest.approx(0.002, rel=0.02)


def test_a_prior_moves_the_fit_and_is_named_as_the_cause(plain, informed):
    r0 = informed.parameters().set_index("parameter").loc["r0"]
    assert plain.best.values["r0"] < 3.5
    assert r0.value == pytest.approx(4, rel=0.1)
    assert r0.verdict == "set by outside evidence"
    assert "around 4 with sd 0.02" in r0.prior


def test_evidence_at_odds_with_the_counts_leaves_the_seasons_to_them(simulated):
    evidence = {"priors": {"r0": {"median": 10, "sd": 0.1}}}
    found = fit_site(replace(simulated, evidence=evidence), **ONE).parameters()
    verdicts = found.set_index("parameter")["verdict"]
    assert set(verdicts[["amplitude", "delay"]]) == {"determined by the data"}


def test_the_fit_without_evidence_is_that_of_the_bare_site(plain, informed):
    assert informed.findings.without_evidence.values == plain.best.values
    alone, bare = (
        informed.findings.without_evidence.r0,
        plain.findings.estimates[plain.best.id]["r0"],
    )
    assert alone == replace(bare, verdict=alone.verdict)  # each is judged against its own rivals
    assert plain.findings.without_evidence is None


def test_straying_from_the_evidence_costs_rank(informed):
    fit = informed.best
    bare = replace(fit, site=replace(fit.site, evidence=Evidence(), forces=()))
    assert fit.aicc - bare.aicc == pytest.approx(informed.table()["evidence_misfit"][0])
    assert fit.aicc - bare.aicc > (np.log(fit.values["r0"] / 4) / 0.02) ** 2


def test_a_prior_on_a_day_reaches_round_the_year_and_only_the_named_forcing(simulated):
    evidence = {"priors": {"delay": {"median": 364, "sd": 100, "forcings": ["sine"]}}}
    settings = ONE | {"candidates": ["sirvg/rainfall", "sirvg/sine"]}
    fits = {f.id: f for f in fit_site(replace(simulated, evidence=evidence), **settings).ranked}
    day = fits["sirvg_sine"].values["delay"]
    assert day < 182
    assert fits["sirvg_sine"].evidence_misfit == pytest.approx(((day + 1) / 100) ** 2)
    assert fits["sirvg_rainfall"].evidence_misfit == 0


def test_a_backtest_does_not_see_the_evidence(plain, informed):
    settings = {"members": ["sirvg/rainfall"], "paths": 100, "backtest_years": 1}
    for refit in (False, True):
        one, other = (
            backtest_site(fits.series, fits, backtest_refit=refit, **settings).table()
            for fits in (plain, informed)
        )
        pd.testing.assert_frame_equal(one, other)


def test_the_force_of_a_survey_is_its_binomial_maximum_likelihood():
    survey = Serosurvey(**SURVEY)

    def cost(log_force):
        shares = [
            quad(lambda age: 1 - np.exp(-np.exp(log_force) * age), a, b + 1)[0] / (b + 1 - a)
            for a, b in survey.ages
        ]
        return -binom.logpmf(survey.positive, survey.tested, shares).sum()

    best, step = minimize_scalar(cost, bounds=(-5, 0)).x, 0.01
    curvature = (cost(best - step) - 2 * cost(best) + cost(best + step)) / step**2
    median, sd = catalytic_force(survey)
    assert median == pytest.approx(np.exp(best), rel=0.005)
    assert sd == pytest.approx(curvature**-0.5, rel=0.02)
    assert catalytic_force(Serosurvey(**SURVEY | {"positive": [120, 60, 170, 110]}))[1] > 3 * sd


def test_a_survey_of_all_or_none_positive_is_still_an_observation():
    none, every = (
        catalytic_force(Serosurvey(ages=["5-9", "40-99"], tested=[50, 50], positive=[n, n]))
        for n in (0, 50)
    )
    assert none[0] < 0.001
    assert every[0] > 0.5
    assert min(none[1], every[1]) > 0.2


@pytest.mark.parametrize(
    ("years", "months"),
    [
        (None, (0, 96)),
        ([1993, 2015], (0, 72)),
        ([1980, 1981], (0, 60)),
        ([2016, 2016], (24, 84)),
        ([2030, 2031], (36, 96)),
    ],
)
def test_serology_is_set_against_its_own_years_or_the_nearest(simulated, years, months):
    evidence = Evidence(force_of_infection={"median": 0.1, "sd": 0.1, "years": years})
    (force,) = observed_forces(evidence, Observations.of(simulated))
    assert force.months == slice(*months)


def test_evidence_survives_every_store(simulated, informed, tmp_path):
    (site,) = read_sites(simulated.to_frame(), evidence=informed.series.evidence)
    save_series(site, tmp_path)
    (again,) = read_sites(tmp_path / "series.csv", label="Renamed")
    assert Evidence(**again.evidence) == informed.best.site.evidence
    informed.save(tmp_path / "fits.json")
    loaded = load_fits(tmp_path / "fits.json")
    assert loaded.best.aicc == pytest.approx(informed.best.aicc)
    assert loaded.findings.without_evidence == informed.findings.without_evidence


def test_fits_stored_before_waning_was_tied_keep_it_free(plain, tmp_path):
    plain.save(path := tmp_path / "fits.json")
    assert load_fits(path).settings.waning == "lifetime"
    document = json.loads(path.read_text())
    del document["settings"]["waning"], document["without_evidence"]
    path.write_text(json.dumps(document))
    assert load_fits(path).settings.waning == "free"


@pytest.mark.parametrize(
    ("evidence", "words"),
    [
        ({"priors": {"recovery": {"median": 1, "sd": 1}}}, "fit.parameters"),
        ({"priors": {"r0": {"median": 30, "sd": 1}}}, "from 0.5 to 10"),
        ({"priors": {"r0": {"median": 3}}}, "sd is missing"),
        ({"priors": {"r0": {"median": 3, "sd": 0}}}, "greater than"),
        ({"priors": {"delay": {"median": 30, "sd": 5}}}, "name those meant"),
        ({"priors": {"period": {"median": 360, "sd": 5, "forcings": ["sine"]}}}, "none of"),
        ({"serosurvey": SURVEY | {"tested": [200]}}, "for each of `ages`"),
        ({"serosurvey": SURVEY | {"tested": [100] * 4}}, "no more positive than tested"),
        ({"serosurvey": SURVEY | {"ages": ["60+", 1, 2, 3]}}, "no age group"),
        ({"serosurvey": SURVEY | {"ages": ["9-5", 1, 2, 3]}}, "younger first"),
        ({"force_of_infection": {"median": 7.6, "sd": 0.2}}, "less than"),
        ({"serosurvy": SURVEY}, "did you mean serosurvey"),
    ],
)
def test_bad_evidence_says_what_is_wrong(simulated, evidence, words):
    with pytest.raises(InputError, match=words):
        read_sites(simulated.to_frame(), evidence=evidence)
