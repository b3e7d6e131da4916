"""Pages in Thai and Lao."""

import json
import re
from dataclasses import replace
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from pydantic import TypeAdapter

import denguecast
from denguecast.api.config_file import read_yaml
from denguecast.core import shipped
from denguecast.core.errors import InputError
from denguecast.core.notes import Note, as_date, first_few, phrase
from denguecast.report import formatting as fmt
from denguecast.report.formatting import translate
from denguecast.report.index import write_index
from denguecast.report.site_summary import SUMMARY_FILE, IndexEntry
from denguecast.report.translation import using_language

NOTICE = "Translated by an AI model; not checked by a native speaker."
SIMULATED = {"th": "ข้อมูลจำลอง", "lo": "ຂໍ້ມູນຈຳລອງ"}
AWKWARD = "<b>100% {0} {month} %s %(x)s &amp;</b>"


def english_words(text):
    return set(re.findall("[A-Za-z]{3,}", text.replace(NOTICE, "")))


def translated_part(site, read_page, tmp_path):
    html = (site.folder / "report.html").read_text("utf-8")
    (tmp_path / "part.html").write_text(html.partition('<div lang="en">')[0], "utf-8")
    return read_page(tmp_path / "part.html")


def labels(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall("{*}text")]


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("th", ["ก.ค. 2567", "28 ธันวาคม 2566 ถึง 3 มกราคม 2567", "ไม่ทราบ", "ไม่ทราบ"]),
        ("lo", ["ກ.ລ. 2024", "28 ທັນວາ 2023 ຫາ 3 ມັງກອນ 2024", "ບໍ່ຮູ້", "ບໍ່ຮູ້"]),
    ],
)
def test_dates_and_unknowns(language, expected):
    with using_language(language):
        days = fmt.day_range("2023-12-28", "2024-01-03")
        assert [fmt.short_month("2024-07"), days, fmt.month(None), fmt.chance(None)] == expected
    assert fmt.short_month("2024-07") == "Jul 2024"


def test_no_english_is_left_above_the_modellers_sections(translated, read_page, tmp_path):
    language, site = translated
    page = translated_part(site, read_page, tmp_path)
    spoken = [a.get(key, "") for _, a in page.tags for key in ("alt", "aria-label")]
    commands, users_warning = {"make", "data", "denguecast", "fetch"}, {"Counts", "jump"}
    assert english_words(" ".join([page.text, *spoken])) == commands | users_warning
    assert NOTICE in page.text and SIMULATED[language] in page.text
    assert page.all("html") == [{"lang": language}]
    eras = set(re.findall(r"\b(2[05])\d\d\b", page.text))
    assert eras == {"25" if language == "th" else "20"}


def test_the_modellers_sections_and_the_files_are_as_in_english(translated, full):
    def sections(site):
        html = (site.folder / "report.html").read_text("utf-8")
        return re.findall(r'<div lang="en">(.*?)</section>', html, re.DOTALL)

    _, site = translated
    assert len(sections(site)) == 8 and sections(site) == sections(full)
    for name in (SUMMARY_FILE, "forecast.json", "figures/forecast.png"):
        assert (site.folder / name).read_bytes() == (full.folder / name).read_bytes()
    assert NOTICE not in full.page.text and not list(full.folder.glob("figures/*.svg"))


def test_figures_carry_their_labels_as_text(translated):
    language, site = translated
    shown = [unquote(image["src"].partition(",")[2]) for image in site.page.all("img")[:3]]
    names = ("forecast", "peak-month", "past-peaks")
    assert shown == [(site.folder / f"figures/{name}.svg").read_text("utf-8") for name in names]
    assert all(SIMULATED[language] in labels(svg) for svg in shown)
    assert {"th": "เกณฑ์การระบาด", "lo": "ເກນການລະບາດ"}[language] in labels(shown[0])


def test_the_figures_years_are_buddhist_in_thai(full):
    from denguecast.report.figures import outlook

    forecast = full.stages[2]
    with using_language("th"):
        fan, peaks = outlook.fan(forecast).axes, outlook.past_peaks(forecast).axes
    years = re.findall(r"\d+", " ".join(tick.get_text() for tick in fan.get_xticklabels()))
    assert str(forecast.last_month.year + 543) in years
    assert 2545 < peaks.get_xlim()[0] < peaks.get_xlim()[1] < 2570


@pytest.mark.parametrize("language", ["th", "lo"])
def test_the_index_leaves_only_users_text(language, card, index_of, read_page):
    cards = {
        "A1": card(was=0.1, last_over_threshold=True, warnings=2, simulated=True),
        "B2": card(last_month="2023-01", peak_month=None, usual_peak_cases=None),
        AWKWARD: card(outbreak_chance_ahead=None),
        "D4": None,
    }
    page = read_page(index_of(cards, ["A1", "B2", "E5"], language))
    spoken = [a.get(key, "") for _, a in page.tags for key in ("data-label", "aria-label")]
    words = english_words(" ".join([page.text, *spoken]).replace(AWKWARD, ""))
    keys, files = {"Tab", "Enter"}, {"squares", "geojson", "name", "CSV", "Excel", "Word"}
    assert words == keys | files | {
        "make",
        "data",
        "denguecast",
        "fetch",
        "pair",
        "SITE",
        "OUTLINE",
    }
    assert AWKWARD in page.text and not page.all("b")
    assert NOTICE in page.text and SIMULATED[language] in page.text


def test_a_reason_is_translated_on_the_page_and_not_in_the_table(tmp_path, read_page):
    reason = phrase("{site}: every count is zero, so there is nothing to fit", site=AWKWARD)
    write_index([IndexEntry("a", "A", None, "skipped", reason, False)], tmp_path, language="th")
    assert f"{AWKWARD}: จำนวนผู้ป่วยเป็นศูนย์" in read_page(tmp_path / "index.html").text
    assert f"{AWKWARD}: every count is zero" in (tmp_path / "summary.csv").read_text("utf-8")


def test_a_stored_note_is_retold_with_its_values():
    months = first_few([as_date("2020-01"), AWKWARD, "unknown", "x", "y"])
    template = "A count of 0 just after busy months was taken as not reported: {months}."
    notes = TypeAdapter(Note)
    note = notes.validate_json(notes.dump_json(Note("warning", phrase(template, months=months))))
    assert translate(note) == template.format(months=f"2020-01, {AWKWARD}, unknown and 2 more")
    with using_language("th"):
        assert translate(note).endswith(f"รายงาน: ม.ค. 2563, {AWKWARD}, unknown และอีก 2 รายการ")


@pytest.mark.parametrize("text", [AWKWARD, "unknown", ""])
def test_a_users_note_or_an_old_one_stays_as_it_is(text):
    note = TypeAdapter(Note).validate_json(json.dumps({"level": "warning", "text": text}))
    with using_language("lo"):
        assert translate(note) == text


def test_the_shipped_sites_warning_is_translated():
    bangkok = read_yaml(shipped.CONFIG)["sites"]["bangkok"]
    with using_language("th"):
        assert "2567" in translate(Note("warning", bangkok["warnings"][0]))
        assert "2546" in translate(Note("warning", bangkok["fallback"]["warnings"][0]))


def test_warnings_read_back_from_the_stages_files_are_translated(short, sparse):
    for site in (short, sparse):
        stored = replace(
            site,
            stages=(
                denguecast.load_fits(site.folder / "fits.json"),
                site.stages[1],
                denguecast.Forecast.read(site.series, site.folder),
                denguecast.Backtest.read(site.series, site.folder),
            ),
        )
        with using_language("lo"):
            said = [translate(note) for note in stored.results.warnings]
        assert said and not english_words(re.sub(r"\w+/[\w-]+", "", " ".join(said)))


def test_an_unknown_language_is_refused(short, tmp_path):
    with pytest.raises(InputError, match="choose from en, th, lo"):
        denguecast.write_report(tmp_path, short.series, *short.stages, language="fr")
