"""Time a piece of work, and set it beside a peer's."""

import time
from collections.abc import Callable
from importlib import metadata


def best_time(work: Callable[..., object], *arguments: object) -> float:
    """The least processor time in three runs or two seconds of them, whichever is more."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < 2:
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def peer(distribution: str) -> str | None:
    """Its name and version, if it is installed."""
    try:
        return f"{distribution} {metadata.version(distribution)}"
    except metadata.PackageNotFoundError:
        print(f"  {distribution} is not installed")
        return None


def beside(name: str, theirs: float, ours: float) -> None:
    print(f"  {name}: {theirs:.3f} s, {theirs / ours:.1f} times as long", flush=True)
