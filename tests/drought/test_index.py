import numpy as np
import pandas as pd
import pytest
from gauges import read_real
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.gamma_to_normal import normal_deviates
from droughtatlas.drought.index import fit_gamma, running_total, standardize, standardized_index
from droughtatlas.drought.network import MonthlyRain, index_table, network_index


def rain(seed=0, years=40, zeros=0.0):
    rng = np.random.default_rng(seed)
    mm = rng.gamma(2, 50, (2, 12 * years))
    return np.where(rng.random(mm.shape) < zeros, 0, mm)


@pytest.mark.parametrize("scale", [3, 12])
@pytest.mark.parametrize("name", ["taiwan_cwa", "chile"])
def test_spi_matches_xclim_with_zeros_and_gaps(shared, name, scale):
    reference = pd.read_csv(shared / "reference/spi/xclim.csv", dtype={"station_id": "str"})
    reference = reference[reference["network"] == name]
    rainfall = read_real(shared, name)[1]
    rainfall = rainfall[rainfall["station_id"].isin(reference["station_id"])]
    ours = index_table(network_index(MonthlyRain.from_table(rainfall), Drought(scale=scale)))
    both = reference.merge(ours, how="left", on=["station_id", "year", "month"])
    assert both["spi"].count() > 400
    np.testing.assert_allclose(both["spi"], both[f"spi{scale}"], rtol=0, atol=1e-5)


def test_a_rainless_window_is_exactly_zero_after_any_rain():
    totals = running_total(np.array([[0.1, 1e9, 0.7, 0, 0, 0, np.nan, 1, 1, 1]]), 3)[0]
    assert totals[5] == 0
    assert np.isnan(totals).nonzero()[0].tolist() == [0, 1, 6, 7, 8]


@given(st.floats(1e-3, 1e3), st.integers(1, 24))
def test_the_unit_does_not_matter(factor, scale):
    mm = rain(zeros=0.2)
    np.testing.assert_allclose(
        standardized_index(mm * factor, scale), standardized_index(mm, scale), atol=1e-8
    )


def test_thoms_estimator_is_close_to_maximum_likelihood():
    sample = np.random.default_rng(1).gamma(3, 20, 5000)
    fit = fit_gamma(sample[None], seasons=1)
    shape, _, scale = stats.gamma.fit(sample, floc=0)
    assert (fit.shape.item(), fit.scale.item()) == pytest.approx((shape, scale), rel=1e-3)


def test_the_two_conventions_for_zeros():
    totals = np.r_[np.zeros(24), np.arange(1.0, 17)][None]
    fit = fit_gamma(totals, seasons=1)
    upper, centred = standardize(totals, fit)[0], standardize(totals, fit, "centred")[0]
    assert upper[0] == pytest.approx(stats.norm.ppf(24 / 40))
    assert centred[0] == pytest.approx(stats.norm.ppf(25 / 82))
    np.testing.assert_array_equal(upper[24:], centred[24:])
    never_dry = fit_gamma(totals[:, 24:], seasons=1)
    assert standardize(totals, never_dry, "centred")[0, 0] == pytest.approx(stats.norm.ppf(1 / 34))


def test_both_tails_pass_3_09_and_stay_finite():
    fit = fit_gamma(rain()[:1], seasons=1)
    deviates = np.array([-7.0, -4.0, 4.0, 7.5])
    totals = stats.gamma.isf(stats.norm.sf(deviates), fit.shape.item(), scale=fit.scale.item())
    np.testing.assert_allclose(standardize(totals[None], fit)[0], deviates, atol=1e-4)
    assert standardize(np.array([[0.0, 1e9]]), fit).tolist() == [[-8.21, 8.21]]


def test_the_fast_transform_is_scipys_for_any_shape_and_tail():
    shape, deviates = np.geomspace(0.05, 2000, 400), np.linspace(-7, 7, 701)[:, None]
    ratio = stats.gamma.isf(stats.norm.sf(deviates), shape) / shape
    expected = np.where(
        deviates < 0,
        stats.norm.ppf(stats.gamma.cdf(ratio * shape, shape)),
        stats.norm.isf(stats.gamma.sf(ratio * shape, shape)),
    )
    np.testing.assert_allclose(normal_deviates(shape, ratio), expected, rtol=0, atol=1e-9)


def test_with_a_fixed_calibration_new_months_change_no_earlier_value():
    mm, drought = rain(years=45, zeros=0.1), Drought(calibration=(1971, 2000))
    ids = np.array(["a", "b"])
    before = network_index(MonthlyRain(ids, 1971, mm[:, :480]), drought).record.index
    after = network_index(MonthlyRain(ids, 1971, mm), drought).record.index
    np.testing.assert_array_equal(after[:, :480], before)
    floating = network_index(MonthlyRain(ids, 1971, mm), Drought()).record.index
    assert np.nanmax(np.abs(floating[:, :480] - before)) > 0.05
