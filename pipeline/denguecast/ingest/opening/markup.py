"""Tables in HTML or Excel 2003's XML, which reporting systems often serve under the name .xls."""

from html.parser import HTMLParser

from denguecast.ingest import limits
from denguecast.ingest.cells.grid import Grid

_ROWS = ("tr", "row")
_CELLS = ("td", "th", "cell")
_TITLES = ("caption", "h1", "h2", "h3", "h4", "p")
_UNSEEN = ("script", "style", "sup", "comment")


def read_markup(text: str, name: str) -> list[Grid]:
    """Return the page's tables and titles as one grid, or one for each worksheet."""
    parser = _TableParser(name)
    parser.feed(text)
    parser.close()
    parser.end_row()
    return [grid for grid in parser.grids if grid.rows]


class _TableParser(HTMLParser):
    """Lays cells out as a spreadsheet does: a merged cell's text is in its top left corner."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.grids = [Grid(name)]
        self._row: list[str] = []
        self._number = 0
        self._open_cell: int | None = None
        self._unseen = False
        self._merged_until: dict[int, int] = {}  # Column: last row covered from above.

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        tag = tag.removeprefix("ss:")
        if tag == "worksheet":
            self.end_row()
            self.grids.append(Grid(self.grids[0].file, attributes.get("name", "")))
            limits.TABLES.check(len(self.grids), self.grids[0].file)
            self._number = 0
        elif tag == "table":
            self._merged_until = {}
        elif tag in _ROWS:
            self.end_row()
            self._number += 1
        elif tag in _CELLS:
            self._start_cell(attributes)
        elif tag in _TITLES and self._open_cell is None:
            self.end_row()
            self._row, self._open_cell = [""], 0
        elif tag in _UNSEEN:
            self._unseen = True
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in _UNSEEN:
            self._unseen = False
        elif tag in _CELLS:
            self._open_cell = None
        elif tag in (*_ROWS, "table"):
            self.end_row()

    def handle_data(self, data: str) -> None:
        if self._open_cell is not None and not self._unseen:
            self._row[self._open_cell] += data

    def end_row(self) -> None:
        self.grids[-1].add(self._number, [" ".join(cell.split()) for cell in self._row])
        self._row, self._open_cell = [], None

    def _start_cell(self, attributes: dict[str, str]) -> None:
        def count(key: str) -> int:
            text = attributes.get(key, "")
            return int(text) if text.isdecimal() and len(text) < 9 else 0

        column = max(len(self._row), count("index") - 1)
        while not count("index") and self._merged_until.get(column, -1) >= self._number:
            column += 1
        end = column + max(count("colspan"), count("mergeacross") + 1)
        limits.COLUMNS.check(end, self.grids[-1].place)
        self._row += [""] * (end - len(self._row))
        if count("rowspan") > 1:
            last = self._number + count("rowspan") - 1
            self._merged_until.update(dict.fromkeys(range(column, end), last))
        self._open_cell = column
