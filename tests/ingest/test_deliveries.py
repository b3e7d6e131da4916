"""However a table or a list is cut into deliveries, they add up to the whole."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from denguecast import read_sites

WEEKS = pd.date_range("2021-01-04", periods=90, freq="7D")
PLACES = ["Nan", "Tak"]


def weekly(seed=0):
    rows = pd.MultiIndex.from_product([WEEKS, PLACES], names=["week_start", "district"])
    cases = np.random.default_rng(seed).poisson(60, len(rows))
    return pd.DataFrame({"cases": cases}, rows).reset_index()


def weeks(table, first, stop):
    return table[table["week_start"].isin(WEEKS[first:stop])].reset_index(drop=True)


def patients(seed=0, count=900):
    rng = np.random.default_rng(seed)
    onset = pd.Timestamp("2021-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 540, count)), "D")
    columns = {
        "patient_id": [f"HN{n:05}" for n in rng.permutation(count)],
        "age": rng.integers(0, 80, count),
        "sex": rng.choice(["F", "M"], count),
        "district": rng.choice(PLACES, count),
        "onset": onset,
    }
    return pd.DataFrame(columns)


def assert_same(deliveries, whole):
    """The deliveries are given oldest first."""
    joined, expected = ({s.site: s for s in read_sites(t)} for t in (deliveries[::-1], whole))
    assert joined.keys() == expected.keys()
    for name, site in expected.items():
        pd.testing.assert_frame_equal(joined[name].table, site.table)
        pd.testing.assert_frame_equal(joined[name].periods, site.periods)


def warnings_of(site, before_headline=False):
    notes = [n for n in site.notes if n.level == "warning" and n.before_headline >= before_headline]
    return " ".join(note.text for note in notes)


@settings(max_examples=8)
@given(
    st.integers(0, 99),
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 4)).filter(any), min_size=1, max_size=4),
)
def test_a_table_cut_at_random_with_revisions_is_the_whole_table(seed, steps):
    rng, whole, stop = np.random.default_rng(seed), weekly(seed), 70
    deliveries, states = [weeks(whole, 0, stop)], [weeks(whole, 0, stop)]
    for revised, new in steps:
        again = whole["week_start"].isin(WEEKS[stop - revised : stop])
        whole.loc[again, "cases"] += rng.integers(0, 9, again.sum())
        deliveries.append(weeks(whole, stop - revised, stop := stop + new))
        states.append(weeks(whole, 0, stop))
    assert_same(deliveries, states[-1])
    assert_same(deliveries[:-1], states[-2])


@settings(max_examples=8)
@given(st.integers(0, 99), st.lists(st.sampled_from(["adds", "restates"]), min_size=1, max_size=3))
def test_a_list_cut_at_random_with_late_reports_is_the_whole_list(seed, kinds):
    rng, everyone = np.random.default_rng(seed), patients(seed)
    arrives = np.maximum(np.arange(900) - 780, 0) // 40
    arrives[rng.choice(np.arange(200, 780), 9, replace=False)] = rng.integers(1, 4, 9)
    deliveries, states = [everyone[arrives == 0]], [everyone[arrives == 0]]
    for number, kind in enumerate(kinds, 1):
        corrected = states[-1].iloc[20:-20].sample(2, random_state=seed + number)
        corrected = corrected.assign(onset=corrected["onset"] + pd.Timedelta(days=9))
        news = pd.concat([corrected, everyone[arrives == number]])
        state = pd.concat([states[-1].drop(corrected.index), news]).sort_values("onset")
        if kind == "restates":
            news = state = state.drop(state.index[rng.integers(20, 700, 3)])
        deliveries.append(news)
        states.append(state)
    assert_same(deliveries, states[-1])
    assert_same(deliveries[:-1], states[-2])


@pytest.mark.parametrize(
    "columns", [["patient_id", "age", "sex", "onset"], ["age", "sex", "onset"]]
)
def test_a_late_report_adds_to_its_month(columns):
    table = patients()[columns]
    late = table.index[table["onset"].between("2022-03-01", "2022-03-31")][5]
    old, new = table[:860].drop(late), table.loc[[late, *range(860, 900)]]
    assert_same([old, new], table)
    assert "--patient-list restates" in " ".join(n.text for n in read_sites([new, old])[0].notes)


def test_the_user_can_overrule_what_a_list_was_taken_for():
    table = patients().drop(columns="district")
    export = table.drop(range(300, 310))

    def total(**options):
        (site,) = read_sites([{"file": export, **options}, table])
        return site.periods["cases"].sum(), warnings_of(site)

    assert total()[0] == 890
    assert "the 10 that it lacks were removed" in total()[1]
    assert total(patient_list="adds") == (900, "")


def test_each_delivery_is_read_by_its_own_recipe(write):
    table = weekly()
    new = weeks(table, 88, 90).rename(columns={"cases": "ผู้ป่วย", "district": "อำเภอ"})
    assert_same([write(weeks(table, 0, 88), "old.csv"), write(new, "new.csv")], table)


def test_lowered_counts_and_lacking_places_are_said_before_the_headline():
    table = weekly()
    new = weeks(table, 86, 90).query("district == 'Nan'").assign(cases=[6, 60, 60, 60])
    nan, tak = read_sites([new, weeks(table, 0, 89)])
    assert "lowers past counts" in warnings_of(nan, before_headline=True)
    assert "has no counts for Tak" in warnings_of(tak, before_headline=True)
    for site in read_sites([weeks(table, 86, 90), weeks(table, 0, 89)]):
        assert warnings_of(site) == ""


def test_one_week_can_be_left_out():
    table = weekly().query("district == 'Nan'")
    (whole,), (site,) = read_sites(table), read_sites(table, missing="2021-03-08:2021-03-14")
    gone = set(whole.periods["first_day"]) - set(site.periods["first_day"])
    assert gone == {pd.Timestamp("2021-03-08")}
    assert list(site.table.index[site.table["cases"] != whole.table["cases"]]) == [
        pd.Period("2021-03")
    ]


def test_two_names_are_one_place_unless_their_counts_disagree():
    nan, tak = (rows for _, rows in weekly().groupby("district"))
    assert [site.site for site in read_sites([nan, tak])] == ["Nan", "Tak"]
    (site,) = read_sites([weeks(nan, 80, 90), weeks(tak, 0, 80)])
    assert "joined as one place" in warnings_of(site)
    assert len(read_sites([nan, tak], label="The north")) == 1


def test_many_sites_that_jump_together_are_warned_of():
    sizes = pd.Series([20, 400, 30, 900, 25, 60], list("ABCDEF")).rename(lambda n: f"Ban {n}")
    rows = pd.MultiIndex.from_product([WEEKS, sizes.index], names=["week_start", "district"])
    cases = np.random.default_rng(0).poisson(np.tile(sizes, len(WEEKS)))
    assert not any(map(warnings_of, read_sites(pd.DataFrame({"cases": cases}, rows).reset_index())))
    cases[-6:-2] = cases[[-5, -6, -3, -4]]
    sites = read_sites(pd.DataFrame({"cases": cases}, rows).reset_index())
    assert ["4 of the table's 6 sites jump" in warnings_of(s) for s in sites] == [1, 1, 1, 1, 0, 0]
