"""The streamflow rules, run as a user would."""

import numpy as np
import pandas as pd
import pytest
from project import ROOT, run

import droughtatlas as da
from droughtatlas.report.section import ReportSection
from droughtatlas.steps.files.notices import read_notices
from droughtatlas.tables import read_table

DOWNSTREAM = {"generate_flows", "review_flows", "flow_droughts", "draw_streamflow"}


@pytest.fixture(scope="module")
def project(tmp_path_factory, made_up):
    folder = tmp_path_factory.mktemp("flows")
    record = made_up(sites=2, years=30)
    record.flows[0, 4, 2], record.flows[1, 9, 7] = np.nan, -1.0
    dates = pd.date_range("1981", periods=360, freq="MS", name="date")
    pd.DataFrame(record.flows.reshape(2, -1).T, dates, record.sites).to_csv(folder / "flow.csv")
    config = {"streamflow": {"river": {"records": "flow.csv", "years": 40, "realizations": 60}}}
    return folder, config, run(folder, config, "streamflow").results


def changed(config, **settings):
    return {**config, "streamflow": {"river": config["streamflow"]["river"] | settings}}


def test_a_record_alone_gives_every_result(project):
    _, _, results = project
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
    assert "HEC-4" in section.blocks[0].text
    assert sum(block.kind == "picture" for block in section.blocks) == 5


def test_the_library_gives_the_workflows_flows_and_review(project):
    folder, _, results = project
    model = da.fit_generator(da.read_flow(folder / "flow.csv"), name="river")
    stored = pd.read_parquet(results / "streamflow/river/flows.parquet")
    pd.testing.assert_frame_equal(model.generate(40, 60, seed=1), stored, check_exact=True)
    assert model.warnings == read_notices(results / "work/notices/fit_generator-river.json")
    review = read_table(results / "streamflow/river/review.csv")
    found = model.review(40, 60, seed=1).tables["review"]
    np.testing.assert_allclose(found["ensemble"], review["ensemble"], rtol=1e-5)


def test_shards_give_the_same_flows(project, tmp_path):
    folder, config, results = project
    config = changed(config, records=str(folder / "flow.csv"), realizations=70) | {"shards": 4}
    sharded = run(tmp_path, config, "streamflow/river/flows.parquet")
    assert {"generate_shard", "merge_flows"} <= sharded.rules
    whole, joined = (
        pd.read_parquet(r / "streamflow/river/flows.parquet") for r in (results, sharded.results)
    )
    assert joined["realization"].max() == 70
    pd.testing.assert_frame_equal(joined[: len(whole)], whole, check_exact=True)


def test_a_setting_reruns_only_what_follows_from_it(project):
    folder, config, _ = project
    assert run(folder, changed(config, years=41), "streamflow", "-n").rules == {
        *DOWNSTREAM,
        "streamflow",
    }
    rules = run(folder, changed(config, index_scale=6), "streamflow", "-n").rules
    assert rules == {"flow_droughts", "draw_streamflow", "streamflow"}


def test_a_generators_setting_reruns_nothing_on_the_rainfall_side(project, tmp_path):
    folder, config, _ = project
    example = ROOT / "resources/example"
    rainfall = {"stations": str(example / "stations.csv"), "records": str(example / "rainfall.csv")}
    config = changed(config, records=str(folder / "flow.csv")) | {"rainfall": rainfall}
    targets = ("tables/spi.csv", "streamflow/river/flows.parquet")
    assert "read_rainfall" in run(tmp_path, config, *targets).rules
    rules = run(tmp_path, changed(config, model="thomas_fiering"), *targets, "-n").rules
    assert rules == {"fit_generator", "generate_flows"}


def test_a_refusal_leaves_the_last_results(project):
    folder, config, results = project
    refused = run(folder, changed(config, step="day"), "streamflow", check=False)
    assert refused.code != 0
    assert "The record is by month, too coarse" in refused.output
    assert (results / "streamflow/river/flows.parquet").exists()


def test_published_statistics_and_a_tiny_ensemble(tmp_path):
    entry = {
        "statistics": str(ROOT / "resources/papers/wang_monthly_statistics.csv"),
        "sites": ["Wu at Ganzilin", "Tamsui at Shihmen"],
        "years": 2,
        "realizations": 1,
    }
    results = run(tmp_path, {"streamflow": {"wang": entry}}, "streamflow").results
    assert list(pd.read_parquet(results / "streamflow/wang/flows.parquet"))[3:] == entry["sites"]
    section = ReportSection.read(results / "work/sections/streamflow-wang.json")
    assert "too few years" in section.findings[0]
    assert read_table(results / "streamflow/wang/return_levels.csv").empty
