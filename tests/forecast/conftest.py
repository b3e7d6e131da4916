import pytest

from denguecast.fit.observations import Observations
from denguecast.fit.settings import FitSettings
from denguecast.forecast.ensemble import Forecaster
from denguecast.forecast.settings import ForecastSettings


@pytest.fixture(scope="session")
def data(simulated):
    return Observations.of(simulated)


@pytest.fixture(scope="session")
def forecaster_of():
    def make(data, **settings):
        return Forecaster(data, FitSettings(starts=2), ForecastSettings(**settings), seed=1)

    return make


@pytest.fixture(scope="session")
def forecaster(data, forecaster_of):
    return forecaster_of(data)
