"""Shih's printed figures, and the real ten-day record of Shihmen."""

import numpy as np
import pandas as pd
import pytest
from project import ROOT

import droughtatlas as da
from droughtatlas.config.reservoirs import Sizing
from droughtatlas.reservoir.demands import Target, seasons_of
from droughtatlas.reservoir.design import design
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.notices import about_study
from droughtatlas.reservoir.operation import scores, tally
from droughtatlas.reservoir.record import study_record

PRINTED = pd.read_csv(ROOT / "resources/papers/shih_storage.csv")


def test_over_year_storages(pai_shou):
    study, _ = study_record(pai_shou, Sizing(yields=PRINTED["yield"].tolist()))
    for column in ("over_year", "sequent_peak", "full_lp"):
        assert study.storage[column].round(2).tolist() == PRINTED.over_year.tolist()
    assert study.storage[["within_year", "total"]].isna().all(axis=None)
    assert study.curves.empty
    assert "cannot be known" in about_study("x", study)[0]


@pytest.mark.parametrize("failures", [{"failures": 1}, {"failure_years": [1962]}])
def test_two_yields_and_their_reliabilities(pai_shou, failures):
    pair = {"firm": 300, "secondary": 123.1, **failures}
    study, _ = study_record(pai_shou, Sizing(yields=300, two_yields=pair))
    row = study.pairs.iloc[0]
    assert (round(row.over_year, 2), row.failure_years) == (90.01, "1962")
    assert (row.critical_start, row.critical_end) == ("1962-09-01", "1963-09-01")
    scored = study.reliability[study.reliability.secondary > 0]
    assert scored.level.tolist() == ["firm", "secondary"]
    assert scored.by_year.round(4).tolist() == [0.9565, 0.9130]
    assert scored.design_by_year.round(4).tolist() == [0.9565, 0.9130]
    assert scored.by_period.isna().all()


@pytest.mark.parametrize(("failed", "printed"), [(0, 0.9987), (36, 0.9533)])
def test_reliability_by_period(failed, printed):
    release = (np.arange(22 * 36) >= failed) * 1.0
    counts = tally(Inflow(np.ones((22, 36)), "dekad", "m3"), np.ones(36), release)
    assert round(scores(pd.DataFrame([counts])).by_period[0], 4) == printed


def test_shihmen_full_lp_equals_sequent_peak(shihmen):
    yields = (np.arange(1, 20) / 20 * shihmen.mean).tolist()
    study, _ = study_record(shihmen, Sizing(yields=yields, capacities=[50, 250, 1500]))
    for table in (study.storage, study.yields):
        np.testing.assert_allclose(table.full_lp, table.sequent_peak, rtol=1e-9, atol=1e-9)


def test_shihmen_yield_model_errs_both_ways(shihmen):
    study, _ = study_record(shihmen, Sizing(yields=[0.3 * shihmen.mean, 0.8 * shihmen.mean]))
    assert study.storage.model_error.round(2).tolist() == [0.27, -0.35]
    assert study.reliability.failed_years.gt(0).tolist() == [False, False, True, True]
    (warning,) = about_study("x", study)
    assert "less storage than sequent peak, by up to 35.3%" in warning


@pytest.mark.parametrize(
    ("share", "loucks", "shih"),
    [(0.2, 163, 460), (0.3, 27, 27), (0.4, 15, -4), (0.5, 6, -20), (0.6, -10, 27), (0.8, -35, -27)],
)
def test_shihmen_errors_stated_in_the_manual(shihmen, share, loucks, shih):
    row = study_record(shihmen, Sizing(yields=share * shihmen.mean))[0].storage.iloc[0]
    errors = 100 * (row[["loucks", "shih"]].astype(float) / row.sequent_peak - 1)
    assert errors.tolist() == pytest.approx([loucks, shih], abs=0.5)


def test_shihmen_failure_years_are_the_best_pair(shared):
    flows = da.read_flow(shared / "data/flow_taiwan/shihmen_tenday_1985_2004.csv")
    pair = {"firm": 0, "secondary": 600, "failures": 2}
    row = da.size_reservoir(flows, 600, two_yields=pair).tables["two_yields"].iloc[0]
    assert (round(row.sequent_peak, 1), row.failure_years) == (110.5, "1995 2002")


def test_loucks_within_year_storage_is_proportional_to_the_yield(shihmen):
    seasons = seasons_of(Sizing(), shihmen)
    designs = {y: design(shihmen, seasons, Target(y), "loucks") for y in (300, 700, 1200)}
    ratios = [(d.curves.active - d.over_year) / y for y, d in designs.items()]
    assert np.ptp(ratios) < 1e-10 < ratios[0]
