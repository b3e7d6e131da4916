"""Each repair is an entry of the recipe, and each remedy is data that works."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from denguecast import Recipe, guess_recipe, read_sites
from denguecast.core.errors import InputError
from denguecast.data.storage import load_series, save_series
from denguecast.ingest.opening.formats import read_grids
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.read.steps import Reader
from denguecast.ingest.refusals import RefusalError

MONTHS = list(pd.period_range("2019-01", periods=24, freq="M").astype(str))
CASES = np.random.default_rng(0).poisson(60, 24)
ROWS = "".join(f"Nan,{month},{n},120\n" for month, n in zip(MONTHS, CASES, strict=True))
TABLE = "site,month,cases,rain_mm\n" + ROWS
WEEKS = [*(f"2020,{week}" for week in range(1, 53)), "2021,53", *(f"2021,{w}" for w in range(1, 9))]
FAULTY = {
    "spelling": ("rename_places", TABLE + "Nan.,2021-01,50,90\n"),
    "week": ("correct_dates", "year,week,cases\n" + "".join(f"{week},70\n" for week in WEEKS)),
    "stray date": ("leave_out_rows", TABLE + "Nan,1919-05,50,90\n"),
    "total place": ("leave_out_rows", TABLE + ROWS.replace("Nan", "Total")),
    "code": ("missing_values", TABLE + "Nan,2021-01,50,9999\n"),
}


def frame(sites):
    return pd.concat([series.to_frame() for series in sites], ignore_index=True)


def remedies_in(sites, action):
    notes = (note for series in sites for note in series.notes)
    return [remedy for note in notes for remedy in note.remedies if remedy.action == action]


@pytest.mark.parametrize("fault", FAULTY)
def test_a_repair_can_be_seen_deleted_and_put_back(write, tmp_path, fault):
    key, text = FAULTY[fault]
    table = write(text)
    repaired, written = frame(read_sites(table)), guess_recipe(table).to_yaml()
    before, _ = written.split(f"\n{key}:")
    emptied = Recipe.load(write(f"{before}\n{key}:\n", "emptied.yaml"))
    sites = read_sites(table, recipe=emptied)
    assert not frame(sites).equals(repaired)
    (remedy,) = (r for n in sites[0].notes if f"add `{key}:" in n.text for r in n.remedies)
    assert frame(read_sites(table, recipe=emptied.remedied(remedy))).equals(repaired)
    as_released = Recipe.load(write(before, "released.yaml"))
    assert frame(read_sites(table, recipe=as_released)).equals(repaired)


def test_a_user_can_add_entries(write):
    table = write(
        TABLE + ROWS.replace("Nan", "Tak") + "Loei,2019-01,5,none at all\nTak,2021-31,7,1\n"
    )
    recipe = """
        format: 1
        rename_places: {Tak: Tak Province}
        correct_dates: [{date: 2021-31, to: 2021-01}]
        leave_out_rows: [{place: Loei}, {rows: [2]}, {place: Nan, where: {month: 2020-12}}]
        missing_values: {rainfall: '120'}
        """
    nan, tak = read_sites(table, recipe=write(recipe, "mine.yaml"))
    assert list(nan.table["cases"]) == list(CASES[1:-1])
    assert (tak.site, list(tak.table["cases"])) == ("Tak Province", [*CASES, 7])
    assert nan.table["rainfall_mm"].isna().all()


def test_a_kept_step_is_not_used_for_another_recipe(write):
    table = write(FAULTY["spelling"][1].replace(",120\n", ",-999\n", 1))
    recipe = guess_recipe(table)
    grids = read_grids(table, recipe)
    used = Reader(grids, ("cases", "rainfall"), ReadingOptions(), False)
    usual = used.read(recipe)[0].rows
    for change in ({"rename_places": {}}, {"missing_values": {}}, {"rainfall_unit": "cm"}):
        other = recipe.model_copy(update=change)
        fresh = Reader(grids, ("cases", "rainfall"), ReadingOptions(), False).read(other)[0].rows
        assert used.read(other)[0].rows.equals(fresh)
        assert not fresh.equals(usual)
    with pytest.raises(ValidationError, match="frozen"):
        recipe.frozen(["era"]).era = "common"


def test_a_recipe_whose_sheet_is_gone_is_refused(write):
    rows = [["month", "cases"], *map(list, zip(MONTHS, CASES.tolist(), strict=True))]
    recipe = guess_recipe(write({"Dengue": rows, "Malaria": rows}, "a.xlsx"), sheet="Dengue")
    with pytest.raises(InputError, match="no sheet is named 'Dengue'"):
        read_sites(write({"Malaria": rows}, "a.xlsx"), recipe=recipe)


def test_the_common_era_is_obeyed(write):
    with pytest.raises(InputError, match="2563-01"):
        read_sites(write("month,cases\n2563-01,5\n2563-02,6"), recipe=Recipe(era="common"))


def test_the_year_can_be_given(write):
    table = write("month,cases\nJan,1\nFeb,2")
    with pytest.raises(RefusalError) as caught:
        read_sites(table)
    (remedy,) = caught.value.remedies
    (series,) = read_sites(table, recipe=caught.value.recipe.remedied(remedy, "2021"))
    assert list(series.table.index.astype(str)) == ["2021-01", "2021-02"]


def test_diagnoses_can_be_chosen(write):
    rows = [f"{m},{name},{n}" for m in MONTHS for name, n in (("Dengue", 9), ("Fever NOS", 2))]
    table = write("\n".join(["month,disease,cases", *rows]))
    (remedy,) = remedies_in(read_sites(table), "choose_diagnoses")
    (series,) = read_sites(table, recipe=guess_recipe(table).remedied(remedy, list(remedy.choices)))
    assert set(series.table["cases"]) == {11}


def test_one_of_two_rows_or_a_place_can_be_left_out(write):
    table = write(TABLE + "Nan,2019-01,3,120\n")
    (_, second) = remedies_in(read_sites(table), "leave_out_rows")
    (series,) = read_sites(table, recipe=guess_recipe(table).remedied(second))
    assert list(series.table["cases"]) == list(CASES)
    table = write(TABLE + ROWS.replace("Nan", "Tak") + "Loei,2019-01,?x,1\n")
    with pytest.raises(RefusalError) as caught:
        read_sites(table, combine=True)
    recipe = caught.value.recipe.remedied(caught.value.remedies[-1])
    assert list(read_sites(table, recipe=recipe, combine=True)[0].table["cases"]) == list(2 * CASES)


def test_a_flag_in_a_warning_is_data_that_is_stored(write, tmp_path):
    table = write(TABLE.replace(f",{MONTHS[15]},{CASES[15]},", f",{MONTHS[15]},9000,"))
    save_series(read_sites(table)[0], tmp_path / "stored")
    (remedy,) = remedies_in([load_series(tmp_path / "stored/series.csv")], "missing")
    assert remedy.translatable.message.template == "Leave out {first} to {last}"
    assert not remedies_in(read_sites(table, **dict(remedy.flags)), "missing")


def test_a_changed_code_is_joined_by_its_answer(write):
    table = write(TABLE.replace("Nan", "4101408", 12).replace("Nan", "410140"))
    recipe = guess_recipe(table)
    (question,) = recipe.questions
    assert len(read_sites(table, recipe=recipe)) == 2
    (series,) = read_sites(table, recipe=recipe.answered(question.answers[1]))
    assert list(series.table["cases"]) == list(CASES)
