"""The pages in real Chromium, offline."""

from contextlib import contextmanager

import pytest

from denguecast.report.style import WIDTH_INCHES

PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 720}
_OVERFLOW = "document.documentElement.scrollWidth - innerWidth"


@contextmanager
def opened(browser, path, viewport=DESKTOP, **options):
    """Fails on a console message, a script error, or a request for anything but the page."""
    with browser.new_context(viewport=viewport, offline=True, **options) as context:
        page, problems, requests = context.new_page(), [], []
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
        yield page
        assert problems == []


def names(page):
    return page.locator("#sites tbody tr:visible th a").all_inner_texts()


def test_a_report_fits_a_phone_with_legible_figures(browser, site):
    with opened(browser, site.folder / "report.html", PHONE) as page:
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        assert page.evaluate(_OVERFLOW) <= 0
        assert page.inner_text("h1") == site.series.label
        widths = page.evaluate("[...document.images].map(i => i.naturalWidth && i.clientWidth)")
        ten_points_in_pixels = 10 / 72 * min(widths) / WIDTH_INCHES
        assert ten_points_in_pixels >= 11


def test_a_translated_report_fits_a_phone_and_shows_its_figures(browser, translated):
    with opened(browser, translated[1].folder / "report.html", PHONE) as page:
        assert page.evaluate(_OVERFLOW) <= 0
        assert min(page.evaluate("[...document.images].map(image => image.naturalWidth)")) > 0
        assert page.locator("#translation").is_visible()


def test_the_answers_and_the_chart_are_on_the_first_screen(browser, site):
    with opened(browser, site.folder / "report.html") as page:
        for part in (".answers", "#figure-forecast img"):
            box = page.locator(part).bounding_box()
            assert box["y"] + box["height"] <= DESKTOP["height"]


def test_no_table_overprints_its_neighbour_in_a_wide_font(browser, full):
    with opened(browser, full.folder / "report.html", {"width": 695, "height": 1016}) as page:
        page.emulate_media(media="print")
        page.add_style_tag(content="table { font-family: monospace; letter-spacing: .05em }")
        spill = "t => t.getBoundingClientRect().right - t.parentNode.getBoundingClientRect().right"
        assert (
            max(page.evaluate(f"[...document.querySelectorAll('#forecast table')].map({spill})"))
            < 1
        )


def test_printing_cuts_nothing_off(browser, full, country):
    a4_inside_margins = {"width": 695, "height": 1016}
    for path in (full.folder / "report.html", country / "index.html"):
        with opened(browser, path, a4_inside_margins) as page:
            page.emulate_media(media="print")
            assert page.evaluate(_OVERFLOW) <= 0
            assert page.locator("nav:visible, input:visible").count() == 0
            assert page.locator(".note.simulated").is_visible()


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE])
def test_the_index_sorts_and_finds(browser, country, short, viewport):
    with opened(browser, country / "index.html", viewport) as page:
        assert page.evaluate(_OVERFLOW) <= 0
        page.get_by_role("button", name="Outbreak chance").dblclick()
        assert names(page)[0] == "P0"
        assert names(page)[-1] == short.series.label  # unknown is not the lowest risk

        page.get_by_role("button", name="Cases at peak").click()
        numbered = [name for name in names(page) if name.startswith("P")]
        assert numbered == [f"P{n}" for n in reversed(range(72))]

        page.get_by_label("Find a site").fill("p7")
        assert names(page) == ["P71", "P70", "P7"]


def test_the_index_works_without_scripts(browser, country, short):
    with opened(browser, country / "index.html", java_script_enabled=False) as page:
        assert len(names(page)) == 74
        page.locator("#sites tbody a", has_text=short.series.label).click()
        assert page.inner_text("h1") == short.series.label


@pytest.fixture
def mapped(index_of, card):
    cards = {name: card(outbreak_chance_ahead=risk) for name, risk in (("A", 0.1), ("B", 0.9))}
    return index_of(cards | {"C": card(outbreak_chance_ahead=0.5)}, "ABCD")


def legends(page):
    return page.locator("#map .figure-title:visible").all_inner_texts()


def test_the_map_by_keyboard(browser, mapped):
    with opened(browser, mapped) as page:
        page.focus("#show-risk")
        page.keyboard.press("ArrowRight")
        assert legends(page) == ["Likeliest peak month"]
        for key, name in (("Tab", "B"), ("ArrowDown", "C"), ("ArrowDown", "A"), ("ArrowUp", "C")):
            page.keyboard.press(key)
            assert page.inner_text("#readout a") == name
        assert "50%" in page.inner_text("#readout")
        page.keyboard.press("Tab")
        assert page.evaluate("!!document.activeElement.closest('#readout')")


def test_a_touch_on_the_map_shows_the_figures_and_stays_on_the_page(browser, mapped):
    with opened(browser, mapped, PHONE, has_touch=True) as page:
        page.tap("#view-risk a[href='./s1/report.html']")
        assert "90%" in page.inner_text("#readout")
        assert page.url == mapped.as_uri()
        assert page.evaluate(_OVERFLOW) <= 0


def test_a_long_index_starts_short_and_the_map_zooms_to_what_is_found(browser, index_of, card):
    cards = {f"P{n}": card(outbreak_chance_ahead=n / 120) for n in range(120)}
    with opened(browser, index_of(cards | {"Failed": None}, list(cards)), PHONE) as page:
        view = "document.querySelector('#view-risk svg').viewBox.baseVal.width"
        assert (names(page)[0], len(names(page)), page.evaluate(view)) == ("P119", 15, 1020)
        page.get_by_label("Find a site").fill("p5")
        assert names(page) == [*(f"P{n}" for n in range(59, 49, -1)), "P5"]
        assert page.locator("#view-risk a:not(.passed-over)").count() == 11
        assert not page.locator(".absent li").is_visible()
        assert page.evaluate(view) < 1000
        page.get_by_label("Find a site").fill("")
        page.emulate_media(media="print")
        assert len(names(page)) == 120
        page.emulate_media(media="screen")
        page.get_by_role("button", name="Show all 120").click()
        assert len(names(page)) == 120


def test_the_map_switches_without_scripts_and_prints_every_view(browser, mapped):
    with opened(browser, mapped, java_script_enabled=False) as page:
        page.click("label[for=show-size]")
        assert legends(page) == ["Peak against usual"]
        page.emulate_media(media="print")
        assert len(legends(page)) == 3


def test_a_site_with_weekly_counts_fits_the_printed_page(browser, index_of, card):
    weeks = {"peak_weeks_from": "2024-09-23", "peak_weeks_to": "2024-11-17"}
    path = index_of(
        {"A": card(0.1, counts_to="2024-09-15", peak_cases_upper_90=37e3, **weeks)}, "A"
    )
    with opened(browser, path, {"width": 695, "height": 1016}) as page:
        page.emulate_media(media="print")
        assert page.evaluate(_OVERFLOW) <= 0
