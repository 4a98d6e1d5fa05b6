import numpy as np
import pandas as pd
import pytest

from droughtatlas.config.runoff import Subbasin
from droughtatlas.runoff.storm import Storm


@pytest.fixture
def storm():
    """Build a storm from mm per step by sub-basin id."""

    def build(rain, hours=1.0, **others):
        frame = pd.DataFrame(rain, dtype=float)
        frame.index = pd.date_range(
            "2020-01-01", periods=len(frame), freq=pd.Timedelta(hours=hours)
        )
        return Storm(frame, **others)

    return build


@pytest.fixture
def fork():
    """Two unlike tributaries and their outlet, with every part of the model in use."""
    full = {"retention_mm": 60, "runoff_coefficient": 0.8, "base_share": 0.3, "base_k_hours": 30}
    return [
        Subbasin(id="a", area_km2=36, k_hours=3, noise_variance=1.5, downstream="c", **full),
        Subbasin(id="b", area_km2=10, k_hours=0.7, noise_growth_hours=0.2, downstream="c"),
        Subbasin(id="c", area_km2=50, k_hours=2, noise_variance=0.4, noise_growth_hours=0.1),
    ]


@pytest.fixture
def showers():
    rng = np.random.default_rng(5)
    return {name: np.append(rng.gamma(0.8, 8, 8), np.zeros(4)) for name in "abc"}
