"""The rules of streamflow, reservoirs and storm runoff, run as a user would.

Starting Snakemake takes longer than these jobs do. So the three stages share one project, and
each further run changes several entries at once, in a copy of it.
"""

import copy
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from project import ROOT, run

import droughtatlas as da
from droughtatlas.report.section import ReportSection
from droughtatlas.steps.files.notices import read_notices
from droughtatlas.tables import read_table, write_table

WANG = str(ROOT / "resources/papers/wang_monthly_statistics.csv")
SHIH = str(ROOT / "resources/papers/shih_annual_inflow.csv")
EXAMPLE = ROOT / "resources/example"
EXISTING = {
    "capacity": 240,
    "rule_curves": str(EXAMPLE / "rule_curves.csv"),
    "demands": [{"name": "public", "volume": 800, "supply": [1, 0.9, 0.8]}],
    "storage_now": {"date": "2026-01-01", "storage": 120, "recent_inflow": 40},
}
BASIN = {"id": "007", "area_km2": 36, "k_hours": 3, "noise_variance": 1.5}
DRY = {"initial_flow_m3s": {"007": 0}}
TWO_SITES = ["Wu at Ganzilin", "Tamsui at Shihmen"]
CONFIG = {
    "rainfall": {
        "stations": str(EXAMPLE / "stations.csv"),
        "records": str(EXAMPLE / "rainfall.csv"),
    },
    "streamflow": {
        "river": {"records": "flow.csv", "years": 40, "realizations": 60},
        "tiny": {"statistics": WANG, "sites": TWO_SITES, "years": 2, "realizations": 1},
        "wang": {"statistics": WANG, "sites": TWO_SITES[1], "years": 20, "realizations": 10},
    },
    "reservoirs": {
        "pai shou": {"inflow": SHIH, "yields": [300, 900]},
        "shihmen": {"inflow": {"streamflow": "wang"}, "existing": EXISTING},
    },
    "runoff": {
        "my storm": {"rain": "storm.csv", "subbasins": [BASIN], "synthetic": True},
        "next": {
            "rain": "next.csv",
            "flow": "next.csv",
            "store": "power",
            "subbasins": [BASIN | {"flow_column": "observed", "exponent": 2}],
            "calibration": {
                "storms": [{"rain": f, "flow": f} | DRY for f in ("past.csv", "older.csv")],
                "fit": ["k_hours", "exponent"],
                "parameter_sets": 4,
            },
            **DRY,
        },
    },
}
TARGETS = ("streamflow/river/figures", "streamflow/tiny/figures", "reservoirs", "runoff")
TARGETS += ("tables/spi.csv",)


def storm_flow(depth, k_hours):
    """The flow of 36 km2 in closed form, after rain in the first half hour only."""
    return 20 * depth * (1 - np.exp(-0.5 / k_hours)) * np.exp(-np.arange(30) / 2 / k_hours)


def write_storm(path, depth, k_hours=1.25):
    time = pd.date_range("2020-06-01 00:30", periods=30, freq="30min", name="time")
    rain = np.r_[depth, np.zeros(29)]
    pd.DataFrame({"007": rain, "observed": storm_flow(depth, k_hours)}, time).to_csv(path)


@pytest.fixture(scope="module")
def first(tmp_path_factory, made_up):
    folder = tmp_path_factory.mktemp("water")
    record = made_up(sites=2, years=30)
    record.flows[0, 4, 2], record.flows[1, 9, 7] = np.nan, -1.0
    dates = pd.date_range("1981", periods=360, freq="MS", name="date")
    pd.DataFrame(record.flows.reshape(2, -1).T, dates, record.sites).to_csv(folder / "flow.csv")
    write_storm(folder / "storm.csv", 12, k_hours=3)
    for name, depth in {"past": 12, "older": 5, "next": 40}.items():
        write_storm(folder / f"{name}.csv", depth)
    return run(folder, CONFIG, *TARGETS)


@pytest.fixture
def results(first):
    return first.results


@pytest.fixture
def project(results, tmp_path):
    """A copy of the project that has been run, and of its config."""
    return shutil.copytree(results.parent, tmp_path, dirs_exist_ok=True), copy.deepcopy(CONFIG)


def contents(results, *patterns):
    files = [file for pattern in patterns for file in results.glob(pattern)]
    assert files
    return {file.relative_to(results): file.read_bytes() for file in files}


def test_a_record_alone_gives_every_result(results):
    flows = pd.read_parquet(results / "streamflow/river/flows.parquet")
    assert list(flows) == ["realization", "year", "month", "00", "01"]
    assert len(flows) == 60 * 40 * 12
    assert flows["00"].corr(flows["01"]) > 0.8
    record = read_table(results / "streamflow/river/record.csv")
    assert record.query("status == 'filled'")[["site", "year", "month"]].values.tolist() == [
        ["00", 1985, 3]
    ]
    levels = read_table(results / "streamflow/river/return_levels.csv")
    assert levels[["ensemble", "record", "sample_lower"]].gt(0).all(axis=None)
    notices = read_notices(results / "work/notices/fit_generator-river.json")
    assert any("negative" in notice for notice in notices)
    section = ReportSection.read(results / "work/sections/streamflow-river.json")
    assert "HEC-4" in section.details[0].text
    assert sum(block.kind == "picture" for block in section.blocks + section.details) == 5


def test_the_library_gives_the_workflows_flows_and_review(results):
    with pytest.warns(da.DataWarning):
        model = da.fit_generator(da.read_flow(results.parent / "flow.csv"), name="river")
    stored = pd.read_parquet(results / "streamflow/river/flows.parquet")
    pd.testing.assert_frame_equal(model.generate(40, 60, seed=1), stored, check_exact=True)
    # The remedies differ, since they name the config's keys or the call's.
    said = (model.warnings, read_notices(results / "work/notices/fit_generator-river.json"))
    assert [text[:60] for text in said[0]] == [text[:60] for text in said[1]]
    review = read_table(results / "streamflow/river/review.csv")
    found = model.review(40, 60, seed=1).tables["review"]
    np.testing.assert_allclose(found["ensemble"], review["ensemble"], rtol=1e-5)


def test_published_statistics_and_a_tiny_ensemble(results):
    assert list(pd.read_parquet(results / "streamflow/tiny/flows.parquet"))[3:] == TWO_SITES
    section = ReportSection.read(results / "work/sections/streamflow-tiny.json")
    assert "Too few years" in section.details[2].text
    assert read_table(results / "streamflow/tiny/return_levels.csv").empty


def test_reservoirs_on_a_record_and_on_an_ensemble_equal_the_librarys(results, tmp_path):
    storage = read_table(results / "reservoirs/pai shou/storage_yield.csv")
    assert list(storage)[:5] == ["yield", "over_year", "within_year", "total", "sequent_peak"]
    assert storage.over_year[0] == 90.01
    assert "the river brings 833.76 cms-day" in storage.note[1]
    flows = pd.read_parquet(results / "streamflow/wang/flows.parquet")
    calls = {
        "pai shou": da.size_reservoir(da.read_flow(SHIH), [300, 900]).tables,
        "shihmen": da.size_reservoir(flows, units="m3/s", existing=EXISTING).tables,
    }
    for file, written in contents(results, "reservoirs/*/*.csv").items():
        write_table(calls[file.parent.name][file.stem], tmp_path / "call.csv")
        assert (tmp_path / "call.csv").read_bytes() == written, file


def test_a_plain_storm_gives_the_closed_form(results):
    flows, expected = read_table(results / "runoff/my storm/hydrograph.csv"), storm_flow(12, 3)
    assert list(flows)[:6] == ["time", "subbasin", "mean_m3s", "sd_m3s", "lower_m3s", "upper_m3s"]
    assert flows.loc[0, ["time", "subbasin"]].tolist() == ["2020-06-01 00:30:00", "007"]
    assert flows["mean_m3s"].to_numpy() == pytest.approx(expected, rel=1e-8)
    sd = 10 * np.sqrt(1.5 / 3 * (1 - np.exp(-np.arange(1, 31) / 3)))
    assert flows["sd_m3s"].to_numpy() == pytest.approx(sd, rel=1e-8)
    assert flows["upper_m3s"].to_numpy() == pytest.approx(expected + 1.644853627 * sd, rel=1e-8)
    section = ReportSection.read(results / "work/sections/runoff-my storm.json")
    assert section.synthetic
    assert "synthetic storm" in section.answers[0].text


def test_calibrate_on_two_storms_and_run_on_another(results):
    folder, expected = results / "runoff/next", storm_flow(40, 1.25)
    assert read_table(folder / "parameters.csv")["k_hours"].item() == pytest.approx(1.25)
    assert read_table(folder / "hydrograph.csv")["mean_m3s"].to_numpy() == pytest.approx(
        expected, 1e-5
    )
    scores = read_table(folder / "scores.csv").set_index("storm")
    assert scores["nse"].to_dict() == pytest.approx(
        {"calibration 1": 1, "calibration 2": 1, "run": 1}
    )
    assert read_table(folder / "parameter_sets.csv")["k_hours"].tolist() == pytest.approx(
        [1.25] * 4, 1e-4
    )
    assert {file.stem for file in (folder / "figures").glob("*.svg")} == {
        "hydrograph",
        "calibration_1",
        "calibration_2",
    }


def test_shards_give_the_same_flows_and_reservoirs(project, results):
    folder, config = project
    config["streamflow"]["river"]["realizations"] = 70
    # The realizations make three pieces, so one of four shards is empty.
    sharded = run(folder, config | {"shards": 4}, "streamflow/river/flows.parquet", "reservoirs")
    assert {"generate_shard", "merge_flows", "size_futures"} <= sharded.rules
    assert "size_reservoir" not in sharded.rules
    whole, joined = (
        pd.read_parquet(r / "streamflow/river/flows.parquet") for r in (results, sharded.results)
    )
    assert joined["realization"].max() == 70
    pd.testing.assert_frame_equal(joined[: len(whole)], whole, check_exact=True)
    tables = "reservoirs/*/*.csv"
    assert contents(sharded.results, tables) == contents(results, tables)


def test_a_change_reruns_only_what_follows_from_it(project, first):
    folder, config = project
    config["streamflow"]["river"]["years"] = 41
    config["streamflow"]["tiny"]["index_scale"] = 6
    config["streamflow"]["wang"]["model"] = "thomas_fiering"
    write_storm(folder / "next.csv", 41)
    planned = run(folder, config, *TARGETS, "--dry-run")
    jobs = re.findall(r"rule (\w+):\n(?: .*\n)*? +wildcards: name=(.*)", planned.output)
    by_entry = {name: {rule for rule, own in jobs if own == name} for _, name in jobs}
    assert by_entry == {
        "river": {"generate_flows", "review_flows", "flow_droughts", "draw_streamflow"},
        "tiny": {"flow_droughts", "draw_streamflow"},
        "wang": {"fit_generator", "generate_flows"},
        "shihmen": {"study_futures"},
        "next": {"route_storm"},
    }
    # So nothing on the rainfall side follows from a generator's settings.
    assert "read_rainfall" in first.rules
    others = planned.rules - {rule for rule, _ in jobs}
    assert {rule for rule in others if not rule.startswith("publish")} == {"reservoirs", "runoff"}


def test_a_refusal_leaves_the_last_results(project, results):
    folder, config = project
    config["streamflow"]["river"]["step"] = "day"
    config["reservoirs"]["pai shou"]["site"] = "Shihmen"
    pd.read_csv(folder / "storm.csv").drop(index=4).to_csv(folder / "storm.csv", index=False)
    refused = run(folder, config, *TARGETS, check=False)
    assert refused.code != 0
    assert "The record is by month, too coarse" in refused.words
    assert "has no site 'Shihmen'" in refused.words
    assert "2020-06-01 02:30: The rain has a gap" in refused.words
    kept = ("streamflow/river/flows.parquet", "reservoirs/*/*.csv", "runoff/*/*.csv")
    assert contents(refused.results, *kept) == contents(results, *kept)
