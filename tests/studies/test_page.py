import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from denguecast.core.notes import Note
from denguecast.data.series import SiteSeries
from denguecast.studies.page import write_reproduction
from denguecast.studies.rain import cases_against_rain, usual_years


def make_site(label, first="2001-01"):
    months = pd.period_range(first, "2018-12", freq="M", name="month")
    wave = 1 + np.cos(2 * np.pi * (months.month - 7) / 12)
    cases = np.where((months.year < 2003) | (months.year > 2015), 9999, 10 * wave)
    table = pd.DataFrame({"cases": cases, "rainfall_mm": 100 * wave}, index=months)
    return SiteSeries("site", label, table, (Note("info", "Counted by a & b."),))


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    sites = [make_site("<b>North</b>"), replace(make_site("Nowhere"), simulated=True)]
    return write_reproduction(tmp_path_factory.mktemp("reproduce"), 3, sites)


def test_only_the_known_misprints_disagree(page):
    text = page.read_text(encoding="utf-8")
    assert re.findall(r'class="differs">\s*<th scope="row">([^<]*)', text) == [
        "Endemic state where R0 &lt; 1",
        "Mean endemic G",
        "R0 of case 2",
        "Endemic susceptible share in case 2, by the paper&#39;s formula",
    ]
    assert "know no reason" not in text


def test_the_page_is_one_small_file_with_its_figures_beside_it(page):
    text = page.read_text(encoding="utf-8")
    assert page.stat().st_size < 3e6
    assert not re.search(r'(src|href)="(?!data:|#)', text)
    files = {path.stem for path in (page.parent / "figures").iterdir()}
    assert files == set(re.findall(r'id="figure-([^"]+)"', text))
    assert len(files) == 18


def test_sites_keep_their_credit_and_simulated_ones_are_not_shown(page):
    text = page.read_text(encoding="utf-8")
    assert "&lt;b&gt;North&lt;/b&gt;, 2003 to 2015" in text
    assert "Counted by a &amp; b." in text
    assert "Nowhere" not in text


def test_means_are_of_the_papers_years_alone():
    complete, late = usual_years(
        [make_site("a"), make_site("b", "2010-01"), make_site("c", "2015-06")]
    )
    assert complete.cases[[0, 6]] == pytest.approx([0, 20])
    assert (complete.wettest_month, late.years) == (pytest.approx(7), "2010 to 2015")


def test_without_real_data_the_section_says_so():
    section = cases_against_rain([])
    assert (section.charts, section.tables) == ((), ())
    assert "No real table" in section.notes[0].text
