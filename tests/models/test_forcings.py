import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast.core.numerics import HISTORY_MONTHS
from denguecast.models.drivers import Drivers
from denguecast.models.forcings import FORCINGS
from denguecast.models.model import MONTH_DAYS


def usual_drivers(months=12):
    rain = 1 + np.cos(np.arange(-HISTORY_MONTHS, months) * np.pi / 6)[:, None]
    return Drivers(0, months, rain, np.zeros_like(rain), np.zeros_like(rain))


@pytest.mark.parametrize("name", sorted(FORCINGS.keys() - {"sine-free-period"}))
@given(data=st.data())
def test_every_forcing_is_non_negative_with_mean_one(name, data):
    forcing = FORCINGS[name]
    values = {u.name: data.draw(st.floats(u.lower, u.upper)) for u in forcing.fitted}
    levels = forcing.table(values, usual_drivers())
    assert levels.min() >= -1e-12
    assert levels.mean() == pytest.approx(1, rel=1e-4)


def test_only_rain_beyond_the_usual_moves_the_season():
    season = {"amplitude": 0.3, "delay": 40.0, "second_amplitude": 0.1, "second_delay": 9.0}
    values = season | {"rain_effect": -0.4, "rain_delay": MONTH_DAYS, "rain_reversal": 0.25}
    excess = np.zeros((HISTORY_MONTHS + 24, 1))
    excess[HISTORY_MONTHS + 14] = 0.5
    drivers = Drivers(0, 24, excess_rain=excess)
    ratio = FORCINGS["season-rainfall"].shape(values, drivers)
    ratio /= FORCINGS["two-harmonics"].shape(season, drivers)
    expected = np.zeros(24)
    expected[15:17] = -0.2, 0.05
    assert np.log(ratio[:, 0]) == pytest.approx(np.repeat(expected, 10), abs=1e-9)


def test_the_waves_are_the_studies_formulas():
    drivers = usual_drivers(24)
    days, values = drivers.days(), {"amplitude": 0.3, "delay": 40.0}
    angle = 2 * np.pi * (days - 40)
    for name, more, expected in [
        ("sine", {}, np.sin(angle / 365)),
        ("cosine", {}, np.cos(angle / 365)),
        ("sine-free-period", {"period": 400.0}, np.sin(angle / 400)),
    ]:
        assert FORCINGS[name].shape(values | more, drivers) == pytest.approx(1 + 0.3 * expected)


def test_two_season_is_wet_from_may_to_november():
    monthly = FORCINGS["two-season"].table({"amplitude": 0.5}, Drivers(0, 12))[::10, 0]
    assert list(np.flatnonzero(monthly > 1) + 1) == [5, 6, 7, 8, 9, 10, 11]


@given(delay=st.floats(0, 120))
def test_lagged_weather_is_the_mean_of_the_delayed_monthly_values(delay):
    weather = np.random.default_rng(0).random((HISTORY_MONTHS + 4, 1))
    moments = (np.arange(40 * 500) + 0.5) * MONTH_DAYS / 5000 - delay
    expected = weather[HISTORY_MONTHS + (moments // MONTH_DAYS).astype(int), 0].reshape(40, 500)
    assert Drivers(0, 4).apply_delay(weather, delay)[:, 0] == pytest.approx(
        expected.mean(1), abs=2e-3
    )
