"""An outlook's fits, and what a full run adds to them."""

from dataclasses import replace

import pytest

import denguecast as dc
from denguecast.core import shipped
from denguecast.fit import fitting
from denguecast.fit.full import complete_fits

QUICK = {"candidates": ["sirvg/sine"], "starts": 1, "immunity_years": [8]}


@pytest.fixture(scope="module")
def outlook():
    return dc.fit_site(dc.read_sites(shipped.EXAMPLE)[0], detail="outlook", **QUICK)


def test_an_outlook_completed_later_is_the_full_fit(outlook, tmp_path):
    assert [fit.candidate.method for fit in outlook.ranked] == ["filtered"]
    assert not outlook.findings.profiles
    outlook.save(tmp_path / "outlook.json")
    later = dc.profile_fits(dc.load_fits(tmp_path / "outlook.json"))
    assert {fit.candidate.method for fit in later.ranked} == {"filtered", "trajectory"}
    assert later.parameters().equals(dc.fit_site(outlook.series, **QUICK).parameters())
    assert dc.profile_fits(later) is later


def test_saving_and_tabulating_fit_nothing(outlook, tmp_path, monkeypatch):
    full = complete_fits(outlook)
    for name in ("minimise", "minimise_with_lmfit"):
        monkeypatch.delattr(fitting, name)
    monkeypatch.delattr("denguecast.fit.findings.profile_parameter")
    for fits in (replace(outlook), replace(full)):
        fits.write(tmp_path)
        assert dc.load_fits(tmp_path / "fits.json").detail == fits.detail


def test_a_filtered_fit_that_its_trajectory_beats_is_made_again(outlook):
    astray = replace(
        outlook.best,
        values=outlook.best.values
        | {"reporting_fraction": 1e-4, "gain": 0.0, "reporting_gain": 0.0},
    )
    full = complete_fits(replace(outlook, ranked=(astray,)))
    assert full.outlook_fits == (astray,)
    by_method = {fit.candidate.method: fit for fit in full.ranked}
    assert by_method["filtered"].deviance <= by_method["trajectory"].deviance < astray.deviance
