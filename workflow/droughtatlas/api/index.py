"""The standardized precipitation index and its droughts, for series with a time index."""

from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from droughtatlas.api.arguments import rain_frame, settings_of, time_frame
from droughtatlas.config.analysis import Drought
from droughtatlas.config.file_format import FileFormat
from droughtatlas.drought.index import INDEX_BOUND, Zeros
from droughtatlas.drought.network import MonthlyRain, network_index, run_table, unfitted_reasons
from droughtatlas.drought.record import IndexRecord
from droughtatlas.drought.screening import value_notices
from droughtatlas.errors import InputError
from droughtatlas.notices import warn_caller
from droughtatlas.timesteps.completeness import monthly_rain

Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)
_BEYOND_ANY_INDEX = 2 * INDEX_BOUND


def spi(
    rain: Labelled,
    scale: int = 3,
    calibration: tuple[int, int] | None = None,
    *,
    zeros: Zeros = "upper",
    max_missing_days: int = 0,
) -> Labelled:
    """The standardized precipitation index of each month.

    Parameters
    ----------
    rain : Series or DataFrame
        Daily, ten-day or monthly totals, with a time index and a column per gauge. Any unit of
        depth serves. NaN is a missing reading, as is a code such as 9999 far above the rest.
    scale : int
        The months of rain in each value.
    calibration : (first year, last year), optional
        The years that the gamma distributions are fitted to. Without it, all.
    zeros : "upper" or "centred"
        A rainless window gets the probability q, the share of such windows, or about q/2.
    max_missing_days : int
        The days that a month may lack. They are taken to be like its other days, never zero.

    Returns
    -------
    Series or DataFrame
        The index, in standard deviations, on the first day of each month. It is NaN where a month
        of the window is missing, and in a calendar month that no gamma fits; a `DataWarning`
        tells of those.

    Notes
    -----
    McKee, Doesken and Kleist (1993), with a gamma for each calendar month by Thom's estimator.

    Examples
    --------
    >>> import numpy as np, pandas as pd, droughtatlas as da
    >>> months = pd.date_range("1991-01", "2020-12", freq="MS")
    >>> rain = pd.Series(np.random.default_rng(0).gamma(2, 50, len(months)), months)
    >>> index = da.spi(rain, scale=3)
    >>> print(index.isna().sum(), round(index.std(), 1))
    2 1.0
    """
    drought = settings_of(Drought, {"scale": scale, "calibration": calibration, "zeros": zeros})
    layout = settings_of(FileFormat, {"max_missing_days": max_missing_days})
    monthly, notices = monthly_rain(rain_frame(rain, "rain"), layout.max_missing_days)
    years = _whole_years(monthly)
    network = network_index(
        MonthlyRain(years.columns.to_numpy(dtype=str), years.index[0].year, years.to_numpy().T),
        drought,
    )
    unfitted = [f"{gauge}: {reason}" for gauge, reason in unfitted_reasons(network).items()]
    warn_caller(notices + unfitted + value_notices(network))
    index = pd.DataFrame(network.record.index.T, years.index).loc[monthly.index]
    if isinstance(rain, pd.Series):
        return index[0].rename(rain.name)
    return index.set_axis(rain.columns, axis="columns")


def drought_events(
    index: pd.Series | pd.DataFrame, events: Literal["runs", "mckee"] = "runs"
) -> pd.DataFrame:
    """The droughts in a monthly standardized index: its runs below 0.

    Parameters
    ----------
    index : Series or DataFrame
        A value per month, as from `spi`, with a column per gauge. A missing month ends a run.
    events : "runs" or "mckee"
        Every run, or only those that reach -1.

    Returns
    -------
    DataFrame
        A row per drought: `station_id`; its `start` and `end` month; `duration` in months;
        `magnitude`, the sum of the index with the sign dropped; `intensity`, its mean; `peak`,
        its lowest value; and `censored` if it touches a gap or an end of the record.

    Notes
    -----
    The theory of runs (Yevjevich 1967).

    Examples
    --------
    >>> import pandas as pd, droughtatlas as da
    >>> index = pd.Series([0.3, -1.0, -2.0, 0.5], pd.period_range("2020-11", periods=4, freq="M"))
    >>> da.drought_events(index)[["start", "end", "duration", "magnitude"]]
         start      end  duration  magnitude
    0  2020-12  2021-01         2        3.0
    """
    mckee = settings_of(Drought, {"events": events}).events == "mckee"
    frame = time_frame(index, "index")
    months = frame.index.to_period("M")
    if months.has_duplicates:
        raise InputError(
            f"It has several values in {months[months.duplicated()][0]}.",
            "Give a monthly index, such as the result of spi().",
            place="index",
        )
    largest = frame.abs().max(axis=None)
    if largest > _BEYOND_ANY_INDEX:
        raise InputError(
            f"It has a value {largest:g} away from 0, so it is not a standardized index.",
            "Give the result of spi(), with NaN for a missing month.",
            place="index",
        )
    years = _whole_years(frame.set_axis(months.to_timestamp()))
    calibrated = np.ones(len(years) // 12, dtype=bool)
    ids, values = years.columns.to_numpy(dtype=str), years.to_numpy().T
    record = IndexRecord(ids, years.index[0].year, values, calibrated, mckee)
    return run_table(record, record.events())


def _whole_years(monthly: pd.DataFrame) -> pd.DataFrame:
    first, last = monthly.index[[0, -1]].year
    return monthly.reindex(pd.date_range(f"{first:04}-01", f"{last:04}-12", freq="MS"))
