import doctest
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import denguecast
from denguecast import InputError, analyse
from denguecast.models.catalogue import MODELS


@st.composite
def any_parameters(draw):
    """Draw a model with each parameter within a factor of ten of the study's, and R0 around 1."""
    model = MODELS[draw(st.sampled_from(["sirvg", "seir"]))]
    usual = model.study_parameters._asdict() | {"waning": draw(st.sampled_from([0, 1e-3]))}
    if "other_hosts" in usual:
        usual["other_hosts"] = 1e4
    drawn = {name: value * 10 ** draw(st.floats(-1, 1)) for name, value in usual.items()}
    r0 = 10 ** draw(st.floats(-1, 1.5))
    return model, model.with_r0(model.study_parameters._replace(**drawn), r0)


def test_every_constant_reference_value(reference):
    assert len(reference["constant"]) == 7
    for entry in reference["constant"].values():
        document = analyse(entry["model"], entry["parameters"]).to_dict()
        assert document["parameters"] == entry["parameters"]
        assert document["r0"] == pytest.approx(entry["r0"], rel=1e-9)
        for actual, expected in zip(document["equilibria"], entry["equilibria"], strict=True):
            assert (actual["kind"], actual["stable"]) == (expected["kind"], expected["stable"])
            assert actual["state"] == pytest.approx(expected["state"], rel=1e-9, abs=0)
            np.testing.assert_allclose(actual["eigenvalues"], expected["eigenvalues"], rtol=1e-8)


def test_the_two_season_reference_values(reference):
    expected = reference["laos_two_seasons"]
    analysis = analyse("sirvg", forcing=expected["seasons_days_and_Q"])
    assert analysis.r0 == pytest.approx(expected["r0_at_mean_Q"], rel=1e-9)
    assert analysis.periodic.periodic_r0 == pytest.approx(expected["periodic_r0"], rel=1e-7)
    multiplier = expected["disease_free_floquet_multiplier"]
    assert analysis.periodic.dominant_floquet_multiplier == pytest.approx(multiplier, rel=1e-7)
    assert analysis.periodic.r0_range == pytest.approx((0.394273, 1.971366), rel=1e-5)


@given(any_parameters())
def test_equilibria_zero_the_equations(drawn):
    model, parameters = drawn
    for equilibrium in analyse(model.name, parameters._asdict()).equilibria:
        state = np.array(list(equilibrium.state.values()))
        flows = np.abs(equilibrium.jacobian) @ state
        assert (state >= 0).all()
        assert (np.abs(model.derivatives(state, parameters)) <= 1e-9 * flows).all()


@given(any_parameters())
def test_routh_hurwitz_eigenvalues_and_r0_agree(drawn):
    model, parameters = drawn
    analysis = analyse(model.name, parameters._asdict())
    assume(abs(analysis.r0 - 1) > 1e-6)
    assert [e.stable for e in analysis.equilibria] == ([False, True] if analysis.r0 > 1 else [True])
    for equilibrium in analysis.equilibria:
        assert equilibrium.routh.roots_on_right == sum(
            value.real > 0 for value in equilibrium.eigenvalues
        )
    next_generation = model.reproduction_number(parameters, model.disease_free(parameters))
    assert next_generation == pytest.approx(analysis.r0)


@given(any_parameters())
def test_periodic_r0_is_r0_under_constant_forcing(drawn):
    model, parameters = drawn
    analysis = analyse(model.name, parameters._asdict(), forcing="constant")
    assert analysis.periodic.periodic_r0 == pytest.approx(analysis.r0, rel=1e-7)
    assert analysis.periodic.verdict == analysis.verdict or abs(analysis.r0 - 1) < 1e-7


@given(any_parameters())
def test_at_r0_of_one_the_answer_is_marginal(drawn):
    model, parameters = drawn
    analysis = analyse(model.name, model.with_r0(parameters, 1.0)._asdict(), forcing="constant")
    (only,) = analysis.equilibria
    assert (analysis.verdict, only.stable, only.routh.zero_rows) == ("marginal", False, (0,))
    assert analysis.periodic.verdict == "marginal"
    assert "not needed" in analysis.periodic.control["biting"].reason


@given(any_parameters())
def test_elasticities_match_finite_differences(drawn):
    model, parameters = drawn
    for name, elasticity in analyse(model.name, parameters._asdict()).elasticities.items():
        up, down = (
            model.r0(parameters._replace(**{name: getattr(parameters, name) * math.exp(step)}))
            for step in (1e-4, -1e-4)
        )
        assert elasticity == pytest.approx(math.log(up / down) / 2e-4, abs=1e-6)


@pytest.mark.parametrize("model", ["sirvg", "seir"])
def test_no_transmission(model):
    analysis = analyse(model, {"vector_to_human": 0}, forcing="sine")
    assert (analysis.r0, analysis.periodic.periodic_r0, analysis.verdict) == (0, 0, "stable")
    assert set(analysis.elasticities.values()) == {None}


def test_three_seasons_apart_and_as_one_system():
    shared = {"other_hosts": 5000, "vector_to_human": 0.6}
    analysis = analyse(
        "three-season", shared | {"rainy_vector_recruitment": 4e4, "disease_mortality": 1e-4}
    )
    shared["human_mortality"] = 1 / (70 * 365) + 1e-4
    rainy, baseline = analyse("seir", shared | {"vector_recruitment": 4e4}), analyse("seir", shared)
    assert [season.r0 for season in analysis.seasons.values()] == [
        rainy.r0,
        baseline.r0,
        baseline.r0,
    ]
    assert baseline.r0 < 1 < rainy.r0 == analysis.r0
    free, endemic = analysis.equilibria
    assert (free.verdict, endemic.verdict, len(endemic.eigenvalues)) == ("unstable", "stable", 15)
    assert endemic.state["rainy_I_h"] > 0 == endemic.state["winter_I_h"]
    assert analyse("three-season", analysis.parameters).to_dict() == analysis.to_dict()


def test_three_seasons_all_at_the_threshold():
    analysis = analyse("three-season", {"multiplier": analyse("seir").r0 ** -0.5})
    assert (analysis.verdict, analysis.equilibria[0].routh.roots_on_axis) == ("marginal", 3)


def test_rain_is_analysed_as_its_usual_year():
    months = pd.period_range("2001-04", periods=24, freq="M")
    wet = np.isin(months.month, range(5, 12))
    weather = pd.DataFrame({"month": months.astype(str), "rainfall_mm": 200.0 * wet})
    by_rain = analyse("sirvg", {"amplitude": 0.7}, forcing="rainfall", weather=weather)
    by_calendar = analyse("sirvg", {"amplitude": 0.7}, forcing="two-season")
    assert by_rain.periodic.periodic_r0 == pytest.approx(by_calendar.periodic.periodic_r0, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (("sir",), {}, "unknown model"),
        (("sirvg", {"biting": 1}), {}, "no parameter 'biting'"),
        (("sirvg", {"amplitude": 0.5}), {}, "no parameter 'amplitude'"),
        (("sirvg", {"recovery": -1}), {}, "recovery is -1"),
        (("sirvg", {"recovery": "fast"}), {}, "finite number"),
        (("sirvg", {"recovery": math.nan}), {}, "finite number"),
        (("seir", {"vector_mortality": 0}), {}, "above zero"),
        (("seir", {"biting": 1e300}), {}, "too large"),
        (("seir", {"recovery": 1e30}), {"forcing": "sine"}, "too large"),
        (("three-season", {"winter_humans": -5}), {}, "winter_humans is -5"),
        (("three-season", {"winter_humans": 5}), {"forcing": "sine"}, "uncoupled"),
        (("sirvg", {"amplitude": 1.5}), {"forcing": "sine"}, "from 0 to 1"),
        (("sirvg",), {"forcing": "monsoon"}, "unknown forcing"),
        (("sirvg",), {"forcing": "rainfall"}, "needs monthly rain"),
        (("sirvg",), {"forcing": [(1e-300, 1)]}, "from 0.01 to"),
        (("sirvg",), {"forcing": [1, 2]}, "pairs"),
        (("sirvg", {"vector_recruitment": 1}), {"forcing": [(9, 1)]}, "do not also set"),
        (("sirvg",), {"weather": pd.DataFrame()}, "would not be used"),
        (("sirvg",), {"forcing": "rainfall", "weather": pd.DataFrame({"a": [1]})}, "must be a"),
    ],
)
def test_bad_input_is_named(arguments, options, words):
    with pytest.raises(InputError, match=words):
        analyse(*arguments, **options)


def test_the_public_names_load_lazily():
    assert all(hasattr(denguecast, name) for name in denguecast.__all__)
    assert not hasattr(denguecast, "analyze")
    script = "import sys, denguecast; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_the_documented_examples_hold(monkeypatch):
    page = Path(__file__).parents[2] / "docs" / "api.md"
    monkeypatch.chdir(page.parents[1])
    failed, attempted = doctest.testfile(str(page), module_relative=False)
    assert attempted > 0 == failed
