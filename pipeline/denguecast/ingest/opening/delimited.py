"""CSV and its relatives: finding the separator and splitting the lines."""

import csv
import io
import re
from contextlib import suppress
from itertools import chain

from denguecast.core.notes import phrase
from denguecast.ingest import limits
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.opening.decode import BAD_BYTE

_SEPARATORS = "\t;|,"  # A tie goes to the earlier: the comma is also a decimal mark.
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?=\r|\n)', re.IGNORECASE)
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d.,/: -]*")
_MOST_LINES_IN_A_CELL = 20
_OPEN_QUOTE = (phrase("a quotation mark is never closed"), phrase("close or remove it"))
_NOT_TEXT = (phrase("a character is not valid"), phrase("retype it, or see --encoding"))


def read_delimited(text: str, name: str, separator: str | None) -> Grid:
    """Split a text table into cells. The separator is detected if it is not given."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    limits.ROWS.check(max(text.count("\n"), text.count("\r")), name)
    declared = _SEPARATOR_LINE.match(text)
    if declared and declared[1] != '"':
        text, separator = text[declared.end() :], declared[1]
    grid = Grid(name, delimiter=separator or _separator(text))
    lines = io.StringIO(text, newline="").readlines()
    if BAD_BYTE in text:
        grid.damaged[_NOT_TEXT] = [n for n, line in enumerate(lines, 1) if BAD_BYTE in line]
        lines = [line.replace(BAD_BYTE, "?") for line in lines]
    if grid.delimiter == " ":
        for number, line in enumerate(lines, start=1):
            grid.add(number, [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)])
        return grid
    position = 0
    while (position := _add_sound_rows(grid, lines, position)) < len(lines):
        cells = lines[position].replace('"', "").split(grid.delimiter)
        grid.add(position := position + 1, list(map(str.strip, cells)))
        grid.damaged.setdefault(_OPEN_QUOTE, []).append(position)
    return grid


def _add_sound_rows(grid: Grid, lines: list[str], start: int) -> int:
    """Add the rows from that line up to one with an unclosed quote, and return where that is."""
    following = chain((lines[position] for position in range(start, len(lines))), ["\n"])
    reader = csv.reader(following, delimiter=grid.delimiter, skipinitialspace=True)
    position = start
    with suppress(csv.Error):
        for cells in reader:
            end = start + reader.line_num
            if end > position + 1:  # A cell of several lines must at least be well formed.
                cell_lines = lines[position:end]
                if len(cell_lines) > _MOST_LINES_IN_A_CELL and _are_rows(cell_lines[1:-1], grid):
                    break
                next(
                    csv.reader(
                        cell_lines, delimiter=grid.delimiter, skipinitialspace=True, strict=True
                    )
                )
            elif (
                grid.rows and 0 < len(cells) < len(grid.rows[-1]) and lines[position].count('"') % 2
            ):
                break
            grid.add(position + 1, list(map(str.strip, cells)))
            position = end
    return position


def _are_rows(lines: list[str], grid: Grid) -> bool:
    """Return whether quoted lines have as many cells as the rows, unlike those of a remark."""
    width = len(grid.rows[-1]) if grid.rows else 2
    return 2 * sum(line.count(grid.delimiter) >= width - 1 for line in lines[:100]) > len(
        lines[:100]
    )


def _separator(text: str) -> str:
    """Return the separator that cuts the most whole numbers and dates out of the opening lines."""
    lines = [line[:20_000] for line in text[:500_000].splitlines()[:300] if line.strip()]
    with_digits = [line for line in lines if re.search(r"\d", line)]
    common = [
        separator
        for separator in _SEPARATORS
        if 4 * sum(separator in line for line in with_digits) > len(with_digits)
    ]
    if not common:
        return next((mark for mark in _SEPARATORS if mark in text and not with_digits), " ")

    def clean_cells(separator: str) -> int:
        rows = (next(csv.reader([line], delimiter=separator)) for line in lines)
        cells = (cell for row in rows if len(row) > 1 for cell in row)
        return sum(bool(_NUMBER_OR_DATE.fullmatch(cell.strip())) for cell in cells)

    return max(common, key=clean_cells)
