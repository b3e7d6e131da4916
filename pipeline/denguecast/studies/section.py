"""The parts of the reproduction page: sections, tables and comparisons with published results."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from denguecast.core.notes import Note
from denguecast.report.chart import Chart
from denguecast.report.formatting import number


@dataclass(frozen=True)
class PublishedComparison:
    """A published result and our reproduction. `explanation` is shown only if they differ."""

    quantity: str
    published: str
    reproduced: str
    agrees: bool
    explanation: str = ""

    @classmethod
    def of(
        cls,
        quantity: str,
        published: str,
        reproduced: float,
        sampling_error: float = 0.0,
        explanation: str = "",
    ) -> "PublishedComparison":
        """Compare numbers, which agree if within the published rounding plus `sampling_error`."""
        decimals = len(published.partition(".")[2])
        gap = abs(reproduced - float(published.replace(",", "")))
        agrees = gap <= 0.5 * 10**-decimals + sampling_error
        return cls(quantity, published, f"{reproduced:,.{decimals}f}", bool(agrees), explanation)


@dataclass(frozen=True)
class StudyTable:
    """A table of the page. The first cell of each row is that row's heading."""

    caption: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str | float, ...], ...]

    @property
    def cells(self) -> list[list[str]]:
        return [[c if isinstance(c, str) else number(c, 4) for c in row] for row in self.rows]


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: tuple[str, ...]
    comparisons: tuple[PublishedComparison, ...] = ()
    tables: tuple[StudyTable, ...] = ()
    charts: tuple[Chart, ...] = ()
    notes: tuple[Note, ...] = ()


def format_in_full(value: float) -> str:
    """Format a value with no rounding and no exponent."""
    return np.format_float_positional(value, trim="-")


def parameter_list(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {format_in_full(value)}" for name, value in values.items())
