"""Excel workbooks, old and new, as grids of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from denguecast.core.errors import InputError
from denguecast.core.notes import phrase, with_subject
from denguecast.ingest import limits
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.cells.numbers import NO_RESULT

_BARE_FORMULA = re.compile(
    rb'<c (?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_FORMATTED_CELLS = 10  # As a multiple of the limit on cells. Empty ones cost only time.


def read_xlsx(content: bytes, name: str, sheet: str | None) -> list[Grid]:
    """Return the visible sheets of an .xlsx workbook, and `sheet` even if it is hidden."""
    import openpyxl

    with _refusing_damage(name):
        grids = []
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        # A program that writes formulas leaves it to a spreadsheet to work them out.
        written = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            if _lacks_results(content)
            else None
        )
        with closing(book), closing(written or book):
            limits.TABLES.check(len(book.worksheets), name)
            for page in book.worksheets:
                if page.sheet_state == "visible" or page.title == sheet:
                    rows = _rows_of(page)
                    if written:
                        rows = map(_with_formulas_marked, rows, _rows_of(written[page.title]))
                    grids.append(_grid(name, page.title, rows, book.epoch.year == 1904))
        return grids


def _rows_of(page: Any) -> Iterator[Sequence[Any]]:
    page.reset_dimensions()  # Exporters often declare a wrong size.
    return iter(page.iter_rows(values_only=True))


def _lacks_results(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (archive.read(member) for member in archive.namelist() if "worksheets/" in member)
        return any(b"<f" in xml and _BARE_FORMULA.search(xml) for xml in sheets)


def _with_formulas_marked(values: Sequence[Any], written: Sequence[Any]) -> list[Any]:
    pairs = zip(values, written, strict=True)
    return [NO_RESULT if value is None and formula else value for value, formula in pairs]


def read_xls(content: bytes, name: str, sheet: str | None) -> list[Grid]:
    """Return the visible sheets of an Excel 97-2003 workbook, and `sheet` even if it is hidden."""
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    with _refusing_damage(name):
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
        return [
            _grid(
                name,
                page.name,
                (list(map(value, row)) for row in page.get_rows()),
                book.datemode == 1,
            )
            for page in book.sheets()
            if page.visibility == 0 or page.name == sheet
        ]


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # They concern styles, which we never read.
            yield
    except InputError:
        raise
    except Exception as error:  # The readers raise whatever their parsers meet first.
        raise InputError(
            with_subject(
                name,
                phrase(
                    "the workbook is damaged or has a password; open it in a spreadsheet and save "
                    "it again as .xlsx or CSV"
                ),
            )
        ) from error


def _grid(name: str, sheet: str, rows: Iterable[Sequence[Any]], counts_from_1904: bool) -> Grid:
    grid = Grid(name, sheet, counts_from_1904=counts_from_1904)
    visited = 0
    for number, row in enumerate(rows, start=1):
        visited += len(row)
        limits.CELLS.check(visited / _FORMATTED_CELLS, grid.place)
        limits.ROWS.check(number, grid.place)
        cells, filled = [], len(row) - row.count(None)
        for value in row:
            if not filled:
                break
            cells.append("" if value is None else _as_text(value))
            filled -= value is not None
        while cells and not cells[-1]:
            cells.pop()
        grid.add(number, cells)
    return grid


def _as_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="minutes").removesuffix("T00:00")
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A fourth decimal keeps the number 1.234 from being taken for a typed 1,234.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return str(value).strip()
