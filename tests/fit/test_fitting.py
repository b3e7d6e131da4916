from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.optimize import least_squares

from denguecast.core.errors import InsufficientDataError
from denguecast.data.observations import Observations
from denguecast.fit import optimise
from denguecast.fit.candidate import Candidate
from denguecast.fit.climate import Climate
from denguecast.fit.estimates import AT_BOUND, BY_DATA, BY_PRIOR, estimate_parameters
from denguecast.fit.fitting import fit_candidate
from denguecast.fit.profile import profile_parameter
from denguecast.fit.result_tables import autocorrelation
from denguecast.fit.settings import FitSettings


@pytest.fixture(scope="module")
def data(simulated):
    return Observations.of(simulated)


def fitted(data, name="sirvg/rainfall", method="filtered", seed=1, **settings):
    return fit_candidate(Candidate.from_name(name, method), data, FitSettings(**settings), seed)


@pytest.fixture(scope="module")
def fit(data):
    return fitted(data)


def test_the_simulated_forcing_is_recovered(fit, truth):
    assert fit.converged
    assert fit.values["amplitude"] == pytest.approx(truth.amplitude, abs=0.1)
    assert fit.values["delay"] == pytest.approx(truth.delay, abs=10)
    assert fit.candidate.model.r0(fit.system.parameters) == pytest.approx(fit.values["r0"])


def test_another_optimiser_finds_nothing_better_nearby(fit):
    def residuals(point):
        return fit.problem.residuals(point[:, None])[:, 0]

    other = least_squares(residuals, fit.point, bounds=(fit.problem.lower, fit.problem.upper))
    assert (residuals(fit.point) ** 2).sum() == pytest.approx(2 * other.cost, abs=0.02)


def test_the_seed_decides_the_starts(data, fit):
    assert fitted(data).values == fit.values
    assert fitted(data, seed=2).starts[0].began != fit.starts[0].began
    assert [start.taken_from for start in fit.starts].count(None) == FitSettings().starts


def test_running_out_of_evaluations_is_reported(data, monkeypatch):
    monkeypatch.setattr(optimise, "_MOST_EVALUATIONS", 3)
    fit = fitted(data)
    assert not fit.converged
    assert not any(start.converged for start in fit.starts)


def test_a_trajectory_ignores_the_counts_and_a_filter_follows_them(data, fit):
    doubled = replace(data, cases=np.r_[data.cases[:50], 2 * data.cases[50:]])
    free = fitted(data, method="trajectory")
    assert np.array_equal(free.site.run_filter(free.values, doubled).expected, free.run.expected)
    moved = (fit.site.run_filter(fit.values, doubled).expected - fit.run.expected)[:, 0]
    assert not moved[:51].any()
    assert moved[53:60].mean() > 0.2


def test_a_gap_adds_no_residual(data, fit):
    gaps = np.isnan(data.cases)
    assert gaps.any()
    assert len(fit.problem.errors(fit.point[:, None])) == (~gaps).sum()
    assert np.array_equal(np.isnan(fit.errors), gaps)


def test_missing_rain_is_filled_with_that_months_mean(simulated, data):
    rain = simulated.table["rainfall_mm"]
    filled = Climate.of(data).fill_gaps("rainfall_mm", data.rainfall_mm[:, None], 0)[6:, 0]
    assert filled == pytest.approx(rain.fillna(rain.groupby(rain.index.month).transform("mean")))


def test_waning_and_import_can_be_switched_off(data):
    fit = fitted(data, fixed={"waning": 0, "imported": 0})
    assert fit.system.parameters.waning == fit.system.imported == 0
    held = [e for e in estimate_parameters(fit, {}, []) if e.verdict == "held fixed"]
    assert [(e.parameter, e.lower_90) for e in held] == [("waning", None), ("imported", None)]


def test_the_studys_rates_are_a_setting(data):
    fit = fitted(data, rates="study", parameters={"sirvg": {"vector_mortality": 0.06}}, starts=1)
    assert (fit.system.parameters.recovery, fit.system.parameters.vector_mortality) == (0.05, 0.06)


def test_an_assumed_population_changes_little_but_the_reporting_fraction(data, fit):
    assumed = fitted(replace(data, population=np.full(len(data), np.nan)))
    counted = [f.values["reporting_fraction"] * f.site.population for f in (fit, assumed)]
    assert assumed.site.population != fit.site.population
    assert counted[0] == pytest.approx(counted[1], rel=0.1)
    assert assumed.run.expected == pytest.approx(fit.run.expected, abs=0.03)


def test_a_profile_ends_where_a_refit_costs_the_widened_chi_squared_quantile(fit):
    problem, index = fit.problem, [u.name for u in fit.problem.free].index("amplitude")
    least = (problem.residuals(fit.point[:, None]) ** 2).sum()
    for end in profile_parameter(fit, "amplitude").interval():
        refit = least_squares(
            lambda rest, end=end: problem.residuals(np.insert(rest, index, end)[:, None])[:, 0],
            np.delete(fit.point, index),
            bounds=(np.delete(problem.lower, index), np.delete(problem.upper, index)),
        )
        assert 2 * refit.cost - least == pytest.approx(2.706 * fit.widening**2, abs=0.3)


def test_verdicts_tell_data_from_prior_and_bound(data):
    # With no transmission gain there is no anomaly, so the counts say nothing of its memory.
    fit = fitted(data, fixed={"transmission_gain": 0})
    profiles = {name: profile_parameter(fit, name) for name in ("amplitude", "memory")}
    verdicts = {e.parameter: e.verdict for e in estimate_parameters(fit, profiles, [])}
    assert (verdicts["amplitude"], verdicts["memory"]) == (BY_DATA, BY_PRIOR)
    late_rain = fitted(replace(data, rainfall_mm=np.roll(data.rainfall_mm, 2)))
    assert {e.parameter: e.verdict for e in estimate_parameters(late_rain, {}, [])}[
        "delay"
    ] == AT_BOUND


def test_aicc_and_autocorrelation_follow_their_textbook_forms(fit):
    errors = fit.errors[np.isfinite(fit.errors)]
    n, k = len(errors), 12
    assert fit.aicc == pytest.approx(
        n * np.log(errors @ errors / n) + 2 * k + 2 * k * (k + 1) / (n - k - 1)
    )
    assert autocorrelation(np.array([1.0, -1] * 50), 2) == pytest.approx([-0.99, 0.98])


def test_under_24_counts_are_refused(simulated):
    with pytest.raises(InsufficientDataError, match="a fit needs 24"):
        Observations.of(simulated.until(simulated.table.index[22]))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"candidates": ["sirvg"]}, "MODEL/FORCING"),
        ({"candidates": ["sirvg/wind"]}, "unknown forcing"),
        ({"fixed": {"beta": 1}}, "cannot fix 'beta'"),
        ({"fixed": {"gain": 2}}, "from 0 to 1"),
        ({"parameters": {"seir": {"recovery": -1}}}, "not negative"),
        ({"parameters": {"seir": {"biting": 0}}}, "no transmission"),
        ({"parameters": {"seir": {"waning": 0.1}}}, "is fitted"),
        ({"seasons": {"rainy": [5, 6]}}, "each of the 12 months"),
    ],
)
def test_bad_settings_say_what_is_wrong(settings, words):
    with pytest.raises(ValidationError, match=words):
        FitSettings(**settings)


def test_minpack_alone_takes_the_steps_that_lmfit_takes(fit):
    start = (fit.point + fit.problem.typical) / 2
    alone = optimise.minimise(fit.problem, start, 1e-6)
    through_lmfit, result = optimise.minimise_with_lmfit(fit.problem, start, 1e-6)
    assert alone.cost == pytest.approx(result.chisqr, rel=1e-6)
    assert alone.point == pytest.approx(through_lmfit.point, rel=1e-3, abs=1e-3)
