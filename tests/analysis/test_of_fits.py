from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from denguecast import Fits, analyse, analyse_fits
from denguecast.analysis.settings import AnalysisSettings
from denguecast.fit.findings import Findings
from denguecast.fit.settings import FitSettings
from denguecast.models.forcings import FORCINGS


@pytest.fixture
def analysis_json(simulated):
    def analyse_to_dict(*fits, plausible=()):
        findings = Findings("", (), plausible, {}, ())
        site_fits = Fits(
            series=simulated,
            settings=FitSettings(),
            seed=1,
            incomplete_months=0,
            ranked=fits,
            stored_findings=findings,
        )
        return analyse_fits(site_fits).to_dict()

    return analyse_to_dict


@pytest.mark.parametrize("model", ["sirvg", "seir", "three-season"])
@pytest.mark.parametrize("forcing", FORCINGS)
def test_any_candidate_can_be_the_best(make_fit, analysis_json, model, forcing):
    fit = make_fit(f"{model}/{forcing}", months=36)
    document = analysis_json(fit)
    best = document["best"]
    assert analyse("seir" if model != "sirvg" else model, best["parameters"]).r0 == pytest.approx(
        1.6
    )
    low, high = best["periodic"]["r0_range"]
    assert low - 1e-9 <= best["periodic"]["periodic_r0"] <= high + 1e-9
    assert best["constant"]["r0"] == pytest.approx(best["periodic"]["r0_at_mean_forcing"])
    assert {len(curve) for curve in best["monthly"].values()} == {12}
    assert min(best["effective"]["values"]) > 0
    assert document["campaign"]["starts"][0]["month"] == "2013-01"


@pytest.mark.parametrize("forcing", ["sine", "sine-free-period"])
def test_a_fit_is_analysed_as_its_printed_parameters_would_be(make_fit, analysis_json, forcing):
    best = analysis_json(make_fit(f"sirvg/{forcing}"))["best"]
    terms = best["study_form"]["coefficients"]
    wave = {"amplitude": terms["c1"] / terms["c0"], "period": 2 * np.pi / terms["s"]}
    parameters = best["parameters"] | wave | {"vector_recruitment": terms["c0"]}
    again = analyse("sirvg", parameters, forcing="sine-free-period").periodic
    assert best["periodic"]["periodic_r0"] == pytest.approx(again.periodic_r0, rel=1e-5)
    rise = best["periodic"]["control"]["mortality"]["change"]
    assert rise == pytest.approx(again.control["mortality"].change, rel=1e-4)


def test_rainfall_coefficients_give_the_recruitment(make_fit, analysis_json):
    best = analysis_json(make_fit("sirvg/rainfall", delay=0.0))["best"]
    terms, monthly = best["study_form"]["coefficients"], best["monthly"]
    expected = terms["c0"] + terms["c1"] * np.array(monthly["rainfall_mm"])
    assert monthly["forced_parameter"] == pytest.approx(expected)


def test_mosquitoes_lag_a_sine_as_a_first_order_filter_does(make_fit, analysis_json):
    year = analysis_json(make_fit())["best"]["year"]
    turn = 2 * np.pi / 365
    angle = turn * (np.array(year["day"]) - 45) - np.arctan(turn * 14)
    lagged = 1.6 * (1 + 0.4 * np.sin(angle) / np.hypot(1, turn * 14))
    assert year["r0_lagged"] == pytest.approx(lagged, rel=1e-3)


def test_each_season_and_the_whole(make_fit, analysis_json):
    (entry,) = analysis_json(make_fit(), make_fit("three-season/three-season"))["others"]
    r0 = {name: season["r0"] for name, season in entry["seasons"].items()}
    assert [r0["winter"] / r0["rainy"], r0["summer"] / r0["rainy"]] == pytest.approx([0.4, 0.8])
    assert entry["whole"] == {"season": "rainy", "r0": r0["rainy"], "verdict": "unstable"}


def test_below_the_threshold_with_no_rain_and_only_a_trajectory(make_fit, analysis_json):
    document = analysis_json(make_fit(method="trajectory", rain=False, r0=0.6))
    best = document["best"]
    assert [state["kind"] for state in best["constant"]["equilibria"]] == ["disease-free"]
    assert {threshold["change"] for threshold in best["periodic"]["control"].values()} == {None}
    assert (best["monthly"]["rainfall_mm"], best["intervals"]) == (None, None)
    assert best["effective"]["months_above_one"] == []
    assert "free-running" in document["campaign"]["assumptions"][0]


def test_a_calendar_month_that_was_never_counted_is_unknown(make_fit, analysis_json):
    fit = make_fit()
    cases = np.where(fit.data.calendar == 1, np.nan, fit.data.cases)
    monthly = analysis_json(replace(fit, data=replace(fit.data, cases=cases)))["best"]["monthly"]
    assert [value is None for value in monthly["cases"]] == [month == 1 for month in range(12)]


def test_the_campaign_uses_the_best_filtered_fit(make_fit, analysis_json):
    document = analysis_json(make_fit(method="trajectory"), make_fit("seir/cosine"))
    assert document["campaign"]["candidate"] == "seir_cosine"


def test_intervals_span_the_plausible_values(make_fit, analysis_json):
    fit = make_fit()
    best = analysis_json(fit, plausible=(fit.values | {"r0": 0.8}, fit.values | {"r0": 3.2}))[
        "best"
    ]
    periodic = best["periodic"]["periodic_r0"]
    assert best["intervals"]["periodic_r0"] == pytest.approx([periodic / 2, periodic * 2])
    assert best["intervals"]["recruitment"] == pytest.approx([0, 1 - 1 / (2 * periodic)])


def test_a_cut_of_more_than_everything_is_refused():
    assert AnalysisSettings(campaign="mortality", campaign_strength=2).campaign_strength == 2
    with pytest.raises(ValidationError, match="write 30% as"):
        AnalysisSettings(campaign_strength=3)
