"""A change reruns what depends on it and no more, and nothing else changes a result."""

import json
import os
import shutil

import gauges
import pytest
from project import run

from droughtatlas.launcher import provenance
from droughtatlas.steps.files.previous import previous_tables
from droughtatlas.tables import read_table

INTAKE = {"read_rainfall", "publish_rainfall"}
REGIONS = {"form_regions"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    config = gauges.write_network(folder, *gauges.network(18, groups=3))
    return folder, config, run(folder, config)


def tables(results):
    return {file.name: file.read_bytes() for file in (results / "tables").glob("*.csv")}


def test_a_run_says_how_it_went_and_what_it_was_made_from(project):
    _, _, first = project
    assert "Gauges: 18 used, 0 left out.\nThey form 3 regions.\nWarnings:" in first.output
    assert f"Open {first.results / 'report.html'}" in first.output
    record = json.loads((first.results / "run.json").read_bytes())
    assert (record["format_version"], record["seed"]) == (1, 1)
    assert record["config"]["drought"]["scale"] == 3 and "lmoments3" in record["versions"]
    digest = provenance.file_digest(first.results.parent / "rainfall.csv")
    assert record["inputs"]["../rainfall.csv"] == digest
    assert not (first.results / "streamflow").exists()  # nothing leaks in from the example
    assert "ynthetic data" not in (first.results / "report.html").read_text(encoding="utf-8")


def test_a_second_run_does_nothing_even_if_a_file_was_touched(project):
    folder, config, _ = project
    os.utime(folder / "rainfall.csv")
    assert "Nothing to be done" in run(folder, config).output


@pytest.mark.parametrize(
    ("change", "reruns", "keeps"),
    [
        ({"frequency": {"return_periods": [25]}}, "analyse_regions", {"find_droughts"} | REGIONS),
        ({"regions": {"count": 2}}, "form_regions", {"find_droughts"}),
        ({"drought": {"scale": 6}}, "find_droughts", set()),
        ({"seed": 2}, "form_regions", {"find_droughts"}),
        ({"report": {"tiles": True}}, "draw_atlas", {"gather_regions", "export_gis"} | REGIONS),
    ],
)
def test_a_setting_reruns_what_depends_on_it(project, change, reruns, keeps):
    folder, config, first = project
    planned = run(folder, config | change, "-n").rules
    assert {reruns, "write_report"} <= planned
    assert keeps | INTAKE <= first.rules - planned


def test_an_older_file_with_other_content_reruns_everything(project):
    folder, config, first = project
    file = folder / "stations.csv"
    original = file.read_bytes()
    try:
        file.write_bytes(original.replace(b"Gauge 001", b"Renamed"))
        os.utime(file, (0, 0))
        assert run(folder, config, "-n").rules == first.rules
    finally:
        file.write_bytes(original)


def test_a_library_version_reruns_every_step(project, tmp_path, monkeypatch):
    folder, config, first = project
    (tmp_path / "lmoments3-9.9.dist-info").mkdir()
    (tmp_path / "lmoments3-9.9.dist-info/METADATA").write_text("Name: lmoments3\nVersion: 9.9\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert run(folder, config, "-n", fresh=True).rules == first.rules


def test_edited_code_or_assets_change_the_identity_and_bytecode_does_not(tmp_path, monkeypatch):
    monkeypatch.setattr(provenance, "PACKAGE", tmp_path)
    (tmp_path / "__pycache__").mkdir()
    seen = []
    for file in ("index.py", "atlas.css", "__pycache__/index.pyc"):
        (tmp_path / file).write_text(file)
        seen.append(provenance.code_identity.__wrapped__())
    assert seen[0] != seen[1] == seen[2]


def test_cores_shards_and_row_order_change_no_table(project, tmp_path):
    shuffled = (table.sample(frac=1, random_state=0) for table in gauges.network(18, groups=3))
    config = gauges.write_network(tmp_path, *shuffled) | {"shards": 4}
    assert tables(run(tmp_path, config, "tables", cores=1).results) == tables(project[2].results)


def test_regions_fed_back_are_kept_and_give_the_same_levels(project, tmp_path):
    first = project[2].results
    config = gauges.write_network(tmp_path, *gauges.network(18, groups=3))
    shutil.copy(first / "tables/regions.csv", tmp_path)
    fed = run(tmp_path, config | {"regions": {"table": "regions.csv"}}, "tables/return_levels.csv")
    assert not fed.rules & REGIONS
    for name in ("stations.csv", "region_tests.csv", "station_return_levels.csv"):
        assert tables(fed.results)[name] == tables(first)[name]
    assert read_table(fed.results / "tables/regions.csv")["station_id"][0] == "000"


def test_edited_regions_feed_no_step_and_a_refused_setting_costs_no_result(project, tmp_path):
    folder, config, first = project
    copy = shutil.copytree(folder, tmp_path / "copy")
    results = copy / "results"
    refused = run(copy, config | {"regions": {"count": 17}}, check=False, plain=True)
    assert refused.code == 1 and "regions" in refused.output.splitlines()[-1]
    assert tables(results) == tables(first.results) and (results / "atlas.html").exists()

    edited = read_table(results / "tables/regions.csv").assign(region="1").to_csv(index=False)
    (results / "tables/regions.csv").write_text(edited)
    again = run(copy, config, "tables")
    assert "kept as edited/tables/regions.csv" in again.words and "regions.table" in again.words
    assert tables(results) == tables(first.results)
    assert (results / "edited/tables/regions.csv").read_text() == edited
    assert (previous_tables(results) / "now.csv").read_bytes() == tables(results)["now.csv"]


def test_a_failed_step_that_has_no_result_of_its_own_runs_again(project, tmp_path):
    """Snakemake records the params of a failed job, and misses no file that lies between others."""
    folder, config, _ = project
    copy = shutil.copytree(folder, tmp_path / "copy")
    with (copy / "rainfall.csv").open("a") as file:
        file.write("000,2011,13,20\n")
    for target in ("tables", "maps", "tables/spi.csv"):
        failed = run(copy, config, target, check=False, plain=True)
        assert failed.code == 1 and "rainfall.csv, row" in failed.output.splitlines()[-1]


def test_jobs_give_the_same_results_without_the_warm_process(project, tmp_path, monkeypatch):
    folder, config, first = project
    monkeypatch.setenv("DROUGHTATLAS_COLD_START", "1")
    copy = shutil.copytree(folder, tmp_path / "copy")
    (copy / "results/tables/spi.csv").unlink()
    again = run(copy, config, "find_droughts", "--force", fresh=True)
    assert again.rules == {"find_droughts"} and tables(again.results) == tables(first.results)


def test_what_changed_is_told_before_the_warnings(project, tmp_path):
    folder, config, _ = project
    copy = shutil.copytree(folder, tmp_path / "copy")
    with (copy / "rainfall.csv").open("a") as file:
        file.writelines(f"{gauge:03d},2011,1,20\n" for gauge in range(18))
    updated = run(copy, config, "tables/changes.csv", plain=True)
    first_change = updated.record["changes"][0]
    assert "18" in first_change and first_change in updated.words.partition("Warnings:")[0]
