from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from project import ROOT

from droughtatlas.config.runoff import PARAMETERS, POWER_PARAMETERS, Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff.calibration import calibrate
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.simulation import simulate
from validation.storms import shihmen_rows

EVERY_KEY = PARAMETERS + POWER_PARAMETERS


def bursts(steps, names):
    rng = np.random.default_rng(7)
    wet = np.repeat(rng.random(steps // 10) < 0.3, 10)
    return {name: wet * rng.gamma(1, 4, steps) for name in names}


def observed(storm, **flows):
    return replace(storm, flow=pd.DataFrame(flows, index=storm.rain.index))


def changed(subbasins, **values):
    return [basin.model_copy(update=values) for basin in subbasins]


def numbers(basin):
    return basin.model_dump(include={*EVERY_KEY, "area_km2"})


def fit(subbasins, storm, *keys):
    return calibrate(subbasins, storm, np.random.default_rng(1), keys or PARAMETERS)


def test_known_parameters_of_nested_gauges_are_found_despite_gaps(storm):
    soil = {"retention_mm": 90, "drying_hours": 150, "runoff_coefficient": 0.7}
    slow = {"base_share": 0.4, "base_k_hours": 60}
    truth = [
        Subbasin(id="low", area_km2=70, k_hours=1.5, **soil | {"retention_mm": 40}, **slow),
        Subbasin(id="high", area_km2=30, k_hours=4, downstream="low", **soil, **slow),
    ]
    rain = storm(bursts(300, ["low", "high"]))
    flow = Cascade(truth, rain).mean()
    flow[40:60] = np.nan
    guess = [
        Subbasin(id=b.id, area_km2=b.area_km2, k_hours=9, downstream=b.downstream) for b in truth
    ]
    fitted, notices = fit(guess, observed(rain, low=flow[:, 0], high=flow[:, 1]))
    for found, true in zip(fitted, truth, strict=True):
        assert numbers(found) == pytest.approx(numbers(true), rel=1e-3, abs=1e-6)
    assert notices == []


def test_known_noise_is_found_from_one_path(storm):
    truth = [Subbasin(id="a", area_km2=20, k_hours=1, noise_variance=0.3, noise_growth_hours=0.1)]
    rain = storm(bursts(6000, "a"))
    path = Cascade(truth, rain).paths(1, np.random.default_rng(4))[:, 0, 0]
    guess = changed(truth, noise_variance=0, noise_growth_hours=0)
    (found,), _ = fit(guess, observed(rain, a=path), "noise_variance", "noise_growth_hours")
    assert numbers(found) == pytest.approx(numbers(truth[0]), rel=0.12)


def test_one_gauge_scales_k_and_leaves_the_rest(fork, storm):
    rain = storm(bursts(100, "abc"))
    gauged = observed(rain, c=Cascade(fork, rain).mean()[:, 2])
    slow = [basin.model_copy(update={"k_hours": 5 * basin.k_hours}) for basin in fork]
    for found, true in zip(fit(slow, gauged, "k_hours")[0], fork, strict=True):
        assert numbers(found) == pytest.approx(numbers(true), rel=1e-5)


def test_limits_and_ungauged_sub_basins_are_reported(fork, storm):
    rain = storm(bursts(100, "abc"))
    flow = Cascade(changed(fork, k_hours=1e5), rain).mean()[:, 1]
    fitted, (limit, ungauged) = fit(fork, observed(rain, b=flow), "k_hours")
    assert "end of its range for k_hours ('b')" in limit
    assert "'a' and 'c'" in ungauged
    assert (fitted[0], fitted[1].downstream, fitted[2]) == (fork[0], "c", fork[2])


@pytest.mark.parametrize(
    ("rain", "flow", "message"),
    [
        ([1] * 5, range(5), "at least 12 observations"),
        ([1] * 20, [3] * 20, "not all the same"),
        ([0] * 20, range(20), "No rain falls"),
    ],
)
def test_a_storm_that_can_teach_nothing_is_refused(storm, rain, flow, message):
    with pytest.raises(InputError, match=message):
        fit([Subbasin(id="a", area_km2=1, k_hours=1)], observed(storm({"a": rain}), a=flow))


def test_known_parameters_of_a_power_store_are_found_from_two_storms(storm):
    soil = {"retention_mm": 90, "drying_hours": 150, "runoff_coefficient": 0.7}
    store = {"k_hours": 25, "exponent": 2.4, "lag_hours": 2.3, "base_share": 0.3}
    truth = [Subbasin(id="a", area_km2=70, base_k_hours=40, **soil, **store)]
    depths = bursts(140, "a")["a"]
    storms = [storm({"a": depths[:70]}), storm({"a": 3 * depths[70:]}, initial_runoff={"a": 1})]
    storms = [observed(rain, a=simulate([truth], rain).ravel()) for rain in storms]
    (found,), notices = fit([Subbasin(id="a", area_km2=70, k_hours=2)], storms, *EVERY_KEY)
    assert numbers(found) == pytest.approx(numbers(truth[0]), rel=1e-4, abs=1e-6)
    assert notices == []


def test_a_linear_river_is_not_given_a_lag_or_an_exponent(storm):
    truth, rain = [Subbasin(id="a", area_km2=70, k_hours=4)], storm(bursts(100, "a"))
    gauged = observed(rain, a=Cascade(truth, rain).mean().ravel())
    guess = changed(truth, k_hours=30, exponent=2, lag_hours=5)
    (found,), notices = fit(guess, gauged, "k_hours", *POWER_PARAMETERS)
    assert (found.k_hours, found.exponent, found.lag_hours) == (pytest.approx(4), 1, 0)
    assert notices == []


def test_lags_keep_their_ratio_and_each_storm_may_have_other_gauges(fork, storm):
    lags = {"a": 1.5, "b": 0.6, "c": 3}
    truth = [basin.model_copy(update={"lag_hours": lags[basin.id]}) for basin in fork]
    rain = storm(bursts(100, "abc"))
    _, b, c = simulate([truth], rain)[:, :, 0].T
    guess = [basin.model_copy(update={"lag_hours": 4 * basin.lag_hours}) for basin in truth]
    guess[1] = guess[1].model_copy(update={"lag_hours": 0})
    found, _ = fit(guess, [observed(rain, b=b), observed(rain, c=c)], "lag_hours")
    assert {basin.id: basin.lag_hours for basin in found} == pytest.approx(lags, rel=1e-4)


def test_a_small_storm_counts_as_much_as_a_large_one(storm):
    """Relative errors c / 0.4 - 1 and c / 0.8 - 1 have their least squares at c = 0.48."""
    basin, storms = [Subbasin(id="a", area_km2=70, k_hours=4)], []
    for size, coefficient in [(1, 0.4), (50, 0.8)]:
        rain = storm({"a": size * bursts(100, "a")["a"]})
        storms.append(observed(rain, a=coefficient * Cascade(basin, rain).mean().ravel()))
    (found,), _ = fit(basin, storms, "runoff_coefficient")
    assert found.runoff_coefficient == pytest.approx(0.48, rel=1e-4)


def test_known_noise_of_a_power_store_is_found_from_one_path(storm):
    noise = {"noise_variance": 1, "noise_growth_hours": 0.1}
    truth = [Subbasin(id="a", area_km2=20, k_hours=4, exponent=2, lag_hours=3, **noise)]
    rain = storm({"a": 1 + bursts(800, "a")["a"]})
    path = simulate([truth], rain, np.random.default_rng(4)).ravel()
    guess = changed(truth, noise_variance=0, noise_growth_hours=0)
    (found,), _ = fit(guess, observed(rain, a=path), *noise)
    assert numbers(found) == pytest.approx(numbers(truth[0]), rel=0.3)


def test_each_shihmen_typhoon_predicts_the_other_as_the_docs_say(shared):
    lines = (ROOT / "docs/runoff-calibration.md").read_text(encoding="utf-8").splitlines()
    stated = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]

    def figures(row):
        return [float(cell[:-1]) / 100 if "%" in cell else float(cell) for cell in row[4:]]

    for row in shihmen_rows(shared / "data", "power", parts=1):
        _, nse, peak_error, *_ = figures(row)
        assert nse > 0.85
        assert abs(peak_error) < 0.15
        (same,) = [other for other in stated if other[:4] == row[:4]]
        # Another machine's rounding may turn the last digit, or move an observation off the band.
        assert figures(same)[:4] == pytest.approx(figures(row)[:4], abs=0.011)
        assert figures(same)[4:] == pytest.approx(figures(row)[4:], abs=0.05)
