"""Where each gauge stands now, and how rare its droughts were."""

import json

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.index import INDEX_BOUND, standardized_index
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.record import IndexRecord
from droughtatlas.frequency.curves import GrowthCurve

SCALES = (1, 3, 6, 12)
LONGEST_PERIOD = 1000.0
"""Return periods are cut off here: a record of decades cannot tell them apart beyond it."""


def rated_events(
    events: pd.DataFrame, sites: pd.DataFrame, curves: pd.DataFrame, *, paper: bool = False
) -> pd.DataFrame:
    """The events of the gauges in `sites`, with the return period of each one's magnitude."""
    sites = sites[sites["variable"] == "magnitude"].set_index("station_id")
    events = events.join(sites[["region", "mean", "events_per_year"]], "station_id", how="inner")
    events = events.reset_index(drop=True)
    growth = (events["magnitude"] / events.pop("mean")).to_numpy()
    chance = np.empty(len(events))
    members = events.groupby("region").indices
    for row in curves[curves["variable"] == "magnitude"].itertuples():
        curve = GrowthCurve(row.distribution, row.location, row.scale, json.loads(row.shapes))
        chance[members[row.region]] = curve.exceedance(growth[members[row.region]])
    rate = events.pop("events_per_year")
    period = 1 / (chance * (1 if paper else rate))
    return events.assign(return_period_years=np.minimum(period, LONGEST_PERIOD))


def record_droughts(rated: pd.DataFrame) -> pd.DataFrame:
    """The drought of greatest magnitude at any gauge of each region, then at each gauge."""
    worst = [
        rated.loc[rated.groupby(key, sort=False)["magnitude"].idxmax()].assign(record_of=scope)
        for scope, key in (("region", "region"), ("gauge", "station_id"))
    ]
    table = pd.concat(worst, ignore_index=True)
    return table[list(dict.fromkeys(["record_of", "region", *rated]))]


def current_status(
    rain: MonthlyRain,
    record: IndexRecord,
    rated: pd.DataFrame,
    drought: Drought,
    stale_after_months: int = 0,
) -> pd.DataFrame:
    """Each gauge in the last month that it has a reading for."""
    gauges = np.arange(len(rain.ids))
    last = rain.mm.shape[1] - 1 - (~np.isnan(rain.mm))[:, ::-1].argmax(axis=1)
    status = pd.DataFrame(
        {
            "station_id": rain.ids,
            "month": [f"{rain.first_year + m // 12:04d}-{m % 12 + 1:02d}" for m in last.tolist()],
            "stale": last.max() - last > stale_after_months,
        }
    )
    first, final = np.flatnonzero(record.calibrated)[[0, -1]]
    for scale in SCALES:
        spi = standardized_index(
            rain.mm, scale, calibration=slice(12 * first, 12 * final + 12), zeros=drought.zeros
        )
        status[f"spi_{scale}"] = spi[gauges, last]

    step = (last + 1) // record.months_per_step - 1
    ending = pd.DataFrame({"station_id": rain.ids, "end": record.month_label(step)})
    ongoing = ending.merge(rated, how="left", on=["station_id", "end"])
    unknown = np.isnan(record.index[gauges, step])
    status["at_bound"] = (status.filter(like="spi_").abs() >= INDEX_BOUND).any(axis=1)
    status["as_of"] = ending["end"]
    status["in_drought"] = ongoing["start"].notna().astype("boolean").mask(unknown)
    status["since"] = ongoing["start"]
    return status.join(ongoing[["duration", "magnitude", "return_period_years"]])
