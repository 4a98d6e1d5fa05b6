"""A run's progress as one line for each stage, in place of Snakemake's record of each job."""

import logging
import sys
import time

from snakemake_interface_logger_plugins.common import LogEvent

from droughtatlas.wording import counted

_STAGES = {
    "intake": "Gauge files",
    "droughts": "SPI and drought events",
    "regions": "Regions",
    "frequency": "Return levels",
    "spatial": "Places between the gauges",
    "maps": "Maps, figures and workbook",
    "runoff": "Storm runoff",
}


class Progress(logging.Handler):
    """Takes the place of Snakemake's handler for the terminal."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: dict[int, str] = {}
        self._total = self._done = 0
        self._start = time.monotonic()

    def expect(self, steps: dict[int, str]) -> None:
        """Take the step of each job that is to run, by Snakemake's number for the job."""
        stages = {number: step.partition(".")[0] for number, step in steps.items()}
        self._waiting = {
            number: _STAGES.get(stage, stage.replace("_", " ").capitalize())
            for number, stage in stages.items()
        }
        self._total = len(steps)

    def emit(self, record: logging.LogRecord) -> None:
        event = getattr(record, "event", None)
        if event == LogEvent.RUN_INFO and self._total:
            _say(f"Running {counted(self._total, 'job')}. Add -p to see each of them.")
        elif event == LogEvent.JOB_FINISHED and record.__dict__["job_id"] in self._waiting:
            stage = self._waiting.pop(record.__dict__["job_id"])
            self._done += 1
            if stage not in self._waiting.values():
                self._say_of(stage, "done")
        elif event == LogEvent.JOB_ERROR and record.__dict__["jobid"] in self._waiting:
            self._say_of(self._waiting[record.__dict__["jobid"]], "failed; the cause follows below")
        elif record.levelno == logging.WARNING or str(record.msg).startswith("Nothing to be done"):
            _say(str(record.msg))

    def _say_of(self, stage: str, state: str) -> None:
        minutes, seconds = divmod(round(time.monotonic() - self._start), 60)
        _say(f"{minutes:3}:{seconds:02}  {self._done / self._total:4.0%}  {stage}: {state}")


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
