"""Places' names, the spreading of counts over time, and notes as data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from denguecast import read_sites
from denguecast.core.names import place_key, sites_named
from denguecast.core.notes import Note, phrase
from denguecast.data.periods import redistribute
from denguecast.data.storage import load_series, save_series
from denguecast.ingest.messages import group_notes


@pytest.mark.parametrize(
    ("one", "other"),
    [("TH-10", "th10"), ("Lop Buri", "Lopburi"), ("01", "1.0"), ("LA-01", "LA1"), ("Huế", "HUE")],
)
def test_spellings_of_one_place(one, other):
    assert place_key(one) == place_key(other)


@pytest.mark.parametrize(("one", "other"), [("1.11", "11.1"), ("1.2", "12"), ("កែប", "កាប")])
def test_different_places(one, other):
    assert place_key(one) != place_key(other)


def test_the_closest_spelling_wins_over_a_looser_one():
    labels = {"a": "Vientiane", "b": "Vientiane Province", "c": "อำเภอปาย", "d": "03 Bokeo"}
    found = [sites_named(name, labels) for name in ("vientiane", "ปาย", "Bokeo", "Pakse")]
    assert found == [["a"], ["c"], ["d"], []]


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(1, 9)), min_size=1, max_size=9),
    st.sets(st.integers(0, 130), min_size=2),
)
def test_spreading_agrees_with_a_day_by_day_sum(gaps_and_lengths, edges):
    start, end = np.cumsum(gaps_and_lengths).reshape(-1, 2).T
    totals, edges = 10.0 + np.arange(len(start)), np.array(sorted(edges))
    daily = np.zeros(131)
    for first, stop, total in zip(start, end, totals, strict=True):
        daily[first:stop] = total / (stop - first)
    pieces = np.split(daily, edges)[1:-1]
    sums, covered = redistribute(start, end, totals, edges)
    np.testing.assert_allclose(sums, [piece.sum() for piece in pieces])
    np.testing.assert_allclose(covered, [(piece > 0).mean() for piece in pieces])


def test_a_ledger_is_stored_as_figures(tmp_path):
    (series,) = read_sites(pd.DataFrame({"month": ["2020-01", "2020-02"], "cases": [4, 5]}))
    save_series(series, tmp_path)
    ledgers = [note.ledger for note in load_series(tmp_path / "series.csv").notes if note.ledger]
    assert [ledger.cases for ledger in ledgers] == [{"kept": 9}]


def test_a_note_of_an_earlier_release_is_shown_as_it_is():
    text = "a.csv: cases of 2020-01 to 2020-02: 9 in the file, 9 kept."
    note = TypeAdapter(Note).validate_python({"level": "info", "text": text})
    assert group_notes([("Nan", note)], 1) == {"note": [text], "warning": []}


def test_notes_collapse_by_their_template_and_not_by_their_words():
    alike = [(s, Note("warning", phrase("{name} is odd.", name=f"{s} town"))) for s in "xyz"]
    own = [("x", Note("warning", f"Check {year}.")) for year in (2020, 2021, 2022)]
    first, *others = group_notes(alike + own, 3)["warning"]
    assert first.startswith("x town is odd. And 2 more like it, at y, z")
    assert others == ["x: Check 2020.", "x: Check 2021.", "x: Check 2022."]
