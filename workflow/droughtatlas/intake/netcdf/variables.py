"""Find the time, the readings and the coordinates among a NetCDF file's variables.

The names of the attributes are those of the Climate and Forecast (CF) conventions.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from droughtatlas.errors import InputError
from droughtatlas.intake import limits
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.values import Quantity
from droughtatlas.intake.dates.step_and_calendar import Parts
from droughtatlas.units import Calendar
from droughtatlas.wording import quoted

_CALENDARS: dict[str, Calendar] = {
    "360": "360_day",
    "360_day": "360_day",
    "365_day": "365_day",
    "noleap": "365_day",
}
_STANDARD_NAMES = {
    "rain": r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(amount|flux|rate)",
    "flow": r"water_volume_transport_in_river_channel|.*discharge",
}
_SHORT_NAMES = {"rain": ("pre", "tp"), "flow": ("dis", "qobs")}
_ZONE = re.compile(r"(:[\d.]+| ) *(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?$")


def time_variable(dataset: Any) -> Any:
    """The variable that counts time since a date."""
    found = [
        variable
        for variable in dataset.variables.values()
        if variable.ndim == 1 and " since " in _attribute(variable, "units")
    ]
    if not found or not (time := max(found, key=lambda v: (v.name in v.dimensions, v.size))).size:
        cause = "It has no times."
        for variable in dataset.variables.values():
            if headers.role_of(variable.name) in ("time", "date") and variable.size:
                unit = _attribute(variable, "units")
                cause = (
                    "Each station has its own times, which cannot be read."
                    if variable.ndim > 1 and " since " in unit
                    else f"The times in '{variable.name}' are not counted from a date: their unit "
                    f"is '{unit}'."
                )
        remedy = (
            "Give it one time coordinate with a unit such as 'days since 1960-01-01', or export "
            "it as CSV."
        )
        raise InputError(cause, remedy)
    return time


def refuse_ragged(dataset: Any) -> None:
    """Refuse the CF layouts in which the stations' readings follow each other on one dimension."""
    for variable in dataset.variables.values():
        stations = dataset.dimensions.get(_attribute(variable, "instance_dimension"), ())
        if len(stations) > 1 or (_attribute(variable, "sample_dimension") and variable.size > 1):
            raise InputError(
                "Its stations are kept as a ragged array, which cannot be read.",
                "Export it with the dimensions time and station, or as CSV.",
            )


def time_methods(variable: Any) -> list[str]:
    """What was done over time to get the values, in order, such as ["mean over days"]."""
    methods = _attribute(variable, "cell_methods").lower()
    return re.findall(r"\w*time: *(?:\w+: *)*(\w+(?: (?:within|over) \w+)?)", methods)


def packing_step(variable: Any) -> float:
    """The distance between the values that a packed variable can hold; 0 if it is not packed."""
    is_packed = np.dtype(variable.dtype).kind in "iu" and _attribute(variable, "add_offset")
    return abs(float(np.ravel(getattr(variable, "scale_factor", 1))[0])) if is_packed else 0


def others_like(dataset: Any, variable: Any) -> list[str]:
    """The names of the other variables that have the same dimensions and unit."""
    kind = variable.dimensions, _attribute(variable, "units")
    alike = [
        v for v in dataset.variables.values() if (v.dimensions, _attribute(v, "units")) == kind
    ]
    return [other.name for other in alike if other.name != variable.name and kind[1]]


def variable_of(dataset: Any, time: Any, quantity: Quantity, chosen: Sequence[str]) -> Any:
    """The variable of readings: the chosen one, the one named for the quantity, or the only one."""
    of_time = {time.name, _attribute(time, "bounds")}
    candidates = {
        name: variable
        for name, variable in dataset.variables.items()
        if time.dimensions[0] in variable.dimensions
        and name not in of_time
        and not _is_text(variable)
    }
    if chosen:
        names = [name for name in candidates if name in chosen]
    else:
        names = [name for name, variable in candidates.items() if _measures(variable, quantity)]
        names = names or list(candidates)
    if len(names) != 1:
        raise InputError(
            "It is not clear which variable holds the readings.",
            f"Set 'format.columns.value' to one of {quoted(names or candidates, 12)}.",
        )
    return candidates[names[0]]


def _measures(variable: Any, quantity: Quantity) -> bool:
    if quantity not in _SHORT_NAMES:
        return False
    return (
        variable.name.lower() in _SHORT_NAMES[quantity]
        or headers.names_quantity(variable.name, quantity)
        or bool(re.fullmatch(_STANDARD_NAMES[quantity], _attribute(variable, "standard_name")))
    )


def time_parts(dataset: Any, time: Any) -> tuple[Parts, Calendar | None, bool]:
    """The times as columns of parts; a model's calendar; and whether they are starts of periods.

    They are starts where the file has bounds. The time itself may then be the end of a period.
    """
    import cftime

    bounds = dataset.variables.get(_attribute(time, "bounds"))
    has_bounds = bounds is not None and bounds.shape == (time.size, 2)
    counts = np.ma.filled((bounds[:, 0] if has_bounds else time[:]).astype(float), np.nan)
    units, named = _attribute(time, "units"), _attribute(time, "calendar").lower() or "standard"
    units = _ZONE.sub(
        r"\1", units
    ).strip()  # a month begins at local midnight, and cftime would give UTC
    calendar = _CALENDARS.get(named)
    if units.startswith("month"):
        # Only the 360-day calendar has months of one length, but these stand for the real ones.
        named, calendar, counts = "360_day", None, np.floor(counts)
    try:
        if np.isnan(counts).any():
            raise ValueError("some are missing")
        dates = cftime.num2date(counts, units, _CALENDARS.get(named, named))
    except (ValueError, OverflowError) as error:
        remedy = "Give the time a unit such as 'days since 1960-01-01', and a CF calendar."
        raise InputError(f"Its times cannot be read ({error}).", remedy) from None
    fields = [(d.year, d.month, d.day, 3600 * d.hour + 60 * d.minute + d.second) for d in dates]
    year, month, day, second = np.array(fields, dtype=np.int32).T[:, :, None]
    if year.min() < limits.FIRST_YEAR or year.max() > limits.LAST_YEAR:
        cause = f"Its times are outside the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}."
        raise InputError(cause, "Correct the unit of the time.")
    # Times that are kept as fractions of a day miss their minute by a little.
    second = (second + 30) // 60 * 60
    return {"year": year, "month": month, "day": day, "second": second}, calendar, has_bounds


def coordinate(dataset: Any, role: str, across: list[str]) -> Any:
    """The variable of "lon", "lat" or "elevation" for the sites along `across`, or None."""
    degrees = {"lon": "degrees?_?e(ast)?", "lat": "degrees?_?n(orth)?"}.get(role)
    for variable in dataset.variables.values():
        if _is_text(variable) or not set(variable.dimensions) <= set(across):
            continue
        has_unit = degrees and re.fullmatch(degrees, _attribute(variable, "units").lower())
        # X and Y are in metres, or on a turned globe.
        if has_unit or (len(variable.name) > 1 and headers.role_of(variable.name) == role):
            return variable
    return None


def spread(variable: Any, across: list[str], shape: list[int]) -> np.ndarray:
    """A coordinate's value at every site, in an array with the dimensions `across`."""
    own = [name for name in across if name in variable.dimensions]
    values = as_floats(variable[...]).transpose([variable.dimensions.index(name) for name in own])
    sizes = [size if name in own else 1 for name, size in zip(across, shape, strict=True)]
    return np.broadcast_to(values.reshape(sizes or 1), shape or 1)


def station_ids(dataset: Any, across: list[str], named: str | None) -> list[str] | None:
    """The ids of a file of station series, or None if it gives none."""
    if len(across) > 1:
        return None

    def rank(variable: Any) -> tuple[bool, ...]:
        role = headers.role_of(variable.name)
        return (
            variable.name == named,
            _attribute(variable, "cf_role") == "timeseries_id",
            role == "station",
            variable.name in across and _is_text(variable),
            role == "name",
        )

    along = [v for v in dataset.variables.values() if _own_dimensions(v) == across]
    if named and named not in [variable.name for variable in along]:
        remedy = f"Set 'format.columns.station' to one of {quoted(v.name for v in along)}."
        raise InputError(f"There is no variable '{named}' for each station.", remedy)
    best = max(along, key=rank, default=None)
    return _texts(best) if best is not None and any(rank(best)) else None


def labels_along(dataset: Any, dimension: str) -> list[str]:
    """The values of a dimension's own variable as text, or else its positions from 0."""
    if dimension in dataset.variables:
        return _texts(dataset[dimension])
    return [str(position) for position in range(len(dataset.dimensions[dimension]))]


def as_floats(values: Any) -> np.ndarray:
    """Masked values as NaN. Single precision is rounded to its 7 digits, so 97.4 stays 97.4."""
    floats = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
    floats = np.where(np.abs(floats) < 1e19, floats, np.nan)  # a fill value that is not declared
    if values.dtype != np.float32:
        return floats
    size = np.where(np.abs(floats) > 1e-15, np.abs(floats), 1)
    shift = 10 ** (6 - np.floor(np.log10(size)))
    return np.asarray(np.round(floats * shift) / shift)


def _attribute(variable: Any, name: str) -> str:
    return str(variable.getncattr(name)).strip() if name in variable.ncattrs() else ""


def _is_text(variable: Any) -> bool:
    return np.dtype(variable.dtype).kind in "SU"


def _own_dimensions(variable: Any) -> list[str]:
    """In the classic format, text has one more dimension for its letters."""
    return list(variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions)


def _texts(variable: Any) -> list[str]:
    values = variable[...]
    if not _is_text(variable):
        return [f"{value:.15g}" for value in as_floats(values).ravel()]
    if np.asarray(values).dtype == "S1":
        letters = np.atleast_2d(np.ma.filled(values, b""))
        return [b"".join(word).decode(errors="replace").strip() for word in letters]
    return [str(text).strip() for text in np.atleast_1d(values)]
