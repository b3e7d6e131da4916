"""The sites of the shipped config.yaml, on made-up copies of the public tables, and `fallback`."""

import numpy as np
import pandas as pd
import pytest

from denguecast.api.settings import Settings
from denguecast.core.errors import InputError
from denguecast.workflow.inputs import Request, find_input_tables
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.plan import Plan
from denguecast.workflow.sites import find_sites

MINISTRY, CHAP = "DHF_Total_mcd.csv", "chap_THA_admin1_monthly.csv"
WHO_GLOBAL = "dengue-global-data-2025-10-28.xlsx"
WHO_REGIONAL = "SEARO_National_data_barchart_20260822_0819.csv"


def found_in(home):
    request = Request(home=home)
    settings = request.settings()
    found = find_sites(
        find_input_tables(request, settings), settings, Plan(), ResultsFolder(home / "r")
    )
    return {site.planned.site: site for site in found}


def said(site, level=None):
    return " ".join(note.text for note in site.series.notes if level in (None, note.level))


def counts(first, last, level):
    months = pd.period_range(first, last, freq="M")
    noise = np.random.default_rng(level).normal(0, 0.1, len(months))
    return pd.Series(level * np.exp(noise + np.cos((months.month - 7) * np.pi / 6) / 2), months)


CHAP_CASES = counts("1993-01", "2022-12", 200).round()
GLOBAL_CASES = counts("2010-01", "2025-09", 6000).round()
REGIONAL_CASES = counts("2024-01", "2026-07", 5000).round()


@pytest.fixture(scope="module")
def tables(tmp_path_factory, ministry_table):
    folder = tmp_path_factory.mktemp("public")
    (folder / MINISTRY).write_bytes(ministry_table[0])
    chap = pd.DataFrame({"time_period": CHAP_CASES.index, "disease_cases": CHAP_CASES.to_numpy()})
    chap["mean_temperature"] = counts("1993-01", "2022-12", 2).to_numpy() + 25
    provinces = [
        chap.assign(location="TH-10", location_name="Bangkok", population=6e6, rainfall=4.0),
        chap.assign(location="TH-55", location_name="Nan", population=2e6, rainfall=8.0),
    ]
    pd.concat(provinces).to_csv(folder / CHAP, index=False)
    who = {"date": GLOBAL_CASES.index.to_timestamp(), "cases": GLOBAL_CASES.to_numpy()}
    pd.DataFrame(who).assign(country="Thailand").to_excel(
        folder / WHO_GLOBAL, sheet_name="data", index=False
    )
    year = REGIONAL_CASES.reindex(pd.period_range("2024-01", "2026-12", freq="M"), fill_value=0)
    who = {"Period": year.index.strftime("%b-%Y"), "Series": "Total cases", "Value": year.array}
    pd.DataFrame(who).assign(Country="Thailand").to_csv(folder / WHO_REGIONAL, index=False)
    return folder


@pytest.fixture(scope="module")
def sites_with(tables, tmp_path_factory):
    def read(*names):
        home = tmp_path_factory.mktemp("home")
        (home / "config.yaml").write_text("data_folders: []")
        for name in names:
            (home / name).write_bytes((tables / name).read_bytes())
        return found_in(home)

    return read


@pytest.fixture(scope="module")
def complete(sites_with):
    return sites_with(MINISTRY, CHAP, WHO_GLOBAL, WHO_REGIONAL)


@pytest.fixture(scope="module")
def fallen_back(sites_with):
    return sites_with(CHAP, WHO_GLOBAL, WHO_REGIONAL)


def test_thailand_is_the_ministrys_total_and_then_whos_with_no_break(complete, ministry_table):
    series = complete["thailand"].series
    parts = ministry_table[1]["Total"][:"2017"], GLOBAL_CASES["2018":], REGIONAL_CASES["2025-10":]
    assert series.table["cases"].to_dict() == pd.concat(parts).to_dict()
    assert series.breaks == ()
    assert not said(complete["thailand"], "warning")


def test_bangkok_is_the_ministrys_to_november_2024(complete, ministry_table):
    expected = ministry_table[1]["Bangkok"][:"2024-11"]
    assert complete["bangkok"].series.table["cases"].to_dict() == expected.to_dict()
    assert "November 2024 are probably a little short" in said(complete["bangkok"], "warning")


@pytest.mark.parametrize(("name", "people", "rain"), [("thailand", 8e6, 5), ("bangkok", 6e6, 4)])
def test_chaps_table_gives_weather_and_population_but_no_cases(complete, name, people, rain):
    table = complete[name].series.table[:"2022"]
    assert set(table["population"]) == {people}
    np.testing.assert_allclose(table["rainfall_mm"], rain * table.index.days_in_month)
    assert "disagree" not in said(complete[name])


def test_chaps_cases_do_not_fill_the_years_of_whos_absent_tables(sites_with):
    thailand = sites_with(MINISTRY, CHAP)["thailand"]
    assert str(thailand.series.table["cases"].last_valid_index()) == "2017-12"
    assert WHO_GLOBAL in said(thailand, "warning")


def test_without_the_ministrys_table_the_sites_count_dengue_fever_alone(fallen_back):
    thailand, bangkok = (fallen_back[name].series for name in ("thailand", "bangkok"))
    parts = 2 * CHAP_CASES["2003":"2009"], GLOBAL_CASES, REGIONAL_CASES["2025-10":]
    assert thailand.table["cases"].to_dict() == pd.concat(parts).to_dict()
    assert [change.month for change in thailand.breaks] == ["2018-01"]
    expected = pd.concat([CHAP_CASES["2003":"2011"], CHAP_CASES["2013":]])
    assert bangkok.table["cases"].dropna().to_dict() == expected.to_dict()


@pytest.mark.parametrize("name", ["thailand", "bangkok"])
def test_each_series_has_its_own_caveats_and_credits_and_the_same_evidence(
    complete, fallen_back, name
):
    own, other = complete[name], fallen_back[name]
    for text in ("without haemorrhagic fever", f"{MINISTRY}: not here; `make data`"):
        assert text in said(other, "warning")
        assert text not in said(own)
    assert "OpenDengue" in said(other)
    for text in ("Report 506", "The counts are of all dengue"):
        assert text in said(own)
        assert text not in said(other)
    assert "November 2024" not in said(other)
    assert own.series.label == other.series.label == name.title()
    assert own.series.evidence == other.series.evidence != {}


@pytest.mark.parametrize(
    ("name", "estimates", "spread_of"),
    [
        ("thailand", [0.024, 0.013, 0.006], [0.024, 0.013, 0.006]),
        ("bangkok", [0.0188, 0.014, 0.006], [0.0188, 0.014, 0.006]),
        ("vientiane", [0.010], [0.024, 0.013, 0.006]),
    ],
)
def test_the_force_of_infection_follows_from_the_estimates_cited(
    tmp_path, name, estimates, spread_of
):
    evidence = Request(home=tmp_path).settings().sites[name].evidence
    force = evidence.force_of_infection
    assert all(str(estimate) in evidence.source for estimate in estimates)
    assert force.median == pytest.approx(4 * np.exp(np.log(estimates).mean()), abs=5e-4)
    assert force.sd == pytest.approx(np.log(spread_of).std(ddof=1), abs=0.05)
    assert not evidence.priors


def test_an_entry_with_no_fallback_is_read_as_written(project, tables):
    """As in the config.yaml of an earlier release, beside the ministry's table."""
    entry = {"file": CHAP, "site": "TH-10", "from": "2003-01"}
    project.configure(sites={"bangkok": entry}, data_folders=[str(tables)])
    (site,) = found_in(project.home).values()
    assert site.series.table["cases"].to_dict() == CHAP_CASES["2003":].to_dict()
    assert not said(site, "warning")


def test_a_users_fallback_is_read_with_a_warning_only_while_the_first_file_is_absent(project):
    entry = {"file": "new.csv", "label": "North", "fallback": {"file": "old.csv"}}
    project.configure(sites={"here": entry})
    project.drop_table({"north": 30}, "old.csv")
    (site,) = found_in(project.home).values()
    assert (len(site.series.table), site.series.label) == (30, "North")
    assert "new.csv: no such file" in said(site, "warning")
    project.drop_table({"north": 36}, "new.csv")
    (site,) = found_in(project.home).values()  # old.csv is no site of its own
    assert (len(site.series.table), said(site, "warning")) == (36, "")


def test_an_unreadable_first_file_is_an_error_and_no_reason_to_fall_back(project):
    project.configure(sites={"here": {"file": "new.csv", "fallback": {"file": "old.csv"}}})
    project.drop_table({"north": 30}, "old.csv")
    (project.drop / "new.csv").write_text("Please sign in")
    assert "new.csv" in found_in(project.home)["here"].planned.error


def test_a_misspelt_key_of_a_fallback_is_refused(project):
    project.configure(sites={"a": {"file": "a.csv", "fallback": {"file": "b.csv", "shet": "x"}}})
    with pytest.raises(InputError, match=r"sites\.a\.fallback\.shet; did you mean sheet"):
        found_in(project.home)


def test_the_recorded_settings_give_the_same_fallback_when_read_back(tmp_path):
    settings = Request(home=tmp_path).settings()
    again = Settings.model_validate(settings.model_dump(mode="json"))
    for name, site in settings.sites.items():
        recorded = again.sites[name].with_fallback_applied()
        assert recorded.model_dump() == site.with_fallback_applied().model_dump()
