import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from denguecast.core.errors import InputError
from denguecast.models.catalogue import MODELS
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import FORCINGS
from denguecast.models.integrator import (
    ANOMALY,
    LOG_REPORTING,
    Gains,
    System,
    integrate,
    stack_rows,
    steps_per_month,
)
from denguecast.models.kernel import _recompile_if_cache_damaged
from denguecast.models.model import MONTH_DAYS

PEOPLE, REPORTED, IMPORTED = 1e7, 0.05, 1e-5


def prepared(name, r0, amplitude=0.3, gains=(), lanes=1, **changes):
    model = MODELS[name]
    parameters = model.with_r0(model.field_parameters._replace(waning=1e-3, **changes), r0)
    values = {"amplitude": amplitude, "delay": 150.0}
    system = System(model, parameters, FORCINGS["cosine"], values, IMPORTED, Gains(*gains))
    state = model.initial_state(parameters, parameters, 1 / r0, 1e-4)
    return system, stack_rows((*state, np.log(REPORTED), 0.0), lanes)


def by_scipy(system, start, months):
    def change(day, y):
        level = 1 + system.forcing_values["amplitude"] * np.cos(2 * np.pi * (day - 150) / 365)
        state, now = tuple(y[:5]), system.model.under_forcing(system.parameters, level)
        infections = system.model.reported(state, now, IMPORTED)
        return [*system.model.derivatives(state, now, IMPORTED), infections]

    days = np.arange(months + 1) * MONTH_DAYS
    solved = solve_ivp(
        change, days[[0, -1]], [*start[:5, 0], 0], "LSODA", days, rtol=1e-9, atol=1e-13
    )
    return np.log1p(REPORTED * PEOPLE * np.diff(solved.y[5]))


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=6)
@given(r0=st.floats(1.05, 6), amplitude=st.floats(0, 0.6))
def test_monthly_cases_agree_with_scipy(name, r0, amplitude):
    system, start = prepared(name, r0, amplitude)
    ours = integrate(system, start, Drivers(0, 48), PEOPLE).expected[:, 0]
    assert ours == pytest.approx(by_scipy(system, start, 48), abs=0.01)


def test_fast_rates_get_shorter_steps_or_are_refused():
    system, start = prepared("seir", 2, recovery=3.0)
    drivers = Drivers(0, 24, steps_per_month=steps_per_month(system.model, system.parameters))
    ours = integrate(system, start, drivers, PEOPLE).expected[:, 0]
    assert ours == pytest.approx(by_scipy(system, start, 24), abs=0.005)
    with pytest.raises(InputError, match="too fast"):
        steps_per_month(system.model, system.parameters._replace(recovery=50))


@pytest.mark.parametrize("name", ["sirvg", "seir"])
def test_a_lane_does_not_depend_on_its_neighbours(name):
    r0, counts = np.linspace(1.2, 4, 37), np.linspace(4, 8, 24)[:, None]
    system, start = prepared(name, r0, gains=(0.8, 0.1, 0.1, 0.5), lanes=37)
    together = integrate(system, start, Drivers(0, 24), PEOPLE, observed=counts).expected
    for lane in (0, 15, 16, 36):
        system, start = prepared(name, r0[lane], gains=(0.8, 0.1, 0.1, 0.5))
        alone = integrate(system, start, Drivers(0, 24), PEOPLE, observed=counts).expected
        assert np.array_equal(alone[:, 0], together[:, lane])


@pytest.mark.parametrize("name", ["sirvg", "seir"])
def test_a_count_corrects_the_state_as_documented_and_a_gap_does_not(name):
    system, start = prepared(name, 2, gains=(0.9, 0.2, 0.3, 0.5))
    start[ANOMALY] = 0.1
    gap = integrate(system, start, Drivers(0, 1), PEOPLE)
    before = gap.states[0, :, 0]
    after = integrate(system, start, Drivers(0, 1), PEOPLE, observed=gap.expected + 0.4).states[
        0, :, 0
    ]
    infected = list(system.model.infected)
    assert before[[LOG_REPORTING, ANOMALY]] == pytest.approx([np.log(REPORTED), 0.05])
    assert after[infected] / before[infected] == pytest.approx(np.exp((0.9 - 0.3) * 0.4))
    assert (after - before)[[LOG_REPORTING, ANOMALY]] == pytest.approx([0.3 * 0.4, 0.2 * 0.4])
    humans = [0, *system.model.infected_humans]
    assert after[humans].sum() == pytest.approx(before[humans].sum(), rel=1e-12)
    shocked = integrate(system, start, Drivers(0, 1), PEOPLE, shocks=0.4).states[0, :, 0]
    assert shocked == pytest.approx(after)


def test_a_new_process_compiles_nothing():
    integrate(*prepared("sirvg", 2), Drivers(0, 1), PEOPLE)
    program = """
from denguecast.studies.example import SITES, simulate_site
from denguecast.models.kernel import kernel_for
from denguecast.models.catalogue import SIRVG
simulate_site(SITES[0], 24, 1)
stats = kernel_for(SIRVG).__wrapped__.stats
print(len(stats.cache_hits), len(stats.cache_misses))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["1", "0"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_emptied_cache_file_is_rebuilt(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def doubled(number):
        return 2 * number

    assert _recompile_if_cache_damaged(numba.njit(cache=True)(doubled))(1) == 2
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(b"")
    assert _recompile_if_cache_damaged(numba.njit(cache=True)(doubled))(2) == 4
    assert file.stat().st_size
