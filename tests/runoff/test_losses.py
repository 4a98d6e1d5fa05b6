import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from droughtatlas.runoff.losses import Soil


def effective(rain, coefficient=1.0, retention=0.0, drying=1e15, wetness=0.0):
    soil = Soil(np.array([coefficient]), np.array([retention]), np.array([drying]))
    return soil.effective_rain(np.array(rain, float)[:, None], 1, np.array([wetness]))[:, 0]


def test_without_drying_it_is_the_curve_number_method(showers):
    total = showers["a"].cumsum()
    assert_allclose(effective(showers["a"], retention=80).cumsum(), total**2 / (total + 80))


def test_without_retention_only_the_coefficient_takes_rain():
    assert effective([0, 4, 0, 10], coefficient=0.5, drying=24).tolist() == [0, 2, 0, 5]


def test_a_soil_forgets_a_storm_as_it_dries():
    first, soon, *_, late = effective([50, 50, *[0] * 500, 50], retention=100, drying=24)
    assert soon > 1.5 * first
    assert late == pytest.approx(first)


@given(st.lists(st.floats(0, 300), min_size=1), st.floats(0, 1e4), st.floats(1, 1e4))
def test_runoff_lies_between_nothing_and_the_rain(rain, retention, drying):
    runoff = effective(rain, retention=retention, drying=drying)
    assert (runoff >= 0).all()
    assert (runoff <= rain).all()
