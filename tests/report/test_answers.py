from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from denguecast.core.notes import Note
from denguecast.forecast.summary import PastSeason, PeakWindow, Range
from denguecast.report.answers import (
    answers,
    lead_sentences,
    season_in_progress,
    terminal_sentences,
)

TWO_PEAKS = PeakWindow("2020-07", "2020-07", 0.5), PeakWindow("2021-01", "2021-01", 0.4)
_SEASON = {
    "total": Range(4000, 3000, 5000, 2000, 9000),
    "separate_peaks": (),
    "first_month": "2020-03",
    "likeliest_peak": "2020-08",
    "likeliest_peak_chance": 0.41,
    "peak_from": "2020-07",
    "peak_to": "2020-09",
    "peak_window_chance": 0.77,
    "peak_passed_chance": 0.0,
    "peak_cases": Range(1234, 900, 1500, 456, 3456),
    "outbreak_chance": 0.35,
    "outbreak_ahead_chance": 0.2,
    "months_over_threshold": (),
}


def lead_sentence(site):
    """What the page says of the peak."""
    return lead_sentences(replace(site.forecast.summary, latest=None), site.series.simulated)[0]


@pytest.fixture(scope="module")
def outlook(full):
    """The full site, with its first season's outlook replaced."""
    results = full.results

    def make(headline_index=0, last_threshold=1e9, **changes):
        old = results.forecast.summary
        past = [
            PastSeason("2015-03", None, 1, 1, o) for o in (None, True, False, True, False, False)
        ]
        forecast = replace(
            old,
            seasons=(replace(old.seasons[0], **_SEASON | changes), old.seasons[1]),
            headline_index=headline_index,
            past_seasons=tuple(past),
            months=tuple(replace(month, threshold=last_threshold) for month in old.months),
        )
        return replace(results, forecast=replace(results.forecast, summary=forecast))

    return make


def answer_to(question, site):
    return next(answer for answer in answers(site) if answer.question == question)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "Dengue is likely to peak between July and September 2020, at about 1,200 cases"),
        ({"peak_from": "2020-08", "peak_to": "2020-08"}, "likely to peak in August 2020"),
        ({"peak_to": "2021-01"}, "timing is very uncertain"),
        (
            {"peak_passed_chance": 0.7, "likeliest_peak": "2020-04"},
            "peaked, in April 2020, but there is a 30%",
        ),
        ({"peak_cases": Range(0, 0, 0, 0, 2)}, "No clear peak"),
        ({"separate_peaks": TWO_PEAKS}, "most likely in July 2020 or in January 2021"),
    ],
)
def test_the_lead_sentence_fits_the_forecast(outlook, changes, words):
    assert words in lead_sentence(outlook(**changes))


def test_an_estimated_peak_is_not_given_as_a_count(outlook):
    summary = outlook(1, peak_cases=Range(*[1234] * 5)).forecast.summary
    assert "August 2020, 1,234 cases" in season_in_progress(summary).text
    summary = replace(summary, uncounted_months=("2020-08",))
    assert "about 1,200 cases (estimated)" in season_in_progress(summary).text


def test_the_outbreak_chance_stands_beside_the_past_seasons_that_had_a_threshold(outlook):
    answer = answer_to("Outbreak chance", outlook())
    assert (answer.short, answer.alarming) == ("35%", False)
    assert "2 of 5 past seasons" in answer.detail


def test_a_threshold_already_crossed_is_a_fact_not_a_chance(outlook):
    site = outlook(outbreak_chance=1.0, months_over_threshold=("2020-03", "2020-04"))
    answer = answer_to("Outbreak chance", site)
    assert (answer.short, answer.alarming) == ("Threshold crossed", True)
    assert "March to April" in answer.detail


def test_the_peak_is_compared_with_the_usual_one_if_there_is_one(outlook):
    assert (
        "90% chance of more than"
        in answer_to("How high", outlook(above_recent_peak_chance=0.9)).detail
    )
    assert "median peak" not in answer_to("How high", outlook(above_recent_peak_chance=None)).detail


def test_an_outbreak_in_progress_is_not_hidden_by_leading_with_next_season(outlook):
    assert season_in_progress(outlook().forecast.summary) is None
    assert season_in_progress(outlook(headline_index=1).forecast.summary).level == "info"
    note = season_in_progress(outlook(1, months_over_threshold=("2020-04",)).forecast.summary)
    assert note.level == "warning"
    assert "passed the outbreak threshold in April" in note.text


@pytest.mark.parametrize("level", ["info", "warning"])
def test_a_loss_to_a_baseline_is_on_the_first_screen(outlook, level):
    site, verdict = outlook(), Note(level, "Against the baseline.")
    summary = replace(site.backtest.summary, verdicts=(verdict,))
    site = replace(site, backtest=replace(site.backtest, summary=summary))
    answer, lost = answer_to("Past accuracy", site), level == "warning"
    assert ("simpler method did better" in answer.detail) == lost
    assert (verdict in site.warnings) == lost


def test_past_accuracy_is_of_forecasts_made_as_far_ahead(outlook):
    site = outlook()
    into = site.last_month.ordinal + 1 - pd.Period(site.forecast.peak.first_month).ordinal
    rows = site.backtest.table()
    near = (rows["months_into_season"] - into).abs() <= 1
    seasons = len(rows[near].query("model_id == 'denguecast-ensemble' and target == 'peak month'"))

    def short(right):
        made = rows.assign(forecast_peak=rows["observed_peak"].where(right, "1990-01"))
        return answer_to(
            "Past accuracy", replace(site, backtest=replace(site.backtest, rows=made))
        ).short

    assert short(near).startswith(f"{seasons} of {seasons} ")
    assert short(~near).startswith(f"0 of {seasons} ")


def test_a_forecast_from_old_counts_says_so_first(outlook):
    site = outlook()
    summary = site.forecast.summary
    assert not summary.is_out_of_date(date(2021, 2, 28))
    assert summary.is_out_of_date(date(2021, 3, 1))
    real = replace(site, series=replace(site.series, simulated=False))
    warning = lead_sentence(real).removesuffix(lead_sentence(site))
    assert "not a forecast" in warning and "May 2020" in warning
    assert warning != lead_sentence(real)
    assert "not a forecast of the coming season" in terminal_sentences(summary, simulated=False)
