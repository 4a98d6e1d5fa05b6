"""Fit a catchment's monthly flow to its rain."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd

from droughtatlas.api.arguments import rain_frame, screened_flows, settings_of, time_frame
from droughtatlas.catchment import fitting
from droughtatlas.catchment.findings import catchment_notices
from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.config.base import Section
from droughtatlas.config.catchments import AreaKm2, TwelveMonths
from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError, located_at
from droughtatlas.notices import warn_caller
from droughtatlas.timesteps.completeness import monthly_rain
from droughtatlas.units import FlowUnit

Depths: TypeAlias = pd.Series | pd.DataFrame


class _Numbers(Section):
    area_km2: AreaKm2 = 1
    pet: TwelveMonths = []


@dataclass(frozen=True)
class CatchmentModel:
    """A fitted model of a catchment, as `fit_catchment` returns it."""

    fitted: CatchmentFlow = field(repr=False)
    max_missing_days: int = 0

    @property
    def scores(self) -> pd.DataFrame:
        """The table `scores`: `trial`, `kge`, `nse_sqrt`, `bias` and `months`."""
        return self.fitted.scores

    @property
    def serves(self) -> bool:
        """Whether its KGE on unseen years is at least 0.6. If not, do not build on `simulate`."""
        return self.fitted.serves

    @property
    def flow(self) -> pd.Series:
        """The record in m3/s, for `fit_generator` or `size_reservoir`: observed, else modelled."""
        return _in_m3s(self.fitted.flow.rename(self.fitted.name))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """`flow`, `scores` and `droughts`, as the workflow writes them."""
        return self.fitted.tables

    @property
    def warnings(self) -> list[str]:
        """What there is to say about the fit and the inputs."""
        return catchment_notices(self.fitted)

    def simulate(self, rain: Depths, pet: Depths | Sequence[float]) -> pd.Series:
        """The modelled flow in m3/s, by month, for any rain and PET as `fit_catchment` takes them.

        The stores are first settled on three average years of that rain and PET.
        """
        of_rain, of_pet, notices = _weather(rain, pet, self.max_missing_days)
        of_rain, of_pet, about_gaps = fitting.monthly_weather(of_rain, of_pet)
        warn_caller(notices + about_gaps)
        return _in_m3s(self.fitted.simulate(of_rain, of_pet).rename(self.fitted.name))


def fit_catchment(
    rain: Depths,
    flow: pd.Series | pd.DataFrame,
    pet: Depths | Sequence[float],
    area_km2: float,
    *,
    unit: FlowUnit | None = None,
    max_missing_days: int = 0,
    name: str = "catchment",
) -> CatchmentModel:
    """Fit the monthly water-balance model GR2M to a catchment's rain and observed flow.

    Parameters
    ----------
    rain
        The catchment's mean rain in mm, monthly or finer, with a time index and NaN in the gaps.
    flow
        The observed flow, monthly or finer. At least 48 of its months must also have rain.
    pet
        Potential evaporation: 12 values in mm a month from January, or a series like `rain`.
    area_km2
        The area that drains to the site of `flow`.
    unit
        The unit of `flow`. Without it, ``flow.attrs["unit"]``, or else m3/s.
    max_missing_days
        Days that a month of a daily series may lack. They are taken to be like its other days.
    name
        The catchment's name in warnings, and the name of its flow.

    Returns
    -------
    CatchmentModel
        With ``scores``, ``serves``, ``flow``, ``tables``, ``warnings`` and ``simulate(rain, pet)``.

    Notes
    -----
    GR2M is from Mouelhi and others (2006). docs/catchments.md describes the fit and its trials.

    Examples
    --------
    >>> import numpy as np, pandas as pd, droughtatlas as da
    >>> months = pd.date_range("1981", periods=480, freq="MS")
    >>> rain = pd.Series(np.random.default_rng(1).gamma(2, 100, 480), months)
    >>> made_up = 0.03 * rain.ewm(alpha=0.7).mean()["2006":]
    >>> model = da.fit_catchment(rain, made_up, [60] * 12, area_km2=120, unit="m3/s")
    >>> model.serves, len(made_up), len(model.flow)
    (True, 180, 480)
    >>> drier = model.simulate(0.9 * rain, [60] * 12)
    >>> print(f"{drier.mean() / model.flow.mean() - 1:.0%}")
    -13%
    """
    area_km2 = settings_of(_Numbers, {"area_km2": area_km2}).area_km2
    allowed = settings_of(FileFormat, {"max_missing_days": max_missing_days}).max_missing_days
    of_rain, of_pet, remarks = _weather(rain, pet, allowed)
    frame = _one_column(flow, "flow")
    observed = screened_flows(frame, "flow", unit or flow.attrs.get("unit"), allowed)
    fitted = fitting.fit_catchment(name, of_rain, of_pet, observed, area_km2, remarks=remarks)
    return CatchmentModel(fitted, allowed)


def _weather(
    rain: Depths, pet: Depths | Sequence[float], max_missing_days: int
) -> tuple[pd.Series, pd.Series | list[float], list[str]]:
    def totals(depths: Depths, argument: str) -> tuple[pd.Series, list[str]]:
        frame = _one_column(depths, argument)
        frame = rain_frame(frame, argument) if argument == "rain" else frame
        with located_at(place=argument):
            by_month, notices = monthly_rain(frame, max_missing_days)
        return by_month.iloc[:, 0], [f"In '{argument}': {text}" for text in notices]

    of_rain, notices = totals(rain, "rain")
    if not isinstance(getattr(pet, "index", None), pd.DatetimeIndex | pd.PeriodIndex):
        return of_rain, settings_of(_Numbers, {"pet": pet}).pet, notices
    assert isinstance(pet, Depths)
    of_pet, about_pet = totals(pet, "pet")
    return of_rain, of_pet, notices + about_pet


def _one_column(values: Depths, argument: str) -> pd.DataFrame:
    frame = time_frame(values, argument)
    if frame.shape[1] > 1:
        raise InputError(f"It has {frame.shape[1]} columns.", "Give one series.", place=argument)
    return frame


def _in_m3s(flow: pd.Series) -> pd.Series:
    flow.attrs = {"unit": "m3/s"}
    return flow
