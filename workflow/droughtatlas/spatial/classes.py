"""The share of an area in each of the usual drought classes (McKee, Doesken and Kleist 1993)."""

import numpy as np
import pandas as pd

from droughtatlas.drought.record import IndexRecord

CLASSES = ("not_dry", "mild", "moderate", "severe", "extreme")
"""SPI of 0 or more; below 0; -1 or less; -1.5 or less; -2 or less."""


def drought_classes(record: IndexRecord, km2: np.ndarray) -> pd.DataFrame:
    """A row for each step in which some of the area reports. Each gauge stands for its `km2`.

    The classes are shares of the area that reports, and `reporting_share` is that of the whole.
    """
    index, present = record.index, ~np.isnan(record.index)
    severity = np.select([index <= -2, index <= -1.5, index <= -1, index < 0], [4, 3, 2, 1])
    reporting = km2 @ present
    steps = np.flatnonzero(reporting > 0)
    years, months = np.divmod((steps + 1) * record.months_per_step - 1, 12)
    table = {
        "year": record.first_year + years,
        "month": months + 1,
        "reporting_share": reporting[steps] / km2.sum(),
    }
    for rank, name in enumerate(CLASSES):
        table[name] = (km2 @ (present & (severity == rank)))[steps] / reporting[steps]
    return pd.DataFrame(table)
