"""Why a run failed, as messages with a cause and a remedy."""

import shutil
from pathlib import Path
from typing import Any

from droughtatlas.errors import InputError
from droughtatlas.steps.jobs import ERRORS
from droughtatlas.steps.refusals import explained, no_room

_NEARLY_FULL_BYTES = 100_000


def causes_of(
    error: BaseException, failed_jobs: list[Any], results: Path, on_cluster: bool
) -> list[str]:
    """Empty for an error that only Snakemake can explain."""
    if isinstance(error, InputError):
        return [error.for_terminal()]
    # A full disk breaks whatever writes next, and may leave no room for a message.
    if results.exists() and shutil.disk_usage(results).free < _NEARLY_FULL_BYTES:
        return [no_room(results).for_terminal()]
    if isinstance(error, OSError):
        return [explained(error, results).for_terminal()]
    return sorted({_cause_of(job, results, on_cluster) for job in failed_jobs})


def _cause_of(job: Any, results: Path, on_cluster: bool) -> str:
    if cause := _text(results / ERRORS / f"{Path(job.params.job).stem}.txt"):
        return cause
    log = Path(job.log[0]).absolute()
    details = _text(log)
    if "Traceback" in details and "MemoryError" not in details:
        return (
            f"Error: The step '{job.rule.name}' met a bug in droughtatlas "
            f"({details.splitlines()[-1]}). Please report it, with {log}."
        )
    silent = f"Error: The step '{job.rule.name}' ended without a message."
    if on_cluster:
        return (
            f"{silent} The cluster could not start it, or stopped it. The cluster's log of the "
            "job, named above, says why. For more memory or time, use --set-resources."
        )
    return f"{silent} It may have run out of memory. Try fewer cores or more shards."


def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace").strip() if file.exists() else ""
