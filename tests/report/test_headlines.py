"""The index's first sentences."""

from datetime import date

import pytest


@pytest.fixture
def said(index_of, read_page):
    """The text above the table."""
    return lambda cards: read_page(index_of(cards)).text.partition("A threshold is a level")[0]


def test_sites_over_the_threshold_are_named_with_the_most_cases_first(said, card):
    over = {f"S{n}": card(last_over_threshold=True, last_cases=n) for n in range(1, 11)}
    text = said({"S1": over["S1"], "S2": over["S2"], "Calm": card()})
    assert "over the outbreak threshold in S2, S1." in text
    text = said(over | {"Calm": card()})
    assert (
        "in 10 of 11 sites. Those with the most cases are S10, S9, S8, S7, S6, S5, S4, S3." in text
    )


def test_an_unknown_threshold_is_no_all_clear(said, card):
    unknown = card(last_over_threshold=None)
    assert "no site was over" in said({"A": card()})
    assert "It is not known whether" in said({"A": unknown})
    assert "no site is known to have been over" in said({"A": card(), "Failed": None})
    text = said({"A": card(), "B": unknown})
    assert "no site is known to have been over" in text
    assert "not known for 1 of the 2 sites" in text


def test_a_rise_is_ten_points_as_the_table_shows_them(said, card):
    cards = {"Ten": card(0.2), "Nine": card(0.21), "Most": card(0.0), "Fell": card(0.9)}
    text = said(cards | {"New": card()})
    assert "risen by 10 percentage points or more in Most, Ten." in text
    assert "Only 4 of the 5 sites could be compared" in text
    assert "has not risen" in said({"Nine": card(0.21)})
    assert "Since the last forecast" not in said({"New": card()})


@pytest.mark.parametrize(
    ("months", "words"),
    [
        (["2024-07"], "The likeliest peak in S0 is in July 2024."),
        (["2024-07", "2024-07", "2025-01"], "(2 of 3), the likeliest peak is in July 2024."),
        (["2024-06", "2024-12", "2025-01"], "between December 2024 and January 2025."),
        (["2024-06", "2024-12"], "range from June 2024 to December 2024"),
        (["2024-07", None], "No clear peak is expected in 1 of the 2 sites."),
        ([None, None], "No clear peak is expected."),
    ],
)
def test_when_most_sites_peak(said, card, months, words):
    assert words in said({f"S{n}": card(peak_month=month) for n, month in enumerate(months)})


def test_old_counts_are_named_and_say_nothing_about_now(said, card, index_of, read_page):
    cards = {
        "Fresh": card(),
        "Late": card(last_month="2024-02", counts_to="2024-03-10"),
        "Old": card(0.0, last_month="2024-02", last_over_threshold=True, peak_month="2024-03"),
    }
    text = said(cards)
    assert "The newest run to May 2024. Counts for Old end in February 2024." in text
    assert "Late" not in text
    assert text.count("Old") == 1
    assert "most sites (2 of 2)" in text
    assert "Old old counts" in read_page(index_of(cards)).text
    assert "much older" not in said({"Old": cards["Old"], "Late": cards["Late"]})
    many = {f"S{n}": card(last_month=f"202{n}-01") for n in range(5)}
    assert "Counts for 4 sites end in January 2023 or earlier" in said(many)


def test_a_simulated_site_among_real_ones_is_marked(said, card):
    cards = {"Real": card(), "Toy": card(simulated=True, last_over_threshold=True)}
    assert "threshold in Toy simulated." in said(cards)


def test_a_season_that_is_over_is_said_so_here_as_on_the_sites_page(said, card):
    year = date.today().year
    now = {"last_month": f"{date.today():%Y-%m}", "peak_month": f"{year + 1}-01"}
    text = said(
        {"Over": card(season=f"{year - 2}-12", **now), "On": card(season=f"{year}-01", **now)}
    )
    assert "For 1 of the sites" in text and "season over" in text
    assert "The likeliest peak in On is" in text
