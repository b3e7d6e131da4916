"""The map as the index shows it."""

import re
from itertools import combinations


def colours(path, view):
    """Each site's colour as the legend words it, or None for grey."""
    figure = re.search(f'<figure id="view-{view}">.*?</figure>', path.read_text("utf-8"), re.S)[0]
    legend = dict(re.findall(r'background: (#\w+)"></i>(.*?) <small', figure))
    places = re.findall(r'<a href.*?<title>(.*?):.*?<use href="#\w+"(?: fill="(#\w+)")?', figure)
    return {name: legend[fill] if fill else None for name, fill in places}


def test_a_colour_agrees_with_the_figure_in_the_table(index_of, card):
    cards = {
        "A": card(outbreak_chance_ahead=0.194, peak_cases=44),
        "B": card(outbreak_chance_ahead=0.196, peak_cases=126, peak_month="2025-01"),
        "C": card(outbreak_chance_ahead=1.0, peak_cases=900),
        "D": card(outbreak_chance_ahead=None, usual_peak_cases=0, peak_month=None),
    }
    page = index_of(cards, "DCBA")
    expected = {
        "risk": ("19% or less", "20% to 39%", "80% or more", None),
        "peak": ("Jul 2024", "Jan 2025", "Jul 2024", None),
        "size": ("0.4 × or less", "1.3 × to 1.9 ×", "2.0 × or more", None),
    }
    for view, words in expected.items():
        assert colours(page, view) == dict(zip(cards, words, strict=True))


def test_rates_are_coloured_in_round_steps(index_of, card):
    rates = {"A": 4.94, "B": 4.96, "C": 61.0, "D": None}
    page = index_of({name: card(this_year_per_100k=rate) for name, rate in rates.items()}, "ABCD")
    assert list(colours(page, "rate").values()) == [
        "4.9 or less",
        "5.0 to 9.9",
        "50.0 or more",
        None,
    ]


def test_outlying_peak_months_share_a_colour(index_of, card):
    months = (1, 2, 5, 5, 6, 7, 8, 9, 9, 11, 12)
    cards = {f"S{n}": card(peak_month=f"2024-{month:02}") for n, month in enumerate(months)}
    found = colours(index_of(cards, list(cards)), "peak")
    assert [found[site] for site in ("S0", "S4", "S10")] == [
        "Jan 2024 to Feb 2024",
        "Jun 2024",
        "Nov 2024 to Dec 2024",
    ]


def test_what_is_not_coloured_is_listed_and_names_stay_text(index_of, card, read_page):
    odd = "<img src=x></title></svg><script>{{7*7}}"
    cards = {"A": card(), "Lost": card(), "Failed": None, f"{odd}b": card()}
    page = read_page(index_of(cards, ["A", "Failed", odd, f"{odd}b", "half \ud800"]))
    assert "has their code or name: Lost." in page.text
    assert f"Outlines with no forecast: {odd}, Failed, half ?." in page.text
    assert "No forecast, or unknown (3)" in page.text
    assert (len(page.all("script")), page.all("img")) == (1, [])


def test_outlines_of_somewhere_else_give_a_warning_and_no_map(index_of, card, read_page):
    page = read_page(index_of({"Nan": card()}, ["Lima", "Cusco"]))
    assert "There is no map" in page.text
    assert "Lima" in page.text
    assert page.all("figure") == []


def test_old_counts_are_hatched_and_simulated_ones_labelled(index_of, card, read_page):
    old = card(last_month="2020-01", last_over_threshold=True)
    page = read_page(
        index_of({"A": card(simulated=True, last_over_threshold=True), "B": old}, "AB")
    )
    assert {use["href"] for use in page.all("use") if use.get("fill") == "url(#hatch)"} == {"#o2"}
    assert [dot["cx"] for dot in page.all("circle")] == ["250"]
    assert "Outbreak chance ahead includes simulated sites" in page.text


def test_labels_of_neighbours_do_not_collide(index_of, card):
    names = ["Nakhon Ratchasima", "Nakhon Si Thammarat", "Nakhon Phanom"]
    html = index_of(dict.fromkeys(names, card()), [*names, *map(str, range(17))]).read_text("utf-8")
    heights = [int(y) for y in re.findall(r'<text x="\d+" y="(\d+)"', html)[:3]]
    assert all(abs(a - b) >= 30 for a, b in combinations(heights, 2))
