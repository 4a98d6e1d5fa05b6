"""Run one job: ``python -m droughtatlas.steps JOB.json LOG``, from the results folder."""

import gc
import importlib
import json
import logging
import os
import shutil
import sys
from pathlib import Path
from typing import Any

from pydantic import validate_call

from droughtatlas.errors import InputError
from droughtatlas.steps.files.notices import write_notices

log = logging.getLogger("droughtatlas")
STAGING = Path(".snakemake/staging")
ERRORS = Path(".snakemake/errors")


def main(job_file: Path, log_file: Path) -> int:
    job = json.loads(job_file.read_text(encoding="utf-8"))
    # Threaded BLAS adds in an order that depends on the core count, and results must not.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    _start_log(log_file)
    staging = STAGING / f"{job_file.stem}-{os.getpid()}"
    try:
        _run(job, staging)
    except InputError as error:
        _record_failure(job_file, str(error))
    except OSError as error:
        remedy = "Check that the disk has room and that no other program has the file open."
        _record_failure(
            job_file, str(InputError(f"{error.strerror}.", remedy, file=error.filename))
        )
        log.debug("Details", exc_info=True)
    except Exception as error:
        _record_failure(
            job_file,
            f"The step '{job['step']}' met a fault in droughtatlas ({error!r}). "
            f"Please report it, with {log_file.absolute()}.",
        )
        log.debug("Details", exc_info=True)
    else:
        return 0
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return 1


def _run(job: dict[str, Any], staging: Path) -> None:
    """Outputs are written aside and moved into place, so a killed run leaves none half-written."""
    staged = {key: staging / path for key, path in job["output"].items()}
    for path in staged.values():
        path.parent.mkdir(parents=True, exist_ok=True)
    gc.disable()  # imports make many objects and no garbage
    run = importlib.import_module(f"droughtatlas.steps.{job['step']}").run
    gc.freeze()
    gc.enable()
    arguments = job["input"] | job["settings"] | staged
    arguments.pop("notices", None)
    if "threads" in run.__annotations__:
        arguments["threads"] = job["threads"]
    notices = validate_call(run)(**arguments)
    if "notices" in staged:
        write_notices(staged["notices"], notices or [])
    for key, path in staged.items():
        path.replace(job["output"][key])


def _start_log(log_file: Path) -> None:
    """Progress (INFO) goes to the terminal too; details and library warnings only to the log."""
    file = logging.FileHandler(log_file, mode="w", encoding="utf-8")
    file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.getLogger().addHandler(file)
    logging.captureWarnings(True)
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    log.addHandler(terminal)
    log.setLevel(logging.DEBUG)


def _record_failure(job_file: Path, message: str) -> None:
    """The run repeats these at its end, below Snakemake's own account of the failure."""
    log.debug(message)
    ERRORS.mkdir(parents=True, exist_ok=True)
    (ERRORS / f"{job_file.stem}.txt").write_text(message, encoding="utf-8")


if __name__ == "__main__":
    code = main(Path(sys.argv[1]), Path(sys.argv[2]))
    logging.shutdown()
    os._exit(code)  # all is written, and taking the libraries apart is a tenth of a short job
