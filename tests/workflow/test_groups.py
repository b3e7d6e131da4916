"""Regions and totals, from the table to the files that the rules depend on."""

import io

import numpy as np
import pandas as pd
import pytest

import denguecast
from denguecast.core.errors import InputError
from denguecast.workflow.ingest import ingest_tables
from denguecast.workflow.inputs import Request
from denguecast.workflow.layout import ResultsFolder

ZONES = {"Nan": "North", "Tak": "North", "Yala": "South", "Trang": "South"}
GROUPS = {"by": "zone", "total": "All"}


@pytest.fixture
def rows(project):
    rows = pd.read_csv(io.StringIO(project.table(dict.fromkeys(ZONES, 37))))
    rows.loc[rows["site"] == "Tak", ["rainfall_mm", "population"]] = 100, 1_500_000
    return rows.assign(zone=rows["site"].map(ZONES))


def read(rows, groups=GROUPS, **options):
    return {s.site: s for s in denguecast.read_sites(rows, groups=groups, **options)}


def warnings_of(series):
    return " ".join(note.text for note in series.notes if note.level == "warning")


def test_cases_and_people_are_summed_and_weather_is_weighted_by_people(rows):
    sites = read(rows, GROUPS | {"Ends": ["nan", "Trang"]})
    assert list(sites) == ["All", "Ends", "North", "South", *ZONES]
    assert list(sites["All"].table["cases"]) == list(rows.groupby("month")["cases"].sum())
    north, nan = sites["North"].table, sites["Nan"].table
    assert set(north["population"]) == {2e6}
    assert list(north["rainfall_mm"]) == list(nan["rainfall_mm"] / 4 + 75)
    assert sites["Ends"].table["cases"].equals(nan["cases"] + sites["Trang"].table["cases"])


@pytest.mark.parametrize("month", ["2015-01", "2016-06", "2018-01"])
def test_a_month_that_lacks_even_a_tiny_member_is_unknown(rows, month):
    rows.loc[rows["site"] == "Tak", "cases"] //= 100
    sites = read(rows[(rows["site"] != "Tak") | (rows["month"] != month)])
    for name in ("All", "North"):
        assert list(sites[name].table.query("cases.isna()").index.astype(str)) == [month]
        assert "counts from Tak" in warnings_of(sites[name])
    assert sites["South"].table["cases"].notna().all()


def test_a_zero_that_stands_for_a_late_report_is_not_added(rows):
    rows.loc[rows.index[-1], "cases"] = 0
    assert np.isnan(read(rows)["South"].table["cases"].iloc[-1])


def test_weeks_are_summed_from_when_every_member_has_them():
    weeks = pd.date_range("2020-01-06", periods=30, freq="7D")
    parts = [
        pd.DataFrame({"week_start": weeks[late:], "site": site, "cases": cases})
        for site, cases, late in (("A", 70, 0), ("B", 7, 10))
    ]
    periods = read(pd.concat(parts), {"total": "All"})["All"].periods
    assert list(periods["cases"]) == [77] * 20


def test_a_sum_says_when_it_may_lack_sites(rows):
    assert "chosen with --site" in warnings_of(read(rows, site=["Nan", "Yala"])["All"])
    rows = rows.rename(columns={"zone": "team"})
    rows.loc[rows["site"] == "Trang", "team"] = None
    assert "No group is given for Trang" in warnings_of(read(rows, {"by": "team"})["South"])


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ({"by": "zoen"}, "a column named 'zoen'"),
        ({"total": "Nan"}, "already a site 'Nan'"),
        ({"West": ["Tak", "Trat"]}, "no sites are called 'Trat'"),
    ],
)
def test_a_mistake_is_refused(rows, groups, cause):
    with pytest.raises(InputError, match=cause):
        read(rows, groups)


def ingested(project, rows):
    """The plan's sites by key, and the content of every file that a rule depends on."""
    project.configure(groups=GROUPS)
    (project.drop / "cases.csv").write_text(
        rows if isinstance(rows, str) else rows.to_csv(index=False)
    )
    results = ResultsFolder(project.results)
    plan = ingest_tables(Request(home=project.home), results)
    files = {path: path.read_bytes() for path in results.inputs.glob("*/*")}
    return {site.site: site for site in plan.sites}, files


def test_a_new_month_for_one_province_redoes_it_and_its_groups_alone(project, rows):
    _, before = ingested(project, rows[rows["month"] < "2018"])
    sites, after = ingested(project, rows[(rows["month"] < "2018") | (rows["site"] == "Nan")])
    assert {p.parent.name for p in after if after[p] != before[p]} == {"Nan", "North", "All"}
    assert (sites["All"].level, sites["North"].members) == ("total", ("Nan", "Tak"))


def test_a_site_too_quiet_to_fit_still_counts_and_an_unreadable_one_stops_the_sum(project, rows):
    rows.loc[rows["site"] == "Tak", "cases"] = 0
    sites, _ = ingested(project, rows)
    assert sites["Tak"].skipped
    assert (sites["North"].runs, sites["North"].members) == (True, ("Nan", "Tak"))
    sites, _ = ingested(project, "nothing")
    assert "Yala, Trang could not be read" in sites["South"].error
    assert sites["All"].error
