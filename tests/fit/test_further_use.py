"""A fit's states, draws and simulation; a freed rate; and the choice of the analysed fit."""

import numpy as np
import pytest

from denguecast import InputError, analyse_fits, fit_site, load_fits, profile_fits, simulate

QUICK = {"methods": ["filtered"], "starts": 2, "immunity_years": ()}


@pytest.fixture(scope="module")
def fits(simulated):
    return fit_site(simulated, candidates=["sirvg/rainfall", "sirvg/sine"], **QUICK)


def test_a_fit_simulates_on_from_its_last_state_as_scipy_does(simulated):
    fit = fit_site(simulated, candidates=["sirvg/sine"], **QUICK | {"methods": ["trajectory"]}).best
    last, ahead = fit.states().iloc[-1], fit.simulate(24)
    assert (last["month"], ahead["month"][0]) == ("2017-12", "2018-01")
    given = fit.system.parameters._asdict()
    given |= {name: fit.values[name] for name in ("imported", "amplitude", "delay")}
    start = last[list("SIRVG")].to_dict()
    exact = simulate("sirvg", given, forcing="sine", start=start, days=730, every=365 / 12)
    assert ahead[list("SIRVG")].to_numpy() == pytest.approx(exact[list("SIRVG")][1:], rel=5e-3)
    people = simulated.table["population"].dropna().iloc[-1]
    assert list(ahead["infections"]) == pytest.approx(
        people * np.diff(exact["infections"]), rel=5e-3
    )


def test_draws_spread_as_the_intervals_do_and_each_can_be_run(fits):
    draws, amplitude = fits.best.draws(2000), fits.findings.estimates[fits.best.id]["amplitude"]
    assert set(draws) == set(fits.best.values)
    width = np.ptp(draws["amplitude"].quantile([0.05, 0.95]).to_numpy())
    assert width == pytest.approx(amplitude.upper_90 - amplitude.lower_90, rel=0.35)
    assert fits.best.draws(3).equals(fits.best.draws(3))
    assert not fits.best.draws(3).equals(fits.best.draws(3, seed=2))
    runs = fits.best.simulate(6, draws=4).pivot(index="month", columns="draw", values="S")
    assert runs.shape == (6, 4) and runs.iloc[0].nunique() > 1
    with pytest.raises(InputError, match="whole number"):
        fits.best.simulate(0)


def test_a_chosen_fit_is_profiled_and_analysed_and_keeps_its_rivals(fits, tmp_path):
    chosen = profile_fits(fits, "sirvg/sine")
    assert list(chosen.table()["candidate"]) == ["sirvg_rainfall", "sirvg_sine"]
    r0 = [each.findings.estimates["sirvg_sine"]["r0"] for each in (fits, chosen)]
    assert [each.interval_method for each in r0] == ["curvature", "profile"]
    analysis = analyse_fits(fits, fit="sirvg/sine")
    assert analysis.best.candidate == analysis.campaign.candidate == "sirvg_sine"
    assert analysis.best.intervals["r0_at_mean_forcing"] == (r0[1].lower_90, r0[1].upper_90)
    chosen.save(tmp_path / "fits.json")
    assert load_fits(tmp_path / "fits.json").analysed.id == "sirvg_sine"
    with pytest.raises(InputError, match="no candidate: choose from sirvg/rainfall, sirvg/sine"):
        analyse_fits(fits, fit="seir/cosine")


def test_the_settings_free_a_built_in_rate(simulated, fits, tmp_path):
    freed = {"sirvg": {"recovery": [0.05, 0.5, 0.2, 0.4]}}
    more = fit_site(simulated, candidates=["sirvg/rainfall"], fitted=freed, **QUICK)
    recovery = more.findings.estimates[more.best.id]["recovery"]
    assert recovery.interval_method == "profile" and "around 0.2 with sd 0.4" in recovery.prior
    assert recovery.lower_90 < more.best.system.parameters.recovery == recovery.value != 1 / 6
    assert more.best.parameter_count == fits.best.parameter_count + 1
    assert analyse_fits(more).r0 == pytest.approx(more.best.values["r0"])
    more.save(tmp_path / "fits.json")
    assert load_fits(tmp_path / "fits.json").best.aicc == pytest.approx(more.best.aicc)
