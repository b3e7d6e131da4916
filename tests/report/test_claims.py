"""The page says what its figures rest on."""

import re
from dataclasses import replace

import pytest

from denguecast.data.series import Break
from denguecast.report import formatting as fmt
from denguecast.report.chart import draw_figure
from denguecast.report.figures import accuracy, fit
from denguecast.report.results import FitTables
from denguecast.report.style import our_style


def test_r0_and_the_cut_are_ranges_over_immunity(full):
    analysis, text = full.stages[1], full.page.text
    low, high = analysis.supported_range.r0
    assert f"{low:.1f} to {high:.1f}. That rests on immunity" in text
    assert f"to {fmt.percent(analysis.supported_range.recruitment_cut[1])}. That rests on" in text
    assert len(analysis.assumed_immunity) > 1
    for entry in analysis.assumed_immunity:
        assert f"{entry.r0:.2f} {entry.r0_interval[0]:.2f} to {entry.r0_interval[1]:.2f}" in text


def test_r2_stands_beside_the_regression_and_the_free_run(full):
    best, text = full.results.fits.best, full.page.text
    assert f"last two counts has {fmt.fixed(best['r2_seasonal_regression'])}." in text
    assert f"the fit has {fmt.fixed(best['r2_free_running'])}." in text


def test_cases_put_off_are_told_from_those_averted(full):
    advice = full.stages[1].advice
    put_off, averted = (
        " to ".join(map(fmt.about, span)) for span in (advice.put_off, advice.averted_by_year[4])
    )
    assert f"{put_off} of them are delayed" in full.page.text
    assert f"{averted} are averted" in full.page.text


def test_rain_is_not_judged_without_the_fit_for_it(full):
    assert "bring more transmission? This was not estimated." in full.page.text


@our_style()
def test_a_break_is_named_clear_of_the_data_and_inside_the_figure(full):
    site = full.results
    series = replace(site.series, breaks=(Break("2018-06"),))
    for plot in (
        fit.filtered(FitTables(replace(full.stages[0], series=series))),
        accuracy.past_forecasts(replace(site.backtest, series=series)),
    ):
        figure, legend = draw_figure(plot.axes), plot.axes.get_legend()
        assert "Counting changed" in [text.get_text() for text in legend.get_texts()]
        box = legend.get_window_extent()
        assert box.y0 >= plot.axes.bbox.y1 - 1
        assert 0 <= box.x0 < box.x1 <= figure.bbox.width


def test_a_quantity_that_appears_twice_has_one_value(full):
    fits, analysis, text = *full.stages[:2], full.page.text
    (row,) = (entry for entry in analysis.assumed_immunity if entry.is_best_fit)
    r0 = fits.findings.estimates[fits.best.id]["r0"]
    assert [row.r0, analysis.r0, analysis.best.periodic.r0_at_mean_forcing] == pytest.approx(
        [r0.value] * 3
    )
    assert row.r0_interval == analysis.best.intervals["r0_at_mean_forcing"]
    assert row.r0_interval == (r0.lower_90, r0.upper_90)
    assert row.recruitment_cut_interval == analysis.best.intervals["recruitment"]
    low, high = row.periodic_r0_interval
    assert f"periodic R0 is {row.periodic_r0:.2f} (90% interval {low:.2f} to {high:.2f})" in text
    assert re.findall(r"R0 is (\d\.\d\d)\. ", text) == [f"{r0.value:.2f}"] * 2


def test_qt_has_a_section_whose_findings_name_their_fit(full, short):
    text, drive = full.page.text, full.stages[0].findings.rain_drive
    assert f"Does rain drive the season here? {drive.answer.capitalize()}." in text
    assert f"{drive.shuffles_beaten} of 19 times" in text
    assert "Q(t) through the record, against rain" in text
    assert re.search(r"In SIR with rain: [^:]* The fitted delay", text)
    assert "Whether rain drives the season here was not tested." in short.page.text


def test_no_row_of_the_table_of_every_fit_is_both_stable_and_unstable(short):
    table = short.page.text.partition("R0 and stability under every fit")[2]
    assert "R0 if one season lasted all year: rainy" in table
    assert "unstable" not in table.partition("Data notes")[0]


def test_a_ratio_keeps_its_decimals():
    assert [fmt.short_number(ratio) for ratio in (1.05, 2.0, 10, 1.5)] == ["1.05", "2", "10", "1.5"]
