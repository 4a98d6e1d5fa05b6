"""The second stage: each gauge's region, from self-organizing maps or from the user."""

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Regions
from droughtatlas.errors import InputError
from droughtatlas.frequency.sites import observed_sites
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.regions.features import climate, scaled_features
from droughtatlas.regions.formation import split_network
from droughtatlas.regions.partition import core_weights, most_alike, north_to_south
from droughtatlas.regions.repair import repaired
from droughtatlas.regions.stability import stability_notices, stability_table
from droughtatlas.spatial.plane import Plane
from droughtatlas.study.no_levels import OF_REGIONS, empty_tables
from droughtatlas.study.stage import Regionalized, Screened, Tables
from droughtatlas.wording import counted, listed

_STATION_COLUMNS = [
    *("name", "lon", "lat", "status", "reason", "region", "elevation_m", "annual_mm"),
    *("valid_years", "first_year", "last_year", "has_spi", "has_break"),
]


def form_regions(screened: Screened, settings: Regions, seed: int) -> Regionalized:
    """Split the network by the consensus of several maps, and repair regions that fail the tests.

    Only whole years count. A gauge that has become usable since joins the region most like it.
    """
    if not screened.has_levels:
        return Regionalized(_without_regions(screened) | empty_tables(OF_REGIONS), [])
    settled = screened.settled
    ids = settled.record.ids
    gauges = screened.gauges.loc[ids].assign(**climate(settled.rain.mm))
    xy = Plane.around(gauges).of(gauges)
    split = split_network(gauges, xy, settings, seed)
    repair = repaired(split, xy, observed_sites(settled.record), settings, seed)
    weights = None if split.features is None else core_weights(repair.labels, split.features)
    numbers = north_to_south(repair.labels, xy, weights)
    region, joined = _with_the_unlisted(screened, pd.Series(numbers, gauges.index, dtype="str"))

    trials = split.trials or [split.labels] * settings.stability_seeds  # nothing was split
    stability = stability_table(ids, split.labels, trials)
    counts = pd.DataFrame(split.silhouettes.items(), columns=["count", "silhouette"])
    tables = _gauge_tables(screened.gauges, region) | {
        "region_moves": repair.move_table(ids, numbers),
        "region_counts": counts.assign(chosen=counts["count"] == split.labels.max() + 1),
        "region_stability": stability,
    }
    notices = split.notices + repair.notices() + stability_notices(stability)
    if joined:
        last_year = settled.rain.first_year + settled.rain.mm.shape[1] // 12 - 1
        notices.append(
            Note(
                say(
                    "The regions rest on the whole years up to {year}. A gauge that has become "
                    "usable since joins the region that it is most like: {moves}.",
                    year=last_year,
                    moves=listed(joined),
                )
            )
        )
    som = split.som and split.som.for_gauges(pd.Index(ids).get_indexer(region.index))
    return Regionalized(tables, notices, som)


def given_regions(
    screened: Screened, given: pd.Series, source: str, *, join_unlisted: bool = False
) -> Regionalized:
    """The user's own regions.

    Parameters
    ----------
    given : the name of a region for each gauge id.
    source : what to call the user's table in messages.
    join_unlisted : a gauge that is not in `given` joins the region most like it.
    """
    if not screened.has_levels:
        return Regionalized(_without_regions(screened), [], given_names=frozenset(given))
    usable = screened.usable.index
    region = given.reindex(usable).dropna()
    if region.empty:
        remedy = f"Use the ids of the station table, such as {usable[0]}."
        raise InputError("It gives no usable gauge a region.", remedy, file=source)
    gauges = screened.gauges.copy()
    notices: list[str] = []
    if join_unlisted:
        region, joined = _with_the_unlisted(screened, region)
        if joined:
            notices.append(
                say(
                    "A gauge that has no region in {source} joins the one that it is most like: "
                    "{moves}.",
                    source=source,
                    moves=listed(joined),
                )
            )
    elif len(unlisted := usable.difference(region.index)):
        gauges.loc[unlisted, "reason"] = phrase("It has no region in {file}.").format(file=source)
        notices.append(
            say(
                "Left out because {source} gives them no region: {gauges} ({names}). Add them "
                "there, or set 'regions.unlisted: join'.",
                source=source,
                gauges=counted(len(unlisted), "gauge"),
                names=listed(unlisted),
            )
        )
    if len(unknown := given.index.difference(gauges.index)):
        notices.append(
            say(
                "Listed in {source}, but not in the station table: {gauges} ({names}).",
                source=source,
                gauges=counted(len(unknown), "gauge"),
                names=listed(unknown),
            )
        )
    return Regionalized(_gauge_tables(gauges, region), notices, given_names=frozenset(given))


def _with_the_unlisted(screened: Screened, region: pd.Series) -> tuple[pd.Series, list[str]]:
    """A region for every usable gauge, and in words which of them joined the most alike."""
    gauges = screened.usable
    region = region.reindex(gauges.index)
    unlisted = region.isna().to_numpy()
    if not unlisted.any():
        return region, []
    gauges = gauges.assign(**climate(screened.index.rain.whole_years().mm))
    features = scaled_features(gauges, Plane.around(gauges).of(gauges))[0].to_numpy()
    region[unlisted] = most_alike(
        features[unlisted], features[~unlisted], region[~unlisted].to_numpy()
    )
    return region, [
        say("{gauge} joins region {name}", gauge=gauge, name=name)
        for gauge, name in region[unlisted].items()
    ]


def _without_regions(screened: Screened) -> Tables:
    return _gauge_tables(screened.gauges, pd.Series(index=screened.gauges.index[:0], dtype="str"))


def _gauge_tables(gauges: pd.DataFrame, region: pd.Series) -> Tables:
    status = np.where(gauges["reason"] == "", "used", "excluded")
    stations = gauges.assign(region=region, status=status)[_STATION_COLUMNS]
    return {
        "stations": stations.rename_axis("station_id").reset_index(),
        "regions": region.rename("region").rename_axis("station_id").reset_index(),
    }
