"""Tables of cases and people by age, in the layouts that people have them in."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from denguecast import InputError, Recipe
from denguecast.ingest.ages import read_ages
from denguecast.ingest.cells.ages import age_group, resolve_age_groups
from denguecast.ingest.options import ReadingOptions

INF = math.inf
GROUPS = {"<1": (0, 0), "1-4": (1, 4), "5-9": (5, 9), "10-14": (10, 14), "15-64": (15, 64)}
GROUPS["65+"] = (65, INF)
THAI = {name: f"{name} ปี" for name in GROUPS} | {"<1": "ต่ำกว่า 1 ปี", "65+": "65 ปีขึ้นไป"}
_rows = pd.MultiIndex.from_product([["Nan", "Tak"], [2020, 2021], GROUPS])
BOTH = _rows.to_frame(index=False, name=["site", "year", "age"]).assign(
    cases=np.random.default_rng(1).integers(5, 200, len(_rows)),
    population=np.random.default_rng(2).integers(1000, 9000, len(_rows)) * 2,
)
CASES, PEOPLE = BOTH.drop(columns="population"), BOTH.drop(columns="cases")


def read(table, people=None, **options):
    return read_ages(table, people, ReadingOptions(**options))[0]


def warnings(sites):
    return " ".join({n.text for site in sites for n in site.notes if n.level == "warning"})


def wide(table, prefix=""):
    values = table.pivot(index=["site", "year"], columns="age", values=table.columns[-1])
    return values[table["age"].unique()].add_prefix(prefix).reset_index()


def in_thai(table):
    names = {"site": "จังหวัด", "year": "ปี พ.ศ.", "age": "กลุ่มอายุ"}
    return table.rename(columns=names | {"cases": "จำนวนผู้ป่วย", "population": "ประชากร"})


def thai_values(table):
    return table.assign(year=table["year"] + 543, age=table["age"].map(THAI))


def halves(column, names, people=(BOTH["population"],) * 2):
    parts = BOTH["cases"] // 2, BOTH["cases"] - BOTH["cases"] // 2
    return pd.concat(
        BOTH.assign(cases=cases, population=living, **{column: name})
        for name, cases, living in zip(names, parts, people, strict=True)
    )


LAYOUTS = {
    "long": [BOTH],
    "two tables": [CASES, PEOPLE],
    "wide": [wide(CASES), wide(PEOPLE)],
    "wide with a total": [wide(CASES).assign(Total=lambda t: t[[*GROUPS]].sum(axis=1)), PEOPLE],
    "wide with both": [wide(CASES, "cases_").merge(wide(PEOPLE, "pop_"))],
    "years across": [
        t.pivot(index=["site", "age"], columns="year", values=t.columns[-1]).reset_index()
        for t in (CASES, PEOPLE)
    ],
    "Thai": [in_thai(thai_values(BOTH))],
    "Thai, wide": [in_thai(wide(thai_values(t))) for t in (CASES, PEOPLE)],
    "other headings": [BOTH.rename(columns={"age": "band", "population": "people"})],
    "first ages": [BOTH.assign(age=[GROUPS[name][0] for name in BOTH["age"]])],
    "made dates": [BOTH.replace({"1-4": "4-Jan", "5-9": "May-09", "10-14": "Oct-14"})],
    "by sex": [halves("sex", "MF", (900, BOTH["population"] - 900))],
    "by diagnosis": [halves("diagnosis", ["DF", "DHF"])],
    "by month": [halves("month", ["Jan", "Feb"])],
    "with subtotals": [
        pd.concat([BOTH, *(BOTH.query("age == '<1'").assign(age=n) for n in ("Total", "<15"))])
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_rows(layout):
    sites = read(*LAYOUTS[layout])
    rows = pd.concat([site.rows for site in sites])
    assert [site.site for site in sites] == ["Nan", "Tak"]
    assert list(zip(rows["age_from"], rows["age_to"], strict=True)) == [*GROUPS.values()] * 4
    assert rows[["year", "cases", "people"]].to_numpy() == pytest.approx(
        BOTH[["year", "cases", "population"]].to_numpy()
    )
    assert not warnings(sites)


@pytest.mark.parametrize(
    ("text", "group"),
    {
        **{"7": (7, 7), "2.5": (2, 2), "8 months": (0, 0), "18 เดือน": (1, 1), "3y 4m": (3, 3)},
        **{
            "5–9 yrs": (5, 9),
            "๕-๙ ปี": (5, 9),
            "1 to <5": (1, 4),
            "[5,10)": (5, 9),
            "5-9 M": (5, 9),
        },
        **{"<28 days": (0, 0), "<=4": (0, 4), "under 5": (0, 4), "2014-10-01": (10, 14)},
        **{"≥65": (65, INF), "65 and over": (65, INF), "age_65plus": (65, INF)},
        **dict.fromkeys(["unknown", "999", "-1", "9-5", "2020"]),
    }.items(),
)
def test_an_age_group_is_read_as_written(text, group):
    assert age_group(text) == group


@settings(max_examples=25)
@given(st.sets(st.integers(1, 80), min_size=2, max_size=12), st.sampled_from([">", ">=", "over "]))
def test_any_groups_are_read_back(ages, sign):
    firsts = [0, *sorted(ages)]
    groups = [*((a, b - 1) for a, b in pairwise(firsts)), (firsts[-1], INF)]
    written = [age_group(f"{a}-{b}" if b < INF else f"{sign}{a}") for a, b in groups]
    assert [resolve_age_groups(frozenset(written))[group] for group in written] == groups


@pytest.mark.parametrize("shape", [lambda table: table, wide])
def test_groups_can_differ_between_years_and_from_the_peoples(shape):
    later = CASES.query("year == 2021").replace({"<1": "0-4", "1-4": "0-4"})
    later = later.groupby(["site", "year", "age"], sort=False, as_index=False).sum()
    sites = read(shape(pd.concat([CASES.query("year == 2020"), later])), PEOPLE)
    rows = sites[0].rows.set_index(["year", "age_from", "age_to"])
    assert rows.loc[2020, 1, 4].tolist() == pytest.approx(BOTH.iloc[1, 3:].tolist())
    assert rows.loc[2021, 0, 4].tolist() == pytest.approx(BOTH.iloc[6:8, 3:].sum().tolist())
    assert (len(rows), warnings(sites)) == (11, "")


def test_a_line_list_is_counted_against_an_undated_census():
    ages = [*[6] * 30, *range(7, 15), 70, 81, "8 months", "", ""]
    days = pd.date_range("2020-12-02", periods=len(ages))
    census = PEOPLE.iloc[:6, 2:]
    (site,) = read(pd.DataFrame({"onset date": days, "age": ages, "sex": "F"}), census)
    rows = site.rows.set_index(["year", "age_from"])
    counted = {(2020, 5): 30, (2021, 0): 1, (2021, 7): 3, (2021, 10): 2, (2021, 12): 3}
    assert rows.query("cases != 0")["cases"].to_dict() == counted | {(2021, 65): 2}
    assert rows.loc[2020, "people"].sum() == pytest.approx(census["population"].sum())
    assert rows.loc[(2020, 5), "people"] == pytest.approx(0.4 * census["population"][2])
    assert any("2 of 43 cases have no age" in note.text for note in site.notes)


def test_a_list_of_children_says_nothing_of_adults():
    days = pd.date_range("2020-01-01", periods=45)
    children = pd.DataFrame({"onset date": days, "age": [*range(15)] * 3})
    (site,) = read(children, PEOPLE.iloc[:6, 2:])
    assert site.rows["cases"].notna().tolist() == (site.rows["age_to"] < 15).tolist()


def test_people_are_interpolated_between_censuses_and_an_old_one_is_warned_of():
    censuses = PEOPLE.replace({2020: 2019, 2021: 2023})
    expected = 0.75 * PEOPLE["population"][0] + 0.25 * PEOPLE["population"][6]
    assert read(CASES, censuses)[0].rows["people"][0] == pytest.approx(expected)
    assert "over five years" in warnings(read(CASES, PEOPLE.assign(year=PEOPLE["year"] - 10)))


def test_a_blank_count_is_unknown_unless_it_is_said_to_be_zero():
    table = BOTH.assign(cases=BOTH["cases"].mask(BOTH.index == 5).astype("Int64"))
    sites = read(table)
    assert "--absent zero" in warnings(sites)
    assert sites[0].rows.query("year == 2020 and age_from >= 65")["cases"].isna().all()
    assert read(table, absent="zero")[0].rows["cases"][5] == 0


def test_options_choose_the_sites_and_years():
    (whole,) = read(CASES, PEOPLE, combine=True, until="2021-11")
    sums = BOTH.query("year == 2020").groupby("age", sort=False)[["cases", "population"]].sum()
    assert whole.rows[["cases", "people"]].to_numpy() == pytest.approx(sums.to_numpy())
    (tak,) = read(BOTH, site=["tak"], missing=["2020-01:2020-12"])
    assert tak.rows["cases"].tolist() == BOTH["cases"].tolist()[-6:]


def test_a_recipe_keeps_a_correction():
    table = BOTH.assign(severe=BOTH["cases"] // 2)
    recipe = read_ages(table, None, ReadingOptions(column={"cases": "severe"}))[1]
    (nan, _) = read(table, recipe=Recipe.model_validate(recipe.model_dump()))
    assert nan.rows["cases"].tolist() == table["severe"].tolist()[:12]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ([CASES], "a young population alone"),
        ([BOTH.assign(population=480_000)], "a young population alone"),
        ([CASES, PEOPLE.groupby(["site", "year"])["population"].sum()], "a young population"),
        ([CASES, PEOPLE.replace({"Nan": "Krabi", "Tak": "Yala"})], "no people for 'Nan', 'Tak'"),
        ([BOTH.groupby(["site", "year"])[["cases", "population"]].sum()], "no ages found"),
        ([BOTH.iloc[:6, 2:]], "no year"),
        ([BOTH.replace({"5-9": "3-9"})], "'1-4', '3-9' overlap"),
    ],
)
def test_what_cannot_be_used_is_refused_with_the_cause(tables, cause):
    with pytest.raises(InputError, match=cause):
        read(*(table.reset_index() if table.index.nlevels > 1 else table for table in tables))


def test_jakartas_file_is_read_whole(shared):
    path = shared / "data" / "ages" / "jakarta_cases_by_age.csv"
    sites = read(path)
    sums = pd.read_csv(path).groupby("admin2")["reported_cases"].sum()
    assert {site.label: site.rows["cases"].sum() for site in sites} == sums.to_dict()
    assert not warnings(sites)
