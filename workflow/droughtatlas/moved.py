"""Keep a released name importable from the module that it has left."""

import importlib
from collections.abc import Callable
from typing import Any


def moved(module: str, **homes: str) -> Callable[[str], Any]:
    """A ``__getattr__`` for `module`, which finds each name in the module given for it.

    Write ``"package.module:new_name"`` where the name has changed too. Nothing is imported until
    the old name is used, so the old home does not depend on the new one.
    """

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, new_name = homes[name].partition(":")
        return getattr(importlib.import_module(home), new_name or name)

    return find
