"""How rare the observed droughts are."""

import json

import numpy as np
import pandas as pd

from droughtatlas.frequency.curves import GrowthCurve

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
