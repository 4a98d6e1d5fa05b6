"""All that the workflow needs of Snakemake beyond its documented interface.

Each function only reads, and says why no documented feature serves. None can cost a result, since
Snakemake is given drafts to manage. pyproject.toml allows the versions that were tested with them.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any


def is_module(workflow: Any) -> bool:
    """A module must leave the importer's working folder and default target as they are."""
    return not workflow.modifier.is_main_snakefile()


def prefixed(workflow: Any, path: str) -> str:
    """The path after the importer's ``prefix``, so that the steps find the results folder."""
    return str(workflow.modifier.modify_path(path))


def config_files(workflow: Any) -> list[Path]:
    """Paths count from the config file, and Snakemake hands on only its content."""
    return [Path(file).absolute() for file in workflow.configfiles]


def config_overrides(workflow: Any) -> dict[str, Any]:
    """The keys of ``--config``. The file is read again, since Snakemake makes 01434000 a number."""
    return dict(workflow.config_settings.config or {})


def importers_config(workflow: Any) -> dict[str, Any]:
    """The whole config, to see whether a module's own came from the file."""
    return workflow.modifier_stack[0].globals["config"]


def directory_option(workflow: Any) -> Path | None:
    """The folder given with ``--directory``, which switches the ``workdir`` directive off."""
    return Path(workflow.workdir_init) if workflow.overwrite_workdir else None


def is_cluster_job(workflow: Any) -> bool:
    """A job on a cluster reads the Snakefile again, and must then change nothing."""
    return not workflow.is_main_process


def submits_jobs(workflow: Any) -> bool:
    """Jobs for a cluster must not be handed to this machine's warm process."""
    return not workflow.local_exec


def wants_detail(workflow: Any) -> bool:
    """With ``-p``, the summary gives every warning and note."""
    return bool(workflow.output_settings.verbose or workflow.output_settings.printshellcmds)


def current_jobs(workflow: Any, is_ours: Callable[[Any], bool]) -> list[Path]:
    """The files of the jobs that are up to date or finished. No hook is told which these are."""
    dag = workflow.dag
    done = [job for job in dag.jobs if dag.finished(job) or not dag.needrun(job)]
    return sorted(Path(job.params.job) for job in done if is_ours(job.rule.params.get("job")))


def failed_jobs(workflow: Any) -> list[tuple[str, Path]]:
    """Each one's rule and log, which ``onerror`` is not told. None, if the user stopped the run."""
    return [(job.name, Path(log)) for job in workflow.scheduler.failed for log in job.log]
