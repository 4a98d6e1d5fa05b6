"""Screen monthly totals for values that are unlikely to be true.

`rain` is a table of gauges by months in whole calendar years, in mm, NaN where missing. Findings
count their months from its first column.
"""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from droughtatlas.quality.findings import findings

MONTHLY_RECORD_MM = 9300
"""The most ever measured in a month."""
NEIGHBOURS, NEIGHBOUR_KM = 8, 75
_EARTH_KM = 6371


def screen(rain: np.ndarray, lon_lat: np.ndarray) -> list[pd.DataFrame]:
    """The findings of every check. `lon_lat` has a row of degrees for each gauge."""
    near = neighbours(lon_lat)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # means of no months
        return [
            gaps(rain),
            spikes(rain, near),
            false_zeros(rain, near),
            off_scale(rain, near),
            repeated_values(rain),
            repeated_years(rain),
        ]


def neighbours(lon_lat: np.ndarray) -> np.ndarray:
    """For each gauge the nearest others within reach; -1 fills the places left."""
    near = np.full((len(lon_lat), NEIGHBOURS), -1)
    placed = np.flatnonzero(np.isfinite(lon_lat).all(axis=1))
    lon, lat = np.radians(lon_lat[placed]).T
    points = _EARTH_KM * np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    _, found = KDTree(points).query(points, NEIGHBOURS + 1, distance_upper_bound=NEIGHBOUR_KM)
    # Among gauges at one spot, a gauge need not be its own nearest.
    self_last = np.argsort(found == np.arange(len(placed))[:, None], axis=1, kind="stable")
    near[placed] = np.r_[placed, -1][np.take_along_axis(found, self_last, axis=1)[:, :-1]]
    return near


def _around(table: np.ndarray, near: np.ndarray, site: np.ndarray, month: np.ndarray) -> np.ndarray:
    return np.where(near[site] >= 0, table[near[site], month[:, None]], np.nan)


def _runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, first column and length of each run of True."""
    edges = np.diff(mask.astype(np.int8), axis=1, prepend=np.int8(0), append=np.int8(0))
    (site, start), (_, end) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    return site, start, end - start


def gaps(rain: np.ndarray) -> pd.DataFrame:
    """A row per gauge with months missing between its first and last, dated at its longest gap."""
    site, start, length = _runs(np.isnan(rain))
    inner = (start > 0) & (start + length < rain.shape[1])
    runs = pd.DataFrame({"site": site, "start": start, "length": length})[inner]
    by_site = runs.groupby("site").length
    longest = runs.loc[by_site.idxmax()]
    detail = [
        f"Months missing: {months}, in {count} gaps. This is the longest."
        if count > 1
        else "The only gap."
        for months, count in zip(by_site.sum(), by_site.size(), strict=True)
    ]
    return findings(
        "gap", "missing", longest.site, longest.start, detail, months=longest.length.to_numpy()
    )


def spikes(rain: np.ndarray, near: np.ndarray) -> pd.DataFrame:
    """Totals far above the gauge's own wet months, in a month that was not so at its neighbours."""
    count = np.isfinite(rain).sum(axis=1)
    rank = (0.95 * np.maximum(count - 1, 0)).astype(int)
    wet_month = np.fmax(np.sort(rain, axis=1)[np.arange(len(rain)), rank], 25)
    # Bad readings raise a gauge's own wet month, and a short record may have no wet season.
    nearby = np.nanmax(np.where((near >= 0) & (count[near] >= 12), wet_month[near], np.nan), axis=1)
    ratio = rain / np.where(count >= 12, np.fmin(wet_month, 3 * nearby), nearby)[:, None]
    site, month = np.nonzero((ratio > 4) | (rain > MONTHLY_RECORD_MM))
    own, value = ratio[site, month], rain[site, month]
    around = np.nanmax(_around(ratio, near, site, month), axis=1)
    flagged = np.where(np.isnan(around), own > 8, own > 4 * around) | (value > MONTHLY_RECORD_MM)
    detail = [
        "Above the world record."
        if mm > MONTHLY_RECORD_MM
        else f"{times:.0f} times a wet month here; "
        + ("no neighbour reports." if np.isnan(other) else f"at most {other:.1f} times nearby.")
        for mm, times, other in np.c_[value, own, around][flagged]
    ]
    return findings("implausible", "kept", site[flagged], month[flagged], detail, value[flagged])


def false_zeros(rain: np.ndarray, near: np.ndarray) -> pd.DataFrame:
    """A zero in a month that is usually wet here, and was wet at every neighbour that reports."""
    usual = np.nanmean(rain.reshape(len(rain), -1, 12), axis=1)
    site, month = np.nonzero((rain == 0) & np.tile(usual >= 20, rain.shape[1] // 12))
    around = _around(rain, near, site, month)
    count, least = np.isfinite(around).sum(axis=1), np.nanmin(around, axis=1)
    flagged = (count >= 2) & (least >= 20)
    detail = [
        f"Each of {n} neighbours had {mm:g} mm or more."
        for n, mm in zip(count[flagged], least[flagged], strict=True)
    ]
    return findings("false_zero", "kept", site[flagged], month[flagged], detail, 0.0)


def off_scale(rain: np.ndarray, near: np.ndarray) -> pd.DataFrame:
    """A gauge several times wetter or drier than all its neighbours may be in another unit."""

    def ratios() -> Iterator[np.ndarray]:
        for other in near.T:
            common = np.isfinite(rain) & np.isfinite(rain[other]) & (other >= 0)[:, None]
            own, theirs = rain.sum(axis=1, where=common), rain[other].sum(axis=1, where=common)
            months = common.sum(axis=1)
            yield np.where((months >= 24) & (theirs >= 10 * months), own / theirs, np.nan)

    ratio = np.column_stack(list(ratios()))
    apart = (np.nanmin(ratio, axis=1) > 5) | (np.nanmax(ratio, axis=1) < 1 / 5)
    site = np.flatnonzero(apart & (np.isfinite(ratio).sum(axis=1) >= 2))
    present = np.isfinite(rain[site])
    first, after_last = present.argmax(axis=1), rain.shape[1] - present[:, ::-1].argmax(axis=1)
    detail = [
        f"{np.nanmedian(ratio[i]):.2g} times its neighbours' rain. Check its unit." for i in site
    ]
    return findings("scale", "kept", site, first, detail, months=after_last - first)


def repeated_values(rain: np.ndarray) -> pd.DataFrame:
    """The same total, of 5 mm or more, in three months running."""
    site, start, repeats = _runs((rain[:, 1:] == rain[:, :-1]) & (rain[:, 1:] >= 5))
    site, start, months = (array[repeats >= 2] for array in (site, start, repeats + 1))
    detail = [f"The same total in {n} months running." for n in months]
    return findings("repeated_value", "kept", site, start, detail, rain[site, start], months)


def repeated_years(rain: np.ndarray) -> pd.DataFrame:
    """A year, with four wet months or more, that stands twice: at one gauge or at two."""
    years = rain.reshape(len(rain), -1, 12)
    site, year = np.nonzero((years >= 1).sum(axis=2) >= 4)
    digest = pd.util.hash_pandas_object(pd.DataFrame(years[site, year]), index=False)
    twins = pd.DataFrame({"site": site, "year": year, "digest": digest})[
        digest.duplicated(keep=False)
    ]
    here = twins.duplicated(["site", "digest"], keep=False)
    detail = np.where(here, "another year here", "a year at another gauge")
    return findings(
        "repeated_year",
        "kept",
        twins.site,
        twins.year * 12,
        [f"Month for month the same as {other}." for other in detail],
        months=12,
    )
