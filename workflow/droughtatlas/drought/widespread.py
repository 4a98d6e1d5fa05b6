"""The droughts of a whole network: runs of steps in which most of its area is dry."""

import numpy as np
import pandas as pd

from droughtatlas.drought.events import find_events
from droughtatlas.drought.network import NetworkIndex, run_table

LEAST_REPORTING = 0.5
"""The area as a whole is judged only while gauges report for this share of it."""
_DRY_SHARE = 0.5


def network_droughts(network: NetworkIndex, km2: np.ndarray) -> pd.DataFrame:
    """The runs in which SPI is below 0 over more than half of the reporting area, the worst first.

    Parameters
    ----------
    km2 : the area that each gauge of `network` stands for.

    Returns
    -------
    A row for each drought. `magnitude` sums the dry share of the area times its mean SPI, with the
    sign dropped, and `deficit_mm` is the rain that the area was short. `peak_month` adds most
    to the magnitude, and `peak_share` is the share that was then moderately dry or worse.
    """
    record = network.record
    reporting = km2 @ ~np.isnan(record.index)
    judged = (reporting > 0) & (reporting >= LEAST_REPORTING * km2.sum())

    def over_area(values: np.ndarray) -> np.ndarray:
        in_place = np.where(np.isnan(record.index), 0, values)
        return (km2 @ in_place / np.where(judged, reporting, np.nan))[None]

    # Rounded, so that exactly half of the area is never more than half.
    runs = find_events((_DRY_SHARE - over_area(record.index < 0)).round(9))
    severity = over_area(np.maximum(-record.index, 0))
    ends = runs.start + runs.duration
    peaks = np.array(
        [
            start + severity[0, start:end].argmax()
            for start, end in zip(runs.start, ends, strict=True)
        ],
        dtype=int,
    )
    table = run_table(record, runs)[["start", "end", "duration"]].assign(
        magnitude=runs.total(severity),
        deficit_mm=runs.total(over_area(network.shortfall_mm())),
        peak_month=record.month_label(peaks),
        peak_share=over_area(record.index <= -1)[0, peaks],
        reporting_share=runs.total(reporting[None]) / runs.duration / km2.sum(),
        censored=runs.censored,
    )
    table = table.sort_values("magnitude", ascending=False, kind="stable", ignore_index=True)
    table.insert(0, "rank", table.index + 1)
    return table
