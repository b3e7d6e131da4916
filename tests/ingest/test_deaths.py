"""A column of deaths is joined as the cases are, and never costs a site its cases."""

import numpy as np
import pandas as pd
import pytest

from denguecast import guess_recipe, read_sites

WEEKS = pd.date_range("2021-02-01", periods=10, freq="7D").astype(str)  # To 11 April.


def weeks(site="Nan", deaths=7, heading="deaths"):
    return pd.DataFrame({"site": site, "date": WEEKS, "cases": 71, heading: deaths})


@pytest.mark.parametrize("heading", ["deaths", "Dengue deaths", "ผู้เสียชีวิต", "Óbitos"])
def test_deaths_by_month_with_those_so_far(read, heading):
    (series,) = read(weeks(heading=heading))
    assert series.deaths.rename(str).to_dict() == {"2021-02": 28, "2021-03": 31, "2021-04": 11}
    assert "deaths" not in series.to_frame()


@pytest.mark.parametrize("heading", ["death rate", "malaria deaths", "cumulative deaths", "tests"])
def test_other_columns_are_not_deaths(read, heading):
    assert read(weeks(heading=heading))[0].deaths is None


def test_a_recipe_that_ignores_them_is_obeyed(write):
    recipe = guess_recipe(table := write(weeks()))
    recipe.tables[0].columns["deaths"].role = "ignore"
    assert read_sites(table, recipe=recipe)[0].deaths is None


def test_a_newer_delivery_replaces_its_own_weeks(write):
    files = [write(weeks(deaths=0)[-1:], "new.csv"), write(weeks(), "old.csv")]
    assert list(read_sites(files)[0].deaths) == [28, 31, 4]


def test_a_sum_is_unknown_where_a_site_has_no_figure(read):
    (total,) = read(pd.concat([weeks(), weeks("Tak", [None, *[14] * 9])]), combine=True)
    np.testing.assert_allclose(total.deaths, [np.nan, 93, 33])


def test_stacked_by_sex_and_in_rows_that_contradict_each_other(read):
    by_sex = pd.concat([weeks().assign(sex=sex) for sex in "MF"]).melt(["site", "date", "sex"])
    assert list(read(by_sex)[0].deaths) == [56, 62, 22]
    rivals = by_sex[by_sex["variable"] == "deaths"].assign(value=1)
    (series,) = read(pd.concat([by_sex, rivals]))
    assert series.deaths is None
    assert series.table["cases"].iloc[0] == 568
