"""Ages and age groups as people write them: 7, 5-9, <1, 65+, 3 months, ต่ำกว่า 1 ปี."""

import math
import re
from functools import lru_cache

from denguecast.core.names import fold
from denguecast.ingest.cells.dates import read_month
from denguecast.ingest.cells.vocabulary import pattern

Group = tuple[float, float]
"""The first and last age in completed years. An open group's last is infinite."""

_OLDEST = 120
_IN_A_YEAR = {"age_in_days": 365, "age_in_weeks": 52, "age_in_months": 12, "age_in_years": 1}


@lru_cache(maxsize=4096)
def age_group(text: str) -> Group | None:
    """Return the group that a cell or heading names, or None.

    ">65" begins at 65.5 until `resolve_age_groups` has seen the other groups.
    """
    text = _undo_date_conversion(fold(text[:200]).replace("_", " "))
    text = re.sub(r"^(\d+ ?y ?)?(\d+) ?m$", r"\1\2 months", text)  # But 5-9 M is of males.
    if cut := re.fullmatch(r"([\[(])(\d+), ?(\d+|inf)([\])])", text):  # As R and pandas write.
        return int(cut[2]) + (cut[1] == "("), float(cut[3]) - (cut[4] == ")")
    matches = re.findall(rf"(\d+(?:[.,]\d+)?) ?({pattern(*_IN_A_YEAR).pattern})?", text)
    if len(matches) not in (1, 2) or re.match(r"-\d", text):
        return None
    ages = [_in_years(number, unit or matches[-1][1]) for number, unit in matches]
    if len(ages) == 2 and matches[0][1] and pattern("age_in_years").fullmatch(matches[0][1]):
        ages = ages[:1] if ages[1] < 1 else ages  # 3 years 4 months.
    if not ages[0] <= ages[-1] <= _OLDEST:
        return None
    first, last = math.floor(ages[0]), math.floor(ages[-1])
    if len(ages) == 2:
        return first, last - (last > first and bool(re.search(r"< ?\d+\D*$", text)))

    def says(signs: str, entry: str) -> bool:
        return bool(re.search(signs, text) or pattern(entry).search(text))

    if says("<=|≤", "age_up_to"):
        return 0, last
    if says("<", "age_under"):
        return 0, max(math.ceil(ages[0]) - 1, 0)
    if says(r">=|≥|\+|\d-$", "age_from"):
        return first, math.inf
    return (first + 0.5, math.inf) if says(">", "age_over") else (first, last)


def _in_years(number: str, unit: str) -> float:
    in_a_year = (n for entry, n in _IN_A_YEAR.items() if pattern(entry).fullmatch(unit))
    return float(number.replace(",", ".")) / next(in_a_year, 1)


def _undo_date_conversion(text: str) -> str:
    """Undo a spreadsheet's change of 5-9 into 9-May or 5-Sep, and of 10-14 into Oct-14."""
    if match := re.fullmatch(r"\d\d(\d\d)-(\d\d)-(\d\d)(?:[ t]00:00:00)?", text):
        year, month, day = map(int, match.groups())
        pair = (month, year) if day == 1 and month < year <= 19 and month > 4 else (month, day)
    elif (match := re.fullmatch(r"(\d\d?)-(\D+)|(\D+)-(\d\d?)", text)) and (
        named := read_month(match[2] or match[3])
    ):
        pair = (named, int(match[1] or match[4]))
    else:
        return text
    return f"{min(pair)}-{max(pair)}"


@lru_cache(maxsize=256)
def resolve_age_groups(groups: frozenset[Group]) -> dict[Group, Group | None]:
    """Return what each of a year's groups means beside the others; None if it is a total.

    In 0-5, 5-10 the first ends at 4. In 5+, 6+, 7-9 the first two are single years. After 55-64,
    ">64" and ">65" both begin at 65.
    """
    ends = {last for _, last in groups}
    resolved = {}
    for first, last in groups:
        start = math.ceil(first) if math.floor(first) in ends else math.floor(first)
        later = [math.floor(other) for other, _ in groups if math.floor(other) > first]
        is_alone = sum(other == first for other, _ in groups) == 1
        runs_on = last == math.inf or any(a == last < b for a, b in groups)
        resolved[first, last] = start, min(later) - 1 if later and is_alone and runs_on else last
    all_groups = set(resolved.values())

    def adds_up(group: Group) -> bool:
        inner = [
            part for part in all_groups - {group} if group[0] <= part[0] and part[1] <= group[1]
        ]
        return any(a == group[0] for a, _ in inner) and any(b == group[1] for _, b in inner)

    return {written: None if adds_up(group) else group for written, group in resolved.items()}


def group_name(first: float, last: float) -> str:
    """Name a group, as in 7, 5-9 or 65+."""
    return f"{first:g}" + ("+" if last == math.inf else f"-{last:g}" * (last > first))
