"""The cascade against closed forms and against solvers that share none of its code."""

from decimal import Decimal, localcontext
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import solve_continuous_lyapunov
from scipy.special import gammainc

from droughtatlas.config.runoff import Subbasin
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.linear import Transition

EXACT = {"rtol": 0, "atol": 1e-12}


def series(ks, variances=None):
    """At 3.6 km2, 1 mm/h is 1 m3/s."""
    return [
        Subbasin(
            id=str(i),
            area_km2=3.6,
            k_hours=k,
            noise_variance=variances[i] if variances else 0,
            downstream=str(i + 1) if i + 1 < len(ks) else None,
        )
        for i, k in enumerate(ks)
    ]


@pytest.fixture
def unit_step(storm):
    """The cascade under 1 mm/h on its first sub-basin, and the hours at its times."""

    def route(ks, variances=None, hours=1.0, steps=60):
        rain = {str(i): np.full(steps, hours * (i == 0)) for i in range(len(ks))}
        return Cascade(series(ks, variances), storm(rain, hours)), hours * np.arange(1, steps + 1)

    return route


def distinct_k_response(ks, t):
    """In 100 digits, since the formula cancels where two K are close."""
    with localcontext(prec=100):
        ks = [Decimal(k) for k in ks]
        terms = (
            k ** (len(ks) - 1) * (-Decimal(t) / k).exp() / prod(k - y for y in ks if y != k)
            for k in ks
        )
        return float(1 - sum(terms))


@pytest.mark.parametrize("hours", [1 / 60, 1, 24])
@pytest.mark.parametrize(("count", "k"), [(1, 3), (2, 3), (7, 0.4), (60, 0.02), (3, 5000)])
def test_equal_k_gives_the_gamma_curve(unit_step, count, k, hours):
    cascade, t = unit_step([k] * count, hours=hours)
    assert_allclose(cascade.mean(), gammainc(np.arange(1, count + 1), t[:, None] / k), **EXACT)


@pytest.mark.parametrize(
    "ks",
    [[2, 5], [4, 1, 2.5, 9, 0.3], [1e-3, 100, 3]]
    + [[k, k * (1 + gap), k * (1 - gap)] for k in (0.1, 3) for gap in (1e-3, 1e-7, 1e-11, 1e-15)],
)
def test_distinct_k_also_when_nearly_equal(unit_step, ks):
    cascade, t = unit_step(ks)
    expected = [distinct_k_response(ks, hour) for hour in t]
    assert_allclose(cascade.mean()[:, -1], expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("hours", [0.25, 24])
@pytest.mark.parametrize(
    ("k1", "k2"), [(2, 5), (3, 3), (3, 3 + 1e-12), (0.1, 0.1 + 1e-14), (4, 0.01)]
)
def test_variances_of_two_in_series(unit_step, k1, k2, hours):
    cascade, t = unit_step([k1, k2], [1.5, 0.7], hours, steps=400)
    variance = cascade.variance()
    assert_allclose(variance[:, 0], 1.5 / k1 * (1 - np.exp(-2 * t / k1)), rtol=1e-11)
    assert variance[-1, 1] == pytest.approx(1.5 / (k1 + k2) + 0.7 / k2, rel=1e-11)
    assert list(cascade.covariances())[-1][0, 1] == pytest.approx(1.5 / (k1 + k2), rel=1e-11)


@given(st.lists(st.floats(0.01, 50), min_size=1, max_size=8), st.floats(0.05, 48))
def test_a_step_keeps_the_stationary_covariance(ks, hours):
    rates = 1 / np.array(ks)
    drift, inlet = np.diag(-rates) + np.diag(rates[1:], -1), np.diag(rates)
    stationary = solve_continuous_lyapunov(drift, -2 * inlet @ inlet)
    step = Transition.over(hours, drift, inlet)
    added = next(step.covariances(np.ones((1, len(ks)))))
    later = step.decay @ stationary @ step.decay.T + added
    assert_allclose(later, stationary, rtol=1e-10, atol=1e-12)


def fork_slopes(flow, inflow):
    """The fork's equations, written out. The fourth state is the slow store of 'a'."""
    a, b, c, slow = flow
    return np.array(
        [
            (0.7 * inflow[0] + slow - a) / 3,
            (inflow[1] - b) / 0.7,
            (inflow[2] + a + b - c) / 2,
            (0.3 * inflow[0] - slow) / 30,
        ]
    )


def fork_forcing(effective):
    """Inflow in m3/s and σ² in m6/s2 h."""
    scale = np.array([36, 10, 50]) / 3.6
    return effective * scale, ([1.5, 0, 0.4] + np.array([0, 0.2, 0.1]) * effective**2) * scale**2


def test_branching_moments_solve_their_differential_equations(fork, storm, showers):
    cascade = Cascade(fork, storm(showers, hours=2))
    drift = fork_slopes(np.eye(4), np.zeros(3))
    inlet = fork_slopes(np.zeros((4, 3)), np.eye(3))

    def slopes(_, state, inflow, noise):
        spread = drift @ state[4:].reshape(4, 4)
        spread = spread + spread.T + 2 * inlet * noise @ inlet.T
        return np.append(fork_slopes(state[:4], inflow), spread)

    state = np.zeros(20)
    moments = zip(cascade.effective_mm, cascade.mean(), cascade.covariances(), strict=True)
    for depth, mean, covariance in moments:
        forcing = fork_forcing(depth / 2)
        solved = solve_ivp(slopes, (0, 2), state, "DOP853", args=forcing, rtol=1e-12, atol=1e-12)
        state = solved.y[:, -1]
        assert_allclose(mean, state[:3], rtol=1e-9, atol=1e-9)
        assert_allclose(covariance, state[4:].reshape(4, 4)[:3, :3], rtol=1e-9, atol=1e-9)


def assert_sample_of(cascade, draws):
    """Every mean and covariance lies within four standard errors."""
    count = draws.shape[2]
    for sample, mean, covariance in zip(draws, cascade.mean(), cascade.covariances(), strict=True):
        variance = covariance.diagonal()
        assert (np.abs(sample.mean(axis=1) - mean) < 4 * np.sqrt(variance / count)).all()
        error = np.sqrt((np.outer(variance, variance) + covariance**2) / count)
        assert (np.abs(np.cov(sample) - covariance) < 4 * error).all()


def test_euler_maruyama_agrees_within_sampling_error(fork, storm, showers):
    cascade = Cascade(fork, storm(showers))
    rng, count, substeps = np.random.default_rng(1), 4000, 250
    flow, draws = np.zeros((4, count)), []
    for depth in cascade.effective_mm:
        inflow, noise = (values[:, None] for values in fork_forcing(depth))
        for _ in range(substeps):
            white = np.sqrt(2 * noise * substeps) * rng.standard_normal((3, count))
            flow = flow + fork_slopes(flow, inflow + white) / substeps
        draws.append(flow[:3])
    assert_sample_of(cascade, np.array(draws))


def test_paths_have_the_exact_moments_and_memory(fork, storm, showers):
    cascade = Cascade(fork, storm(showers, hours=3))
    draws = cascade.paths(40_000, np.random.default_rng(2))
    assert_sample_of(cascade, draws)
    slope = np.polyfit(draws[4, 1], draws[5, 1], 1)[0]
    assert slope == pytest.approx(
        np.exp(-3 / 0.7), abs=4 * draws[5, 1].std() / draws[4, 1].std() / 200
    )


def test_without_noise_a_path_is_the_mean(unit_step):
    cascade, _ = unit_step([0.2, 3])
    assert_allclose(cascade.paths(1, np.random.default_rng(1))[:, :, 0], cascade.mean(), **EXACT)


def test_all_effective_rain_leaves_by_the_outlet(fork, storm, showers):
    rain = {name: np.concatenate([np.zeros(1), mm, np.zeros(900)]) for name, mm in showers.items()}
    cascade = Cascade(fork, storm(rain))
    fallen_m3 = 1000 * cascade.effective_mm.sum(axis=0) @ [36, 10, 50]
    assert 3600 * cascade.mean()[:, 2].sum() == pytest.approx(fallen_m3, rel=1e-10)


def test_the_order_of_sub_basins_does_not_matter(fork, storm, showers):
    forward, backward = (Cascade(order, storm(showers)) for order in (fork, fork[::-1]))
    assert_allclose(backward.mean()[:, ::-1], forward.mean(), rtol=1e-12)
    assert_allclose(backward.variance()[:, ::-1], forward.variance(), rtol=1e-12)


def test_cutting_steps_finer_changes_nothing(fork, storm, showers):
    lossless = [basin.model_copy(update={"retention_mm": 0}) for basin in fork]
    hourly = Cascade(lossless, storm(showers))
    finer = Cascade(lossless, storm({n: np.repeat(mm / 6, 6) for n, mm in showers.items()}, 1 / 6))
    assert_allclose(finer.mean()[5::6], hourly.mean(), rtol=1e-11)
    assert_allclose(finer.variance()[5::6], hourly.variance(), rtol=1e-11)


def test_a_wet_start_is_steady_under_the_rain_that_made_it(storm):
    basin = Subbasin(
        id="a", area_km2=3.6, k_hours=2, retention_mm=100, drying_hours=50, runoff_coefficient=0.8
    ).model_copy(update={"base_share": 0.4, "base_flow_m3s": 0.5})
    # 2 mm/h keeps the wetness at 100 mm, where 1 - (1/2)² of the rain is left over.
    runoff = 0.8 * 0.75 * 2
    cascade = Cascade([basin], storm({"a": [2.0] * 300}, initial_runoff={"a": runoff}))
    assert cascade.initial_flow() == pytest.approx(runoff + 0.5)
    assert_allclose(cascade.mean(), runoff + 0.5, rtol=1e-4)
