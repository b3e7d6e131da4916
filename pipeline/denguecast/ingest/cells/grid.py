"""A sheet of cells, as every kind of file is first read."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from denguecast.core.names import tidy
from denguecast.ingest import limits

Row = tuple[str, ...]  # Unlike lists, a million tuples of text cost the garbage collector nothing.

_LONGEST_CELL = 500  # Longer ones are remarks, and would only slow the search for names.


@dataclass
class Grid:
    """Rows of stripped text, each with the number that the user's editor shows beside it."""

    file: str
    sheet: str = ""
    delimiter: str = ""
    """Empty where the cells' positions are explicit, so that none can have slipped sideways."""
    rows: list[Row] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    damaged: dict[tuple[str, str], list[int]] = field(default_factory=dict)
    """The numbers of the rows that cannot be trusted, by the cause and its remedy."""
    encoding: str | None = None
    """Of text that is not Unicode."""
    counts_from_1904: bool = False
    """Whether it is in a workbook whose days are numbered from that year."""
    omits_zeros: bool = False
    """Whether its publisher is known to leave out the periods that have no cases."""
    warnings: list[str] = field(default_factory=list)
    _width: int = 0

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.sheet!r}" if self.sheet else self.file

    @cached_property
    def untidy(self) -> dict[str, str]:
        """The cells that are not as `tidy` would write them, each with its tidy form."""
        cells = set(chain.from_iterable(self.rows))
        odd = (c for c in cells if not (c.isascii() and c.isprintable()) or "  " in c)
        return {cell: tidied for cell in odd if (tidied := tidy(cell)) != cell}

    def add(self, number: int, cells: list[str]) -> None:
        """Append a row unless it is blank."""
        if not any(cells):
            return
        if sum(map(len, cells)) > _LONGEST_CELL:
            cells = [cell[:_LONGEST_CELL] for cell in cells]
        self.rows.append(tuple(cells))
        self.numbers.append(number)
        if len(cells) > self._width or len(self.rows) % 1024 == 0:
            self._width = max(self._width, len(cells))
            limits.COLUMNS.check(self._width, self.place)
            limits.ROWS.check(len(self.rows), self.place)
            limits.CELLS.check(len(self.rows) * self._width, self.place)
