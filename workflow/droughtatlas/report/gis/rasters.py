"""The grid as GeoTIFFs: a file for each mapped quantity, and a named band for each of its maps."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import rasterio

from droughtatlas.report.gis.layers import level_name, window_name
from droughtatlas.report.phrases import MONTHS
from droughtatlas.report.results import Results
from droughtatlas.spatial.shapes import Shapes

NODATA = -9999
_DRY_TOTALS = {
    "dry_total": ("estimate_mm", "mm", "mm"),
    "dry_total_lower": ("lower_mm", "lower_mm", "mm"),
    "dry_total_upper": ("upper_mm", "upper_mm", "mm"),
    "dry_total_percent": ("percent_of_mean", "percent", "%"),
}
"""By file: the column, the end of the bands' names, and the unit."""
_LEVELS = {"design_level": ("design", "_design"), "regional_level": ("estimate", "")}


class Band(NamedTuple):
    """A map, named as the same field of the vector layers is."""

    name: str
    unit: str
    values: pd.Series
    """By cell."""


def bands_of(results: Results, quantity: str) -> Iterator[Band]:
    """The maps of the file that is named `quantity`."""
    if quantity in _DRY_TOTALS:
        column, ending, unit = _DRY_TOTALS[quantity]
        maps = results.grid_low_rainfall.set_index("cell")
        for (months, end, years), rows in maps.groupby(
            ["months", "end_month", "return_period_years"]
        ):
            yield Band(
                f"{level_name(window_name(months, end), years)}_{ending}", unit, rows[column]
            )
    elif quantity in _LEVELS:
        column, ending = _LEVELS[quantity]
        maps = results.grid_return_levels.set_index("cell")
        for (variable, unit, years), rows in maps.groupby(
            ["variable", "unit", "return_period_years"]
        ):
            yield Band(level_name(variable, years) + ending, unit, rows[column])
    else:
        means = results.grid_means.set_index("cell")
        for column in ("mean_mm", "lower_mm", "upper_mm"):
            yield Band(f"annual_{column}", "mm", means[column])
        for month in range(1, len(MONTHS) + 1):
            yield Band(f"{window_name(1, month)}_mean_mm", "mm", means[f"mm_{month}"])


def write_raster(path: Path, bands: list[Band], shapes: Shapes, synthetic: bool) -> None:
    """On the study's own equal-area map, so that a pixel is a cell and nothing is resampled."""
    assert shapes.plane and shapes.cell_km
    cells, side = shapes.cells, 1000 * shapes.cell_km
    column, row = np.floor(shapes.plane.of(cells) / shapes.cell_km).astype(int).T
    west, east = (column.min(), column.max()) if len(cells) else (0, 0)
    south, north = (row.min(), row.max()) if len(cells) else (0, 0)
    bands = bands or [Band("no_result", "", pd.Series())]  # a GeoTIFF must have a band
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=east - west + 1,
        height=north - south + 1,
        count=len(bands),
        dtype="float32",
        nodata=NODATA,
        crs=shapes.plane.projection.srs.replace("+units=km", "+units=m"),
        transform=rasterio.Affine(side, 0, west * side, 0, -side, (north + 1) * side),
        compress="deflate",
        interleave="band",
        photometric="minisblack",
    ) as raster:
        raster.update_tags(SYNTHETIC="yes" if synthetic else "no")
        raster.descriptions = [band.name for band in bands]
        raster.units = [band.unit for band in bands]
        pixels = np.full(raster.shape, NODATA, dtype=np.float32)
        for number, band in enumerate(bands, start=1):
            values = band.values.reindex(cells["cell"]).astype(float)
            pixels[north - row, column - west] = values.fillna(NODATA)
            raster.write(pixels, number)
