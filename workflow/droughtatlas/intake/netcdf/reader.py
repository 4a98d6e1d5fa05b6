"""NetCDF files under the CF conventions: one series, a series per station, or a grid."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake import limits
from droughtatlas.intake.cells import degrees, headers
from droughtatlas.intake.cells.ids import cell_id, id_in_name
from droughtatlas.intake.cells.values import Quantity, decoded, unread_columns
from droughtatlas.intake.dates.step_and_calendar import in_local_time, timing_of
from droughtatlas.intake.netcdf import variables
from droughtatlas.intake.series.readings import Block, Readings
from droughtatlas.intake.series.scaling import unit_and_scale
from droughtatlas.intake.tables.selection import is_among
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.timesteps.dates import Step
from droughtatlas.units import DEPTH_IN_MM, RAIN_RATE_IN_MM_PER_DAY
from droughtatlas.wording import quoted

_NOISE_MM = 0.01
"""Models and packed files hold negative depths this small where they mean zero."""
_VALUES_AT_ONCE = 5_000_000


class _Places(NamedTuple):
    """The sites to read: their positions along each of `dimensions`, and their station table."""

    dimensions: list[str]
    positions: tuple[np.ndarray, ...]
    table: pd.DataFrame


def read_netcdf(
    file: Path,
    quantity: Quantity,
    layout: FileFormat,
    known_ids: Collection[str] = (),
    study_area: Callable[[], Any] | None = None,
) -> Block:
    """The readings of one file. Of a grid, the cells whose centres lie in `study_area()`."""
    with located_at(file=file):
        try:
            import netCDF4
        except ImportError:
            remedy = "Add it with: pip install netCDF4"
            raise InputError("NetCDF needs a library that is not installed.", remedy) from None
        try:
            with _opened(netCDF4.Dataset, file.absolute()) as dataset:
                return _block(file, dataset, quantity, layout, known_ids, study_area)
        except (OSError, RuntimeError) as error:
            cause = f"This is no readable NetCDF file ({getattr(error, 'strerror', error)})."
            raise InputError(cause, "Download or export it again.") from None


def _opened(open_dataset: Callable[..., Any], file: Path) -> Any:
    """On Windows, the library cannot open a path with Chinese characters. Python can."""
    try:
        return open_dataset(file)
    except (OSError, UnicodeError):
        if str(file).isascii():
            raise
        limits.refuse_large_file(file.stat().st_size)
        return open_dataset("in-memory.nc", memory=file.read_bytes())


def _block(
    file: Path,
    dataset: Any,
    quantity: Quantity,
    layout: FileFormat,
    known_ids: Collection[str],
    study_area: Callable[[], Any] | None,
) -> Block:
    variables.refuse_ragged(dataset)
    time = variables.time_variable(dataset)
    variable = variables.variable_of(dataset, time, quantity, layout.columns.value)
    parts, calendar, has_bounds = variables.time_parts(dataset, time)
    fixed = _fixed_positions(dataset, variable, layout.where)
    across = [name for name in variable.dimensions if name not in (*time.dimensions, *fixed)]
    places = _places(dataset, across, layout, study_area)
    values = decoded(_values(variable, time.dimensions[0], fixed, places), layout)
    is_grid = len(across) > 1
    has_values = np.isfinite(values).any(axis=0)
    keep = has_values if is_grid else np.ones_like(has_values)  # a grid's sea has none
    values, table = values[:, keep], places.table[keep]
    if "station_id" not in table:
        table = table.assign(station_id=id_in_name(file, None, layout.station_pattern, known_ids))

    site, exists = np.arange(len(table), dtype=np.int32)[None, :], np.ones(values.shape, dtype=bool)
    parts, remarks = in_local_time(parts, layout.utc_offset)
    timing = timing_of(parts, exists, site, quantity, layout.step, layout.calendar or calendar)
    spacing, moments = timing.spacing, timing.time
    if has_bounds and spacing.seconds:
        moments = moments + spacing.seconds // 2  # the middle belongs to one day only
    stated, doubts = _stated_unit(variable, quantity, spacing.step)
    remarks += [] if layout.unit or layout.scale else doubts
    alike = variables.others_like(dataset, variable)
    if alike and quantity == "flow" and not layout.columns.value:
        remarks.append(unread_columns(quantity, [variable.name], alike))
    with located_at(place=f"variable '{variable.name}'"):
        unit, scale = unit_and_scale(stated, quantity, layout, spacing.step)
    values *= scale
    remarks += _zero_the_noise(values, unit) if quantity == "rain" else []
    return Block(
        file,
        None,
        table.station_id.tolist(),
        [unit for _ in range(len(table))],
        Readings.of_table(moments, values),
        spacing.step,
        timing.step_from_dates,
        shape=f"variable '{variable.name}'" + (" on a grid" if is_grid else ""),
        notices=remarks,
        seconds=spacing.seconds,
        calendar=spacing.calendar,
        stated_units=[stated] if stated else [],
        places=table if "lon" in table else None,
    )


def _stated_unit(variable: Any, quantity: Quantity, step: Step) -> tuple[str | None, list[str]]:
    """The unit, and any doubt of it. A month's mean over days, in mm, is in mm a day."""
    written = str(getattr(variable, "units", "")).strip()
    known = degrees.unit_named if quantity == "temperature" else headers.unit_or_unknown
    unit = known(written) or written or None
    if quantity != "rain" or unit not in DEPTH_IN_MM or step == "day":
        return unit, []
    methods = variables.time_methods(variable)
    if methods in (["mean over days"], ["sum within days", "mean over days"]):
        return f"{unit}/day", []
    doubt = say(
        "the rain is called a mean over time, but is read as totals in {unit}. Set "
        "'format.unit' to {unit} to end this warning, or to a rate such as mm/day.",
        unit=unit,
    )
    return unit, [doubt] if methods[-1:] in (["mean"], ["mean over days"]) else []


def _fixed_positions(dataset: Any, variable: Any, where: dict[str, list[str]]) -> dict[str, int]:
    """The position along each dimension, such as an ensemble's members, that `where` settles."""
    fixed = {}
    for name, wanted in where.items():
        if name not in variable.dimensions:
            remedy = f"Under 'format.where', use one of {quoted(variable.dimensions)}."
            raise InputError(f"'{variable.name}' has no dimension '{name}'.", remedy)
        labels = variables.labels_along(dataset, name)
        found = [position for position, label in enumerate(labels) if is_among(label, wanted)]
        if len(found) != 1:
            remedy = f"Under 'format.where', give one of {quoted(labels, 12)}."
            raise InputError(f"{quoted(wanted)} is not one value of '{name}'.", remedy)
        fixed[name] = found[0]
    return fixed


def _places(
    dataset: Any, across: list[str], layout: FileFormat, study_area: Callable[[], Any] | None
) -> _Places:
    shape = [len(dataset.dimensions[name]) for name in across]
    lon, lat = (variables.coordinate(dataset, role, across) for role in ("lon", "lat"))
    varying = {name for name, size in zip(across, shape, strict=True) if size > 1}
    spatial = {*lon.dimensions, *lat.dimensions} if lon is not None and lat is not None else set()
    if unplaced := sorted(varying - spatial if spatial or len(varying) > 1 else ()):
        raise _without_coordinates(dataset, unplaced)
    inside = np.ones(shape or 1, dtype=bool)
    columns = {}
    if lon is not None and lat is not None:
        east, north = (variables.spread(variable, across, shape) for variable in (lon, lat))
        east = np.where(east > 180, east - 360, east).round(5)
        if len(across) > 1 and study_area:
            inside = _inside(study_area(), east, north)
        columns = {"lon": east[inside], "lat": north[inside].round(5)}
        if (height := variables.coordinate(dataset, "elevation", across)) is not None:
            columns["elevation_m"] = variables.spread(height, across, shape)[inside]
    if inside.sum() > limits.GAUGES:
        raise InputError(
            f"It has {inside.sum():,} cells, and the limit is {limits.GAUGES:,}.",
            "Give the study area under 'spatial.boundary': only the cells inside it are read.",
        )
    table = pd.DataFrame(columns, index=range(inside.sum()))
    ids = variables.station_ids(dataset, across, layout.columns.station)
    if ids is None and across and columns:
        ids = [*map(cell_id, table.lon, table.lat)]
    elif ids is None and varying:
        ids = variables.labels_along(dataset, *varying)
    if ids is not None:
        table["station_id"] = ids
    return _Places(across, np.nonzero(inside) if across else (), table)


def _without_coordinates(dataset: Any, dimensions: list[str]) -> InputError:
    if {headers.role_of(name) for name in dimensions} >= {"lon", "lat"}:
        return InputError(
            f"The grid has {quoted(dimensions)}, but no longitudes and latitudes.",
            "Add them as variables, or reproject the grid to degrees.",
        )
    example = f"{{{dimensions[0]}: {variables.labels_along(dataset, dimensions[0])[0]}}}"
    return InputError(
        f"The readings also vary along {quoted(dimensions)}, with no longitude and latitude.",
        f"For an ensemble or levels, choose one with 'format.where', such as {example}. "
        "Give a projected grid its longitudes and latitudes.",
    )


def _inside(area: Any, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    import shapely

    west, south, east, north = area.bounds
    # A boundary across the date line may count its longitudes on past 180.
    lon = np.where(lon < west, lon + 360, lon)
    inside = (lon <= east) & (lat >= south) & (lat <= north)
    inside[inside] = shapely.intersects_xy(area, lon[inside], lat[inside])
    if not inside.any():
        remedy = "Check 'spatial.boundary', or give one that is larger than a cell."
        raise InputError("No cell of the grid has its centre inside the boundary.", remedy)
    return inside


def _values(variable: Any, time: str, fixed: dict[str, int], places: _Places) -> np.ndarray:
    """A table of times by sites. Only the box around the sites is read, some times at once."""
    steps, sites = variable.shape[variable.dimensions.index(time)], len(places.table)
    if steps * sites > limits.CELLS:
        raise InputError(
            f"{sites:,} sites by {steps:,} times is over the limit of {limits.CELLS:,} values.",
            "Give a smaller 'spatial.boundary', or monthly values.",
        )
    box = {
        name: slice(along.min(), along.max() + 1)
        for name, along in zip(places.dimensions, places.positions, strict=True)
    }
    within = tuple(along - along.min() for along in places.positions)
    at_once = max(1, _VALUES_AT_ONCE // int(np.prod([along.max() + 1 for along in within])))
    time_axis = [name for name in variable.dimensions if name not in fixed].index(time)
    pieces = []
    for start in range(0, steps, at_once):
        index = {**fixed, **box, time: slice(start, start + at_once)}
        piece = np.moveaxis(
            variable[tuple(index[name] for name in variable.dimensions)], time_axis, 0
        )
        pieces.append(variables.as_floats(piece[(slice(None), *within)]).reshape(-1, sites))
    values = np.concatenate(pieces)
    # Packing moves a number by up to half a step, and so would turn a dry month into rain.
    values[np.abs(values) < 0.51 * variables.packing_step(variable)] = 0
    return values


def _zero_the_noise(values: np.ndarray, unit: str | None) -> list[str]:
    in_mm = (DEPTH_IN_MM | RAIN_RATE_IN_MM_PER_DAY)[unit or "mm"]
    is_noise = (values < 0) & (values * in_mm > -_NOISE_MM)
    values[is_noise] = 0
    if not is_noise.any():
        return []
    count = is_noise.sum()
    return [Note(say("{n:,} negative values above -{mm} mm count as zero.", n=count, mm=_NOISE_MM))]
