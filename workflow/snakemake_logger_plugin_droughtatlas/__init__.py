"""Snakemake's ``--logger droughtatlas``: a few lines of progress in place of each job's record."""

import logging
import sys
import time
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_NOISE = (
    *("Assuming unrestricted", "Building DAG", "Using shell"),
    # Publishing copies all that is ready, so a result may be there before its own job starts.
    "Warning: the following output files",
)


class LogHandler(LogHandlerBase):
    """Snakemake's log file still gets every line."""

    writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        self._start = time.monotonic()
        self._is_running = False
        self._tenths = 0
        self._held_back = ""

    @property
    def writes_to_stream(self) -> bool:
        """Snakemake keeps the terminal where the user has chosen how much to see."""
        asked = self.common_settings
        wants_more = asked.printshellcmds or asked.verbose or asked.dryrun or asked.debug_dag
        return not (wants_more or asked.quiet)

    def emit(self, record: logging.LogRecord) -> None:
        event, text = getattr(record, "event", None), record.getMessage()
        if not self.writes_to_stream or text.startswith(_NOISE):
            return
        if event == LogEvent.RUN_INFO:
            self._is_running = True
            _say("Running. Add -p to see each job.")
        elif event == LogEvent.PROGRESS:
            self._show_progress(record.__dict__["done"], record.__dict__["total"])
        elif text.startswith("Nothing to be done"):
            # Not at the top: Snakemake imports every plugin, also for other people's workflows.
            from droughtatlas.launcher.summary import last_summary

            _say(text + last_summary(Path.cwd()))
        elif self._is_running and record.levelno >= logging.ERROR:
            self._held_back = text  # the run ends with each cause in its own words
        elif record.levelno >= logging.WARNING or not (self._is_running or event):
            self._held_back = "" if hasattr(record, "is_last") else self._held_back
            _say(text)

    def close(self) -> None:
        if self._held_back:  # Snakemake itself failed, so no hook had the last word
            _say(self._held_back)
            self._held_back = ""
        super().close()

    def _show_progress(self, done: int, total: int) -> None:
        if 10 * done // total > self._tenths:
            self._tenths = 10 * done // total
            minutes, seconds = divmod(round(time.monotonic() - self._start), 60)
            _say(f"{minutes:3}:{seconds:02}  {done} of {total} jobs done")


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
