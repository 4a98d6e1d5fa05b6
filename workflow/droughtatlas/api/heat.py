"""Potential evaporation and the SPEI, for series with a time index."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from droughtatlas.api.arguments import rain_frame, settings_of, time_frame
from droughtatlas.config.analysis import Drought
from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.temperature import Kind
from droughtatlas.errors import InputError, located_at
from droughtatlas.heat.evaporation import calendar_means, hargreaves, thornthwaite
from droughtatlas.heat.index import BOUND, LEAST_YEARS, standardized_balance
from droughtatlas.intake.temperature import MISSING_DAYS, temperatures_from_frames
from droughtatlas.notices import warn_caller
from droughtatlas.timesteps.completeness import monthly_rain
from droughtatlas.wording import counted, quoted

Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)
_LEAST_PET_MM = 12
"""In the month with the most. A daily rate is below this, and a monthly total above."""


def pet(
    latitude: float | Mapping[str, float] | pd.Series,
    tmean: Labelled | None = None,
    tmax: Labelled | None = None,
    tmin: Labelled | None = None,
    *,
    max_missing_days: int = MISSING_DAYS,
) -> Labelled:
    """Potential evaporation from air temperature.

    Parameters
    ----------
    latitude : float, or Series by gauge
        Degrees north. South is negative.
    tmean, tmax, tmin : Series or DataFrame
        The daily mean, maximum and minimum in °C, or their ten-day or monthly means, with a time
        index and a column per gauge. Give `tmax` and `tmin`, or else `tmean`.
    max_missing_days : int
        The days that a month may lack.

    Returns
    -------
    Series or DataFrame
        Millimetres a month, on the first day of each month.

    Notes
    -----
    Hargreaves and Samani (1985) where `tmax` and `tmin` are given; otherwise Thornthwaite (1948),
    which needs all twelve months, and rises much faster with heat. A series never mixes the two.

    Examples
    --------
    >>> import pandas as pd, droughtatlas as da
    >>> months = pd.period_range("2021-06", periods=2, freq="M")
    >>> tmax, tmin = pd.Series([32.0, 34.0], months), pd.Series([25.0, 27.0], months)
    >>> da.pet(25.0, tmax=tmax, tmin=tmin).round().tolist()
    [139.0, 149.0]
    """
    given: dict[Kind, Labelled]
    if tmax is not None and tmin is not None:
        given = {"maximum": tmax, "minimum": tmin}
    elif tmean is not None:
        given = {"mean": tmean}
    else:
        raise InputError("A temperature is missing.", "Give tmax and tmin, or else tmean.")
    like, place = (
        next(iter(given.values())),
        {"mean": "tmean", "maximum": "tmax", "minimum": "tmin"},
    )
    frames = _matched({place[kind]: values for kind, values in given.items()})
    layout = settings_of(FileFormat, {"max_missing_days": max_missing_days})
    read = temperatures_from_frames(dict(zip(given, frames, strict=True)), layout)
    names, months = frames[0].columns, next(iter(read.celsius.values())).index
    years = _whole_years(months)
    celsius = [frame.reindex(years)[names].to_numpy().T for frame in read.celsius.values()]
    north = _latitudes(latitude, names)
    if "mean" in given:
        mm = thornthwaite(celsius[0], north, years[0].year, np.ones(len(years) // 12, dtype=bool))
        if len(short := names[np.isnan(mm).all(axis=1)]):
            read.notices.append(
                f"Thornthwaite needs all twelve months, which {quoted(short)} lack."
            )
    else:
        mm = hargreaves(celsius[0], celsius[1], north, years[0].year)
    warn_caller(read.notices)
    return _labelled(pd.DataFrame(mm.T, years).loc[months], like)


def spei(
    rain: Labelled,
    pet: Labelled,
    scale: int = 3,
    calibration: tuple[int, int] | None = None,
    *,
    max_missing_days: int = 0,
) -> Labelled:
    """The standardized precipitation-evapotranspiration index of each month.

    Parameters
    ----------
    rain, pet : Series or DataFrame
        Daily, ten-day or monthly totals of rain and of potential evaporation, both in mm, with a
        time index and the same columns. NaN is a missing reading.
    scale : int
        The months in each value.
    calibration : (first year, last year), optional
        The years that the distributions are fitted to. Without it, all.
    max_missing_days : int
        The days that a month may lack. They are taken to be like its other days, never zero.

    Returns
    -------
    Series or DataFrame
        The index, in standard deviations and held within ±3.09, for each month of `rain`. It is
        NaN where a month of the window is missing, and in a calendar month with under 10 sums; a
        `DataWarning` tells of those.

    Notes
    -----
    Vicente-Serrano, Beguería and López-Moreno (2010): a generalized logistic distribution for each
    calendar month, by unbiased L-moments. Under warming it drifts, so it has no return levels.

    Examples
    --------
    >>> import numpy as np, pandas as pd, droughtatlas as da
    >>> months = pd.date_range("1991-01", "2020-12", freq="MS")
    >>> rain = pd.Series(np.random.default_rng(0).gamma(9, 10, len(months)), months)
    >>> warming = pd.Series(np.linspace(20, 22, len(months)), months)
    >>> index = da.spei(rain, da.pet(25.0, tmean=warming), scale=12)
    >>> bool(index["2011":].mean() < 0 < index[:"2000"].mean())
    True
    """
    drought = settings_of(Drought, {"scale": scale, "calibration": calibration})
    layout = settings_of(FileFormat, {"max_missing_days": max_missing_days})
    pet_frame = _matched({"rain": rain, "pet": pet})[1]
    if (pet_frame < 0).any(axis=None):
        raise InputError("It has negative values.", "Give a loss as positive mm.", place="pet")
    supply, notices = monthly_rain(rain_frame(rain, "rain"), layout.max_missing_days)
    with located_at(place="pet"):
        demand, about_pet = monthly_rain(pet_frame, layout.max_missing_days)
    years = _whole_years(supply.index)
    balance = (supply - demand).reindex(years)[supply.columns].to_numpy().T
    first, last = drought.calibration or (years[0].year, years[-1].year)
    index = standardized_balance(
        balance, drought.scale, (years.year[::12] >= first) & (years.year[::12] <= last)
    )
    notices += about_pet
    if 0 < demand.max(axis=None) < _LEAST_PET_MM:
        notices.append(
            f"pet is under {_LEAST_PET_MM} mm in every month. Give totals, not mm a day."
        )
    if len(unfitted := supply.columns[np.isnan(calendar_means(index)).any(axis=1)]):
        notices.append(
            f"Some calendar months have no SPEI at {quoted(unfitted)}: it takes {LEAST_YEARS} "
            "different sums of rain less pet in the calibration years."
        )
    if bounded := int((np.abs(index) >= BOUND).sum()):
        notices.append(f"SPEI is held at its bound of {BOUND} in {counted(bounded, 'month')}.")
    warn_caller(notices)
    return _labelled(pd.DataFrame(index.T, years).loc[supply.index], rain)


def _matched(given: Mapping[str, object]) -> list[pd.DataFrame]:
    """The arguments as frames with the columns of the first. Two Series match by any names."""
    first, *others = (time_frame(values, name) for name, values in given.items())
    if all(isinstance(values, pd.Series) for values in given.values()):
        return [first, *(frame.set_axis(first.columns, axis="columns") for frame in others)]
    for name, frame in zip(list(given)[1:], others, strict=True):
        if len(lacking := first.columns.difference(frame.columns)):
            remedy = "Give the same columns in each argument."
            raise InputError(f"It has no column {quoted(lacking)}.", remedy, place=name)
    return [first, *(frame[first.columns] for frame in others)]


def _latitudes(latitude: object, names: pd.Index) -> np.ndarray:
    if isinstance(latitude, Mapping | pd.Series):
        given = pd.Series(latitude).rename(index=str).reindex(names)
    else:
        given = pd.Series([latitude] * len(names), names)
    north = pd.to_numeric(given.map(str), errors="coerce")
    if len(wrong := names[~north.between(-90, 90)]):
        raise InputError(
            f"There is no latitude from -90 to 90 for {quoted(wrong)}.",
            "Give one number, or a Series with one for each gauge.",
            place="latitude",
        )
    return north.to_numpy(dtype=float)


def _whole_years(months: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return pd.date_range(f"{months[0].year:04}-01", f"{months[-1].year:04}-12", freq="MS")


def _labelled(values: pd.DataFrame, like: Labelled) -> Labelled:
    if isinstance(like, pd.Series):
        return values[0].rename(like.name)
    return values.set_axis(like.columns, axis="columns")
