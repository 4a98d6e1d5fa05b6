"""Fetch files into a cache, so that a download that stopped can go on from where it was."""

import datetime
import email.utils
import gzip
import http.client
import io
import logging
import os
import threading
import time
import urllib.error
import urllib.request
import zlib
from collections import Counter
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

from droughtatlas.errors import InputError
from droughtatlas.progress import progress
from droughtatlas.wording import counted

_CONNECTIONS = 4
_TIMEOUT_S = 30
_LONGEST_BACKOFF_S = 120
_LONGEST_RETRY_AFTER_S = 3600
_MOST_BYTES = 20_000_000


@dataclass(frozen=True)
class _Failure:
    """A request that gave no usable answer."""

    url: str
    cause: str
    is_rate_limit: bool = False
    retry_after_s: float = 0


def fetch_all(
    wanted: Mapping[str, Path], is_sound: Callable[[bytes], bool], retries: int, wait_s: float
) -> None:
    """Save each address to its path. What the server does not have is saved as an empty file.

    When a request fails, all connections pause, because a rate limit holds for all of them.

    Parameters
    ----------
    wanted
        The path for each address.
    is_sound
        Tells the expected file from something else, such as a proxy's sign-in page.
    retries
        Further tries for each file.
    wait_s
        Seconds before the first of them. The wait doubles each time. A server's `Retry-After`
        is followed if it is longer, up to an hour.
    """
    with closing(_saved_files(wanted, is_sound, retries, wait_s)) as saved:
        for _ in progress(wanted, "Downloading files"):
            next(saved)


def _saved_files(
    wanted: Mapping[str, Path], is_sound: Callable[[bytes], bool], retries: int, wait_s: float
) -> Generator[str, None, None]:
    """Yield each address once it is saved. The waits are in this thread, so Ctrl-C ends them."""
    pending = dict(wanted)
    failed_tries: Counter[str] = Counter()
    while pending:
        failures = []
        with closing(_until_a_failure(dict(pending), is_sound)) as outcomes:
            for outcome in outcomes:
                if isinstance(outcome, _Failure):
                    failures.append(outcome)
                else:
                    del pending[outcome]
                    yield outcome
        if failures:
            failed_tries.update(failure.url for failure in failures)
            worst = max(failures, key=lambda each: (each.retry_after_s, failed_tries[each.url]))
            _wait_or_give_up(worst, failed_tries[worst.url], retries, wait_s)


def _until_a_failure(
    wanted: Mapping[str, Path], is_sound: Callable[[bytes], bool]
) -> Generator[str | _Failure, None, None]:
    """Yield each saved address, or its failure. No request starts after one has failed."""
    stopped = threading.Event()

    def try_once(url: str) -> str | _Failure | None:
        if stopped.is_set():
            return None
        answer = _request(url, is_sound)
        if isinstance(answer, _Failure):
            stopped.set()
            return answer
        _save(answer, wanted[url])
        return url

    with ThreadPoolExecutor(_CONNECTIONS) as pool:
        try:
            yield from filter(None, pool.map(try_once, wanted))
        finally:
            stopped.set()


def _request(url: str, is_sound: Callable[[bytes], bool]) -> bytes | _Failure:
    """The file's content, which is empty if the server has no such file."""
    request = urllib.request.Request(url, headers={"Accept-Encoding": "gzip"})
    try:
        with urllib.request.urlopen(request, timeout=_TIMEOUT_S) as response:
            data = response.read(_MOST_BYTES)
            is_cut_short = bool(response.length)
            if response.headers.get("Content-Encoding") == "gzip":
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MOST_BYTES)
    except urllib.error.HTTPError as error:
        with error:
            if error.code == HTTPStatus.NOT_FOUND:
                return b""
            retry_after_s = _seconds_from_now(error.headers.get("Retry-After", ""))
            is_rate_limit = error.code == HTTPStatus.TOO_MANY_REQUESTS or retry_after_s > 0
            return _Failure(url, str(error), is_rate_limit, retry_after_s)
    except (OSError, EOFError, zlib.error, http.client.HTTPException) as error:
        return _Failure(url, str(error))
    if is_cut_short or len(data) >= _MOST_BYTES or not is_sound(data):
        return _Failure(url, "the answer is cut short, or is not the expected table")
    return data


def _seconds_from_now(retry_after: str) -> float:
    """A `Retry-After` header holds seconds or a date (RFC 9110). Anything else counts as 0."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        when = email.utils.parsedate_to_datetime(retry_after)
    except ValueError:
        return 0
    return max(0, when.replace(tzinfo=when.tzinfo or datetime.UTC).timestamp() - time.time())


def _save(data: bytes, path: Path) -> None:
    if not data and path.exists():  # keep what an earlier run had
        path.touch()
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    partial.write_bytes(data)
    partial.replace(path)


def _wait_or_give_up(failure: _Failure, failed_tries: int, retries: int, wait_s: float) -> None:
    if failed_tries > retries or failure.retry_after_s > _LONGEST_RETRY_AFTER_S:
        raise _final_error(failure, failed_tries)
    backoff_s = min(wait_s * 2 ** (failed_tries - 1), _LONGEST_BACKOFF_S)
    seconds = max(backoff_s, failure.retry_after_s)
    log = logging.getLogger("droughtatlas")
    if failure.is_rate_limit:
        log.info(
            "The server's rate limit is reached. The download goes on in %s. "
            "You can also stop it and run again later; what was fetched is kept.",
            _duration(seconds),
        )
    else:
        log.info("%s: %s. The next try is in %s.", failure.url, failure.cause, _duration(seconds))
    time.sleep(seconds)


def _final_error(failure: _Failure, failed_tries: int) -> InputError:
    if not failure.is_rate_limit:
        return InputError(
            f"The download failed {counted(failed_tries, 'time')} ({failure.cause}).",
            "Check the connection and run again; what was fetched is kept.",
            file=failure.url,
        )
    when = f"in {_duration(failure.retry_after_s)}" if failure.retry_after_s else "later"
    return InputError(
        f"The server's rate limit is reached ({failure.cause}).",
        f"Run again {when}; what was fetched is kept. "
        "Or set 'download.records_url' to a local copy of the mirror.",
        file=failure.url,
    )


def _duration(seconds: float) -> str:
    return f"{seconds / 60:,.0f} minutes" if seconds >= 120 else f"{seconds:.3g} s"
