"""Fit severity-area-frequency curves for the study area and for each region."""

from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.spatial.severity_area import MIN_YEARS, severity_area_frequency
from droughtatlas.steps.files.network import read_record, read_used_gauges
from droughtatlas.steps.files.shapes import read_shapes
from droughtatlas.tables import write_table
from droughtatlas.wording import listed


def run(
    *, network: Path, stations: Path, shapes: Path, return_periods: list[float], curves: Path
) -> list[str]:
    gauges, layout = read_used_gauges(stations), read_shapes(shapes)
    record = read_record(network, gauges.index)
    members: dict[str | None, np.ndarray] = {None: np.ones(len(gauges), dtype=bool)}
    members |= {name: (gauges["region"] == name).to_numpy() for name in layout.regions}
    tables, unfitted = [], []
    for region, rows in members.items():
        table = severity_area_frequency(
            record.select(rows), layout.gauge_km2[rows], np.array(return_periods)
        )
        table.insert(0, "region", pd.Series(region, table.index, dtype="str"))
        table.insert(0, "scope", "study area" if region is None else "region")
        tables.append(table)
        if table["severity"].isna().all():
            unfitted.append("the study area" if region is None else f"region {region}")
    write_table(pd.concat(tables), curves, digits=8)
    if not unfitted:
        return []
    return [
        f"There is no severity-area-frequency curve for {listed(unfitted)}: it needs {MIN_YEARS} "
        "years with readings for half of the area inside the boundary."
    ]
