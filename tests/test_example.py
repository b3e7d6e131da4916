import io
from pathlib import Path

import pandas as pd

from denguecast.example import example_csv

COMMITTED = Path(__file__).parents[1] / "data" / "example" / "simulated.csv"


def test_the_committed_example_is_what_the_generator_makes():
    made = pd.read_csv(io.StringIO(example_csv()))
    pd.testing.assert_frame_equal(made, pd.read_csv(COMMITTED))


def test_the_example_has_good_and_bad_years_and_gaps():
    table = pd.read_csv(COMMITTED)
    yearly = table.groupby(["site", table["month"].str[:4]])["cases"].sum().unstack().iloc[:, :-1]
    assert (yearly.max(axis=1) > 3 * yearly.min(axis=1)).all()
    assert 0 < table["cases"].isna().sum() < 20
    assert table["site"].str.startswith("simulated-").all()
