import numpy as np
import pytest

from denguecast.analysis.constant import analyse_constant
from denguecast.models.catalogue import SEIR
from denguecast.studies.laos import Draws
from denguecast.studies.rain import four_formulas
from denguecast.studies.routh_hurwitz import Sweep
from denguecast.studies.section import PublishedComparison


def test_the_draws_are_classed_as_r0_predicts_and_in_the_known_proportion():
    draws = Draws(np.random.default_rng(5))
    assert (draws.endemic_stable == (draws.r0 > 1)).all()
    assert (draws.disease_free_stable == (draws.r0 < 1)).all()
    assert draws.endemic_stable.mean() == pytest.approx(0.5399, abs=0.02)


@pytest.mark.parametrize("parameter", ["multiplier", "vector_recruitment", "vector_mortality"])
def test_a_sweep_crosses_the_threshold_and_matches_the_exact_table(parameter):
    sweep = Sweep(parameter)
    assert sweep.r0.min() < 1 < sweep.r0.max()
    assert ((sweep.quartic > 0).all(axis=0) == (sweep.r0 < 1)).all()
    highest = sweep.r0.argmax()
    exact = analyse_constant(
        SEIR, SEIR.study_parameters._replace(**{parameter: sweep.values[highest]})
    )
    column = [row[0] for row in exact.equilibria[1].routh.rows[1:]]
    assert sweep.quintic[:, highest] == pytest.approx(column, rel=1e-6, abs=0)


def test_the_older_formulas_are_r0_with_no_incubation():
    parameters = SEIR.study_parameters._replace(other_hosts=3e4)
    instant = parameters._replace(human_incubation=1e9, vector_incubation=1e9)
    formulas = four_formulas(parameters, -2.0)
    assert formulas["Forced"] == pytest.approx(4 * formulas["Unforced"])
    assert formulas["Esteva-Vargas"] == pytest.approx(SEIR.r0(instant))
    assert formulas["Rodrigues"] == pytest.approx(SEIR.r0(instant._replace(other_hosts=0)))


@pytest.mark.parametrize(
    ("published", "reproduced", "chance", "agrees"),
    [("0.0944", 0.09444, 0, True), ("0.0944", 0.09446, 0, False), ("4,607", 4650, 50, True)],
)
def test_agreement_allows_for_rounding_and_chance_only(published, reproduced, chance, agrees):
    assert PublishedComparison.of("", published, reproduced, chance).agrees is agrees
