"""Pages for a model whose states and parameters are none of the built-in models'."""

from copy import copy
from dataclasses import replace

import pytest

from denguecast.report.chart import draw_figure
from denguecast.report.figures import control
from denguecast.report.glossary import fit_name
from denguecast.report.style import our_style

STATES = ("s", "S", "V", "I_1", "I_2", "I_12", "I_21", "ติดเชื้อ")
PARAMETERS = [f"beta_{n}" for n in range(25)]


def changed(record, **fields):
    return record.model_copy(update=fields)


@pytest.fixture(scope="module")
def own(full):
    """The full site, as if its best model had no waning and no mosquitoes."""
    fits, analysis = copy(full.results.fits), full.results.analysis
    fits.ranked = [fit | {"model": "two_strains", "at_bound": "beta_1"} for fit in fits.ranked]
    fits.parameters = fits.parameters.replace({"parameter": {"waning": "beta_1"}})
    best, advice = analysis.best, analysis.advice
    free = changed(best.constant.equilibria[0], state=dict.fromkeys(STATES, 0.5))
    elasticities = dict.fromkeys(PARAMETERS, 0.5)
    best = changed(
        best,
        model="two_strains",
        constant=changed(best.constant, r0=2.0, equilibria=(free,), elasticities=elasticities),
        periodic=changed(best.periodic, control={}),
    )
    analysis = changed(
        analysis,
        best=best,
        advice=replace(advice, variants=[replace(v, lifespan_days=None) for v in advice.variants]),
        assumed_immunity=(),
        supported_range=replace(analysis.supported_range, recruitment_cut=None),
    )
    return replace(full.results, fits=fits, analysis=analysis)


def test_its_names_are_shown_as_they_are(own, page_of):
    text = page_of(own).text
    assert " ".join(f"{state} 0.500" for state in STATES) in text
    assert "At a bound: beta_1" in text
    assert "The equations of two_strains were given by the user." in text
    assert fit_name({"model": "cosine", "forcing": "cosine"}) == "cosine with cosine wave"


def test_nothing_is_said_of_what_it_lacks(own, full, page_of):
    text = page_of(own).text
    for words in ("how long mosquitoes live", "fixed rate of waning", "lasting cut in mosquito"):
        assert words in full.page.text
        assert words not in text
    assert "That rests on the equations of two_strains." in text
    assert "None of the control measures" in text
    assert "no endemic state was found" in text


def test_it_need_have_no_campaign(own, page_of):
    analysis = changed(own.analysis, campaign=None, advice=None)
    assert "No campaign was simulated" in page_of(replace(own, analysis=analysis)).text
    assert control.campaign(analysis) is None


def test_immunity_is_tabled_without_a_cut_in_mosquitoes(own, full, page_of):
    lengths = [replace(n, recruitment_cut=None) for n in full.results.analysis.assumed_immunity]
    text = page_of(replace(own, analysis=changed(own.analysis, assumed_immunity=lengths))).text
    assert "Immunity lasts R0 Periodic R0 Loss of fit" in text


@our_style()
def test_many_elasticities_do_not_overlap(own):
    axes = control.elasticities(own.analysis).axes
    draw_figure(axes)
    labels = axes.get_yticklabels()
    assert [label.get_text() for label in labels] == PARAMETERS
    assert labels[0].get_window_extent().y1 <= labels[1].get_window_extent().y0
