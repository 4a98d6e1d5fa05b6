import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.intake.flow_files import write_flows
from droughtatlas.report.section import ReportSection
from droughtatlas.reservoir.ensemble import enough, sampling_interval
from droughtatlas.steps.reservoirs import operate_futures, size_futures, study_supply
from droughtatlas.streamflow.layout import Header
from droughtatlas.tables import read_table
from droughtatlas.timesteps.year import DAYS

TABLES = (
    "storage_yield",
    "two_yields",
    "yield_for_storage",
    "rule_curves",
    "reliability",
    "storage_yield_reliability",
    "futures",
    "rule_curves_by_storage",
    "reliability_by_storage",
    "operation",
    "operation_series",
    "outlook",
    "now",
    "sediment",
    "longer_record",
)


def run_steps(folder, flows, step, record=None, *, shards=0, pieces=1, **settings):
    """`flows` are volumes by realization, year and period. Returns the tables and the notices."""
    folder.mkdir(exist_ok=True)
    files = {"flows": folder / "flows.parquet", "record": folder / "record.parquet"}
    header = Header(step, "m3", ["river"], "test", flows.shape[1], len(flows))
    write_flows(files["flows"], header, np.array_split(flows[None], pieces, axis=1))
    header = Header(step, "m3", ["river"], "test", 1 if record is None else len(record), 1, 1990)
    write_flows(files["record"], header, [] if record is None else [record[None, None]])
    reservoir = Reservoir(inflow={"streamflow": "x"}, **settings)
    common = {"title": "dam", "entry": reservoir, "generated": list(files.values())}
    sized, tallies = ([folder / f"{kind}{n}.npz" for n in range(shards)] for kind in "st")
    for n in range(shards):
        size_futures.run(**common, shard=[n, shards], found=sized[n])
    for n in range(shards):
        operate_futures.run(**common, shard=[n, shards], sized=sized, found=tallies[n])
    tables = {name: folder / f"{name}.csv" for name in TABLES}
    report = {"formats": [], "figures": folder / "figures", "section": folder / "section.json"}
    notices = study_supply.run(**common, **report, **tables, sized=sized, tallies=tallies)
    return {name: read_table(path) for name, path in tables.items()}, " ".join(notices)


@pytest.mark.usefixtures("no_figures")
def test_futures_whose_storages_are_known(tmp_path):
    # Future k has one dry year that falls k short of the yield; the record's falls 30 short.
    flows = np.full((100, 3, 1), 300.0)
    flows[:, 1, 0] = 100 - np.random.default_rng(1).permutation(np.arange(1, 101))
    record = np.array([[300.0], [70], [300]])
    tables, _ = run_steps(tmp_path, flows, "year", record, yields=[100, 225], capacities=5)
    curves = tables["storage_yield_reliability"]
    assert curves.reliability.tolist() == [0.5, 0.9, 0.99] * 2
    assert curves.storage[:3].tolist() == curves.yield_model[:3].tolist() == [50, 90, 99]
    assert curves[["record", "record_reliability"]].iloc[0].tolist() == [30, 0.3]
    assert curves.storage[3:].isna().all()
    assert "No storage is enough in 75.0% of the futures" in curves.note[3]
    assert tables["storage_yield"].over_year[0] == 50
    assert "median of 100 synthetic futures" in tables["storage_yield"].basis[0]
    assert tables["yield_for_storage"].sequent_peak.tolist() == pytest.approx([55, 15, 6])
    (scored,) = tables["reliability"].itertuples()
    assert (scored.failed_futures, scored.by_year) == (50, 250 / 400)
    by_storage = tables["reliability_by_storage"].query("target == 1")
    assert by_storage[["active", "failed_futures"]].to_numpy().tolist() == [[90, 10], [5, 95]]
    assert ReportSection.read(tmp_path / "section.json").synthetic


@pytest.mark.usefixtures("no_figures")
def test_results_do_not_depend_on_shards_or_pieces(tmp_path):
    flows = np.random.default_rng(2).lognormal(size=(5, 12, len(DAYS["month"])))
    record = np.where(np.arange(144).reshape(12, 12) == 70, np.nan, flows[0])
    lake = {"depth_mm": 1e-3, "full_area_km2": 0.5, "full_storage": 10}
    settings = {"year_start": 10, "capacities": 8, "evaporation": lake}
    settings["two_yields"] = {"firm": 9, "secondary": 4}
    settings["existing"] = {
        "capacity": 8,
        "rule_curves": {"lower": 3},
        "demands": {"name": "town", "volume": 15, "supply": [1, 0.5]},
        "storage_now": {"date": "2001-07-01", "storage": 4},
    }
    tables, notices = run_steps(tmp_path / "1", flows, "month", record, **settings)
    run_steps(tmp_path / "7", flows, "month", record, shards=7, pieces=3, **settings)
    for name in [*(f"{table}.csv" for table in TABLES), "section.json"]:
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "7" / name).read_bytes()
    storage, curves = tables["storage_yield"], tables["rule_curves"]
    np.testing.assert_allclose(storage.over_year + storage.within_year, storage.total)
    assert ((curves.lower <= curves.upper) & (curves.upper <= curves.active)).all()
    assert tables["operation"].basis.unique().tolist() == [
        "5 synthetic futures of 11 water years",
        "the record from 1990-01 to 2001-12",
    ]
    for phrase in ("leave out 1995", "leaves 11", "only 5 futures"):
        assert phrase in notices


def test_an_ensemble_that_can_meet_no_yield(tmp_path):
    tables, notices = run_steps(tmp_path, np.ones((2, 3, 12)), "month", yields=13)
    assert tables["reliability"].empty
    assert "brings 12 m3 in a mean year" in notices


def test_a_quantile_is_a_storage_that_is_enough():
    needs = np.array([3, np.inf, 1, 2])
    assert [enough(needs, share) for share in (0.5, 0.51, 0.9)] == [2, 3, np.inf]


@pytest.mark.parametrize("share", [0.5, 0.9])
def test_sampling_intervals_cover_the_true_quantile(share):
    samples = np.random.default_rng(4).uniform(size=(3000, 200))
    lower, upper = np.array([sampling_interval(sample, share) for sample in samples]).T
    assert 0.025 < np.mean(lower > share) < 0.06
    assert 0.025 < np.mean(upper < share) < 0.06


def test_a_hundred_futures_give_no_upper_bound_at_99_percent():
    lower, upper = sampling_interval(np.arange(1.0, 101), 0.99)
    assert lower == 97
    assert np.isnan(upper)


def short_in_two_years(worst):
    """Future k falls `worst[k]` short of 500 in year 4, and a tenth of that in year 2."""
    short = np.array(worst)[:, None] * [0, 0.1, 0, 1, 0]
    flows = pd.DataFrame(np.where(short, 500 - short, 900), range(1, len(worst) + 1), range(1, 6))
    return flows.rename_axis(index="realization", columns="year").stack().reset_index(name="dam")


def test_the_report_says_why_futures_need_more_than_the_record(section):
    flows = short_in_two_years(range(10, 401, 10))
    record = pd.Series([900, 470, 900], pd.date_range("2001", periods=3, freq="YS"))
    results = da.size_reservoir(flows, 500, record=record, units="m3")
    table = results.tables["storage_yield_reliability"]
    assert table.storage.tolist() == pytest.approx([200, 360, 400])
    assert table.at_record_length.tolist() == pytest.approx([20, 36, 40])
    report = section(results)
    assert "needs 360 m3" in report.answers[0].text
    text = " ".join(block.text for block in report.details if block.kind == "paragraph")
    assert "more futures may give 330 to 400." in text
    assert "36 is enough in the first 3 years of 90% of the futures, and 360 in all" in text


@pytest.mark.parametrize(
    ("worst", "doubt"),
    [([100] * 19 + [400], "may be far larger"), ([100] * 91 + [400] * 9, "to 400.")],
)
def test_a_storage_that_is_much_a_matter_of_chance_says_so(worst, doubt, findings):
    results = da.size_reservoir(short_in_two_years(worst), 500, units="m3")
    (warning,) = [text for text in results.warnings if "'realizations'" in text]
    assert "90% of them is not well known: 100 m3 for the yield 500" in warning
    assert ("just that of the worst" in warning) == (len(worst) < 100)
    assert doubt in warning
    assert doubt in findings(results)[0]


def test_a_storage_with_a_narrow_interval_asks_for_no_more_futures():
    results = da.size_reservoir(short_in_two_years(range(301, 401)), 500, units="m3")
    assert "'realizations'" not in " ".join(results.warnings)
