"""The rows of the quality table, before they are given ids and dates."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Action = Literal["kept", "missing", "estimated"]


def findings(
    check: str,
    action: Action,
    site: ArrayLike,
    month: ArrayLike,
    detail: str | list[str],
    value: ArrayLike = np.nan,
    months: ArrayLike = 1,
) -> pd.DataFrame:
    """A row per finding: it covers `months` months from `month`, counted from January 1970."""
    count = np.size(site)

    def texts(given: str | list[str]) -> ArrayLike:
        return pd.array([given] * count if isinstance(given, str) else given, dtype="str")

    return pd.DataFrame(
        {
            "site": np.asarray(site, dtype=int),
            "check": texts(check),
            "month": np.asarray(month).astype(int),
            "months": np.full(count, months, dtype=int),
            "precip_mm": np.full(count, value, dtype=float),
            "action": texts(action),
            "detail": texts(detail),
        },
        copy=False,
    )
