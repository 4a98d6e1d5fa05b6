import numpy as np
import pandas as pd
import pytest

from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import RuleCurves, scores, simulate, tally

LOSSLESS = Seasons(np.ones(1), np.zeros(1), np.zeros(1))


def operate(flows, target, curves):
    return simulate(
        Inflow(np.array(flows, dtype=float)[:, None], "year", "m3"), LOSSLESS, target, curves
    )


def test_standard_rule_gives_both_yields_then_the_firm_then_what_is_left():
    curves = RuleCurves(10, np.array([9.0]), np.array([9.0])).standard()
    run = operate([0, 1, 1, 30], Target(4, 2, requested=9), curves)
    assert run.release.tolist() == [6, 4, 2, 6]
    assert run.spill.tolist() == [0, 0, 0, 14]


def test_rule_curves_release_by_zone():
    curves = RuleCurves(20, np.array([10.0]), np.array([15.0]))
    run = operate([9, 5, 0, 1, 0, 40], Target(4, 2, requested=9), curves)
    assert run.storage.tolist() == [20, 20, 16, 10, 5, 1]
    assert run.release.tolist() == [9, 9, 6, 6, 4, 4]


def test_extra_release_stops_at_the_upper_curve():
    curves = RuleCurves(20, np.array([10.0]), np.array([15.0]))
    assert operate([2, 40], Target(4, 2, requested=9), curves).release[0] == 7


def test_a_drought_at_the_end_is_felt_at_the_start():
    curves = RuleCurves(10, np.zeros(1), np.zeros(1)).standard()
    assert operate([0, 30, 0], Target(8), curves).release.tolist() == [2, 8, 8]


def test_measures_by_hand():
    inflow = Inflow(np.array([[1.0] * 4, [1] * 4, [np.nan] * 4, [1] * 4]), "month", "m3")
    release = np.array([[10, 10, 10, 8], [4, 10, 10, 9], [np.nan] * 4, [7, 10, 12, 10]])
    found = scores(pd.DataFrame([tally(inflow, np.full(4, 10.0), release)])).iloc[0]
    assert found.to_dict() == pytest.approx(
        {
            "by_year": 0,
            "by_period": 8 / 13,
            "by_volume": 1 - 12 / 120,
            "resilience": 3 / 4,  # the gap parts the last two spells
            "vulnerability": (0.6 + 0.1 + 0.3) / 3,
        }
    )
