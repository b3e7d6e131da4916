"""Characteristic polynomials and the Routh-Hurwitz test. Coefficients run from the highest power.

One matrix is done in exact fractions: dengue's rates span four orders of magnitude, and the sign
of a small difference of their products is the whole answer. Many at once are done in floats.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from typing import Any, Literal

import numpy as np

from denguecast.core.numerics import Array
from denguecast.models.equations import block

Verdict = Literal["stable", "unstable", "marginal"]


@dataclass(frozen=True)
class RouthTable:
    """A row for each power of s, highest first, and the roots that its first column counts."""

    rows: tuple[tuple[float, ...], ...]
    roots_on_right: int
    roots_on_axis: int
    zero_pivots: tuple[int, ...]
    """The powers whose row began with a zero, and was added to a shifted copy of itself."""
    zero_rows: tuple[int, ...]
    """The powers whose row was all zero, and was replaced by the derivative of the row above."""

    @property
    def verdict(self) -> Verdict:
        if self.roots_on_right:
            return "unstable"
        return "marginal" if self.roots_on_axis else "stable"


def characteristic_polynomial(matrix: Array) -> list[Fraction]:
    """Return det(sI - matrix) exactly, by the Faddeev-LeVerrier recurrence on integers."""
    entries = [Fraction(entry) for entry in matrix.ravel().tolist()]
    scale = max(entry.denominator for entry in entries)  # all are powers of two
    integers = np.array([int(entry * scale) for entry in entries], dtype=object).reshape(
        matrix.shape
    )
    identity = np.eye(len(matrix), dtype=int).astype(object)
    coefficients, product = [1], 0 * identity
    for order in range(1, len(matrix) + 1):
        product = integers @ (product + coefficients[-1] * identity)
        coefficients.append(-product.trace() // order)
    return [Fraction(value, scale**order) for order, value in enumerate(coefficients)]


def routh_table(coefficients: Sequence[Fraction | float]) -> RouthTable:
    """Return the Routh table of a polynomial of degree 1 or more, with no leading zero."""
    degree = len(coefficients) - 1
    first, row = _first_rows([Fraction(value) for value in coefficients])
    rows, zero_pivots, zero_rows = [first], [], []
    for power in range(degree - 1, -1, -1):
        if not any(row):
            zero_rows.append(power)
            row = [value * max(power + 1 - 2 * place, 0) for place, value in enumerate(rows[-1])]
        elif row[0] == 0:
            zero_pivots.append(power)
            row = _without_leading_zeros(row)
        rows.append(row)
        row = _next_row(rows[-2], rows[-1])
    changes = [(above[0] > 0) != (below[0] > 0) for above, below in pairwise(rows)]
    # The row above the first zero row is a factor whose roots mirror each other about the origin.
    mirrored = zero_rows[0] + 1 if zero_rows else 0
    return RouthTable(
        rows=tuple(tuple(map(float, row)) for row in rows),
        roots_on_right=sum(changes),
        roots_on_axis=mirrored - 2 * sum(changes[degree - mirrored :]),
        zero_pivots=tuple(zero_pivots),
        zero_rows=tuple(zero_rows),
    )


def characteristic_polynomials(matrices: Array) -> Array:
    """Return the coefficients, (size + 1, ...), of (..., size, size) matrices.

    They are computed from the sums of the principal minors.
    """
    size = matrices.shape[-1]
    coefficients: list[Any] = [np.ones(matrices.shape[:-2])]
    for order in range(1, size + 1):
        subsets = combinations(range(size), order)
        coefficients.append(sum(np.linalg.det(-block(matrices, rows, rows)) for rows in subsets))
    return np.array(coefficients)


def first_columns(coefficients: Array) -> Array:
    """Return the first columns of many Routh tables. Entries after a zero pivot are not finite."""
    rows = list(_first_rows(list(coefficients)))
    with np.errstate(divide="ignore", invalid="ignore"):
        while len(rows) < len(coefficients):
            rows.append(_next_row(rows[-2], rows[-1]))
    return np.array([row[0] for row in rows])


def _first_rows(coefficients: list[Any]) -> tuple[list[Any], list[Any]]:
    padded = coefficients + [0 * coefficients[0]] * (len(coefficients) % 2)
    return padded[0::2], padded[1::2]


def _next_row(older: list[Any], newer: list[Any]) -> list[Any]:
    ratio = older[0] / newer[0]
    return [a - ratio * b for a, b in zip(older[1:], newer[1:], strict=True)] + [0 * ratio]


def _without_leading_zeros(row: list[Fraction]) -> list[Fraction]:
    """Multiply the row's polynomial by 1 + (-s^2)^k, for k leading zeros.

    That factor is positive all along the imaginary axis, so the count of roots is kept. The
    textbook's small epsilon miscounts when there are also roots on the axis.
    """
    zeros = next(place for place, value in enumerate(row) if value)
    shifted = row[zeros:] + row[:zeros]
    return [value + (-1) ** zeros * moved for value, moved in zip(row, shifted, strict=True)]
