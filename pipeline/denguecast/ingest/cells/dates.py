"""The spellings of one date, week or month. What needs the whole column is left to the recipe."""

import datetime
import re
from functools import lru_cache
from typing import Literal, NamedTuple

from denguecast.core.names import fold

FIRST_YEAR, LAST_YEAR = 1800, 2200
BUDDHIST_ERA = 543
RANGE = " .. "
"""Joins a period's first and last day when they come from separate columns."""

# English, Thai, Lao, then Indonesian, Malay, Spanish, Portuguese and French where they differ.
_MONTH_NAMES = (
    "january jan มกราคม มกรา มค ມັງກອນ ມກ januari enero ene janeiro janvier janv",
    "february feb กุมภาพันธ์ กุมภา กพ ກຸມພາ ກພ februari febrero fevereiro fev fevrier fevr",
    "march mar มีนาคม มีนา มีค ມີນາ ມນ maret mac marzo marco mars",
    "april apr เมษายน เมษา เมย ເມສາ ມສ abril abr avril avr",
    "may พฤษภาคม พฤษภา พค ພຶດສະພາ ພພ mei mayo maio mai",
    "june jun มิถุนายน มิถุนา มิย ມິຖຸນາ ມິຖ juni junio junho juin",
    "july jul กรกฎาคม กรกฏาคม กรกฎา กค ກໍລະກົດ ກລ juli julai julio julho juillet juil",
    "august aug สิงหาคม สิงหา สค ສິງຫາ ສຫ agustus agu agt ags ogos agosto ago aout",
    "september sep sept กันยายน กันยา กย ກັນຍາ ກຍ septiembre setembro set septembre",
    "october oct ตุลาคม ตุลา ตค ຕຸລາ ຕລ oktober okt octubre outubro out octobre",
    "november nov พฤศจิกายน พฤศจิกา พย ພະຈິກ ພຈ nopember noviembre novembro novembre",
    "december dec ธันวาคม ธันวา ธค ທັນວາ ທວ desember des disember dis diciembre dic dezembro dez "
    "decembre",
)
_MONTHS = {
    name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in fold(names).split()
}
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_NAME = "|".join(rf"{day}(?:day|sday|nesday|rsday|urday)?" for day in _WEEKDAYS)
_IDLE_WORD = re.compile(rf"{_DAY_NAME}|st|nd|rd|th|of|de|be|ad|พศ|คศ|ปี|เดือน|วันที่|ປີ|ເດືອນ")
_MONTH_WORD = "month|m|thang|t|bulan|เดือน|ເດືອນ"
_WEEK_WORD = "(?:epi ?)?week|wk|ew|se|w|minggu|tuan|semana|sem|สัปดาห์(?:ที่)?|ອາທິດ(?:ທີ)?"
_WEEKDAY = f"(?P<weekday>{'|'.join(_WEEKDAYS)})?"
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}})\W*_?{_WEEKDAY}-?(?P<w>{_WEEK_WORD}|s)\W*(?P<week>\d\d?)"),
    re.compile(
        rf"(?P<w>{_WEEK_WORD})\W*(?P<week>\d\d?)\W+(?P<year>\d{{4}}) ?{_WEEKDAY}(?: \d{{4}})?"
    ),
)
_TIME = re.compile(
    r"(?:t|,? )(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$"
)
_ISO_DAY = r"\d{4}-\d\d-\d\d"
_ISO_RANGE = re.compile(rf"({_ISO_DAY})(?: ?[-/_] ?| to | )({_ISO_DAY})\)?$")
_SERIAL_ZERO = datetime.date(1899, 12, 30)


class Stamp(NamedTuple):
    """A date as written: its year may be Buddhist or of two digits, and nothing is yet checked.

    `numbers` are (year, month, day), (year, month), (year, week), (year, fortnight) or (year,);
    for "span", the year, first month and length in months; for "unordered", the three numbers of a
    date such as 01/02/2024 as they stand.
    """

    kind: Literal["day", "month", "week", "fortnight", "span", "year", "unordered"]
    numbers: tuple[int, ...]
    minute: int = 0
    first_weekday: int | None = None
    """0 for Monday, where a week's label says on which day it starts."""
    serial: bool = False
    utc: bool = False


def common_year(year: int, era: str | None = None) -> int:
    """Return the common-era year. Two digits from 30 up are Buddhist in that `era`: 40 is 1997."""
    if year < 100:
        year += 2500 if era == "buddhist" and year >= 30 else 2000 if year < 40 else 1900
    return year - BUDDHIST_ERA if year > LAST_YEAR and era != "common" else year


def in_order(numbers: tuple[int, ...], order: str) -> tuple[int, ...]:
    """Return (year, month, day) from three numbers written in an order such as "dmy"."""
    return tuple(numbers[order.index(letter)] for letter in "ymd")


def read_year(text: str) -> int | None:
    """Return the year, as written, of a cell that holds only a plausible four-digit year."""
    match = re.fullmatch(
        r"(?:year|[xy]|ปี)? ?(?:[พค]\.? ?ศ\.?)? ?(\d{4})(?:\.0|年)? ?\*?", fold(text)
    )
    return int(match[1]) if match and 1900 <= common_year(int(match[1])) <= 2100 else None


def read_month(text: str) -> int | None:
    """Return the number of a month that is named, or marked as in 'M03'; not a bare number."""
    name = re.sub(r"^\d\d?[-. _]+(?=\D)|[. *]", "", fold(text))
    if match := re.fullmatch(rf"(?:{_MONTH_WORD}|(?=.*月))(0?[1-9]|1[0-2])(?:月份?)?", name):
        return int(match[1])
    month = _MONTHS.get(name.removeprefix("เดือน").removeprefix("ເດືອນ"))
    leading = re.match(r"\d\d?", fold(text))  # '01 Jan' and '02 Feb' sort the months; '19-Jan' not.
    return month if leading is None or int(leading[0]) == month else None


def read_week(text: str) -> int | None:
    """Return the number of a week marked as in 'W05' or 'Week 5'."""
    match = re.fullmatch(rf"(?:{_WEEK_WORD}|第)[-_. ]*(\d\d?)[週周]?", fold(text))
    return int(match[1]) if match else None


def read_clock(text: str) -> str | None:
    """Return HH:MM for an hour in a column of its own: 6, 06:30, 0630 or 0630 UTC."""
    match = re.fullmatch(
        r"(\d\d??)(?:[:h]?([0-5]\d))?(?::\d\d|\.0)?( ?[ap]m)?(?: ?utc)?", fold(text)
    )
    return (
        f"{match[1]}:{match[2] or '00'}{match[3] or ''}" if match and int(match[1]) <= 24 else None
    )


def read_whole(text: str) -> int | None:
    """Parse a small whole number, such as a part of a date."""
    match = re.fullmatch(r"(\d{1,4})(?:\.0+)?", fold(text))
    return int(match[1]) if match else None


def split_range(text: str) -> tuple[str, str]:
    """Return a range's first and last day. For a single date, the last is empty."""
    if RANGE in text:
        first, _, last = text.partition(RANGE)
        return first, last
    if len(text) > 16:
        folded = fold(text)
        if match := _ISO_RANGE.search(folded):
            return match[1], match[2]
        halves = re.split(r" - | to | ถึง |(?<=\d{4})-(?=\d\d?[/.])", folded)
        if len(halves) == 2:
            return halves[0], halves[1]
    return text, ""


@lru_cache(maxsize=65_536)
def read_stamp(text: str) -> Stamp | None:
    """Parse one cell's date, or return None if it is no date."""
    if len(text) > 80:
        return None
    text = fold(text).strip("'* ")
    time = _TIME.search(text)
    if time is None:
        return _read_date(text)
    stamp = _read_date(text[: time.start()])
    hour = int(time[1]) % 12 + 12 * (time[3] == "pm") if time[3] else int(time[1])
    utc = time[4] in ("z", "utc", "gmt", "+00", "+0000", "+00:00")
    return stamp and stamp._replace(minute=60 * hour + int(time[2]), utc=utc)


def _read_date(text: str) -> Stamp | None:
    if "年" in text:
        text = re.sub("[年月日]", "-", text).rstrip("-")
    if match := re.fullmatch(r"(\d{1,4})([-/. _])(\d\d?)\2(\d{1,4})", text):
        numbers = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4:
            return Stamp("day", numbers)
        return Stamp("unordered", numbers) if len(match[1]) < 3 != len(match[4]) else None
    if match := re.fullmatch(r"(\d{4}) ?(?:[-/._ ]m?|m) ?(\d\d?)", text):
        return Stamp("month", (int(match[1]), int(match[2])))
    if match := re.fullmatch(rf"(?:{_MONTH_WORD})? ?(\d\d?)[-/._ ](\d{{4}})", text):
        return Stamp("month", (int(match[2]), int(match[1])))
    if re.fullmatch(r"\d+(?:\.\d+)?", text):
        return _read_digits(text)
    for pattern in _WEEKS:
        if match := pattern.fullmatch(text):
            weekday = "sun" if match["w"] == "s" else match["weekday"]
            first = _WEEKDAYS.index(weekday) if weekday else None
            return Stamp("week", (int(match["year"]), int(match["week"])), first_weekday=first)
    if match := re.fullmatch(r"(\d{4})\W?(biw|fortnight) ?(\d\d?)", text):
        monday = 0 if match[2] == "biw" else None  # DHIS2 pairs ISO weeks.
        return Stamp("fortnight", (int(match[1]), int(match[3])), first_weekday=monday)
    return read_span(text, sure=True) or _read_named_month(text)


def read_span(text: str, sure: bool = False) -> Stamp | None:
    """Parse a quarter, or a longer DHIS2 period such as 202001B, 2020AprilS1 or 2020July.

    2020July may also be a month, and 2020S1 a week; those are not `sure`.
    """
    if match := re.fullmatch(r"(\d{4})(0[1-9]|1[01])b", text):
        return Stamp("span", (int(match[1]), int(match[2]), 2))
    match = re.fullmatch(r"(\d{4})(feb|april|july|aug|sep|oct|nov)?(\W?q[1-4]|s[12])?", text)
    if not match or not (match[2] or match[3]):
        return None
    part = match[3] or ""
    if sure and not ("q" in part or (match[2] and part)):
        return None
    length = 3 if "q" in part else 6 if part else 12
    first = _MONTHS[match[2] or "jan"] - 1 + length * (int(part[-1:] or 1) - 1)
    # A year from November is numbered by its end, and the others by their start.
    year = int(match[1]) + first // 12 - (match[2] == "nov")
    return Stamp("span", (year, first % 12 + 1, length))


def _read_digits(text: str) -> Stamp | None:
    digits = text.partition(".")[0]
    number, fraction = int(digits), float(text) % 1
    if len(digits) == 5 or 230_000 <= number < 250_000:  # The latter were typed as Buddhist years.
        day = _SERIAL_ZERO + datetime.timedelta(number)
        return Stamp("day", (day.year, day.month, day.day), round(1440 * fraction), serial=True)
    if fraction:
        return None
    if len(digits) == 8:
        return Stamp("day", (number // 10_000, number // 100 % 100, number % 100))
    if len(digits) == 6:
        return Stamp("month", divmod(number, 100))
    return Stamp("year", (number,)) if len(digits) == 4 else None


def _read_named_month(text: str) -> Stamp | None:
    undotted = re.sub("(?<=[\u0e01-\u0eff])\\. ?(?=[\u0e01-\u0eff]\\.)", "", text)
    tokens = re.findall("\\d+|[a-z]+|[\u0e01-\u0eff]+", undotted)
    digits = [token for token in tokens if token.isdigit()]
    names = [token for token in tokens if not (token.isdigit() or _IDLE_WORD.fullmatch(token))]
    month = read_month(names[0]) if len(names) == 1 else None
    if month is None or not 1 <= len(digits) <= 2:
        return None
    if len(digits[0]) == 4:
        digits.reverse()
    *day, year = digits
    if len(year) not in (2, 4):
        return None
    return Stamp("day" if day else "month", (int(year), month, *map(int, day)))
