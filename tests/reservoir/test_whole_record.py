"""No headline storage is below what the record already needed."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.notices import Note
from droughtatlas.reservoir.demands import seasons_of
from droughtatlas.reservoir.record import firm_yield

EVEN = {"units": "m3", "demand": [1] * 12}


def monthly(flows):
    return pd.Series(flows, pd.date_range("2001", periods=len(flows), freq="MS"), dtype=float)


def test_a_drought_in_a_partial_year_sets_the_storage(findings):
    flows = monthly([20] * 23 + [7] + [6, 5, 20])
    results = da.size_reservoir(flows, 120, capacities=12, **EVEN)
    row = results.tables["storage_yield"].iloc[0]
    assert [row.sequent_peak, row.whole_record, row.design] == pytest.approx([3, 12, 12])
    assert (row.whole_record_start, row.whole_record_end) == ("2002-12-01", "2003-03-01")
    assert results.tables["yield_for_storage"].whole_record[0] == pytest.approx(120)
    assert "needs 12 m3 of usable storage. That lasts through" in findings(results)[0]


def test_the_total_to_build_and_the_firm_yield_rest_on_the_partial_year_too():
    record, reserved = monthly([20] * 24 + [6, 5]), {"dead_storage": 2, "flood_storage": 3}
    results = da.size_reservoir(record, 120, **reserved, **EVEN)
    assert results.tables["storage_yield"].design_total[0] == pytest.approx(9 + 2 + 3)
    # The cycle of complete years would give all of its 240.
    inflow = results.basis.inflow
    assert firm_yield(inflow, seasons_of(results.settings, inflow), 5) == pytest.approx(96)


def test_the_report_leads_with_one_storage_and_one_yield_and_folds_the_rest(section, no_figures):
    # The partial last year brings 11 in two months. With 5 in store, that gives 8 a month.
    report = section(da.size_reservoir(monthly([20] * 24 + [6, 5]), 120, capacities=5, **EVEN))
    storage, firm = (answer.text for answer in report.answers)
    assert storage.startswith("To supply 120 m3 a year with no shortage, it needs 9.0 m3")
    assert firm.startswith("A capacity of 5 m3 supplies 96 m3 in every year")
    assert [table.rows[0][:2] for table in report.blocks[2:]] == [["120", "9.0"], ["5", "96"]]
    assert {block.folded for block in report.details if block.kind == "table"} == {True}


def test_a_storage_from_joining_the_ends_is_a_warning(findings):
    results = da.size_reservoir(monthly([4] + [20] * 22 + [3]), 120, **EVEN)
    row = results.tables["storage_yield"].iloc[0]
    assert [row.sequent_peak, row.whole_record, row.design] == pytest.approx([13, 7, 13])
    (warning,) = [text for text in results.warnings if "joining the record's end" in text]
    assert not isinstance(warning, Note)
    assert "the record as it was needed 7.0." in findings(results)[0]


@pytest.mark.parametrize(
    ("missing", "usual", "storage"),
    [(1, 11, 8 + 7), (3, 11, 8 - 3 + 7), (3, 10.5, 8 - 1.5 + 7), (9, 11, 8), (12, 10.5, 8)],
)
def test_a_gap_of_under_a_year_refills_only_as_a_dry_year_would(missing, usual, storage):
    flows = [usual] * 12 + [20] * 2 + [2] + [np.nan] * missing + [3] + [20] * 32
    results = da.size_reservoir(monthly(flows), 120, **EVEN)
    assert results.tables["storage_yield"].whole_record[0] == pytest.approx(storage)
    assert results.tables["rule_curves_by_storage"].upper.max() == pytest.approx(storage)


def test_shihmen_needs_the_storage_of_the_2021_drought(taiwan_daily, findings):
    results = da.size_reservoir(taiwan_daily, 72_800, site="Shimen", fill_days=31, step="dekad")
    row = results.tables["storage_yield"].iloc[0]
    assert round(row.sequent_peak) == 28_501
    # The textbook form on the bare file also draws on 29 February, which a yield here does not.
    deficit = (72_800 / 365 - taiwan_daily.Shimen["2016":].dropna()).cumsum()
    textbook = (deficit - deficit.cummin()).max()
    assert round(textbook, -2) == 42_900
    assert row.design == row.whole_record == pytest.approx(textbook - 72_800 / 365)
    assert row.whole_record_end == "2021-05-30"
    assert "needs 43,000 ten-thousand m3" in findings(results)[0]


def test_shihmens_gaps_are_the_first_warning_and_its_remedy_works(taiwan_daily):
    results = da.size_reservoir(taiwan_daily, 72_800, site="Shimen", step="dekad")
    assert "gaps leave only 6 of the record's 17 water years" in results.warnings[0]
    assert "Set 'fill_days: 3'" in results.warnings[0]
    assert round(results.tables["storage_yield"].design[0]) == 42_705
    filled = da.size_reservoir(taiwan_daily, 72_800, site="Shimen", step="dekad", fill_days=3)
    assert filled.tables["storage_yield"].basis[0].startswith("17 water years")


def test_futures_that_need_less_than_the_record_say_so(findings):
    futures = pd.DataFrame({"realization": 1, "year": [1, 2, 3], "dam": [300, 90, 300]})
    record = pd.Series([300, 70, 300], pd.date_range("2001", periods=3, freq="YS"))
    results = da.size_reservoir(futures, 100, record=record, units="m3", capacities=30)
    assert "30 against 10" in " ".join(results.warnings)
    assert results.tables["storage_yield_reliability"].design.tolist() == [30] * 3
    assert results.tables["yield_for_storage"].record.tolist() == pytest.approx([100] * 3)
    assert "needs 30 m3 of usable storage. That is what the record needed" in findings(results)[0]
    enough = da.size_reservoir(futures, 100, record=record + 25, units="m3")
    assert "against" not in " ".join(enough.warnings)
    assert "needs 10 m3 of usable storage. That is enough" in findings(enough)[0]


def test_shihmens_markov_futures_need_less_than_its_record(shared, findings):
    record = da.read_flow(shared / "data/flow_taiwan/shihmen_tenday_1985_2004.csv")
    flows = da.fit_generator(record, "thomas_fiering", "dekad").generate(100, 20, seed=1)
    results = da.size_reservoir(flows, 900, record=record, year_start=9)
    row = results.tables["storage_yield_reliability"].iloc[1]
    assert row.storage < round(row.record) == round(row.design) == 617
    assert "the record itself needed more" in results.warnings[0]
    assert "needs 620 million m3" in findings(results)[0]
    assert "the simulated flows ask for less" in findings(results)[0]


def test_rule_curves_that_give_less_than_planned_say_so(section):
    # Every second year dries up in its last months, and only the first of them goes on to be dry.
    flows = np.full((9, 12), 30.0)
    flows[1::2, 9:], flows[2, :9] = 0, 0
    record = pd.Series(flows.ravel(), pd.date_range("2001", periods=flows.size, freq="MS"))
    pair = {"firm": 60, "secondary": 60, "failures": 1}
    results = da.size_reservoir(record, 60, units="m3", demand=[1] * 12, two_yields=pair)
    words = "60 + 60 in 50% of the years, where 80% was planned"
    assert words in " ".join(results.warnings)
    report = section(results)
    assert any(words in getattr(block, "text", "") for block in report.details)
