"""The sentences at the top of a site's page: the newest count, the peak and past accuracy."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from denguecast.core.notes import Note
from denguecast.forecast.names import PEAK_CASES, PEAK_MONTH, TOTAL
from denguecast.forecast.priority import FEWEST_TO_ACT
from denguecast.forecast.summary import (
    ForecastSummary,
    PeakWindow,
    Range,
    SeasonOutlook,
    is_a_year_old,
)
from denguecast.report import formatting as fmt
from denguecast.report import latest as words
from denguecast.report.translation import tr, tr_n

if TYPE_CHECKING:  # the process that runs the workflow prints these sentences, and fits nothing
    from denguecast.report.results import SiteResults

_CLEAR_CHANCE = 2 / 3
_WIDE_WINDOW_MONTHS = 6


@dataclass(frozen=True)
class AnswerCard:
    question: str
    short: str
    detail: str
    alarming: bool = False


def lead_sentences(forecast: ForecastSummary, simulated: bool) -> list[str]:
    """Return the page's first lines: the newest count, with any doubt of it, and then the peak."""
    sentences = [peak_sentence(forecast)]
    if latest := forecast.latest:
        doubt = fmt.translate(forecast.doubtful.sentence()) if forecast.doubtful else ""
        now = doubt or words.count_sentence(latest), words.crossing_sentence(latest)
        sentences.insert(0, " ".join(filter(None, now)))
    # Old counts make all of it history. A season that is over makes only the peak so.
    position = 0 if is_a_year_old(forecast.last_day_seen[:7]) else -1
    sentences[position] = with_date_warning(sentences[position], forecast, simulated)
    return sentences


def terminal_sentences(forecast: ForecastSummary, simulated: bool) -> str:
    """Return the page's answer in the page's words, with the range and the months still filling."""
    sentences, size = lead_sentences(forecast, simulated), forecast.headline.peak_cases
    if latest := forecast.latest:
        sentences.insert(1, f"Priority: {latest.priority} ({words.reason_words(latest)}).")
    if forecast.headline.has_peak:
        low, high = fmt.about(size.lower_90), fmt.about(size.upper_90)
        sentences.append(f"The peak's 90% range is {low} to {high}.")
    return " ".join([*sentences, *incomplete_month_sentences(forecast)])


def incomplete_month_sentences(forecast: ForecastSummary) -> list[str]:
    """Return a sentence for each month whose count is still rising."""
    return [
        tr(
            "{month}: {count} reported so far, and {cases} expected in the end ({low} to {high}).",
            month=fmt.month(month.month),
            count=fmt.count(month.reported),
            cases=fmt.cases(month.expected.median),
            low=fmt.count(month.expected.lower_90),
            high=fmt.count(month.expected.upper_90),
        )
        for month in forecast.filling
    ]


def with_date_warning(lead: str, forecast: ForecastSummary, simulated: bool) -> str:
    """Return `lead`, after a warning if the forecast is out of date."""
    if simulated or not forecast.is_out_of_date():
        return lead
    return tr(
        "This is not a forecast of the coming season: the counts end in {month}. The forecast at "
        "that time: {forecast}",
        month=fmt.month(forecast.last_day_seen),
        forecast=lead,
    )


def peak_sentence(forecast: ForecastSummary) -> str:
    season = forecast.headline
    size, likeliest = fmt.about_cases(season.peak_cases.median), fmt.month(season.likeliest_peak)
    if not season.has_peak:
        return tr("No clear peak is expected: the highest month may have {cases}.", cases=size)
    if forecast.may_have_peaked:
        return tr(
            "The season may already have peaked, in {month}, but there is a "
            "{chance} chance that a higher month is to come.",
            month=likeliest,
            chance=fmt.chance(1 - season.peak_passed_chance),
        )
    if season.separate_peaks:
        first_window, second_window = (
            fmt.month_range(p.first_month, p.last_month) for p in season.separate_peaks
        )
        return tr(
            "The season's peak is most likely in {one} or in {other}, at {cases} in the month.",
            one=first_window,
            other=second_window,
            cases=size,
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


def answers(site: SiteResults) -> list[AnswerCard]:
    forecast = site.forecast.summary
    return [
        *_priority(forecast),
        _this_year(site),
        *_beds(forecast),
        _when(forecast.headline),
        _how_high(forecast),
        _outbreak(forecast),
        _past_accuracy(site),
    ]


def past_outbreaks(forecast: ForecastSummary) -> tuple[int, int]:
    """Count the past seasons that passed their threshold, and those that had a threshold."""
    judged = [past.outbreak for past in forecast.past_seasons if past.outbreak is not None]
    return sum(judged), len(judged)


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
            cases=peak_size(forecast, season.likeliest_peak, season.peak_cases),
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


def peak_size(forecast: ForecastSummary, month: str, size: Range | float) -> str:
    """Format a past peak as a count only if it was counted."""
    cases = size.median if isinstance(size, Range) else size
    is_exact = not isinstance(size, Range) or size.lower_50 == size.upper_50
    if is_exact and month not in forecast.uncounted_months:
        return fmt.cases(cases)
    return tr("{cases} (estimated)", cases=fmt.about_cases(cases))


def _priority(forecast: ForecastSummary) -> list[AnswerCard]:
    if not (latest := forecast.latest):
        return []
    period = words.period_name(latest.period, latest.last_day, short=True)
    short = f"{fmt.capital(words.priority_word(latest.priority))}: {words.reason_words(latest)}"
    detail, is_urgent = words.next_sentence(latest), latest.priority in ("act", "check")
    return [AnswerCard(tr("Priority, {period}", period=period), short, detail, is_urgent)]


def _beds(forecast: ForecastSummary) -> list[AnswerCard]:
    if not (forecast.beds and forecast.latest):
        return []
    short = tr("About {count} at the busiest", count=fmt.about(forecast.beds.busiest.median))
    return [AnswerCard(tr("Beds"), short, words.beds_sentences(forecast.beds, forecast.latest))]


def _this_year(site: SiteResults) -> AnswerCard:
    forecast, year, alert = site.forecast.summary, site.this_year, site.forecast.summary.alert
    sentences = [tr("Same time last year: {count}.", count=fmt.count(year.last_year))]
    if site.deaths:
        sentences.append(words.deaths_sentence(site.deaths.this_year, year.cases))
    month, level = fmt.month(site.last_month), fmt.alert_level(alert.level)
    if str(site.last_month) in forecast.uncounted_months:
        level = tr("{cases} (estimated)", cases=level)
    sentences.append(tr("Alert level of {month}: {level}.", month=month, level=level))
    short = fmt.capital(tr("unknown")) if year.cases is None else fmt.cases(year.cases)
    short += f" ({rate})" if (rate := fmt.rate(year.per_100k(year.cases))) else ""
    question = tr("{year} so far", year=fmt.year(int(forecast.last_day_seen[:4])))
    return AnswerCard(question, short, " ".join(sentences))


def _when(season: SeasonOutlook) -> AnswerCard:
    question = tr("When")
    if not season.has_peak:
        detail = tr("No month is expected to stand out from the others.")
        return AnswerCard(question, tr("No clear peak"), detail)
    chance = fmt.chance(season.likeliest_peak_chance)
    detail = tr("The likeliest month ({chance} chance).", chance=chance)
    single_window = PeakWindow(season.peak_from, season.peak_to, season.peak_window_chance)
    for window in season.separate_peaks or [single_window]:
        if not window.first_month == window.last_month == season.likeliest_peak:
            months = fmt.month_range(window.first_month, window.last_month)
            detail += " " + tr(
                "{months}: {chance}.", months=months, chance=fmt.chance(window.chance)
            )
    if (weeks := season.peak_weeks) and not season.separate_peaks:
        days, chance = fmt.day_range(weeks.first_day, weeks.last_day), fmt.chance(weeks.chance)
        detail += " " + tr("Likely peak weeks: {days} ({chance}).", days=days, chance=chance)
    return AnswerCard(question, fmt.month(season.likeliest_peak), detail)


def _how_high(forecast: ForecastSummary) -> AnswerCard:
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
    if season.above_recent_peak_chance is not None:
        detail += " " + tr(
            "{chance} chance of more than {usual}, the median peak of the last {count} seasons.",
            chance=fmt.capital(fmt.chance(season.above_recent_peak_chance)),
            usual=fmt.count(forecast.recent_peak_cases),
            count=len(forecast.past_seasons[-forecast.outbreak_years :]),
        )
    return AnswerCard(tr("How high"), short, detail)


def _outbreak(forecast: ForecastSummary) -> AnswerCard:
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
        return AnswerCard(question, tr("Threshold crossed"), detail, alarming=True)
    if season.outbreak_chance is None:
        detail = tr(
            "A threshold needs counts for the same month in most of the {years} years before.",
            years=forecast.outbreak_years,
        )
        return AnswerCard(question, tr("Unknown"), detail)
    short = fmt.capital(fmt.chance(season.outbreak_chance))
    detail = tr(
        "The chance that at least one month of {season} passes its threshold.",
        season=fmt.season(season.first_month),
    )
    unusual = season.outbreak_chance >= max(_CLEAR_CHANCE, passed / max(seasons, 1))
    limits = [month.threshold for month in forecast.months if month.cases and month.threshold]
    if limits and min(limits) < FEWEST_TO_ACT["month"]:
        few = fmt.cases(int(min(limits)) + 1)
        detail += " " + tr("Here as few as {cases} in a month are enough.", cases=few)
        unusual &= season.peak_cases.median >= 2 * FEWEST_TO_ACT["month"]
    return AnswerCard(question, short, detail + history, alarming=unusual)


def _past_accuracy(site: SiteResults) -> AnswerCard:
    """Describe the backtest's forecasts that were made as far ahead of their season as this one."""
    question, monthly = tr("Past accuracy"), site.backtest.skill()
    if monthly is None:
        detail = tr("The record is too short to replay past forecasts.")
        return AnswerCard(question, tr("Not tested"), detail)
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
            "In that many seasons, a forecast made this far ahead gave the peak to within a "
            "month. The peak's height was inside our 90% range {heights} times in {count}, and "
            "the total {totals} times.",
            heights=size.hits,
            count=size.forecasts,
            totals=total.hits,
        )
    else:
        short = tr("Peak not tested")
        detail = tr(
            "No whole season could be tested from this far ahead. {share} of monthly counts were "
            "inside our 90% range.",
            share=fmt.percent(monthly.coverage_90),
        )
    if site.lost_to_baseline:
        detail += " " + tr("A simpler method did better: see Accuracy.")
    return AnswerCard(question, short, detail, alarming=site.lost_to_baseline)


def describe_changes(site: SiteResults) -> str | None:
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


def _months(within_a_season: Iterable[str]) -> str:
    return fmt.month_runs(int(month[5:]) for month in within_a_season)
