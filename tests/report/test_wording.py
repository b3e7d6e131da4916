import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast.report import wording as say


@pytest.mark.parametrize("unknown", [None, math.nan, math.inf])
@pytest.mark.parametrize(
    "show", [say.number, say.fixed, say.count, say.level, say.about, say.percent, say.chance]
)
def test_an_unknown_is_never_a_number(show, unknown):
    assert show(unknown) == "unknown"


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (say.about(12_449), "12,000"),
        (say.about(7), "7"),
        (say.number(0.99996), "1.00"),
        (say.number(-3.914e-5), "−3.91e−05"),
        (say.fixed(-0.001), "0.00"),
        (say.level(0.62), "0.6"),
        (say.chance(0), "under 1%"),
        (say.chance(0.996), "over 99%"),
        (say.complex_number([-1, -2]), "−1.00 − 2.00i"),
        (say.span("2023-11", "2024-02"), "November 2023 to February 2024"),
        (say.span("2023-06-30", "2023-08-31"), "June to August 2023"),
        (say.month_runs([1, 2, 6, 11, 12]), "June and November to February"),
        (say.month_runs(range(1, 13)), "every month"),
        (say.month_runs([]), "no month"),
    ],
)
def test_examples(shown, expected):
    assert shown == expected


@given(st.floats(-1e30, 1e30, allow_subnormal=False))
def test_a_number_reads_back_to_three_digits(value):
    text = say.number(value).replace("−", "-").replace(",", "")
    assert float(text) == pytest.approx(value, rel=5.1e-3, abs=0)


@given(st.integers(1950, 2100), st.integers(1, 12))
def test_a_season_ends_eleven_months_on(year, month):
    first = pd.Period(year=year, month=month, freq="M")
    assert say.season(str(first)).endswith((first + 11).strftime("%B %Y"))
