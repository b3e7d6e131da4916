"""The boundaries file's way through the workflow."""

import pytest

from denguecast.core import shipped
from denguecast.core.errors import InputError
from denguecast.report.map.outlines import MapOutlines
from denguecast.workflow.ingest import ingest_tables
from denguecast.workflow.inputs import Request
from denguecast.workflow.run import Run


def ingested(project):
    request = Request(home=project.home)
    results = Run(project.results, request).results
    return ingest_tables(request, results), MapOutlines.read(results.atlas)


def write_outlines(path, name):
    path.write_text(shipped.EXAMPLE_OUTLINES.read_text().replace("simulated-city", name))


def test_the_example_has_made_up_outlines_and_real_sites_do_not(project):
    plan, atlas = ingested(project)
    assert atlas.made_up
    assert {shape.site for shape in atlas.shapes} == {None, *(site.site for site in plan.sites)}
    project.drop_table({"north": 30})
    assert ingested(project)[1] is None


def test_outlines_in_the_drop_folder_are_no_table(project):
    project.drop_table({"north": 30})
    write_outlines(project.drop / "map.json", "North")
    project.configure(boundaries="map.json")
    plan, atlas = ingested(project)
    assert [site.site for site in plan.sites] == ["north"]
    assert not atlas.made_up


def test_an_entry_is_matched_by_the_code_that_it_chose(project):
    (project.home / "t.csv").write_text(project.table({"X-1": 30, "X-2": 30}))
    write_outlines(project.home / "map.json", "X-2")
    sites = {"capital": {"file": [{"file": "t.csv", "site": "X-2"}]}}
    project.configure(boundaries="map.json", sites=sites)
    assert [(s.name, s.site) for s in ingested(project)[1].shapes if s.site] == [("X-2", "capital")]


def test_a_missing_file_is_refused_before_anything_is_written(project):
    project.configure(boundaries="absent.geojson")
    with pytest.raises(InputError, match=r"absent\.geojson: No such file"):
        ingested(project)
    assert not project.results.exists()


def test_other_outlines_make_ingest_due_and_bad_ones_are_refused(project):
    project.configure(boundaries="map.json")
    stamps = []
    for name in ("first", "second", "first"):
        write_outlines(project.home / "map.json", name)
        stamps.append(Run(project.results, Request(home=project.home)).stamp)
    assert stamps[0] == stamps[2] != stamps[1]
    (project.home / "map.json").write_text("<kml>")
    with pytest.raises(InputError, match=r"map\.json, line 1"):
        Run(project.results, Request(home=project.home))
