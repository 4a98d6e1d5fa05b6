"""One run from start to end, whether by ``snakemake``, by ``droughtatlas run`` or as a module."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from snakemake.exceptions import MissingRuleException

from droughtatlas.config.model import Config
from droughtatlas.errors import InputError
from droughtatlas.launcher import (
    CONFIG_FILE_KEY,
    collect_garbage_rarely,
    configuring,
    engine,
    folder,
    stopping,
)
from droughtatlas.launcher.failure import causes_of
from droughtatlas.launcher.outcome import Outcome
from droughtatlas.launcher.progress import Progress
from droughtatlas.launcher.rules import Step
from droughtatlas.launcher.summary import failure_lines, run_summary
from droughtatlas.launcher.user_files import look_again, relative
from droughtatlas.steps.jobs import Job, Receipt
from droughtatlas.steps.refusals import explained
from droughtatlas.steps.warm import warm_start
from droughtatlas.wording import listed

_runs: dict[tuple[int, Path], "Run"] = {}


def configure(workflow: Any) -> "Run":
    """Read the config that this call of Snakemake means, and make its results folder."""
    try:
        if engine.is_module(workflow):
            file = engine.importers_config_file(workflow)
            config = configuring.module_config(workflow.config, file)
            prefix = engine.prefix_paths(workflow, config.results)
            config = config.model_copy(update={"results": Path(prefix).resolve()})
            folder.check_folder(config.results)
        else:
            collect_garbage_rarely()
            engine.hide_noise(workflow)
            directory = engine.directory_option(workflow)
            overrides = dict(workflow.config_settings.config or {})
            named = overrides.pop(CONFIG_FILE_KEY, None)
            file = configuring.config_file([named] if named else workflow.configfiles, directory)
            config = configuring.own_config(file, overrides, directory)
            prefix = ""
            folder.check_folder(config.results)
            config.results.mkdir(parents=True, exist_ok=True)
            engine.work_in(workflow, config.results, file)
    except InputError as error:
        engine.stop(str(error))
    except OSError as error:
        engine.stop(str(explained(error, Path.cwd())))
    # Snakemake reads a module once for each `use rule` statement.
    key = (id(workflow), config.results)
    if key not in _runs:
        _runs[key] = Run(workflow, config, prefix)
    return _runs[key]


class Run:
    """Watches over Snakemake's work in one results folder."""

    def __init__(self, workflow: Any, config: Config, prefix: str) -> None:
        self.workflow, self.config, self.prefix = workflow, config, prefix
        self.results = config.results
        self.is_module = engine.is_module(workflow)
        self.default_target = workflow.default_target or workflow.modifier.modify_rulename("all")
        self.targets: dict[str, list[str]] = {}
        self.notices: list[str] = []
        self._rules: list[Any] = []
        self._is_working = self._is_deleting = self._is_on_cluster = False
        self._progress = Progress()
        self._until_the_end = ExitStack()
        engine.around(workflow, "execute", self._executing)
        engine.around(workflow, "_build_dag", self._planning)
        engine.around(workflow, "delete_output", self._deleting)
        engine.around(workflow, "create_report", self._reporting)

    def step(self, name: str, /, **settings: Any) -> dict[str, Any]:
        """The params of a rule that runs ``droughtatlas.steps.<name>.run``."""
        return Step(name, settings, self.results, self.is_module, self.prefix).params()

    def watch(self, targets: dict[str, list[str]], notices: list[str]) -> None:
        """Take charge of the rules, once all are defined."""
        self.targets, self.notices = targets, notices
        for rule in self.workflow.rules:
            step = engine.step_of(rule)
            if step and step.results == self.results and rule not in self._rules:
                self._rules.append(rule)
                engine.show_user_files(rule, step)
                engine.remove_outputs_by(rule, self._remove)

    def _jobs(self) -> dict[Any, Job]:
        """Snakemake's jobs of our rules, each with its description."""
        ours = [job for job in self.workflow.dag.jobs if job.rule in self._rules]
        return {job: Job.read(Path(job.params.job)) for job in ours}

    @contextmanager
    def _planning(self) -> Iterator[None]:
        """Snakemake goes by time stamps and params. The receipts also know edits and failures."""
        dag = self.workflow.dag
        self.workflow.dag_settings.force_incomplete = True
        yield
        if not self.workflow.is_main_process or self._is_deleting:
            return
        jobs = self._jobs()
        idle = [job for job in jobs if not dag.needrun(job)]
        engine.force(self.workflow, [job for job in idle if not jobs[job].is_done(self.results)])
        due = {job: described for job, described in jobs.items() if dag.needrun(job)}
        if self._is_working and due:
            outputs = [output for job in due.values() for output in job.output.values()]
            folder.check_unlocked(self.results, outputs)
            folder.mark_not_current(self.results)
            self._progress.expect({dag.jobid(job): due[job].step for job in due})
            if not self._is_on_cluster:
                self._until_the_end.enter_context(warm_start())

    @contextmanager
    def _executing(self, executor_plugin: Any, **_: Any) -> Iterator[None]:
        if not engine.does_work(self.workflow, executor_plugin):
            yield
            return
        self._is_working = True
        self._is_on_cluster = not executor_plugin.common_settings.local_exec
        outcome = Outcome(self.config)
        try:
            with self._until_the_end as stack:
                stack.enter_context(folder.claim(self.results))
                outcome.note_start()
                if not self.is_module:
                    stack.enter_context(stopping.on_request())
                    engine.finish_other_stages_after_a_failure(self.workflow)
                    if not self._is_on_cluster:
                        engine.lift_rate_limit(self.workflow)
                        stack.enter_context(engine.terminal_taken_by(self.workflow, self._progress))
                yield
                self._finish(outcome)
        except (Exception, KeyboardInterrupt) as error:
            self._fail(error, outcome)

    def _finish(self, outcome: Outcome) -> None:
        made = {output for job in self._jobs().values() for output in job.output.values()}
        if not made:
            if not self.is_module:
                print("Nothing was made: the config has no section for that.", file=sys.stderr)
            return
        look_again()
        if any(self._has_changed_files(job) for job in self._jobs()):
            folder.mark_not_current(self.results)
            raise InputError("An input file changed while this run was at work.", "Run it again.")
        wanted = {"report.html"}.union(*self.targets.values())
        record = outcome.close(made, self.notices, is_whole=wanted <= made, has_rule=self._has_rule)
        in_full = engine.wants_detail(self.workflow)
        print(run_summary(self.results, record, in_full), file=sys.stderr)

    def _has_changed_files(self, job: Any) -> bool:
        step = engine.step_of(job.rule)
        return step is not None and step.files_digest(job.wildcards) != job.params.files

    def _has_rule(self, output: str) -> bool:
        return any(rule.is_producer(self.prefix + output) for rule in self._rules)

    def _fail(self, error: BaseException, outcome: Outcome) -> None:
        """Print each cause with its remedy, and leave before Snakemake adds anything below them."""
        if isinstance(error, KeyboardInterrupt) or stopping.was_requested():
            print(stopping.MESSAGE, file=sys.stderr)
            raise SystemExit(1)
        if isinstance(error, MissingRuleException) and not self.is_module:
            error = InputError(
                f"{str(error).partition(' (')[0]}.",
                f"Name one of the targets {listed(['all', *self.targets])}, or a file as seen "
                "from the results folder, such as tables/spi.csv.",
            )
        scheduler = self.workflow.scheduler
        failed = scheduler.failed if scheduler else ()
        ours = [job for job in failed if getattr(job, "rule", None) in self._rules]
        causes = causes_of(error, ours, self.results, self._is_on_cluster)
        if not causes:
            raise error
        logs = self.workflow.logger_manager.get_logfile() if scheduler else []
        print(*failure_lines(causes, outcome.edit_warnings(), logs), sep="\n", file=sys.stderr)
        if self.is_module and not isinstance(error, InputError):
            raise error  # the importer's own jobs may have failed too
        raise SystemExit(1)

    def _remove(self, file: str) -> None:
        """A job replaces its outputs itself once it has succeeded, so a run deletes none."""
        if self._is_deleting:
            folder.delete_own_files(self.results, file.removeprefix(self.prefix))

    @contextmanager
    def _deleting(self, only_temp: bool, dryrun: bool) -> Iterator[None]:
        with ExitStack() as stack:
            if not (only_temp or dryrun):
                try:
                    stack.enter_context(folder.claim(self.results))
                except InputError as error:
                    engine.stop(str(error))
                folder.take_over(self.results)
                folder.mark_not_current(self.results)
            self._is_deleting = True
            yield

    @contextmanager
    def _reporting(self, report_settings: Any, **_: Any) -> Iterator[None]:
        """The path of ``--report`` counts from where Snakemake was started, and spares results."""
        if getattr(report_settings, "path", None):
            path = report_settings.path = Path(self.workflow.workdir_init, report_settings.path)
            if Receipt.read(self.results, relative(path.resolve(), self.results.resolve())):
                engine.stop(f"{path}: This is one of the results. Give --report another name.")
        yield
