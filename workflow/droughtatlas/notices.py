"""What a run has to say: warnings that call for action, and notes on the method.

Both are sentences. A plain string is a warning; a `Note` asks nothing of the reader.
"""

import warnings
from collections.abc import Iterable


class Note(str):
    """A remark on how a result was reached. The report folds these away below the warnings."""


class Foremost(str):
    """A warning that a whole part of the results is missing. It comes before all others."""


class DataWarning(UserWarning):
    """What a library call has to say about the data, where its result has no place for it."""


def prefixed(prefix: str, notices: Iterable[str]) -> list[str]:
    """Each notice with `prefix` before it. A note stays a note."""
    return [Note(prefix + text) if isinstance(text, Note) else prefix + text for text in notices]


def ranked(notices: Iterable[str]) -> list[str]:
    """The distinct notices, with those that call for action first."""
    return sorted(
        dict.fromkeys(notices),
        key=lambda text: (isinstance(text, Note), not isinstance(text, Foremost)),
    )


def warn_caller(notices: Iterable[str]) -> None:
    """Show each notice as a `DataWarning` at the line that made the library call."""
    for text in notices:
        warnings.warn(str(text), DataWarning, stacklevel=3)
