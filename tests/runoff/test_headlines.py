"""The numbers that the report leads with, against the closed form of one linear store."""

import numpy as np
import pytest

from droughtatlas.config.runoff import Subbasin
from droughtatlas.runoff import results
from droughtatlas.runoff.cascade import Cascade


def test_the_peak_its_band_and_the_rain_that_runs_off(storm):
    """On 36 km2, 1 mm/h is 10 m3/s. Half of 8 mm/h runs off for three hours."""
    basin = Subbasin(id="a", area_km2=36, k_hours=2, runoff_coefficient=0.5, noise_variance=1)
    cascade = Cascade([basin], storm({"a": [8, 8, 8, 0, 0, 0]}))
    found = results.summary(cascade, results.hydrograph(cascade, 0.9)).iloc[0]
    peak = 40 * (1 - np.exp(-3 / 2))
    half_width = 1.644853627 * 10 * np.sqrt((1 - np.exp(-3)) / 2)  # σ² (1 - exp(-2t/K)) / K
    expected = {"rain_mm": 24, "effective_rain_mm": 12, "peak_m3s": peak}
    expected |= {"peak_lower_m3s": peak - half_width, "peak_upper_m3s": peak + half_width}
    assert found[list(expected)].to_dict() == pytest.approx(expected)
    assert found["peak_time"] == cascade.storm.rain.index[2]
