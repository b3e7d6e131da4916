"""A forecast sees nothing later than its origin."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from denguecast.core.numerics import HISTORY_MONTHS
from denguecast.fit.fitting import fit_candidates
from denguecast.forecast.backtest import run_backtest
from denguecast.forecast.names import ENSEMBLE
from denguecast.forecast.scores import quantiles, ranges


def scrambled_from(data, month):
    rng = np.random.default_rng(0)

    def scramble(values, start):
        return np.r_[values[:start], values[start:] * rng.uniform(0.2, 5, len(values) - start)]

    return replace(
        data,
        cases=scramble(data.cases, month).round(),
        population=scramble(data.population, month),
        rainfall_mm=scramble(data.rainfall_mm, month + HISTORY_MONTHS),
        temperature_c=scramble(data.temperature_c, month + HISTORY_MONTHS),
    )


def refitted(forecaster, origin, leads):
    fits, _ = fit_candidates(forecaster.data.between(0, origin), forecaster.yearly.settings, 1)
    return forecaster.forecast(origin, leads, fits)


def all_paths(forecast):
    return np.array([paths.counts for paths in forecast.paths.values()])


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("origin", [31, 60, 77])
def test_later_data_changes_no_path(data, forecaster, forecaster_of, origin, quick):
    def paths(of):
        return all_paths(of.forecast(origin, 12) if quick else refitted(of, origin, 12))

    original = paths(forecaster)
    for other in (scrambled_from(data, origin), data.between(0, origin)):
        assert np.array_equal(paths(forecaster_of(other)), original)


def test_the_last_month_seen_does_change_the_paths(data, forecaster, forecaster_of):
    changed = forecaster_of(scrambled_from(data, 59)).forecast(60, 12)
    assert not np.array_equal(all_paths(changed), all_paths(forecaster.forecast(60, 12)))


def test_later_data_changes_no_earlier_backtest_row(data, forecaster, forecaster_of):
    def made_by_2014(forecaster):
        rows = run_backtest("here", forecaster)
        return rows[rows["reference_date"] <= "2014-12-31"].drop(
            columns=["observed", "observed_peak", "score", "count_score"]
        )

    original = made_by_2014(forecaster)
    assert original["reference_date"].max() == "2014-12-31"
    pd.testing.assert_frame_equal(made_by_2014(forecaster_of(scrambled_from(data, 60))), original)


def test_a_refitting_backtest_replays_the_forecast_that_would_have_been_published(
    data, forecaster_of
):
    rows = run_backtest("here", forecaster_of(data, backtest_refit=True, backtest_years=1))
    replayed = rows.query("model_id == 'denguecast-ensemble' and reference_date == '2017-06-30'")
    published = refitted(forecaster_of(data.between(0, 90)), 90, 24).paths[ENSEMBLE].ahead[:6]
    for name, values in ranges(quantiles(published)).items():
        assert replayed[name].dropna().tolist() == values.tolist()
