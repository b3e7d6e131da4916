"""Saving, editing and reusing a recipe. The fixture `read` also tries one on every layout."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import denguecast
from denguecast import Recipe
from denguecast.cli import app
from denguecast.core.errors import InputError

MONTHS = pd.period_range("2019-01", periods=24, freq="M")
COUNTS = np.random.default_rng(0).poisson(60 + 50 * np.sin(MONTHS.month / 2))


def ingest(*arguments):
    return CliRunner().invoke(app, ["ingest", *map(str, arguments)])


def warnings_of(sites):
    return [note.text for note in sites[0].notes if note.level == "warning"]


def test_a_row_added_next_week_does_not_change_how_the_rest_is_read(write):
    rows = "date,cases\n" + "".join(f"{month:02d}/01/2021,{month}\n" for month in range(1, 10))
    table = write(rows)
    assert ingest(table, "--save-recipe", f"{table}.recipe.yaml").exit_code == 0
    rows += "13/01/2021,1\n"  # Only day first can read this slip.
    assert denguecast.guess_recipe(write(rows, "anew.csv")).date_order == "dmy"
    sites = denguecast.read_sites(write(rows))
    assert sites[0].table["cases"].tolist() == list(range(1, 10))
    assert "row 11" in warnings_of(sites)[0]


def test_an_unsure_guess_gives_the_other_reading_and_a_choice_is_not_asked_again(write):
    table = write("date,cases\n" + "".join(f"01/{n:02d}/2021,{n}\n" for n in range(1, 5)))
    assert denguecast.guess_recipe(table).questions == []
    table = write("month,cases\n2021-01,1.234\n2021-02,70\n")
    recipe = denguecast.guess_recipe(table)
    (question,) = recipe.questions
    assert "--decimal point" in question.warning
    for answer, count in zip(question.answers, (1234, 1.234), strict=True):
        sites = denguecast.read_sites(table, recipe=recipe.answered(answer))
        assert sites[0].table["cases"].iloc[0] == count
        assert warnings_of(sites) == []


def test_options_overrule_a_recipe_and_are_saved_in_it(write, tmp_path):
    table = write("month,DF,DHF\n2020-01,5,6\n")
    recipe = tmp_path / "r.yaml"
    assert ingest(table, "--save-recipe", recipe).exit_code == 0
    assert "2020-01,11," in ingest(table, "--recipe", recipe).stdout
    result = ingest(table, "--recipe", recipe, "--column", "cases=DHF", "--save-recipe", recipe)
    assert "2020-01,6," in result.stdout
    assert "2020-01,6," in ingest(table, "--recipe", recipe).stdout


def test_a_change_of_columns_is_named_in_one_line(write):
    recipe = denguecast.guess_recipe(write("month,cases,deaths\n2020-01,5,0\n"))
    sites = denguecast.read_sites(write("tests,cases,month,deaths\n9,5,2020-01,0\n"), recipe=recipe)
    assert sites[0].table["cases"].tolist() == [5]
    (warning,) = warnings_of(sites)
    assert "with 'tests'" in warning
    with pytest.raises(InputError, match="without 'cases'; with 'total', not read"):
        denguecast.read_sites(write("month,total,deaths\n2020-01,5,0\n"), recipe=recipe)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("date_order: dmy", "format is missing"),
        ("format: 2", "format"),
        ("format: 1\ndate_ordre: dmy", "date_ordre"),
        ("format: 1\ndate_order: myd", "date_order"),
        ("format: 1\ntables:\n- columns: {month: when}", "'when' is not a role"),
        ("format: 1\ntables:\n- columns: {month: date}\n  keep: {sex: M}", "'sex'"),
        ("format: 1\nsheet: !!python/object/apply:os.getcwd []", "no aliases or tags"),
        ("format: 1\nsheet: &a x\nera: *a", "no aliases or tags"),
        ("format: 1\nera: common\nera: buddhist", "'era' appears twice"),
        ("format: 1\ntables: [", "line 2"),
    ],
)
def test_a_faulty_recipe_is_refused_with_its_key_and_cause(write, text, said):
    with pytest.raises(InputError, match=said) as caught:
        Recipe.load(write(text, "mine.yaml"))
    assert str(caught.value).startswith("mine.yaml")
    assert "\n" not in str(caught.value)


def test_saving_never_replaces_a_table_or_a_corrected_recipe(write):
    table = write("month,cases\n2020-01,5\n")
    assert ingest(table, "--save-recipe", table).exit_code != 0
    assert table.read_text() == "month,cases\n2020-01,5\n"
    mine = write("format: 1\ndecimal: ','\n", "mine.yaml")
    assert ingest(write("a,b\nx,1.5\n", "bad.csv"), "--save-recipe", mine).exit_code != 0
    assert mine.read_text() == "format: 1\ndecimal: ','\n"


def test_a_refused_table_gets_a_recipe_that_one_edit_mends(write, tmp_path):
    table = write(pd.DataFrame({"tid": MONTHS, "fall": COUNTS / 2, "regn": COUNTS + 0.1}))
    recipe = tmp_path / "r.yaml"
    assert ingest(table, "--save-recipe", recipe).exit_code != 0
    recipe.write_text(recipe.read_text().replace("fall: ignore", "fall: cases"))
    cases = denguecast.read_sites(table, recipe=recipe)[0].table["cases"]
    assert cases.tolist() == list(COUNTS / 2)


def test_unknown_headings_are_judged_by_their_values_and_all_are_listed(read):
    table = pd.DataFrame({"tid": MONTHS, "ort": "Nord", "fall": COUNTS, "regn": COUNTS + 0.1})
    sites = read(table)
    assert sites[0].table["cases"].tolist() == list(COUNTS)
    assert "'tid', 'ort', 'fall', 'regn'" in warnings_of(sites)[0]


NAMES = {
    "en": ("Province", "Year", "Month", "Sex", "Cases", "utf-8"),
    "es": ("Provincia", "Año", "Mes", "Sexo", "Casos", "cp1252"),
    "th": ("จังหวัด", "ปี", "เดือน", "เพศ", "จำนวนผู้ป่วย", "cp874"),
    "zh": ("省份", "年份", "月份", "性别", "病例数", "gbk"),
}


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seed=st.integers(0, 2**32),
    language=st.sampled_from(list(NAMES)),
    across=st.sampled_from([None, "month", "year", "site"]),
    by_sex=st.booleans(),
    separator=st.sampled_from(",;\t"),
    has_title=st.booleans(),
)
def test_next_years_table_is_read_by_this_years_recipe(
    write, seed, language, across, by_sex, separator, has_title
):
    random = np.random.default_rng(seed)
    site, year, month, sex, cases, encoding = NAMES[language]
    era = 543 if language == "th" else 0
    by_sex = by_sex and across != "site"
    keys = [["Nan", "Tak", "Loei"], range(2018, 2022), range(1, 13), ["M", "F"][: 1 + by_sex]]
    rows = pd.MultiIndex.from_product(keys, names=[site, year, month, sex]).to_frame(index=False)
    rows[cases] = random.poisson(random.uniform(1, 300, len(rows)))

    def saved(rows):
        table = rows.assign(**{year: rows[year] + era}).drop(columns=[] if by_sex else sex)
        if wide := {"month": month, "year": year, "site": site}.get(across):
            others = [name for name in table if name not in (wide, cases)]
            table = table.pivot(index=others, columns=wide, values=cases).reset_index()
        else:
            table = table[random.permutation(table.columns)]
        title = f"{cases}\n\n" * (has_title or across is not None)
        return write((title + table.to_csv(sep=separator, index=False)).encode(encoding))

    first = saved(rows[rows[year] < 2021])
    denguecast.guess_recipe(first).save(f"{first}.recipe.yaml")
    sites = denguecast.read_sites(saved(rows))
    first.with_name(f"{first.name}.recipe.yaml").unlink()
    expected = rows.groupby([site, year, month])[cases].sum()
    assert {series.site for series in sites} == set(keys[0])
    for series in sites:
        assert series.table["cases"].tolist() == expected[series.site].tolist()
        assert str(series.table.index[0]) == "2018-01"
