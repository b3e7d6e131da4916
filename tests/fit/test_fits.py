import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from denguecast import fit_site, load_fits
from denguecast.core.errors import InputError, InsufficientDataError
from denguecast.fit.settings import FitSettings


@pytest.fixture(scope="module")
def written(simulated, tmp_path_factory):
    folder, fits = tmp_path_factory.mktemp("fits"), fit_site(simulated, starts=3)
    fits.write(folder)
    return fits, folder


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
    assert result.findings.rain_against_cosine.startswith("Rainfall times the seasons better")
    assert "days (90% interval" in result.findings.rain_against_cosine


def test_saved_fits_are_whole_without_the_files_beside_them(written, tmp_path):
    result, folder = written
    result.save(str(tmp_path / "alone.json"))
    loaded = load_fits(tmp_path / "alone.json")
    loaded.write(tmp_path / "again")
    for path in folder.rglob("*.*"):
        assert (tmp_path / "again" / path.relative_to(folder)).read_bytes() == path.read_bytes()
    assert loaded.series.simulated


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"last_month": "2015-01"}, "not these months"),
        ({"format": 3}, "format 3"),
        ({"format": 1}, "results folder"),
        ({"fits": [{}]}, "damaged"),
    ],
)
def test_saved_fits_that_cannot_be_used_are_refused(written, tmp_path, change, words):
    document = json.loads((written[1] / "fits.json").read_text())
    (tmp_path / "fits.json").write_text(json.dumps(document | change))
    with pytest.raises(InputError, match=words):
        load_fits(tmp_path / "fits.json")


def test_forcing_csv_holds_the_fitted_recruitment_month_by_month(written):
    fits = written[0]
    sine = next(fit for fit in fits.ranked if fit.id == "sirvg_sine")
    rows = fits.forcing().query("candidate == 'sirvg_sine'")
    angles = 2 * np.pi * (np.arange(97) / 12 - sine.values["delay"] / 365)
    monthly_mean = -np.diff(np.cos(angles)) / np.diff(angles)
    usual = sine.system.parameters.vector_recruitment
    assert list(rows["value"]) == pytest.approx(
        usual * (1 + sine.values["amplitude"] * monthly_mean), rel=1e-3
    )
    assert set(rows["parameter"]) == {"vector_recruitment"}


def test_without_rain_or_population_the_rest_still_runs_and_says_so(simulated):
    bare = replace(simulated, table=simulated.table.assign(rainfall_mm=np.nan, population=np.nan))
    result = fit_site(bare, candidates=("sirvg/rainfall", "seir/cosine"), methods=("filtered",))
    table = result.table().set_index("candidate")
    assert table.loc["seir_cosine", "status"] == "converged"
    assert table.loc["sirvg_rainfall", "status"].startswith("skipped: needs rain")
    assert np.isnan(table.loc["sirvg_rainfall", "r2"])
    assert "not compared" in result.findings.rain_against_cosine
    assert any("No population was given" in note.text for note in result.findings.notes)


def test_a_site_with_no_case_is_refused_with_the_reason(simulated):
    with pytest.raises(InsufficientDataError, match="every count is zero"):
        fit_site(replace(simulated, table=simulated.table.assign(cases=0.0)))


def test_lmfits_reports_agree_with_the_tables(written):
    _, folder = written
    parameters = pd.read_csv(folder / "parameters.csv").set_index(["candidate", "parameter"])
    for fit in pd.read_csv(folder / "fits.csv").itertuples():
        text = (folder / "lmfit" / f"{fit.candidate}.txt").read_text()

        def shown(pattern, text=text):
            return [float(number) for number in re.search(pattern, text).groups()]

        assert shown(r"Akaike info crit += (\S+)") == pytest.approx([fit.aicc], abs=1e-3)
        assert shown(r"R-squared += (\S+)") == pytest.approx([fit.r2], abs=1e-4)
        for name, row in parameters.loc[fit.candidate].iterrows():
            assert shown(rf" {name}: +(\S+)") == pytest.approx([row.value], rel=1e-3)
            if row.verdict != "held fixed":
                ends = shown(rf" {name}: +(\S+) to (\S+)")
                assert ends == pytest.approx([row.lower_90, row.upper_90], rel=1e-4)
        row = parameters.loc[fit.candidate, "initial_reproduction"]
        if row.interval_method == "curvature":
            centre, error = shown(r"log_initial_reproduction: +(\S+) \+/- (\S+)")
            gain = parameters["value"].get((fit.candidate, "gain"), 0)
            reach = 1.6449 * (1.3 - 0.3 * gain)
            assert np.exp(centre + reach * error) == pytest.approx(row.upper_90, rel=1e-4)
