"""Carry out the job that a job file describes."""

import importlib
import logging
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from pydantic import validate_call

from droughtatlas.errors import InputError
from droughtatlas.steps.files.notices import write_notices
from droughtatlas.steps.jobs import ERRORS, JOBS, STAGING, Job
from droughtatlas.steps.publishing import publish
from droughtatlas.steps.refusals import explained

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
    # Outputs are written aside and moved into place, so a job that fails changes no result.
    staging = STAGING / f"{job_file.stem}-{os.getpid()}"
    try:
        _run(Job.read(job_file), staging)
    except (InputError, OSError) as error:
        log.debug("The job failed.", exc_info=True)
        shutil.rmtree(staging, ignore_errors=True)  # on a full disk, this makes room for the cause
        _leave_cause(job_file, error)
        return 1
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return 0


def _run(job: Job, staging: Path) -> None:
    staged = {key: staging / path for key, path in job.output.items()}
    for path in staged.values():
        path.parent.mkdir(parents=True, exist_ok=True)
    run = importlib.import_module(f"droughtatlas.steps.{job.step}").run
    arguments = job.input | job.settings | staged
    arguments.pop("notices", None)
    if "threads" in run.__annotations__:
        arguments["threads"] = job.threads
    notices = validate_call(run)(**arguments)
    if "notices" in staged:
        write_notices(staged["notices"], notices or [])
    publish(job, staging, Path())


def _start_log() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.captureWarnings(True)
    terminal = logging.StreamHandler(sys.stdout)
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter("  %(message)s"))
    log.addHandler(terminal)
    log.setLevel(logging.DEBUG)


def _leave_cause(job_file: Path, error: InputError | OSError) -> None:
    """The run prints this at its end, after the other stages have finished."""
    cause = explained(error, Path.cwd()) if isinstance(error, OSError) else error
    with suppress(OSError):  # the run finds a full disk by itself
        ERRORS.mkdir(parents=True, exist_ok=True)
        file = ERRORS / f"{job_file.stem}.txt"
        file.write_text(cause.for_terminal(), "utf-8", "backslashreplace")
