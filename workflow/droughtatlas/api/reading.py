"""Read users' files into pandas objects, as the workflow reads them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from droughtatlas.api.arguments import settings_of
from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.rainfall import StationColumns
from droughtatlas.errors import InputError
from droughtatlas.intake import flow
from droughtatlas.intake.places import stations
from droughtatlas.intake.rain import network
from droughtatlas.notices import warn_caller
from droughtatlas.sources import expand, is_netcdf

PathLike = str | os.PathLike[str]


def read_rainfall(
    records: PathLike | Iterable[PathLike], *, boundary: PathLike | None = None, **format: Any
) -> pd.DataFrame:
    """Read rainfall files, and sum them to monthly totals.

    Parameters
    ----------
    records
        A file, a folder, a glob, or a list of them, in any layout that docs/inputs.md describes.
    boundary
        A GIS layer of polygons. Of a NetCDF grid, only the cells inside it are read.
    **format
        The keys of the config's `format` block, such as ``unit="in"`` or ``max_missing_days=3``.

    Returns
    -------
    pandas.DataFrame
        Totals in mm, with a row for the first day of every month and a column per gauge. A month
        that lacks readings is NaN. What the files leave in doubt comes as a `DataWarning`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "rain.csv")
    ...     _ = file.write_text("month,A,B\\n2001-01,1,2\\n2001-02,,0.5\\n")
    ...     read_rainfall(file, unit="in")
                   A     B
    2001-01-01  25.4  50.8
    2001-02-01   NaN  12.7
    """
    layout = settings_of(FileFormat, format)
    area = _file(boundary, "boundary") if boundary else None
    rain, notices = network.read_monthly_rain(_paths(records), layout, area)
    warn_caller(notices)
    rain.attrs["unit"] = "mm"
    return rain


def read_flow(records: PathLike | Iterable[PathLike], **format: Any) -> pd.DataFrame:
    """Read flow files, in their own time step and unit.

    Parameters
    ----------
    records
        A file, a folder, a glob, or a list of them, in any layout that docs/inputs.md describes.
    **format
        The keys of the config's `format` block, such as ``unit="cfs"``.

    Returns
    -------
    pandas.DataFrame
        A row for the first day of every day, ten-day period, month or year, and a column per
        site, with NaN for missing. ``attrs["unit"]`` holds the unit, if the files or `format`
        state one. What the files leave in doubt comes as a `DataWarning`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "flow.csv")
    ...     _ = file.write_text("date,Weir (cfs)\\n2001-01-01,70\\n2001-01-02,64\\n")
    ...     flows = read_flow(file)
    >>> flows["Weir"].tolist(), flows.attrs["unit"]
    ([70.0, 64.0], 'cfs')
    """
    record = flow.read_flow(_paths(records), settings_of(FileFormat, format))
    warn_caller(record.notices)
    if record.unit:
        record.values.attrs["unit"] = record.unit
    return record.values


def read_stations(
    path: PathLike,
    crs: str | None = None,
    columns: dict[str, str] | None = None,
    encoding: str | None = None,
    boundary: PathLike | None = None,
) -> pd.DataFrame:
    """Read a station table: a text file, a workbook, a GIS layer, or the sites of a NetCDF file.

    Parameters
    ----------
    path
        The file.
    crs
        Its coordinate system, if that is not WGS84: "TWD97", "TWD67" or a code like "EPSG:32719".
    columns
        The headers that are not recognized by name, under the keys `station`, `name`, `lon`,
        `lat` and `elevation`.
    encoding
        The text encoding, such as "big5", where it cannot be detected.
    boundary
        A GIS layer of polygons. Of a NetCDF grid, only the cells inside it are listed.

    Returns
    -------
    pandas.DataFrame
        A row per station, sorted by id: `station_id`, `name`, `lon` and `lat` (WGS84 degrees),
        `elevation_m`, and `problem`, which is empty or says why the station cannot be used.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "stations.csv")
    ...     _ = file.write_text("ID,Longitude,Latitude\\n007,121.5,25.0\\n")
    ...     read_stations(file)[["station_id", "lon", "lat"]]
      station_id    lon   lat
    0        007  121.5  25.0
    """
    file = _file(path, "path")
    named = settings_of(StationColumns, columns or {}, "columns").model_dump(exclude_none=True)
    encoding = settings_of(FileFormat, {"encoding": encoding}).encoding
    if is_netcdf(file):
        area = _file(boundary, "boundary") if boundary else None
        table, notices = network.read_own_stations(file, area)
    else:
        table, notices = stations.read_stations(file, crs, named, encoding)
    warn_caller(notices)
    return table


def _file(given: Any, argument: str) -> Path:
    file, *others = expand(_paths(given, argument))
    if others:
        raise InputError("This is several files.", "Give one.", place=argument)
    return file


def _paths(given: Any, argument: str = "records") -> list[Path]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str | pd.DataFrame)
    paths = list(given) if is_many else [given]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        remedy = "Give a file, a folder, a glob, or a list of them."
        raise InputError("It does not name any files.", remedy, place=argument)
    return [Path(path).expanduser().absolute() for path in paths]
