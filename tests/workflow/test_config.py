import pytest
from project import ROOT

from droughtatlas.config.load import load_config
from droughtatlas.errors import InputError
from droughtatlas.launcher.reference import config_reference

RAIN = "rainfall: {stations: s.csv, records: r.csv}\n"


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "my.yaml").write_text(text, encoding=encoding)
    return load_config(tmp_path / "my.yaml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RAIN + "drought:\n  scael: 6", r"line 2, drought: 'scael'.*Did you mean 'scale'"),
        (RAIN + "region: {count: 6}", "Did you mean 'regions'"),
        (RAIN + "drought:\n  scale: 0", r"line 3, drought.scale: 0 is not allowed"),
        (RAIN + "regions: {count: many}", "a valid integer.*or 'auto'"),
        (RAIN + "regions: {count: 3, table: t.csv}", "Keep one"),
        (RAIN + "regions: {table: results/tables/regions.csv}", "Copy it"),
        ("results: .\nrainfall: {stations: tables/s.csv, records: r.csv}", "would overwrite it"),
        ("rainfall: {stations: s.csv, records: .}", "holds the results"),
        (RAIN + "drought: {calibration: [1990, 1961]}", r"Write \[1961, 1990\]"),
        (RAIN + "drought: {method: paper, scale: 5}", "Use a scale of"),
        (RAIN + "seed: 1\nseed: 2", "line 3.*'seed' is given twice"),
        (RAIN + "drought:\n\tscale: 3", "line 3.*not valid YAML"),
        (RAIN + "reservoirs: {dam: {inflow: {streamflow: x}}}", "'x', which is not under"),
        ("streamflow: {../up: {records: f.csv}}", "cannot be a folder name"),
        ("", "nothing to run"),
        ("- a list", "not allowed here"),
    ],
)
def test_a_fault_names_its_file_place_and_remedy(tmp_path, text, message):
    with pytest.raises(InputError, match=f"my.yaml.*{message}"):
        load(tmp_path, text)


def test_a_wrong_override_names_its_key(tmp_path):
    (tmp_path / "my.yaml").write_text(RAIN)
    with pytest.raises(InputError, match="seed: -1 is not allowed"):
        load_config(tmp_path / "my.yaml", {"seed": -1})


def test_paths_are_relative_to_the_config_and_nothing_else_is_needed(tmp_path):
    config = load(tmp_path, RAIN + "drought:\n", encoding="utf-8-sig")
    assert config.rainfall.records == [tmp_path / "r.csv"]
    assert config.results == tmp_path / "results"
    assert not (config.streamflow or config.rainfall.synthetic or config.spatial.boundary)


def test_ids_stay_text(tmp_path):
    config = load(tmp_path, "streamflow: {2020: {records: f.csv, sites: [01434000, no, 12]}}")
    assert config.streamflow["2020"].sites == ["01434000", "no", "12"]


@pytest.mark.parametrize("name", ["config", "paper", "taiwan"])
def test_the_shipped_configs_write_to_folders_of_their_own(name):
    folder = "results" if name == "config" else f"results-{name}"
    assert load_config(ROOT / f"config/{name}.yaml").results == ROOT / folder


def test_the_reference_is_current_and_explains_every_key():
    reference = config_reference()
    assert (ROOT / "config/README.md").read_text(encoding="utf-8") == reference
    assert "|  |\n" not in reference
