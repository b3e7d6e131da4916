"""The sentences at the top of a site's page: the peak, the outbreak chance and past accuracy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from denguecast.core.notes import Note
from denguecast.forecast.names import PEAK_CASES, PEAK_MONTH, TOTAL
from denguecast.forecast.summary import ForecastSummary, SeasonOutlook
from denguecast.report import formatting as fmt
from denguecast.report.translation import tr, tr_n

if TYPE_CHECKING:  # the process that runs the workflow prints these sentences, and fits nothing
    from denguecast.report.results import SiteResults

_CLEAR_CHANCE = 2 / 3
_WIDE_WINDOW_MONTHS = 6


@dataclass(frozen=True)
class Answer:
    question: str
    short: str
    detail: str
    alarming: bool = False


def lead_sentence(site: SiteResults) -> str:
    """Return the page's first sentence, with a warning if the counts are out of date."""
    lead, month = _peak_sentence(site.forecast.summary), fmt.month(site.last_month)
    if site.last_over_threshold:
        lead = tr("Cases in {month} were above the outbreak threshold.", month=month) + f" {lead}"
    return _dated(lead, site.forecast.summary, site.series.simulated)


def terminal_sentences(forecast: ForecastSummary, simulated: bool) -> str:
    """Return the page's answer in the page's words, with the range and the months still filling."""
    said, size = (
        [_dated(_peak_sentence(forecast), forecast, simulated)],
        forecast.headline.peak_cases,
    )
    if forecast.headline.has_peak:
        low, high = fmt.about(size.lower_90), fmt.about(size.upper_90)
        said.append(f"The peak's 90% range is {low} to {high}.")
    return " ".join([*said, *still_filling(forecast)])


def still_filling(forecast: ForecastSummary) -> list[str]:
    """Return a sentence for each month whose count is still rising."""
    return [
        tr(
            "{month}: {count} reported so far, and {cases} expected in the end ({low} to {high}).",
            month=fmt.month(each.month),
            count=fmt.count(each.reported),
            cases=fmt.cases(each.expected.median),
            low=fmt.count(each.expected.lower_90),
            high=fmt.count(each.expected.upper_90),
        )
        for each in forecast.filling
    ]


def _dated(lead: str, forecast: ForecastSummary, simulated: bool) -> str:
    if forecast.doubtful:
        lead = f"{fmt.translate(forecast.doubtful.sentence())} {lead}"
    if simulated or not forecast.is_out_of_date():
        return lead
    return tr(
        "This is not a forecast of the coming season: the counts end in {month}. As things "
        "stood then: {forecast}",
        month=fmt.month(forecast.last_day_seen),
        forecast=lead,
    )


def _peak_sentence(forecast: ForecastSummary) -> str:
    season = forecast.headline
    size, likeliest = fmt.about_cases(season.peak_cases.median), fmt.month(season.likeliest_peak)
    if not season.has_peak:
        return tr("No clear peak is expected: probably no month will have more than one case.")
    if forecast.may_have_peaked:
        return tr(
            "The season may already have peaked, in {month}, but there is a "
            "{chance} chance that a higher month is to come.",
            month=likeliest,
            chance=fmt.chance(1 - season.peak_passed_chance),
        )
    first, last = fmt.month_range_ends(season.peak_from, season.peak_to)
    width = len(pd.period_range(season.peak_from, season.peak_to, freq="M"))
    if width > _WIDE_WINDOW_MONTHS:
        return tr(
            "The peak could reach {cases} in a month, but its timing is very uncertain.", cases=size
        )
    if width == 1:
        return tr(
            "Dengue is likely to peak in {month}, at {cases} in the month.", month=last, cases=size
        )
    return tr(
        "Dengue is likely to peak between {first} and {last}, at {cases} in the month.",
        first=first,
        last=last,
        cases=size,
    )


def answers(site: SiteResults) -> list[Answer]:
    forecast = site.forecast.summary
    return [
        _now(site),
        _when(forecast.headline),
        _how_high(forecast),
        _outbreak(forecast),
        _past_accuracy(site),
    ]


def past_outbreaks(forecast: ForecastSummary) -> tuple[int, int]:
    """Count the past seasons that passed their threshold, and those that had a threshold."""
    known = [past.outbreak for past in forecast.past_seasons if past.outbreak is not None]
    return sum(known), len(known)


def season_in_progress(forecast: ForecastSummary) -> Note | None:
    """Describe the current season, or return None if the page already leads with it."""
    if forecast.headline_index == 0:
        return None
    season = forecast.seasons[0]
    name = fmt.season(season.first_month)
    if season.has_peak:
        text = tr(
            "The season in progress, {season}, has probably peaked ({month}, {cases}).",
            season=name,
            month=fmt.month(season.likeliest_peak),
            cases=fmt.cases(season.peak_cases.median),
        )
    else:
        text = tr("The season in progress, {season}, has had no clear peak.", season=name)
    if over := season.months_over_threshold:
        text += " " + tr("It passed the outbreak threshold in {months}.", months=_months(over))
    text += " " + tr(
        "The chance that one of its remaining months passes the threshold is {chance}.",
        chance=fmt.chance(season.outbreak_ahead_chance),
    )
    return Note("warning" if over else "info", text)


def _now(site: SiteResults) -> Answer:
    forecast, year = site.forecast.summary, site.this_year
    alert, sentences = forecast.alert, []
    if year.cases is not None:
        cases, rate = fmt.cases(year.cases), fmt.rate(year.per_100k(year.cases))
        sentences.append(
            tr(
                "{year} so far: {cases}; same time last year: {before}.",
                year=fmt.year(int(forecast.last_day_seen[:4])),
                cases=f"{cases} ({rate})" if rate else cases,
                before=fmt.count(year.last_year),
            )
        )
    if alert.above_threshold_chance is not None:
        sentences.append(
            tr(
                "Chance within 3 months of passing the median: {median}; the threshold: "
                "{threshold}.",
                median=fmt.chance(alert.above_median_chance),
                threshold=fmt.chance(alert.above_threshold_chance),
            )
        )
    question = tr("Alert, {month}", month=fmt.short_month(site.last_month))
    short, alarming = fmt.capital(fmt.alert_level(alert.level)), alert.level == "above threshold"
    return Answer(question, short, " ".join(sentences), alarming)


def _when(season: SeasonOutlook) -> Answer:
    question = tr("When")
    if not season.has_peak:
        detail = tr("Too few cases are expected to name a month.")
        return Answer(question, tr("No clear peak"), detail)
    chance = fmt.chance(season.likeliest_peak_chance)
    detail = tr("The likeliest month ({chance} chance).", chance=chance)
    if season.peak_from != season.peak_to:
        window = fmt.month_range(season.peak_from, season.peak_to)
        chance = fmt.chance(season.peak_window_chance)
        detail += " " + tr("{months}: {chance}.", months=window, chance=chance)
    if weeks := season.peak_weeks:
        days, chance = fmt.day_range(weeks.first_day, weeks.last_day), fmt.chance(weeks.chance)
        detail += " " + tr("Likely peak weeks: {days} ({chance}).", days=days, chance=chance)
    return Answer(question, fmt.month(season.likeliest_peak), detail)


def _how_high(forecast: ForecastSummary) -> Answer:
    season = forecast.headline
    size = season.peak_cases
    short = fmt.capital(fmt.about_cases(size.median)) if size.median else tr("Probably no cases")
    detail = tr(
        "In the highest month (90% range {low} to {high}).",
        low=fmt.about(size.lower_90),
        high=fmt.about(size.upper_90),
    )
    if season.peak_weeks and season.has_peak:
        in_a_week = fmt.about_cases(season.peak_weeks.cases.median)
        detail += " " + tr("In the highest week, {cases}.", cases=in_a_week)
    if season.above_usual_peak_chance is not None:
        detail += " " + tr(
            "{chance} chance of topping the usual peak of {usual}.",
            chance=fmt.capital(fmt.chance(season.above_usual_peak_chance)),
            usual=fmt.count(forecast.usual_peak_cases),
        )
    return Answer(tr("How high"), short, detail)


def _outbreak(forecast: ForecastSummary) -> Answer:
    question, season = tr("Outbreak chance"), forecast.headline
    passed, seasons = past_outbreaks(forecast)
    happened = tr_n(
        "This happened in {passed} of {count} past season.",
        "This happened in {passed} of {count} past seasons.",
        seasons,
        passed=passed,
        count=seasons,
    )
    history = f" {happened}" if seasons else ""
    if over := season.months_over_threshold:
        months, chance = _months(over), fmt.chance(season.outbreak_ahead_chance)
        detail = tr("In {months}, cases passed the month's threshold.", months=months)
        detail += f"{history} " + tr("Chance of another such month: {chance}.", chance=chance)
        return Answer(question, tr("Threshold crossed"), detail, alarming=True)
    if season.outbreak_chance is None:
        detail = tr(
            "A threshold needs counts for the same month in most of the {years} years before.",
            years=forecast.outbreak_years,
        )
        return Answer(question, tr("Unknown"), detail)
    short = fmt.capital(fmt.chance(season.outbreak_chance))
    detail = tr("That in some month cases pass the month's threshold.") + history
    unusual = season.outbreak_chance >= max(_CLEAR_CHANCE, passed / max(seasons, 1))
    return Answer(question, short, detail, alarming=unusual)


def _past_accuracy(site: SiteResults) -> Answer:
    """Describe the backtest's forecasts that were made as far ahead of their season as this one."""
    question, monthly = tr("Past accuracy"), site.backtest.skill()
    if monthly is None:
        detail = tr("The record is too short to replay past forecasts.")
        return Answer(question, tr("Not tested"), detail)
    months_into_season = (
        site.last_month.ordinal + 1 - pd.Period(site.forecast.peak.first_month).ordinal
    )
    record = site.backtest.as_far_ahead(months_into_season)
    if PEAK_MONTH in record:
        month, size, total = (record[target] for target in (PEAK_MONTH, PEAK_CASES, TOTAL))
        short = tr_n(
            "{hits} of {count} season",
            "{hits} of {count} seasons",
            month.forecasts,
            hits=month.hits,
            count=month.forecasts,
        )
        detail = tr(
            "Replayed forecasts made this far ahead had the peak to within a month. Their 90% "
            "ranges held its height {heights} times in {count}, and the total {totals}.",
            heights=size.hits,
            count=size.forecasts,
            totals=total.hits,
        )
    else:
        short = tr("Peak not tested")
        detail = tr(
            "No whole season could be replayed from this far ahead. 90% ranges held "
            "{share} of monthly counts.",
            share=fmt.percent(monthly.coverage_90),
        )
    if site.lost_to_baseline:
        detail += " " + tr("A simpler method did better: see the warnings.")
    return Answer(question, short, detail, alarming=site.lost_to_baseline)


def what_changed(site: SiteResults) -> str | None:
    """Describe what has changed since the last published forecast, as the page rounds it."""
    if site.record.change is None:
        return None
    formatters: dict[str, Callable[[SeasonOutlook], str]] = {
        tr("the likeliest peak"): lambda s: (
            fmt.month(s.likeliest_peak) if s.has_peak else tr("none clear")
        ),
        tr("the peak's height"): lambda s: fmt.about_cases(s.peak_cases.median),
        tr("the outbreak chance ahead"): lambda s: fmt.chance(s.outbreak_ahead_chance),
    }
    moves = [
        tr("{what} has moved from {then} to {now}", what=name, then=then, now=now)
        for name, show in formatters.items()
        if (then := show(site.record.change.then)) != (now := show(site.forecast.peak))
    ]
    return tr(
        "Since the last forecast, from counts to {day}, {changes}.",
        day=fmt.day(site.record.change.counts_to),
        changes="; ".join(moves) or tr("the outlook has not changed"),
    )


def _months(within_a_season: tuple[str, ...]) -> str:
    return fmt.month_runs(int(month[5:]) for month in within_a_season)
