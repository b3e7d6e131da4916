"""No message, recipe, result or first row holds a patient's name or number, whatever is guessed."""

import re

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from denguecast import read_sites
from denguecast.core.errors import InputError
from denguecast.ingest.first_rows import first_rows
from denguecast.ingest.messages import group_notes
from denguecast.ingest.options import InputOptions
from denguecast.ingest.sites import read_files

PRIVATE = re.compile(r"qzx|\d{9}|\d(,\d{3}){3}", re.IGNORECASE)


def patients(seed, count=60):
    random = np.random.default_rng(seed)
    letters = random.choice(list("abcdefgh"), (count, 6))
    days = pd.Timestamp("2023-01-01") + pd.to_timedelta(
        np.sort(random.integers(0, 150, count)), "D"
    )
    return {
        "name": ["Qzx" + "".join(each) for each in letters],
        "number": list(map(str, random.integers(10**11, 10**12, count))),
        "date": list(days.astype(str)),
        "age": list(map(str, random.integers(1, 80, count))),
        "province": ["North"] * count,
        "district": list(random.choice(["Pua", "Thung Chang"], count)),
        "disease": list(random.choice(["DF", "DHF"], count)),
    }


def everything_shown(path):
    try:
        found = read_files(path, InputOptions())
    except InputError as error:
        shown = [str(error), repr(getattr(error, "remedies", ""))]
        recipe = getattr(error, "recipe", None)
    else:
        notes = [(series.label, note) for series in found.sites for note in series.notes]
        shown = [repr(group_notes(notes)), *(repr((n.text, n.remedies)) for _, n in notes)]
        shown += [f"{s.site} {s.label} {s.table['cases'].tolist()}" for s in found.sites]
        recipe = found.recipes[0][1]
    if recipe:
        shown += [recipe.to_yaml(), repr(first_rows(path, recipe))]
    return "\n".join(shown)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=50)
@given(
    seed=st.integers(0, 10**6),
    name=st.sampled_from(["name", "Case", "ผู้ป่วย", "wer", "village", "variable", "week"]),
    number=st.sampled_from([None, "national id", "Ausweis", "number", "cases"]),
    date=st.sampled_from(["onset date", "date", "Tag", "month"]),
    others=st.sets(st.sampled_from(["age", "province", "district", "disease"])),
    slips=st.integers(0, 3),
)
def test_nothing_that_is_shown_is_about_one_person(write, seed, name, number, date, others, slips):
    columns, random = patients(seed), np.random.default_rng(seed)
    headings = {"name": name, "date": date} | {key: key for key in sorted(others)}
    headings |= {"number": number} if number else {}
    if date == "month":
        columns |= {"date": [day[5:7] for day in columns["date"]], "year": ["2023"] * 60}
        headings["year"] = "year"
    keys = random.permutation(list(headings))
    rows = [list(row) for row in zip(*(columns[key] for key in keys), strict=True)]
    for slipped in random.integers(0, len(rows), slips):
        rows[slipped] = list(np.roll(rows[slipped], random.integers(1, len(keys))))
    text = "\n".join(map(",".join, [[headings[key] for key in keys], *rows]))
    assert not PRIVATE.search(everything_shown(write(text)))


def test_a_rare_place_is_counted_under_unknown_unless_it_is_named_or_known(write):
    table = pd.DataFrame(patients(0))[["date", "age", "district"]]
    table.loc[[10, 20], "district"] = "Bo Kluea"
    path = write(table)
    sites = {series.site: series for series in read_sites(path)}
    assert sites["unknown"].periods["cases"].sum() == 2
    assert any("2 in all" in note.text for note in sites["Pua"].notes)
    assert read_sites(path, site="Bo Kluea")[0].periods["cases"].sum() == 2
    week = table[:3].assign(date=["2023-06-01", "2023-06-02", "2023-06-03"], district="Bo Kluea")
    sites = {series.site: series for series in read_sites([write(week, "week.csv"), path])}
    assert sites["Bo Kluea"].periods["cases"].sum() == 5
    assert "unknown" not in sites
