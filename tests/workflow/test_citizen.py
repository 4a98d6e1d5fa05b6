"""The workflow under Snakemake's own options, and as a module of another workflow."""

import ast
import json
import re
import sys
import tomllib
import zipfile

import pytest
import yaml
from project import ROOT, call, one_dam, snakemake_command, write_config

from droughtatlas.errors import InputError
from droughtatlas.launcher.configuring import module_config
from droughtatlas.tables import read_table

SNAKEMAKE = [sys.executable, "-m", "snakemake"]
IMPORTER = """
configfile: "config.yaml"

rule mine:
    input: "study/results/reservoirs/dam/storage_yield.csv", "study/results/report.html"
    output: "copy.csv"
    shell: "cp {input[0]} {output}"

rule fetch:
    input: "source.csv"
    output: "dam.csv"
    shell: "cp {input} {output}"

module atlas:
    snakefile: SNAKEFILE
    config: config
    prefix: "study"

use rule * from atlas as atlas_*
"""


def importer(folder, config, snakefile="workflow/Snakefile"):
    write_config(folder, config)
    (folder / "Snakefile").write_text(IMPORTER.replace("SNAKEFILE", repr(str(ROOT / snakefile))))


def test_a_module_runs_the_importers_config_on_files_that_the_importer_makes(tmp_path):
    importer(tmp_path, one_dam(tmp_path) | {"samples": "a key of the importer's"})
    (tmp_path / "dam.csv").rename(tmp_path / "source.csv")
    done = call([*SNAKEMAKE, "--cores", "1"], tmp_path)
    assert done.returncode == 0, done.stdout
    assert read_table(tmp_path / "copy.csv")["over_year"][0] == pytest.approx(90.01)
    record = json.loads((tmp_path / "study/results/run.json").read_bytes())
    assert record["current"] and "rainfall" not in record["config"]
    assert list(record["inputs"]) == ["../../dam.csv"]
    assert "Nothing to be done" in call([*SNAKEMAKE, "--cores", "1"], tmp_path).stdout

    (tmp_path / "study/results/reservoirs/dam/reliability.csv").unlink()
    assert call([*SNAKEMAKE, "atlas_all", "--cores", "1"], tmp_path).returncode == 0
    assert (tmp_path / "study/results/reservoirs/dam/reliability.csv").exists()

    with (tmp_path / "source.csv").open("a") as file:
        file.write("1999,oops\n")
    for _ in range(2):  # the second time, the earlier results must not pass for current
        failed = call([*SNAKEMAKE, "--cores", "1"], tmp_path)
        assert failed.returncode == 1 and "dam.csv, row 24" in failed.stdout
    assert (tmp_path / "study/results/report.html").exists()


def test_every_stage_of_the_example_can_be_imported(tmp_path):
    example = (ROOT / "config/config.yaml").read_text(encoding="utf-8")
    config = yaml.safe_load(example.replace("../resources", str(ROOT / "resources")))
    importer(tmp_path, config | {"results": "results"}, "Snakefile")
    imported = call([*SNAKEMAKE, "atlas_all", "--summary"], tmp_path).stdout
    alone = call(snakemake_command(tmp_path / "config.yaml", "--summary"), tmp_path).stdout

    def outputs(summary):
        return {row.split("\t")[0] for row in summary.splitlines() if "update pending" in row}

    assert "work/draft/atlas.html" in outputs(alone), alone
    assert outputs(imported) == {f"study/results/{name}" for name in outputs(alone)}, imported


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "was given no config"),
        ({"reservoir": {}}, "Did you mean 'reservoirs'"),
        ({"seed": -1}, "seed: Input should be greater"),
    ],
)
def test_a_modules_config_is_checked(given, message):
    with pytest.raises(InputError, match=message):
        module_config(given, None)


def test_directory_is_honoured_and_report_holds_the_main_results(tmp_path):
    folder = tmp_path / "project"
    write_config(folder, one_dam(folder) | {"results": "../elsewhere"})
    command = [*SNAKEMAKE, "--snakefile", str(ROOT / "Snakefile"), "--directory", "project"]
    assert call(command, tmp_path).returncode == 0
    assert (folder / "results/report.html").exists() and not (tmp_path / "elsewhere").exists()

    done = call([*command, "--report", "all.zip"], tmp_path)
    assert done.returncode == 0, done.stdout
    with zipfile.ZipFile(folder / "results/all.zip") as archive:
        names = [name.rpartition("/")[2] for name in archive.namelist() if "/data/" in name]
    assert {"report.html", "storage_yield.csv", "storage_yield.svg"} <= set(names)


def test_the_only_lint_is_the_one_that_the_docs_explain(tmp_path):
    command = [*SNAKEMAKE, "--snakefile", str(ROOT / "Snakefile"), "--directory", "."]
    output = call([*command, "--lint"], tmp_path).stdout
    titles = set(re.findall(r"^ +\* (.*):$", output, flags=re.MULTILINE))
    assert titles == {"Specify a conda environment or container for each rule."}


def test_only_one_file_reaches_into_snakemake_and_it_only_reads():
    code = [*ROOT.glob("workflow/**/*.py"), *ROOT.glob("workflow/rules/*")]
    code += [ROOT / "Snakefile", ROOT / "workflow/Snakefile"]
    texts = {file: file.read_text(encoding="utf-8") for file in code}
    reaching = [file for file, text in texts.items() if re.search(r"workflow\.[a-z_]", text)]
    assert [file.name for file in reaching] == ["engine.py"]
    nodes = list(ast.walk(ast.parse(texts[reaching[0]])))
    assert not [n for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)]


def test_both_snakefiles_have_the_same_profile():
    profile = "profiles/default/config.yaml"
    assert (ROOT / profile).read_bytes() == (ROOT / "workflow" / profile).read_bytes()


def test_the_conda_environment_has_the_dependencies_of_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "workflow/envs/droughtatlas.yaml").read_bytes())[
        "dependencies"
    ]
    named = {line.replace("-base", "").replace("-minimal", "") for line in [*conda, *pip["pip"]]}
    assert named == {*project["dependencies"], f"python{project['requires-python']}", "pip"}


def test_the_makefile_checks_the_range_of_python_that_the_package_states():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lowest, too_new = re.fullmatch(r">=3\.(\d+),<3\.(\d+)", project["requires-python"]).groups()
    assert f"(3, {lowest}) <= sys.version_info < (3, {too_new})" in (ROOT / "Makefile").read_text()
