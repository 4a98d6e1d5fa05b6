"""Stop a run at once on Ctrl-C or SIGTERM. Snakemake would wait for the jobs that are running."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

MESSAGE = "\nStopped. No result is half written, and the next run carries on from here."
_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_requested = threading.Event()


def was_requested() -> bool:
    return _requested.is_set()


def listen() -> None:
    """Handle the signals. Snakemake's scheduler sets its own handler, so call this after it too."""
    if threading.current_thread() is threading.main_thread():
        for number in _SIGNALS:
            signal.signal(number, _stop)


@contextmanager
def on_request() -> Iterator[None]:
    """Handle the signals inside the block, and put the earlier handlers back after it."""
    before = {number: signal.getsignal(number) for number in _SIGNALS}
    listen()
    try:
        yield
    finally:
        if threading.current_thread() is threading.main_thread():
            for number, handler in before.items():
                signal.signal(number, handler)


def _stop(*_: Any) -> None:
    is_first = not _requested.is_set()
    _requested.set()
    for job in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            job.terminate()
    if is_first:
        raise KeyboardInterrupt  # Snakemake then starts no more jobs, and cancels a cluster's
