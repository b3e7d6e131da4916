"""Scenarios: the runs against SciPy, what the range covers, and when there is no answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from denguecast import InputError, ScenarioResults, analyse, analyse_fits, fit_site, run_scenarios
from denguecast.analysis.changes import Change
from denguecast.analysis.scenario_doubts import drift_warnings
from denguecast.fit.projection import Projection, usual_weather

MONTH = 365 / 12
CUT = {"change": "vector_recruitment", "times": 0.8}


@pytest.fixture(scope="module")
def fits(simulated):
    candidates = ["sirvg/rainfall", "seir/cosine"]
    return fit_site(simulated, candidates=candidates, methods=["filtered"], starts=2)


def run_scenario(fits, *changes, **options):
    return run_scenarios(fits, {"it": list(changes)}, **options).scenarios[0]


def adjustments(fit, months, *changes):
    first = fit.data.last.ordinal + 1
    return [
        Change(**change).adjustment(first, first + np.arange(1.0 * months)) for change in changes
    ]


def test_a_ramp_a_yearly_cut_and_wetter_months_match_scipy(make_fit):
    fit = make_fit("sirvg/rainfall", "trajectory", delay=0.0, imported=2e-5)
    changes = adjustments(
        fit,
        36,
        {"change": "vector_to_human", "times": 0.7, "from": "2016-07", "ramp_months": 10},
        {"change": "vector_mortality", "plus": 0.03, "calendar_months": [3, 4]},
        {"change": "rainfall", "times": 1.3, "from": "2017-01", "until": "2017-12"},
        {"change": "imported", "to": 1e-4, "from": "2018-06"},
    )
    run = Projection.of(fit.site, fit.data, fit.values).run(36, changes, keep_states=True)

    p, usual = fit.system.parameters, fit.site.climate.usual["rainfall_mm"]
    state, infections = fit.run.states[-1, :5, 0], []
    for month in range(36):  # from January 2016
        a = p.vector_to_human * (1 - 0.3 * np.clip((month - 5.5) / 10, 0, 1))
        m = p.vector_mortality + 0.03 * (month % 12 in (2, 3))
        rain = usual[month % 12] / usual.mean() * (1.3 if 12 <= month < 24 else 1)
        rates = a, m, p.vector_recruitment * (0.6 + 0.4 * rain), 1e-4 if month >= 29 else 2e-5

        def change(_, y, a, m, Q, outside):
            S, I, R, V, G, _ = y
            new, bitten, d = (a * G + outside) * S, p.human_to_vector * V * I, p.human_mortality
            people = d - new - d * S + p.waning * R, new - (d + p.recovery) * I
            immune = p.recovery * I - (d + p.waning) * R
            return [*people, immune, Q - bitten - m * V, bitten - m * G, new]

        end = solve_ivp(change, (0, MONTH), [*state, 0], args=rates, rtol=1e-9, atol=1e-13).y
        *state, infected = end[:, -1]
        infections.append(infected)
    assert run.infections[:, 0, 0] == pytest.approx(infections, rel=2e-3)


def test_a_much_faster_rate_gets_shorter_steps(make_fit):
    fit = make_fit("sirvg/sine", imported=2e-5)
    projection = Projection.of(fit.site, fit.data, fit.values)
    changes = adjustments(fit, 12, {"change": "vector_mortality", "times": 30})
    exact = projection.run(12, changes, steps=600).expected
    assert projection.run(12, changes).expected == pytest.approx(exact, rel=0.01)


@given(st.integers(-6, 6))
def test_earlier_weather_is_the_usual_year_shifted(make_fit, months):
    fit = make_fit("sirvg/rainfall")
    changes = adjustments(fit, 24, {"change": "rainfall", "earlier_months": months})
    rain = usual_weather(fit.site, 0, 24, changes)["rainfall_mm"][:12, 0]
    assert rain == pytest.approx(np.roll(fit.site.climate.usual["rainfall_mm"], -months))


@settings(max_examples=8)
@given(
    st.sampled_from(["recovery", "biting", "rainfall", "imported"]),
    st.sampled_from([{"times": 1}, {"plus": 0}, {"times": [1, 1]}]),
    st.integers(0, 30),
)
def test_a_change_of_nothing_gives_exactly_zero(fits, name, nothing, ramp):
    answer = run_scenario(fits, {"change": name, "ramp_months": ramp, **nothing}).answer
    assert {(t.change, t.lower_90, t.upper_90) for t in answer.totals} == {(0, 0, 0)}
    assert answer.changed.periodic_r0 == pytest.approx(answer.without.periodic_r0)
    assert "changes nothing" in answer.warnings[-1]


def test_the_table_adds_up_and_r0_matches_the_analysis(fits, tmp_path):
    results = run_scenarios(fits, {"=cut": [CUT], "later": [CUT | {"from": "2020-01"}]})
    table = results.table().set_index("scenario")
    assert list(table) == ["years", "cases_without", "cases_with", "change", "lower_90", "upper_90"]
    cut = table.loc["=cut"]
    assert list(cut["years"]) == list(range(1, 11))
    assert list(cut["cases_with"] / cut["cases_without"] - 1) == pytest.approx(list(cut["change"]))
    assert (cut["lower_90"] < cut["change"]).all() and (cut["upper_90"] < 0).all()
    assert cut["cases_with"].is_monotonic_increasing
    assert list(table.loc["later", "change"] == 0) == [True] * 2 + [False] * 8
    assert list(table.loc["later", "cases_without"]) == list(cut["cases_without"])
    answer = results.scenarios[0].answer
    assert answer.without.periodic_r0 == analyse_fits(fits).periodic_r0
    assert answer.changed.periodic_r0 == pytest.approx(0.8 * answer.without.periodic_r0)
    results.write(tmp_path)
    assert ScenarioResults.read(tmp_path) == results
    assert pd.read_csv(tmp_path / "scenarios.csv")["scenario"][0] == "'=cut"


def test_r0_under_a_cut_in_some_months_is_that_of_those_seasons(simulated):
    flat = fit_site(simulated, candidates=["seir/constant"], methods=["filtered"], starts=1)
    cut = {"change": "biting", "times": 0.4, "calendar_months": [1, 2, 3, 4]}
    rates = flat.best.system.parameters._asdict()
    del rates["multiplier"]
    seasons = analyse("seir", rates, forcing=[(4 * MONTH, 0.4), (8 * MONTH, 1)]).periodic
    assert run_scenario(flat, cut).answer.changed.periodic_r0 == pytest.approx(seasons.periodic_r0)


def test_cases_that_are_only_delayed_come_back(fits):
    totals = run_scenario(fits, CUT | {"times": 0.5, "until": "2018-12"}).answer.totals
    assert totals[0].change < -0.5 and totals[-1].averted < totals[0].averted


def test_the_range_covers_the_effects_own_range_and_the_lengths_of_immunity(fits):
    def first_year(times):
        return run_scenario(fits, CUT | {"times": times}).answer.totals[0]

    ranged = first_year([0.6, 0.95])
    assert ranged.lower_90 == pytest.approx(first_year(0.6).change, abs=0.04)
    assert ranged.upper_90 == pytest.approx(first_year(0.95).change, abs=0.04)

    one_length = replace(fits, stored_findings=replace(fits.findings, other_immunity=()))
    alone, mixed = run_scenario(one_length, CUT).answer, run_scenario(fits, CUT).answer
    assert len(alone.immunity_years) == 1 < len(mixed.immunity_years)
    narrow, wide = (
        answer.totals[-1].upper_90 - answer.totals[-1].lower_90 for answer in (alone, mixed)
    )
    assert 0 < 1.3 * narrow < wide


def test_a_fit_that_has_what_is_changed_answers_and_says_how_far_behind_it_is(fits):
    biting = run_scenario(fits, {"change": "biting", "times": 0.9}).answer
    assert biting.candidate == "seir_cosine"
    assert biting.aicc_behind == fits.ranked[1].aicc - fits.best.aicc > 0
    assert run_scenario(fits, CUT, fit="seir/cosine").answer.candidate == "seir_cosine"
    wetter = run_scenario(fits, {"change": "rainfall", "times": 1.1}, fit="seir/cosine").answer
    assert wetter.candidate == "sirvg_rainfall" and wetter.totals[0].lower_90 > 0


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"change": "temperature", "plus": 1}, "uses temperature"),
        ({"change": "rainfall", "times": 3}, "too far outside"),
        ({"change": "rainfall", "times": [0.1, 1]}, "too far outside"),
        ({"change": "recovery", "times": 1e6}, "too large"),
    ],
)
def test_what_the_fits_cannot_tell_has_a_reason_and_no_number(fits, change, reason):
    results = run_scenarios(fits, {"it": [change]})
    assert reason in results.scenarios[0].cannot_tell
    assert results.table().iloc[:, 2:].isna().all(axis=None) and len(results.table()) == 10


def test_an_unchanged_path_far_from_the_counts_gets_a_warning(fits):
    results = run_scenarios(fits, {"it": [CUT]})
    answer, past = results.scenarios[0].answer, np.array(results.past, float)
    assert not any("believable" in text for text in answer.warnings)
    for factor in (0.2, 5):
        assert "not believable" in drift_warnings(factor * past, answer.totals, answer.without)[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"change": "vector_recruitmnt", "times": 1}, "did you mean vector_recruitment"),
        (CUT | {"times": -1}, "negative"),
        (CUT | {"times": [0.5, 0.2]}, "wrong order"),
        (CUT | {"times": "half"}, "not a number"),
        (CUT | {"times": float("nan")}, "not a number"),
        (CUT | {"plus": 1}, "exactly one"),
        (CUT | {"from": "2028-01", "until": "2027-01"}, "before from"),
        (CUT | {"from": "2027-13"}, "not a month"),
        (CUT | {"calendar_months": [13]}, "calendar_months"),
        (CUT | {"ramp": 3}, "unknown key"),
        ({"change": "recovery", "earlier_months": 1}, "rainfall or temperature"),
        ({"change": "vector_mortality", "to": 0}, "impossible"),
        ({"change": "recovery", "plus": -1}, "impossible"),
        ({"change": "vector_recruitment", "plus": -50}, "impossible"),
    ],
)
def test_a_mistake_gets_one_line(fits, change, message):
    with pytest.raises(InputError, match=message) as refusal:
        run_scenario(fits, change)
    assert "\n" not in str(refusal.value)
