"""A place keeps its folder, and so its record, whatever its next file is called."""

from io import StringIO

import pandas as pd
import pytest

from denguecast import read_sites
from denguecast.workflow.ingest import ingest_tables
from denguecast.workflow.inputs import Request
from denguecast.workflow.layout import ResultsFolder


@pytest.fixture
def drop(project):
    def drop(name, months_of, called=None, since="2015"):
        """`called` gives the places other names in the file; "" leaves the column out."""
        table = pd.read_csv(StringIO(project.table(months_of))).query("month >= @since")
        table = table.drop(columns="site") if called == "" else table.replace(called or {})
        table.to_csv(project.drop / name, index=False)
        return project.drop / name

    return drop


def ingest(project):
    return ingest_tables(Request(home=project.home), ResultsFolder(project.results))


def counts(project):
    inputs = ResultsFolder(project.results).inputs
    return {
        site.folder: list(read_sites(inputs / site.folder / "series.csv")[0].table["cases"])
        for site in ingest(project).sites
        if site.runs
    }


def assert_continued(before, now, months):
    assert {folder: cases[:-months] for folder, cases in now.items()} == before


def test_a_name_in_capitals_continues_the_site(project, drop):
    drop("cases.csv", {"Tak": 30, "Nan": 30})
    before = counts(project)
    drop("cases.csv", {"Tak": 31, "Nan": 31}, {"Tak": "TAK"})
    assert_continued(before, counts(project), 1)
    assert {site.site for site in ingest(project).sites} == {"Tak", "Nan"}


@pytest.mark.parametrize("keep_the_old", [True, False])
def test_a_file_with_a_later_date_in_its_name_continues_the_site(project, drop, keep_the_old):
    old = drop("dengue_2017-06.csv", {"Tak": 30}, "")
    before = counts(project)
    if not keep_the_old:
        old.unlink()
    drop("dengue_2017-09.csv", {"Tak": 33}, "")
    assert_continued(before, counts(project), 3)


def test_files_of_two_provinces_are_two_sites(project, drop):
    drop("dengue_2017-06.csv", {"Phuket": 30})
    before = counts(project)
    drop("dengue_2017-07.csv", {"Krabi": 31})
    now = counts(project)
    assert now.keys() == {"Phuket", "Krabi"}
    assert now["Phuket"] == before["Phuket"]


@pytest.mark.parametrize("others", [True, False])
def test_two_districts_called_mueang_never_swap_folders(project, drop, others):
    def deliver(names, months):
        for file in project.drop.iterdir():
            file.unlink()
        for name, (district, other) in zip(
            names, [("one", "Pua"), ("two", "Umphang")], strict=True
        ):
            drop(
                name,
                {district: months, **({other: months} if others else {})},
                {district: "Mueang"},
            )
        return counts(project)

    before = deliver(["a_2017-06.csv", "b_2017-06.csv"], 30)
    assert len(before) == (4 if others else 2)
    assert_continued(before, deliver(["z_2017-07.csv", "c_2017-07.csv"], 31), 1)


def test_an_unclear_site_stops_with_a_remedy_that_works(project, drop):
    old = drop("north.csv", {"Tak": 30})
    drop("other.csv", {"Nan": 30})
    ingest(project)
    old.unlink()
    drop("south.csv", {"elsewhere": 31}, {"elsewhere": "Tak"})
    table = pd.read_csv(project.drop / "south.csv")
    table.assign(cases=3 * table["cases"]).to_csv(project.drop / "south.csv", index=False)
    plan = ingest(project)
    (stopped,) = [site for site in plan.sites if site.error]
    assert [site.site for site in plan.sites if site.runs] == ["Nan"]
    assert 'rename_sites: {"Tak (south.csv)": "Tak"}' in stopped.error
    assert "\n" not in stopped.error
    project.configure(rename_sites={"Tak (south.csv)": "Tak"})
    assert counts(project)["Tak"] == list(3 * table["cases"])


def test_a_site_that_vanishes_as_another_appears_can_be_reconnected(project, drop):
    drop("cases.csv", {"Korat": 30, "Nan": 30})
    before = counts(project)
    drop("cases.csv", {"Korat": 31, "Nan": 31}, {"Korat": "Nakhon Ratchasima"})
    (note,) = ingest(project).notes
    assert 'rename_sites: {"Nakhon Ratchasima": "Korat"}' in note.text
    project.configure(rename_sites={"Nakhon Ratchasima": "Korat"})
    assert_continued(before, counts(project), 1)


def test_a_revision_is_newer_than_what_it_revises_and_can_be_taken_away(project, drop):
    drop("history.csv", {"Tak": 30, "Nan": 30})
    before = counts(project)
    revision = project.drop / "a correction.csv"
    revision.write_text("site,month,cases\nTak,2017-02,7\nTak,2017-03,8\n")
    now = counts(project)
    assert now == before | {"Tak": [*before["Tak"][:25], 7, 8, *before["Tak"][27:]]}
    revision.unlink()
    assert counts(project) == before
