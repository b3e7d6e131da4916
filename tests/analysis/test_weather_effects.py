"""Weather effects across sites, on countries simulated by an autoregression."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from denguecast.analysis.weather_effects import weather_effects
from denguecast.data.observations import Observations


def country(seed, effect=0.0, sites=8, years=10):
    """Simulate sites that share nearly all their rain and errors. Rain acts two months later."""
    rng, months = np.random.default_rng(seed), 12 * years + 6
    wetness, shocks = rng.normal(size=(2, 1, months)) + 0.3 * rng.normal(size=(2, sites, months))
    logs = lfilter([1], [1, -0.7], effect * np.roll(wetness, 2, axis=1) / 1.04 + 0.2 * shocks)
    cases, unknown = (
        500 * np.exp(logs + np.cos(np.arange(months) * np.pi / 6)),
        np.full(months, np.nan),
    )
    return [
        Observations(pd.Period("2005-01"), counts[6:], unknown[6:], 200 + 40 * rain, unknown)
        for counts, rain in zip(cases, wetness, strict=True)
    ]


def test_a_clear_effect_is_found_at_its_delay():
    table = weather_effects(country(1, effect=0.15, years=20)).table
    assert table["variable"].tolist() == ["rainfall"] * 5
    assert table["change"].tolist() == pytest.approx([0, 0, 0.16, 0, 0], abs=0.04)
    assert table["lower_90"][2] > 0


def test_shared_weather_and_shared_errors_keep_the_error_rate():
    rows = pd.concat(weather_effects(country(seed)).table for seed in range(60))
    assert 0.02 < ((rows["lower_90"] > 0) | (rows["upper_90"] < 0)).mean() < 0.14


def test_it_needs_five_sites_with_weather_and_four_years_for_an_interval():
    sites = country(1, sites=5)
    assert weather_effects(sites).sites == {"rainfall": 5}
    assert (
        weather_effects([*sites[1:], replace(sites[0], rainfall_mm=sites[0].temperature_c)]) is None
    )
    assert weather_effects(country(1, years=3)).table["lower_90"].isna().all()
