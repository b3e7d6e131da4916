import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from denguecast.errors import InputError, InsufficientDataError
from denguecast.fit.observations import Observations
from denguecast.fit.saved import load_fits
from denguecast.fit.settings import FitSettings
from denguecast.fit.stage import write_fits


@pytest.fixture(scope="module")
def written(simulated, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fits")
    return write_fits(simulated, FitSettings(starts=3), 1, folder), folder


def test_every_candidate_is_ranked_and_has_lmfits_report(written):
    _, folder = written
    table = pd.read_csv(folder / "fits.csv")
    assert set(table["candidate"]) == {c.id for c in FitSettings().all_candidates()}
    assert table["aicc"].is_monotonic_increasing
    assert table["r2"][0] > max(table["r2_same_as_last_month"][0], table["r2_monthly_means"][0])
    for candidate in table["candidate"]:
        assert "[[Variables]]" in (folder / "lmfit" / f"{candidate}.txt").read_text()


def test_a_rain_driven_site_is_said_to_be_one(written):
    result, _ = written
    assert result.best.candidate.forcing.name.startswith("rainfall")
    assert result.rain_against_cosine.startswith("Rainfall explains this site better")
    assert "days (90% interval" in result.rain_against_cosine


def test_saved_fits_give_the_same_runs(written, simulated):
    result, folder = written
    loaded = load_fits(folder / "fits.json", Observations.of(simulated))
    for before, after in zip(result.fits, loaded.fits, strict=True):
        assert np.array_equal(before.run.expected, after.run.expected)
        assert before.starts == after.starts


def test_saved_fits_refuse_other_months_and_a_later_format(written, simulated, tmp_path):
    path, data = written[1] / "fits.json", Observations.of(simulated)
    with pytest.raises(InputError, match="not these months"):
        load_fits(path, data.between(0, 60))
    (tmp_path / "fits.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="format 2"):
        load_fits(tmp_path / "fits.json", data)


def test_without_rain_or_population_the_rest_still_runs_and_says_so(simulated, tmp_path):
    bare = replace(simulated, table=simulated.table.assign(rainfall_mm=np.nan, population=np.nan))
    settings = FitSettings(candidates=("sirvg/rainfall", "seir/cosine"), methods=("filtered",))
    result = write_fits(bare, settings, 1, tmp_path)
    table = pd.read_csv(tmp_path / "fits.csv", index_col="candidate")
    assert table.loc["seir_cosine", "status"] == "converged"
    assert table.loc["sirvg_rainfall", "status"].startswith("skipped: needs rain")
    assert np.isnan(table.loc["sirvg_rainfall", "r2"])
    assert "not compared" in result.rain_against_cosine
    assert any("No population was given" in note.text for note in result.notes)


def test_a_site_with_no_case_is_refused_with_the_reason(simulated, tmp_path):
    with pytest.raises(InsufficientDataError, match="every count is zero"):
        write_fits(
            replace(simulated, table=simulated.table.assign(cases=0.0)), FitSettings(), 1, tmp_path
        )
