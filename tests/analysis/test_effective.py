from dataclasses import replace

import numpy as np
import pytest

from denguecast import simulate
from denguecast.analysis.effective import effective_reproduction


def test_matches_the_formula_along_an_independent_run(make_fit):
    fit = make_fit("sirvg/two-season", months=24)
    p, steps = fit.system.parameters, 20
    start = dict(
        zip("SIRVG", fit.site.initial_state(fit.system, fit.values, 1)[:, 0], strict=False)
    )
    parameters = p._asdict() | {name: fit.values[name] for name in ("amplitude", "imported")}
    run = simulate(
        "sirvg", parameters, forcing="two-season", start=start, days=730, every=365 / 24 / steps
    )
    per_human = p.human_to_vector * run["V"] / (p.recovery + p.human_mortality)
    exact = (per_human * p.vector_to_human * run["S"] / p.vector_mortality).to_numpy()[1::2]
    effective = effective_reproduction(fit)
    assert effective.values == pytest.approx(exact.reshape(24, steps).mean(axis=1), rel=3e-3)


@pytest.mark.parametrize("name", ["sirvg/sine", "seir/sine"])
def test_it_is_above_one_while_cases_grow(make_fit, name):
    fit = make_fit(name, imported=1e-9, amplitude=0.2)
    effective = effective_reproduction(fit)
    growth = np.gradient(np.log(fit.data.cases))
    assert np.corrcoef(growth, np.log(effective.values))[0, 1] > 0.8
    assert 5 in effective.months_above_one and 11 not in effective.months_above_one


def test_a_run_of_surprising_counts_raises_it(make_fit):
    fit = make_fit(transmission_gain=0.3)
    cases = fit.data.cases * np.where(np.arange(72) == 30, 3, 1)
    surprised = replace(fit, data=replace(fit.data, cases=cases))
    ratio = effective_reproduction(surprised).values / effective_reproduction(fit).values
    assert ratio[:30] == pytest.approx(1)
    assert ratio[31] > 1.25
