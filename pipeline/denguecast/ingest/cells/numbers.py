"""Numbers as people type them, and the many ways of writing that there is none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from denguecast.core.names import fold
from denguecast.core.notes import phrase

_MISSING = re.compile(
    r"[-._?*/ ]*|#?n[./]? ?a\.?|<na>|nan|null|none|missing|unknown|n[./]?[dr]\.?|no data|\\n|"
    r"not (?:available|reported)|ไม่มีข้อมูล|ບໍ່ມີຂໍ້ມູນ"
)
_ERROR = re.compile(
    r"#(?:div/0|ref|value|name|num|null|spill|calc|error|formula)[!?]|#{3,}|err:\d+"
)
FAILED_CHECK = " failed its quality check"
"""Put after a value that its publisher has flagged."""
NO_RESULT = "#FORMULA!"
"""In place of a workbook's formula that has never been worked out."""
_TRACE = ("t", "tr", "trace")
_SUFFIXES = {
    "cases": re.compile(r" ?(?:\*+|cases?|ราย)$"),
    "deaths": re.compile(r" ?(?:\*+|ราย)$"),
    "rainfall": re.compile(r" ?(?:\*+|mm|มม\.?)$"),
    "temperature": re.compile(r" ?(?:\*+|°? ?c)$"),
    "population": re.compile(r" ?(?:\*+|คน)$"),
}
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_FORMS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[ '’]\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"[-+]?(?:[1-9]\d{0,2}(?:[. '’]\d{3})+(?:,\d+)?|\d*,\d+(?:e[-+]?\d+)?)"),
}
_OTHER_MARK = {".": ",", ",": "."}
LARGEST = 1e11
_ROUNDING_BELOW_ZERO = 1e-4  # Reanalyses store rain packed, which leaves such values for none.


@dataclass(frozen=True)
class Numbers:
    """A column's values, NaN where unknown, and what is wrong with each cell, if anything."""

    values: np.ndarray
    problems: np.ndarray
    remarks: tuple[str, ...]


@lru_cache(maxsize=4096)
def is_missing(text: str) -> bool:
    """Return whether a cell is empty or says that there is no value."""
    # Nan is a Thai province.
    return text != "Nan" and bool(_MISSING.fullmatch(fold(text)) or is_error(text))


def is_error(text: str) -> bool:
    """Return whether a cell holds a spreadsheet's error value, such as #DIV/0!."""
    return bool(_ERROR.fullmatch(text.lower()))


def is_dash(text: str) -> bool:
    return fold(text) in ("-", "--")


@lru_cache(maxsize=65_536)
def is_number(text: str) -> bool:
    """Return whether a cell is a number in any notation."""
    text = fold(text)
    return any(form.fullmatch(text) for form in (_PLAIN, *_FORMS.values()))


def is_above_zero(text: str) -> bool:
    """Return whether a cell holds anything other than nothing, zero or a negative code."""
    return not is_missing(text) and not text.startswith("-") and bool(fold(text).strip("0.,"))


def evident_decimal_mark(cells: np.ndarray) -> str | None:
    """Return the decimal mark, if some of the cells can be read only one way and they all agree."""
    marks = set()
    for text in map(fold, pd.unique(cells)[:1000]):
        if ("." in text or "," in text) and not EITHER_WAY.fullmatch(text):
            marks.add(_only_reading(text)[1])
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def read_numbers(
    cells: np.ndarray,
    quantity: str,
    mark: str,
    missing: Sequence[str] = (),
    largest: float = LARGEST,
) -> Numbers:
    """Read one quantity's cells.

    Args:
        cells: Their text.
        quantity: What they measure.
        mark: The decimal mark, which matters only for those like 1,234.
        missing: The numbers or words that stand for no value.
        largest: The largest value that is possible.
    """
    codes, distinct = pd.factorize(cells)
    values = np.full(len(distinct), np.nan)
    problems = np.full(len(distinct), "", dtype=object)
    remarks: dict[str, None] = {}
    is_plain = np.array([c[-4:-3] != "." and bool(_PLAIN.fullmatch(c)) for c in distinct], bool)
    values[is_plain] = distinct[is_plain].astype(float)
    for index in np.flatnonzero(~is_plain):
        values[index], problems[index], remark = _read(distinct[index], quantity, mark)
        remarks[remark] = None
    for code in missing:
        if (coded := (values == _only_reading(code)[0]) | (distinct == code)).any():
            remarks[f"{code} was read as a missing value"] = None
            values[coded], problems[coded] = np.nan, ""
    if quantity == "rainfall":
        values[(values < 0) & (values > -_ROUNDING_BELOW_ZERO)] = 0
    if quantity != "temperature":
        problems[values < 0] = np.array([phrase("is negative")], dtype=object)
    problems[np.abs(values) > largest] = np.array([phrase("is impossibly large")], dtype=object)
    values[problems != ""] = np.nan
    if quantity == "population":
        values[values == 0] = np.nan
    return Numbers(values[codes] + 0.0, problems[codes], tuple(filter(None, remarks)))


def rough_numbers(cells: np.ndarray) -> np.ndarray:
    """Parse cells well enough to judge a column: NaN unless clearly a count or amount."""
    return read_numbers(cells, "cases", evident_decimal_mark(cells) or ".").values


def _read(cell: str, quantity: str, mark: str | None) -> tuple[float, str, str]:
    """Return the value, the problem and the remark for a cell that is not plainly a number."""
    if cell == NO_RESULT:
        return (
            np.nan,
            phrase("is a formula with no result (open the workbook and save it again)"),
            "",
        )
    if is_error(cell):
        return np.nan, phrase("is a spreadsheet's error value"), ""
    if cell.endswith(FAILED_CHECK):
        return np.nan, phrase("is flagged by its publisher"), ""
    if is_missing(cell):
        return np.nan, "", ""
    text = _SUFFIXES[quantity].sub("", fold(cell).lstrip("'"))
    if quantity == "rainfall" and text in _TRACE:
        return 0.0, "", "a trace of rain was read as 0"
    if mark and EITHER_WAY.fullmatch(text):
        value = _with_mark(text, mark)
    else:
        value, mark = _only_reading(text)
    if np.isnan(value):
        return value, phrase("is not a number"), ""
    if mark == "," and "," in text:
        return value, "", "commas in numbers were read as decimal marks"
    if mark and _OTHER_MARK[mark] in text:
        separators = "commas" if mark == "." else "points"
        return value, "", f"{separators} in numbers were read as separating thousands"
    return value, "", ""


def _only_reading(text: str) -> tuple[float, str | None]:
    if _PLAIN.fullmatch(text):
        return float(text), "."
    for mark, form in _FORMS.items():
        if form.fullmatch(text):
            return _with_mark(text, mark), mark
    return np.nan, None


def _with_mark(text: str, mark: str) -> float:
    return float(re.sub(f"[{_OTHER_MARK[mark]} '’]", "", text).replace(",", "."))
