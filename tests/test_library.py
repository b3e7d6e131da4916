import inspect
from dataclasses import FrozenInstanceError, replace

import matplotlib
import numpy as np
import pandas as pd
import pytest

import denguecast as dc

QUICK = {"candidates": ["sirvg/sine", "sirvg/rainfall"], "methods": ["filtered"], "starts": 2}


@pytest.fixture(scope="module")
def frame(simulated):
    return simulated.to_frame().iloc[:66]


@pytest.fixture(scope="module")
def site(frame):
    return dc.read_sites(frame)[0]


@pytest.fixture(scope="module")
def fits(site):
    return dc.fit_site(site, **QUICK)


def test_a_dataframe_reads_as_its_file_does_however_it_holds_the_months(frame, site, tmp_path):
    frame.to_csv(tmp_path / "cases.csv", index=False)
    by_month = frame.drop(columns="month").set_axis(pd.PeriodIndex(frame["month"].values, freq="M"))
    weather = ["rainfall_mm", "temperature_c"]
    for other in (
        dc.read_sites(str(tmp_path / "cases.csv")),
        dc.read_sites(by_month),
        dc.read_sites(by_month.to_timestamp()),
        dc.read_sites(frame.drop(columns=weather), rainfall=frame[["month", *weather]]),
    ):
        pd.testing.assert_frame_equal(other[0].table, site.table)


def test_keywords_are_a_sites_settings(frame):
    (site,) = dc.read_sites(
        frame, from_="2011-01", label="Here", warnings="Provisional.", forecast={"season_start": 3}
    )
    assert (site.label, str(site.table.index[0])) == ("Here", "2011-01")
    assert site.notes[0].text == "Provisional."
    assert dc.forecast_site(site, dc.fit_site(site, **QUICK)).peak.first_month.endswith("-03")


def test_a_forecast_without_fits_is_that_from_the_default_fits(site, tmp_path):
    short = site.until(pd.Period("2012-06"))
    dc.fit_site(short).save(tmp_path / "fits.json")
    stored = dc.forecast_site(short, dc.load_fits(tmp_path / "fits.json"))
    pd.testing.assert_frame_equal(dc.forecast_site(short).table(), stored.table())


def test_the_forecast_comes_from_the_fits_that_it_is_given(site, fits):
    def medians(of):
        rows = dc.forecast_site(site, of).table()
        return rows[rows["model_id"] == f"denguecast-{fits.best.id}"]["value"].to_numpy()

    flat = replace(fits.best, values=fits.best.values | {"amplitude": 0.0})
    assert not np.array_equal(medians(fits), medians(replace(fits, ranked=(flat,))))


def test_an_incomplete_count_steers_neither_the_fit_nor_the_campaign(frame):
    def results(last_count, incomplete_months):
        counts = frame.assign(cases=[*frame["cases"][:-1], last_count])
        (site,) = dc.read_sites(counts, forecast={"incomplete_months": incomplete_months})
        fits = dc.fit_site(site, **QUICK | {"candidates": ["sirvg/sine"], "starts": 1})
        return fits.best.values, dc.analyse_fits(fits).campaign

    (low_values, low_campaign), (high_values, high_campaign) = results(3, 0), results(300, 0)
    assert low_values != high_values and low_campaign != high_campaign
    values, campaign = results(3, 1)
    assert (values, campaign) == results(300, 1)
    assert campaign.first_month == "2015-07"


@matplotlib.rc_context({"axes.facecolor": "red"})
def test_each_result_has_figures_and_leaves_matplotlibs_settings_alone(site, fits):
    before = dict(matplotlib.rcParams)
    analysis, forecast = dc.analyse_fits(fits), dc.forecast_site(site, fits)
    for result in (fits, analysis, forecast, dc.backtest_site(site, fits, backtest_years=1)):
        assert result.figure().axes[0].lines
        assert len(repr(result)) < 300
    assert forecast.figure("peak-month").axes[0].get_ylabel() == "Chance of being the peak"
    assert dict(matplotlib.rcParams) == before
    with pytest.raises(FrozenInstanceError):
        forecast.summary = None
    with pytest.raises(ValueError, match="frozen"):
        analysis.best.constant.r0 = 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda site, fits: dc.read_sites([1, 2]), "a path or a DataFrame"),
        (lambda site, fits: dc.read_sites(site.to_frame(), untill="2012-01"), "did you mean until"),
        (lambda site, fits: dc.read_sites(pd.DataFrame()), "empty"),
        (lambda site, fits: dc.fit_site([site]), "one site of the list"),
        (lambda site, fits: dc.fit_site(site, start=2), "did you mean starts"),
        (lambda site, fits: dc.fit_site(site, seed=-1), "whole number"),
        (lambda site, fits: dc.load_fits("absent.json"), "cannot read absent.json"),
        (lambda site, fits: dc.analyse_fits(fits, campaign_strength=3), "write 30% as"),
        (lambda site, fits: dc.forecast_site(site.until(pd.Period("2014-01")), fits), "again"),
        (lambda site, fits: dc.forecast_site(site, fits, incomplete_months=2), "again"),
        (lambda site, fits: fits.figure("pie"), "choose from fitted"),
    ],
)
def test_a_mistake_is_one_line_with_its_remedy(site, fits, call, words):
    with pytest.raises(dc.InputError, match=words):
        call(site, fits)


@pytest.mark.parametrize("name", [name for name in dc.__all__ if name[0].islower()])
def test_every_public_function_documents_its_arguments(name):
    function = getattr(dc, name)
    for argument in inspect.signature(function).parameters:
        assert f"{argument}:" in function.__doc__
