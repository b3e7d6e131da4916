"""Find a recipe's tables by their headings, among titles, section lines and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate, pairwise, zip_longest

import numpy as np

from denguecast.core.names import same_name, tidy
from denguecast.core.notes import joined_by, phrase, with_subject
from denguecast.ingest import limits
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.grid import Grid, Row
from denguecast.ingest.cells.headings import dates_in, is_dated
from denguecast.ingest.cells.numbers import is_missing, is_number
from denguecast.ingest.cells.vocabulary import has_word, is_footnote, is_just, is_summary, without
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, listed, quoted
from denguecast.ingest.privacy import may_be_people
from denguecast.ingest.read.table import Column, Table, no_use
from denguecast.ingest.recipe import Layout, Recipe
from denguecast.ingest.refusals import MEND_THE_RECIPE, RefusalError, hints, too_many

MOST_TITLE_ROWS = 500
_LONGEST_TITLE = 20_000
_SPLIT_THOUSANDS = re.compile(r"(?:^|,)[1-9]\d{0,2},\d{3}(?:,|\.|$)")

Headings = dict[str, tuple[str, ...]]
"""Each column's path, by its key."""


@dataclass
class Block:
    """A header, and the positions in the grid of the rows under it, wherever it is repeated."""

    headings: Headings
    layout: Layout
    title: str
    positions: list[int] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)


def find_tables(grids: list[Grid], recipe: Recipe, notes: Notes) -> list[Table]:
    """Return the tables that the recipe describes. Refuse if a column that it reads is gone."""
    tables, unknown = [], []
    number_of = {id(layout): number for number, layout in enumerate(recipe.tables)}
    for warning in (warning for grid in grids for warning in grid.warnings):
        notes.add("warning", warning)
    for grid in chosen_sheets(grids, recipe):
        if grid.sheet in recipe.skip_sheets:
            continue
        layouts = [
            candidate
            for candidate in recipe.tables
            if not candidate.sheets or grid.sheet in candidate.sheets
        ]
        headers = {
            start_row: candidate
            for candidate in reversed(layouts)
            for start_row in _headers_of(candidate, grid)
        }
        if all(candidate.skip for candidate in headers.values()):
            headers |= _changed_header(grid, layouts, notes)
        blocks = [block for block in blocks_under(headers, grid) if not block.layout.skip]
        tables += [as_table(grid, block, notes, number_of[id(block.layout)]) for block in blocks]
        unknown += [grid.sheet] * (not blocks)
    if not tables:
        names = listed(
            key for candidate in recipe.tables if not candidate.skip for key in candidate.columns
        )
        problem = phrase("no rows stand under the recipe's headings, {names}", names=names)
        raise RefusalError(grids[0].file, problem, MEND_THE_RECIPE)
    if unknown:
        notes.warn(phrase("the recipe has no table for {names}; left out.", names=listed(unknown)))
    return tables


def chosen_sheets(grids: list[Grid], recipe: Recipe) -> list[Grid]:
    """Return the recipe's sheet, or all if it names none. Raises a refusal if that one is gone."""
    if not recipe.sheet or not any(grid.sheet for grid in grids):
        return grids
    if chosen := [grid for grid in grids if same_name(recipe.sheet, grid.sheet)]:
        return chosen
    problem = phrase("no sheet is named {cell}", cell=quoted(recipe.sheet))
    offered = hints(phrase("choose one with"), "sheet", (grid.sheet for grid in grids))
    raise RefusalError(grids[0].file, problem, MEND_THE_RECIPE, offered)


def headings_of(header: list[Row]) -> Headings:
    """Return each column's headings from the top down, with merged ones carried across."""
    columns = [[tidy(cell) for cell in cells] for cells in zip_longest(*header, fillvalue="")]
    for level in range(len(header) - 1):
        if is_units(header[level + 1]):
            continue
        for left, column in pairwise(columns):
            under_same = column[:level] == left[:level]
            if not column[level] and under_same and any(column[level:]) and any(left[level + 1 :]):
                column[level] = left[level]
    headings: Headings = {}
    for number, column in enumerate(columns, 1):
        path = tuple(dict.fromkeys(cell for cell in column if cell.strip("-")))
        key = " ".join(path) or f"column {number}"
        headings[f"{key} (column {number})" if key in headings else key] = path
    return headings


def is_units(row: Row) -> bool:
    """Return whether a row of a header holds units or formats, with no name of what is measured."""
    cells = [cell for cell in row if cell and cell.lower() != "cases"]
    measured = ("cases", "dengue", "precipitation", "rain", "temperature", "population")
    units = (c for c in cells if not (without(c, "filler") or is_just(c, "value") or is_summary(c)))
    return any(units) and not any(has_word(cell, *measured) for cell in cells)


def compare_headings(layout: Layout, headings: Headings) -> tuple[list[str], list[str]]:
    """Return the layout's columns that these headings lack, and the named ones that are new."""
    others = {key: path for key, path in headings.items() if path and key not in layout.columns}
    new = [key for key, path in others.items() if not dates_in(path, layout.across)]
    lacks_dates = ["/".join(layout.across)] if layout.across and len(new) == len(others) else []
    return [key for key in layout.columns if key not in headings] + lacks_dates, new


def last_words(text: str) -> str:
    """Return the words, other than years, of the last line that has any."""
    without_years = re.sub(r"(?:\b[Yy]ear |ปี ?)?(?<!\d)(?:19|20|25)\d\d(?!\d)", "", text)
    lines = [tidy(line).strip(" -_:,()") for line in without_years.splitlines()]
    return next(filter(None, reversed(lines)), "")


def title_above(grid: Grid, position: int) -> str:
    return last_words(_text(grid.rows[max(position - 1, 0) : position]))


def _headers_of(layout: Layout, grid: Grid) -> list[int]:
    """Return the positions at which exactly the layout's headings begin."""
    # Only rows near cells that could begin its longest headings are worth comparing.
    named = sorted((key for key in layout.columns if "column " not in key), key=len)
    height, near = layout.header_rows, []
    for key in named[-2:] or [""]:
        starts = set(accumulate(key.split(" "), "{} {}".format))
        marks = starts | {cell for cell, tidied in grid.untidy.items() if tidied in starts}
        rows = [start_row for start_row, row in enumerate(grid.rows) if not marks.isdisjoint(row)]
        near.append({row - above for row in rows for above in range(min(height, row + 1))})
    positions: list[int] = []
    for start_row in sorted(set.intersection(*near)):
        is_free = not positions or start_row >= positions[-1] + height
        if is_free and compare_headings(
            layout, headings_of(grid.rows[start_row : start_row + height])
        ) == ([], []):
            positions.append(start_row)
    return [
        start_row
        for start_row in positions
        if not layout.title or same_name(layout.title, title_above(grid, start_row))
    ]


def _changed_header(grid: Grid, layouts: list[Layout], notes: Notes) -> dict[int, Layout]:
    """Find the header that is most like a layout's, and warn of how it differs."""
    likeness = {
        (number, start_row): len(
            candidate.columns.keys()
            & headings_of(grid.rows[start_row : start_row + candidate.header_rows])
        )
        for number, candidate in enumerate(layouts)
        for start_row in range(min(len(grid.rows), MOST_TITLE_ROWS))
        if not candidate.skip
    }
    if not any(likeness.values()):
        return {}
    number, start_row = max(likeness, key=likeness.__getitem__)
    layout = layouts[number]
    gone, new = compare_headings(
        layout, headings_of(grid.rows[start_row : start_row + layout.header_rows])
    )
    differences = [phrase("without {names}", names=listed(gone, 20))] if gone else []
    differences += [phrase("with {names}, not read", names=listed(new, 20))] if new else []
    problem = phrase(
        "the columns are not the recipe's: {changes}", changes=joined_by("; ", differences)
    )
    unused = {key for key, use in layout.columns.items() if use.role == "ignore"}
    if set(gone) - (unused - {*layout.keep, *layout.leave_out}):
        raise RefusalError(grid.place, problem, MEND_THE_RECIPE)
    notes.add("warning", with_subject(grid.place, phrase("{cause}.", cause=problem)))
    return {other: layout for other, row in enumerate(grid.rows) if row == grid.rows[start_row]}


def blocks_under(headers: dict[int, Layout], grid: Grid) -> list[Block]:
    """Return the rows from each header to the next, split into data and lines of text."""
    limits.TABLES.check(len({grid.rows[start_row] for start_row in headers}), grid.place)
    blocks: dict[tuple[int, tuple[Row, ...]], Block] = {}
    starts = sorted(headers)
    lines, title, section = grid.rows[: starts[0]][-MOST_TITLE_ROWS:] if starts else [], "", ""
    for start_row, stop in pairwise([*starts, len(grid.rows)]):
        layout = headers[start_row]
        header, section, lines = (
            grid.rows[start_row : start_row + layout.header_rows],
            _text(lines) or section,
            [],
        )
        if (key := (id(layout), tuple(header))) not in blocks:
            title = "\n".join(filter(None, (title, section)))[-_LONGEST_TITLE:]
            blocks[key] = Block(headings_of(header), layout, title)
        block, of_patients = blocks[key], layout.each_row == "patient"
        for position in range(start_row + layout.header_rows, stop):
            if not is_data(row := grid.rows[position], of_patients):
                lines.append(row)
                continue
            if lines:
                section, lines = _text(lines[-MOST_TITLE_ROWS:]), []
            block.positions.append(position)
            block.sections.append("" if of_patients else section)
    return [block for block in blocks.values() if block.positions]


def is_data(row: Row, of_patients: bool = False) -> bool:
    """Return whether a row under a header is neither a footnote nor the title of a section."""
    is_filled = len(row) > 1 and row[0] and row[1]
    if is_filled and (row[0][0].isdigit() or (row[1][0].isdigit() and not is_footnote(row[0]))):
        return True
    if of_patients and len(row) > 3 and all(row[:4]):
        return True
    cells = [cell for cell in row if cell]
    if len(cells) == 1:
        return is_dated(cells[0]) or (is_number(cells[0]) and not dates.read_year(cells[0]))
    if is_footnote(cells[0]):
        numbers = sum(map(is_number, cells))
        return numbers > 1 or (numbers == 1 and any(map(is_dated, cells)))
    if of_patients or any(cell[0].isdigit() or is_number(cell) for cell in cells):
        return True
    return any(map(is_dated, cells)) or all(map(is_missing, cells[1:]))


def _text(lines: list[Row]) -> str:
    return "\n".join(" ".join(filter(None, line)) for line in lines)


def as_table(grid: Grid, block: Block, notes: Notes, number: int = 0) -> Table:
    """Return the block's columns with their uses, and without the rows that are damaged."""
    rows, width = [grid.rows[position] for position in block.positions], len(block.headings)
    # R writes each row's number before it, with no heading above.
    if rows[1:] and all(len(r) == width + 1 and r[0] == str(n) for n, r in enumerate(rows, 1)):
        rows = [row[1:] for row in rows]
    cells = np.empty((len(rows), width), dtype=object)
    cells[:] = [row if len(row) == width else (row + ("",) * width)[:width] for row in rows]
    columns = tuple(
        Column(key, path, cells[:, index], block.layout.columns.get(key) or no_use())
        for index, (key, path) in enumerate(block.headings.items())
    )
    numbers, sections = np.array(grid.numbers)[block.positions], np.array(block.sections, object)
    table = Table(
        grid.file,
        grid.sheet,
        block.title,
        columns,
        numbers,
        sections,
        block.layout,
        number=number,
        looks_like_people=may_be_people([(column.name, column.cells) for column in columns]),
    )
    faults = [
        (np.flatnonzero(np.isin(numbers, damaged)), *fault)
        for fault, damaged in grid.damaged.items()
    ]
    sound = np.ones(len(rows), dtype=bool)
    for positions, cause, remedy in (*faults, *_misaligned_rows(grid, rows, width, notes)):
        if too_many(len(positions), len(rows)):
            raise RefusalError(table.place(positions[0]), cause, remedy)
        if sound[positions].any():
            text = phrase("{cause}; left out. To keep them, {remedy}.", cause=cause, remedy=remedy)
            notes.warn(text, table.rows_named(positions))
            sound[positions] = False
    return table.without(~sound, Fate.UNREADABLE)


def _misaligned_rows(
    grid: Grid, rows: list[Row], width: int, notes: Notes
) -> list[tuple[np.ndarray, str, str]]:
    """Return the rows whose cells are under the wrong headings, with the cause and remedy."""
    lengths = Counter(map(len, rows))
    usual = lengths.most_common(1)[0][0]
    if set(lengths) == {width} or not grid.delimiter:
        return []
    slipped = []
    for position, row in enumerate(rows):
        surplus = len(row) > max(width, usual) and grid.delimiter == ","
        split = surplus and _SPLIT_THOUSANDS.search(",".join(row))
        spaced = grid.delimiter == " " and 1 < len(row) != width
        # Details of export above the table proper are often ragged, and are never read.
        if (any(map(is_number, row[width:])) or split or spaced) and (
            len(rows) > 3 or any(is_dated(cell) for cell in row[:3])
        ):
            slipped.append(position)
    remedy = phrase('put quotes round any cell that holds the separator, such as "1,234"')
    if grid.delimiter == " ":
        remedy = phrase("separate the cells with commas or tabs")
    elif any(1 < length < min(width, usual) for length in lengths):
        notes.info("some rows are shorter than the header; their last cells were read as missing.")
    if not slipped:
        return []
    cause = phrase("{count} cells under {width} headings", count=len(rows[slipped[0]]), width=width)
    return [(np.array(slipped), cause, remedy)]
