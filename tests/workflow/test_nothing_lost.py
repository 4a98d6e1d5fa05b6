"""What users do to a results folder, and what happens to a run, loses nothing and hides nothing."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from project import droughtatlas, is_at_work, one_dam, run, write_config

from droughtatlas.tables import read_table

STORAGE = "reservoirs/dam/storage_yield.csv"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    config = one_dam(folder)
    run(folder, config)
    return folder, config


@pytest.fixture
def project(finished, tmp_path):
    """A finished project that has since been moved to another place."""
    folder, config = finished
    return shutil.copytree(folder, tmp_path / "moved"), json.loads(json.dumps(config))


def test_a_moved_project_has_nothing_to_do(project):
    assert "Nothing to be done" in run(*project).output


def test_added_and_edited_files_outlive_a_rerun_and_a_deletion(project):
    folder, config = project
    results = folder / "results"
    figures = results / "reservoirs/dam/figures"
    (figures / "mine.svg").write_text("my drawing")
    written = (results / STORAGE).read_bytes()
    (results / STORAGE).write_text("my numbers")

    again = run(folder, config, plain=True)
    assert (results / STORAGE).read_bytes() == written
    assert (results / "edited" / STORAGE).read_text() == "my numbers"
    assert f"Your version is kept as edited/{STORAGE}" in again.words

    (results / STORAGE).write_text("more numbers")
    run(folder, config, "--delete-all-output")
    assert not (results / "work/draft" / STORAGE).exists()
    assert (figures / "mine.svg").exists() and (results / STORAGE).read_text() == "more numbers"


def test_a_result_can_be_asked_for_by_its_path(project):
    folder, config = project
    results, figures = folder / "results", "reservoirs/dam/figures"
    (results / figures / "mine.svg").write_text("my drawing")
    (results / STORAGE).write_text("my numbers")
    config["reservoirs"]["dam"]["yields"] = [400]
    asked = run(folder, config, STORAGE, figures, plain=True)
    assert read_table(results / STORAGE)["yield"][0] == 400
    assert asked.record["outdated"] == ["report.html"]
    assert (results / "edited" / STORAGE).read_text() == "my numbers"
    assert (results / figures / "mine.svg").exists()


@pytest.mark.parametrize("options", [["--touch"], []])
def test_old_drafts_never_pass_for_current(project, options):
    folder, config = project
    config["reservoirs"]["dam"]["yields"] = [400]
    if not options:
        shutil.rmtree(folder / "results/.snakemake")
    refused = run(folder, config, *options, check=False, plain=True)
    assert refused.code == 1 and refused.record["current"] is False
    assert refused.output.endswith("no result rests on them. Run it again.\n")
    assert read_table(refused.results / STORAGE)["yield"][0] == 300
    assert read_table(run(folder, config).results / STORAGE)["yield"][0] == 400
    assert not (folder / "results/edited").exists()


def test_a_job_needs_no_working_folder(project, tmp_path):
    """On a Windows share, cmd.exe starts each job in another folder."""
    folder, config = project
    planned = run(folder, config, "-n", "--forcerun", "write_report").output
    command = next(line for line in planned.splitlines() if "steps" in line and "write_" in line)
    draft = folder / "results/work/draft/report.html"
    draft.unlink()
    subprocess.run(command.removeprefix("Shell command: "), shell=True, cwd=tmp_path, check=True)
    assert draft.exists()


def test_other_stages_finish_and_the_cause_comes_last(project):
    folder, config = project
    before = (folder / "results" / STORAGE).read_bytes()
    config["reservoirs"] |= one_dam(folder, "weir")["reservoirs"]
    rows = (folder / "dam.csv").read_text().splitlines()
    rows[5] = rows[5].rpartition(",")[0] + ",oops"
    (folder / "dam.csv").write_text("\n".join(rows))

    failed = run(folder, config, check=False, plain=True, cores=1)
    assert failed.code == 1 and failed.record["current"] is False
    assert failed.output.splitlines()[-1].startswith(f"Error: {folder / 'dam.csv'}, row 6")
    assert (failed.results / "reservoirs/weir/storage_yield.csv").read_bytes() == before
    assert (failed.results / STORAGE).read_bytes() == before
    # The old results stand, but they must not pass for those of the new file.
    assert run(folder, config, check=False).code == 1


def test_results_that_are_no_longer_written_are_named(project):
    folder, _ = project
    renamed = run(folder, one_dam(folder, "weir"), "reservoirs", plain=True)
    assert "no longer written: reservoirs/dam/" in renamed.words
    assert STORAGE in renamed.record["left_over"] and (renamed.results / STORAGE).exists()


def test_a_page_older_than_the_tables_is_named(project):
    folder, config = project
    config["reservoirs"]["dam"]["yields"] = [400]
    partial = run(folder, config, "reservoirs", plain=True)
    assert "older than the tables that they follow from: report.html." in partial.words
    assert partial.record["outdated"] == ["report.html"]


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_protected_result_is_named_and_no_result_changes(project, command):
    folder, config = project
    report = (folder / "results/report.html").read_bytes()
    config["reservoirs"]["dam"]["yields"] = [400]
    write_config(folder, config)
    (folder / "results" / STORAGE).chmod(0o444)
    done = droughtatlas(command, "config.yaml", cwd=folder)
    assert done.returncode == 1
    assert f"{STORAGE}: The file is protected, or open" in done.stdout.splitlines()[-1]
    assert (folder / "results/report.html").read_bytes() == report


def test_no_room_is_said_plainly_and_costs_no_result(project):
    folder, _ = project
    report = (folder / "results/report.html").read_bytes()
    limit = len(report) // 2
    done = droughtatlas(
        *("run", "config.yaml", "--forcerun", "write_report"),
        cwd=folder,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert done.returncode == 1 and "the disk is full" in done.stdout.splitlines()[-1]
    assert (folder / "results/report.html").read_bytes() == report


@contextmanager
def at_work(folder):
    """A forced run, from the moment at which its first job has started."""
    command = [sys.executable, "-m", "droughtatlas", "run", "config.yaml", "--forceall"]
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    shutil.rmtree(folder / "results/logs")
    with subprocess.Popen(command, cwd=folder, **options) as process:
        while process.poll() is None and not is_at_work(folder / "results", "size_reservoir"):
            time.sleep(0.002)
        yield process


def test_an_input_that_changes_during_a_run_does_not_pass_for_current(project):
    folder, _ = project
    with at_work(folder) as process:
        with (folder / "dam.csv").open("a") as file:
            file.write("\n")
        said = process.communicate()[1]
    assert process.returncode == 1 and "changed while this run was at work" in said
    assert json.loads((folder / "results/run.json").read_bytes())["current"] is False


@pytest.mark.parametrize("how", ["SIGTERM", "Ctrl-C"])
def test_a_run_keeps_a_second_out_and_stops_when_asked(project, how):
    folder, config = project
    results = folder / "results"
    with at_work(folder) as first:
        started = psutil.Process(first.pid).children(recursive=True)
        if how == "SIGTERM":
            os.killpg(first.pid, signal.SIGSTOP)
            second = droughtatlas("run", "config.yaml", cwd=folder)
            os.killpg(first.pid, signal.SIGCONT)
            assert "Another run is writing here" in second.stdout.splitlines()[-1]
            assert second.returncode == 1 and "unlock" not in second.stdout
            first.terminate()
        else:
            os.killpg(first.pid, signal.SIGINT)
        said = first.communicate()[1]
    assert first.returncode == 1 and "Traceback" not in said
    assert said.splitlines()[-1].startswith("Stopped.") and "failed" not in said
    _, alive = psutil.wait_procs(started, timeout=2)
    assert started and all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    assert (results / STORAGE).exists()
    assert json.loads((results / "run.json").read_bytes())["current"] is False
    assert run(folder, config).record["current"]
