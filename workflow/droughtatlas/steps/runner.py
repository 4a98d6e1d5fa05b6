"""Carry out the job that a job file describes."""

import importlib
import logging
import os
import sys
from pathlib import Path

from pydantic import validate_call

from droughtatlas.errors import InputError
from droughtatlas.language import speak
from droughtatlas.steps.files.notices import write_notices
from droughtatlas.steps.jobs import JOBS, Attempts, Job
from droughtatlas.steps.refusals import CAUSE_FOLLOWS, explained

log = logging.getLogger("droughtatlas")

# Threaded BLAS adds in an order that depends on the core count, and results must not.
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def run_job(job_file: Path) -> int:
    """Run the job in its results folder, and return the exit code.

    Progress goes to standard output. Details and library warnings go to standard error, which
    the rule sends to its log.
    """
    job_file = job_file.absolute()
    os.chdir(job_file.parents[len(JOBS.parts)])
    os.environ.update(ONE_THREAD)
    _start_log()
    job = Job.read(job_file)
    try:
        failures = Attempts.read(Path(), job.id).failures
        Attempts(failures + 1).write(Path(), job.id)
        _run(job)
        Attempts(failures, job.recipe).write(Path(), job.id)
    except (InputError, OSError) as error:
        log.debug("The job failed.", exc_info=True)
        cause = explained(error, Path.cwd()).for_terminal()
        if job.is_imported:  # a module has no hook that would print it at the end
            log.error(cause)
        sys.stderr.buffer.write((CAUSE_FOLLOWS + cause).encode(errors="backslashreplace"))
        sys.stderr.flush()
        return 1
    return 0


def _run(job: Job) -> None:
    speak(job.language)
    run = importlib.import_module(f"droughtatlas.steps.{job.step}").run
    arguments = job.input | job.settings | job.output
    notices_file = arguments.pop("notices", None)
    if "threads" in run.__annotations__:
        arguments["threads"] = job.threads
    notices = validate_call(run)(**arguments)
    if notices_file:
        write_notices(Path(job.output["notices"]), notices or [])


def _start_log() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.captureWarnings(True)
    terminal = logging.StreamHandler(sys.stdout)
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter("  %(message)s"))
    log.addHandler(terminal)
    log.setLevel(logging.DEBUG)
