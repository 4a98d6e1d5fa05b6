import re
import runpy
import sys

import pytest
from project import ROOT, droughtatlas, one_dam, write_config

from droughtatlas.launcher.cli import main


@pytest.fixture
def project(tmp_path):
    done = droughtatlas("init", "my [new] project", cwd=tmp_path)
    assert done.returncode == 0 and 'run "my [new] project/config.yaml"' in done.stdout
    return tmp_path / "my [new] project"


def test_init_overwrites_nothing(project):
    (project / "config.yaml").write_text("mine")
    again = droughtatlas("init", ".", cwd=project)
    assert again.returncode == 1 and (project / "config.yaml").read_text() == "mine"


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_results_folder_with_the_users_files_is_refused(project, command):
    (project / "results/figures").mkdir(parents=True)
    (project / "results/figures/mine.png").touch()
    done = droughtatlas(command, "config.yaml", cwd=project)
    assert done.returncode == 1 and "would overwrite it" in done.stdout
    assert (project / "results/figures/mine.png").exists()


def test_options_pass_on_to_snakemake(project):
    done = droughtatlas("run", "config.yaml", "runoff", "-n", cwd=project)
    assert done.returncode == 0 and "rule route_storm" in done.stdout
    assert "find_droughts" not in done.stdout and not (project / "results/runoff").exists()


def test_each_file_that_a_job_reads_is_an_input_of_its_rule(project):
    """So the DAG shows them, and the rules of an importing workflow can make them."""
    planned = droughtatlas("run", "config.yaml", "-n", "-p", cwd=project).stdout
    read = set()
    for job in planned.split("\nrule ")[1:]:
        file = re.search(r"results/\.snakemake/jobs/\S+\.json", job)
        if file and not re.search("write_report|compare_runs|publish", file[0]):
            inputs = re.search(r"input: (.*)|$", job)[1] or ""
            for name in re.findall(r'/data/([\w.-]+)"', (project / file[0]).read_text()):
                assert f"../data/{name}" in inputs, job
                read.add(name)
    assert read == {file.name for file in (project / "data").iterdir()} - {"README.md"}


def test_a_missing_slurm_executor_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", None)
    monkeypatch.setattr("droughtatlas.launcher.cli.collect_garbage_rarely", lambda: None)
    assert main(["run", "config.yaml", "--profile", "slurm"]) == 1
    assert "pip install snakemake-executor-plugin-slurm" in capsys.readouterr().err


def test_a_target_without_a_section_says_so(tmp_path):
    write_config(tmp_path, one_dam(tmp_path))
    done = droughtatlas("run", "config.yaml", "maps", cwd=tmp_path)
    assert done.returncode == 0 and "the config has no section for that" in done.stdout


def test_check_reads_everything_and_writes_nothing(project):
    before = set(project.rglob("*"))
    done = droughtatlas("check", "config.yaml", cwd=project)
    assert done.returncode == 0 and "Gauges: 68 used" in done.stdout
    assert set(project.rglob("*")) == before
    (project / "data/storm.csv").unlink()
    done = droughtatlas("check", "config.yaml", cwd=project)
    assert done.returncode == 1 and "storm.csv: There is no such file" in done.stdout


def test_the_example_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(ROOT / "resources/example/generate.py"))["main"](tmp_path)
    for name in ("stations.csv", "rainfall.csv"):
        assert (tmp_path / name).read_text() == (ROOT / "resources/example" / name).read_text()


def test_a_config_saved_as_utf_16_runs_with_overrides(tmp_path):
    config = write_config(tmp_path, one_dam(tmp_path))
    config.write_text(config.read_text(), encoding="utf-16")
    done = droughtatlas("run", "config.yaml", "-n", "--config", "results=other", cwd=tmp_path)
    assert done.returncode == 0 and "rule size_reservoir" in done.stdout
    assert (tmp_path / "other").exists()
