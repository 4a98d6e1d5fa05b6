"""Everything that reaches into Snakemake past what a Snakefile can say.

Snakemake's hooks are not called for a run with nothing to do, nor for an imported module, and it
deletes a job's outputs before the job starts. This module makes up for that. The tests in
tests/workflow try each part, so they show whether a new Snakemake still fits.
"""

import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, NoReturn

from snakemake.io import _IOFile, ancient, local
from snakemake.logging import logger
from snakemake.path_modifier import PathModifier

from droughtatlas.config.base import paths_in
from droughtatlas.launcher import CONFIG_FILE_KEY
from droughtatlas.launcher.rules import USER_FILES, Step
from droughtatlas.launcher.user_files import for_snakemake, is_pattern, relative, standing_for

_DEFAULT_RATE = (100, 1)  # jobs, seconds
_removers: dict[Any, Callable[[str], None]] = {}
_snakemakes_remove = _IOFile.remove


def is_module(workflow: Any) -> bool:
    return not workflow.modifier.is_main_snakefile()


def directory_option(workflow: Any) -> Path | None:
    """The folder that was given with ``--directory``, if any."""
    return Path(workflow.workdir_init) if workflow.overwrite_workdir else None


def importers_config_file(workflow: Any) -> Path | None:
    """The file that the module's config came from, whole or as one of its sections."""
    given = workflow.config
    whole = workflow.modifier_stack[0].globals["config"]
    if workflow.configfiles and given in (whole, *whole.values()):
        return Path(workflow.configfiles[0]).absolute()
    return None


def work_in(workflow: Any, results: Path, config_file: Path) -> None:
    """Let the rules work in the results folder, where Snakemake then keeps its records too."""
    if workflow.overwrite_workdir:
        # A job on a cluster reads the Snakefile again, and is not told of --directory.
        settings = workflow.config_settings
        told = [f"{CONFIG_FILE_KEY}={config_file}", f"results={results}"]
        settings.config_args = [*settings.config_args, *told]
        workflow.overwrite_workdir = None
    workflow.workdir(results)


def prefix_paths(workflow: Any, results: Path) -> str:
    """Put the results folder before the module's paths, and return the whole prefix.

    The importer's working directory stays as it is, and its own ``prefix`` comes first.
    """
    modifier = workflow.modifier
    folder = relative(results, Path.cwd())
    prefix = None if folder == "." else folder
    modifier.path_modifier = PathModifier(None, prefix, workflow, modifier.path_modifier)
    return str(modifier.modify_path("run.json")).removesuffix("run.json")


def step_of(rule: Any) -> Step | None:
    """None for a target, and for a rule of an importing workflow."""
    step = getattr(rule.params.get("job"), "__self__", None)
    return step if isinstance(step, Step) else None


def show_user_files(rule: Any, step: Step) -> None:
    """Add the user's files to the rule's inputs.

    Their content is among the params, so their time stamps are ignored, unless an importing
    workflow's rules may make them.
    """

    def files(wildcards: Any) -> list[Any]:
        inputs = []
        for source in paths_in(step.resolved(wildcards)):
            if step.is_module and not is_pattern(source):
                inputs += for_snakemake([source])
            else:
                inputs += [ancient(name) for name in for_snakemake(standing_for(source))]
        return [local(name) for name in inputs]

    rule.set_input(**{USER_FILES: files})


def remove_outputs_by(rule: Any, remover: Callable[[str], None]) -> None:
    """Call `remover` where Snakemake would delete one of the rule's files or folders.

    It would do so before a job, after a failed one, and for ``--delete-all-output``.
    """
    _removers[rule] = remover
    _IOFile.remove = _remove


async def _remove(file: Any, *arguments: Any, **options: Any) -> None:
    if file.rule in _removers:
        _removers[file.rule](str(file))
    else:
        await _snakemakes_remove(file, *arguments, **options)


def around(workflow: Any, method: str, context: Callable[..., AbstractContextManager]) -> None:
    """Run a method of the workflow inside a context, which is given the same arguments."""
    plain = getattr(workflow, method)

    @wraps(plain)
    def wrapped(*arguments: Any, **options: Any) -> Any:
        with context(*arguments, **options):
            return plain(*arguments, **options)

    setattr(workflow, method, wrapped)


def does_work(workflow: Any, executor_plugin: Any) -> bool:
    """False for a dry run, for ``--touch``, and inside a job on a cluster."""
    settings = executor_plugin.common_settings
    return workflow.is_main_process and not (settings.dryrun_exec or settings.touch_exec)


def force(workflow: Any, jobs: Iterable[Any]) -> None:
    """Run these jobs of the finished DAG too, and all that follow from them."""
    outputs = [file for job in jobs for file in job.output]
    if outputs:
        workflow.dag.forcefiles.update(outputs)
        workflow.async_run(workflow.dag.update_needrun())


def finish_other_stages_after_a_failure(workflow: Any) -> None:
    workflow.execution_settings.keep_going = True


def lift_rate_limit(workflow: Any) -> None:
    """The default limit spares a cluster's queue. Here it only delays the end by a second."""
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE:
        workflow.scheduling_settings.max_jobs_per_timespan = None


def wants_detail(workflow: Any) -> bool:
    """Whether the user asked for Snakemake's full account, as with ``-p``."""
    settings = workflow.output_settings
    return bool(settings.verbose or settings.printshellcmds or settings.debug_dag)


def hide_noise(workflow: Any) -> None:
    """Drop a remark that precedes every run, and a traceback per log line on a full disk."""
    logging.raiseExceptions = False
    if not wants_detail(workflow):
        logger.addFilter(lambda record: not str(record.msg).startswith("Assuming unrestricted"))


@contextmanager
def terminal_taken_by(workflow: Any, handler: logging.Handler) -> Iterator[None]:
    """Show Snakemake's messages through `handler`. Its log file still gets them all.

    Nothing changes for a user who has chosen how much to see, or a logger plugin.
    """
    usual = next((one for one in logger.handlers if one.name == "DefaultStreamHandler"), None)
    if usual is None or wants_detail(workflow) or workflow.output_settings.quiet:
        yield
        return
    logger.removeHandler(usual)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.addHandler(usual)


def stop(message: str) -> NoReturn:
    """End the program from inside a Snakefile, where any exception would print a traceback."""
    print(f"Error: {message}", file=sys.stderr, flush=True)
    os._exit(1)
