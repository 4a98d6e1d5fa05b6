"""The third stage: the regions' tests and return levels, and how rare each drought is."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd

from droughtatlas.config.analysis import Drought, Frequency
from droughtatlas.drought.filling import completed
from droughtatlas.drought.network import event_table
from droughtatlas.frequency.notices import frequency_notices
from droughtatlas.frequency.rarity import rate_droughts, record_droughts
from droughtatlas.frequency.region import RegionFit, analyse_together, fit_region
from droughtatlas.frequency.results import difference_table, ratio_diagram, region_tables
from droughtatlas.progress import progress
from droughtatlas.spatial.plane import Plane
from droughtatlas.study.no_levels import OF_LEVELS, empty_tables
from droughtatlas.study.present import present_state
from droughtatlas.study.stage import Regionalized, Screened, Stage
from droughtatlas.wording import in_natural_order


def fit_regions(
    screened: Screened,
    regions: Regionalized,
    frequency: Frequency,
    distributions: dict[str, dict[str, str]],
    seed: int,
    shard: int = 0,
    shards: int = 1,
    threads: int = 1,
) -> list[RegionFit]:
    """Test and fit the regions that fall to this one of `shards` jobs.

    `distributions` holds choices that overrule `frequency.distribution`, by region and variable.
    The fits are the same for any number of `threads`.
    """
    region = regions.gauges["region"]
    # Dealt out from the largest down, so that the shards take about as long as each other.
    names = region.value_counts().sort_index().sort_values(ascending=False, kind="stable").index

    def fit(name: str) -> RegionFit:
        members = region.index[region == name]
        index, whole_years = screened.spi.of(members), None
        if screened.whole_years and len(ids := members.intersection(screened.whole_years.rain.ids)):
            earlier = screened.whole_years.of(ids)
            whole_years = earlier.record, completed(earlier, seed)
        return fit_region(
            name,
            index.record,
            frequency,
            seed,
            completed(index, seed),
            whole_years=whole_years,
            distributions=distributions.get(name),
        )

    ours = names[shard::shards]
    with ThreadPoolExecutor(threads) as pool:
        # Without threads the work stays in the caller's, where profilers and Ctrl-C reach it.
        fits = pool.map(fit, ours) if threads > 1 else map(fit, ours)
        return [next(fits) for _ in progress(ours, "Regions analysed")]


def gather_levels(
    fits: list[RegionFit],
    screened: Screened,
    regions: Regionalized,
    drought: Drought,
    frequency: Frequency,
    stale_after_months: int,
    month: str | None = None,
) -> Stage:
    """The levels of all the `fits` together, the rarity of each drought, and the state in `month`.

    Without a `month`, it is the latest that most gauges have reported.
    """
    if not screened.has_levels:
        present = present_state(screened, [], drought, stale_after_months, month)
        return Stage(empty_tables(OF_LEVELS) | present.tables, present.notices)
    gauges = regions.gauges
    fits = sorted(fits, key=lambda fit: str(fit.record.ids[0]))  # however they were sharded
    xy = pd.DataFrame(Plane.around(gauges).of(gauges), gauges["region"])
    centres = xy.groupby("region").mean().loc[[fit.name for fit in fits]]
    analyses, designs = analyse_together(fits, centres.to_numpy())
    parts = [region_tables(analysis, frequency) for analysis in analyses]
    tables = {name: _joined([part[name] for part in parts]) for name in parts[0]}
    notices = frequency_notices(
        tables["region_tests"],
        tables["discordancy"],
        tables["station_return_levels"],
        frequency.distribution,
    )

    curves = [analysis.magnitudes for analysis in analyses if analysis.magnitudes]
    rated = rate_droughts(event_table(screened.spi.of(gauges.index)), curves)
    present = present_state(screened, curves, drought, stale_after_months, month)
    tables |= present.tables | {
        "region_differences": difference_table(designs),
        "ratio_diagram": ratio_diagram(),
        "rated_events": rated,
        "record_droughts": record_droughts(rated),
    }
    return Stage(tables, notices + present.notices)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """One table, in the natural order of its first column: the region or the gauge."""
    table = pd.concat(parts, ignore_index=True)
    labels = table.iloc[:, 0]
    rank = {label: place for place, label in enumerate(in_natural_order(labels))}
    return table.iloc[labels.map(rank).argsort(kind="stable")].reset_index(drop=True)
