"""Models from a user's file, against SymPy and SciPy."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import denguecast
from denguecast import InputError, analyse, simulate
from denguecast.models import catalogue
from denguecast.models.catalogue import MODELS, load_model_file
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import FORCINGS
from denguecast.models.integrator import Gains, System, integrate, stack_rows
from denguecast.models.model import MONTH_DAYS

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "two_infections.py"
STATES = S, I1, C, S2, I2, R, V, G = sp.symbols("S I1 C S2 I2 R V G")
Q, i = sp.symbols("Q i")
P, d, b, a, g, m, c = map(sp.Rational, ("1e-4", "1e-4", "0.05", "0.02", "0.02", "0.045", "1/730"))
SECOND = sp.Rational(3, 4) * (a * G + i) * S2
PRINTED = sp.Matrix(
    [
        P - (a * G + i) * S - d * S,
        (a * G + i) * S - (b + d) * I1,
        b * I1 - (c + d) * C,
        c * C - SECOND - d * S2,
        SECOND - (b + d) * I2,
        b * I2 - d * R,
        Q - g * V * (I1 + I2) - m * V,
        g * V * (I1 + I2) - m * G,
    ]
)
WITH_FLOWS = sp.lambdify([STATES, Q, i], [*PRINTED, (a * G + i) * S + SECOND, SECOND])

# Larvae that compete for room, and rates with names of its own.
LARVAE = """
from typing import NamedTuple
HUMAN_STATES, VECTOR_STATES = ("S", "I", "R"), ("L", "V", "G")
INFECTED_STATES, FORCED = ("I", "G"), "room"
ROLES = {"vector_recruitment": "room", "vector_to_human": "beta"}

class Parameters(NamedTuple):
    room: float = 30
    beta: float = 0.02

def reported(state, p, imported):
    return (p.beta * state[5] + imported) * state[0]

def derivatives(state, p, imported):
    S, I, R, L, V, G = state
    new, bitten = reported(state, p, imported), 0.05 * V * I
    larvae = 2 * (V + G) * (1 - L / p.room) - 0.2 * L
    return (4e-5 * (1 - S) - new, new - 0.2 * I, 0.19996 * I - 4e-5 * R,
            larvae, 0.1 * L - bitten - 0.1 * V, bitten - 0.1 * G)
"""


@pytest.fixture
def written(tmp_path):
    def write(text, name="mine.py"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("recruitment", ["0.1", "0.2537", "0.5", "40"])
def test_the_examples_r0_equilibria_and_eigenvalues_are_sympys(recruitment):
    found = analyse(EXAMPLE, {"vector_recruitment": float(recruitment)})
    equations = PRINTED.subs({Q: sp.Rational(recruitment), i: 0})
    r0 = a * g * P * sp.Rational(recruitment) / (d * m**2 * (d + b))
    assert found.r0 == pytest.approx(float(r0), rel=1e-12)
    assert [each.verdict for each in found.equilibria] == (
        ["unstable", "stable"] if r0 > 1 else ["stable"]
    )
    for each in found.equilibria:
        assert list(each.state) == list(map(str, STATES))
        exact = sp.nsolve(equations, STATES, list(each.state.values()), prec=40)
        assert list(each.state.values()) == pytest.approx([*map(float, exact)], rel=1e-9, abs=1e-25)
        slopes = equations.jacobian(STATES).subs(dict(zip(STATES, exact, strict=True)))
        roots = np.sort_complex(np.linalg.eigvals(np.array(slopes, float)))
        assert each.eigenvalues == pytest.approx(roots, rel=1e-6)
    assert (found.equilibria[-1].state["I2"] > 0) == bool(r0 > 1)


def test_the_examples_course_is_scipys():
    start = {"S": 0.6, "I1": 0.001, "S2": 0.3, "V": 3.0, "G": 0.01}
    run = simulate(str(EXAMPLE), {"imported": 1e-5}, start=start, days=900, every=300)
    first = [start.get(str(name), 0.0) for name in STATES]
    solved = solve_ivp(
        lambda _, y: WITH_FLOWS(y[:8], 0.5, 1e-5),
        *((0, 900), [*first, 0, 0], "DOP853", run["day"]),
        rtol=1e-11,
        atol=1e-14,
    )
    assert list(run) == ["day", *map(str, STATES), "infections", "reported"]
    assert run.iloc[:, 1:].to_numpy() == pytest.approx(solved.y.T, rel=1e-6, abs=1e-12)


def test_the_compiled_run_is_scipys_and_corrects_each_infection_from_its_own_source():
    model = load_model_file(EXAMPLE)
    state = model.endemic(model.study_parameters)
    system = System(
        model, model.study_parameters, FORCINGS["cosine"], {"amplitude": 0.3, "delay": 0}, 1e-6
    )
    start = stack_rows((*state, 0.0, 0.0), 1)
    run = integrate(system, start, Drivers(0, 24), 1e7, keep_states=True)
    solved = solve_ivp(
        lambda t, y: WITH_FLOWS(y[:8], 0.5 + 0.15 * np.cos(2 * np.pi * t / 365), 1e-6),
        *((0, 730), [*state, 0, 0], "DOP853", np.linspace(0, 730, 25)),
        rtol=1e-10,
        atol=1e-14,
    )
    every, second = np.diff(solved.y[8:])
    assert np.expm1(run.expected[:, 0]) == pytest.approx(1e7 * second, rel=1e-3)
    assert pytest.approx(np.array([every, every - second]), rel=1e-3) == run.infections[:, :, 0].T
    doubled = integrate(
        replace(system, gains=Gains(1.0)), start, Drivers(0, 1), 1e7, shocks=np.log(2)
    )
    before = run.states[0, :8, 0]
    moved = before[[1, 1, 2, 4, 4, 5, 7, 7]] * [-1, 1, 0, -1, 1, 0, -1, 1]
    assert doubled.states[0, :8, 0] - before == pytest.approx(moved, abs=1e-12)


def test_the_examples_periodic_r0_is_that_of_sirvg():
    ours, known = (
        analyse(m, forcing=[(185, 0.5), (180, 0.1)]).periodic for m in (EXAMPLE, "sirvg")
    )
    assert ours.periodic_r0 == pytest.approx(known.periodic_r0, rel=1e-9)
    assert len(ours.floquet_multipliers) == 8
    assert ours.control["mortality"].change == pytest.approx(known.control["mortality"].change)


@pytest.mark.parametrize("name", ["sirvg", "seir"])
@settings(max_examples=15)
@given(r0=st.floats(1.001, 30), waning=st.floats(0, 0.005), recovery=st.floats(0.02, 0.5))
def test_what_is_worked_out_equals_our_closed_forms(name, r0, waning, recovery):
    model = MODELS[name]
    bare = replace(model, closed_forms={})
    p = model.with_r0(model.study_parameters._replace(waning=waning, recovery=recovery), r0)
    assert bare.r0(p) == pytest.approx(r0, rel=1e-10)
    assert bare.disease_free(p) == pytest.approx(model.disease_free(p), rel=1e-10)
    assert bare.endemic(p) == pytest.approx(model.endemic(p), rel=1e-7)


def test_a_population_that_limits_itself_has_scipys_periodic_r0(written):
    found = analyse(written(LARVAE), forcing="cosine", parameters={"amplitude": 0.8, "delay": 0})
    assert found.equilibria[0].state["V"] == pytest.approx(27)

    def growth(divisor):
        def change(t, y):
            L, V = y[:2]
            slopes = np.array([[-0.2, 0.02 / divisor], [0.05 * V, -0.1]])
            room = 30 * (1 + 0.8 * np.cos(2 * np.pi * t / 365))
            infected = slopes @ y[2:].reshape(2, 2)
            return [2 * V * (1 - L / room) - 0.2 * L, 0.1 * (L - V), *infected.ravel()]

        y = np.array([27.0, 27, 1, 0, 0, 1])
        for _ in range(2):
            y = solve_ivp(change, (0, 365), [*y[:2], 1, 0, 0, 1], rtol=1e-8, atol=1e-12).y[:, -1]
        return np.log(np.abs(np.linalg.eigvals(y[2:].reshape(2, 2))).max())

    assert found.periodic.periodic_r0 == pytest.approx(brentq(growth, 1, 1.6, xtol=1e-6), rel=1e-4)
    assert (
        found.periodic.control["biting"].reason == "not possible: the model has no human_to_vector"
    )


def test_a_cut_is_searched_for_where_r0_is_not_in_proportion(written):
    path = written(LARVAE.replace("L / p.room", "L / (10 + p.room)"))
    cut = analyse(path, forcing="constant").periodic.control["recruitment"].change
    assert analyse(path, {"room": 30 * (1 - cut)}).r0 == pytest.approx(1)
    with pytest.raises(InputError, match="in proportion to its vector_recruitment"):
        denguecast.fit_site(denguecast.SiteSeries("", "", None), candidates=[f"{path}/sine"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("FORCED =", "FORCED", "mine.py, line 14: SyntaxError"),
        ("FORCED =", "DRIVEN =", "does not define FORCED"),
        ('FORCED = "vector_recruitment"', 'FORCED = "Q"', "'Q', which is not a parameter"),
        ('"I1", "I2", "G")', '"I1", "I3", "G")', "'I3', which is not a state"),
        ('"I1", "I2", "G")', '"I1", "I2")', "one of mosquitoes"),
        ('"I1", "I2", "G")', '"S2", "G")', "R0 is 0"),
        ('("V", "G")', '"VG"', "VECTOR_STATES must be a tuple"),
        ('"C", "S2"', '"S", "S2"', "S names two"),
        ("recovery: float = 0.05", "recovery: float = -1", "recovery is -1"),
        ("cross_immunity_loss: float", "delay: float", "its own use for delay"),
        ("p.recovery * I2 - p", "p.recover * I2 - p", r"mine.py, line \d+: AttributeError"),
        ("        p.recovery * I2 - p.human_mortality * R,\n", "", "tuple of 8 rates"),
        ("V * (I1 + I2)", "V * min(I1 + I2, 1)", "plain arithmetic"),
        ("V * (I1 + I2)", "V * abs(I1 + I2)", "plain arithmetic"),
        ("first - (p.recovery", "1e-6 + first - (p.recovery", "I1 changes though nobody"),
        ("p.human_recruitment -", "p.human_mortality * (S + I1 + C + S2 + I2 + R) -", "births"),
        ("def reported(", "def r0(p): return 2\ndef reported(", "r0 does not follow"),
        ("OTHER_SEROTYPES = 0.75", "raise SystemExit(3)", "line 15: SystemExit"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(written, old, new, words):
    text = EXAMPLE.read_text()
    assert old in text
    with pytest.raises(InputError, match=words) as refusal:
        analyse(written(text.replace(old, new)))
    assert str(refusal.value).startswith("mine.py")
    assert "\n" not in str(refusal.value)


def test_an_absent_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read the model"):
        analyse(tmp_path / "none.py")


@pytest.fixture(scope="module")
def fits(simulated):
    return denguecast.fit_site(
        simulated, candidates=[f"{EXAMPLE}/rainfall"], methods=["filtered"], starts=2
    )


def test_the_example_is_fitted_and_reported(fits, simulated, truth, tmp_path):
    assert (fits.best.id, "waning" in fits.best.values) == ("two_infections_rainfall", False)
    assert fits.best.values["delay"] == pytest.approx(truth.delay, abs=12)
    assert fits.best.r2 > 0.8
    analysis = denguecast.analyse_fits(fits)
    assert analysis.r0 == pytest.approx(fits.best.values["r0"])
    # Only second infections are counted, and they are the fewer.
    second = fits.best.run.infections[:, 0].sum() - fits.best.run.infections[:, 1].sum()
    assert 0 < second < fits.best.run.infections[:, 0].sum() / 2
    quick = {"members": [f"{EXAMPLE}/rainfall"], "paths": 100, "backtest_years": 1}
    forecast = denguecast.forecast_site(simulated, fits, **quick)
    assert "denguecast-two_infections_rainfall_steady" in forecast.summary.weights
    backtest = denguecast.backtest_site(simulated, fits, **quick)
    page = denguecast.write_report(tmp_path, simulated, fits, analysis, forecast, backtest)
    text = page.read_text("utf-8")
    assert all(f"<th>{name}</th>" in text for name in ("I1", "C", "S2", "I2"))
    assert "standing in for four serotypes" not in text


def test_a_fit_starts_with_the_immunity_and_the_cases_asked_for():
    model = load_model_file(EXAMPLE)
    p = model.with_r0(model.field_parameters, 3.0)
    state = model.initial_state(model.field_parameters, p, 0.4, 2e-5)
    assert model.reproduction_number(p, state) == pytest.approx(1.2, rel=0.01)
    assert model.reported(state, p, 0.0) * MONTH_DAYS == pytest.approx(2e-5 * MONTH_DAYS, rel=0.01)
    assert state[:6].sum() == pytest.approx(1)


def test_stored_fits_run_no_file(fits, written, tmp_path, monkeypatch):
    fits.save(stored := tmp_path / "fits.json")
    text = stored.read_text("utf-8")
    assert str(EXAMPLE.parent) not in text
    monkeypatch.setattr(catalogue, "_loaded", {})
    with pytest.raises(InputError, match="'two-infections' is a user's own model"):
        denguecast.load_fits(stored)
    edited = written(EXAMPLE.read_text().replace("0.75", "0.5"), EXAMPLE.name)
    with pytest.raises(InputError, match="unchanged"):
        denguecast.load_fits(stored, models=[edited])
    assert denguecast.load_fits(stored, models=[EXAMPLE]).best.r2 == pytest.approx(fits.best.r2)

    trap = written(f"open({str(tmp_path / 'ran')!r}, 'w')", "trap.py")
    stored.write_text(text.replace(fits.best.candidate.name, f"{trap}/rainfall"), "utf-8")
    with pytest.raises(InputError, match="no file is run"):
        denguecast.load_fits(stored)
    document = json.loads(text)
    document["series"]["forecast"] = {"members": [f"{trap}/rainfall"]}
    stored.write_text(json.dumps(document))
    with pytest.raises(InputError, match="no file is run"):
        denguecast.analyse_fits(denguecast.load_fits(stored))
    assert not (tmp_path / "ran").exists()
