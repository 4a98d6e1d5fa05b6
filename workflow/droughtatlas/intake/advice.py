"""Readers name keys under ``format``, but some files have theirs under ``rain_format``."""

from collections.abc import Callable

import pandas as pd

from droughtatlas.errors import InputError

Found = tuple[pd.DataFrame, list[str]]


def read_under(key: str, read: Callable[[], Found]) -> Found:
    """What `read` gives, with the advice of its notices and errors pointed to `key` + `_format`."""

    def pointed(text: str) -> str:
        return type(text)(text.replace("'format.", f"'{key}_format."))

    try:
        table, notices = read()
    except InputError as error:
        cause, remedy = pointed(error.cause), pointed(error.remedy)
        raise InputError(
            cause, remedy, file=error.file, place=error.place, evidence=error.evidence
        ) from None
    return table, list(map(pointed, notices))
