"""The third stage: the regions' tests and return levels, and how rare each drought is."""

import pandas as pd

from droughtatlas.config.analysis import Drought, Frequency
from droughtatlas.drought.network import event_table
from droughtatlas.drought.status import current_status
from droughtatlas.frequency.notices import frequency_notices
from droughtatlas.frequency.rarity import rated_events, record_droughts
from droughtatlas.frequency.region import analyse_region
from droughtatlas.frequency.results import ratio_diagram, region_tables
from droughtatlas.progress import progress
from droughtatlas.study.stage import Regionalized, Screened, Stage, Tables
from droughtatlas.wording import in_natural_order


def analyse_regions(
    screened: Screened,
    regions: Regionalized,
    frequency: Frequency,
    seed: int,
    shard: int = 0,
    shards: int = 1,
) -> list[Tables]:
    """The tables of each region that falls to this one of `shards` jobs."""
    region = regions.gauges["region"]
    # Dealt out from the largest down, so that the shards take about as long as each other.
    names = region.value_counts().sort_index().sort_values(ascending=False, kind="stable").index
    parts = []
    for name in progress(names[shard::shards], "Regions analysed"):
        record = screened.index.of(region.index[region == name]).record
        parts.append(region_tables(analyse_region(name, record, frequency, seed), frequency))
    return parts


def gather_levels(
    parts: list[Tables],
    screened: Screened,
    regions: Regionalized,
    drought: Drought,
    distribution: str,
    stale_after_months: int,
) -> Stage:
    """Join the `parts` from `analyse_regions`, and rate the past and the present droughts."""
    tables = {name: _joined([part[name] for part in parts]) for name in parts[0]}
    notices = frequency_notices(
        tables["region_tests"], tables["discordancy"], tables["station_return_levels"], distribution
    )
    index = screened.index.of(regions.gauges.index)
    rated = rated_events(
        event_table(index), tables["discordancy"], tables["growth_curves"], paper=index.record.paper
    )
    tables |= {
        "ratio_diagram": ratio_diagram(),
        "rated_events": rated,
        "now": current_status(index.rain, index.record, rated, drought, stale_after_months),
        "record_droughts": record_droughts(rated),
    }
    return Stage(tables, notices)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """One table, in the natural order of its first column: the region or the gauge."""
    table = pd.concat(parts, ignore_index=True)
    labels = table.iloc[:, 0]
    rank = {label: place for place, label in enumerate(in_natural_order(labels))}
    return table.iloc[labels.map(rank).argsort(kind="stable")].reset_index(drop=True)
