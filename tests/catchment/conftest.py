import numpy as np
import pandas as pd
import pytest

from droughtatlas.catchment.gr2m import Gr2m, Weather
from droughtatlas.catchment.record import m3s_per_mm


@pytest.fixture(scope="session")
def pet():
    return [42.0, 48.0, 68.0, 85.0, 105.0, 115.0, 135.0, 122.0, 100.0, 80.0, 55.0, 43.0]


@pytest.fixture(scope="session")
def rain():
    """Forty made-up years with wet summers. A test that changes them takes a copy."""
    months = pd.date_range("1981", periods=480, freq="MS", unit="us")
    season = 180 - 120 * np.cos(2 * np.pi * (months.month - 1) / 12)
    return pd.Series(np.random.default_rng(1).gamma(2, season / 2), months)


@pytest.fixture(scope="session")
def truth(rain, pet):
    """The flow in m3/s of 500 km2 that are exactly a GR2M of 400 mm and 0.9."""
    weather = Weather.of(rain, pd.Series(pet * 40, rain.index))
    flow = Gr2m(400, 0.9).run(weather) * m3s_per_mm(rain.index, 500)
    flow.attrs["unit"] = "m3/s"
    return flow
