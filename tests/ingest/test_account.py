"""The account is counted from the file's cells, so that nothing can go missing in silence."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from denguecast import read_sites
from denguecast.core.errors import InputError
from denguecast.ingest import ledger
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import group_notes
from denguecast.ingest.read import repairs

MONTHS = pd.period_range("2019-01", periods=18, freq="M")
PLACES = ["Nan", "Tak", "Loei"]


def clean_counts(seed):
    counts = np.random.default_rng(seed).poisson([[40], [60], [90]], (3, len(MONTHS)))
    return pd.DataFrame(counts, PLACES, MONTHS.strftime("%b %Y"))


def as_rows(counts, is_wide):
    if is_wide:
        return [["province", *counts], *([p, *map(str, n)] for p, n in counts.iterrows())]
    cells = ([place, month, str(n)] for (place, month), n in counts.stack().items())
    return [["province", "month", "cases"], *cells]


def as_text(rows):
    return "Dengue cases\n" + "\n".join(map(",".join, rows))


def account_of(sites):
    return ledger.file_notes(note for series in sites for note in series.notes)


def warnings_of(sites):
    return group_notes([(s.label, note) for s in sites for note in s.notes], len(sites))["warning"]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    is_wide=st.booleans(),
    label=st.sampled_from([None, "Total", "", "Whole country", "Gesamt"]),
    damage=st.sampled_from(["none", "slip", "cell", "date", "copy", "rival", "place", "spelling"]),
)
def test_a_damaged_or_relabelled_table_is_read_the_same_or_with_a_warning(
    write, seed, is_wide, label, damage
):
    counts, random = clean_counts(seed), np.random.default_rng(seed)
    total = [] if label is None else [counts.sum().to_frame(label).T]
    rows = as_rows(pd.concat([counts, *total]), is_wide)
    row = rows[random.integers(2, 4 if is_wide else counts.size)]
    column = random.integers(2, len(row))
    if damage == "slip":
        row.insert(2, "1")
    elif damage == "cell":
        row[column] += "?"
    elif damage == "date":
        (rows[0] if is_wide else row)[min(column, 17) if is_wide else 1] = "Fbr 2019"
    elif damage in ("copy", "rival"):
        rows.append([*row[:-1], str(int(row[-1]) + (damage == "rival"))])
    elif damage in ("place", "spelling"):
        row[0] = row[0] + "." if damage == "spelling" else ""
    try:
        sites = read_sites(write(as_text(rows)))
    except InputError as error:
        assert damage != "none"
        assert "row" in str(error)
        return
    found = {series.site.strip("."): list(series.table["cases"]) for series in sites}
    is_same = found == {place: list(n) for place, n in counts.iterrows()}
    assert is_same if damage == "none" else is_same or warnings_of(sites)
    cases = account_of(sites)[0].ledger.cases
    assert Fate.UNEXPLAINED not in cases
    assert cases[Fate.KEPT] == sum(series.table["cases"].sum() for series in sites)


def test_every_case_and_row_has_one_fate(write):
    rows = [f"{m},{p},{d},10" for m in MONTHS for p in PLACES for d in ("Dengue", "Malaria")]
    rows += ["Total,,,1080", "2020-07,Nan,Dengue,7,7", "Source: the ministry"]
    table = write("\n".join(["month,province,disease,cases", *rows]))
    cases, lines = account_of(read_sites(table, site="Nan", until="2019-12"))
    assert cases.ledger.cases == {
        Fate.KEPT: 120,
        Fate.OTHER_SITES: 240,
        Fate.NOT_ASKED: 180,
        Fate.NOT_SELECTED: 540,
        Fate.TOTALS: 1080,
        Fate.UNREADABLE: 7,
    }
    assert "2,167 in the file" in cases.text
    assert "112 rows: 54 not selected, 36 read, 18 not asked, 2 of headings" in lines.text


def test_a_rule_that_dropped_rows_in_silence_would_be_seen(write, monkeypatch):
    monkeypatch.setattr(
        repairs, "without_listed_rows", lambda rows, *_: rows.where(rows["site"] != "Tak")
    )
    counts = clean_counts(0)
    (warning,) = warnings_of(read_sites(write(as_text(as_rows(counts, False)))))
    assert f"{counts.loc['Tak'].sum():,} not accounted for" in warning


@pytest.mark.parametrize("error", [0, 30])
@pytest.mark.parametrize("kind", ["place", "row", "column"])
def test_the_files_total_is_compared_with_ours(write, kind, error):
    counts = clean_counts(0)
    if kind == "place":
        counts.loc["Total"] = counts.sum() + error * (np.arange(len(MONTHS)) == 3)
    else:
        counts["Total"] = counts.sum(axis=1) + np.array([0, error, 0])
    warnings = warnings_of(read_sites(write(as_text(as_rows(counts, kind == "column")))))
    assert ["the file's total" in text for text in warnings] == [True] * bool(error)


def test_a_place_that_is_the_sum_of_the_others_can_still_be_asked_for(write):
    counts = clean_counts(0)
    counts.loc["Siam"] = counts.sum()
    (series,) = read_sites(write(as_text(as_rows(counts, False))), site="Siam")
    assert list(series.table["cases"]) == list(counts.loc["Siam"])


def test_a_part_that_is_only_nearly_a_sum_is_a_question_with_its_cases(notes):
    counts = (clean_counts(0) * 20 + 3).T.set_axis(["M", "F", "Persons"], axis=1)
    counts["Persons"] = (counts["M"] + counts["F"]).round(-1)
    table = counts.stack().rename_axis(["month", "sex"]).reset_index(name="cases")
    assert f"Their {counts['Persons'].sum():,} cases are nearly" in notes(table, "warning")
