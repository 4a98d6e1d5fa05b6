"""Run ``python -m MODULE`` in a copy of a process that has already imported the libraries.

The imports of Snakemake and of the jobs take most of a small run's time, and the tests make
over a hundred runs. Each command still gets a process of its own, and so does each job.
"""

import atexit
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from droughtatlas.steps.handover import ADDRESS
from droughtatlas.steps.warm import warm_start

IS_POSSIBLE = sys.platform == "linux"
IMPORTED = [
    "pandas",
    "snakemake.cli",
    "snakemake.report",
    "snakemake.scheduling.job_scheduler",
    "droughtatlas.launcher.cli",
    "droughtatlas.launcher.check",
    "droughtatlas.launcher.lifecycle",
]


def run_forked(command, cwd):
    """Like `subprocess.run`, with both output streams in `stdout`."""
    assert command[:2] == [sys.executable, "-m"]
    context, variables = _started()
    with tempfile.NamedTemporaryFile() as output:
        words = [str(word) for word in command[2:]]
        process = context.Process(
            target=_main, args=[words, cwd, os.environ | variables, output.name]
        )
        process.start()
        process.join()
        said = Path(output.name).read_text(encoding="utf-8")
    return subprocess.CompletedProcess(command, process.exitcode, said)


@cache
def _started():
    """The server that forks the commands, and the variable that names their jobs' warm process."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(IMPORTED)
    stack = ExitStack()
    stack.enter_context(warm_start())
    # Commands that a test starts by itself must not find this warm process.
    variables = {ADDRESS: os.environ.pop(ADDRESS)}
    stack.callback(os.environ.update, variables)
    atexit.register(stack.close)
    return context, variables


def _main(words, cwd, environment, output):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    with Path(output).open("a") as file:
        os.dup2(file.fileno(), sys.stdout.fileno())
        os.dup2(file.fileno(), sys.stderr.fileno())
    sys.stdout.reconfigure(line_buffering=True)
    sys.argv = words
    try:
        runpy.run_module(words[0], run_name="__main__", alter_sys=True)
    finally:
        # Snakemake's limit on the rate of jobs leaves a timer, which adds a second to each run.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
