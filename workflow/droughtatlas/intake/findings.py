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
    return pd.DataFrame(
        {
            "site": np.asarray(site, dtype=int),
            "check": check,
            "month": np.asarray(month).astype(int),
            "months": months,
            "precip_mm": value,
            "action": action,
            "detail": detail,
        }
    ).astype({"months": int, "precip_mm": float, "check": "str", "action": "str", "detail": "str"})
