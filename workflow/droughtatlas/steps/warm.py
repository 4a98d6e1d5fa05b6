"""A process that imports each library once for a whole run, and forks a copy for each job.

Importing pandas, SciPy and Matplotlib takes longer than most steps do. The process itself runs no
step, so no job sees what another has done. A job that cannot reach it starts in the usual way.
"""

import gc
import importlib
import os
import select
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from droughtatlas.steps.handover import ADDRESS, STARTED, SUCCEEDED
from droughtatlas.steps.jobs import Job
from droughtatlas.steps.runner import ONE_THREAD, run_job

_SWITCH_OFF = "DROUGHTATLAS_COLD_START"
_LONGEST_PATH = 4096
_LONGEST_ADDRESS = 100


@contextmanager
def warm_start() -> Iterator[None]:
    """Keep a warm process for the jobs that this process starts. Only Linux forks safely."""
    with tempfile.TemporaryDirectory(prefix="droughtatlas-") as private:
        address = str(Path(private, "socket"))
        is_possible = sys.platform == "linux" and len(os.fsencode(address)) <= _LONGEST_ADDRESS
        if not is_possible or os.environ.get(_SWITCH_OFF) or ADDRESS in os.environ:
            yield
            return
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
            listener.bind(address)
            listener.listen(socket.SOMAXCONN)
            process = subprocess.Popen(
                [sys.executable, "-m", "droughtatlas.steps.warm", str(listener.fileno())],
                stdin=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                env=os.environ | ONE_THREAD,
            )
        os.environ[ADDRESS] = address
        try:
            with process:  # leaving closes its standard input, which tells it to end
                yield
        finally:
            del os.environ[ADDRESS]


def _serve(listener: socket.socket) -> NoReturn:
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        line, _ = listener.accept()
        with line:
            message, streams, _, _ = socket.recv_fds(line, _LONGEST_PATH, maxfds=2)
            job_file = Path(os.fsdecode(message))
            with suppress(Exception):  # the job meets the same error, and reports it
                importlib.import_module(f"droughtatlas.steps.{Job.read(job_file).step}")
            gc.freeze()  # or each job's collector would go through all libraries, and copy them
            if os.fork() == 0:
                listener.close()
                _work(line, job_file, streams)
            for stream in streams:
                os.close(stream)
        _collect_ended(os.WNOHANG)
    listener.close()
    _collect_ended(0)
    os._exit(0)  # it has written nothing, and the run would wait while the libraries unload


def _work(line: socket.socket, job_file: Path, streams: list[int]) -> NoReturn:
    """Run the job with the caller's output streams, for as long as the caller lives."""
    code = 1
    try:
        os.dup2(streams[0], sys.stdout.fileno())
        os.dup2(streams[1], sys.stderr.fileno())
        line.send(STARTED)
        threading.Thread(target=_end_with_caller, args=[line], daemon=True).start()
        code = run_job(job_file)
        sys.stdout.flush()
        if code == 0:
            line.send(SUCCEEDED)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(code)  # a forked copy must never return into the loop above


def _end_with_caller(line: socket.socket) -> None:
    with suppress(OSError):
        line.recv(1)
    os._exit(1)


def _collect_ended(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
