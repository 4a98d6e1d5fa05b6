"""Fetch files into a cache, patiently, so that a broken run can carry on where it stopped."""

import http.client
import logging
import os
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from droughtatlas.errors import InputError
from droughtatlas.progress import progress

_CONNECTIONS = 4
_TIMEOUT_S, _LONGEST_WAIT_S = 30, 120
_MOST_BYTES = 20_000_000


def fetch_all(
    wanted: Mapping[str, Path], is_sound: Callable[[bytes], bool], retries: int, wait_s: float
) -> None:
    """Save each address to its path. What the server does not have is saved as an empty file."""
    pool = ThreadPoolExecutor(_CONNECTIONS)
    try:
        jobs = {
            path: pool.submit(_save, url, path, is_sound, retries, wait_s)
            for url, path in wanted.items()
        }
        for job in progress(jobs.values(), "Downloading files"):
            job.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _save(
    url: str, path: Path, is_sound: Callable[[bytes], bool], retries: int, wait_s: float
) -> None:
    data = _fetch(url, is_sound, retries, wait_s)
    if not data and path.exists():  # keep what an earlier run had
        path.touch()
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    partial.write_bytes(data)
    partial.replace(path)


def _fetch(url: str, is_sound: Callable[[bytes], bool], retries: int, wait_s: float) -> bytes:
    for attempt in range(retries + 1):
        wait = wait_s * 2**attempt
        try:
            with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response:
                data, unread = response.read(_MOST_BYTES), response.length
            if not unread and len(data) < _MOST_BYTES and is_sound(data):
                return data
            fault = "the answer is cut short, or is not the expected table"
        except urllib.error.HTTPError as error:
            if error.code == 404:
                return b""
            fault, asked = str(error), error.headers.get("Retry-After", "")
            wait = max(wait, int(asked) if asked.isdecimal() else 0)
        except (OSError, http.client.HTTPException) as error:
            fault = str(error)
        if attempt < retries:
            wait = min(wait, _LONGEST_WAIT_S)
            logging.getLogger("droughtatlas").info("%s: %s; again in %g s", url, fault, wait)
            time.sleep(wait)
    raise InputError(
        f"The download failed {retries + 1} times ({fault}).",
        "Check the connection and run again; what was fetched is kept.",
        file=url,
    )
