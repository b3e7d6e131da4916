"""Find a sheet's headers among its titles, section lines, data and footnotes."""

import re
from collections.abc import Collection
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

from denguecast.core.names import fold
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.grid import Grid, Row
from denguecast.ingest.cells.headings import is_dated, is_full_date, is_numeric_date, time_in
from denguecast.ingest.cells.numbers import is_missing, is_number
from denguecast.ingest.cells.vocabulary import is_footnote, is_summary
from denguecast.ingest.guess.meaning import (
    TIMES,
    event_of,
    is_age_group,
    meaning_of,
    personal_kind,
    role_of,
)
from denguecast.ingest.read.locate import MOST_TITLE_ROWS, is_data, is_units

_MOST_HEADER_ROWS = 4
_RULE = re.compile(r"[-=:+_ ]+")


class Header(NamedTuple):
    rows: tuple[Row, ...]
    of_people: bool


def find_headers(grid: Grid, user_names: Collection[str]) -> dict[int, Header]:
    """Return each header that has data under it, by position. `user_names` are folded."""
    headers: dict[int, Header] = {}
    header: Header | None = None
    above: list[int] = []  # The positions of the rows since the last row of data.
    for position, row in enumerate(grid.rows):
        if header is None and position > MOST_TITLE_ROWS:
            break
        after_gap = position > 0 and grid.numbers[position] > grid.numbers[position - 1] + 1
        if header and not (above or after_gap) and _is_plainly_data(row, header):
            continue
        if _RULE.fullmatch("".join(row)) or (above and _are_tags(row)):
            continue
        lines = [grid.rows[index] for index in above[-MOST_TITLE_ROWS:]]
        if not (_is_a_person(row, header, lines) or _is_data(row, header, lines, user_names)):
            above.append(position)
            continue
        if header_lines := _header_among(lines, row, header, user_names):
            first, last = (
                above[header_lines.start - len(lines)],
                above[header_lines.stop - 1 - len(lines)],
            )
            rows = tuple(grid.rows[first : last + 1][-_MOST_HEADER_ROWS:])
            headers[last + 1 - len(rows)] = header = Header(rows, _heads_people(rows[-1]))
        above = []
    return headers


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _are_tags(row: Row) -> bool:
    """Return whether this is a row of HXL tags, such as #date, under a header."""
    return _filled(row) > 1 and all(re.fullmatch(r"(?:#[a-z][\w +]*)?", tag) for tag in row)


def _is_plainly_data(row: Row, header: Header) -> bool:
    """Apply the quick test for data that nearly every row of a long table passes."""
    for line in header.rows:
        if row[0] == line[0] and (row[0] or row[:2] == line[:2]):
            return False
    for cell in row:
        if cell[:1].isdigit():
            return _filled(row) > 1
    return False


def _heads_people(row: Row) -> bool:
    """Return whether these are the headings of a line list."""
    cells = [cell for cell in row if cell]
    if len(cells) < 2 or any(is_number(cell) or is_dated(cell) for cell in cells):
        return False
    dated = any(role_of(cell) in TIMES or event_of(cell) for cell in cells)
    kinds = {personal_kind(cell) for cell in cells}
    if "identifying" in kinds or not dated:
        return dated
    has_names = "label" in map(role_of, cells)
    if any((meaning_of(c) or role_of(c) == "value") and not personal_kind(c) for c in cells):
        return {"age", "trait"} <= kinds and has_names
    named = has_names or any(map(meaning_of, cells))  # 'Name', or 'Patient'.
    return named or bool(kinds & {"age", "trait"}) or "onset" in map(event_of, cells)


def _is_a_person(row: Row, header: Header | None, above: list[Row]) -> bool:
    """Return whether a row of words and dates is a patient's, and so must not be a heading."""
    if _filled(row) < 2 or (header and row in header.rows):
        return False
    if above and _heads_people(above[-1]):
        is_under = bool(row[0]) or any(map(is_full_date, row))
    else:
        is_under = header is not None and header.of_people and not is_footnote(row[0])
    long = [cell for cell in row if len(cell) > 2]
    named = (bool(role_of(cell) or personal_kind(cell)) for cell in long)
    return is_under and sum(named) < 2 and not any(role_of(cell) in TIMES for cell in long)


def _is_data(
    row: Row, header: Header | None, above: list[Row], user_names: Collection[str]
) -> bool:
    cells = [cell for cell in row if cell]
    if len(cells) == 1 or (is_footnote(cells[0]) and sum(map(is_number, cells)) < 2):
        return is_data(row)
    if _has_details_beside(row, is_first=header is None):
        return False
    if not _could_be_header(row):
        return True
    if _is_sure_header(row, user_names) or (header and row in header.rows):
        return False
    if not any(is_number(cell) or is_dated(cell) for cell in cells):
        return False
    # Like 'Bangkok, 1, 2, 3': data, if a header as wide is there to hold it.
    if last := next((line for line in reversed(above) if _filled(line) > 1), None):
        return 2 * _filled(last) > len(cells)
    return header is not None and all(row[0] != line[0] for line in header.rows)


def _header_among(
    above: list[Row], data: Row, header: Header | None, user_names: Collection[str]
) -> range:
    """Return which of the rows above `data` are its header, if any are."""

    def is_header(row: Row) -> bool:
        if len(row) == len(data) == 1 and header is None:  # A list of dates and nothing else.
            return row == above[-1] and is_dated(data[0])
        if _filled(row) < 2 and (row[0] or header or _filled(data) > 2):
            return False
        if _is_sure_header(row, user_names):
            return True
        is_wide = header is None or _filled(row) >= _filled(data)
        return is_wide and not is_footnote(next(filter(None, row)))

    end = next((n for n in range(len(above), 0, -1) if is_header(above[n - 1])), 0)
    start = max(end - 1, 0)
    while start > 0 and end - start < _MOST_HEADER_ROWS:
        if not _belongs_above(above[start - 1], above[start]):
            break
        start -= 1
    return range(start, end)


def _has_details_beside(row: Row, is_first: bool) -> bool:
    """Return whether headings, one about time, stand beside something else like a number."""
    if is_first and row[2:] and role_of(row[0]) in TIMES and meaning_of(row[1]):
        return not any(map(is_dated, row))
    if "" not in row:
        return False
    runs = [list(run) for is_filled, run in groupby(row, bool) if is_filled]
    return any(
        run[1:]
        and any(role_of(cell) in TIMES for cell in run)
        and not any(is_number(cell) or is_dated(cell) for cell in run)
        for run in runs
    )


def _could_be_header(row: Row) -> bool:
    """Return whether a row is all words, but for dates or ages that run across it."""
    cells = [cell for cell in row if cell]
    numbers = [cell for cell in cells if is_number(cell)]
    dated = [cell for cell in cells if is_dated(cell)]
    if numbers:
        return not dated and (_is_a_run(numbers, cells) or sum(map(is_age_group, cells)) > 2)
    if dated:
        # Two dates may be the start and end of a row whose values are unknown.
        labelled = any(role_of(cell) for cell in cells) or not row[0]
        return len(dated) > 2 or labelled or (len(dated) == 2 and not is_full_date(dated[0]))
    return not all(map(is_missing, cells[1:])) or len(cells) == 1


def _is_sure_header(row: Row, user_names: Collection[str]) -> bool:
    """Return whether a row that could be a header has a name that data would not hold."""
    cells = [cell for cell in row if cell]
    if any(role_of(cell) in TIMES or fold(cell) in user_names for cell in cells):
        return True
    labels = [cell for cell in cells if not (is_number(cell) or is_dated(cell))]
    if any(map(is_number, cells)):
        recognised = (role_of(c) or is_summary(c) or personal_kind(c) == "age" for c in labels)
        return not is_number(row[0]) and all(recognised)
    named = sum(bool(role_of(cell) or meaning_of(cell)) for cell in labels)
    return len(cells) - len(labels) > 2 or named > 1


def _is_a_run(numbers: list[str], cells: list[str]) -> bool:
    """Return whether the numbers count years, months, weeks, days, dates, or ages from 0."""
    years = [dates.read_year(cell) for cell in numbers]
    if all(years):
        if steps := {abs(b - a) for a, b in pairwise(filter(None, years))}:
            return min(steps - {0}, default=1) == 1 and max(steps) <= 10
        return len(cells) == 1 or any(role_of(cell) for cell in cells)
    wholes = [dates.read_whole(cell) or 0 for cell in numbers]
    if len(wholes) >= 3 and min(wholes) == 1 and max(wholes) <= 53:
        return all(b == a + 1 or (b == 1 and a >= 12) for a, b in pairwise(wholes))
    if len(numbers) >= 3 and all(map(is_numeric_date, numbers)):
        gaps = {round(float(fold(b)) - float(fold(a))) for a, b in pairwise(numbers)}
        return gaps <= {1, 7, 28, 29, 30, 31, 89}  # 89 leads from 201912 to 202001.
    return len(wholes) > 10 and wholes == list(range(len(wholes)))


def _belongs_above(upper: Row, lower: Row) -> bool:
    """Return whether `upper` is part of the same header, and not a title or export detail."""
    labels = [cell for cell in upper if cell]
    if len(labels) == 1:
        return not upper[0]
    if not upper[0] or is_units(lower) or sum(bool(time_in(cell)) for cell in labels) > 1:
        return True
    names = [cell for cell in lower if cell]
    pairs = zip_longest(upper, lower, fillvalue="")
    merged_down = any(role_of(above) and not below for above, below in pairs)
    return merged_down or len(set(names)) < len(names) or (upper[0] == lower[0])
