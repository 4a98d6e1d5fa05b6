import numpy as np
import pandas as pd
import pytest
from project import ROOT

from droughtatlas.runoff import results
from droughtatlas.runoff.cascade import Cascade


def flows(mean, observed):
    time = pd.date_range("2020-01-01", periods=len(mean), freq="30min")
    table = pd.DataFrame({"time": time, "subbasin": "a", "mean_m3s": mean})
    table["observed_m3s"] = observed
    return table.assign(lower_m3s=table["mean_m3s"] - 1, upper_m3s=table["mean_m3s"] + 1)


def test_scores_worked_by_hand_skip_what_was_not_observed():
    scored = results.scores({"run": flows([1, 4, 6, 99, 3], [1, 8, 5, np.nan, 2])})
    assert scored.iloc[0, 2:].to_dict() == pytest.approx(
        {
            "observations": 4,
            "nse": 1 - 18 / 30,
            "peak_error": -0.25,
            "peak_delay_hours": 0.5,
            "volume_error": -0.125,
            "inside_band": 0.75,
        }
    )


def test_a_dry_river_has_no_relative_scores():
    scored = results.scores({"run": flows([1, 2], [0, 0])})
    assert scored[["nse", "peak_error", "volume_error"]].isna().all(axis=None)


def test_cautions_name_a_cut_peak_a_poor_match_and_a_narrow_band():
    poor, good = flows([1, 2, 9], [8, 5, 1]), flows([1, 9, 2], [1, 9, 2])
    rising, matched, narrow = results.cautions(poor, results.scores({"run": poor}), 0.9)
    assert "still rising" in rising
    assert "poorly matched" in matched
    assert "90% band is too narrow" in narrow
    assert results.cautions(good, results.scores({"run": good}), 0.9) == []


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.99])
def test_the_band_holds_its_share_of_paths(fork, storm, showers, confidence):
    cascade = Cascade(fork, storm(showers))
    band = results.hydrograph(cascade, confidence)
    draws = results.paths(cascade, 4000, np.random.default_rng(3)).filter(like="path_").to_numpy()
    inside = (draws >= band[["lower_m3s"]].to_numpy()) & (draws <= band[["upper_m3s"]].to_numpy())
    assert inside[~band["lower_clipped"]].mean() == pytest.approx(confidence, abs=0.01)
    assert (band["lower_clipped"] == (band["lower_m3s"] == 0)).all()


def test_covariance_table_agrees_with_the_hydrograph(fork, storm, showers):
    cascade = Cascade(fork, storm(showers))
    band, table = results.hydrograph(cascade), results.covariance(cascade)
    own = table[table["subbasin"] == table["other"]]
    assert own["covariance_m6s2"].to_numpy() == pytest.approx(band["sd_m3s"].to_numpy() ** 2)
    time = band["time"].iloc[15]
    once = results.covariance(cascade, time)
    pd.testing.assert_frame_equal(once, table[table["time"] == time].reset_index(drop=True))
    correlation = once.set_index(["subbasin", "other"])["correlation"]
    assert correlation["a", "b"] == pytest.approx(0, abs=1e-12)
    assert 0 < correlation["a", "c"] < 1


def test_the_example_in_the_docs_runs():
    page = (ROOT / "docs/runoff.md").read_text(encoding="utf-8")
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    # The outflow rises for as long as the heaviest rain arrives, which the lag delays by an hour.
    assert names["summary"]["peak_time"].item() == pd.Timestamp("2024-07-24 03:00")
