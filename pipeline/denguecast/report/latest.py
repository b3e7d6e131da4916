"""The words for a site's newest week or month, which the pages and the Word page share."""

from datetime import date, timedelta

from denguecast.forecast.priority import Priority
from denguecast.forecast.summary import Beds, Latest, Range
from denguecast.report import formatting as fmt
from denguecast.report.translation import tr, tr_n


def week_number(last_day: str) -> int:
    """Count weeks by their middle day, as both ISO and epidemiological weeks are counted."""
    return ((date.fromisoformat(last_day) - timedelta(3)).timetuple().tm_yday - 1) // 7 + 1


def period_name(period: str, last_day: str, short: bool = False) -> str:
    """Format as "week 25 (15 to 21 June 2026)", or `short` as "week 25"; or as "June 2026"."""
    if period == "month":
        return fmt.month(last_day, short)
    week = tr("week {number}", number=week_number(last_day))
    first_day = date.fromisoformat(last_day) - timedelta(6)
    return week if short else f"{week} ({fmt.day_range(first_day, last_day)})"


def priority_word(priority: Priority | None) -> str:
    words = {"act": tr("act"), "check": tr("check"), "watch": tr("watch"), "routine": tr("routine")}
    return words[priority] if priority else tr("no report")


def reason_words(latest: Latest) -> str:
    """Return the reason for the priority, in a few words."""
    if latest.reason == "over" and (count := latest.periods_over or 0) > 1:
        if latest.period == "week":
            return tr("over the threshold for {count} weeks", count=count)
        return tr("over the threshold for {count} months", count=count)
    return {
        "over": tr("over the threshold"),
        "doubtful": tr("doubtful count: confirm it"),
        "few over": tr("over the threshold, but few cases"),
        "month over": tr("the month is already over its threshold"),
        "near": tr("near the threshold"),
        "rising": tr("rising fast"),
        "under": tr("under the threshold"),
        "few": tr("few cases"),
        "no threshold": tr("not rising fast; no threshold yet"),
    }[latest.reason]


def count_sentence(latest: Latest) -> str:
    """Return the period's count against the one before and against its threshold."""
    period = fmt.capital(period_name(latest.period, latest.last_day))
    if latest.cases is not None:
        cases = fmt.cases(latest.cases)
        if latest.expected is not None:
            expected = fmt.about(latest.expected)
            cases = tr("{cases} so far (about {count} expected)", cases=cases, count=expected)
    elif latest.expected is not None:
        cases = tr("{cases} (estimated)", cases=fmt.about_cases(latest.expected))
    else:
        cases = tr("no count")
    if latest.previous is not None:
        cases = tr("{cases}, after {count}", cases=cases, count=fmt.count(latest.previous))
    if latest.threshold is None:
        return tr("{period}: {cases}.", period=period, cases=cases)
    limit = fmt.mean_count(latest.threshold)
    return tr(
        "{period}: {cases}. Its threshold is {limit}.", period=period, cases=cases, limit=limit
    )


def crossing_sentence(latest: Latest) -> str:
    """Say so if the month that has begun is already over its threshold; else return ""."""
    if not latest.month_has_crossed:
        return ""
    return tr(
        "{month} is already over its threshold: {cases} so far, against {limit}.",
        month=fmt.month(latest.last_day),
        cases=fmt.cases(latest.month_so_far or 0),
        limit=fmt.mean_count(latest.month_threshold),
    )


def next_sentence(latest: Latest) -> str:
    return tr(
        "In {period} we expect {cases} (90% range {low} to {high}).",
        period=period_name(latest.period, latest.next_last_day),
        cases=fmt.about_cases(latest.next.median),
        low=fmt.about(latest.next.lower_90),
        high=fmt.about(latest.next.upper_90),
    )


def deaths_sentence(deaths: float, cases: float | None) -> str:
    """Return the deaths of the year so far, with the fatality rate where there are cases."""
    dead = tr_n("{count} death", "{count} deaths", round(deaths), count=fmt.count(deaths))
    if not cases:
        return f"{dead}."
    rate = f"{fmt.fixed(100 * deaths / cases, 2)}%"
    return tr("{deaths}, a fatality rate of {rate}.", deaths=dead, rate=rate)


def bed_range(beds: Range) -> str:
    middle, low, high = (fmt.about(n) for n in (beds.median, beds.lower_90, beds.upper_90))
    return tr("about {count} (90% range {low} to {high})", count=middle, low=low, high=high)


def beds_sentences(beds: Beds, latest: Latest) -> str:
    """Return the beds of the next period and of the busiest, with what they assume."""
    return tr(
        "Beds in use in {period}: {next}. At the busiest time up to {day}: {busiest}. This assumes "
        "that {share} of cases are admitted, for {days} days each.",
        period=period_name(latest.period, latest.next_last_day, short=True),
        next=bed_range(beds.coming[latest.next_last_day]),
        day=fmt.day(max(beds.coming)),
        busiest=bed_range(beds.busiest),
        share=f"{100 * beds.admitted_share:g}%",
        days=f"{beds.days_in_hospital:g}",
    )
