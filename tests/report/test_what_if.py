"""The section on scenarios, a chosen fit, past campaign starts, and figures for a paper."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from typer.testing import CliRunner

import denguecast
from denguecast.cli import app
from denguecast.report import formatting as fmt
from denguecast.report.figures.draw import draw_all
from denguecast.report.site import site_page

NAME = "<script>x</script> {a} {{7*7}}"
SCENARIOS = {
    NAME: [{"change": "vector_recruitment", "times": [0.6, 0.9], "calendar_months": [3, 4, 5]}],
    "wetter": [{"change": "rainfall", "times": 1.1}],
    "warmer": [{"change": "temperature", "plus": 1}],
}


@pytest.fixture(scope="module")
def asked(full, tmp_path_factory):
    """The full site with scenarios, and with its second fit as the analysed one."""
    site, (fits, _, *forecasts) = full.copy(tmp_path_factory.mktemp("asked") / "site"), full.stages
    analysis = denguecast.analyse_fits(fits, fit="seir/cosine")
    results = denguecast.run_scenarios(fits, SCENARIOS, fit="seir/cosine")
    denguecast.write_report(site.folder, site.series, fits, analysis, *forecasts, scenarios=results)
    return site, results


def test_the_page_gives_the_stored_figures_and_names_each_fit(asked, full):
    (site, results), text = asked, asked[0].page.text
    five = results.scenarios[0].answer.totals[4]
    low, middle, high = map(fmt.signed_percent, (five.lower_90, five.change, five.upper_90))
    assert f"change by {middle} over five years (90% range {low} to {high})" in text
    assert "what a model implies" in text and "0.6 to 0.9 (90% range), each year in March" in text
    assert NAME in text and len(site.page.all("script")) == len(full.page.all("script"))
    assert "The fit is SEIR with cosine wave, which the settings chose" in text
    assert "The fit is SIR with rain, which is the best" in text
    assert "We cannot tell: no fit of this site uses temperature" in text
    assert "What if" not in full.page.text


def test_the_chosen_fit_is_named_profiled_and_has_its_states_written(asked):
    site = asked[0]
    assert "is SEIR with cosine wave, as analysis.fit asks" in site.page.text
    assert pd.read_csv(site.folder / "fits.csv")["candidate"][0] == "sirvg_rainfall"
    assert "seir_cosine" in set(pd.read_csv(site.folder / "profiles.csv")["candidate"])
    assert pd.read_csv(site.folder / "states.csv")["S_h"].between(0, 1).all()


def test_scenarios_of_other_counts_are_refused(asked, short):
    with pytest.raises(denguecast.InputError, match="scenarios came from other data"):
        denguecast.write_report(short.folder, short.series, *short.stages, scenarios=asked[1])


@pytest.mark.parametrize(
    ("name", "file", "start"), [("qt", "q.pdf", b"%PDF"), ("scenario-2", "s.svg", b"<?xml")]
)
def test_a_figure_can_be_had_for_a_paper(asked, tmp_path, name, file, start):
    def run(figure):
        arguments = ["figure", str(asked[0].folder), figure, "--out", str(tmp_path / file)]
        return CliRunner().invoke(app, arguments)

    assert run(name).exit_code == 0
    assert (tmp_path / file).read_bytes().startswith(start)
    choices = str(run("none").exception).partition("choose from ")[2].split(", ")
    assert set(choices) == {path.stem for path in (asked[0].folder / "figures").glob("*.png")}


def test_no_start_is_advised_that_has_passed(full):
    advice = full.results.analysis.advice
    analysis = full.results.analysis.model_copy(
        update={"advice": replace(advice, window=("2021-03", "2021-05"))}
    )
    real = replace(full.results, series=replace(full.series, simulated=False), analysis=analysis)
    assert real.open_window(date(2021, 2, 28)) == ("2021-03", "2021-05")
    assert real.open_window(date(2021, 3, 2)) == ("2021-04", "2021-05")
    assert real.open_window(date(2021, 5, 2)) is None
    page = site_page(real, draw_all(full.results))
    assert "No start can be advised" in page and "The best time to start" not in page
