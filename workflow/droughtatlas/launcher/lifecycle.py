"""The start and end of a Snakemake run, whether by ``snakemake`` or by ``droughtatlas run``."""

import atexit
import gc
import json
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from filelock import FileLock, Timeout

from droughtatlas.config.load import load_config
from droughtatlas.config.model import WRITTEN, Config
from droughtatlas.errors import InputError
from droughtatlas.launcher import HOME
from droughtatlas.launcher.provenance import provenance
from droughtatlas.launcher.rules import JOBS
from droughtatlas.launcher.summary import run_summary
from droughtatlas.steps.__main__ import ERRORS, STAGING
from droughtatlas.steps.files.notices import read_notices

_LOCK = Path(".snakemake/run.lock")
_RECORD = Path("run.json")
_held: list[Any] = []


def configure(workflow: Any) -> Config:
    """The config given with ``--configfile``, alone, or else the example's.

    The Snakefile has no ``configfile:`` line, because Snakemake would merge the user's into it.
    """
    # Imports leave no garbage, and searching them for it is a fifth of a run with nothing to do.
    gc.freeze()
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    given = workflow.config_settings
    if len(given.configfiles) > 1:
        _stop("A config stands alone. Give one file to --configfile.")
    try:
        path = given.configfiles[0] if given.configfiles else HOME / "config/config.yaml"
        config = load_config(path, dict(given.config or {}))
        _prepare(config.results)
    except InputError as error:
        _stop(str(error))
    except OSError as error:
        _stop(f"{error.filename}: {error.strerror}. Set 'results' to a folder you can write to.")
    # Rules always work in the results folder, which so keeps its own record of what is current.
    workflow.overwrite_workdir = None
    # Snakemake's lock outlives a killed run. The one that `begin` takes does not, and tells which.
    with suppress(Timeout), FileLock(config.results / _LOCK, timeout=0):
        shutil.rmtree(config.results / ".snakemake/locks", ignore_errors=True)
    if workflow.dag_settings is not None:
        workflow.dag_settings.force_incomplete = True
    return config


def begin() -> None:
    """Claim the results folder, and sweep up after a run that was killed."""
    lock = FileLock(_LOCK.absolute())
    try:
        lock.acquire(timeout=0)
    except Timeout:
        _stop(f"{Path.cwd()}: Another run is writing here. Wait for it, or stop it.")
    _held.append(lock)
    for folder in (ERRORS, STAGING):
        shutil.rmtree(folder, ignore_errors=True)
    # Should this run stop half-way, the last one's record no longer describes the folder.
    with suppress(FileNotFoundError, json.JSONDecodeError):
        _write_record(json.loads(_RECORD.read_bytes()) | {"current": False})


def finish(config: Config, dag: Any, notices: list[str]) -> None:
    """Write run.json for the files that this run brought up to date, and say how it went."""
    made = {str(file) for job in dag.jobs for file in job.output}
    said = [read_notices(Path(file)) for file in notices if file in made]
    run = provenance(config) | {
        "current": True,
        "files": sorted(file for file in made if not file.startswith("work/")),
        "warnings": [sentence for sentences in said for sentence in sentences],
    }
    _write_record(run)
    print(run_summary(config.results), file=sys.stderr)


def explain_failure() -> None:
    messages = {file.read_text(encoding="utf-8") for file in ERRORS.glob("*.txt")}
    for message in sorted(messages):
        print(f"\nError: {message}", file=sys.stderr)


def _prepare(results: Path) -> None:
    """Make the folder, unless it holds files of the user's that a run would replace."""
    is_ours = (results / JOBS).exists() or (results / _RECORD).exists()
    for name in () if is_ours else WRITTEN:
        if (results / name).exists():
            raise InputError(
                "No run made it, and this one would overwrite it.",
                "Set 'results' to a new folder, or move it away.",
                file=results / name,
            )
    results.mkdir(parents=True, exist_ok=True)


def _write_record(run: dict[str, Any]) -> None:
    partial = ".snakemake" / _RECORD
    partial.write_text(json.dumps(run, indent=1, ensure_ascii=False), encoding="utf-8")
    partial.replace(_RECORD)


def _stop(message: str) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr, flush=True)
    os._exit(1)  # Snakemake would print a traceback for any exception, SystemExit too
