"""Show how far a long step has come."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

T = TypeVar("T")


def progress(items: Collection[T], what: str, every_seconds: float = 5.0) -> Iterator[T]:
    """Yield `items`, logging the count now and then. Quick loops say nothing."""
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last >= every_seconds:
            logging.getLogger("droughtatlas").info("%s: %d of %d", what, done, len(items))
            last = time.monotonic()
        yield item
