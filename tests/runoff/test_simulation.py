"""The lag and the power store against closed forms, the exact cascade and SciPy's solver."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from droughtatlas.config.runoff import Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff import results, simulation
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.simulation import SimulatedCascade, cascade_for, simulate
from droughtatlas.runoff.stores import delayed, power_store


def lone(**keys):
    """At 36 km2, 1 mm/h is 10 m3/s."""
    return [Subbasin(**{"id": "a", "area_km2": 36, "k_hours": 5} | keys)]


def changed(subbasins, **values):
    return [basin.model_copy(update=values) for basin in subbasins]


def flow(subbasins, storm, **keys):
    return simulate([subbasins], storm, **keys)[:, :, 0]


def off_by(found, expected):
    """The largest error as a share of its sub-basin's peak."""
    return (np.abs(found - expected) / expected.max(axis=0)).max()


@pytest.mark.parametrize("k", [0.01, 1, 500])
def test_one_store_with_exponent_one_is_the_linear_one(storm, showers, k):
    wet = storm(showers, initial_runoff={"a": 0.7})
    basin = lone(k_hours=k, retention_mm=50, base_flow_m3s=2)
    assert_allclose(flow(basin, wet), Cascade(basin, wet).mean(), rtol=1e-10)


def test_an_exponent_just_above_one_is_nearly_linear_also_from_empty(storm, showers):
    nearly = flow(lone(k_hours=0.5, exponent=1 + 1e-6), storm(showers))
    assert_allclose(nearly, Cascade(lone(k_hours=0.5), storm(showers)).mean(), rtol=1e-4)


def test_a_network_with_exponent_one_nears_the_linear_cascade_at_second_order(fork, storm, showers):
    wet = storm(showers, initial_runoff={"a": 0.7, "c": 0.2})
    exact = Cascade(fork, wet).mean()
    usual, finer = (off_by(flow(fork, wet, substeps=count), exact) for count in (4, 40))
    assert usual < 1e-3
    assert finer == pytest.approx(usual / 100, rel=0.05)


def test_paths_with_exponent_one_have_the_exact_moments(fork, storm, showers):
    exact, rng = Cascade(fork, storm(showers)), np.random.default_rng(1)
    simulated = SimulatedCascade(fork, storm(showers), rng)
    draws, sd = simulated.paths(20_000, rng), np.sqrt(exact.variance())
    assert_allclose(draws.std(axis=2), sd, rtol=0.025)
    assert (np.abs(draws.mean(axis=2) - exact.mean()) < 0.03 * sd).all()
    for limit, expected in zip(simulated.band(0.9), exact.band(0.9), strict=True):
        assert np.abs((limit - expected) / sd).mean() < 0.08
    assert_allclose(list(simulated.covariances())[5], list(exact.covariances())[5], 0.2, 4)


@pytest.mark.parametrize("exponent", [1.5, 2, 4])
def test_the_recession_of_a_power_store(storm, exponent):
    """dS/dt = -(S / K)^m gives Q = (Q0^(1/m - 1) + (m - 1) t / K)^(m / (1 - m)), in mm/h."""
    dry = storm({"a": np.zeros(100)}, initial_runoff={"a": 8})
    t, m = np.arange(1, 101), exponent
    expected = 10 * (8 ** (1 / m - 1) + (m - 1) * t / 30) ** (m / (1 - m))
    basin = lone(k_hours=30, exponent=m)
    assert_allclose(flow(basin, dry)[:, 0], expected, rtol=2e-3)
    assert_allclose(flow(basin, dry, substeps=64)[:, 0], expected, rtol=1e-5)


def test_the_rise_of_a_square_store_from_empty(storm):
    """Under 9 mm/h, Q = 9 tanh²(3 t / K)."""
    found = flow(lone(k_hours=12, exponent=2), storm({"a": [9] * 30}))[:, 0]
    assert off_by(found, 90 * np.tanh(3 * np.arange(1, 31) / 12) ** 2) < 2e-3


def test_a_branching_watershed_solves_its_differential_equations(fork, storm, showers):
    subbasins = [
        basin.model_copy(update={"k_hours": k, "exponent": m})
        for basin, k, m in zip(fork, [20, 6, 15], [3, 1.5, 2], strict=True)
    ]
    # K holds at 1 mm/h on all the area that a sub-basin drains.
    own, drained = np.array([36, 10, 50]) / 3.6, np.array([36, 10, 96]) / 3.6

    def outflows(stored):
        return drained * (np.abs(stored[:3]) / (drained * [20, 6, 15])) ** [3, 1.5, 2]

    def slopes(_, stored, rain):
        (a, b, c), slow = outflows(stored), stored[3] / 30
        return [0.7 * rain[0] + slow - a, rain[1] - b, rain[2] + a + b - c, 0.3 * rain[0] - slow]

    cascade = cascade_for(subbasins, storm(showers), np.random.default_rng(1))
    stored, expected = np.zeros(4), []
    for depth in cascade.effective_mm:
        stored = solve_ivp(slopes, (0, 1), stored, args=[depth * own], rtol=1e-9).y[:, -1]
        expected.append(outflows(stored))
    assert off_by(cascade.mean(), np.array(expected)) < 5e-3


@given(
    st.lists(st.floats(0, 500), min_size=1, max_size=30),
    st.floats(0, 50),
    st.floats(1e-4, 1e4),
    st.floats(1, 10),
)
def test_a_store_neither_makes_water_nor_overshoots(inflow, before, k, exponent):
    inflow = np.array(inflow)[:, None]
    outflow = power_store(inflow, *(np.array([value]) for value in (before, k, exponent)))
    assert (outflow.at_end >= 0).all()
    assert (outflow.at_end <= max(inflow.max(), before) * (1 + 1e-9)).all()
    assert (outflow.mean >= -1e-6).all()
    # An outflow too small for a float hides a content of at most 1e-30 K.
    gained = k * (outflow.at_end[-1, 0] ** (1 / exponent) - before ** (1 / exponent))
    assert inflow.sum() - outflow.mean.sum() == pytest.approx(gained, rel=1e-9, abs=1e-6)


def test_the_rain_has_either_left_by_the_outlet_or_is_still_stored(fork, storm, showers):
    rain = storm({name: np.append(mm, np.zeros(400)) for name, mm in showers.items()})
    subbasins = changed(fork, exponent=2, k_hours=20, lag_hours=1.6, base_share=0)
    cascade = cascade_for(subbasins, rain, np.random.default_rng(1))
    fallen = cascade.effective_mm.sum(axis=0) @ [36, 10, 50] / 3.6
    drained, last = np.array([36, 10, 96]) / 3.6, cascade.mean()[-1]
    stored = 20 * np.sqrt(last * drained).sum() + 1.6 * last[:2].sum()
    assert cascade.mean()[:, 2].sum() + stored == pytest.approx(fallen, rel=1e-3)


@pytest.mark.parametrize("exponent", [1, 2.5])
def test_a_lag_shifts_the_hydrograph_and_its_band(fork, storm, showers, exponent):
    wet = storm(showers, initial_runoff={"a": 0.7, "c": 0.2})
    *above, outlet = changed(fork, exponent=exponent)
    prompt = SimulatedCascade([*above, outlet], wet, np.random.default_rng(1))
    late = cascade_for([*above, *changed([outlet], lag_hours=3)], wet, np.random.default_rng(1))
    assert_allclose(late.mean()[3:, 2], prompt.mean()[:-3, 2], rtol=1e-12)
    assert_allclose(late.mean()[:3, 2], 7 + 0.2 * 50 / 3.6, rtol=1e-12)
    assert_allclose(late.mean()[:, :2], prompt.mean()[:, :2], rtol=1e-12)
    assert_allclose(late.variance()[3:, 2], prompt.variance()[:-3, 2], rtol=1e-9)


@pytest.mark.parametrize("lag", [0.1, 1.37, 2.5, 40])
def test_a_lag_between_steps_gives_the_shifted_step_response(storm, lag):
    found = flow(lone(lag_hours=lag), storm({"a": [1] * 30}))[:, 0]
    assert_allclose(found, -10 * np.expm1(-np.maximum(np.arange(1, 31) - lag, 0) / 5), atol=0.011)


def test_a_part_of_a_step_shares_the_volume():
    moved = delayed(np.array([[8.0], [0], [0], [0]]), np.array([4.0]), np.array([1.25]))
    assert moved.ravel().tolist() == [4, 7, 2, 0]


def test_sets_give_the_same_together_alone_and_in_batches(fork, storm, showers, monkeypatch):
    sets = [[*fork[:2], *changed(fork[2:], exponent=m, lag_hours=m)] for m in (1, 2.2, 3)]
    sets.append([*changed(fork[:1], k_hours=9, base_share=0), *fork[1:]])
    alone = np.dstack([flow(subbasins, storm(showers)) for subbasins in sets])
    assert_allclose(simulate(sets, storm(showers)), alone, rtol=1e-12)
    monkeypatch.setattr(simulation, "_VALUES_AT_ONCE", 150)
    assert_allclose(simulate(sets, storm(showers)), alone, rtol=1e-12)


def test_the_order_of_sub_basins_changes_no_path(fork, storm, showers):
    forward, backward = (
        simulate([changed(order, exponent=2)] * 3, storm(showers), np.random.default_rng(1))
        for order in (fork, fork[::-1])
    )
    assert_allclose(backward[:, ::-1], forward, rtol=1e-12)


def test_the_band_of_a_power_store_holds_its_share_of_new_paths(storm, showers):
    basin = lone(k_hours=20, exponent=3, noise_variance=2, noise_growth_hours=0.1)
    cascade = cascade_for(basin, storm(showers, initial_runoff={"a": 1}), np.random.default_rng(1))
    band = results.hydrograph(cascade, 0.8)
    draws = cascade.paths(4000, np.random.default_rng(2))[:, 0]
    assert (draws < band[["lower_m3s"]].to_numpy()).mean() == pytest.approx(0.1, abs=0.015)
    assert (draws > band[["upper_m3s"]].to_numpy()).mean() == pytest.approx(0.1, abs=0.015)


def test_without_noise_the_band_is_the_hydrograph(storm, showers):
    table = results.hydrograph(cascade_for(lone(exponent=2), storm(showers), None))
    assert (table["lower_m3s"] == table["upper_m3s"]).all()
    assert not table["sd_m3s"].any()


def test_the_exact_cascade_is_used_only_where_it_holds(storm, showers):
    assert isinstance(cascade_for(lone(exponent=1), storm(showers), None), Cascade)
    with pytest.raises(InputError, match="no lag and no power store"):
        Cascade(lone(lag_hours=1), storm(showers))
