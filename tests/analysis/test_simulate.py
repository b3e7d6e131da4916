import numpy as np
import pandas as pd
import pytest

from denguecast import InputError, analyse, simulate

LAOS = ["S", "I", "R", "V", "G"]


def test_the_two_season_reference_trajectory(reference):
    expected = reference["laos_two_seasons"]
    start = dict(zip(LAOS, expected["start"], strict=True))
    run = simulate("sirvg", forcing=expected["seasons_days_and_Q"], start=start)
    np.testing.assert_allclose(run[LAOS].iloc[365], expected["state_day_365"], rtol=1e-7)
    assert run["vector_recruitment"][[0, 184, 185, 364, 365]].tolist() == [0.5, 0.5, 0.1, 0.1, 0.5]


def test_the_stiff_reference_outbreak(reference):
    expected = reference["laos_outbreak"]
    start = dict(zip(LAOS, expected["start"], strict=True))
    run = simulate("sirvg", expected["parameters"], start=start, days=199)
    np.testing.assert_allclose(run[LAOS].iloc[-1], expected["state_after_199_days"], rtol=1e-7)


def test_a_long_run_ends_at_the_endemic_state():
    parameters = {"multiplier": 2, "waning": 0.01}
    endemic = analyse("seir", parameters).equilibria[1].state
    last = simulate("seir", parameters, days=8000, every=8000).iloc[-1]
    assert last[list(endemic)].to_dict() == pytest.approx(endemic, rel=1e-5)


def test_rows_and_default_start():
    run = simulate("seir", days=10, every=4)
    assert run["day"].tolist() == [0, 4, 8, 10]
    assert run.iloc[0].tolist() == [0, 0.9999, 0, 0.0001, 0, 0, 0]


def test_import_infects_a_disease_free_population():
    assert simulate("sirvg", start={"I": 0}, days=5)["infections"].iloc[-1] == 0
    run = simulate("sirvg", {"imported": 1e-6}, start={"I": 0}, days=1)
    assert run["infections"].iloc[-1] == pytest.approx(1e-6, rel=0.01)


def test_three_seasons_are_three_separate_runs():
    start = {"I_h": 0.01, "winter_I_h": 0.02}
    run = simulate("three-season", {"rainy_vector_to_human": 0.9}, start=start, days=30)
    rainy = simulate("seir", {"vector_to_human": 0.9}, start={"I_h": 0.01}, days=30)
    winter = simulate("seir", start={"I_h": 0.02}, days=30)
    assert run["rainy_I_v"].tolist() == rainy["I_v"].tolist()
    assert run["winter_I_v"].tolist() == winter["I_v"].tolist()


def test_rain_acts_after_its_delay_and_the_usual_year_follows_the_record():
    rain = np.full(24, 100.0)
    rain[2] = 340  # the mean of all months is then 110
    weather = pd.DataFrame(
        {"month": pd.period_range("2001-07", periods=24, freq="M"), "rainfall_mm": rain}
    )
    values = {"amplitude": 1, "delay": 10}
    run = simulate("sirvg", values, forcing="rainfall", weather=weather, days=900)
    delayed_rain = run["vector_recruitment"] / 0.5 * 110
    assert delayed_rain[[70, 72, 100, 102, 450, 815]].tolist() == pytest.approx(
        [100, 340, 340, 100, 100, 220]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"days": 0}, "days is 0"),
        ({"every": 1e-9}, "rows"),
        ({"start": {"I": 1}}, "no state 'I'"),
        ({"start": {"I_h": -1}}, "negative"),
        ({"start": {"S_h": 1, "I_h": 0.5}}, "shares"),
        ({"forcing": [(0.01, 1), (0.01, 2)], "days": 1e4}, "jumps"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(InputError, match=words):
        simulate("seir", **options)
