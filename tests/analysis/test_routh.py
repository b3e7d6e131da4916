import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from denguecast.analysis.routh import (
    characteristic_polynomial,
    characteristic_polynomials,
    first_columns,
    routh_table,
)


def test_textbook_table():
    table = routh_table([1, 2, 3, 4, 5])
    assert table.rows == ((1, 3, 5), (2, 4, 0), (1, 5, 0), (-6, 0, 0), (5, 0, 0))
    assert (table.roots_on_right, table.verdict) == (2, "unstable")


@pytest.mark.parametrize(
    ("coefficients", "right", "axis", "pivots", "rows"),
    [
        ([1, 2, 2, 4, 11, 10], 2, 0, (3,), ()),
        ([1, 7, 6, 42, 8, 56], 0, 4, (), (3,)),
        ([1, 1, 0], 0, 1, (), (0,)),
        ([1, 0, 0, 0, 4], 2, 0, (2,), (3,)),
        # A zero pivot and roots on the axis together, which the small-epsilon method miscounts.
        ([1, 1, 3, 3, 3, 2, 1], 2, 2, (4,), (1,)),
    ],
)
def test_zero_pivots_and_zero_rows(coefficients, right, axis, pivots, rows):
    table = routh_table(coefficients)
    assert (table.roots_on_right, table.roots_on_axis) == (right, axis)
    assert (table.zero_pivots, table.zero_rows) == (pivots, rows)


@settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(-2, 2), st.integers(0, 2)), min_size=1, max_size=5))
def test_counts_match_the_roots_that_built_the_polynomial(parts):
    roots = [complex(re, sign * im) for re, im in parts for sign in ((1, -1) if im else (1,))]
    table = routh_table(np.poly(roots).real.round().tolist())
    assert table.roots_on_right == sum(root.real > 0 for root in roots)
    assert table.roots_on_axis == sum(root.real == 0 for root in roots)


def test_exact_and_vectorised_forms_agree_with_numpy():
    matrices = np.random.default_rng(0).normal(size=(20, 5, 5))
    many = characteristic_polynomials(matrices)
    for matrix, polynomial, column in zip(matrices, many.T, first_columns(many).T, strict=True):
        exact = characteristic_polynomial(matrix)
        assert [float(value) for value in exact] == pytest.approx(np.poly(matrix))
        assert polynomial == pytest.approx(np.poly(matrix))
        assert column == pytest.approx([row[0] for row in routh_table(exact).rows])
