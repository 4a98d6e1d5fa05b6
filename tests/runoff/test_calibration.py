import re
import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from project import ROOT

from droughtatlas.config.runoff import PARAMETERS, Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff.calibration import calibrate
from droughtatlas.runoff.cascade import Cascade


def bursts(steps, names):
    rng = np.random.default_rng(7)
    wet = np.repeat(rng.random(steps // 10) < 0.3, 10)
    return {name: wet * rng.gamma(1, 4, steps) for name in names}


def observed(storm, **flows):
    return replace(storm, flow=pd.DataFrame(flows, index=storm.rain.index))


def changed(subbasins, **values):
    return [basin.model_copy(update=values) for basin in subbasins]


def numbers(basin):
    return basin.model_dump(include={*PARAMETERS, "area_km2"})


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
    assert "end of its range for k_hours at 'b'" in limit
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


def score_rows(markdown):
    """The three labels and four scores of each row, with efficiency in hundredths too."""
    rows = re.findall(r"^\|(.*\|.*\|.*)\|(.*)\|(.*)%.\|(.*)%.\|(.*)%.\|$", markdown, re.MULTILINE)
    return [row[0] for row in rows], np.array([row[1:] for row in rows], float) * [100, 1, 1, 1]


def test_the_scores_in_the_docs_are_those_of_the_code(shared):
    labels, scores = score_rows(runpy.run_path(str(ROOT / "validation/storms.py"))["table"](shared))
    stated_labels, stated = score_rows((ROOT / "docs/runoff.md").read_text(encoding="utf-8"))
    assert len(labels) == 16
    assert stated_labels == labels
    # Another machine's rounding may turn the last digit.
    assert stated == pytest.approx(scores, abs=1.01)
