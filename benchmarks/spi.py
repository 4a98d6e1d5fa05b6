"""SPI beside climate-indices and xclim, each on the whole block of gauges in its fastest way."""

import numpy as np
import pandas as pd

from benchmarks.timing import beside, best_time, peer
from droughtatlas.drought.index import standardized_index
from validation.networks import Network

GAUGES, YEARS, SCALE, FIRST_YEAR = 1000, 50, 3, 1971


def compare() -> None:
    mm = Network(GAUGES, YEARS).rainfall(np.random.default_rng(1)).round(1)
    ours, index = best_time(standardized_index, mm, SCALE), standardized_index(mm, SCALE)
    print(f"SPI-{SCALE}, {GAUGES:,} gauges of {YEARS} years: {ours:.3f} s")
    by_time = np.ascontiguousarray(mm.T)
    for distribution, work in (("climate-indices", _climate_indices), ("xclim", _xclim)):
        if name := peer(distribution):
            unclipped = np.abs(index) < 3  # climate-indices stops at 3.09
            difference = np.abs(work(by_time).T - index)[unclipped].max()
            beside(f"{name} (within {difference:.0e})", best_time(work, by_time), ours)


def _climate_indices(mm: np.ndarray) -> np.ndarray:
    from climate_indices import compute, indices

    years = FIRST_YEAR, FIRST_YEAR, FIRST_YEAR + YEARS - 1
    gamma, monthly = indices.Distribution.gamma, compute.Periodicity.monthly
    return indices.spi(mm[..., None], SCALE, gamma, *years, monthly, spatial_time_major=True)[
        ..., 0
    ]


def _xclim(mm: np.ndarray) -> np.ndarray:
    import xarray
    from xclim.indices import standardized_precipitation_index

    months = pd.date_range(str(FIRST_YEAR), periods=len(mm), freq="MS")
    rain = xarray.DataArray(mm, {"time": months}, ("time", "gauge"), attrs={"units": "mm/d"})
    return standardized_precipitation_index(
        rain, freq=None, window=SCALE, dist="gamma", method="APP", fitkwargs={"floc": 0}
    ).to_numpy()
