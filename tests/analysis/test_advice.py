from dataclasses import replace

import numpy as np
import pytest

from denguecast.analysis.advice import advise, plausible_fits, summarise_runs
from denguecast.analysis.campaign import Effects, cases_by_start
from denguecast.analysis.settings import AnalysisSettings
from denguecast.fit.fitting import refit_with_rates

MONTHS = [f"2020-{month:02}" for month in range(1, 13)]
SETTINGS = AnalysisSettings()


def summary(best_starts, shares):
    """Summarise runs of 1,000 cases, where each month off the best start averts a tenth less."""
    off = np.abs(np.arange(12) - np.array(best_starts)[:, None])
    averted = 1000 * np.array(shares)[:, None] * 0.9**off
    by_year = averted[..., None] * [1, 0.5, 0.4, 0.3, 0.25]
    runs = Effects(np.full((len(off), 1), 1000.0), averted, averted / 2, by_year)
    return summarise_runs(runs, MONTHS, ())


def test_runs_that_agree_give_a_window_and_a_range():
    advice = summary([2] * 10 + [3] * 9 + [10], [0.3] * 20)
    assert (advice.window, advice.timing_is_clear) == (("2020-03", "2020-04"), True)
    assert advice.size_is_clear
    assert advice.share_averted[1] == pytest.approx(0.3)
    assert 0.2 < advice.share_averted[0] <= 0.27
    assert advice.averted_with_next_season == pytest.approx(np.array(advice.averted) / 2)
    assert advice.averted_by_year[-1] == pytest.approx(np.array(advice.averted) / 4)
    assert advice.put_off == pytest.approx(np.array(advice.averted) * 3 / 4)


def test_runs_that_disagree_say_so():
    timing = summary([0] * 10 + [6] * 10, [0.3] * 20)
    assert (timing.window, timing.timing_is_clear) == (("2020-01", "2020-07"), False)
    size = summary([2] * 20, [0.61] * 10 + [0.19] * 10)
    assert (size.timing_is_clear, size.size_is_clear) == (True, False)
    assert size.share_averted == pytest.approx((0.19, 0.61))
    assert summary([2] * 20, [0.3] * 9 + [1e-4] * 11) is None


@pytest.mark.slow
def test_sets_of_values_run_two_fitsas_they_do_alone(make_fit):
    fit, r0 = make_fit("sirvg/rainfall"), np.array([1.4, 2.0])
    together = cases_by_start(fit, SETTINGS, 8, fit.values | {"r0": r0})
    for lane, value in enumerate(r0):
        alone = cases_by_start(fit, SETTINGS, 8, fit.values | {"r0": value})
        assert together[:, lane] == pytest.approx(alone[:, 0])


def test_a_second_fit_with_a_later_season_widens_the_window(make_fit):
    early, late = (replace(make_fit(imported=5e-5, delay=d), noise=0.05) for d in (45.0, 200.0))
    one_fit, two_fits = (advise(fits, SETTINGS, 18, 1) for fits in ([early], [early, late]))
    assert (one_fit.timing_is_clear, two_fits.timing_is_clear) == (True, False)
    assert [variant.lifespan_days for variant in one_fit.variants] == pytest.approx([7, 14, 21])
    shares = [variant.share_averted for variant in one_fit.variants]
    assert len(set(np.round(shares, 3))) == 3


def test_uncertain_parameters_widen_the_range(make_fit):
    fit = make_fit(imported=5e-5)
    sure, unsure = (
        np.ptp(advise([replace(fit, noise=noise)], SETTINGS, 13, 1).starts[3].share_averted)
        for noise in (0.01, 0.5)
    )
    assert unsure > 1.5 * sure


def test_another_lifespan_is_refitted_to_the_same_counts(make_fit):
    fit = make_fit(imported=5e-5)
    longer = refit_with_rates(fit, vector_mortality=2 / 3)
    assert longer.system.parameters.vector_mortality == pytest.approx(1 / 21)
    assert longer.rmse < replace(longer, values=fit.values).rmse / 3


def test_plausible_fits_are_the_best_three_and_those_nearly_as_good(make_fit):
    fit, wobble = make_fit(gain=0.0, transmission_gain=0.0, reporting_gain=0.0), np.arange(72) % 2

    def off_by(error):
        return replace(fit, data=replace(fit.data, cases=fit.data.cases * np.exp(error * wobble)))

    best, near, far, further = map(off_by, (0.2, 0.218, 0.3, 0.4))
    free = make_fit(method="trajectory")
    assert plausible_fits([free, best, best, best, near, far]) == [best, best, best, near]
    assert plausible_fits([best, far, far, further]) == [best, far, far]
    assert plausible_fits([free]) == [free]
