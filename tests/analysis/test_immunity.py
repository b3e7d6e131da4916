from dataclasses import replace

import pytest

from denguecast import analyse_fits, fit_site
from denguecast.analysis.immunity import assumed_immunity, supported_range

ONE_CANDIDATE = {"candidates": ["sirvg/rainfall"], "methods": ["filtered"], "starts": 3}


@pytest.fixture(scope="module")
def fits(simulated):
    return fit_site(simulated, **ONE_CANDIDATE)


def test_each_length_matches_a_fit_with_waning_fixed_there(fits, simulated):
    analysis = analyse_fits(fits)
    lengths = analysis.assumed_immunity
    assert [length.immunity_years for length in lengths] == pytest.approx([2, 8, 70 / 3])
    assert [length.is_best_fit for length in lengths] == [False, False, True]
    fixed = fit_site(simulated, fixed={"waning": 1 / (8 * 365)}, immunity_years=(), **ONE_CANDIDATE)
    fixed_analysis, r0 = analyse_fits(fixed), fixed.findings.estimates[fixed.best.id]["r0"]
    assert lengths[1].r0 == pytest.approx(r0.value, rel=0.01)
    assert lengths[1].r0_interval == pytest.approx((r0.lower_90, r0.upper_90), rel=0.02)
    cut = fixed_analysis.best.periodic.control["recruitment"].change
    assert lengths[1].recruitment_cut == pytest.approx(cut, abs=0.01)
    loss = lengths[1].loss_of_fit - lengths[2].loss_of_fit
    assert loss == pytest.approx(fixed.best.deviance - fits.best.deviance, abs=0.1)
    assert min(length.loss_of_fit for length in lengths) == 0


def test_the_range_leaves_out_only_a_length_that_fits_clearly_worse(fits):
    short, middle, longest = (
        replace(length, equally_good=True) for length in assumed_immunity(fits)
    )
    full_range = supported_range(fits.ranked, [short, middle, longest])
    assert full_range.r0 == (short.r0_interval[0], longest.r0_interval[1])
    assert full_range.recruitment_cut[1] == longest.recruitment_cut_interval[1]
    short, longest = replace(short, equally_good=False), replace(longest, equally_good=False)
    fewer = supported_range(fits.ranked, [short, middle, longest])
    assert fewer.r0 == (middle.r0_interval[0], longest.r0_interval[1])


def test_a_fixed_r0_has_no_interval_and_lifelong_immunity_no_length(simulated):
    fits = fit_site(simulated, fixed={"r0": 2, "waning": 0}, immunity_years=[5], **ONE_CANDIDATE)
    analysis = analyse_fits(fits).to_dict()
    lengths = [(e["immunity_years"], e["r0_interval"]) for e in analysis["assumed_immunity"]]
    assert lengths == [(5, None), (None, None)]
    assert analysis["supported_range"]["r0"] == [2, 2]
