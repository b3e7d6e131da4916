"""Numbers, dates and notes as text in the page's language. A missing number reads "unknown"."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeGuard

from denguecast.core.notes import DATE, Message, Note, message_of
from denguecast.report.translation import language, tr, tr_n, translations

_BUDDHIST_ERA = 543
# Not the calendar module's, which change with the locale.
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)

SHIPPED = "config.yaml"
"""The catalogues' context for the warnings of the sites that come with denguecast."""


def is_known(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


def number(value: float | None, digits: int = 3) -> str:
    """Format to `digits` significant digits, with an exponent only if very large or small."""
    if not is_known(value):
        return tr("unknown")
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    power = math.floor(math.log10(abs(rounded)))
    plain = -5 < power < 9
    text = f"{rounded:,.{max(digits - 1 - power, 0)}f}" if plain else f"{rounded:.{digits - 1}e}"
    return text.replace("-", "−")


def short_number(value: float | None, digits: int = 3) -> str:
    """Format as `number` does, but with no zeros at the end of the decimals."""
    return re.sub(r"\.0*$|(\.\d*[1-9])0+$", r"\1", number(value, digits))


def signed_percent(share: float | None, decimals: int = 0) -> str:
    """Format a change, as "+3%"."""
    if not is_known(share):
        return tr("unknown")
    return f"{'+' * (round(100 * share, decimals) > 0)}{fixed(100 * share, decimals)}%"


def fixed(value: float | None, decimals: int = 2) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−") if is_known(value) else tr("unknown")


def count(value: float | None) -> str:
    """Format an observed number of cases, with every digit."""
    return fixed(value, 0)


def mean_count(value: float | None) -> str:
    """Format a mean or a threshold of cases, with a decimal if it is under 10."""
    return fixed(value, 1 if is_known(value) and value < 10 else 0)


def about(value: float | None) -> str:
    """Format a forecast number of cases, to two significant digits."""
    return count(float(f"{value:.2g}")) if is_known(value) else tr("unknown")


def rate(per_100k: float | None, short: bool = False) -> str:
    """Format a rate with its unit, or as nothing if the people are not known."""
    if not is_known(per_100k):
        return ""
    figure = fixed(per_100k, 1)
    return tr("{rate}/100k", rate=figure) if short else tr("{rate} per 100,000", rate=figure)


def alert_level(level: str | None) -> str:
    words = {
        "usual": tr("usual"),
        "above median": tr("above median"),
        "above threshold": tr("above threshold"),
    }
    return words[level] if level else tr("unknown")


def percent(share: float | None) -> str:
    return f"{fixed(100 * share, 0)}%" if is_known(share) else tr("unknown")


def small_percent(share: float | None) -> str:
    """Format a share that may be far under 1%, to two significant digits."""
    return f"{number(100 * share, 2)}%" if is_known(share) else tr("unknown")


def chance(probability: float | None) -> str:
    """Format a probability, never as 0% or 100%: a simulation cannot show certainty."""
    if is_known(probability) and not 0.01 <= probability <= 0.99:
        return tr("under 1%") if probability < 0.5 else tr("over 99%")
    return percent(probability)


def year(common_era: int) -> int:
    """Return the year to show: of the Buddhist era in Thai, and of the Common Era otherwise."""
    return common_era + _BUDDHIST_ERA * (language() == "th")


def month(when: object, short: bool = False) -> str:
    """Format YYYY-MM, or a date that starts so, as "July 2024"."""
    if when is None:
        return tr("unknown")
    return f"{month_name(int(str(when)[5:7]), short)} {year(int(str(when)[:4]))}"


def short_month(when: object) -> str:
    return month(when, short=True)


def day(when: object) -> str:
    """Format YYYY-MM-DD as "3 July 2024"."""
    return f"{int(str(when)[8:10])} {month(when)}"


def day_range(first: object, last: object) -> str:
    """Format as "3 to 9 July 2024", without repeating a month or a year."""
    start, end = day(first).split(), day(last).split()
    words = 3 if start[2] != end[2] else 2 if start[1] != end[1] else 1
    return _from_to(" ".join(start[:words]), " ".join(end))


def month_range(first: object, last: object) -> str:
    """Format as "June to August 2024", or as one month if both are the same."""
    return month(last) if month(first) == month(last) else _from_to(*month_range_ends(first, last))


def month_range_ends(first: object, last: object) -> tuple[str, str]:
    """Format two months, leaving the year off the first if both have the same."""
    start, end = month(first), month(last)
    return start.split()[0] if start[-4:] == end[-4:] else start, end


def _from_to(first: str, last: str) -> str:
    return tr("{first} to {last}", first=first, last=last)


def season(first_month: str, short: bool = False) -> str:
    """Format the range of twelve months that starts at YYYY-MM."""
    year, before = divmod(int(first_month[:4]) * 12 + int(first_month[5:7]) + 10, 12)
    last = f"{year}-{before + 1:02}"
    return (
        _from_to(*map(short_month, (first_month, last)))
        if short
        else month_range(first_month, last)
    )


def month_runs(calendar_months: Iterable[int]) -> str:
    """Format months 1 to 12 as "May to August and November". A range can pass December."""
    chosen = set(calendar_months)
    if len(chosen) == 12:
        return tr("every month")
    runs = []
    for first in sorted(chosen):
        if (first - 2) % 12 + 1 not in chosen:
            last = first
            while last % 12 + 1 in chosen:
                last = last % 12 + 1
            start, end = month_name(first), month_name(last)
            runs.append(start if first == last else _from_to(start, end))
    return join_and(runs) if runs else tr("no month")


def month_name(calendar_month: int, short: bool = False) -> str:
    if language() == "en":
        return MONTHS[calendar_month - 1][: 3 if short else None]
    from babel.dates import get_month_names

    names = get_month_names("abbreviated" if short else "wide", locale=language())
    return str(names[calendar_month])


def join_and(items: Iterable[str]) -> str:
    *most, last = list(items) or ["none"]
    return tr("{most} and {last}", most=", ".join(most), last=last) if most else last


def plural(amount: float, noun: str) -> str:
    """Format as "3 months", in English only."""
    return f"{count(amount)} {noun}{'' if amount == 1 else 's'}"


def cases(value: float) -> str:
    return tr_n("{count} case", "{count} cases", value, count=count(value))


def about_cases(value: float) -> str:
    return tr_n("about {count} case", "about {count} cases", value, count=about(value))


def capital(text: str) -> str:
    """Capitalise the first letter and, unlike str.capitalize, leave the others alone."""
    return text[:1].upper() + text[1:]


def xml_text(text: str) -> str:
    """Replace the characters that a workbook or a document cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def complex_number(pair: Sequence[float | None]) -> str:
    real, imaginary = pair
    if not imaginary:
        return number(real)
    return f"{number(real)} {'+' if imaginary > 0 else '−'} {number(abs(imaginary))}i"


def translate(note: Note | str) -> str:
    """Return a note or a reason in the page's language. A user's own text stays as it is."""
    text = note.translatable if isinstance(note, Note) else note
    message = message_of(text)
    if language() == "en":
        return text
    return _translated(message) if message else translations().pgettext(SHIPPED, text)


def _translated(message: Message) -> str:
    values = {
        name: _translated(value) if isinstance(value, Message) else value
        for name, value in message.values.items()
    }
    if message.template == DATE and re.fullmatch(r"\d{4}-\d\d(-\d\d)?", when := values["date"]):
        return day(when) if when[7:] else short_month(when)
    return translations().gettext(message.template).format(**values)


FILTERS: tuple[Callable[..., object], ...] = (
    *(number, fixed, count, mean_count, about, about_cases, percent, small_percent, chance),
    *(day, day_range, month, short_month, month_name, month_runs, month_range, season),
    *(complex_number, join_and, plural, capital, translate, rate, alert_level, year, cases),
    *(short_number, signed_percent),
)
"""The functions that templates can use as filters."""
