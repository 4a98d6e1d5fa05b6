"""One run, by ``snakemake``, ``droughtatlas run`` or as a module: its folders and its hooks."""

import logging
import os
import shutil
import sys
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from droughtatlas.config.model import Config
from droughtatlas.errors import InputError
from droughtatlas.launcher import TARGETS, collect_garbage_rarely, configuring, engine
from droughtatlas.launcher.provenance import provenance
from droughtatlas.launcher.rules import Step
from droughtatlas.launcher.summary import run_summary
from droughtatlas.launcher.user_files import relative
from droughtatlas.steps.files import folder
from droughtatlas.steps.files.ledger import Ledger
from droughtatlas.steps.jobs import PUBLISHED, Job
from droughtatlas.steps.publish import publish
from droughtatlas.steps.refusals import cause_in, explained
from droughtatlas.steps.warm import warm_start

_STOPPED = "Stopped. No result is half written, and the next run carries on from here."


class Run:
    """Snakemake's work in one results folder. The rules add to `targets` and `notices`."""

    def __init__(self, workflow: Any, given: dict[str, Any]) -> None:
        self._workflow = workflow
        self._until_the_end = ExitStack()
        self.is_module = engine.is_module(workflow)
        self.targets: dict[str, list[str]] = {name: [] for name in TARGETS}
        self.notices: list[str] = []
        try:
            self.config, self._prefix = self._configure(given)
        except (InputError, OSError) as error:
            print(explained(error, Path.cwd()).for_terminal(), file=sys.stderr, flush=True)
            os._exit(1)  # any exception in a Snakefile would print a traceback
        self.results = self.config.results
        self._step = partial(
            Step,
            results=self.results,
            language=self.config.report.language,
            is_module=self.is_module,
            prefix=engine.prefixed(workflow, f"{self._prefix}work").removesuffix("work"),
        )

    def _configure(self, given: dict[str, Any]) -> tuple[Config, str]:
        """The config, and what stands before the rules' paths."""
        config, prefix = configuring.config_for(self._workflow, given), ""
        if self.is_module:
            prefix = f"{relative(config.results, Path.cwd())}/".removeprefix("./")
            work = Path(engine.prefixed(self._workflow, f"{prefix}work"))
            config = config.model_copy(update={"results": work.parent.resolve()})
        folder.check_folder(config.results)
        if not (engine.is_cluster_job(self._workflow) or Ledger.read(config.results).is_intact()):
            # Snakemake does not watch the published copies. This has it publish them again.
            shutil.rmtree(config.results / PUBLISHED, ignore_errors=True)
        if not self.is_module:
            collect_garbage_rarely()
            logging.raiseExceptions = False  # on a full disk, each log line would print a traceback
            config.results.mkdir(parents=True, exist_ok=True)
            if engine.directory_option(self._workflow):
                os.chdir(config.results)
        return config, prefix

    def folder(self, name: str) -> str:
        """A path in the results folder, as the rules write it."""
        # On Windows, a shell cannot work in a network share, so the path of a log must be whole.
        if name == "logs" and not set("{<") & set(str(self.results)):
            return (self.results / name).as_posix()
        return self._prefix + name

    def step(self, name: str, /, **settings: Any) -> dict[str, Any]:
        """The params of a rule that runs ``droughtatlas.steps.<name>.run``."""
        return self._step(name, settings).params()

    def publishing(self) -> dict[str, Any]:
        """The params of a rule that publishes the drafts of all jobs that are done by then."""
        late = {"jobs": lambda: [str(file) for file in self._job_files()]}
        return self._step("publish", {"study": lambda wildcards: self._study()}, late=late).params()

    def start(self) -> None:
        """The ``onstart`` hook."""
        try:
            self._until_the_end.enter_context(folder.claim(self.results))
            Ledger.read(self.results).write()  # takes over the folder of an earlier version
        except (InputError, OSError) as error:
            self._end(explained(error, self.results).for_terminal(), failed=True)
        if not engine.submits_jobs(self._workflow):
            self._until_the_end.enter_context(warm_start())

    def succeed(self) -> None:
        """The ``onsuccess`` hook. It also publishes for a target that is a rule's name."""
        jobs = [Job.read(file) for file in self._job_files()]
        try:
            record = publish(self.results, jobs, self._study()) if jobs else None
        except (InputError, OSError) as error:
            self._end(explained(error, self.results).for_terminal(), failed=True)
        if record:
            self._end(run_summary(self.results, record, engine.wants_detail(self._workflow)))
        else:
            self._end("Nothing was made: the config has no section for that.")

    def fail(self, log: list[str]) -> None:
        """The ``onerror`` hook: publish the stages that did finish, and print the causes last."""
        with suppress(InputError, OSError):  # the causes below matter more
            publish(self.results, [Job.read(file) for file in self._job_files()], None)
        failed, on_cluster = engine.failed_jobs(self._workflow), engine.submits_jobs(self._workflow)
        causes = sorted({cause_in(file, rule, on_cluster) for rule, file in failed})
        lines = [
            "\nThe run did not finish. Results that it could not make stay as they were.",
            *(f"Snakemake's full account is in {file}\n" for file in log),
        ]
        self._end("\n".join(lines + causes) if causes else f"\n{_STOPPED}", failed=True)

    def _end(self, last_words: str, failed: bool = False) -> None:
        self._until_the_end.close()
        logger.warning(last_words, extra={"is_last": True})
        if failed and not self.is_module:
            raise SystemExit(1)  # before Snakemake prints anything below the cause

    def _job_files(self) -> list[Path]:
        def is_ours(job_file: Any) -> bool:
            step = getattr(job_file, "__self__", None)
            return isinstance(step, Step) and step.results == self.results and not step.late

        return engine.current_jobs(self._workflow, is_ours)

    def _study(self) -> dict[str, Any]:
        return {
            "provenance": provenance(self.config),
            "wanted": [name.removeprefix("<draft>/") for name in self.targets["all"]],
            "notices": [name.replace("<work>", "work") for name in self.notices],
        }
