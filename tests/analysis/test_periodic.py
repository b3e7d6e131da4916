"""The periodic threshold against direct integration of the full equations."""

import numpy as np
import pytest

from denguecast import analyse, simulate

CASES = [
    ("sirvg", {"amplitude": 0.9, "delay": 30}, "sine", "I"),
    ("sirvg", {"amplitude": 0.6, "period": 200}, "sine-free-period", "I"),
    ("seir", {"multiplier": 2, "amplitude": 0.5}, "cosine", "I_h"),
    ("three-season", {"multiplier": 2, "winter_level": 0.3}, "three-season", "I_h"),
]


def growth_per_cycle(model, parameters, forcing, infected):
    """Return the last cycle's growth of an infection too small to use up susceptibles."""
    period = parameters.get("period", 365)
    run = simulate(
        model, parameters, forcing=forcing, start={infected: 1e-40}, days=4 * period, every=period
    )
    return run[infected].iloc[-1] / run[infected].iloc[-2]


@pytest.mark.parametrize(("model", "parameters", "forcing", "infected"), CASES)
def test_multiplier_and_periodic_r0(model, parameters, forcing, infected):
    analysis = analyse(model, parameters, forcing=forcing)
    growth = growth_per_cycle(model, parameters, forcing, infected)
    assert analysis.periodic.dominant_floquet_multiplier == pytest.approx(growth, rel=1e-5)
    scaled = {
        "vector_to_human": analysis.parameters["vector_to_human"] / analysis.periodic.periodic_r0
    }
    assert growth_per_cycle(model, parameters | scaled, forcing, infected) == pytest.approx(1, 1e-5)


@pytest.mark.parametrize(("model", "parameters", "forcing", "infected"), [CASES[0], CASES[2]])
def test_each_control_threshold_just_stops_growth(model, parameters, forcing, infected):
    analysis = analyse(model, parameters, forcing=forcing)
    cut, fewer_bites, rise = (threshold.change for threshold in analysis.periodic.control.values())
    bitten = ["biting"] if model == "seir" else ["vector_to_human", "human_to_vector"]
    for factors in (
        {"vector_recruitment": 1 - cut},
        dict.fromkeys(bitten, 1 - fewer_bites),
        {"vector_mortality": 1 + rise},
    ):
        changed = parameters | {
            name: analysis.parameters[name] * factor for name, factor in factors.items()
        }
        assert growth_per_cycle(model, changed, forcing, infected) == pytest.approx(1, rel=1e-5)


def test_all_multipliers_under_constant_forcing_are_those_of_the_eigenvalues():
    analysis = analyse("sirvg", {"waning": 1e-3}, forcing=[(30, 0.5)])
    expected = np.exp(30 * np.array(analysis.equilibria[0].eigenvalues))[::-1]
    assert analysis.periodic.floquet_multipliers == pytest.approx(expected.tolist())


def test_growth_beyond_the_range_of_a_float_still_has_a_threshold():
    analysis = analyse("sirvg", {"vector_to_human": 50, "human_to_vector": 50}, forcing="sine")
    mild = analyse("sirvg", forcing="sine")
    assert analysis.periodic.periodic_r0 == pytest.approx(mild.periodic.periodic_r0 * 2500**2)
    assert analysis.periodic.dominant_floquet_multiplier == np.inf
