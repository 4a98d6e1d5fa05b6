"""A single job, started through the warm process and without it."""

import subprocess
import sys

import pytest

from droughtatlas.steps.handover import ADDRESS
from droughtatlas.steps.jobs import Job
from droughtatlas.steps.refusals import cause_in
from droughtatlas.steps.warm import warm_start

# A step that is put among the real ones by sitecustomize, in each process that the test starts.
SITE = "import droughtatlas.steps\ndroughtatlas.steps.__path__.append({folder!r})\n"
STEP = """
import os, signal
from pathlib import Path
from droughtatlas.errors import InputError

IMPORTED_BY = os.getpid()
calls = []

def run(how: str, out: Path) -> None:
    calls.append(how)
    out.write_text(f"{len(calls)} {IMPORTED_BY != os.getpid()}")
    if how == "refuse":
        raise InputError("It is bad.", "Correct it.")
    if how == "bug":
        raise KeyError("oops")
    if how == "die":
        os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(SITE.format(folder=str(tmp_path)))
    (tmp_path / "trial.py").write_text(STEP)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")

    def start(how):
        """The text of the job's output if it succeeds, or else the cause that a run prints."""
        file = Job("trial", "id", "recipe", 1, {}, {"out": "out.txt"}, {"how": how}).write(tmp_path)
        with (log := tmp_path / "log").open("w") as details:
            code = subprocess.call(
                [sys.executable, "-m", "droughtatlas.steps", file], stderr=details
            )
        if code == 0:
            return (tmp_path / "out.txt").read_text()
        return cause_in(log, "trial", on_cluster=False)

    return start


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the warm process")
def test_jobs_share_imports_but_no_state_and_outlive_each_others_failures(start):
    with warm_start():
        assert start("well") == "1 True"
        assert start("refuse") == "Error: It is bad. Correct it."
        assert "met a bug in droughtatlas (KeyError: 'oops')" in start("bug")
        assert "may have run out of memory" in start("die")
        assert start("well") == "1 True"


def test_a_job_starts_by_itself_when_the_warm_process_is_gone(start, tmp_path, monkeypatch):
    monkeypatch.setenv(ADDRESS, str(tmp_path / "gone"))
    assert start("well") == "1 False"
    assert "met a bug in droughtatlas (KeyError: 'oops')" in start("bug")
