"""Check what a caller passes, and say in plain words what is wrong with it."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.cells.values import likely_codes
from droughtatlas.intake.series.readings import Readings
from droughtatlas.notices import DataWarning
from droughtatlas.quality.flow import screened
from droughtatlas.quality.rain import MONTHLY_RECORD_MM
from droughtatlas.timesteps.coarsening import FlowRecord, flow_record
from droughtatlas.timesteps.running import refuse_running_totals
from droughtatlas.timesteps.spacing import hours_to_local_midnight
from droughtatlas.units import FlowUnit
from droughtatlas.wording import counted, listed

Settings = TypeVar("Settings", bound=BaseModel)


def settings_of(model: type[Settings], given: Mapping[str, Any], place: str = "") -> Settings:
    """Keyword arguments as a section of the config, under the same rules as in a config file."""
    try:
        return model.model_validate(_with_lists(dict(given)))
    except ValidationError as error:
        problems = error.errors()
    worded = [problem for problem in problems if problem["type"] == "value_error"]
    first = (worded or problems)[0]
    if worded:
        cause = first["msg"].removeprefix("Value error, ")
    elif first["type"] == "missing":
        cause = "This setting is required."
    else:
        cause = f"{first['input']!r} is not allowed here. {first['msg']}."
    # Pydantic also names the branch of a union, as in "constrained-int", which is no key.
    keys = [str(key) for key in (place, *first["loc"]) if str(key).isidentifier()]
    raise InputError(cause, "'droughtatlas keys' lists every setting.", place=".".join(keys))


def _with_lists(value: Any) -> Any:
    """A setting with plain lists in place of arrays and ranges."""
    if isinstance(value, dict):
        return {key: _with_lists(part) for key, part in value.items()}
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_with_lists(part) for part in value]
    return value


def time_frame(values: object, argument: str) -> pd.DataFrame:
    """A Series or frame as floats in time order, with a plain DatetimeIndex and text headers."""
    if isinstance(values, pd.Series):
        values = values.to_frame(argument if values.name is None else values.name)
    if not isinstance(values, pd.DataFrame):
        raise InputError(
            f"This is a {type(values).__name__}.",
            "Give a pandas Series or DataFrame with a time index.",
            place=argument,
        )
    if values.empty:
        raise InputError("It is empty.", "Give at least one reading.", place=argument)
    frame = values.set_axis(_times(values.index, argument)).rename(columns=str).sort_index()
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"Two columns are named '{twice}'.", "Rename one.", place=argument)
    for name, kind in frame.dtypes.items():
        if not pd.api.types.is_numeric_dtype(kind) or pd.api.types.is_bool_dtype(kind):
            raise InputError(
                f"The column '{name}' holds {kind} values.",
                "Give numbers only, with a column for each gauge and NaN for a missing reading.",
                place=argument,
            )
    frame = frame.astype(float)
    if np.isinf(frame.to_numpy()).any():
        raise InputError("It holds an infinite value.", "Use NaN for missing.", place=argument)
    return frame


def rain_frame(values: object, argument: str) -> pd.DataFrame:
    """A caller's rain as `time_frame` gives it. A code such as 9999 becomes NaN, with a warning."""
    frame = time_frame(values, argument)
    rain = frame.to_numpy()
    is_nines = np.isin(rain, [float(code) for code in likely_codes(rain)])
    # In tenths of a mm, 9999 may be a true month. It is then among others of its size.
    is_code = is_nines & (rain > 2 * np.where(is_nines | np.isnan(rain), 0, rain).max(axis=0))
    is_code |= is_nines & (rain > MONTHLY_RECORD_MM) & ~(rain[~is_nines] > MONTHLY_RECORD_MM).any()
    if is_code.any():
        warnings.warn(
            f"{listed(likely_codes(rain[is_code]))} in '{argument}' is taken for a code, and "
            f"counts as missing: {counted(int(is_code.sum()), 'reading')}.",
            DataWarning,
            stacklevel=3,
        )
    frame = frame.mask(is_code)
    site, time, depth, _, _ = Readings.of_table(frame.index.to_numpy(), frame.to_numpy())
    with located_at(place=argument):
        refuse_running_totals(site, time, depth, list(frame), "Give the rain of each interval.")
    return frame


def screened_flows(
    values: object,
    argument: str,
    unit: FlowUnit | None,
    max_missing_days: int = 0,
    sites: Sequence[str] = (),
) -> FlowRecord:
    """A caller's flows as a record, with the warnings that a file of them would bring."""
    frame = time_frame(values, argument)
    with located_at(place=argument):
        record = flow_record(frame, unit, max_missing_days=max_missing_days)
    return screened(record, sites=sites, from_files=False)


def _times(index: pd.Index, argument: str) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        raise InputError(
            "Its index does not hold a date for every row.",
            "Set one with set_index and pandas.to_datetime.",
            place=argument,
        )
    if index.has_duplicates:
        twice = index[index.duplicated()][0]
        raise InputError(f"{twice} is in the index twice.", "Keep one row.", place=argument)
    times = index.tz_localize(None)
    if hours := hours_to_local_midnight(times.to_numpy(), months_only=index.tz is None):
        if index.tz is None:
            outcome = "They count for the month that they end. If that is wrong, add the hours."
        else:
            times = times.ceil("D")
            outcome = "They are taken for that. To be sure, use tz_convert to the local zone."
        warnings.warn(
            f"The times of '{argument}' lie {hours:g} hours before midnight, like local dates "
            f"that were converted to UTC. {outcome}",
            DataWarning,
            stacklevel=4,
        )
    return times
