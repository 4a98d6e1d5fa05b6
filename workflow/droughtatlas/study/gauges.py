"""The first stage: which gauges can be used, their SPI and their droughts."""

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import LEAST_DRY_TOTAL_YEARS, Drought
from droughtatlas.drought.network import NetworkIndex, network_index, unusable
from droughtatlas.drought.screening import (
    index_notices,
    no_levels_warning,
    require_results,
    screen_all,
)
from droughtatlas.drought.spells import Spell
from droughtatlas.regions.features import climate
from droughtatlas.study.stage import Screened, gauge_names


def screen_gauges(
    stations: pd.DataFrame,
    rainfall: pd.DataFrame,
    quality: pd.DataFrame,
    drought: Drought,
    min_years: float,
    period: tuple[int, int] | None = None,
) -> Screened:
    """Screen the gauges and compute their SPI, from the three tidy tables of the intake."""
    gauges, network = screen_all(stations, rainfall, drought, min_years, period)
    long_enough = network.record.ids
    with_spi = long_enough[~np.isnan(network.record.index).all(axis=1)]
    network = network.of(with_spi)
    gauges = gauges.join(pd.DataFrame(climate(network.rain.mm), index=with_spi)).assign(
        has_spi=gauges.index.isin(with_spi),
        has_break=gauges.index.isin(quality.loc[quality["check"] == "break", "station_id"]),
    )
    usable = gauges.index[gauges["reason"] == ""]
    if usable.empty:
        # A file with only the new month must be refused here, before it empties the old tables.
        spans = gauges["last_year"] - gauges["first_year"] + 1
        require_results(gauges, has_dry_totals=(spans >= LEAST_DRY_TOTAL_YEARS).any())
        return Screened(gauges, network, None, [no_levels_warning(gauges, long_enough, min_years)])
    index = network.of(usable)
    whole_years = _whole_years(index, drought, min_years)
    notices = index_notices(index, gauge_names(gauges))
    return Screened(gauges, network, whole_years, notices, _false_zeros(quality))


def _false_zeros(quality: pd.DataFrame) -> tuple[Spell, ...]:
    kept = quality[(quality["check"] == "false_zero") & (quality["action"] == "kept")]
    return tuple(
        Spell(row.station_id, 12 * row.year + row.month - 1, 1) for row in kept.itertuples()
    )


def _whole_years(index: NetworkIndex, drought: Drought, min_years: float) -> NetworkIndex | None:
    rain = index.rain.whole_years()
    if rain is index.rain:
        return None
    if not rain.years_within(drought.calibration).any():
        return None
    earlier = network_index(rain, drought)
    long_enough = (~np.isnan(rain.mm)).sum(axis=1) >= 12 * min_years
    settled = rain.ids[long_enough & ~np.isin(rain.ids, list(unusable(earlier)))]
    # In a network that has only just come of age, whole years leave too few gauges to go by.
    return earlier.of(settled) if 2 * len(settled) > len(rain.ids) else None
