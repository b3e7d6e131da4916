"""Sites taken through the real stages, so that a change to their files shows up here."""

import json
import shutil
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from html.parser import HTMLParser
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import denguecast
from denguecast.core.notes import Note
from denguecast.data.series import SiteSeries
from denguecast.forecast.record import track_record
from denguecast.report.chart import Chart, Plot
from denguecast.report.figures import draw
from denguecast.report.index import write_index
from denguecast.report.map.matching import SiteNames
from denguecast.report.map.outlines import build_outlines
from denguecast.report.results import FitTables, SiteResults
from denguecast.report.site import site_page
from denguecast.report.site_summary import (
    SUMMARY_FILE,
    IndexEntry,
    PreviousForecast,
    RecentCases,
    SiteSummary,
    SummaryColumns,
)
from denguecast.studies.example import SITES, simulate_site

HOSTILE = "../<script>x</script> $(touch made) {a} \"'><img src=x> {{7*7}} $\\frac$"


class Page(HTMLParser):
    """The words that a reader sees, and the tags with their attributes."""

    def __init__(self, path):
        super().__init__()
        self.tags, self._words, self._in_code = [], [], False
        self.feed(path.read_text("utf-8"))
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._in_code = tag in ("style", "script", "pre")
        if tag in ("td", "th", "dd", "dt", "br", "span"):
            self._words.append(" ")

    def handle_endtag(self, tag):
        self._in_code = False

    def handle_data(self, data):
        if not self._in_code:
            self._words.append(data)

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


@dataclass(frozen=True)
class Site:
    series: SiteSeries
    folder: Path
    stages: tuple
    plots: tuple
    """The figures that were rendered for its page."""

    @cached_property
    def page(self):
        return Page(self.folder / "report.html")

    @cached_property
    def results(self):
        fits, *others = self.stages
        scored = track_record(others[1], self.folder / "forecasts")
        return SiteResults(self.series, FitTables(fits), *others, scored)

    def copy(self, folder):
        shutil.copytree(self.folder, folder)
        return replace(self, folder=folder)


def run_stages(series, folder, earlier=None, **fit):
    settings = {"members": fit["candidates"][:1], "paths": 200, "backtest_years": 3}
    if earlier:
        before = series.until(pd.Period(earlier))
        made = denguecast.forecast_site(
            before, denguecast.fit_site(before, starts=2, **fit), **settings
        )
        (folder / "forecasts").mkdir()
        made.table().to_csv(folder / "forecasts" / f"{earlier}-31.csv", index=False)
    fits = denguecast.fit_site(series, starts=2, **fit)
    stages = (
        fits,
        denguecast.analyse_fits(fits),
        denguecast.forecast_site(series, fits, **settings),
        denguecast.backtest_site(series, fits, **settings),
    )
    with patch.object(draw, "render_chart", wraps=draw.render_chart) as render:
        denguecast.write_report(folder, series, *stages)
    return Site(series, folder, stages, tuple(Plot(*call.args) for call in render.call_args_list))


@pytest.fixture(scope="session")
def full(tmp_path_factory):
    """Ten simulated years with rain and gaps, and a forecast published five months before."""
    notes = (Note("info", "Rain was read as mm a day."), Note("warning", "Counts <b>jump</b>."))
    series = replace(simulate_site(SITES[1], 125, 1), label="กรุงเทพฯ ວຽງຈັນ", notes=notes)
    folder = tmp_path_factory.mktemp("full")
    return run_stages(series, folder, "2019-12", candidates=("sirvg/rainfall", "seir/cosine"))


@pytest.fixture(scope="session")
def short(tmp_path_factory):
    """The least that is accepted: 24 counts and nothing else, under a hostile name."""
    table = simulate_site(SITES[0], 24, 1).table
    table[["rainfall_mm", "temperature_c", "population"]] = np.nan
    candidates = ("seir/cosine", "seir/rainfall", "three-season/three-season")
    folder = tmp_path_factory.mktemp("short")
    return run_stages(SiteSeries(HOSTILE, HOSTILE, table), folder, candidates=candidates)


@pytest.fixture(scope="session")
def sparse(tmp_path_factory):
    """Three cases in seven years, with no seasons in the model and R0 held below 1."""
    table = simulate_site(SITES[2], 84, 1).table.assign(cases=0.0)
    table.iloc[[5, 18], 0] = 2, 1
    return run_stages(
        SiteSeries("007", "Quiet", table),
        tmp_path_factory.mktemp("sparse"),
        candidates=("sirvg/constant",),
        methods=("filtered",),
        fixed={"r0": 0.7},
    )


@pytest.fixture(scope="session", params=["th", "lo"])
def translated(request, full, tmp_path_factory):
    """The language, and the full site in it. No label may be left to Matplotlib's fonts."""
    site = full.copy(tmp_path_factory.mktemp(request.param) / "site")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        denguecast.write_report(site.folder, site.series, *site.stages, language=request.param)
    return request.param, site


@pytest.fixture(params=["full", "short", "sparse"])
def site(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def country(full, short, tmp_path_factory):
    """An index of 77 sites. Those named P0 to P71 have an outbreak chance of (7 n mod 72) %."""
    results, card = tmp_path_factory.mktemp("country"), SiteSummary.read(full.folder / SUMMARY_FILE)
    entries = []
    for n in range(72):
        changes = dict.fromkeys(("outbreak_chance", "outbreak_chance_ahead"), 7 * n % 72 / 100)
        changes["months_over_threshold"] = 0
        figures = card.figures.model_copy(update=changes | {"peak_cases": 9.0 * (n + 1)})
        card.model_copy(update={"figures": figures, "simulated": False}).write(
            results / f"p{n}" / SUMMARY_FILE
        )
        entries.append(IndexEntry(f"p{n}", f"P{n}", f"p{n}", "ok", "", False))
    short.copy(results / "ชื่อ #1?")
    full.copy(results / "old")
    entries += [
        IndexEntry("=1+1", HOSTILE, "ชื่อ #1?", "ok", "", False),
        IndexEntry("old", "Old", "old", "stale", "the disk is <full>", False),
        IndexEntry("bad", "Bad", None, "failed", "@row 3: not a number", False),
        IndexEntry("few", "Few", None, "skipped", "only 14 months", False),
        IndexEntry("lost", "Lost", "lost", "ok", "", False),
    ]
    write_index(entries, results)
    return results


@pytest.fixture
def page_of(tmp_path):
    """Makes the page of a site's results, with blanks in place of the figures."""

    def make(results):
        blanks = defaultdict(lambda: Chart("blank", "", "", "", b"", 1, 1))
        (path := tmp_path / "page.html").write_text(site_page(results, blanks), "utf-8")
        return Page(path)

    return make


@pytest.fixture
def read_page():
    return Page


@pytest.fixture(scope="session")
def card():
    """Makes cards that differ from an ordinary one in the figures given."""
    usual = {
        **dict.fromkeys(SummaryColumns.model_fields),
        **{"last_month": "2024-05", "last_cases": 20, "last_over_threshold": False},
        **{"season": "2024-01", "outbreak_chance_ahead": 0.3, "best_fit": "seir/cosine"},
        **{"peak_month": "2024-07", "peak_month_chance": 0.4, "usual_peak_cases": 100},
        **{"peak_cases": 100, "peak_cases_lower_90": 50, "peak_cases_upper_90": 200},
        **{"season_total": 500, "past_outbreak_seasons": 2, "past_seasons_judged": 9},
        **{"months_over_threshold": 0, "current_months_over_threshold": 0, "warnings": 0},
    }
    outline = RecentCases(observed=(9, 20), median=(40,), lower_50=(30,), upper_50=(50,))

    def make(was=None, simulated=False, **figures):
        then = {"counts_to": "2024-04-30", "peak_month": None, "peak_cases": 90}
        earlier = None if was is None else PreviousForecast(outbreak_chance_ahead=was, **then)
        figures = SummaryColumns(**usual | figures)
        return SiteSummary(simulated=simulated, figures=figures, outline=outline, earlier=earlier)

    return make


@pytest.fixture
def index_of(tmp_path):
    """Writes the index of these cards, by name, with a square for each name in `outlines`."""

    def write(cards, outlines=None, language="en"):
        entries, shapes = [], None
        for n, (name, card) in enumerate(cards.items()):
            if card:
                card.write(tmp_path / f"s{n}" / SUMMARY_FILE)
            entries.append(IndexEntry(name, name, f"s{n}", "ok" if card else "failed", "", False))
        if outlines:
            features = [
                {
                    "properties": {"name": name},
                    "geometry": {
                        "type": "Polygon",
                        "coordinates": [[[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1], [x, y]]],
                    },
                }
                for n, name in enumerate(outlines)
                for y, x in [divmod(n, 20)]
            ]
            file = tmp_path / "squares.geojson"
            file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
            shapes = build_outlines(file, [SiteNames(name, name) for name in cards])
        write_index(entries, tmp_path, shapes, language)
        return tmp_path / "index.html"

    return write
