"""The second stage: each gauge's region, from a self-organizing map or from the user."""

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Regions
from droughtatlas.errors import InputError
from droughtatlas.frequency.sites import observed_sites
from droughtatlas.progress import progress
from droughtatlas.regions.formation import split_network
from droughtatlas.regions.partition import north_to_south
from droughtatlas.regions.repair import repaired
from droughtatlas.regions.stability import stability_notices, stability_table
from droughtatlas.spatial.plane import Plane
from droughtatlas.study.stage import Regionalized, Screened, Tables
from droughtatlas.wording import counted, listed

_STATION_COLUMNS = [
    *("name", "lon", "lat", "status", "reason", "region", "elevation_m", "annual_mm"),
    *("valid_years", "first_year", "last_year"),
]


def form_regions(screened: Screened, settings: Regions, seed: int) -> Regionalized:
    """Split the network on a self-organizing map, and repair the regions that fail their tests."""
    used, record = screened.usable, screened.index.record
    xy = Plane.around(used).of(used)
    split = split_network(used, xy, settings, seed)
    repair = repaired(split, xy, observed_sites(record), settings, seed)
    numbers = north_to_south(repair.labels, xy)

    trials = progress(range(1, settings.stability_seeds + 1), "Maps from other seeds")
    others = [split_network(used, xy, settings, seed, trial).labels for trial in trials]
    stability = stability_table(record.ids, split.labels, others)
    counts = pd.DataFrame(split.silhouettes.items(), columns=["count", "silhouette"])
    tables = _gauge_tables(screened.gauges, pd.Series(numbers, used.index, dtype="str")) | {
        "region_moves": repair.move_table(record.ids, numbers),
        "region_counts": counts.assign(chosen=counts["count"] == split.labels.max() + 1),
        "region_stability": stability,
    }
    notices = split.notices + repair.notices() + stability_notices(stability)
    return Regionalized(tables, notices, split.som)


def given_regions(screened: Screened, given: pd.Series, source: str) -> Regionalized:
    """The user's own regions.

    Parameters
    ----------
    given : the name of a region for each gauge id.
    source : what to call the user's table in messages.
    """
    usable = screened.usable.index
    region = given.reindex(usable).dropna()
    if region.empty:
        remedy = f"Use the ids of the station table, such as {usable[0]}."
        raise InputError("It gives no usable gauge a region.", remedy, file=source)
    gauges, notices = screened.gauges.copy(), []
    unlisted = usable.difference(region.index)
    gauges.loc[unlisted, "reason"] = f"It has no region in {source}."
    if len(unlisted):
        notices.append(
            f"Left out because {source} gives them no region: "
            f"{counted(len(unlisted), 'gauge')} ({listed(unlisted)})."
        )
    if len(unknown := given.index.difference(gauges.index)):
        notices.append(
            f"Listed in {source}, but not in the station table: "
            f"{counted(len(unknown), 'gauge')} ({listed(unknown)})."
        )
    return Regionalized(_gauge_tables(gauges, region), notices)


def _gauge_tables(gauges: pd.DataFrame, region: pd.Series) -> Tables:
    status = np.where(gauges["reason"] == "", "used", "excluded")
    stations = gauges.assign(region=region, status=status)[_STATION_COLUMNS]
    return {
        "stations": stations.rename_axis("station_id").reset_index(),
        "regions": region.rename("region").rename_axis("station_id").reset_index(),
    }
